"""Layouts in which every entry of the matrix is one of the stored values."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce
from typing import TypeAlias

import numpy as np

from ramseykit.support.arrays import Array

# Vectors along the last axis -> the matrix times each.
Product: TypeAlias = Callable[[Array], Array]


class Layout(IntEnum):
    """The layouts that need nothing but the number of qubits. Each is a special case of the next."""

    UNIFORM = 0  # shape (..., 2): the diagonal, then every other entry
    LATTICE = 1  # shape (..., N): one entry for each |n - m|
    GENERAL = 2  # shape (..., N, N)


class Storage(ABC):
    """Reads a matrix from values that lie along one last axis. The first value is the entry [0, 0]."""

    @property
    @abstractmethod
    def size(self) -> int:
        """How many values one matrix has."""

    @abstractmethod
    def entries(self, values: Array, rows: Array, columns: Array) -> Array:
        """The entries at `rows` and `columns`, which broadcast, after the leading axes of `values`."""

    @abstractmethod
    def stored_pairs(self) -> tuple[Array, Array]:
        """For each value, the row and the column of an entry that holds it."""

    @abstractmethod
    def weights(self) -> Array:
        """The share of each value in the sum of all entries."""

    @abstractmethod
    def product(self, values: Array) -> Product:
        """Multiplication by the matrix, prepared once for many vectors."""

    def dense(self, values: Array, n: int) -> Array:
        """The whole matrix, filled a few rows at a time so that its indices take little room."""
        matrix, qubits = np.empty((*values.shape[:-1], n, n)), np.arange(n)
        step = max(1, 2**18 // n)
        for start in range(0, n, step):
            matrix[..., start : start + step, :] = self.entries(
                values, qubits[start : start + step, None], qubits
            )
        return matrix


@dataclass(frozen=True)
class GridLayout(Storage):
    """One value for each absolute lag along the axes of a grid, in C order: the first row of the matrix."""

    shape: tuple[int, ...]
    name = "GRID"

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def entries(self, values: Array, rows: Array, columns: Array) -> Array:
        index, stride = np.zeros((), int), self.size
        for length in self.shape:
            stride //= length
            index = index + stride * np.abs(rows // stride % length - columns // stride % length)
        return values[..., index]

    def stored_pairs(self) -> tuple[Array, Array]:
        return np.zeros(self.size, int), np.arange(self.size)

    def weights(self) -> Array:
        along = [np.arange(2.0 * length, 0, -2) for length in self.shape]
        for counts in along:
            counts[0] /= 2  # a lag of zero has no mirror image
        return np.asarray(reduce(np.multiply.outer, along)).ravel()

    def product(self, values: Array) -> Product:
        from scipy import fft

        axes = tuple(range(-len(self.shape), 0))
        periods = [fft.next_fast_len(2 * length - 1, real=True) for length in self.shape]
        ring = values.reshape(*values.shape[:-1], *self.shape)
        for axis, length, period in zip(axes, self.shape, periods, strict=True):
            lags = np.minimum(np.arange(period), period - np.arange(period))
            ring = ring.take(np.minimum(lags, length - 1), axis)  # no two qubits meet a clipped lag
        spectrum = fft.rfftn(ring, axes=axes).real

        def multiply(vectors: Array) -> Array:
            waves = fft.rfftn(vectors.reshape(*vectors.shape[:-1], *self.shape), periods, axes)
            found = fft.irfftn(spectrum * waves, periods, axes)[(..., *map(slice, self.shape))]
            return np.asarray(found.reshape(*found.shape[: -len(axes)], self.size))

        return multiply

    def dense(self, values: Array, n: int) -> Array:
        axes = tuple(range(-len(self.shape), 0))
        mirrored = values.reshape(*values.shape[:-1], *self.shape)
        for axis, length in zip(axes, self.shape, strict=True):
            mirrored = mirrored.take(np.abs(np.arange(1 - length, length)), axis)
        windows = np.lib.stride_tricks.sliding_window_view(mirrored, self.shape, axes)
        return (
            np.flip(windows, tuple(axis - len(axes) for axis in axes))
            .copy()
            .reshape(*values.shape[:-1], n, n)
        )


@dataclass(frozen=True)
class _Uniform(Storage):
    n: int

    @property
    def size(self) -> int:
        return 2

    def entries(self, values: Array, rows: Array, columns: Array) -> Array:
        return values[..., np.not_equal(rows, columns).astype(int)]

    def stored_pairs(self) -> tuple[Array, Array]:
        return np.zeros(2, int), np.array([0, min(1, self.n - 1)])

    def weights(self) -> Array:
        return np.array([self.n, self.n * (self.n - 1)], dtype=float)

    def product(self, values: Array) -> Product:
        own, shared = values[..., :1], values[..., 1:]
        return lambda vectors: (own - shared) * vectors + shared * vectors.sum(axis=-1, keepdims=True)


@dataclass(frozen=True)
class _General(Storage):
    n: int

    @property
    def size(self) -> int:
        return self.n**2

    def entries(self, values: Array, rows: Array, columns: Array) -> Array:
        return values[..., rows * self.n + columns]

    def stored_pairs(self) -> tuple[Array, Array]:
        return np.divmod(np.arange(self.size), self.n)

    def weights(self) -> Array:
        return np.broadcast_to(1.0, self.size)

    def product(self, values: Array) -> Product:
        matrix = self.dense(values, self.n)
        return lambda vectors: (matrix @ vectors[..., None])[..., 0]

    def dense(self, values: Array, n: int) -> Array:
        return values.reshape(*values.shape[:-1], n, n)


PLAIN: dict[Layout, Callable[[int], Storage]] = {
    Layout.UNIFORM: _Uniform,
    Layout.LATTICE: lambda n: GridLayout((n,)),
    Layout.GENERAL: _General,
}
