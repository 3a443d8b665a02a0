"""The matrices kappa and xi, stored as compactly as their symmetry allows."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ramseykit.model.layouts import (
    AnyLayout,
    GradedLayout,
    GridLayout,
    Layout,
    Storage,
    common_layout,
    storage_of,
)
from ramseykit.model.layouts.lazy_matrix import LazyMatrix
from ramseykit.model.layouts.storage import Product
from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.memory import require_memory
from ramseykit.support.summary import aligned_summary

__all__ = ["Coefficients", "GradedLayout", "GridLayout", "Layout", "require_entries"]


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The decay matrix `kappa` and the phase matrix `xi` of `n` qubits.

    Both have shape (N, N), after the shape of the times. They are built on request from
    `kappa_values` and `xi_values`, which hold only the entries that differ and are linear in the noise.
    A matrix that would not fit in memory can still be indexed, summed and multiplied by a vector.

    Examples:
        >>> import ramseykit as rk
        >>> found = rk.Sensor(rk.GHZ(10**6), rk.WhiteNoise(0.5), rk.Lattice(0.25)).coefficients(1.0)
        >>> found.kappa[0, :5]
        array([1.  , 0.75, 0.5 , 0.25, 0.  ])
    """

    n: int
    layout: AnyLayout
    kappa_values: Array
    xi_values: Array

    @property
    def kappa(self) -> Array:
        """Covariance of the phases that the qubits accumulate."""
        return self._matrix(self.kappa_values)

    @property
    def xi(self) -> Array:
        """Phase left by a non-commuting bath. Zero for classical noise."""
        return self._matrix(self.xi_values)

    @property
    def own_kappa(self) -> Array:
        """The diagonal of kappa, along a last axis that has length 1 where the layout makes it constant."""
        if self.layout is Layout.GENERAL:
            return self.kappa_values.diagonal(axis1=-2, axis2=-1)
        return self.kappa_values[..., :1]

    @property
    def ghz_decay(self) -> Array:
        """gamma_GHZ, half the sum of all entries of kappa, without forming the matrix."""
        if self.layout is Layout.GENERAL:
            return np.asarray(self.kappa_values.sum(axis=(-2, -1)) / 2)
        return np.asarray((self.kappa_values * self.storage.weights()).sum(axis=-1) / 2)

    @property
    def is_by_lag(self) -> bool:
        """Whether each value is shared by `pair_counts` pairs, and the first is the whole diagonal."""
        return self.layout in (Layout.UNIFORM, Layout.LATTICE) or isinstance(self.layout, GridLayout)

    @property
    def pair_counts(self) -> Array:
        """How many ordered pairs of qubits have each value. The first count is N, for the diagonal."""
        if not self.is_by_lag:
            raise ValueError("it needs noise that is uniform, or lies on an even lattice or a grid")
        return self.storage.weights()

    def kappa_product(self) -> Product:
        """The function v -> kappa v, for real vectors along the last axis. It forms no matrix."""
        return self.storage.product(self._flat(self.kappa_values))

    @property
    def is_collective(self) -> bool:
        """Whether every qubit sees the very same noise."""
        return not any(np.ptp(self._flat(values), -1).any() for values in (self.kappa_values, self.xi_values))

    @property
    def is_uniform(self) -> bool:
        """Whether the noise is collective, independent or a sum of both, and so has `uniform_values`."""
        return self.layout is Layout.UNIFORM or self.is_collective

    def uniform_values(self) -> tuple[float, float, float]:
        """A qubit's own kappa, and the kappa and xi that any two share, at one time."""
        if not self.is_uniform:
            raise ValueError("it needs noise that is symmetric under permutations: collective or independent")
        kappa, xi = np.ravel(self.kappa_values), np.ravel(self.xi_values)
        return float(kappa[0]), float(kappa[-1]), float(xi[-1])

    def as_layout(self, layout: AnyLayout) -> "Coefficients":
        """The same matrices in a layout that is at least as general."""
        if layout == self.layout:
            return self
        if common_layout(self.layout, layout) != layout:
            raise ValueError(f"layout must be {self.layout.name} or more general, got {layout.name}")
        target, parts = storage_of(layout, self.n), (self.kappa_values, self.xi_values)
        require_entries(self.kappa_values.size // self.storage.size * target.size, self.n)
        if layout is Layout.GENERAL:
            kappa, xi = (self.storage.dense(values, self.n) for values in parts)
        else:
            rows, columns = target.stored_pairs()
            kappa, xi = (self.storage.entries(values, rows, columns) for values in parts)
        return Coefficients(self.n, layout, kappa, xi)

    def __add__(self, other: "Coefficients") -> "Coefficients":
        if other.n != self.n:
            raise ValueError(
                f"coefficients must be of equally many qubits to add, got {self.n} and {other.n}"
            )
        layout = common_layout(self.layout, other.layout)
        left, right = self.as_layout(layout), other.as_layout(layout)
        return Coefficients(
            self.n, layout, left.kappa_values + right.kappa_values, left.xi_values + right.xi_values
        )

    def __repr__(self) -> str:
        title = f"Coefficients of {self.n} qubits, {self.layout.name.lower()} layout"
        return aligned_summary(title, {"kappa_values": self.kappa_values, "xi_values": self.xi_values})

    @property
    def storage(self) -> Storage:
        """What reads the values. It also sums and multiplies by a smooth function of them, entry by entry."""
        return storage_of(self.layout, self.n)

    def _flat(self, values: Array) -> Array:
        return values.reshape(*values.shape[:-2], self.n**2) if self.layout is Layout.GENERAL else values

    def _matrix(self, values: Array) -> Array:
        if self.layout is Layout.GENERAL:
            return values
        try:
            require_entries(values.size // values.shape[-1] * self.n**2, self.n)
        except TooLargeError as refusal:
            return cast(Array, LazyMatrix(self.storage, values, self.n, str(refusal)))
        return self.storage.dense(values, self.n)


def require_entries(count: int, n: int) -> None:
    """Refuse kappa and xi with `count` entries each, if they would not fit."""
    require_memory(
        2 * 8 * count,
        f"tabulating kappa and xi for {n} qubits",
        "pass fewer times at once, or use rk.Lattice or rk.Grid, where rk.exact.moments needs no N x N array",
    )
