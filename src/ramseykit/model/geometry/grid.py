"""Qubits on a rectangular grid."""

import math
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from ramseykit.model.coefficients import Coefficients, GridLayout, require_entries
from ramseykit.model.geometry.base import Geometry, Kernel, scaled_copies
from ramseykit.model.geometry.covariance import require_valid_on_grid
from ramseykit.model.geometry.lags import distinct_distances, lag_distances
from ramseykit.model.geometry.medium import Correlation, checked_speed, correlation_at, described, travelling
from ramseykit.model.geometry.profiles import at_scattered
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_array, set_fields, whole_number


@dataclass(frozen=True, repr=False)
class Grid(Geometry):
    """Qubits on a grid in two or three dimensions, numbered in C order. The bath has that dimension.

    Args:
        shape: The number of qubits along each axis.
        spacing: Distance between neighbours: one number, or one for each axis.
        speed: How fast the noise travels, so that distance / speed is a transit time.
        correlation: A function f of distance, in place of travelling noise. Two qubits then share f times
            one qubit's kappa and xi.

    Examples:
        >>> import numpy as np, ramseykit as rk
        >>> array = rk.Grid((2, 3), 4e-6, correlation=lambda d: np.exp(-d / 1e-5))
        >>> rk.Sensor(rk.CSS(6), rk.WhiteNoise(0.5), array).coefficients(1.0).kappa[0].round(3)
        array([1.   , 0.67 , 0.449, 0.67 , 0.568, 0.409])
    """

    shape: tuple[int, ...]
    spacing: float | tuple[float, ...]
    _: KW_ONLY
    speed: float = 1.0
    correlation: Correlation | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        if real_array("shape", self.shape).shape not in [(2,), (3,)]:
            raise ValueError(
                f"shape must list two or three lengths, got {self.shape!r}; a line is rk.Lattice"
            )
        shape = tuple(whole_number("each length in shape", length) for length in self.shape)
        spacing = real_array("spacing", self.spacing, at_least=0)
        if spacing.shape not in [(), (len(shape),)]:
            raise ValueError(f"spacing must be one number or {len(shape)}, got shape {spacing.shape}")
        set_fields(
            self,
            shape=shape,
            spacing=tuple(spacing.tolist()) if spacing.ndim else float(spacing),
            speed=checked_speed(self.speed, self.correlation),
        )

    @property
    def dimension(self) -> int:
        """Dimension of the grid, and so of the bath."""
        return len(self.shape)

    @property
    def spacings(self) -> tuple[float, ...]:
        """The spacing along each axis."""
        return self.spacing if isinstance(self.spacing, tuple) else (self.spacing,) * self.dimension

    @property
    def points(self) -> Array:
        """The coordinates of the qubits, with shape (N, dimension)."""
        return np.asarray(np.indices(self.shape).reshape(self.dimension, -1).T * np.array(self.spacings))

    def transit_times(self, n: int) -> Array:
        if self.correlation is not None:
            return np.zeros(0)
        distances = distinct_distances(self.shape, self.spacings)[0]
        return distances[distances > 0] / self.speed

    def require_qubits(self, n: int) -> None:
        if math.prod(self.shape) != n:
            raise ValueError(
                f"shape must hold one point for each of {n} qubits, got {self.shape} with {math.prod(self.shape)}"
            )
        if self.correlation is not None:
            require_valid_on_grid(self.correlation, self.shape, self.spacings)

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        require_entries(2 * (t.size + 1) * n, n)  # by distance and then by lag, and the sorting
        layout = GridLayout(self.shape)
        if self.correlation is not None:
            factors = correlation_at(self.correlation, lag_distances(self.shape, self.spacings).ravel())
            return Coefficients(n, layout, *scaled_copies(kernel, t, factors))
        distances, place = distinct_distances(self.shape, self.spacings)
        profile = travelling(kernel, t, self.dimension, self.speed)
        kappa, xi = at_scattered(profile, distances, self.speed * t.max(initial=0))
        return Coefficients(n, layout, kappa.take(place, -1), xi.take(place, -1))

    def __repr__(self) -> str:
        return (
            f"Grid(shape={self.shape!r}, spacing={self.spacing!r}{described(self.speed, self.correlation)})"
        )
