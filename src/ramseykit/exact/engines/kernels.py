"""The innermost loops, compiled by Numba on first use and then kept on disk.

Importing this module imports Numba, so the engines do that only when they need it. Products are held as
their difference from 1, which keeps the digits that N^2 nearly equal terms would lose.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from ramseykit.support.arrays import Array

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"}  # fused multiply-adds, but no reordering
_FLOOR = 1e-150  # keeps vanishing means away from the subnormal numbers, on which processors are slow


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written to
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def _helper(function: Function) -> Function:
    """For a function that only compiled code calls. It is inlined, and needs no wrapper."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@_compiled
def running_products(a: Array, b: Array, points: Array) -> Array:
    """Entry (j, k) is prod_{l < k} (1 + a_l + b_l z_j) - 1, summed with Kahan's compensation."""
    products = np.zeros((len(points), len(a) + 1), np.complex128)
    for j in range(len(points)):
        total = lost = 0j
        for k in range(len(a)):
            step = (a[k] + b[k] * points[j]) * (1 + total) - lost
            products[j, k + 1] = total + step
            lost = (products[j, k + 1] - total) - step
            total = products[j, k + 1]
    return products


@_helper
def _pair_factor(
    turns: Array, weights: Array, first: int, second: int, sign: float
) -> tuple[complex, complex]:
    """a and b of a qubit at the lags `first` and `second` from the two of a pair."""
    up = stays = 0j
    for fate in range(len(weights) - 1, -1, -1):
        one, other = turns[first, fate], complex(turns[second, fate].real, sign * turns[second, fate].imag)
        stays = one + other + one * other
        up += complex(weights[fate] * stays.real, weights[fate] * stays.imag)
    a, b = up + stays.conjugate(), up - stays.conjugate()
    return complex(a.real / 2, a.imag / 2), complex(b.real / 2, b.imag / 2)


@_helper
def _times(product: complex, a: complex, b: complex, z: float) -> complex:
    factor = complex(a.real + z * b.real, a.imag + z * b.imag)
    return product + factor + product * factor


@_helper
def _mirrored(left: complex, right: complex, sign: float) -> complex:
    """The product of `left` and the mirror image of `right`, which for s+ s- is its conjugate."""
    right = complex(right.real, sign * right.imag)
    return left + right + left * right


