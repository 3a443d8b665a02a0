"""From a point of a scan to the nearest minimum, over all free parameters at once."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ramseykit.design.axes import Axes
from ramseykit.design.objective import Objective
from ramseykit.design.timing import Found
from ramseykit.design.variables import Point
from ramseykit.model.states import OAT
from ramseykit.support.arrays import Array

_WIDEST = 0.5  # of the box, in each coordinate; any wider, and it could step over a maximum in time
_MOST_BOXES = 24
_UNUSABLE = 1e3  # stands for the logarithm of an infinite uncertainty


def refined(
    objective: Objective, axes: Axes, start: Found, precision: float, too_late: Callable[[float], bool]
) -> Found:
    """The nearest local minimum. It is sought in a box, which follows it if it lies outside.

    Args:
        objective: What is minimised.
        axes: The free parameters.
        start: The first box is twice as wide as the cell of the scans around this point.
        precision: Relative to the box. The value is then good to about its square.
        too_late: The value is infinite if the minimum recedes to a time for which this holds.
    """
    point = start.point
    sizes = {name: min(2 * (start.widths.get(name) or _WIDEST), _WIDEST) for name in axes.free}
    if not axes.free:
        return Found(objective(point), point)
    for _ in range(_MOST_BOXES):
        before = objective(point)
        point, at_wall = _minimum_in_box(objective, axes, point, sizes, precision)
        if "time" in axes.free and too_late(point["time"]):
            return Found(math.inf, point)
        if not at_wall or not before - objective(point) > 1e-9:  # on a plateau the wall means nothing
            break
        sizes |= {name: min(4 * sizes[name], _WIDEST) for name in at_wall}
    return Found(objective(point), point, start.widths)


def _minimum_in_box(
    objective: Objective, axes: Axes, start: Point, sizes: dict[str, float], precision: float
) -> tuple[Point, list[str]]:
    names, n = axes.free, axes.resolution.sensor.n
    origin = {name: axes.coordinate(name, start[name]) for name in names}
    # The rotations that suit a twist span about 4 / (N theta)^2, so that is their unit.
    narrow = min(_WIDEST, 2 / (1 + n * abs(start.get("theta", 0.0))) ** 2)
    units = {name: narrow if name == "beta" else sizes[name] for name in names}

    def point_at(steps: Array) -> Point:
        point = dict(start)
        shifts: dict[str, float] = {}
        for name, step in zip(names, steps.tolist(), strict=True):
            shifts[name] = units[name] * step + shifts.get(name.removeprefix("readout_"), 0.0)
            if name == "beta" and point["theta"] * start["theta"] > 0:
                shifts[name] += OAT(n, point["theta"]).beta - OAT(n, start["theta"]).beta
            point[name] = axes.value(name, origin[name] + shifts[name]) if shifts[name] else start[name]
        return point

    def at(steps: Array) -> float:
        return min(objective(point_at(np.atleast_1d(steps))), _UNUSABLE)

    walls = np.array([(_WIDEST if name == "beta" else sizes[name]) / units[name] for name in names])
    box = np.outer(walls, [-1.0, 1.0])
    for limits, name in zip(box, names, strict=True):
        if name in ("time", "spacing", "theta") and name in axes.bounds:
            ends = [
                (axes.coordinate(name, bound) - origin[name]) / units[name] for bound in axes.bounds[name]
            ]
            limits[:] = np.clip(limits, ends[0], ends[1])
    if len(names) == 1 and names != ("beta",):
        steps = np.array([minimize_scalar(at, bounds=box[0], options={"xatol": precision / 100}).x])
    else:
        options = {"initial_tr_radius": 0.1, "final_tr_radius": precision}
        steps = minimize(at, np.zeros(len(names)), method="COBYQA", bounds=box, options=options).x
    if at(steps) > at(np.zeros(len(names))):
        return start, []
    at_wall = [name for name, x, wall in zip(names, steps, walls, strict=True) if abs(x) > 0.99 * wall]
    return point_at(steps), at_wall
