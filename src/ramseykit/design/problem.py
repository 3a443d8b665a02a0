"""One request to `optimize`, and the search that answers it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ramseykit.design.axes import Axes, default_spacings
from ramseykit.design.objective import Objective
from ramseykit.design.resolution import Resolution
from ramseykit.design.search import Search
from ramseykit.design.timing import TimeSearch
from ramseykit.design.variables import READOUT_ANGLES, STATE_ANGLES, Bounds, Point, point_of, sensor_at
from ramseykit.metrology.precision import observables_measured, uncertainty
from ramseykit.model.readouts import SpinReadout
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import OAT
from ramseykit.support.arrays import Array

_SEARCH_RTOL = 1e-6
_MANY_SHOTS = 1e4  # consecutive shots cost in proportion to their number
_MANY_QUBITS = 2000  # past this the exact moments are costly, and by default good only to 1e-6


@dataclass(frozen=True)
class Problem:
    """The checked arguments of `optimize`. `free` and `bounds` leave out the ends."""

    sensor: Sensor
    free: tuple[str, ...]
    bounds: Bounds
    t: float | None
    estimator: str
    total_time: float
    dead_time: float
    consecutive: bool
    method: str
    rtol: float | None

    @property
    def longest(self) -> float:
        """The longest shot that leaves one for each observable. The dead time may make it negative."""
        return self.total_time / observables_measured(self.sensor, self.estimator) - self.dead_time

    def uncertainty(self, sensor: Sensor, t: Array | float, method: str, rtol: float | None) -> Array:
        """`rk.uncertainty` with the estimator and the budget that were asked for."""
        run = partial(uncertainty, dead_time=self.dead_time, consecutive=self.consecutive)
        return np.asarray(run(sensor, t, None, self.estimator, self.total_time, method=method, rtol=rtol))

    def objective(self, design: Callable[[Point], Sensor], rtol: float) -> Objective:
        """The objective by the method that was asked for."""
        return Objective(design, partial(self.uncertainty, method=self.method, rtol=rtol))

    def search(self) -> Search:
        """The search over everything but the ends."""
        longest = self.longest if self.longest > 0 else self.total_time
        resolution = Resolution(self.sensor, longest, levels_off=self.method not in ("short-time", "large-n"))
        costly = self.total_time / _MANY_SHOTS - self.dead_time if self.consecutive else 0.0
        timing, bounds = TimeSearch(resolution, longest, None, costly), dict(self.bounds)
        if "spacing" in self.free and "spacing" not in bounds:
            bounds["spacing"] = default_spacings(resolution)
        if "time" in self.free and "time" not in bounds and resolution.tone:
            bounds["time"] = timing.lobes()
        rough = final = self.objective(partial(sensor_at, self.sensor), self.rtol or _SEARCH_RTOL)
        many = self.sensor.n > _MANY_QUBITS
        if many and self.method in ("exact", "cumulant") and isinstance(self.sensor.measurement, SpinReadout):
            rough = Objective(final.design, partial(self._approximately, final))
        precision = 1e-3 if many else 2e-5
        axes = Axes(resolution, self.free, bounds)
        return Search(final, rough, axes, replace(timing, span=bounds.get("time")), precision)

    def starts(self, search: Search) -> list[Point]:
        """Where the scans begin. The time is only a guess of the scale, at which N kappa is 1."""
        sensor, axes, resolution = self.sensor, search.axes, search.axes.resolution
        time = self.t or resolution.start_of(resolution.octave_reaching(1 / sensor.n, search.timing.longest))
        given = point_of(sensor, time)
        kept = {"time", *self.free, *(STATE_ANGLES if set(STATE_ANGLES) & set(self.free) else ())}
        start = {name: axes.clipped(name, value) for name, value in given.items() if name in kept}
        if "theta" in self.free and ("beta" in self.free or start["theta"] == 0):
            return [axes.moved(start, "theta", axes.clipped("theta", OAT(max(sensor.n, 3)).theta))]
        if "beta" in self.free:
            return [axes.moved(start, "theta", start["theta"])]
        undoing = {
            name: axes.clipped(name, given[angle])
            for name, angle in zip(READOUT_ANGLES, STATE_ANGLES, strict=True)
            if name in self.free and angle in given
        }
        return [start] if start | undoing == start else [start | undoing, start]

    def _approximately(self, final: Objective, sensor: Sensor, t: Array) -> Array:
        """Without the bath phase, or with it where that approximation is refused."""
        try:
            return self.uncertainty(sensor, t, "classical", None)
        except ValueError:
            return final.measure(sensor, t)
