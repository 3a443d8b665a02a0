"""The layout of a lattice whose outer gaps differ from those of its bulk."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ramseykit.model.layouts.storage import GridLayout, Product, Storage
from ramseykit.support.arrays import Array

# Whole lags around a fractional one, from which it is interpolated.
_STENCIL = np.arange(-3, 5)


@dataclass(frozen=True)
class GradedLayout(Storage):
    """The bulk by lag, and then the rows of the qubits at one end. The other end is its mirror image.

    Those rows keep their first `near` and last `far` columns. Between them the kernel is known to be
    smooth, so an entry is the bulk's value at a fractional lag, interpolated from the eight nearest.

    Attributes:
        n: The number of qubits.
        offsets: The distance of each end qubit from the bulk, in spacings, outermost first.
        near: How many leading columns are kept. If it is `n`, nothing is interpolated.
        far: How many trailing columns are kept.
    """

    n: int
    offsets: tuple[float, ...]
    near: int
    far: int
    name = "GRADED"

    @classmethod
    def whole(cls, n: int, ends: int) -> "GradedLayout":
        """The layout that keeps every column."""
        return cls(n, (0.0,) * ends, n, 0)

    @classmethod
    def smooth_from(cls, n: int, offsets: Array, lag: int) -> "GradedLayout":
        """The layout for a kernel that is smooth from this lag on."""
        ends = len(offsets)
        near, far = ends + max(lag, 1) - int(_STENCIL[0]), ends + offsets[0] + _STENCIL[-1]
        return cls(n, tuple(offsets.tolist()), near, int(far)) if near + far < n else cls.whole(n, ends)

    def merged(self, other: "GradedLayout | None") -> "GradedLayout":
        """A layout that also holds the matrices of `other`, or those of an even lattice."""
        if other is not None and other.offsets == self.offsets and max(self.near, other.near) < self.n:
            return replace(self, near=max(self.near, other.near))
        return self.whole(self.n, max(self.ends, other.ends if other else 0))

    @property
    def ends(self) -> int:
        """How many qubits lie outside the bulk at each end."""
        return len(self.offsets)

    @property
    def bulk(self) -> int:
        """How many qubits are evenly spaced."""
        return self.n - 2 * self.ends

    @property
    def columns(self) -> Array:
        """The columns that the end rows keep."""
        return np.concatenate([np.arange(self.near), np.arange(self.n - self.far, self.n)])

    @property
    def size(self) -> int:
        return self.bulk + self.ends * (self.near + self.far)

    def entries(self, values: Array, rows: Array, columns: Array) -> Array:
        # Transpose and mirror each pair until its row is the qubit nearest to an end, and on the left.
        low, high = np.minimum(rows, columns), np.maximum(rows, columns)
        row = np.minimum(low, self.n - 1 - high)
        lag = high - low
        column = row + lag
        skipped = (row < self.ends) & (column >= self.near) & (column < self.n - self.far)
        place = np.where(column < self.near, column, column - (self.n - self.far - self.near))
        in_rows = self.bulk + row * (self.near + self.far) + place
        found = values[..., np.where(skipped | (row >= self.ends), np.where(skipped, 0, lag), in_rows)]
        if skipped.any():
            shifts, shares = self._interpolation
            lags = shifts[row[skipped]] + (column[skipped] - self.ends)[:, None]
            found = np.array(found)
            found[..., skipped] = (values[..., lags] * shares[row[skipped]]).sum(axis=-1)
        return found

    def stored_pairs(self) -> tuple[Array, Array]:
        kept = self.columns
        rows = np.concatenate([np.full(self.bulk, self.ends), np.arange(self.ends).repeat(len(kept))])
        return rows, np.concatenate([self.ends + np.arange(self.bulk), np.tile(kept, self.ends)])

    def weights(self) -> Array:
        kept, by_lag = self.columns, GridLayout((self.bulk,)).weights()
        # An end row stands for itself and its mirror image, and against the bulk for their transposes too.
        in_rows = np.where((kept < self.ends) | (kept >= self.n - self.ends), 2.0, 4.0)
        if skipped := self.n - self.near - self.far:
            first, shares = self._first_lag, 4 * self._spread().sum(axis=0)
            reached = np.cumsum(shares)
            by_lag[first : first + len(shares)] += reached
            by_lag[first + len(shares) : first + len(shares) + skipped - 1] += reached[-1]
            by_lag[first + skipped : first + skipped + len(shares) - 1] -= reached[:-1]
        return np.concatenate([by_lag, np.tile(in_rows, self.ends)])

    def product(self, values: Array) -> Product:
        n, ends, kept = self.n, self.ends, self.columns
        within_bulk = GridLayout((self.bulk,)).product(values[..., : self.bulk])
        rows = values[..., self.bulk :].reshape(*values.shape[:-1], ends, len(kept))
        skipped, spread = slice(self.near, n - self.far), self._spread()
        count = n - self.near - self.far
        lags = values[..., self._first_lag : self._first_lag + count + spread.shape[1] - 1]

        def from_one_end(vectors: Array) -> Array:
            """The left end's rows, and its columns within the bulk."""
            outer = vectors[..., :ends]
            onto_end = (rows @ vectors[..., kept, None])[..., 0]
            found = np.zeros((*onto_end.shape[:-1], n))
            found[..., kept] = (outer[..., None, :] @ rows)[..., 0, :]
            if count:
                onto_end += _slid(lags, vectors[..., skipped]) @ spread.T
                found[..., skipped] = _slid(lags, outer @ spread)
            found[..., :ends], found[..., n - ends :] = onto_end, 0
            return found

        def multiply(vectors: Array) -> Array:
            found = from_one_end(vectors) + from_one_end(vectors[..., ::-1])[..., ::-1]
            found[..., ends : n - ends] += within_bulk(vectors[..., ends : n - ends])
            return np.asarray(found)

        return multiply

    @property
    def _first_lag(self) -> int:
        """The least lag that a skipped entry is interpolated from."""
        return self.near - self.ends + int(_STENCIL[0])

    @cached_property
    def _interpolation(self) -> tuple[Array, Array]:
        """For each end qubit, the whole lags around its offset and their Lagrange weights."""
        whole, fraction = np.divmod(np.array(self.offsets), 1)
        others = np.array([np.delete(_STENCIL, k) for k in range(len(_STENCIL))])
        shares = np.prod((fraction[:, None, None] - others) / (_STENCIL[:, None] - others), axis=-1)
        return whole.astype(int)[:, None] + _STENCIL, shares

    def _spread(self) -> Array:
        """The same weights as one row for each end qubit, over the lags from `_first_lag` on."""
        shifts, shares = self._interpolation
        spread = np.zeros((self.ends, shifts.max() - _STENCIL[0] + 1))
        np.put_along_axis(spread, shifts - _STENCIL[0], shares, axis=1)
        return spread


def _slid(long: Array, short: Array) -> Array:
    """sum_j long[k + j] short[j], for every k at which `short` fits."""
    from scipy import fft

    period = fft.next_fast_len(long.shape[-1], real=True)
    found = fft.irfft(fft.rfft(long, period) * fft.rfft(short, period).conj(), period)
    return np.asarray(found[..., : long.shape[-1] - short.shape[-1] + 1])
