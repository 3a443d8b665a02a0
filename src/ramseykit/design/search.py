"""Finding the least uncertainty: coarse scans for the right valley, then a local polish.

A point is a mapping from "time", "spacing", "theta" and "beta" to values. Everything is searched in
logarithms, or in units of its own natural width, so that the result does not depend on the units.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar

from ramseykit.model.states import OAT
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.progress import with_progress

Point: TypeAlias = dict[str, float]
_STEP = 0.3  # in a logarithm; the minimum in time can be followed closely by a maximum
LEAST_TWIST = 0.01  # of N theta
_LONGEST_WALK = 45.0
_UNUSABLE = 1e3  # stands for the logarithm of an infinite uncertainty


@dataclass(frozen=True)
class Landscape:
    """The logarithm of the uncertainty, over the free parameters within their bounds."""

    uncertainty: Callable[[Point], float]
    n: int
    free: tuple[str, ...]
    bounds: dict[str, tuple[float, float]]
    horizon: float  # the time past which no first minimum is sought

    @property
    def scan_time(self) -> bool:
        """Whether time has bounds of its own, within which the global minimum is wanted."""
        return "time" in self.bounds

    def __call__(self, point: Point) -> float:
        return min(math.log(self.uncertainty(point) or math.ulp(0)), _UNUSABLE)

    def holding(self, name: str) -> "Landscape":
        """The same landscape with one parameter no longer free."""
        return replace(self, free=tuple(other for other in self.free if other != name))

    def clipped(self, name: str, value: float) -> float:
        """`value`, moved within the bounds of that parameter."""
        return float(np.clip(value, *self.bounds.get(name, (-math.inf, math.inf))))

    def twisted(self, point: Point, theta: float) -> Point:
        """The point with a new twist. A free beta follows it, since only a narrow range suits each twist."""
        follows = {"beta": self.clipped("beta", OAT(self.n, theta).beta)} if "beta" in self.free else {}
        return point | {"theta": theta} | follows


def best_time(landscape: Landscape, point: Point) -> tuple[float, Point]:
    """A rough minimum over time, if time is free. The value is infinite where there is no minimum."""
    if "time" not in landscape.free:
        return landscape(point), point

    def at(log_time: float) -> float:
        return landscape(point | {"time": landscape.clipped("time", math.exp(log_time))})

    if landscape.scan_time:
        low, high = np.log(landscape.bounds["time"])
        grid = np.linspace(low, high, 40 + int(8 * (high - low)))
        values = [at(x) for x in grid]
        return min(values), point | {"time": landscape.clipped("time", math.exp(grid[np.argmin(values)]))}

    # Walk back until the uncertainty falls like shot noise, then forwards to the first rise.
    x, stride = math.log(point["time"]), _STEP
    before, here = at(x - _STEP), at(x)
    while before - here < _STEP / 4:
        x, stride = x - stride, 2 * stride
        if stride > 4 * _LONGEST_WALK:
            return math.inf, point
        before, here = at(x - _STEP), at(x)
    start = x
    while x - start < _LONGEST_WALK and math.exp(x) < landscape.horizon:
        if (after := at(x + _STEP)) > here:
            if after < _UNUSABLE:
                shift = (before - after) / (2 * (before - 2 * here + after))
                return here - (before - after) * shift / 4, point | {"time": math.exp(x + shift * _STEP)}
            return here, point | {"time": math.exp(x)}
        x, before, here = x + _STEP, here, after
        if before - here > 0.499 * _STEP:  # noise is not felt yet, or no longer grows
            leap = 2.0
            if (further := at(x + leap)) < here - 0.45 * leap:
                x, before, here = x + leap, further + _STEP / 2, further
    return math.inf, point


def scan(landscape: Landscape, points: Iterable[Point], label: str) -> list[tuple[float, Point]]:
    """The local minima along a row of points, each at its best time, from the lowest up."""
    found: list[tuple[float, Point]] = []
    for point in with_progress(list(points), label):
        known = [earlier["time"] for value, earlier in found if value < math.inf]
        found.append(best_time(landscape, point | {"time": known[-1]} if known else point))
    values = np.array([math.inf, *(value for value, _ in found), math.inf])
    dips = (values[1:-1] <= values[:-2]) & (values[1:-1] < values[2:]) & (values[1:-1] < _UNUSABLE)
    return sorted((entry for entry, dip in zip(found, dips, strict=True) if dip), key=lambda entry: entry[0])


def polished(landscape: Landscape, start: Point) -> tuple[float, Point]:
    """The nearest local minimum. It is sought in a box, which follows it if it lies outside."""
    if not landscape.free:
        return landscape(start), start
    for _ in range(12):
        value, best, at_wall = _minimum_in_box(landscape, start)
        if "time" in landscape.free and best["time"] > landscape.horizon:
            return math.inf, best
        # A twist that heads for zero never gets there in its logarithm; the other sense takes over.
        untwisting = "theta" in at_wall and abs(best["theta"]) < min(
            abs(start["theta"]), LEAST_TWIST / landscape.n
        )
        if not at_wall or untwisting:
            return value, best
        start = best
    return (math.inf if "time" in at_wall and not landscape.scan_time else value), best


def _minimum_in_box(landscape: Landscape, start: Point) -> tuple[float, Point, list[str]]:
    names, n = landscape.free, landscape.n
    width = min(0.5, 4 / (1 + n * abs(start.get("theta", 0.0))) ** 2)  # of the valley in beta

    def point_at(steps: Array) -> Point:
        point, moves = dict(start), dict(zip(names, map(float, steps), strict=True))
        for name in moves.keys() - {"beta"}:
            point[name] = landscape.clipped(name, start[name] * math.exp(moves[name]))
        if "beta" in moves:
            drift = OAT(n, point["theta"]).beta - OAT(n, start["theta"]).beta
            point["beta"] = landscape.clipped("beta", start["beta"] + drift + width * moves["beta"])
        return point

    walls = np.array([(-1, 1) if name != "beta" else (-1.6 / width, 1.6 / width) for name in names]) * 0.5
    box = walls.copy()
    for limits, name in zip(box, names, strict=True):
        if name != "beta" and name in landscape.bounds and start[name]:
            factors = np.maximum(np.sort(np.divide(landscape.bounds[name], start[name])), 0.1)
            limits[:] = np.clip(limits, *np.log(factors))
    if len(names) == 1 and names != ("beta",):
        found = minimize_scalar(
            lambda x: landscape(point_at(np.array([x]))), bounds=box[0], options={"xatol": 1e-7}
        )
        steps = np.array([found.x])
    else:
        options = {"initial_tr_radius": 0.05, "final_tr_radius": 1e-5}
        origin = np.zeros(len(names))
        found = minimize(
            lambda x: landscape(point_at(x)), origin, method="COBYQA", bounds=box, options=options
        )
        steps = found.x
    at_wall = [name for name, x, wall in zip(names, steps, walls, strict=True) if abs(x) > wall[1] - 1e-3]
    gained = landscape(start) - found.fun > 1e-9  # on a plateau the wall means nothing
    return float(found.fun), point_at(steps), at_wall if gained else []


def spacing_range(landscape: Landscape, best: Point, excess: float) -> tuple[float, float]:
    """How far the spacing alone can move before the uncertainty grows by the fraction `excess`."""
    level = landscape(best) + math.log1p(excess)

    def above(shift: float) -> float:
        try:
            return landscape(best | {"spacing": best["spacing"] * math.exp(shift)}) - level
        except ConvergenceError:
            return 1.0  # the range ends where it can no longer be vouched for

    ends = []
    for sign in (-1, 1):
        inner, outer = 0.0, 0.05 * sign
        while abs(outer) < 25 and above(outer) < 0:
            inner, outer = outer, outer + sign * max(0.1, abs(outer) / 3)
        ends.append(brentq(above, inner, outer, xtol=1e-3) if abs(outer) < 25 else sign * math.inf)
    return best["spacing"] * math.exp(ends[0]), best["spacing"] * math.exp(ends[1])
