"""What each rung of the ladder costs in accuracy and gains in speed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ramseykit import analytic
from ramseykit.metrology import uncertainty
from ramseykit.metrology.fringe import METHODS
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Lattice
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import OAT
from ramseykit.support.inputs import real_number
from ramseykit.support.summary import aligned_table, as_factor, in_seconds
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
    """

    rungs: tuple[Rung, ...]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each rung's error against its speed-up."""
        from ramseykit.agreement.plots import plot_budget

        return plot_budget(self, ax)

    def __repr__(self) -> str:
        rows = [
            [r.name, f"{r.uncertainty:.6g}", f"{r.error:.1e}", in_seconds(r.seconds), as_factor(r.speedup)]
            for r in self.rungs
            if not r.problem
        ]
        skipped = [f"{rung.name} does not apply: {rung.problem}" for rung in self.rungs if rung.problem]
        return "\n".join(
            [aligned_table(["rung", "uncertainty", "error", "time", "speed-up"], rows), *skipped]
        )


def error_budget(sensor: Sensor, t: float, total_time: float = 1.0) -> ErrorBudget:
    """The ratio estimator's uncertainty at the best phase on every rung, with its error and time.

    The last two rungs are the quartic of Eq. A22 and its leading terms in N, whose minimum is Eq. 25.
    Each time is the least of three calls.
    """
    require_sensor(sensor)
    t, total_time = real_number("t", t, above=0), real_number("total_time", total_time, above=0)
    formulas: dict[str, Callable[[], float]] = {
        method: partial(uncertainty, sensor, t, total_time=total_time, method=method) for method in METHODS
    }
    formulas["quartic"] = partial(_from_quartic, sensor, t, total_time, leading=False)
    formulas["asymptote"] = partial(_from_quartic, sensor, t, total_time, leading=True)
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
        rungs.append(Rung(name, value, abs(value / wanted - 1), seconds, exact_seconds / seconds))
    return ErrorBudget(tuple(rungs))


def _from_quartic(sensor: Sensor, t: float, total_time: float, leading: bool) -> float:
    bath, lattice = sensor.bath, sensor.geometry
    if not (
        isinstance(sensor.state, OAT)
        and isinstance(bath, OhmicBath)
        and bath == OhmicBath(bath.alpha, bath.s if leading else 3, bath.cutoff)
        and isinstance(lattice, Lattice)
        and lattice.dimension == 1
    ):
        raise ValueError(
            f"it is for an OAT lattice in a cold one-dimensional Ohmic bath{' with s = 3' * (not leading)}"
        )
    if leading:
        quartic = analytic.oat_leading_quartic(sensor.n, bath.s, bath.alpha)
    else:
        quartic = analytic.oat_quartic(sensor.n, lattice.spacing * bath.cutoff, bath.alpha)
    return float(bath.cutoff * quartic.uncertainty(t * bath.cutoff, total_time * bath.cutoff))
