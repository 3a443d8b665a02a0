"""What every bath provides, and how baths combine."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ramseykit.model.baths.directions import averaged_over_directions
from ramseykit.model.baths.jumps import summed_over_jumps
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import Sequences
from ramseykit.support.arrays import Array


class Bath(ABC):
    """Stationary Gaussian dephasing noise. `first + second` is the two acting independently."""

    @property
    def time_scales(self) -> tuple[float, ...]:
        """Its characteristic times, such as 1 / cutoff. They tell a search where to look."""
        return ()

    @property
    def needs_geometry(self) -> bool:
        """Whether it takes the qubits' places from the sensor."""
        return False

    def require_placement(self, geometry: Geometry | None, n: int) -> None:  # noqa: B027 - optional
        """Raise unless this bath can act on `n` qubits arranged as `geometry`."""

    @abstractmethod
    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        """kappa and xi at the checked times `t`, for a placement that this bath accepts."""

    def require_time_dependence(self) -> None:  # noqa: B027 - most baths have one
        """Raise if this bath is not known at every time of a shot, as pulses need it to be."""

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        """kappa and xi in the toggling frame of one sequence, or of one for each qubit."""
        return summed_over_jumps(lambda times: self.coefficients(times, geometry, n), t, pulses)

    def on(self, geometry: Geometry) -> "Bath":
        """This bath with a geometry of its own, for use in a sum.

        Examples:
            >>> import ramseykit as rk
            >>> noise = rk.WhiteNoise(0.5).on(rk.Independent()) + rk.WhiteNoise(0.1).on(rk.Collective())
            >>> rk.Sensor(rk.CSS(2), noise).coefficients(1.0).kappa
            array([[1.2, 0.2],
                   [0.2, 1.2]])
        """
        if not isinstance(geometry, Geometry):
            raise ValueError(f"geometry must be a geometry such as rk.Collective(), got {geometry!r}")
        if not self.needs_geometry:
            raise ValueError(f"geometry must not be given for {self!r}, which has its own; got {geometry!r}")
        return PlacedBath(self, geometry)

    def __add__(self, other: "Bath") -> "Bath":
        return BathSum(self, other) if isinstance(other, Bath) else NotImplemented


class SpatialBath(Bath):
    """Noise that travels at speed 1 in all directions alike, so that only distances matter."""

    @abstractmethod
    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        """kappa and xi in one dimension, broadcast over times and distances."""

    def kernel(self, t: Array, distance: Array, dimension: int) -> tuple[Array, Array]:
        """kappa and xi in a bath of 1, 2 or 3 dimensions."""
        if dimension == 1 or not np.any(distance):
            return self.line_kernel(t, distance)
        return averaged_over_directions(self.line_kernel, t, distance, dimension, self.time_scales)

    @property
    def needs_geometry(self) -> bool:
        return True

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        self._placed(geometry).require_qubits(n)

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self._placed(geometry).tabulate(self.kernel, t, n)

    def _placed(self, geometry: Geometry | None) -> Geometry:
        if geometry is None:
            raise ValueError(f"geometry must be given for {self!r}, such as rk.Collective(), got None")
        return geometry


@dataclass(frozen=True)
class PlacedBath(Bath):
    """A bath tied to one geometry."""

    bath: Bath
    geometry: Geometry

    @property
    def time_scales(self) -> tuple[float, ...]:
        return self.bath.time_scales

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        self.bath.require_placement(self.geometry, n)

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self.bath.coefficients(t, self.geometry, n)

    def __repr__(self) -> str:
        return f"{self.bath!r}.on({self.geometry!r})"


@dataclass(frozen=True)
class BathSum(Bath):
    """Two independent baths, whose coefficients add."""

    first: Bath
    second: Bath

    @property
    def time_scales(self) -> tuple[float, ...]:
        return self.first.time_scales + self.second.time_scales

    @property
    def needs_geometry(self) -> bool:
        return self.first.needs_geometry or self.second.needs_geometry

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        self.first.require_placement(geometry, n)
        self.second.require_placement(geometry, n)

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self.first.coefficients(t, geometry, n) + self.second.coefficients(t, geometry, n)

    def __repr__(self) -> str:
        return f"({self.first!r} + {self.second!r})"


@dataclass(frozen=True)
class RescaledBath(Bath):
    """A bath with kappa and xi multiplied by constants, to ask what a slip or a classical limit would give."""

    bath: Bath
    kappa: float = 1.0
    xi: float = 1.0

    @property
    def time_scales(self) -> tuple[float, ...]:
        return self.bath.time_scales

    @property
    def needs_geometry(self) -> bool:
        return self.bath.needs_geometry

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        found = self.bath.coefficients(t, geometry, n)
        return Coefficients(n, found.layout, self.kappa * found.kappa_values, self.xi * found.xi_values)
