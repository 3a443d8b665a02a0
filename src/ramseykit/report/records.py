"""Results as plain data, for the JSON report and the page."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from ramseykit.checks.check import Check
from ramseykit.checks.running import VERDICTS, Result
from ramseykit.support.documents import document_text
from ramseykit.support.versions import library_versions

FORMAT = 1


def report_json(results: Sequence[Result]) -> str:
    """The whole run."""
    content = {"versions": library_versions(), "summary": counts(results), "checks": [*map(record, results)]}
    return document_text("report", FORMAT, content)


def counts(results: Sequence[Result]) -> dict[str, int]:
    """How many checks ended with each verdict."""
    found = Counter(result.verdict for result in results)
    return {verdict: found[verdict] for verdict in VERDICTS}


def record(result: Result) -> dict[str, Any]:
    """One check and what it found."""
    check = result.check
    return {
        "name": check.name,
        "claim": check.claim,
        "verdict": result.verdict,
        "max_error": result.max_error,
        "tolerance": check.tolerance,
        "problem": result.problem,
        "equations": list(check.equations),
        "convention": check.convention,
        "expected_order": check.order.expected if check.order else None,
        "measured_order": result.order,
        "printed_error": result.printed_error,
        "example": asdict(result.example) if result.example else None,
        "candidate_seconds": result.candidate_seconds,
        "reference_seconds": result.reference_seconds,
    }


def order_in_words(check: Check) -> str:
    """Such as "t^9" or "(log N)^-2", and nothing for a check with no order."""
    if check.order is None:
        return ""
    base = check.order.label or {"n": "N"}.get(check.order.parameter, check.order.parameter)
    power = Fraction(check.order.expected).limit_denominator(20)
    if power == 1:
        return base
    return f"{f'({base})' if ' ' in base else base}^{power if power.denominator == 1 else f'({power})'}"
