"""Where to look for the least uncertainty, and how far to trust what is found there."""

import math
import warnings
from contextlib import suppress

import numpy as np

from ramseykit.design.search import LEAST_TWIST, Landscape, Point, best_time, polished, scan
from ramseykit.model.geometry import Collective
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, OAT
from ramseykit.support.errors import ConvergenceError, TooLargeError

_SAME = 1e-7  # uncertainties this close count as equal


def global_minimum(final: Landscape, rough: Landscape, start: Point) -> Point | None:
    """Scan the `rough` landscape and polish its best valleys on the `final` one. None if there is no minimum."""
    start = {name: final.clipped(name, value) for name, value in start.items()}
    if "theta" in final.free and ("beta" in final.free or start["theta"] == 0):
        start = final.twisted(start, final.clipped("theta", OAT(max(final.n, 3)).theta))
    elif "beta" in final.free:
        start = final.twisted(start, start["theta"])
    candidates = [start]
    if "spacing" in final.free:
        row = [start | {"spacing": spacing} for spacing in _spacings(*final.bounds["spacing"])]
        candidates = _promising(scan(rough, row, "spacing") or scan(final, row, "spacing"))
    if "theta" in final.free:
        # The bath's own twist tells the two senses apart, though the rough scan cannot.
        rows = [_twists(final, point, sign) for point in candidates for sign in (1, -1)]
        candidates = _promising([dip for row in rows for dip in scan(rough, row, "theta")[:1]]) or candidates
    least, best = math.inf, None
    for candidate in candidates:
        try:
            value, point = best_time(final, candidate)
            if value < math.inf:
                value, point = polished(final, point)
        except (ConvergenceError, TooLargeError):
            if best is None:  # the most promising valley cannot be skipped
                raise
            continue
        if value < least - _SAME:
            least, best = value, point
        if best is None:  # the most promising valley falls for ever, so the others are beside the point
            break
    return best if best and final.uncertainty(best) < math.inf else None


def _promising(valleys: list[tuple[float, Point]]) -> list[Point]:
    """The lowest few, unless they are too far above the best for the bath phase to change the order."""
    ranked = sorted(valleys, key=lambda valley: round(valley[0], 6))
    return [point for value, point in ranked[:3] if value < ranked[0][0] + 0.3]


def end_of_growth(sensor: Sensor) -> float:
    """When one qubit's decay levels off. Later dips are echoes between qubits, and there is no deepest one."""
    scales = sensor.bath.time_scales or (1.0,)
    times = 2.0 ** np.arange(math.log2(min(scales)) - 8, math.log2(max(scales)) + 40)
    try:
        alone = Sensor(CSS(1), sensor.bath, sensor.geometry and Collective())
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            decay = np.maximum.accumulate(alone.coefficients(times).kappa[:, 0, 0])
    except ValueError:  # this bath cannot act on one qubit, or at such times
        return math.inf
    growing = decay[2:] > 1.4 * decay[:-2]
    return math.inf if growing[-1] else float(times[2:][growing].max(initial=0))


def spacing_limits(sensor: Sensor) -> tuple[float, float]:
    """The range of spacings that is searched by default."""
    # Noise with no time of its own sets a scale by how soon it acts.
    scales = sensor.bath.time_scales or (1 / (sensor.coefficients(1.0).kappa_values.flat[0] or 1.0),)
    return 1e-3 * float(min(scales)), 1e3 * float(max(scales))


def _spacings(low: float, high: float) -> list[float]:
    """Close steps where a valley can lie, and long strides towards the two plateaus."""
    inner = (20 * low, high / 80) if high / low > 1e5 else (low, high)
    dense = np.geomspace(*inner, min(120, max(12, int(math.log(inner[1] / inner[0]) / 0.2))))
    return sorted({low, min(5 * low, high), *dense.tolist(), max(high / 20, low), high})


def _twists(landscape: Landscape, point: Point, sign: int) -> list[Point]:
    n = landscape.n
    sizes = [abs(point["theta"]), *np.geomspace(LEAST_TWIST / n, min(3.0, 4 / math.sqrt(n)), 24).tolist()]
    twists = {landscape.clipped("theta", sign * size) for size in sizes}
    return [landscape.twisted(point, theta) for theta in sorted(twists) if sign * theta > 0]


def bounds_reached(final: Landscape, rough: Landscape, best: Point, name: str) -> list[float]:
    """The bounds of `name` at which the uncertainty is no worse than at the optimum, nearest first."""
    reached = []
    for bound in sorted(final.bounds.get(name, ()), key=lambda x: abs(x - best[name])):
        with suppress(ConvergenceError, TooLargeError):
            moved = best | {name: bound}
            if rough(moved) <= rough(best) + 0.1 and final(moved) <= final(best) + _SAME:
                reached.append(bound)
    return reached


def time_remarks(
    final: Landscape, rough: Landscape, best: Point, longest: float, look_later: bool
) -> list[str]:
    """What a user should know of the best time, given the `longest` shot that the budget allows."""
    if best["time"] > longest * (1 + 1e-3):
        return ["one shot takes longer than total_time allows, so the uncertainty is only a scale"]
    if final.scan_time or not look_later:
        return []
    for time in np.geomspace(best["time"], longest, 6)[1:].tolist():
        later = best | {"time": time}
        with suppress(ConvergenceError, TooLargeError):
            if all(land(later) < land(best) - 1e-3 for land in (rough, final)):
                return [
                    f"this is the first minimum in time, and t = {time:.3g} does better; bounds widen the search"
                ]
    return []
