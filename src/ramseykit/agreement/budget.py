"""What each approximation costs in accuracy and gains in speed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ramseykit import analytic
from ramseykit.agreement.assumptions import assumed_for_uncertainty, estimator_for
from ramseykit.metrology import uncertainty
from ramseykit.metrology.fringe import METHODS
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Lattice
from ramseykit.model.readouts import SpinReadout
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import OAT
from ramseykit.support.inputs import real_number
from ramseykit.support.summary import aligned_summary, aligned_table, as_factor, in_seconds
from ramseykit.support.timing import timed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Rung(NamedTuple):
    """One line of an error budget. Its numbers are NaN if it does not apply, and `problem` says why."""

    name: str
    uncertainty: float
    error: float
    seconds: float
    speedup: float
    problem: str = ""


@dataclass(frozen=True)
class ErrorBudget:
    """The outcome of `error_budget`.

    Attributes:
        rungs: The exact result first, then each approximation.
        assumed: The geometry, readout, estimator, phase and total time that were used.
    """

    rungs: tuple[Rung, ...]
    assumed: dict[str, str] = field(default_factory=dict)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each approximation's error against its speed-up."""
        from ramseykit.agreement.plots import plot_budget

        return plot_budget({rung.name: (rung.speedup, rung.error) for rung in self.rungs[1:]}, ax)

    def __repr__(self) -> str:
        rows = [
            [r.name, f"{r.uncertainty:.6g}", f"{r.error:.1e}", in_seconds(r.seconds), as_factor(r.speedup)]
            for r in self.rungs
            if not r.problem
        ]
        skipped = [f"{rung.name} does not apply: {rung.problem}" for rung in self.rungs if rung.problem]
        table = aligned_table(["method", "uncertainty", "error", "time", "speed-up"], rows)
        return "\n".join([aligned_summary("Error budget", self.assumed), table, *skipped])


def error_budget(
    sensor: Sensor, t: float, total_time: float = 1.0, *, estimator: str | None = None
) -> ErrorBudget:
    """The uncertainty at the best phase under each approximation, with its error and time.

    The last two are the paper's quartic (Eq. A22) and its leading terms in N, whose minimum is Eq. 25. Both
    take the paper's squeezing angles, and the second its best spacing too, so their error includes any
    difference from the sensor's own. Each time is the least of three calls.

    Args:
        sensor: Any sensor. An approximation that does not cover it says so, in place of a number.
        t: The time of one shot.
        total_time: The whole budget.
        estimator: By default "ratio", or "standard" for `Untwist`, which has one axis.
    """
    require_sensor(sensor)
    t, total_time = real_number("t", t, above=0), real_number("total_time", total_time, above=0)
    estimator = estimator_for(sensor, estimator)
    formulas: dict[str, Callable[[], float]] = {
        method: partial(uncertainty, sensor, t, None, estimator, total_time, method=method)
        for method in METHODS
    }
    formulas["quartic"] = partial(_from_quartic, sensor, t, total_time, estimator, leading=False)
    formulas["asymptote"] = partial(_from_quartic, sensor, t, total_time, estimator, leading=True)
    rungs: list[Rung] = []
    for name, formula in formulas.items():
        try:
            value, seconds = min((timed(formula) for _ in range(3)), key=lambda run: run[1])
        except ValueError as problem:
            if not rungs:
                raise
            rungs.append(Rung(name, math.nan, math.nan, math.nan, math.nan, str(problem)))
            continue
        wanted, exact_seconds = (rungs[0].uncertainty, rungs[0].seconds) if rungs else (value, seconds)
        error = 0.0 if value == wanted else abs(value / wanted - 1) if 0 < wanted < math.inf else math.inf
        rungs.append(Rung(name, value, error, seconds, exact_seconds / seconds))
    return ErrorBudget(tuple(rungs), assumed_for_uncertainty([sensor], estimator, None, total_time))


def _from_quartic(sensor: Sensor, t: float, total_time: float, estimator: str, leading: bool) -> float:
    bath, lattice = sensor.bath, sensor.geometry
    if not (
        isinstance(sensor.state, OAT)
        and isinstance(bath, OhmicBath)
        and bath == OhmicBath(bath.alpha, bath.s if leading else 3, bath.cutoff)
        and isinstance(lattice, Lattice)
        and (lattice.is_even, lattice.dimension, lattice.correlation) == (True, 1, None)
    ):
        raise ValueError(
            "it is for an OAT state on an even lattice with no correlation=, in a cold one-dimensional Ohmic bath"
            + " with s = 3" * (not leading)
        )
    departures = {
        "pulses": sensor.is_pulsed,
        "a weighted or oscillating signal": not _is_plain(sensor.signal or Signal()),
        "any readout but the ideal collective spin": sensor.measurement != SpinReadout(),
        "relaxation": sensor.t1 is not None,
        f"the {estimator} estimator": not estimator.startswith("ratio"),
    }
    if found := [words for words, departs in departures.items() if departs]:
        raise ValueError(f"it does not cover {', or '.join(found)}")
    if leading:
        quartic = analytic.oat_leading_quartic(sensor.n, bath.s, bath.alpha)
    else:
        quartic = analytic.oat_quartic(sensor.n, lattice.spacing / lattice.speed * bath.cutoff, bath.alpha)
    return float(bath.cutoff * quartic.uncertainty(t * bath.cutoff, total_time * bath.cutoff))


def _is_plain(signal: Signal) -> bool:
    return not (signal.frequency or signal.phase) and (
        signal.weights is None or bool((signal.weights == 1).all())
    )
