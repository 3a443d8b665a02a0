"""What lies around an optimum: its bounds, its tolerance to the spacing, and later times."""

import math

import numpy as np
from scipy.optimize import brentq

from ramseykit.design.objective import SAME, Objective
from ramseykit.design.search import Search
from ramseykit.design.variables import Point

_FARTHEST = 25.0  # in the logarithm of the spacing; a range that gets here has no end
_LATER_TIMES = 12


def bound_reached(search: Search, best: Point, name: str) -> float | None:
    """The nearest bound of `name` at which the uncertainty is no worse than at the optimum."""
    rough, final = search.rough, search.final
    for bound in sorted(search.axes.bounds.get(name, ()), key=lambda x: abs(x - best[name])):
        moved = best | {name: bound}
        if rough(moved) <= rough(best) + 0.1 and final(moved) <= final(best) + SAME:
            return bound
    return None


def spacing_range(objective: Objective, best: Point, excess: float) -> tuple[float, float]:
    """How far the spacing alone can move before the uncertainty grows by the fraction `excess`."""
    level = objective(best) + math.log1p(excess)

    def above(shift: float) -> float:
        # A refused value is infinite, so the range ends where it can no longer be vouched for.
        return min(objective(best | {"spacing": best["spacing"] * math.exp(shift)}) - level, 1.0)

    ends = []
    for sign in (-1, 1):
        inner, outer = 0.0, 0.05 * sign
        while abs(outer) < _FARTHEST and above(outer) < 0:
            inner, outer = outer, outer + sign * max(0.1, abs(outer) / 2)
        ends.append(brentq(above, inner, outer, xtol=1e-3) if abs(outer) < _FARTHEST else sign * math.inf)
    return best["spacing"] * math.exp(ends[0]), best["spacing"] * math.exp(ends[1])


def better_later_time(search: Search, best: Point) -> float | None:
    """A later time within the budget that does better, if one is seen among a few."""
    times = np.geomspace(best["time"], search.timing.longest, _LATER_TIMES + 1)[1:]
    sensor = search.final.design(best)
    level = search.final(best) - 1e-3
    for time in times[search.rough.curve(sensor, times) < level][:2]:
        if search.final.curve(sensor, np.array([time]))[0] < level:
            return float(time)
    return None
