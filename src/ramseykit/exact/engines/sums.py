"""From sums over qubits and pairs to moments."""

import numpy as np

from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.precision import Precise, mp

SIGNS = (1, -1)  # the pair operators s+ s+ and s+ s-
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
    x, y = np.abs(values[:2]) / n
    errors = error * np.array([1 / n, 1 / n, 1 + 2 * x, 1 + 2 * y, 0.5 + x + y])
    return Moments.from_array(values, engine, errors + 8 * EPSILON * np.abs(values))


def direct_sum_error(n: int, xi: Array) -> float:
    """Rounding of pair sums that are added up term by term in double precision."""
    return float(4 * EPSILON * n**2 * (1 + np.abs(xi).max()))


def allowed_error(rtol: float, variance: float = 0.0) -> float:
    """The absolute error that `rtol` allows on a variance."""
    return rtol * max(variance, _SMALLEST_SCALE)


def pair_decays(kappa: Array, first: Array, second: Array, sign: int) -> Array:
    """The decay factors of <s+ s+> (sign 1) or <s+ s-> (sign -1) for the given pairs."""
    return np.asarray(
        np.exp(-(kappa[first, first] + kappa[second, second]) / 2 - sign * kappa[first, second])
    )


def require_symmetric(state: State) -> None:
    """Raise unless the state is permutation-symmetric."""
    if not state.symmetric:
        raise ValueError("it needs a permutation-symmetric state")
