"""What a check is: a claim, its cases, two independent computations, and a tolerance."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

Case: TypeAlias = dict[str, Any]
# Takes a case's entries by name. Returns numbers, `Moments` or a `Qobj`.
Computation: TypeAlias = Callable[..., Any]

ROUNDING = 1e-12
SOLVER = 1e-9  # QuTiP's integrators are run a thousand times tighter


@dataclass(frozen=True)
class Order:
    """The error goes like (one entry of the cases)^expected, which is measured where it is least."""

    expected: float
    parameter: str
    slack: float = 0.1
    through: Callable[[Any], float] = float  # for an error that goes like a power of, say, log N
    label: str = ""


@dataclass(frozen=True)
class Printed:
    """A form in the paper that must be shown to fail, with both forms in LaTeX."""

    value: Computation
    tex: str
    corrected_tex: str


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
            "below": the candidate must not exceed the reference.
        order: Makes this an approximation, whose error must fall as stated.
        printed: Makes this an erratum.
        gap: Makes this an unexplained number, which must miss the tolerance but come within this gap.
        equations: The paper's equations or figures that it covers.
        convention: How the paper's convention differs from ours here, where that is what is at stake.
        drift: How far the candidate may move against a baseline, if more than rounding moves it.
        full: Whether it is too slow for the default run.
        topic: Its heading in the report. The catalogue fills this in from the module's `TOPIC`.
    """

    name: str
    claim: str
    cases: Sequence[Case]
    candidate: Computation
    reference: Computation
    tolerance: float = ROUNDING
    measure: Literal["each", "largest", "below"] = "each"
    order: Order | None = None
    printed: Printed | None = None
    gap: float | None = None
    equations: tuple[str, ...] = ()
    convention: str = ""
    drift: float = 1e-9
    full: bool = False
    topic: str = ""

    @property
    def expected_verdict(self) -> str:
        """The verdict if all is as claimed."""
        if self.printed or self.gap:
            return "erratum" if self.printed else "unexplained"
        return "approximates" if self.order else "agrees"


def grid(**axes: Iterable[Any]) -> list[Case]:
    """A case for each combination of the values."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
