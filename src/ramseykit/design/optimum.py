"""The sensor design with the least uncertainty."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ramseykit.design.search import Landscape, Point, spacing_range
from ramseykit.design.valleys import (
    bounds_reached,
    end_of_growth,
    global_minimum,
    spacing_limits,
    time_remarks,
)
from ramseykit.metrology.fringe import METHODS
from ramseykit.metrology.precision import observables_measured, require_sensitivity, uncertainty
from ramseykit.model.coefficients import Layout
from ramseykit.model.geometry import Lattice
from ramseykit.model.parameters import with_parameters
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import CSS, OAT
from ramseykit.support.inputs import one_of, real_array, real_number
from ramseykit.support.summary import aligned_summary

PARAMETERS = ("time", "spacing", "theta", "beta")
_SLACK = 0.05
_SEARCH_RTOL, _RANGE_RTOL = 1e-6, 1e-3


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
        require_sensitivity(sensor)
    longest = budget / observables_measured(sensor, estimator)
    if isinstance(sensor.state, CSS) and {"theta", "beta"} & set(free):
        sensor = with_parameters(sensor, theta=0.0)

    horizon = math.inf if "time" in limits or method in ("short-time", "large-n") else end_of_growth(sensor)

    def landscape_on(rung: str, tolerance: float | None = None) -> Landscape:
        @cache
        def value(items: tuple[tuple[str, float], ...]) -> float:
            time, design = _design(sensor, dict(items))
            return float(uncertainty(design, time, None, estimator, budget, method=rung, rtol=tolerance))

        ranges = {"spacing": spacing_limits(sensor)} if "spacing" in free else {}
        return Landscape(
            lambda p: value(tuple(sorted(p.items()))),
            sensor.n,
            free,
            ranges | limits,
            horizon,
        )

    final = landscape_on(method, rtol or _SEARCH_RTOL)
    rough = (
        landscape_on("classical") if method in ("exact", "cumulant") and not sensor.state.is_ghz else final
    )
    shortest = min(sensor.bath.time_scales, default=1.0)
    start = _point_of(sensor, 1e-3 * shortest / sensor.n if t is None else real_number("t", t, above=0))
    # Long times need the N^4 engine, which is not worth its cost for a remark.
    quick = final is rough or sensor.n <= 100 or sensor.coefficients(0.0).layout is Layout.UNIFORM
    notes, at_bound = [], []
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # only the result's own matter
        best = global_minimum(final, rough, start)
        if best is None and "time" in free and "time" not in limits:
            final, rough = final.holding("time"), rough.holding("time")
            best = global_minimum(final, rough, start | {"time": longest})
            at_bound.append("time")
            notes.append(
                "no optimum exists in time: the noise is absent or stops growing, so longer is always "
                "better; the time shown is the bound set by total_time"
            )
        if best is None:
            raise ValueError("no optimum exists: the uncertainty is infinite wherever the search looked")
        for name in final.free:
            for bound in bounds_reached(final, rough, best, name)[:1]:
                best = best | {name: bound}
                at_bound.append(name)
                notes.append(f"the optimum lies on the bound {name} = {bound:g}, with no minimum short of it")
        window = spacing_range(landscape_on(method, _RANGE_RTOL), best, _SLACK) if "spacing" in free else None
        remarks = time_remarks(final, rough, best, longest, quick) if "time" in final.free else []
    for note in notes:
        warnings.warn(note, stacklevel=2)
    time, design = _design(sensor, best)
    least = uncertainty(design, time, None, estimator, budget, method=method, rtol=rtol)
    return Optimum(least, time, design, window, tuple(at_bound), (*notes, *remarks))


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
