"""Is a formula right, where does it stop being right, and how much faster is it?"""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.agreement.assumptions import given_parts, sensor_labels
from ramseykit.agreement.comparison import Candidate, Case, Comparison
from ramseykit.agreement.diagnosis import diagnose
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array
from ramseykit.support.excerpts import excerpt
from ramseykit.support.inputs import real_array
from ramseykit.support.progress import with_progress
from ramseykit.support.summary import aligned_summary, aligned_table, as_factor

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BISECTIONS = 7
_SHOWN = 12
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Verification:
    """The outcome of `verify`. It is true if it passed.

    Attributes:
        quantity: What was compared.
        rtol: The tolerance.
        cases: For each sensor, the outcome at each time, from the shortest.
        valid_until: For each sensor, the largest t up to which the tolerance holds. It is located between
            the given times, never beyond them. NaN if the shortest time already fails.
        hint: What would explain the failures, if anything does.
        assumed: What the exact values rest on: the geometry and b, and for an uncertainty the readout,
            the estimator and the total time.
    """

    quantity: str
    rtol: float
    cases: tuple[tuple[Case, ...], ...]
    valid_until: Array
    hint: str
    assumed: dict[str, str] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """Whether every case is within the tolerance."""
        return self.max_error <= self.rtol

    @property
    def times(self) -> Array:
        """The times, from the shortest."""
        return np.array([case.t for case in self.cases[0]])

    @property
    def errors(self) -> Array:
        """Shape (sensors, times)."""
        return np.array([[case.error for case in row] for row in self.cases])

    @property
    def max_error(self) -> float:
        """The largest relative error, or trace distance."""
        return self.worst.error

    @property
    def worst(self) -> Case:
        """The case with the largest error."""
        return max((case for row in self.cases for case in row), key=lambda case: case.error)

    @property
    def orders(self) -> Array:
        """For each sensor, p in error ~ t^p at the shortest times. NaN where the error is only rounding."""
        return np.array([_leading_order(row) for row in self.cases])

    @property
    def seconds(self) -> tuple[float, float]:
        """Time taken by the candidate and by the exact engine, over the cases that the candidate finished."""
        done = [case for row in self.cases for case in row if not math.isnan(case.candidate_seconds)]
        return sum(case.candidate_seconds for case in done), sum(case.reference_seconds for case in done)

    @property
    def speedup(self) -> float:
        """How many times faster the candidate is than the exact engine."""
        candidate, reference = self.seconds
        return reference / candidate if candidate else math.nan

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Error against time for each sensor, with the tolerance. Crosses on top mark cases with no value."""
        from ramseykit.agreement.plots import plot_errors

        return plot_errors(self.times, self.errors, self._labels(), self.quantity, self.rtol, ax)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        errors, cases = self.errors, [case for row in self.cases for case in row]
        failed = f"FAILED at {np.sum(errors > self.rtol)} of {errors.size} cases"
        rows = {
            **self.assumed,
            "max error": f"{self.max_error:.2e} (tolerance {self.rtol:g})",
            "worst case": str(self.worst),
            **{f"  {part}": text for part, text in given_parts(self.worst.sensor).items()},
        }
        if math.isfinite(self.speedup):  # the candidate may have finished no case
            rows["speed-up"] = as_factor(self.speedup)
        if problems := [case for case in cases if case.problem]:
            rows["no value"] = f"at {len(problems)} cases, the first at {problems[0]}"
        table = [
            [
                label,
                f"{error:.1e}",
                "-" if math.isnan(order) else f"{order:.2f}",
                self._range(limit),
            ]
            for label, error, order, limit in zip(
                self._labels(), errors.max(axis=1), self.orders, self.valid_until, strict=True
            )
        ]
        parts = [
            aligned_summary(
                f"{self.quantity}: {f'passed all {errors.size} cases' if self else failed}", rows
            ),
            aligned_table(["sensor", "max error", "order in t", "valid until t"], table[:_SHOWN]),
            f"... and {len(table) - _SHOWN} more sensors" * (len(table) > _SHOWN),
            self.hint and f"Hint: {self.hint}",
        ]
        return "\n".join(filter(None, parts))

    def _repr_html_(self) -> str:
        colour = "#1a7f37" if self else "#cf222e"
        return (
            f'<pre style="border-left: 4px solid {colour}; padding-left: 1em">{html.escape(repr(self))}</pre>'
        )

    def _labels(self) -> list[str]:
        return sensor_labels([row[0].sensor for row in self.cases])

    def _range(self, limit: float) -> str:
        return (
            "none" if math.isnan(limit) else f">= {limit:.3g}" if limit == self.times[-1] else f"{limit:.3g}"
        )


def verify(
    candidate: Candidate,
    sensors: Sensor | Iterable[Sensor],
    times: ArrayLike,
    quantity: str = "var_y",
    rtol: float = 1e-6,
    *,
    atol: float = 0.0,
    b: float | None = None,
    estimator: str | None = None,
    total_time: float = 1.0,
) -> Verification:
    """Compare a formula or a program with the exact engines.

    Args:
        candidate: A function of (sensor, t), or the name of an approximation. If it raises or returns NaN,
            that case fails. It is also called between the given times, to locate where it stops holding.
        sensors: One or several.
        times: One or several, for each sensor.
        quantity: "jx", "jy", "var_x", "var_y", "cov_xy" or "uncertainty"; or "density_matrix" or
            "dicke_matrix", which are compared by trace distance.
        rtol: The relative error allowed.
        atol: An absolute error that is always allowed, for references near zero.
        b: The frequency that the candidate assumes. By default zero, or the best phase for an uncertainty.
        estimator: For an uncertainty. By default "ratio", or "standard" for `Untwist`, which has one axis.
        total_time: For an uncertainty.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(30), rk.OhmicBath(), rk.Lattice(0.46))
        >>> result = rk.verify("classical", sensor, [0.01, 0.02, 0.2], rtol=1e-3)
        >>> result.passed, result.orders.round(1), result.valid_until.round(3)
        (False, array([3.]), array([0.043]))
    """
    comparison = Comparison(candidate, quantity, rtol, atol, b, estimator, total_time)
    chosen = list(sensors) if isinstance(sensors, Iterable) else [sensors]
    instants = np.unique(real_array("times", times, at_least=0)).tolist()
    if not chosen or not instants:
        raise ValueError(
            f"sensors and times must not be empty, got {len(chosen)} sensors and {len(instants)} times"
        )
    if strays := [sensor for sensor in chosen if not isinstance(sensor, Sensor)]:
        raise ValueError(
            f"sensors must be rk.Sensor(state, bath, geometry) or a list of them, got {excerpt(strays[0])}"
        )
    comparison.at(chosen[0], instants[0])  # so that imports and caches are not timed
    pairs = [(sensor, t) for sensor in chosen for t in instants]
    cases = [comparison.at(*pair) for pair in with_progress(pairs, "cases")]
    rows = tuple(tuple(cases[k : k + len(instants)]) for k in range(0, len(cases), len(instants)))
    limits = np.array([_valid_until(comparison, row) for row in rows])
    hint = diagnose(comparison, cases)
    return Verification(quantity, comparison.rtol, rows, limits, hint, comparison.assumptions(chosen))


def _valid_until(comparison: Comparison, row: Sequence[Case]) -> float:
    first_bad = next((k for k, case in enumerate(row) if case.error > comparison.rtol), None)
    if not first_bad:
        return row[-1].t if first_bad is None else math.nan
    good, bad = row[first_bad - 1].t, row[first_bad].t
    for _ in range(_BISECTIONS):
        middle = math.sqrt(good * bad) if good else bad / 4
        good, bad = (
            (middle, bad) if comparison.at(row[0].sensor, middle).error <= comparison.rtol else (good, middle)
        )
    return good


def _leading_order(row: Sequence[Case]) -> float:
    """The log-log slope between the two shortest times whose errors stand clear of the reference's own."""
    clear = [case for case in row if case.t and max(_ROUNDING, case.reference_error) < case.error < math.inf]
    if len(clear) < 2:
        return math.nan
    return math.log(clear[1].error / clear[0].error) / math.log(clear[1].t / clear[0].t)
