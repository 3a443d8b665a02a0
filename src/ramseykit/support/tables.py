"""A costly function of x >= 0 that holds no wave faster than exp(ix), interpolated to rounding."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from ramseykit.support.arrays import Array

# A cell's 32 samples miss 2 J_32(8) = 1e-16 of a wave. It is looked up in pieces of width 2, by polynomials
# of 15 terms, which miss 2 J_15(1) = 5e-17.
CELL = 16.0
OFFSETS = CELL / 2 * (1 + chebyshev.chebpts1(32))
_PIECES, _TERMS = 8, 15
_MOST_CELLS = 2**14  # 30 MB
TABLE_REACH = CELL * _MOST_CELLS


class WaveTable:
    """Looks a function up in a table when there are more points than a table would take.

    Args:
        exact: The function, for an array of any shape.
        sample: The same at starts[:, None] + OFFSETS for evenly spaced `starts`, if that can be done faster.
    """

    def __init__(
        self, exact: Callable[[Array], Array], sample: Callable[[Array], Array] | None = None
    ) -> None:
        self._exact, self._sample = exact, sample
        self._coefficients: Array = np.zeros((_TERMS, 0))

    def __call__(self, x: Array) -> Array:
        places = np.minimum(x / CELL, _MOST_CELLS).astype(int)
        # The largest table that has fewer samples than there are points for it.
        covered = np.cumsum(np.bincount(places.ravel(), minlength=1)[:_MOST_CELLS])
        savings = covered - len(OFFSETS) * np.arange(1, len(covered) + 1) / (8 if self._sample else 2)
        if savings.max() <= 0:
            return self._exact(x)
        cells = int(savings.argmax()) + 1
        inside = places < cells
        if inside.all():
            return self._looked_up(x, cells)
        found = self._looked_up(x[inside], cells)
        result = np.empty(x.shape, found.dtype)
        result[inside], result[~inside] = found, self._exact(x[~inside])
        return result

    def _looked_up(self, x: Array, cells: int) -> Array:
        table = self._coefficients
        # Growing by doublings makes each entry the same whatever was asked before.
        while (known := table.shape[1] // _PIECES) < cells:
            starts = CELL * np.arange(known, max(2 * known, 1))
            samples = (
                self._sample(starts) if self._sample and known else self._exact(starts[:, None] + OFFSETS)
            )
            to_series, to_powers = _conversions()
            powers = (samples @ to_series).reshape(-1, _TERMS) @ to_powers
            self._coefficients = table = np.concatenate([table, powers.T], axis=1)
        piece = (x * (_PIECES / CELL)).astype(int)
        local = x * (2 * _PIECES / CELL) - (2 * piece + 1)
        total = table[-1].take(piece)
        for row in table[-2::-1]:
            total *= local
            total += row.take(piece)
        return np.asarray(total)


@cache
def _conversions() -> tuple[Array, Array]:
    """From a cell's samples to each piece's Chebyshev series, and on to powers. As one product they would cancel."""
    fine = chebyshev.chebpts1(_TERMS)
    points = (2 * np.arange(_PIECES)[:, None] + 1 + fine) / _PIECES - 1
    to_cell = np.linalg.inv(chebyshev.chebvander(2 * OFFSETS / CELL - 1, len(OFFSETS) - 1))
    to_pieces = np.linalg.inv(chebyshev.chebvander(fine, _TERMS - 1)) @ chebyshev.chebvander(
        points, len(OFFSETS) - 1
    )
    to_powers = np.zeros((_TERMS, _TERMS))
    for k, row in enumerate(to_powers):
        row[: k + 1] = chebyshev.cheb2poly(np.eye(k + 1)[k])
    return (to_pieces @ to_cell).reshape(-1, len(OFFSETS)).T, to_powers
