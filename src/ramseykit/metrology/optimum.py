"""The sensor design with the least uncertainty."""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from ramseykit.metrology.estimators import named_estimator, require_signal
from ramseykit.metrology.precision import uncertainty
from ramseykit.metrology.search import LEAST_TWIST, Landscape, Point, best_time, polished, scan, spacing_range
from ramseykit.metrology.signal import METHODS, noiseless_signal
from ramseykit.model.coefficients import Layout
from ramseykit.model.geometry import Collective, Lattice
from ramseykit.model.parameters import with_parameters
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import CSS, OAT
from ramseykit.support.errors import ConvergenceError, TooLargeError
from ramseykit.support.inputs import one_of, real_array, real_number
from ramseykit.support.summary import aligned_summary

PARAMETERS = ("time", "spacing", "theta", "beta")
_SLACK = 0.05
_SEARCH_RTOL, _RANGE_RTOL = 1e-6, 1e-3
_SAME = 1e-7  # uncertainties this close count as equal


@dataclass(frozen=True)
class Optimum:
    """The best design found.

    Attributes:
        uncertainty: Its standard deviation of the estimate, at the best phase.
        time: The time of one shot.
        sensor: The sensor, with its best spacing and angles.
        spacing_range: The spacings at which, with all else fixed, the uncertainty stays within 5%.
            None unless the spacing was optimised.
        at_bound: The parameters that ended on a bound, because there is no minimum short of it.
        notes: What else to know before relying on it.
    """

    uncertainty: float
    time: float
    sensor: Sensor
    spacing_range: tuple[float, float] | None = None
    at_bound: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def parameters(self) -> dict[str, float]:
        """Time, and whichever of spacing, theta and beta the sensor has."""
        return _point_of(self.sensor, self.time)

    def __repr__(self) -> str:
        rows: dict[str, object] = {"uncertainty": self.uncertainty, **self.parameters}
        if self.spacing_range:
            rows["spacing within 5%"] = "{:.4g} to {:.4g}".format(*self.spacing_range)
        summary = aligned_summary(f"Optimum for {self.sensor.n:,} qubits", rows)
        return "\n".join([summary, *(f"Note: {note}" for note in self.notes)])


def optimize(
    sensor: Sensor,
    over: Sequence[str] | None = None,
    estimator: str = "ratio",
    total_time: float = 1.0,
    *,
    t: float | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    method: str = "exact",
    rtol: float | None = None,
) -> Optimum:
    """Minimise `uncertainty` at the best phase.

    Spacing and theta are scanned over their whole range, so the starting values do not matter. Time goes
    to its first minimum, where a run still holds many shots. If there is none, as without noise, it
    goes to the whole budget. An optimum on a bound comes with a warning.

    Args:
        sensor: The starting point. What is not in `over` stays as it is.
        over: Any of "time", "spacing", "theta" and "beta". By default time, and spacing on a lattice.
        estimator: "standard", "ratio" or "ratio-atan2".
        total_time: The whole budget.
        t: The fixed time, if time is not in `over`.
        bounds: (least, greatest) for any parameter in `over`. Bounded time goes to its global minimum.
        method: "exact", or a rung of the ladder.
        rtol: For the exact moments, as in `exact.moments`. The search itself uses 1e-6 by default.

    Examples:
        >>> import ramseykit as rk
        >>> rk.optimize(rk.Sensor(rk.GHZ(100), rk.OhmicBath(), rk.Lattice(2.0)), total_time=2).uncertainty
        0.02368846...
    """
    require_sensor(sensor)
    free, budget = _checked_free(sensor, over, t), real_number("total_time", total_time, above=0)
    limits = _checked_bounds(bounds or {}, free)
    one_of("method", method, METHODS)
    if estimator == "naive":
        raise ValueError("estimator must not be 'naive' here: its error is a bias, which its spread hides")
    if "theta" not in free:
        require_signal(noiseless_signal(sensor.state))
    longest = budget / len(named_estimator(estimator).axes(noiseless_signal(CSS(1))))
    if isinstance(sensor.state, CSS) and {"theta", "beta"} & set(free):
        sensor = with_parameters(sensor, theta=0.0)

    horizon = math.inf if "time" in limits or method in METHODS[3:] else _end_of_growth(sensor)

    def landscape_on(rung: str, tolerance: float | None = None) -> Landscape:
        @cache
        def value(items: tuple[tuple[str, float], ...]) -> float:
            time, design = _design(sensor, dict(items))
            return float(uncertainty(design, time, None, estimator, budget, method=rung, rtol=tolerance))

        ranges = {"spacing": _spacing_limits(sensor)} if "spacing" in free else {}
        return Landscape(
            lambda p: value(tuple(sorted(p.items()))),
            sensor.n,
            free,
            ranges | limits,
            "time" in limits,
            horizon,
        )

    final = landscape_on(method, rtol or _SEARCH_RTOL)
    rough = landscape_on("classical") if method in METHODS[:2] and not sensor.state.is_ghz else final
    shortest = min(sensor.bath.time_scales, default=1.0)
    start = _point_of(sensor, 1e-3 * shortest / sensor.n if t is None else real_number("t", t, above=0))
    # Long times need the N^4 engine, which is not worth its cost for a remark.
    quick = final is rough or sensor.n <= 100 or sensor.coefficients(0.0).layout is Layout.UNIFORM
    notes, at_bound = [], []
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # only the result's own matter
        best = _search(final, rough, start)
        if best is None and "time" in free and "time" not in limits:
            final, rough = final.holding("time"), rough.holding("time")
            best = _search(final, rough, start | {"time": longest})
            at_bound.append("time")
            notes.append(
                "no optimum exists in time: the noise is absent or stops growing, so longer is always "
                "better; the time shown is the bound set by total_time"
            )
        if best is None:
            raise ValueError("no optimum exists: the uncertainty is infinite wherever the search looked")
        for name in final.free:
            for bound in _bounds_reached(final, rough, best, name)[:1]:
                best = best | {name: bound}
                at_bound.append(name)
                notes.append(f"the optimum lies on the bound {name} = {bound:g}, with no minimum short of it")
        window = spacing_range(landscape_on(method, _RANGE_RTOL), best, _SLACK) if "spacing" in free else None
        remarks = _time_remarks(final, rough, best, longest, quick) if "time" in final.free else []
    for note in notes:
        warnings.warn(note, stacklevel=2)
    time, design = _design(sensor, best)
    least = uncertainty(design, time, None, estimator, budget, method=method, rtol=rtol)
    return Optimum(least, time, design, window, tuple(at_bound), (*notes, *remarks))


