"""The second-order cumulant expansion for a symmetric state.

For O = s+, s+ s+ or s+ s-, with X = sum_l x_l sz_l the bath phase and <Y>_O = <O Y>_0 / <O>_0:

    <O exp(-iX)>_0 ~ <O>_0 exp(-i <X>_O - (<X^2>_O - <X>_O^2) / 2)

Qubit n alone contributes c_n = exp(-kappa_nn / 2 + i b g_n). With E the rest of the exponent, the "changes"
are the sum of c_n (e^E - 1) over qubits, and those of c_n c_m (e^E - 1) for s+ s+ and c_n c_m* (e^E - 1)
for s+ s- over ordered pairs. They are small, so nothing of size N^2 has to cancel. Times run along the
first axis.
"""

import numpy as np

from ramseykit.analytic.classical_sums import classical_changes
from ramseykit.analytic.lattice_sums import lattice_changes
from ramseykit.analytic.spin_statistics import Changes, SpinStatistics
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.support.arrays import Array, exp_difference
from ramseykit.support.memory import require_memory

_DENSE_BLOCK = 2**17  # qubit pairs times time points in one pass
_DENSE_BYTES = 100  # for each pair: kappa, xi, their overlaps, and the complex exponents


def symmetric_moments(statistics: SpinStatistics, coefficients: Coefficients, angles: Array | None) -> Array:
    """jx, jy, var_x, var_y and cov_xy, after each qubit has turned by its entry of `angles`, if given."""
    n, own = coefficients.n, -coefficients.own_kappa / 2
    alone = np.exp(own if angles is None else own + 1j * angles)
    repeats = n // alone.shape[1]
    total, squares = repeats * alone.sum(axis=1), repeats * np.square(alone).sum(axis=1)
    lengths = squares if angles is None else repeats * np.square(np.abs(alone)).sum(axis=1)
    single, same, opposite = _changes(statistics, coefficients, angles)

    # <s+ s+> and <s+ s-> over ordered pairs, less what they would be if a qubit could pair with itself.
    same = statistics.pairs[1].mean * (same - squares)
    opposite = (statistics.pairs[-1].mean * (opposite - lengths)).real
    still, moved = statistics.single.mean * total, statistics.single.mean * single
    mean, u, v = still + moved, total.real / 2, total.imag / 2
    xx, yy, xy = statistics.connected
    var_x = n / 4 + (opposite + same.real) / 2 - moved.real * (still + mean).real
    var_y = n / 4 + (opposite - same.real) / 2 - moved.imag * (still + mean).imag
    cov_xy = same.imag / 2 - moved.real * mean.imag - still.real * moved.imag
    found = np.array([mean.real, mean.imag, var_x, var_y, cov_xy])
    # The state's own correlations, turned by the phase of `total` and scaled by its size.
    turning = np.array([[xx, -2 * xy, yy], [yy, 2 * xy, xx], [xy, xx - yy, -xy]])
    found[2:] += turning @ np.array([u * u, u * v, v * v])
    return found


def _changes(statistics: SpinStatistics, coefficients: Coefficients, angles: Array | None) -> Changes:
    n, layout, kappa, xi = (
        coefficients.n,
        coefficients.layout,
        coefficients.kappa_values,
        coefficients.xi_values,
    )
    if layout is Layout.UNIFORM:
        return _uniform_changes(statistics, n, kappa[:, 0], kappa[:, 1], xi[:, 1], angles)
    if layout is not Layout.GENERAL and not statistics.feels_phases:
        return classical_changes(coefficients, angles)
    if layout is Layout.LATTICE and angles is None:
        return lattice_changes(statistics, kappa, xi)
    require_memory(
        _DENSE_BYTES * n**2,
        f"the cumulant expansion over all pairs of {n} qubits",
        "it needs no N x N array on an even lattice with equal gains, or with method='classical'",
    )
    step, parts = max(1, _DENSE_BLOCK // n**2), []
    for start in range(0, len(kappa), step):
        block = slice(start, start + step)
        dense = Coefficients(n, layout, kappa[block], xi[block]).as_layout(Layout.GENERAL)
        parts.append(
            _dense_changes(statistics, dense.kappa, dense.xi, None if angles is None else angles[block])
        )
    return Changes(*np.concatenate(parts, axis=1))


def _uniform_changes(
    statistics: SpinStatistics, n: int, own: Array, shared: Array, xi: Array, angles: Array | None
) -> Changes:
    total: Array | float = float(n)
    counts: dict[int, Array | float] = dict.fromkeys((1, -1), n * (n - 1.0))
    if angles is not None:
        turns = np.exp(1j * angles)
        total = turns.sum(axis=1)
        counts = {1: total**2 - np.square(turns).sum(axis=1), -1: np.abs(total) ** 2 - n}
    single = total * exp_difference(-own / 2, statistics.single.exponent((n - 1) * xi, (n - 1) * xi**2))
    pairs, others = {}, max(n - 2, 0)
    for sign, cumulants in statistics.pairs.items():
        phase = (1 + sign) * xi
        exponent = cumulants.exponent(others * phase, others * phase**2) - sign * shared
        pairs[sign] = counts[sign] * exp_difference(-own, exponent)
    return Changes(single, pairs[1], pairs[-1])


def _dense_changes(statistics: SpinStatistics, kappa: Array, xi: Array, angles: Array | None) -> Changes:
    n = kappa.shape[-1]
    own: Array = -kappa.diagonal(axis1=1, axis2=2) / 2
    own = own if angles is None else own + 1j * angles
    xi = xi * (1 - np.eye(n))
    sums, squares = xi.sum(axis=2), np.square(xi).sum(axis=2)
    single = exp_difference(own, statistics.single.exponent(sums, squares)).sum(axis=1)

    first, second = np.triu_indices(n, 1)
    forward, backward = xi[:, first, second], xi[:, second, first]
    overlap = (xi @ xi.transpose(0, 2, 1))[:, first, second] if statistics.feels_phases else 0
    apart = squares[:, first] - forward**2 + squares[:, second] - backward**2
    pairs = {}
    for sign, cumulants in statistics.pairs.items():
        phase_sum = sums[:, first] - forward + sign * (sums[:, second] - backward)
        exponent = cumulants.exponent(phase_sum, apart + 2 * sign * overlap) - sign * kappa[:, first, second]
        partner = own if sign == 1 else own.conj()
        pairs[sign] = 2 * exp_difference(own[:, first] + partner[:, second], exponent).sum(axis=1)
    return Changes(single, pairs[1], pairs[-1].real)
