"""From sums over qubits and pairs to moments."""

import numpy as np

from ramseykit.model.evolution import Evolution
from ramseykit.model.history import History
from ramseykit.model.moments import Moments
from ramseykit.model.states import Correlators, State
from ramseykit.support.arrays import EPSILON, Array, Values
from ramseykit.support.errors import TooLargeError
from ramseykit.support.precision import Precise, mp

SIGNS = (1, -1)  # the pair operators s+ s+ and s+ s-
LOOSEST_DEFAULT = 1e-6  # the largest relative error that is returned unless the caller allows more
_SMALLEST_SCALE = 0.25  # the variance of one qubit


def moments_from_sums(
    engine: str, n: int, single: Precise, same: Precise, opposite: Precise, error: float
) -> Moments:
    """Moments from the sums of <s+>, and of <s+ s+> and <s+ s-> over ordered pairs.

    `error` bounds each pair sum, and `error / n` the single one.
    """
    single, same, opposite = mp.mpc(single), mp.mpc(same), mp.mpc(opposite)
    jx, jy = single.real, single.imag
    var_x = mp.mpf(n) / 4 + (opposite.real + same.real) / 2 - jx**2
    var_y = mp.mpf(n) / 4 + (opposite.real - same.real) / 2 - jy**2
    values = np.array([jx, jy, max(var_x, 0), max(var_y, 0), same.imag / 2 - jx * jy], dtype=float)
    return Moments.from_array(
        values, engine, _spread(error, error / n, values) + 8 * EPSILON * np.abs(values)
    )


def moments_from_changes(
    engine: str, n: int, initial: Correlators, coherences: Array, changes: Array, errors: Array
) -> Moments:
    """Moments from what the correlations of the noise add to those three sums, at one time or several.

    Without them each qubit's s+ is only multiplied by its entry of `coherences`. The terms of size N^2
    in that part cancel inside the state's connected correlators, so double precision is enough.
    The two `errors` bound the change of each sum over pairs, and that of the sum over qubits.
    """
    (single, same, opposite), (xx, yy, xy) = initial.plain, initial.connected
    total = sum_over_qubits(coherences, n)
    a, b, mean = total.real, total.imag, total * single
    same = (changes[1] - same * sum_over_qubits(coherences**2, n)) / 2
    opposite = (changes[2] - opposite * sum_over_qubits(np.abs(coherences) ** 2, n)).real / 2
    x, y, dx, dy, zero = mean.real, mean.imag, changes[0].real, changes[0].imag, 0 * a
    terms = np.array(
        [
            [x, dx, zero, zero, zero, zero],
            [y, dy, zero, zero, zero, zero],
            [n / 4 + opposite, a * a * xx, -2 * a * b * xy, b * b * yy, same.real, -(2 * x + dx) * dx],
            [n / 4 + opposite, b * b * xx, 2 * a * b * xy, a * a * yy, -same.real, -(2 * y + dy) * dy],
            [a * b * (xx - yy), (a * a - b * b) * xy, same.imag, -x * dy, -y * dx, -dx * dy],
        ]
    )
    values = terms.sum(axis=1)
    values[2:4] = np.maximum(values[2:4], 0)
    error, single_error = errors[0] + n * (n * initial.error + EPSILON), errors[1] + n * initial.error
    if coherences.shape[-1] > 1:  # the terms of their sum may cancel
        single_error += 2 * EPSILON * np.abs(coherences).sum(axis=-1)
        error += 4 * EPSILON * n * (1 + abs(total) * (abs(xx) + abs(yy) + abs(xy)))
    rounding = 4 * EPSILON * np.abs(terms).sum(axis=1)
    return Moments.from_array(values, engine, rounding + _spread(error, single_error, values))


def _spread(error: Values, single_error: Values, values: Array) -> Array:
    """The error of each moment, from those of the sums over pairs and of the sum over qubits."""
    x, y = abs(values[0]) * single_error, abs(values[1]) * single_error
    return np.array([single_error, single_error, error + 2 * x, error + 2 * y, error / 2 + x + y])


def sum_over_qubits(values: Array, n: int) -> Values:
    """The sum along a last axis that has one value for each qubit, or one for all."""
    return values.sum(axis=-1) * (n // values.shape[-1])


def sums_of_turns(evolution: Evolution) -> tuple[Precise, Precise, Precise]:
    """What the signal's phases make of the counts N, N (N - 1) and N (N - 1) of the three sums."""
    n, turns = evolution.coefficients.n, evolution.turns
    total = mp.mpc(sum_over_qubits(turns, n))
    return total, total**2 - complex(sum_over_qubits(turns**2, n)), total.real**2 + total.imag**2 - n


def direct_sum_error(n: int, history: History) -> float:
    """The error of pair sums that are added up term by term in double precision."""
    return float(n**2 * (4 * EPSILON * (1 + np.abs(history.angles).max()) + history.error))


def allowed_error(rtol: float, variance: Values = 0.0) -> Values:
    """The absolute error that `rtol` allows on a variance."""
    return rtol * np.maximum(variance, _SMALLEST_SCALE)


def series_target(n: int, rtol: float) -> float:
    """What a series may leave out of one mean: a hundredth of a pair's share, and no more than rounding."""
    return min(float(allowed_error(rtol)) / (100 * n**2), EPSILON)


def pair_decays(evolution: Evolution, first: int | Array, second: Array, sign: int) -> Array:
    """The factors of <s+ s+> (sign 1) or <s+ s-> (sign -1) for the given pairs of a densified evolution."""
    kappa, turns = evolution.coefficients.kappa_values, evolution.turns
    own = (kappa[first, first] + kappa[second, second]) / 2 + evolution.decay
    turns = np.broadcast_to(turns, len(kappa))
    return np.asarray(np.exp(-own - sign * kappa[first, second]) * turns[first] * signed(turns[second], sign))


def signed(values: Array, sign: int) -> Array:
    """A factor of s+ as it is, or as the factor of s- for the sign -1."""
    return values if sign == 1 else values.conj()


def require_at_most(n: int, limit: int, power: int) -> None:
    """Raise if an engine whose time grows like N^power is given more qubits than its limit."""
    if n > limit:
        raise TooLargeError(f"its time grows like N^{power}, so it takes at most {limit} qubits")


def require_symmetric(state: State) -> None:
    """Raise unless the state is permutation-symmetric."""
    if not state.symmetric:
        raise ValueError("it needs a permutation-symmetric state")


def shared_angles(history: History) -> Array:
    """For each fate, the angle that a qubit leaves on every other under uniform noise."""
    angles = history.angles.reshape(len(history.weights), -1)
    return angles[:, min(1, angles.shape[1] - 1)]
