"""The best time for one design: its first minimum, or the lowest within a range."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ramseykit.design.curves import Curve, Function, around_lowest, before_first_rise
from ramseykit.design.objective import Objective
from ramseykit.design.resolution import Resolution
from ramseykit.design.variables import Point
from ramseykit.model.baths import Bath
from ramseykit.model.coefficients import Layout
from ramseykit.model.geometry import Geometry
from ramseykit.model.readouts import Parity
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array
from ramseykit.support.progress import with_progress

_FARTHEST = 60  # octaves past the budget in which a first minimum is sought
_COARSE = 64  # points in an octave that cannot be resolved
_MOST_ECHOES = 256
_BATCH = 2**14  # times in one call


@dataclass(frozen=True)
class Found:
    """A point, its log(uncertainty), and how far the scans' nearest samples lay from it."""

    value: float
    point: Point
    widths: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class TimeSearch:
    """Scans over time, on a grid that all designs share.

    Attributes:
        resolution: How fine the grid must be.
        longest: The longest shot that the budget allows.
        span: The range whose lowest minimum is wanted. If None, the first minimum is.
        costly: Shots shorter than this are tried only if the uncertainty is not yet falling, or ripples.
        unresolved: The times from which a scan was coarser than it should be, or was refused.
    """

    resolution: Resolution
    longest: float
    span: tuple[float, float] | None
    costly: float = 0.0
    unresolved: list[float] = field(default_factory=list)

    def best(self, objective: Objective, point: Point, thorough: bool = False) -> Found:
        """The best time for the design at `point`, whose own time is a first guess.

        The value is infinite if there is no minimum. Unless `thorough`, it is good to about 1e-3.
        """
        sensor = objective.design(point)

        def function(logarithms: Array) -> Array:
            batches = np.array_split(np.exp(logarithms), 1 + logarithms.size // _BATCH)
            shown = with_progress(batches, "times") if len(batches) > 1 else batches
            return np.concatenate([objective.curve(sensor, times) for times in shown])

        grid = partial(self._grid, sensor, thorough)
        if self.span is None:
            curve = self._until_first_rise(function, grid, point["time"], thorough)
            index = curve.first_rise()
        else:
            times = grid(*self.span)
            curve = around_lowest(Curve(times, function(times)), function, 1e-7 if thorough else 4e-3, 40)
            index = next(iter(curve.dips()), None)
            self.unresolved.extend(np.exp(curve.x[np.isnan(curve.y)][:1]).tolist())
        if index is None:
            return Found(math.inf, point)
        logarithm, value = curve.vertex(index)
        time = float(np.clip(math.exp(logarithm), *self.span or (0, math.inf)))
        return Found(value, point | {"time": time}, {"time": curve.width_at(index)})

    def is_past_the_end(self, time: float) -> bool:
        """Whether no first minimum is sought this late: after the budget, with the decay levelled off."""
        if self.span is not None or time < self.longest:
            return False
        return time >= min(self.resolution.end_of_growth, math.ldexp(self.longest, _FARTHEST))

    def lobes(self) -> tuple[float, float]:
        """The times among which the best lobe of a tone's gain is sought.

        The gain peaks when each interval between pulses holds half a period, or an odd multiple of that. Its
        peaks get no higher while the shots get longer, so the range ends after the second of them.
        """
        end = 4 * math.pi * self.resolution.intervals / self.resolution.tone
        return self._affordable, max(self.longest, self.resolution.end_of_growth) if self.is_past_the_end(
            end
        ) else end

    @cached_property
    def earliest(self) -> float:
        """A time before any minimum."""
        return self.resolution.start_of(self.resolution.first_octave(self.longest))

    @cached_property
    def _affordable(self) -> float:
        resolution, time = self.resolution, self.earliest
        while time < self.costly and resolution.points_in(resolution.octave_of(time), False) == 3:
            time *= 2
        return time

    @cached_property
    def _allowance(self) -> int:
        """The most points in one scan, which is less where each costs more."""
        sensor = self.resolution.sensor
        layout = sensor.coefficients(0.0).layout if sensor.geometry is None else sensor.geometry.layout
        entries = sensor.n if layout is not Layout.UNIFORM else 1
        cost = entries if isinstance(sensor.measurement, Parity) else 16 * (entries + 16)
        return int(np.clip(2**22 // cost, 512, 2**18))

    def _first_batch(self, grid: Callable[..., Array], guess: float, thorough: bool) -> Array:
        """Times to just past `guess`, from one before which there is one minimum at most.

        If the uncertainty still falls there, that minimum comes later. A scan that only ranks designs takes
        one point an octave for as long as kappa keeps growing smoothly.
        """
        resolution = self.resolution
        low = max(self.earliest, min(guess, max(resolution.end_of_rise, self._affordable)) / 1.3)
        sparse = []
        while not thorough and 2 * low < guess / 1.3 and resolution.grows_in(resolution.octave_of(low)):
            sparse.append(math.log(low))
            low *= 2
        high = min(max(1.3 * guess, 1.69 * low), max(self.longest, 1.69 * low))
        return np.append(sparse, grid(low, high))

    def _until_first_rise(
        self, function: Function, grid: Callable[..., Array], guess: float, thorough: bool
    ) -> Curve:
        times = self._first_batch(grid, guess, thorough)
        low, high = math.exp(times[0]), math.exp(times[-1])
        curve = Curve(times, function(times))
        while low > 1.001 * self.earliest and not curve.y[1] < curve.y[0]:
            earlier = max(self.earliest, low / 4)
            curve, low = curve.joined(function, grid(earlier, low)[:-1]), earlier
        reach = 2.0
        while curve.first_rise() is None and not self.is_past_the_end(high):
            if np.isnan(curve.y[-1]) and (np.isfinite(curve.y).any() or high >= self.longest):
                self.unresolved.append(high)
                break
            if np.isinf(curve.y).all() and high > 2**12 * low:  # this design has no signal
                break
            later = min(reach * high, self.longest if 1.001 * high < self.longest else math.inf)
            curve, high = (
                curve.joined(function, grid(high, later, curve.x.size)[1:]),
                later,
            )
            # While the uncertainty falls like shot noise the minimum is far off, so batches can be longer.
            reach = 8.0 if curve.y[-2] > curve.y[-1] + 0.49 * (curve.x[-1] - curve.x[-2]) else 2.0
        return before_first_rise(curve, function, 8)

    def _grid(self, sensor: Sensor, thorough: bool, low: float, high: float, spent: int = 0) -> Array:
        """The logarithms of the times from `low` to `high`, both included."""
        resolution, parts, revivals = self.resolution, [], self.span is not None
        allowance = (self._allowance if thorough else max(256, self._allowance // 32)) - spent
        for octave in range(resolution.octave_of(low), resolution.octave_of(high) + 1):
            start, count = resolution.start_of(octave), resolution.points_in(octave, revivals, thorough)
            first, last = max(start, low), min(2 * start, high)
            wanted = math.ceil(count * (last - first) / start)
            if wanted > max(allowance, _COARSE):
                self.unresolved.append(first)
                count = wanted = _COARSE
            allowance -= wanted
            even = count > 3
            parts.append(
                np.linspace(first, last, wanted, endpoint=False) if even else start * 2 ** (np.arange(3) / 3)
            )
        # A point that all but meets another would cost an evaluation and tell nothing new.
        inner = np.log(np.concatenate(parts))
        ends = math.log(low), math.log(high)
        inner = inner[(inner > ends[0]) & (inner < ends[1])]
        gaps = np.diff(np.concatenate([ends[:1], inner, ends[1:]]))
        crowded = gaps < 0.25 * np.maximum(np.append(gaps[1:], 0), np.append(0, gaps[:-1]))
        keep = ~crowded[:-1]
        keep[-1:] &= ~crowded[-1]
        regular = np.concatenate([ends[:1], inner[keep], ends[1:]])
        merged = np.union1d(regular, np.log(_echoes(sensor, resolution, low, high)))
        return np.append(merged[:-1][np.diff(merged) > 1e-12], ends[1])


def _echoes(sensor: Sensor, resolution: Resolution, low: float, high: float) -> Array:
    """The times at which noise from one qubit's start, pulse or end reaches another just at one of its own.

    They matter only where they are further apart than the bath's shortest time, which smooths them.
    """
    blur = min(resolution.scales, default=0.0)
    if high <= blur:
        return np.empty(0)
    edges = resolution.sequences[0].edges[:5]
    fractions = np.unique(np.append(np.abs(edges[:, None] - edges).round(12), 1.0))[1:]
    transits = np.concatenate([[], *(place.transit_times(sensor.n) for place in _geometries(sensor))])
    times = np.outer(transits[transits <= high], 1 / fractions).ravel()
    times = np.unique(times[(times > max(low, 2 * blur)) & (times < high)])
    if blur:
        times = times[np.diff(times, append=math.inf) > blur]
    chosen = np.linspace(0, times.size - 1, min(times.size, _MOST_ECHOES)).astype(int)
    return np.asarray(times[np.unique(chosen)])


def _geometries(part: Sensor | Bath) -> list[Geometry]:
    """The sensor's geometry, and those that parts of its bath bring."""
    inner = list(vars(part).values()) if hasattr(part, "__dict__") else []
    nested = [place for each in inner if isinstance(each, Bath) for place in _geometries(each)]
    return [each for each in inner if isinstance(each, Geometry)] + nested