@_compiled
def edge_products(a: Array, b: Array, points: Array, n: int) -> tuple[Array, Array]:
    """For each row of factors by lag: the middle qubit's product, and each nearer an end less that one."""
    reach = a.shape[1]
    depth = min(reach, n // 2)
    middle, edge = (
        np.zeros((len(a), len(points)), np.complex128),
        np.zeros((len(a), len(points), depth), np.complex128),
    )
    for time in range(len(a)):
        products = running_products(a[time], b[time], points)
        for j in range(len(points)):
            middle[time, j] = _mirrored(products[j, depth], products[j, min(n - 1 - depth, reach)], 1.0)
            for site in range(depth):
                both = _mirrored(products[j, site], products[j, min(n - 1 - site, reach)], 1.0)
                edge[time, j, site] = both - middle[time, j]
    return middle, edge


@_helper
def _lone_tails(turns: Array, weights: Array, points: Array, width: int) -> tuple[Array, Array]:
    """Row k: one qubit's product over the lags past k, and the sum of the shorter products that start there."""
    products = np.zeros((width + 1, len(points)), np.complex128)
    sums = np.zeros((width + 1, len(points)), np.complex128)
    for k in range(width, 0, -1):
        a, b = _pair_factor(turns, weights, k, 2 * width, 1.0)
        for j in range(len(points)):
            factor = _times(0j, a, b, points[j])
            products[k - 1, j] = _times(products[k, j], a, b, points[j])
            sums[k - 1, j] = sums[k, j] + factor * (sums[k, j] + width - k)
    return products, sums


@_compiled
def near_pair_sums(turns: Array, weights: Array, points: Array, decays: Array, n: int, sign: float) -> Array:
    """At each point, the sum over ordered pairs up to W = len(decays) - 1 apart of decays[d] (p - 1).

    `turns` has a row for each lag up to 2 W, and is zero past W. A pair's polynomial is the product over
    the qubits between the two, over those on the left, and over those on the right. The last two are the
    same running product, read at two places, so all the pairs at one distance take one pass.
    """
    width, count = len(decays) - 1, len(points)
    totals, outer = np.zeros(count, np.complex128), np.zeros((width + 1, count), np.complex128)
    between, sides = np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    lone_products, lone_sums = _lone_tails(turns, weights, points, width)
    for d in range(width, 0, -1):
        for j in range(count):
            between[j] = sides[j] = 0j
        for k in range((d - 1) // 2, 0, -1):
            a, b = _pair_factor(turns, weights, k, d - k, sign)
            for j in range(count):
                between[j] = _times(between[j], a, b, points[j])
        outside = n - 1 - d
        # If no pair feels both ends, the far side is always whole, and only W - d qubits feel both of it.
        is_long = outside >= 2 * width
        reach, ends = width - d if is_long else min(width, outside), min(width, (outside + 1) // 2)
        for k in range(1, reach + 1):
            a, b = _pair_factor(turns, weights, k, k + d, sign)
            for j in range(count):
                sides[j] += outer[k - 1, j]
                outer[k, j] = _times(outer[k - 1, j], a, b, points[j])
        for j in range(count):
            if is_long:
                near = sides[j] + d * outer[reach, j] + (1 + outer[reach, j]) * lone_sums[reach, j]
                outer[ends, j] = _mirrored(outer[reach, j], lone_products[reach, j], 1.0)
                sides[j] = near + complex(outer[ends, j].real, sign * outer[ends, j].imag) * (near + width)
            else:
                total = 0j
                for k in range(ends):
                    total += _mirrored(outer[k, j], outer[min(outside - k, reach), j], sign)
                sides[j] = total
        a, b = _pair_factor(turns, weights, d // 2, d // 2, sign) if d % 2 == 0 else (0j, 0j)
        for j in range(count):
            inner = _times(_mirrored(between[j], between[j], sign), a, b, points[j])
            bulk = _mirrored(outer[ends, j], outer[ends, j], sign) * (outside + 1 - 2 * ends)
            both = sides[j] + complex(sides[j].real, sign * sides[j].imag) + bulk
            totals[j] += 2 * decays[d] * (both + inner * (both + outside + 1))
    return totals


@_compiled
def later_pair_products(turns: Array, weights: Array, points: Array, first: int, sign: float) -> Array:
    """p - 1 for the qubit `first` paired with each later one, as (real or imaginary, point, qubit).

    turns[l, q, 0 or 1, m] is the real or imaginary part of exp(-i angle) - 1, for the angle that qubit l
    leaves on qubit m in its fate q. Keeping the parts apart lets the loops over m use vector instructions.
    """
    count = turns.shape[0] - first - 1
    products, factors = np.zeros((2, len(points), count)), np.zeros((4, count))
    a_real, a_imag, b_real, b_imag = factors[0], factors[1], factors[2], factors[3]
    for other in range(turns.shape[0]):
        if other == first:
            continue
        factors.fill(0)
        for fate in range(len(weights)):
            real, imag = turns[other, fate, 0, first], turns[other, fate, 1, first]
            reals, imags = turns[other, fate, 0, first + 1 :], turns[other, fate, 1, first + 1 :]
            up, down = weights[fate] / 2, (fate == 0) / 2
            for m in range(count):
                x = real + reals[m] + (real * reals[m] - sign * imag * imags[m])
                y = imag + sign * imags[m] + (imag * reals[m] + sign * real * imags[m])
                a_real[m] += (up + down) * x
                a_imag[m] += (up - down) * y
                b_real[m] += (up - down) * x
                b_imag[m] += (up + down) * y
        if other > first:
            for part in range(4):
                factors[part, other - first - 1] = 0
        for j in range(len(points)):
            z, reals, imags = points[j], products[0, j], products[1, j]
            for m in range(count):
                x, y, real, imag = a_real[m] + z * b_real[m], a_imag[m] + z * b_imag[m], reals[m], imags[m]
                reals[m] = real + (x + real * x - imag * y)
                imags[m] = imag + (y + real * y + imag * x)
    return products


@_helper
def _join(means: Array, joined: Array, counts: Array, size: int, up: complex, down: complex) -> None:
    """The means over `size` + 1 qubits from those over `size`. Index k + 1 is for counts[k] = k spins down."""
    reals, imags, fewer_reals, fewer_imags = means[0, 1:], means[1, 1:], means[0], means[1]
    new_reals, new_imags, qubits = joined[0, 1:], joined[1, 1:], size + 1.0
    share = 1 / qubits
    for k in range(size + 2):
        is_up, is_down = (qubits - counts[k]) * share, counts[k] * share
        x, y, u, v = is_up * reals[k], is_up * imags[k], is_down * fewer_reals[k], is_down * fewer_imags[k]
        new_reals[k] = _FLOOR + up.real * x - up.imag * y + down.real * u - down.imag * v
        new_imags[k] = _FLOOR + up.real * y + up.imag * x + down.real * v + down.imag * u


@_compiled
def summed_means(left: Array, right: Array, shared: Array, shares: Array) -> Array:
    """For k spins down: sum_i shares[i] * the mean over left[:i], right[:M - i] and all of `shared`.

    Each row of the three holds a qubit's factors for up and for down. Horner's rule gives the whole sum
    in two passes. A qubit joins by a convex combination, so no rounding is ever amplified.
    """
    outside, total = len(left), len(left) + len(shared)
    buffers, counts = np.zeros((3, 2, total + 3)), np.arange(total + 2.0)
    product, summed, spare = buffers[0], buffers[1], buffers[2]
    product[0, 1], summed[0, 1], summed[1, 1] = 1, shares[0].real, shares[0].imag
    for size in range(outside):
        _join(product, spare, counts, size, left[size, 0], left[size, 1])
        product, spare = spare, product
        _join(summed, spare, counts, size, right[outside - 1 - size, 0], right[outside - 1 - size, 1])
        summed, spare = spare, summed
        real, imag = shares[size + 1].real, shares[size + 1].imag
        reals, imags, summed_reals, summed_imags = product[0], product[1], summed[0], summed[1]
        for k in range(size + 3):
            x, y = reals[k], imags[k]
            summed_reals[k] += real * x - imag * y
            summed_imags[k] += real * y + imag * x
    for size in range(outside, total):
        _join(summed, spare, counts, size, shared[size - outside, 0], shared[size - outside, 1])
        summed, spare = spare, summed
    means: Array = summed[:, 1 : total + 2]
    return means
