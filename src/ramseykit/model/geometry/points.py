"""Geometries with no symmetry, which take an N x N array."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.model.geometry.base import Geometry, Kernel, scaled_copies
from ramseykit.model.geometry.covariance import require_valid_matrix
from ramseykit.model.geometry.medium import Correlation, checked_speed, correlation_at, described, travelling
from ramseykit.model.geometry.profiles import at_scattered
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.inputs import real_array, set_fields
from ramseykit.support.memory import require_memory

_BLOCK = 2**22  # distances times time points in one call of the kernel


@dataclass(frozen=True, init=False, eq=False)
class Positions(Geometry):
    """Qubits at arbitrary points.

    Args:
        points: Shape (N,) on a line, or (N, 2) or (N, 3). The bath has the dimension of the points.
        speed: How fast the noise travels, so that distance / speed is a transit time.
        correlation: A function f of distance, in place of travelling noise. Two qubits then share f times
            one qubit's kappa and xi.
    """

    points: Array
    speed: float = 1.0
    correlation: Correlation | None = None

    def __init__(
        self, points: ArrayLike, *, speed: float = 1.0, correlation: Correlation | None = None
    ) -> None:
        array = real_array("positions", points)
        if array.size == 0 or array.ndim == 0 or array.shape[1:] not in [(), (1,), (2,), (3,)]:
            raise ValueError(f"positions must have shape (N,), (N, 2) or (N, 3), got {array.shape}")
        set_fields(
            self,
            points=read_only(array.reshape(len(array), -1)),
            speed=checked_speed(speed, correlation),
            correlation=correlation,
        )
        if correlation is not None:
            self._require_room(1)
            require_valid_matrix("correlation", self._factors(correlation))

    @property
    def dimension(self) -> int:
        """Dimension of the space, and so of the bath."""
        return int(self.points.shape[1])

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        from scipy.spatial.distance import pdist, squareform

        self._require_room(t.size)
        if self.correlation is not None:
            return Coefficients(n, self.layout, *scaled_copies(kernel, t, self._factors(self.correlation)))
        distances, place = np.unique(np.append(0.0, pdist(self.points)), return_inverse=True)
        place = squareform(place[1:])
        kappa, xi = np.empty((2, t.size, n, n))
        step = max(1, _BLOCK // len(distances))
        for start in range(0, t.size, step):
            times = t.ravel()[start : start + step]
            profile = travelling(kernel, times, self.dimension, self.speed)
            # On a line a wave front stays sharp, and could hide between the samples.
            found = (
                profile(distances)
                if self.dimension == 1
                else at_scattered(profile, distances, self.speed * times.max())
            )
            for matrices, values in zip((kappa, xi), found, strict=True):
                values.take(place, -1, out=matrices[start : start + step], mode="clip")
        return Coefficients(n, self.layout, kappa.reshape(*t.shape, n, n), xi.reshape(*t.shape, n, n))

    def line_positions(self, n: int) -> Array | None:
        return self.points[:, 0] / self.speed if self.dimension == 1 and self.correlation is None else None

    def transit_times(self, n: int) -> Array:
        from scipy.spatial.distance import pdist

        if self.correlation is not None:
            return np.zeros(0)
        self._require_room(1)
        distances = np.unique(pdist(self.points))
        return np.asarray(distances[distances > 0] / self.speed)

    def require_qubits(self, n: int) -> None:
        if len(self.points) != n:
            raise ValueError(f"positions must list one point for each of {n} qubits, got {len(self.points)}")

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Positions)
            and (self.speed, self.correlation) == (other.speed, other.correlation)
            and np.array_equal(self.points, other.points)
        )

    def __hash__(self) -> int:
        return hash((self.points + 0.0).tobytes())

    def __repr__(self) -> str:
        return f"Positions({len(self.points)} points in {self.dimension}D{described(self.speed, self.correlation)})"

    def _factors(self, correlation: Correlation) -> Array:
        from scipy.spatial.distance import pdist, squareform

        found = correlation_at(correlation, np.append(0.0, pdist(self.points)))
        matrix: Array = squareform(found[1:])
        np.fill_diagonal(matrix, found[0])
        return matrix

    def _require_room(self, times: int) -> None:
        n = len(self.points)
        # For each pair: kappa and xi at each time, and five numbers to sort the distances and hold the kernel.
        require_memory(
            8 * (2 * times + 5) * n * n,
            f"tabulating kappa and xi for {n} positions",
            "use rk.Lattice or rk.Grid, which need no N x N array, or fewer qubits or times",
        )


@dataclass(frozen=True, init=False, eq=False)
class Correlated(Geometry):
    """Noise shared as a matrix says: kappa_nm is matrix[n, m] times one qubit's kappa, and xi likewise.

    Args:
        matrix: Real, symmetric and positive semidefinite. Its diagonal need not be 1: couplings of the
            relative strengths g_n to one bath are `numpy.outer(g, g)`.

    Examples:
        >>> import ramseykit as rk
        >>> pair = rk.Correlated([[1.0, -0.3], [-0.3, 2.0]])
        >>> rk.Sensor(rk.CSS(2), rk.WhiteNoise(0.25), pair).coefficients(1.0).kappa
        array([[ 0.5 , -0.15],
               [-0.15,  1.  ]])
    """

    matrix: Array

    def __init__(self, matrix: ArrayLike) -> None:
        if isinstance(matrix, np.ndarray):
            require_entries(2 * matrix.size, len(np.atleast_1d(matrix)))  # the copy, and the test of it
        array = real_array("matrix", matrix)
        if array.ndim != 2 or array.size == 0 or array.shape[0] != array.shape[1]:
            raise ValueError(f"matrix must be square, with a row for each qubit, got shape {array.shape}")
        require_valid_matrix("matrix", array)
        set_fields(self, matrix=read_only((array + array.T) / 2))

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        own, shared = self.matrix[0, [0, -1]]
        if np.array_equal(self.matrix, np.where(np.eye(n, dtype=bool), own, shared)):
            return Coefficients(n, Layout.UNIFORM, *scaled_copies(kernel, t, np.array([own, shared])))
        require_entries(t.size * n * n, n)
        return Coefficients(n, self.layout, *scaled_copies(kernel, t, self.matrix))

    def require_qubits(self, n: int) -> None:
        if len(self.matrix) != n:
            raise ValueError(f"matrix must be {n} x {n} for {n} qubits, got shape {self.matrix.shape}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Correlated) and np.array_equal(self.matrix, other.matrix)

    def __hash__(self) -> int:
        return hash((self.matrix + 0.0).tobytes())

    def __repr__(self) -> str:
        return f"Correlated({len(self.matrix)} x {len(self.matrix)} matrix)"