def _search(final: Landscape, rough: Landscape, start: Point) -> Point | None:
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
    results: list[tuple[float, Point]] = []
    for candidate in candidates:
        try:
            value, point = best_time(final, candidate)
            results.append(polished(final, point) if value < math.inf else (value, point))
            if (
                results[0][0] == math.inf
            ):  # the best valley falls for ever, so the others are beside the point
                return None
        except (ConvergenceError, TooLargeError):
            if not results:  # the most promising valley cannot be skipped
                raise
    least = min((value for value, _ in results), default=math.inf)
    value, best = next((result for result in results if result[0] <= least + _SAME), (math.inf, start))
    return best if value < math.inf and final.uncertainty(best) < math.inf else None


def _promising(valleys: list[tuple[float, Point]]) -> list[Point]:
    """The lowest few, unless they are too far above the best for the bath phase to change the order."""
    ranked = sorted(valleys, key=lambda valley: round(valley[0], 6))
    return [point for value, point in ranked[:3] if value < ranked[0][0] + 0.3]


def _end_of_growth(sensor: Sensor) -> float:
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


def _spacing_limits(sensor: Sensor) -> tuple[float, float]:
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


def _bounds_reached(final: Landscape, rough: Landscape, best: Point, name: str) -> list[float]:
    """The bounds of `name` at which the uncertainty is no worse than at the optimum, nearest first."""
    reached = []
    for bound in sorted(final.bounds.get(name, ()), key=lambda x: abs(x - best[name])):
        with suppress(ConvergenceError, TooLargeError):
            moved = best | {name: bound}
            if rough(moved) <= rough(best) + 0.1 and final(moved) <= final(best) + _SAME:
                reached.append(bound)
    return reached


def _time_remarks(
    final: Landscape, rough: Landscape, best: Point, longest: float, look_later: bool
) -> list[str]:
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


def _point_of(sensor: Sensor, time: float) -> Point:
    point = {"time": time}
    if isinstance(sensor.geometry, Lattice):
        point["spacing"] = sensor.geometry.spacing
    if isinstance(sensor.state, OAT):
        point |= {"theta": sensor.state.theta, "beta": sensor.state.beta}
    return point


def _design(sensor: Sensor, point: Point) -> tuple[float, Sensor]:
    return point["time"], with_parameters(sensor, **{k: v for k, v in point.items() if k != "time"})


def _checked_free(sensor: Sensor, over: Sequence[str] | None, t: float | None) -> tuple[str, ...]:
    on_lattice = isinstance(sensor.geometry, Lattice)
    if over is None:
        over = PARAMETERS[t is not None : 1 + on_lattice]
    names = {one_of("each of over", name, PARAMETERS) for name in ([over] if isinstance(over, str) else over)}
    if not names:
        raise ValueError(f"over must name at least one of {', '.join(PARAMETERS)}, got none")
    if "spacing" in names and not on_lattice:
        raise ValueError(f"over may hold 'spacing' only on rk.Lattice, got the geometry {sensor.geometry!r}")
    if names & {"theta", "beta"} and not isinstance(sensor.state, OAT | CSS):
        raise ValueError(f"over may hold 'theta' or 'beta' only for rk.OAT or rk.CSS, got {sensor.state!r}")
    if ("time" in names) == (t is not None):
        raise ValueError(f"t must be given exactly when 'time' is not in over, got t={t!r} and over={over!r}")
    return tuple(name for name in PARAMETERS if name in names)


def _checked_bounds(
    bounds: Mapping[str, tuple[float, float]], free: tuple[str, ...]
) -> dict[str, tuple[float, float]]:
    checked = {}
    for name, given in bounds.items():
        one_of("each key of bounds", name, free)
        label = f"bounds[{name!r}]"
        pair = real_array(label, given, above=0 if name in PARAMETERS[:2] else None)
        if pair.shape != (2,) or pair[0] >= pair[1]:
            raise ValueError(f"{label} must be (least, greatest), got {given!r}")
        checked[name] = (float(pair[0]), float(pair[1]))
    return checked
