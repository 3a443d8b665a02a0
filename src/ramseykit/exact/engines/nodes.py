"""The mean of a product over the other qubits, from its values at a few real points.

Each other qubit contributes a factor 1 + a_l + b_l sz_l. In a symmetric state the mean of their product
is sum_r p_r w_r, where p(z) = prod_l (1 + a_l + b_l z) and w_r is the correlator with r sigma_z. That is
a linear function of p, so it is a weighted sum of the values of p at Chebyshev points of [-1, 1].
There each factor is a mean of phases and cannot exceed 1, however large the phases are.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ramseykit.exact.engines.sums import series_target
from ramseykit.model.states import Correlators, State
from ramseykit.support.arrays import EPSILON, Array, Values
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.precision import Precise, mp

MAX_ORDER = 383
_GROWTH = 1 + math.sqrt(2)  # the coefficients of T_k add up to at most its kth power


@dataclass(frozen=True)
class Nodes:
    """Points z_j, and the weights that turn the values p(z_j) - 1 into the change of a mean.

    The weights have one row each for s+, s+ s+ and s+ s-.
    """

    points: Array
    on_real: Array
    on_imaginary: Array
    norm: float  # no mean exceeds this times the largest |p| on [-1, 1]
    real_norm: float
    imaginary_norm: float
    linear: float  # the largest |w_1|

    def changes(self, values: Array) -> Array:
        """The changes of the three means, from a row of values for each."""
        return np.asarray((self.on_real * values.real + self.on_imaginary * values.imag).sum(axis=-1))

    def single_changes(self, values: Array) -> Array:
        """The change of <s+> for each column of values."""
        return np.asarray(self.on_real[0] @ values.real + self.on_imaginary[0] @ values.imag)

    def rounding(self, angle_sum: Values, steps: int) -> Values:
        """The rounding of one mean, after `steps` factors whose angles add up to `angle_sum`.

        A mean of exp(-i X) with |X| <= A differs from 1 by at most A^2 / 2 in its real part and A in its
        imaginary part. Each step rounds that difference, and the roundings add like a random walk.
        """
        size = self.real_norm * np.minimum(angle_sum**2 / 2, 2) + self.imaginary_norm * np.minimum(
            angle_sum, 1
        )
        return (8 + 2 * math.sqrt(steps)) * EPSILON * size


def choose_nodes(state: State, angle_sum: float, rtol: float, may_fold: bool) -> tuple[Nodes, float]:
    """Enough nodes for N^2 pairs to meet `rtol` if sum_l |b_l| <= `angle_sum`, and one mean's error.

    Write p = sum_k c_k T_k. At J nodes a T_k with k >= J looks like a lower one, so it is off by at most
    its own mean and the largest mean below J. Those are computed as far as their bound matters.
    """
    if (initial := state.correlators(0)).complete or angle_sum == 0:
        return _nodes(initial, 1, False), 0.0
    target = series_target(state.n, rtol)
    bounds, beyond = _coefficient_bounds(angle_sum, state.n, target / 2)
    # Orders of 7, 15, 23, 31, 47, 63 and so on let nearby times share the state's cached correlators.
    block = max(8, 2 ** (len(bounds).bit_length() - 2))
    correlators = state.correlators(-(-len(bounds) // block) * block - 1)
    means = np.abs(_chebyshev_means(correlators)[:, : len(bounds)]).max(axis=0)
    later, weighted = (np.append(np.cumsum(terms[:0:-1])[::-1], 0) for terms in (bounds, bounds * means))
    cuts = weighted + later * np.maximum.accumulate(means) + beyond  # with 1, 2, ... nodes
    count = 1 + int(np.argmax(cuts <= target))
    # Without relaxation p(-z) is the conjugate of p(z), so only half of an even number of nodes is needed.
    folded = count > 1 and may_fold
    count += folded and count % 2
    inherited = correlators.error * (min(angle_sum, 2) + bounds[1:] @ _GROWTH ** np.arange(1, len(bounds)))
    return _nodes(correlators, count, folded), float(cuts[min(count, len(cuts)) - 1] + inherited)


def _coefficient_bounds(angle_sum: float, n: int, target: float) -> tuple[Array, float]:
    """Bounds on |c_k| for as long as they matter, and a bound on the error that all the later ones cause.

    No point of the ellipse with foci -1 and 1 and half-width sinh(eta) is further than that from [-1, 1].
    So |p| <= exp(A sinh eta) on it, and |c_k| <= 2 exp(A sinh eta - k eta), least at cosh eta = k / A.
    """
    k = np.arange(min(n, MAX_ORDER + 2))
    eta = np.arccosh(np.maximum(k / max(angle_sum, 1e-150), 1))
    logs = math.log(2) + angle_sum * np.sinh(eta) - k * eta
    # With one eta for all later k, their errors c_k _GROWTH^k add up like a geometric series.
    ratios = _GROWTH * np.exp(-eta)
    tails = np.exp(logs + k * math.log(_GROWTH)) / np.maximum(1 - ratios, EPSILON)
    if (enough := np.flatnonzero((ratios < 1) & (tails <= target))).size:
        return np.exp(logs[: enough[0]]), float(tails[enough[0]])
    if n > MAX_ORDER + 1:
        raise ConvergenceError(f"the bath phases are too large (their sum reaches {angle_sum:.3g})")
    return np.exp(logs), 0.0  # p has no higher degree


@lru_cache(maxsize=256)
def _nodes(correlators: Correlators, count: int, folded: bool) -> Nodes:
    means = _chebyshev_means(correlators)[:, :count]
    halves = 2 * np.arange(count // 2 if folded else count) + 1
    # T_k(z_j), with the angle reduced in whole numbers
    polynomials = np.cos(np.pi / (2 * count) * (np.outer(np.arange(count), halves) % (4 * count)))
    polynomials[1:] *= 2
    even, odd = (means[:, start::2] @ polynomials[start::2] / count for start in (0, 1))
    on_real, on_imaginary = (2 * even, 2j * odd) if folded else (even + odd, 1j * (even + odd))
    weights = np.hstack([even + odd, even - odd]) if folded else even + odd
    norm, real_norm, imaginary_norm = (np.abs(w).sum(axis=1).max() for w in (weights, on_real, on_imaginary))
    return Nodes(
        np.sin(np.pi / (2 * count) * (count - halves)),
        on_real,
        on_imaginary,
        float(norm),
        float(real_norm),
        float(imaginary_norm),
        float(np.abs(means[:, 1:2]).max(initial=0)),
    )


@lru_cache(maxsize=64)
def _chebyshev_means(correlators: Correlators) -> Array:
    """The means of T_k(z), given those of z^r. The recurrence loses 1.3 bits a step, so it runs in integers."""
    rows = (correlators.single, correlators.same, correlators.opposite)
    bits = 200 + 2 * len(correlators.single)

    def fixed(value: Precise) -> int:
        return int(mp.ldexp(value, bits))

    # current[..., r] is the mean of z^r T_k(z), and T_(k+1) = 2 z T_k - T_(k-1).
    current = np.array([[[fixed(v.real) for v in row], [fixed(v.imag) for v in row]] for row in rows], object)
    before, columns = current[..., 1:], []
    while current.size:
        columns.append(current[..., 0] / 2**bits)
        before, current = current, 2 * current[..., 1:] - before[..., : current.shape[-1] - 1]
    parts = np.array(columns, float)
    return np.asarray((parts[..., 0] + 1j * parts[..., 1]).T)


def single_factors(weights: Array, turns: Array) -> tuple[Array, Array]:
    """a and b of the factors 1 + a + b z, given exp(-i angle) - 1 for each fate along the last axis."""
    up, down = turns @ weights if len(weights) > 1 else turns[..., 0], turns[..., 0].conj()
    return (up + down) / 2, (up - down) / 2


def turns_of(angles: Array) -> Array:
    """exp(-i angle) - 1, with the fates moved from the first axis to the last."""
    angles = np.moveaxis(angles, 0, -1)
    turns = np.empty(angles.shape, complex)
    turns.real, turns.imag = -2 * np.sin(angles / 2) ** 2, -np.sin(angles)
    return turns
