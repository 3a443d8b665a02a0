"""The report as JSON."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ramseykit.checks.running import VERDICTS, Result
from ramseykit.report.headline import COLUMNS, headline_rows
from ramseykit.report.outline import audit_counts, counts
from ramseykit.support.documents import damaged, document_text, read_document
from ramseykit.support.versions import library_versions

FORMAT = 2
# The entries that format 2 adds to a check. Format 1 did not record them.
_ADDED = (
    "topic",
    "inherited_from",
    "as_printed",
    "case_error",
    "limit",
    "part_errors",
    "readings",
    "speedup",
)


def report_json(results: Sequence[Result]) -> str:
    """The whole run."""
    content = {
        "versions": library_versions(),
        "summary": counts(results),
        "approximations": [dict(zip(COLUMNS, row, strict=True)) for row in headline_rows(results)],
        "audit": audit_counts(results),
        "checks": [*map(record, results)],
    }
    return document_text("report", FORMAT, content)


def read_report(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A stored report of any format, with the keys of the newest. What its format did not record is None.

    Verdicts stay as they were given, and `format` stays that of the file.
    """
    content = read_document(path, "report", FORMAT)
    try:
        checks = [dict.fromkeys(_ADDED) | check for check in content["checks"]]
        summary = dict.fromkeys(VERDICTS, 0) | content["summary"]
    except (KeyError, TypeError) as problem:
        raise damaged(path, "report", f"its checks cannot be read ({problem!r})") from None
    return {"approximations": None, "audit": None, **content, "summary": summary, "checks": checks}


def record(result: Result) -> dict[str, Any]:
    """One check and what it found."""
    check = result.check
    return {
        "name": check.name,
        "topic": check.topic,
        "claim": result.finding,
        "verdict": result.verdict,
        "inherited_from": check.inherited_from,
        "as_printed": check.as_printed,
        "max_error": result.max_error,
        "tolerance": result.tolerance,
        "case_error": result.case_error,
        "limit": {"error": result.limit[0], "uncertainty": result.limit[1]} if result.limit else None,
        "problem": result.problem,
        "equations": list(check.equations),
        "convention": check.convention,
        "expected_order": check.order.expected if check.order else None,
        "measured_order": result.order,
        "printed_error": result.printed_error,
        "part_errors": dict(result.part_errors),
        "readings": dict(result.readings),
        "example": asdict(result.example) if result.example else None,
        "candidate_seconds": result.candidate_seconds,
        "reference_seconds": result.reference_seconds,
        "speedup": result.speedup,
    }
