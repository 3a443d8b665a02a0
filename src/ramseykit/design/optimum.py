"""The sensor design with the least uncertainty."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ramseykit.design.ends import EndGrader
from ramseykit.design.problem import Problem
from ramseykit.design.result import Optimum
from ramseykit.design.search import Search
from ramseykit.design.surroundings import better_later_time, bound_reached, spacing_range
from ramseykit.design.timing import Found
from ramseykit.design.variables import STATE_ANGLES, Point, checked_bounds, free_parameters, sensor_at
from ramseykit.metrology.fringe import METHODS
from ramseykit.metrology.precision import require_sensitivity
from ramseykit.model.coefficients import Layout
from ramseykit.model.parameters import with_parameters
from ramseykit.model.readouts import Parity
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import CSS
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.inputs import one_of, real_number

_SLACK, _RANGE_RTOL = 0.05, 1e-3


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
    dead_time: float = 0.0,
    consecutive: bool = False,
) -> Optimum:
    """Minimise `uncertainty` at the best phase, through the sensor's own readout.

    Each parameter is scanned over its whole range, in steps set by the frequencies of the bath and the
    signal, and the lowest minima are refined. Time goes to its first minimum, where a run still holds many
    shots, or to the whole budget if there is none. With bounds on time, or a tone in the signal, it goes to
    the lowest minimum. A warning tells of an optimum on a bound, and of a range that was not resolved.

    Args:
        sensor: The starting point. What is not in `over` stays as it is.
        over: Any of "time", "spacing", "theta", "beta", "readout_theta", "readout_beta" and "ends". By default
            time, and spacing on a lattice or a grid. "theta" and "beta" are the state's angles; an `Untwist`
            with the same angles keeps undoing them, unless its own are named too. "ends" are the outer gaps of a
            GHZ lattice: as many as it has, or else up to 40.
        estimator: "standard", "ratio" or "ratio-atan2".
        total_time: The whole budget.
        t: The fixed time, if time is not in `over`.
        bounds: (least, greatest) for any parameter in `over`.
        method: "exact", or an approximation, as in `uncertainty`.
        rtol: For the exact moments, as in `exact.moments`. The search itself uses 1e-6 by default.
        dead_time: The time lost between shots. The budget holds total_time / (t + dead_time) of them.
        consecutive: Whether the noise carries on from shot to shot, as in `uncertainty`. By default shots
            are independent, which is wrong for noise that outlasts one.

    Examples:
        >>> import ramseykit as rk
        >>> rk.optimize(rk.Sensor(rk.GHZ(100), rk.OhmicBath(), rk.Lattice(2.0)), total_time=2).uncertainty
        0.02368846...
    """
    require_sensor(sensor)
    free = free_parameters(sensor, over, t)
    limits = checked_bounds(bounds or {}, free)
    if estimator == "naive":
        raise ValueError("estimator must not be 'naive' here: its error is a bias, which its spread hides")
    grader = EndGrader(sensor, limits.pop("ends", None)) if "ends" in free else None
    if grader and consecutive:
        raise ValueError("over must not hold 'ends' with consecutive=True: the ends are graded for one shot")
    if isinstance(sensor.state, CSS) and set(STATE_ANGLES) & set(free):
        sensor = with_parameters(sensor, theta=0.0)
    problem = Problem(
        with_parameters(sensor, ends=()) if grader else sensor,
        tuple(name for name in free if name != "ends"),
        limits,
        None if t is None else real_number("t", t, above=0),
        estimator,
        real_number("total_time", total_time, above=0),
        real_number("dead_time", dead_time, at_least=0),
        bool(one_of("consecutive", consecutive, (False, True))),
        one_of("method", method, METHODS),
        None if rtol is None else real_number("rtol", rtol, above=0),
    )
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # only the result's own matter
        best, cautions = _solved(problem, grader)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    least = float(problem.uncertainty(best.sensor, best.time, method, rtol))
    shots = "consecutive" if consecutive else "independent"
    shots += f", with the dead time {problem.dead_time:g}" if problem.dead_time else ""
    return replace(best, uncertainty=least, estimator=estimator, shots=shots)


def _solved(problem: Problem, grader: EndGrader | None) -> tuple[Optimum, list[str]]:
    """The optimum as the search saw it, and those of its notes that deserve a warning."""
    _require_signal(problem)
    search = problem.search()
    starts, at_bound, cautions = problem.starts(search), [], []
    _require_size(problem, search.final.design(starts[0]), search.timing.earliest)
    search, found = _best(search, starts, grader)
    if found is None and "time" in problem.free and search.timing.span is None:
        _raise_any_refusal(search)
        if problem.longest <= 0:
            raise ValueError(
                f"total_time must leave room for a shot after dead_time={problem.dead_time:g}, since the "
                f"uncertainty has no minimum in time; got {problem.total_time:g}"
            )
        starts = [start | {"time": problem.longest} for start in starts]
        search, found = _best(problem.search().holding_time(), starts, grader)
        at_bound.append("time")
        cautions.append(
            "no optimum exists in time within the budget: the uncertainty is still falling at the longest shot "
            "that total_time allows, which is the time shown"
        )
    if found is None:
        _raise_any_refusal(search)
        raise ValueError(
            "no optimum exists: the uncertainty is infinite wherever the search looked; "
            "check that the readout sees the signal, which it does not if the qubits' weights cancel"
        )
    best = found.point
    for name in search.axes.free:
        if (bound := bound_reached(search, best, name)) is not None:
            best = best | {name: bound}
            at_bound.append(name)
            cautions.append(f"the optimum lies on the bound {name} = {bound:g}, with no minimum short of it")
    design, window = search.final.design(best), None
    if grader and grader.is_at_limit(design):
        at_bound.append("ends")
        cautions.append("one of the ends lies on its bound, with no minimum short of it")
    if grader and not grader.is_resolved:
        cautions.append(
            "kappa changes too sharply with distance to resolve the ends, so better ones may exist"
        )
    cautions += _unresolved(search)
    if "spacing" in problem.free:
        window = spacing_range(problem.objective(partial(sensor_at, design), _RANGE_RTOL), best, _SLACK)
    notes = (*cautions, *_time_remarks(problem, search, best))
    return Optimum(np.exp(found.value), best["time"], design, window, tuple(at_bound), notes), cautions


def _best(search: Search, starts: list[Point], grader: EndGrader | None) -> tuple[Search, Found | None]:
    """The best point, and the search that it is best for. Ends are graded from the best even lattice."""
    found = search.best(starts)
    if grader is None or found is None:
        return search, found
    even = search.final
    graded = replace(even, design=lambda point: grader.graded(even.design(point), point["time"]))
    search = replace(search, final=graded, rough=even)
    return search, search.settled(Found(found.value, found.point))


def _require_size(problem: Problem, sensor: Sensor, earliest: float) -> None:
    """Refuse before the scans a sensor that is too large even at the time when it is easiest."""
    with suppress(ConvergenceError):
        replace(problem, consecutive=False).uncertainty(sensor, earliest, problem.method, _RANGE_RTOL)


def _require_signal(problem: Problem) -> None:
    if not any(name.endswith(STATE_ANGLES) for name in problem.free):
        require_sensitivity(problem.sensor)
    if problem.t is not None and not problem.sensor.gains(problem.t).any():
        raise ValueError(
            f"t must be a time at which the signal has a gain, got {problem.t:g}, where it has none"
        )


def _raise_any_refusal(search: Search) -> None:
    """A search that was refused somewhere cannot claim that there is no minimum."""
    if search.final.refusals:
        raise search.final.refusals[0]


def _unresolved(search: Search) -> list[str]:
    notes = []
    for name, values in [("time", search.timing.unresolved), ("spacing", search.axes.unresolved)]:
        if values:
            notes.append(
                f"the scan could not resolve {name} beyond {min(values):.3g}, so a better optimum may lie "
                f"there; narrower bounds on {name} let it look more closely"
            )
    if refusals := search.final.refusals or search.rough.refusals:
        notes.append(f"part of the range could not be computed and was left out: {refusals[0]}")
    return notes


def _time_remarks(problem: Problem, search: Search, best: Point) -> list[str]:
    if "time" not in search.axes.free:
        return []
    if best["time"] > problem.longest * (1 + 1e-3):
        return ["one shot takes longer than total_time allows, so the uncertainty is only a scale"]
    sensor = problem.sensor
    # Long times on a large lattice need the slow engines, which are not worth their cost for a remark.
    quick = sensor.n <= 100 or isinstance(sensor.measurement, Parity)
    if search.timing.span is not None or not (quick or sensor.coefficients(0.0).layout is Layout.UNIFORM):
        return []
    if (time := better_later_time(search, best)) is None:
        return []
    return [f"this is the first minimum in time, and t = {time:.3g} does better; bounds widen the search"]
