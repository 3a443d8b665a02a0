"""Where the qubits sit. Positions are transit times, so the bath's speed is 1."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.inputs import one_of, real_array, real_number, set_fields

# (t, distance, dimension of the bath) -> (kappa, xi), broadcast over t and distance.
Kernel: TypeAlias = Callable[[Array, Array, int], tuple[Array, Array]]


class Geometry(ABC):
    """An arrangement of qubits in a bath."""

    layout: ClassVar[Layout]

    @abstractmethod
    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        """kappa and xi of `n` qubits at the times `t`, from the bath's kernel."""

    def line_positions(self, n: int) -> Array | None:
        """Signed positions along a one-dimensional bath, or None where direction has no meaning."""
        return None

    def require_qubits(self, n: int) -> None:  # noqa: B027 - most geometries hold any number
        """Raise unless this geometry can hold `n` qubits."""


@dataclass(frozen=True)
class Collective(Geometry):
    """All qubits at one point, so that they see the same noise."""

    layout = Layout.UNIFORM

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        kappa, xi = kernel(t[..., None], np.zeros(1), 1)
        return Coefficients(n, self.layout, kappa.repeat(2, axis=-1), xi.repeat(2, axis=-1))


@dataclass(frozen=True)
class Independent(Geometry):
    """Each qubit in its own copy of the bath."""

    layout = Layout.UNIFORM

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        kappa, xi = kernel(t[..., None], np.zeros(1), 1)
        shared = np.array([1.0, 1.0 if n == 1 else 0.0])  # a lone qubit's noise is also collective
        return Coefficients(n, self.layout, kappa * shared, xi * shared)


@dataclass(frozen=True)
class Lattice(Geometry):
    """Evenly spaced qubits on a line.

    Args:
        spacing: Transit time between neighbours.
        dimension: Dimension of the bath that the line lies in: 1, 2 or 3.
    """

    spacing: float
    dimension: int = 1
    layout = Layout.LATTICE

    def __post_init__(self) -> None:
        set_fields(
            self,
            spacing=real_number("spacing", self.spacing, at_least=0),
            dimension=int(one_of("dimension", self.dimension, (1, 2, 3))),
        )

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        require_entries(t.size * n, n)
        return Coefficients(
            n, self.layout, *kernel(t[..., None], self.spacing * np.arange(n), self.dimension)
        )

    def line_positions(self, n: int) -> Array | None:
        return self.spacing * np.arange(n) if self.dimension == 1 else None


@dataclass(frozen=True, init=False, eq=False)
class Positions(Geometry):
    """Qubits at arbitrary points.

    Args:
        points: Shape (N,) on a line, or (N, 2) or (N, 3). The bath has the dimension of the points.
    """

    points: Array
    layout = Layout.GENERAL

    def __init__(self, points: ArrayLike) -> None:
        array = real_array("positions", points)
        if array.size == 0 or array.ndim == 0 or array.shape[1:] not in [(), (1,), (2,), (3,)]:
            raise ValueError(f"positions must have shape (N,), (N, 2) or (N, 3), got {array.shape}")
        set_fields(self, points=read_only(array.reshape(len(array), -1)))

    @property
    def dimension(self) -> int:
        """Dimension of the space, and so of the bath."""
        return int(self.points.shape[1])

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        from scipy.spatial.distance import cdist

        require_entries((t.size + 2) * n * n, n)  # sorting the distances takes room too
        distances, pair = np.unique(cdist(self.points, self.points), return_inverse=True)
        kappa, xi = kernel(t[..., None], distances, self.dimension)
        pair = pair.reshape(n, n)
        return Coefficients(n, self.layout, kappa[..., pair], xi[..., pair])

    def line_positions(self, n: int) -> Array | None:
        return self.points[:, 0] if self.dimension == 1 else None

    def require_qubits(self, n: int) -> None:
        if len(self.points) != n:
            raise ValueError(f"positions must list one point for each of {n} qubits, got {len(self.points)}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Positions) and np.array_equal(self.points, other.points)

    def __hash__(self) -> int:
        return hash((self.points + 0.0).tobytes())

    def __repr__(self) -> str:
        return f"Positions({len(self.points)} points in {self.dimension}D)"
