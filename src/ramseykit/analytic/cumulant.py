"""The second-order cumulant expansion for a symmetric state.

For O = s+, s+ s+ or s+ s-, with X = sum_l x_l sz_l the bath phase and <Y>_O = <O Y>_0 / <O>_0:

    <O exp(-iX)>_0 ~ <O>_0 exp(-i <X>_O - (<X^2>_O - <X>_O^2) / 2)

The sums below hold only the change from the noiseless value, so nothing of size N^2 has to cancel.
Times run along the first axis.
"""

from dataclasses import dataclass

import numpy as np

from ramseykit.analytic.lattice_sums import lattice_changes
from ramseykit.analytic.spin_statistics import SpinStatistics
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.support.arrays import Array, exp_difference
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.memory import require_memory

_DENSE_LATTICE = 256  # below this size the N x N sums are the quicker
_LARGEST_DENSE_FALLBACK = 4000


@dataclass(frozen=True)
class _Changes:
    """Sums of c_n (e^E - 1) over qubits and c_n c_m (e^E - 1) over pairs, with c_n = exp(-kappa_nn / 2)."""

    single: Array
    pairs: dict[int, Array]


def symmetric_moments(statistics: SpinStatistics, coefficients: Coefficients) -> Array:
    """jx, jy, var_x, var_y and cov_xy at b = 0."""
    n = coefficients.n
    if coefficients.layout is Layout.GENERAL:
        coherences = np.exp(-coefficients.kappa.diagonal(axis1=1, axis2=2) / 2)
        total, squares = coherences.sum(axis=1), np.square(coherences).sum(axis=1)
    else:
        coherence = np.exp(-coefficients.kappa_values[:, 0] / 2)
        total, squares = n * coherence, n * coherence**2
    changes = _changes(statistics, coefficients)

    spin = statistics.single.mean
    still, moved = spin * total, spin * changes.single
    same, opposite = (statistics.pairs[sign].mean * changes.pairs[sign] for sign in (1, -1))
    xx, yy, xy = (value * (total**2 - squares) / 4 for value in statistics.connected)
    mean = still + moved
    var_x = (
        n / 4 - spin.real**2 * squares + xx + (opposite + same).real / 2 - moved.real * (still + mean).real
    )
    var_y = (
        n / 4 - spin.imag**2 * squares + yy + (opposite - same).real / 2 - moved.imag * (still + mean).imag
    )
    cov_xy = xy - spin.real * spin.imag * squares + same.imag / 2
    cov_xy -= moved.real * mean.imag + still.real * moved.imag
    return np.array([mean.real, mean.imag, var_x, var_y, cov_xy])


def _changes(statistics: SpinStatistics, coefficients: Coefficients) -> _Changes:
    n, kappa, xi = coefficients.n, coefficients.kappa_values, coefficients.xi_values
    if coefficients.layout is Layout.UNIFORM:
        return _uniform_changes(statistics, n, kappa[:, 0], kappa[:, 1], xi[:, 1])
    if coefficients.layout is Layout.LATTICE and (n > _DENSE_LATTICE or not xi.any()):
        try:
            single, same, opposite = np.transpose(
                [lattice_changes(statistics, *profiles) for profiles in zip(kappa, xi, strict=True)]
            )
            return _Changes(single, {1: same, -1: opposite})
        except ConvergenceError:
            if n > _LARGEST_DENSE_FALLBACK:
                raise
    general = coefficients.as_layout(Layout.GENERAL)
    return _dense_changes(statistics, general.kappa, general.xi)


def _uniform_changes(statistics: SpinStatistics, n: int, own: Array, shared: Array, xi: Array) -> _Changes:
    single = n * exp_difference(-own / 2, statistics.single.exponent((n - 1) * xi, (n - 1) * xi**2))
    pairs, others = {}, max(n - 2, 0)
    for sign, cumulants in statistics.pairs.items():
        phase = (1 + sign) * xi
        exponent = cumulants.exponent(others * phase, others * phase**2) - sign * shared
        pairs[sign] = n * (n - 1.0) * exp_difference(-own, exponent)
    return _Changes(single, pairs)


def _dense_changes(statistics: SpinStatistics, kappa: Array, xi: Array) -> _Changes:
    n = kappa.shape[-1]
    require_memory(100 * kappa.size, f"the sums over all pairs of {n} qubits", "use rk.Lattice")
    own = -kappa.diagonal(axis1=1, axis2=2) / 2
    xi = xi * (1 - np.eye(n))
    sums, squares = xi.sum(axis=2), np.square(xi).sum(axis=2)
    single = exp_difference(own, statistics.single.exponent(sums, squares)).sum(axis=1)

    first, second = np.triu_indices(n, 1)
    forward, backward = xi[:, first, second], xi[:, second, first]
    overlap = (xi @ xi.transpose(0, 2, 1))[:, first, second] if xi.any() else 0
    apart = squares[:, first] - forward**2 + squares[:, second] - backward**2
    pairs = {}
    for sign, cumulants in statistics.pairs.items():
        phase_sum = sums[:, first] - forward + sign * (sums[:, second] - backward)
        exponent = cumulants.exponent(phase_sum, apart + 2 * sign * overlap) - sign * kappa[:, first, second]
        pairs[sign] = 2 * exp_difference(own[:, first] + own[:, second], exponent).sum(axis=1)
    return _Changes(single, pairs)
