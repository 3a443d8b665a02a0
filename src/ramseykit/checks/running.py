"""Running a check and giving its verdict."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ramseykit.agreement.baselines import Entry
from ramseykit.checks.check import Case, Check, Computation, Limit
from ramseykit.checks.drift import entry_for
from ramseykit.checks.errors import (
    as_numbers,
    extrapolated,
    largest,
    leading_term,
    measured_order,
    relative_errors,
    steps,
)
from ramseykit.support.arrays import Array
from ramseykit.support.timing import timed

VERDICTS = ("agrees", "approximates", "convention", "erratum", "unexplained", "fails")
_COMPILATION = 2.0  # seconds; a first call that takes longer may have been compiling, and is timed again


@dataclass(frozen=True)
class Example:
    """The numbers of one case, for a reader to compare."""

    case: str
    candidate: float
    reference: float
    printed: float | None


@dataclass(frozen=True)
class Race:
    """Both sides at a size where speed matters."""

    case: str
    error: float
    speedup: float


@dataclass(frozen=True)
class Result:
    """What a check found.

    Attributes:
        problem: Empty unless it failed.
        max_error: The largest error over the cases, or for a claim about a limit the error that is left there.
        order: The measured order of the error.
        printed_error: As `max_error`, for the printed form.
        tolerance: What `max_error` may be.
        case_error: The largest error over the cases, also for a claim about a limit.
        limit: The error that is left in the limit, and the uncertainty of that extrapolation.
        part_errors: As `max_error`, for each part of a correction when it alone is left as printed.
        readings: The value of each other reading of a printed number.
    """

    check: Check
    problem: str
    max_error: float = math.inf
    order: float | None = None
    printed_error: float | None = None
    example: Example | None = None
    candidate_seconds: float = math.nan
    reference_seconds: float = math.nan
    entry: Entry = field(default_factory=lambda: Entry({}))
    tolerance: float = math.nan
    case_error: float = math.inf
    limit: tuple[float, float] | None = None
    part_errors: Mapping[str, float] = field(default_factory=dict)
    readings: Mapping[str, float] = field(default_factory=dict)
    race: Race | None = None

    @property
    def verdict(self) -> str:
        """One of VERDICTS."""
        return "fails" if self.problem else self.check.expected_verdict

    @property
    def in_the_limit(self) -> bool:
        """Whether `max_error` is the error that is left after extrapolation."""
        return isinstance(self.check.order, Limit) and not self.check.order.within

    @property
    def speedup(self) -> float | None:
        """How many times quicker the candidate is, if the two sides compute the same thing."""
        if self.race:
            return self.race.speedup
        return (
            self.reference_seconds / self.candidate_seconds if self.check.speedup and self.example else None
        )

    @property
    def finding(self) -> str:
        """The claim, and for a printed number the values that were computed for it."""
        if not (self.readings and self.example):
            return self.check.claim
        printed, stated = self.example.candidate, self.example.reference
        others = "; ".join(
            f"{name} is {value:.5g}" + ", which matches" * (abs(printed / value - 1) <= self.tolerance)
            for name, value in self.readings.items()
        )
        return f"{self.check.claim} We find {stated:.5g}. Other readings: {others}."


def run_check(check: Check) -> Result:
    """Evaluate every case. An exception is a failure of this check, not of the run."""
    try:
        result = _measured(check)
        return replace(result, problem=next(_problems(result), ""))
    except Exception as error:
        return Result(check, f"{type(error).__name__}: {error}", tolerance=check.tolerance)


def _both_sides(check: Check, case: Case, raced: bool = False) -> tuple[Array, Array, float, float]:
    # Whichever goes first fills the caches that both use, so a speed-up is never flattered.
    (got, quick), (wanted, slow) = timed(check.candidate, **case), timed(check.reference, **case)
    if raced or (check.speedup and slow > _COMPILATION):
        quick = min(quick, timed(check.candidate, **case)[1])
        slow = min(slow, timed(check.reference, **case)[1])
    return as_numbers(got), as_numbers(wanted), quick, slow


def _measured(check: Check) -> Result:
    if not check.cases:
        raise ValueError("a check needs at least one case")
    got, wanted, quick, slow = zip(*(_both_sides(check, case) for case in check.cases), strict=True)

    def values_of(form: Computation) -> list[Array]:
        return [as_numbers(form(**case)) for case in check.cases]

    def errors_of(values: Sequence[Array]) -> list[Array]:
        return [relative_errors(*pair, check.measure) for pair in zip(values, wanted, strict=True)]

    errors = errors_of(got)
    found = steps(check, check.order, errors) if check.order else []
    nearest = found[0].cases if found else range(len(errors))
    tolerance, limit = check.tolerance, None
    if isinstance(check.order, Limit):
        left, uncertainty = extrapolated(found, check.order)
        limit = left, max(uncertainty, check.tolerance)
        within = check.order.within
        tolerance = min(within, 2 * leading_term(found, check.order)) if within else limit[1]
    printed = values_of(check.printed.value) if check.printed else None
    shown = errors_of(printed) if printed else errors
    case = max(nearest, key=lambda k: largest(shown[k]))
    place = int(np.argmax(np.abs(shown[case])))

    def size_of(wrong: Sequence[Array], cases: Sequence[int] = nearest) -> float:
        if isinstance(check.order, Limit) and not check.order.within:
            return extrapolated(steps(check, check.order, wrong), check.order)[0]
        return max(largest(wrong[k]) for k in cases)

    parts = check.printed.parts if check.printed else {}
    numbers = float(got[case][place]), float(wanted[case][place])
    return Result(
        check,
        "",
        max_error=size_of(errors, range(len(errors))),
        order=measured_order(found) if found else None,
        printed_error=size_of(shown) if printed else None,
        example=Example(
            _described(check.cases[case]), *numbers, float(printed[case][place]) if printed else None
        ),
        candidate_seconds=sum(quick),
        reference_seconds=sum(slow),
        entry=entry_for(check, got, wanted, sum(quick) + sum(slow)),
        case_error=max(map(largest, errors)),
        tolerance=tolerance,
        limit=limit,
        part_errors={name: size_of(errors_of(values_of(form))) for name, form in parts.items()},
        readings={name: float(reading()) for name, reading in check.readings.items()},
        race=_raced(check),
    )


def _raced(check: Check) -> Race | None:
    if not (check.headline and check.headline.race):
        return None
    got, wanted, quick, slow = _both_sides(check, check.headline.race, raced=True)
    return Race(check.headline.size, largest(relative_errors(got, wanted, check.measure)), slow / quick)


def _problems(result: Result) -> Iterator[str]:
    """Each way in which the result is not as claimed."""
    check, example, tolerance = result.check, result.example, result.tolerance
    if example and result.max_error > (check.gap or tolerance):
        yield (
            f"the error is {result.max_error:.3g}, above {check.gap or tolerance:.3g}: for example "
            f"{example.candidate!r} against {example.reference!r} for {example.case or 'its case'}"
        )
    if check.gap and result.max_error <= tolerance:
        yield "the printed number is reproduced after all"
    if check.order and not abs((result.order or 0.0) - check.order.expected) <= check.order.slack:
        yield f"the error has order {result.order:.3g}, not {check.order.expected:.3g}"
    if result.limit and result.limit[0] > result.limit[1]:
        yield "an error of {:.3g} is left in the limit, which is known to {:.3g}".format(*result.limit)
    if result.printed_error is not None and result.printed_error <= tolerance:
        yield "the printed form holds after all"
    for name, error in result.part_errors.items():
        if error <= tolerance:
            yield f"the correction of {name} is not shown to be needed"
    if result.race and result.race.error > max(tolerance, result.case_error):
        yield f"the error is {result.race.error:.3g} for {result.race.case}, where the two sides are timed"


def _described(case: Case) -> str:
    """A case's entries in a few words."""

    def brief(value: Any) -> str:
        large = isinstance(value, float) or (isinstance(value, int) and value >= 10**7)
        return f"{value:.4g}" if large else str(getattr(value, "label", value))

    return ", ".join(f"{name} = {brief(value)}" for name, value in case.items())
