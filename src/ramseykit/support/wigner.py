"""The band of Wigner's small d matrix, in time proportional to the number of its entries."""

import math

import numpy as np

from ramseykit.support.arrays import Array

_TINY_PIVOT = 1e-150


def band_width(n: int, angle: float) -> int:
    """How many rows from the diagonal exp(-i angle Jy) reaches, for the spin n/2.

    In its Chebyshev series the term of degree d, which reaches d rows, has the weight J_d(x) with
    x = |angle| n/2. From d = x + 12 x^(1/3) + 12 on, that Bessel function is below 1e-17.
    """
    x = abs(angle) * n / 2
    return min(n, math.ceil(x + 12 * x ** (1 / 3) + 12))


def wigner_band(n: int, angle: float, columns: Array, width: int) -> Array:
    """Entry (width + d, j) is <k + d| exp(-i angle Jy) |k> for k = columns[j] spins down, and |angle| <= pi.

    Each column is an eigenvector of the tridiagonal Jz cos(angle) + Jx sin(angle), and its eigenvalue is
    known. Eliminating from both ends towards the largest entry is stable (Parlett and Dhillon's twisted
    factorisation). `width` must be at least `band_width`.
    """
    offsets = np.arange(-width, width + 1)[:, None]
    rows = columns + offsets
    inside = (rows >= 0) & (rows <= n)
    diagonal = np.where(inside, -offsets - (n - 2 * rows) * math.sin(angle / 2) ** 2, n + 1.0)
    coupling = math.sin(abs(angle)) / 2 * np.sqrt(np.maximum((rows[:-1] + 1.0) * (n - rows[:-1]), 0))
    from_top = _pivots(diagonal, coupling)
    from_bottom = _pivots(diagonal[::-1], coupling[::-1])[::-1]
    peak = np.argmin(np.abs(from_top + from_bottom - diagonal), axis=0)

    place, band = np.arange(2 * width)[:, None], np.ones(rows.shape)
    upwards = np.where((place < peak) & inside[:-1], -coupling / from_top[:-1], 1)
    band[:-1] = np.cumprod(upwards[::-1], axis=0)[::-1]
    band[1:] *= np.cumprod(np.where(place >= peak, -coupling / from_bottom[1:], 1), axis=0)
    # The topmost entry has the sign (-1)^d, and its sign bit survives an underflow.
    wrong = np.signbit(band[0]) != (np.minimum(columns, width) % 2 == 1)
    band *= inside
    band *= np.where(wrong, -1, 1) / np.linalg.norm(band, axis=0)
    return band if angle >= 0 else np.asarray(band * (-1.0) ** offsets)


def _pivots(diagonal: Array, coupling: Array) -> Array:
    pivots, squares = diagonal.copy(), coupling**2
    for row, pivot in enumerate(pivots):
        if row:
            pivot -= squares[row - 1] / pivots[row - 1]
        pivot[np.abs(pivot) < _TINY_PIVOT] = _TINY_PIVOT
    return pivots
