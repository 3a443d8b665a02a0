"""What a check is: a claim, its cases, two independent computations, and a tolerance."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Case: TypeAlias = dict[str, Any]
# Takes a case's entries by name. Returns numbers, `Moments` or a `Qobj`.
Computation: TypeAlias = Callable[..., Any]

ROUNDING = 1e-12
SOLVER = 1e-9  # QuTiP's integrators are run a thousand times tighter
SEARCH = 1e-6  # a search locates a minimum to about the square root of rounding


@dataclass(frozen=True)
class Order:
    """The error goes like (one entry of the cases)^expected, which is measured where it is least."""

    expected: float
    parameter: str
    slack: float = 0.1
    through: Callable[[Any], float] = float  # for an error that goes like a power of, say, log N
    label: str = ""


@dataclass(frozen=True)
class Limit(Order):
    """An order whose leading term is removed by extrapolation, after which the two sides must meet.

    Nobody chooses the tolerance: it is the extrapolation's own uncertainty (see `errors.extrapolated`), and the
    check's `tolerance` is only a floor for rounding. `within` adds a promise about the whole range of the
    cases, whose error a report then shows: it stays below `within`, and below twice the leading term.
    """

    within: float | None = None


@dataclass(frozen=True)
class Printed:
    """A form in the paper that must be shown to fail, with both forms in LaTeX.

    Where the correction has several parts, `parts` maps each to the form that has all the others corrected and
    this one as printed. Every such form must fail too, which shows that no part is superfluous.
    """

    value: Computation
    tex: str
    corrected_tex: str
    parts: Mapping[str, Computation] = field(default_factory=dict)


@dataclass(frozen=True)
class Headline:
    """A check's row in the table of approximations, which opens every report.

    Attributes:
        name: The approximation.
        against: What it is compared with.
        setting: Where, apart from the range that the cases span.
        race: A further case, at a size where speed matters. Both sides are timed on it, and must agree there.
        size: That case in a few words.
    """

    name: str
    against: str
    setting: str
    race: Case | None = None
    size: str = ""


@dataclass(frozen=True)
class Check:
    """One entry of the catalogue.

    Attributes:
        name: Unique and stable, since baselines refer to it.
        claim: What is asserted, in a sentence.
        cases: The inputs.
        candidate: What is checked. For an erratum, the corrected form.
        reference: What it is checked against. It must not share the code under test.
        tolerance: The largest relative error allowed.
        measure: "each": every number relative to itself. "largest": relative to the largest of the case.
            "rms": as "largest", but the root mean square over the case, for a scatter of samples.
            "below": the candidate must not exceed the reference.
        order: Makes this an approximation, whose error must fall as stated.
        printed: Makes this an erratum, or with `convention` a difference of convention.
        gap: Makes this an unexplained number, which must miss the tolerance but come within this gap.
        equations: The paper's equations or figures that it covers.
        convention: The normalisation or sign under which the paper's form holds.
        drift: How far the candidate may move against a baseline, if more than rounding moves it.
        full: Whether it is too slow for the default run.
        topic: Its heading in the report. The catalogue fills this in from the module's `TOPIC`.
        audit: Whether it belongs to the audit of the paper. The catalogue fills this in too.
        as_printed: Whether the claim is the paper's own, uncorrected.
        inherited_from: The check of an earlier slip, if this one only follows from that.
        readings: Other readings of a printed number, which are computed and shown beside the reference.
        speedup: Whether the two sides are two ways to compute one thing, so that their times compare.
        headline: Gives it a row in the table of approximations.
        revision: Raised when the cases or either side come to mean something else, so that older baselines
            do not report drift. Cases added at the end need no new revision.
    """

    name: str
    claim: str
    cases: Sequence[Case]
    candidate: Computation
    reference: Computation
    tolerance: float = ROUNDING
    measure: Literal["each", "largest", "rms", "below"] = "each"
    order: Order | None = None
    printed: Printed | None = None
    gap: float | None = None
    equations: tuple[str, ...] = ()
    convention: str = ""
    drift: float = 1e-9
    full: bool = False
    topic: str = ""
    audit: bool = False
    as_printed: bool = False
    inherited_from: str | None = None
    readings: Mapping[str, Callable[[], float]] = field(default_factory=dict)
    speedup: bool = False
    headline: Headline | None = None
    revision: int = 1

    @property
    def expected_verdict(self) -> str:
        """The verdict if all is as claimed."""
        if self.printed:
            return "convention" if self.convention else "erratum"
        if self.gap:
            return "unexplained"
        return "approximates" if self.order else "agrees"


def grid(**axes: Iterable[Any]) -> list[Case]:
    """A case for each combination of the values."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
