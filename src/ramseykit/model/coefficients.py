"""The matrices kappa and xi, stored as compactly as their symmetry allows."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.memory import require_memory
from ramseykit.support.summary import aligned_summary


class Layout(IntEnum):
    """How a matrix over qubit pairs is stored. Each layout is a special case of the next."""

    UNIFORM = 0  # shape (..., 2): the diagonal, then every other entry
    LATTICE = 1  # shape (..., N): one entry for each |n - m|
    GENERAL = 2  # shape (..., N, N)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The decay matrix `kappa` and the phase matrix `xi` of `n` qubits.

    Both have shape (N, N), after the shape of the times. They are built on request from
    `kappa_values` and `xi_values`, which hold only the entries that differ.
    """

    n: int
    layout: Layout
    kappa_values: Array
    xi_values: Array

    @property
    def kappa(self) -> Array:
        """Covariance of the phases that the qubits accumulate."""
        return self._widened(self.kappa_values, Layout.GENERAL)

    @property
    def xi(self) -> Array:
        """Phase left by a non-commuting bath. Zero for classical noise."""
        return self._widened(self.xi_values, Layout.GENERAL)

    @property
    def ghz_decay(self) -> Array:
        """gamma_GHZ, half the sum of all entries of kappa, without forming the matrix."""
        values, n = self.kappa_values, self.n
        if self.layout is Layout.UNIFORM:
            total = n * (values[..., 0] + (n - 1) * values[..., 1])
        elif self.layout is Layout.LATTICE:
            total = n * values[..., 0] + 2 * (values[..., 1:] * np.arange(n - 1, 0, -1.0)).sum(axis=-1)
        else:
            total = values.sum(axis=(-2, -1))
        return np.asarray(total / 2)

    @property
    def is_collective(self) -> bool:
        """Whether every qubit sees the very same noise."""
        entries = (-2, -1) if self.layout is Layout.GENERAL else -1
        return not (np.ptp(self.kappa_values, entries).any() or np.ptp(self.xi_values, entries).any())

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

    def as_layout(self, layout: Layout) -> "Coefficients":
        """The same matrices in a layout that is at least as general."""
        if layout < self.layout:
            raise ValueError(f"layout must be {self.layout.name} or more general, got {layout.name}")
        kappa, xi = (self._widened(values, layout) for values in (self.kappa_values, self.xi_values))
        return Coefficients(self.n, layout, kappa, xi)

    def __add__(self, other: "Coefficients") -> "Coefficients":
        layout = max(self.layout, other.layout)
        left, right = self.as_layout(layout), other.as_layout(layout)
        return Coefficients(
            self.n, layout, left.kappa_values + right.kappa_values, left.xi_values + right.xi_values
        )

    def __repr__(self) -> str:
        title = f"Coefficients of {self.n} qubits, {self.layout.name.lower()} layout"
        return aligned_summary(title, {"kappa_values": self.kappa_values, "xi_values": self.xi_values})

    def _widened(self, values: Array, layout: Layout) -> Array:
        if layout is self.layout:
            return values
        per_time = values.shape[-1]
        require_entries(values.size // per_time * self.n ** int(layout), self.n)
        lags = np.arange(self.n)
        profile = values[..., np.minimum(lags, per_time - 1)]
        if layout is Layout.LATTICE:
            return profile
        mirrored = np.concatenate([profile[..., :0:-1], profile], axis=-1)
        return np.lib.stride_tricks.sliding_window_view(mirrored, self.n, axis=-1)[..., ::-1, :].copy()


def require_entries(count: int, n: int) -> None:
    """Refuse kappa and xi with `count` entries each, if they would not fit."""
    require_memory(
        2 * 8 * count,
        f"tabulating kappa and xi for {n} qubits",
        "pass fewer times at once, or call rk.exact.moments, which needs no N x N array on a lattice",
    )
