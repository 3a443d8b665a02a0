"""What every bath provides, and how baths combine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ramseykit.model.baths.directions import averaged_over_directions
from ramseykit.model.baths.jumps import lagged_over_jumps, summed_over_jumps
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import Sequences
from ramseykit.support.arrays import Array

_DEEPEST_SUM = 48  # a deeper one is rearranged, since printing, comparing and pickling all recurse

_Question: TypeAlias = Callable[["Bath", Geometry | None], Coefficients]


class Bath(ABC):
    """Stationary Gaussian dephasing noise. `first + second` is the two acting independently; `sum` works too."""

    @property
    def time_scales(self) -> tuple[float, ...]:
        """Its characteristic times, such as 1 / cutoff. They tell a search where to look."""
        return ()

    @property
    def needs_geometry(self) -> bool:
        """Whether it takes the qubits' places from the sensor."""
        return False

    @property
    def is_classical(self) -> bool:
        """Whether it is known to be a random field that the qubits cannot disturb, so that xi = 0."""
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
        return summed_over_jumps(lambda times: self.coefficients(times, geometry, n), t, n, pulses)

    def lagged_coefficients(
        self, t: float, starts: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        """The covariance of two shots under classical noise. `lagged.shot_covariances` checks the arguments."""
        return lagged_over_jumps(lambda times: self.coefficients(times, geometry, n), t, starts, n, pulses)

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
        if not isinstance(other, Bath):
            return NotImplemented
        total = BathSum(self, other)
        return total if total.depth <= _DEEPEST_SUM else _balanced(total.terms)

    def __radd__(self, other: int) -> "Bath":
        return self if isinstance(other, int) and other == 0 else NotImplemented  # where `sum` starts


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


class _Composite(Bath):
    """A bath made of others, which hands every question on to them."""

    @property
    @abstractmethod
    def _parts(self) -> tuple[Bath, ...]: ...

    @abstractmethod
    def _combined(self, ask: _Question, geometry: Geometry | None) -> Coefficients: ...

    @property
    def time_scales(self) -> tuple[float, ...]:
        return tuple(scale for part in self._parts for scale in part.time_scales)

    @property
    def needs_geometry(self) -> bool:
        return any(part.needs_geometry for part in self._parts)

    @property
    def is_classical(self) -> bool:
        return all(part.is_classical for part in self._parts)

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        for part in self._parts:
            part.require_placement(geometry, n)

    def require_time_dependence(self) -> None:
        for part in self._parts:
            part.require_time_dependence()

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self._combined(lambda part, where: part.coefficients(t, where, n), geometry)

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        return self._combined(lambda part, where: part.pulsed_coefficients(t, where, n, pulses), geometry)

    def lagged_coefficients(
        self, t: float, starts: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        return self._combined(
            lambda part, where: part.lagged_coefficients(t, starts, where, n, pulses), geometry
        )


@dataclass(frozen=True)
class PlacedBath(_Composite):
    """A bath tied to one geometry."""

    bath: Bath
    geometry: Geometry

    @property
    def needs_geometry(self) -> bool:
        return False

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        self.bath.require_placement(self.geometry, n)

    @property
    def _parts(self) -> tuple[Bath, ...]:
        return (self.bath,)

    def _combined(self, ask: _Question, geometry: Geometry | None) -> Coefficients:
        return ask(self.bath, self.geometry)

    def __repr__(self) -> str:
        return f"{self.bath!r}.on({self.geometry!r})"


@dataclass(frozen=True)
class BathSum(_Composite):
    """Two independent baths, whose coefficients add."""

    first: Bath
    second: Bath

    @property
    def terms(self) -> list[Bath]:
        """The baths that were added, in order."""
        return [
            term for part in self._parts for term in (part.terms if isinstance(part, BathSum) else [part])
        ]

    @cached_property
    def depth(self) -> int:
        """How deeply its sums are nested."""
        return 1 + max(part.depth if isinstance(part, BathSum) else 0 for part in self._parts)

    @property
    def _parts(self) -> tuple[Bath, ...]:
        return self.first, self.second

    def _combined(self, ask: _Question, geometry: Geometry | None) -> Coefficients:
        return ask(self.first, geometry) + ask(self.second, geometry)

    def __repr__(self) -> str:
        return f"({self.first!r} + {self.second!r})"


@dataclass(frozen=True)
class RescaledBath(_Composite):
    """A bath with kappa and xi multiplied by constants, to ask what a slip or a classical limit would give."""

    bath: Bath
    kappa: float = 1.0
    xi: float = 1.0

    @property
    def _parts(self) -> tuple[Bath, ...]:
        return (self.bath,)

    def _combined(self, ask: _Question, geometry: Geometry | None) -> Coefficients:
        found = ask(self.bath, geometry)
        return replace(
            found, kappa_values=self.kappa * found.kappa_values, xi_values=self.xi * found.xi_values
        )


def _balanced(terms: list[Bath]) -> Bath:
    middle = len(terms) // 2
    return BathSum(_balanced(terms[:middle]), _balanced(terms[middle:])) if middle else terms[0]
