"""The cumulant expansion summed over a long lattice, with no N x N array.

A pair's exponent is very nearly a function of its distance plus one term for each qubit's nearness to
an end, and that form sums by convolution. The remainder is of second order in xi and matters only when
both qubits are near an end, where it is added pair by pair.
"""

import numpy as np
from scipy import fft

from ramseykit.analytic.spin_statistics import Cumulants, SpinStatistics
from ramseykit.support.arrays import EPSILON, Array, exp_difference
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.memory import require_memory

_DEPTHS = (32, 128, 512)  # how many qubits count as near an end
_TOLERANCE = 1e-9  # on the pair sums, relative to N^(1/3), the order of the least Var Jy
_LOOSEST_TOLERANCE = 1e-6  # accepted at the greatest depth, relative to the larger of that and the noise


def lattice_changes(statistics: SpinStatistics, kappa: Array, xi: Array) -> tuple[complex, complex, complex]:
    """The changes of the sums of s+, s+ s+ and s+ s-, given kappa and xi by distance at one time."""
    n = len(kappa)
    require_memory(400 * n, f"the lattice sums for {n} qubits", "use rk.analytic.oat_quartic")
    counts = 2 * np.arange(n - 1, 0, -1.0)
    classical = {sign: np.sum(counts * exp_difference(-kappa[0], -sign * kappa[1:])) for sign in (1, -1)}
    if not xi[1:].any() or not any(c.mean for c in (statistics.single, *statistics.pairs.values())):
        return 0, classical[1], classical[-1]

    xi = np.append(0.0, xi[1:])
    noise = abs(classical[-1] * statistics.pairs[-1].mean - classical[1] * statistics.pairs[1].mean) / 2
    depth = _choose_depth(statistics, xi, noise)
    sums, squares = _row_sums(xi), _row_sums(xi**2)
    single = exp_difference(-kappa[0] / 2, statistics.single.exponent(sums, squares)).sum()
    overlap = _convolve(np.concatenate([xi[:0:-1], xi]), xi)[n - 1 : 2 * n - 1]  # of qubit 0 with qubit d
    bulk_overlap = overlap + _convolve(xi, xi[::-1])[n - 1 :]
    ends = np.unique(np.r_[: min(depth, n), max(n - depth, 0) : n])
    end_overlap = _end_overlaps(xi, overlap, ends)
    distance = np.abs(ends[:, None] - ends)

    def pair_change(cumulants: Cumulants, sign: int) -> complex:
        middle_sum, middle_square = sums[n // 2], squares[n // 2]
        by_distance = -sign * kappa + cumulants.exponent(
            (1 + sign) * (middle_sum - xi), 2 * (middle_square - xi**2 + sign * bulk_overlap)
        )
        far = cumulants.exponent((1 + sign) * middle_sum, 2 * middle_square)
        first = cumulants.exponent(sums + sign * middle_sum, squares + middle_square) - far
        second = cumulants.exponent(middle_sum + sign * sums, squares + middle_square) - far
        total = np.sum(counts * exp_difference(-kappa[0], by_distance[1:]))
        total += _end_weighted_sum(np.exp(by_distance - kappa[0]), np.expm1(first), np.expm1(second))

        separable = by_distance[distance] + first[ends, None] + second[ends]
        whole = -sign * kappa[distance] + cumulants.exponent(
            sums[ends, None] + sign * sums[ends] - (1 + sign) * xi[distance],
            squares[ends, None] + squares[ends] - 2 * xi[distance] ** 2 + 2 * sign * end_overlap,
        )
        return complex(total + exp_difference(separable - kappa[0], whole - separable)[distance > 0].sum())

    return complex(single), pair_change(statistics.pairs[1], 1), pair_change(statistics.pairs[-1], -1)


def _tails(values: Array) -> Array:
    """Entry j is the sum of the values past j."""
    return np.append(np.cumsum(values[:0:-1])[::-1], 0.0)


def _row_sums(values: Array) -> Array:
    tails = _tails(values)
    return np.asarray(2 * tails[0] - (tails + tails[::-1]))


def _convolve(left: Array, right: Array) -> Array:
    length = len(left) + len(right) - 1
    if np.iscomplexobj(left) or np.iscomplexobj(right):
        size = fft.next_fast_len(length)
        return np.asarray(fft.ifft(fft.fft(left, size) * fft.fft(right, size))[:length])
    size = fft.next_fast_len(length, real=True)
    return np.asarray(fft.irfft(fft.rfft(left, size) * fft.rfft(right, size), size)[:length])


def _end_overlaps(xi: Array, from_first: Array, ends: Array) -> Array:
    """sum_l xi_nl xi_ml for n and m in `ends`, by sliding the pair (0, d) along the lattice."""
    n = len(xi)
    low, distance = np.minimum.outer(ends, ends), np.abs(ends[:, None] - ends)
    low = np.minimum(low, n - 1 - low - distance)  # the mirror image has the same overlap
    distances, column = np.unique(distance, return_inverse=True)
    steps = np.arange(1, low.max() + 1)[:, None]
    gained = xi[steps] * xi[np.minimum(steps + distances, n - 1)]
    lost = xi[n - steps] * xi[np.abs(n - steps - distances)]
    slid = np.concatenate([np.zeros((1, len(distances))), np.cumsum(gained - lost, axis=0)])
    return np.asarray(from_first[distance] + slid[low, column.reshape(distance.shape)])


def _end_weighted_sum(weights: Array, first: Array, second: Array) -> complex:
    """The sum over n != m of weights[|n - m|] ((1 + first[n]) (1 + second[m]) - 1)."""
    n = len(weights)
    weights = np.append(0.0, weights[1:])
    total = np.sum(_row_sums(weights) * (first + second))
    # Both vectors are mirror-symmetric, and vanish away from the ends.
    felt = np.flatnonzero(np.abs(first[: n // 2]) + np.abs(second[: n // 2]) > EPSILON**1.25)
    if depth := int(felt.max(initial=-1)) + 1:
        left, right = first[:depth], second[:depth]
        total += 2 * np.sum(_convolve(left, right[::-1]) * weights[np.abs(np.arange(1 - depth, depth))])
        total += 2 * np.sum(_convolve(left, right) * weights[n - 1 - np.arange(2 * depth - 1)])
    return complex(total)


def _choose_depth(statistics: SpinStatistics, xi: Array, noise: float) -> int:
    """The least depth at which the remainder, outside the ends, is negligible."""
    n, tails = len(xi), _tails(np.abs(xi))
    for depth in _DEPTHS:
        if 2 * depth >= n:
            return depth
        products = tails[depth:].sum() * (tails.sum() + tails[0])
        remainder = sum(
            4
            * abs(c.mean)
            * (4 * abs(c.zz) * products + abs(1 - c.z**2 - c.zz) * (tails[depth:] @ tails[:-depth]))
            for c in statistics.pairs.values()
        )
        if remainder <= _TOLERANCE * n ** (1 / 3):
            return depth
    if remainder > _LOOSEST_TOLERANCE * max(n ** (1 / 3), noise):
        raise ConvergenceError(
            f"xi falls too slowly with distance to sum the cumulant expansion over {n} qubits "
            f"(the error may reach {remainder:.1e}); try a shorter time, or method='classical'"
        )
    return depth
