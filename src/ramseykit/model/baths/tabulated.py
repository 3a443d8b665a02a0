"""Tables of noise: the one behind a QuTiP environment, and what any leaves out."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.baths.filters import thermal_factor
from ramseykit.model.baths.positivity import NOTABLE_DIP, REFUSED_DIP
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.arrays import Array
from ramseykit.support.panels import NODES, Panels, points_within

if TYPE_CHECKING:
    from qutip import BosonicEnvironment
    from scipy.interpolate import PPoly

NOTABLE = 0.01  # the change in kappa that deserves a warning
_OCTAVES_DOWN = (
    120  # below them, a weight that grows no faster than w^-0.75 holds under 1e-9 of the first step
)
_LEAST_POWER = 0.25


def beyond_the_ends(w: Array, decay: Array) -> tuple[Spectrum, Spectrum]:
    """A further decade below and above, with the trend of the last half decade, if that is not too wild."""

    def extension(end: int, beyond: tuple[float, float], slopes: tuple[float, float]) -> Spectrum:
        reach = np.abs(np.log10(w / w[end]))
        near = (reach <= max(0.5, np.sort(reach)[1])) & (decay > 0)
        slope = np.polyfit(np.log(w[near] / w[end]), np.log(decay[near]), 1)[0] if near.sum() > 1 else 0
        trend = np.power(beyond, np.clip(slope, *slopes))
        return Spectrum.from_power_laws(w[end] * np.array(beyond), decay[end] * trend)

    return extension(0, (0.1, 1.0), (-2, 20)), extension(-1, (1.0, 10.0), (-20, 0))


def table_behind(environment: "BosonicEnvironment") -> "PPoly | None":
    """The spline that QuTiP laid through the environment's table, or None if it was given a function.

    QuTiP has no public record of where a table starts, so the spline is looked for among what the
    environment holds.
    """
    if not _splines_can_be_found():
        raise ValueError("this version of QuTiP keeps its tables in an unknown way; use rk.SpectralDensity")
    return next(_splines(environment), None)


def _splines(environment: "BosonicEnvironment") -> Iterator["PPoly"]:
    from scipy.interpolate import PPoly

    for held in vars(environment).values():
        inner = [cell.cell_contents for cell in getattr(held, "__closure__", None) or ()]
        yield from (each for each in (held, *inner) if isinstance(each, PPoly))


@cache
def _splines_can_be_found() -> bool:
    from qutip import BosonicEnvironment as Base

    makers = Base.from_correlation_function, Base.from_power_spectrum, Base.from_spectral_density
    return all(next(_splines(make([1.0, 2.0], [3.0, 4.0])), None) is not None for make in makers)


@dataclass(frozen=True, eq=False)
class SplineSpectrum:
    """The weights of QuTiP's table of J(w) or S(w), zero outside it, and how far they can be trusted.

    Attributes:
        spline: QuTiP's cubic spline through the table.
        is_density: Whether it holds J(w), and not the power spectrum S(w).
        temperature: With it, detailed balance gives S at negative frequencies that the table does not reach.
        highest: The environment's `wMax`.
    """

    spline: "PPoly"
    is_density: bool
    temperature: float | None
    highest: float

    def __post_init__(self) -> None:
        x = self.spline.x
        if len(self._knots) < 2:
            raise ValueError(
                f"the environment's table must hold two positive frequencies, got {x[0]:g} to {x[-1]:g}"
            )
        if self.temperature is None and x[0] >= 0:
            raise ValueError(
                "the table of the power spectrum has no negative frequencies; give the environment a temperature T, "
                "or list both signs (classical noise has S(-w) = S(w))"
            )
        if (
            self.is_density
            and self.temperature
            and x[0] <= 0
            and self.spline(0) > 1e-9 * self.spline(x).max()
        ):
            raise ValueError(
                f"the table of J(w) must be 0 at w=0 if T > 0, or kappa diverges; got {self.spline(0):g}"
            )

    @cached_property
    def _knots(self) -> Array:
        return np.asarray(self.spline.x[(self.spline.x > 0) & (self.spline.x <= self.highest)])

    @cached_property
    def _bridge(self) -> float | None:
        """The power law that leads to w = 0, for an even table that leaves out only that row."""
        x = self.spline.x[:3]
        if (
            len(x) < 3
            or not 0 < x[0] <= 1.01 * (x[1] - x[0])
            or abs(x[2] - 2 * x[1] + x[0]) > 0.01 * (x[1] - x[0])
        ):
            return None
        first, second = self.spline(x[:2])
        power = np.log(second / first) / np.log(x[1] / x[0]) if min(first, second) > 0 else -np.inf
        if self.is_density and self.temperature:
            return float(power) if power >= _LEAST_POWER else None
        return max(float(power), 0) if power > -_LEAST_POWER else None

    @np.errstate(all="ignore")
    def _sides(self, spline: "PPoly", w: Array) -> Array:
        """S(w) and S(-w), over 2 pi. Their sum is the decay weight, and their difference the phase weight."""
        start, end = spline.x[[0, -1]]
        rising = np.where((w >= start) & (w <= end), spline(w), 0)
        if self._bridge is not None:
            rising = np.where(w < start, spline(start) * (w / start) ** self._bridge, rising)
        if self.is_density:
            return np.asarray(
                rising * np.add.outer([1, -1], thermal_factor(w, self.temperature or 0)) / (2 * np.pi)
            )
        balanced = rising * np.exp(-w / self.temperature) if self.temperature else 0
        return np.asarray(np.array([rising, np.where(-w >= start, spline(-w), balanced)]) / (2 * np.pi))

    @cached_property
    def _grid(self) -> Panels:
        """Panels on which the weights are smooth, with the values of `_sides`."""
        marks = np.abs(np.append(self.spline.x, self.spline.roots(extrapolate=False)))
        top = min(np.abs(self.spline.x).max(), self.highest)
        octaves = top / 2.0 ** np.arange(np.log2(top / self._knots[0]) + _OCTAVES_DOWN)
        edges = np.union1d(marks[(marks > octaves[-1]) & (marks < top)], octaves)
        edges = edges[np.append(np.diff(edges) > 1e-12 * edges[1:], True)]
        values = self._sides(self.spline, points_within(edges[:-1], edges[1:], NODES))
        return Panels(edges[:-1], edges[1:], values, np.zeros(values.shape[:2]))

    def _on_grid(self, *channels: Array) -> Spectrum:
        grid = self._grid
        return Spectrum(Panels(grid.low, grid.high, np.array(channels), grid.errors[: len(channels)]))

    @cached_property
    def spectrum(self) -> Spectrum:
        """The spline's weights, with zero wherever it swings below that."""
        emission, absorption = np.maximum(self._grid.values, 0)
        if self.is_density:  # at low frequency the difference would lose J to rounding
            return self._on_grid(
                emission + absorption,
                (emission + absorption) / thermal_factor(self._grid.nodes, self.temperature or 0),
            )
        return self._on_grid(emission + absorption, emission - absorption)

    @cached_property
    def _dips(self) -> Spectrum:
        return self._on_grid(np.maximum(-self._grid.values, 0).sum(axis=0))

    @cached_property
    def _doubts(self) -> dict[str, Spectrum]:
        from scipy.interpolate import CubicSpline

        x, grid = self.spline.x, self._grid
        below, above = beyond_the_ends(self._knots, self._sides(self.spline, self._knots).sum(axis=0))
        doubts = {
            f"stops at its high end, w={self._knots[-1]:g}, and continuing its trend for a decade": above
        }
        if x[0] > 0 and self._bridge is None:
            doubts[f"stops at its low end, w={x[0]:g}, and continuing its trend for a decade"] = below
        if self.temperature is None and len(mirrored := -x[x < 0][::-1]) > 1:
            beyond = beyond_the_ends(mirrored, self._sides(self.spline, mirrored)[1])[1]
            doubts[f"stops at its low end, w={x[0]:g}, and continuing its trend for a decade"] = beyond
        fewer = np.union1d(x[::2], x[-1])
        change = (self._sides(CubicSpline(fewer, self.spline(fewer)), grid.nodes) - grid.values).sum(axis=0)
        step = np.searchsorted(fewer, grid.low, side="right")
        mean = (
            np.abs(np.bincount(step, grid.integrals(change)))[step] / np.bincount(step, 2 * grid.half)[step]
        )
        doubts["is coarse or noisy: leaving out every other row"] = self._on_grid(
            np.outer(mean, np.ones(len(NODES)))
        )
        return doubts

    def review(self, would_add: Callable[[Spectrum, float], bool]) -> None:
        """Warn or raise where the table does not settle kappa."""
        if would_add(self._dips, NOTABLE_DIP):
            problem = (
                "the environment's table, or QuTiP's spline through it, is negative by enough to change kappa"
            )
            way_out = "give a finer table that is not negative, or use rk.MeasuredSpectrum"
            if would_add(self._dips, REFUSED_DIP):
                raise ValueError(f"{problem} by over {REFUSED_DIP:.0%}; {way_out}")
            warnings.warn(f"{problem} by over {NOTABLE_DIP:.0%}; {way_out}", stacklevel=5)
        for cause, change in self._doubts.items():
            if would_add(change, NOTABLE):
                warnings.warn(
                    f"the environment's table {cause} would change kappa by over {NOTABLE:.0%}", stacklevel=5
                )
