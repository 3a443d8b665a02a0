"""Running a check and giving its verdict."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ramseykit.agreement.baselines import Entry
from ramseykit.checks.check import Case, Check
from ramseykit.model.moments import Moments
from ramseykit.support.arrays import Array
from ramseykit.support.timing import timed

VERDICTS = ("agrees", "approximates", "erratum", "unexplained", "fails")
_REFERENCE_DRIFT = 1e-4  # a reference may come from a search or from another library's solver
_STORED_WHOLE = 6  # a longer result enters a baseline through a few fixed projections


@dataclass(frozen=True)
class Example:
    """The numbers of one case, for a reader to compare."""

    case: str
    candidate: float
    reference: float
    printed: float | None


@dataclass(frozen=True)
class Result:
    """What a check found. `problem` is empty unless it failed."""

    check: Check
    problem: str
    max_error: float = math.inf
    order: float | None = None
    printed_error: float | None = None
    example: Example | None = None
    candidate_seconds: float = math.nan
    reference_seconds: float = math.nan
    entry: Entry = field(default_factory=lambda: Entry({}))

    @property
    def verdict(self) -> str:
        """One of VERDICTS."""
        return "fails" if self.problem else self.check.expected_verdict

    @property
    def line(self) -> tuple[str, str, float, float, float, float]:
        """Name, verdict, error, tolerance and the two times, for a table."""
        times = self.candidate_seconds, self.reference_seconds
        return self.check.name, self.verdict, self.max_error, self.check.tolerance, *times


def run_check(check: Check) -> Result:
    """Evaluate every case. An exception is a failure of this check, not of the run."""
    try:
        return _judged(check)
    except Exception as error:
        return Result(check, f"{type(error).__name__}: {error}")


def _judged(check: Check) -> Result:
    errors, printed_errors, examples, values, allowed = [], [], [], {}, {}
    seconds = np.zeros(2)
    for index, case in enumerate(check.cases, start=1):
        # Whichever goes first fills the caches that both use, so a speed-up is never flattered.
        runs = timed(check.candidate, **case), timed(check.reference, **case)
        got, wanted = (_numbers(result) for result, _ in runs)
        seconds += [taken for _, taken in runs]
        each = _errors(got, wanted, check.measure)
        errors.append(float(each.max()))
        printed = None
        if check.printed:
            printed = _numbers(check.printed.value(**case))
            each = _errors(printed, wanted, check.measure)
            printed_errors.append(float(each.max()))
        k = int(np.argmax(each))
        shown = None if printed is None else float(printed[k])
        examples.append(Example(_described(case), float(got[k]), float(wanted[k]), shown))
        for side, numbers, drift in [("", got, check.drift), (" reference", wanted, _REFERENCE_DRIFT)]:
            for label, value, size in _digest(numbers, check.measure):
                name = f"case {index}{side}{label}"
                values[name], allowed[name] = value, drift * size

    order, finest = _measured_order(check, np.array(errors))
    telling = max(finest, key=lambda k: (printed_errors or errors)[k])
    printed_error = printed_errors[telling] if check.printed else None
    problem = _problem(check, max(errors), examples[int(np.argmax(errors))], order, printed_error)
    entry = Entry(values, float(seconds.sum()), allowed)
    return Result(
        check, problem, max(errors), order, printed_error, examples[telling], seconds[0], seconds[1], entry
    )


def _problem(
    check: Check, error: float, worst: Example, order: float | None, printed_error: float | None
) -> str:
    if error > (check.gap or check.tolerance):
        return f"got {worst.candidate!r} against {worst.reference!r} for {worst.case or 'its case'}"
    if check.gap and error <= check.tolerance:
        return "the printed number is reproduced after all"
    if (
        check.order
        and not abs((math.nan if order is None else order) - check.order.expected) <= check.order.slack
    ):
        return f"the error has order {order:.3g}, not {check.order.expected:.3g}"
    if printed_error is not None and printed_error <= check.tolerance:
        return "the printed form holds after all"
    return ""


def _numbers(result: Any) -> Array:
    if isinstance(result, Moments):
        result = result.as_array()
    array = np.ravel(result.full() if hasattr(result, "full") else result)
    return array.view(float) if array.dtype == complex else array.astype(float)


def _errors(got: Array, wanted: Array, measure: str) -> Array:
    """Relative errors, which are infinite wherever either side is not a finite number."""
    if got.shape != wanted.shape or not got.size:
        raise ValueError(f"the two sides give {got.size} and {wanted.size} numbers")
    with np.errstate(all="ignore"):
        distance = np.maximum(got - wanted, 0) if measure == "below" else np.abs(got - wanted)
        errors = np.where(
            distance == 0, 0, distance / (np.abs(wanted).max() if measure == "largest" else np.abs(wanted))
        )
    return np.where(np.isfinite(got) & np.isfinite(wanted).all(), errors, np.inf)


def _measured_order(check: Check, errors: Array) -> tuple[float | None, list[int]]:
    """The slope between the two finest steps, and the cases at the finest. With no order, all cases."""
    if check.order is None:
        return None, list(range(len(errors)))
    steps = np.array([check.order.through(case[check.order.parameter]) for case in check.cases])
    finest, second = np.unique(steps)[:: 1 if check.order.expected > 0 else -1][:2]
    with np.errstate(all="ignore"):
        slope = np.log(errors[steps == finest].max() / errors[steps == second].max()) / np.log(
            finest / second
        )
    return float(slope), np.flatnonzero(steps == finest).tolist()


def _digest(got: Array, measure: str) -> list[tuple[str, float, float]]:
    """Labels, values, and the sizes that their drift is relative to."""
    sizes = np.abs(got) if measure == "each" else np.full(got.shape, np.abs(got).max())
    if got.size <= _STORED_WHOLE:
        return [(f" [{k}]" * (got.size > 1), float(got[k]), float(sizes[k])) for k in range(got.size)]
    weights = np.cos(np.outer([1, 2], np.arange(1.0, got.size + 1)))
    return [
        (f" projection {k + 1}", float(row @ got), float(np.linalg.norm(sizes)))
        for k, row in enumerate(weights)
    ]


def _described(case: Case) -> str:
    def brief(value: Any) -> str:
        large = isinstance(value, float) or (isinstance(value, int) and value >= 10**7)
        return f"{value:.4g}" if large else str(getattr(value, "label", value))

    return ", ".join(f"{name} = {brief(value)}" for name, value in case.items())
