"""The report as plain text, for the command and for pytest."""

import textwrap
from collections.abc import Sequence

from ramseykit.checks.running import Result
from ramseykit.report.headline import COLUMNS, NOTE, TITLE, headline_rows
from ramseykit.report.outline import audit_in_words, audit_sections, counts, topics
from ramseykit.support.summary import aligned_table, as_factor

_SCREEN = 50  # lines
_WIDTH = 110


def report_text(results: Sequence[Result]) -> str:
    """The approximations, the other checks by topic, the audit, and the counts.

    A terminal shows the end of a long listing, so the table of approximations is then repeated there.
    """
    headline, listing = _headline(results), _listing(results)
    repeated = headline if listing.count("\n") > _SCREEN else ""
    failures = [f"{result.check.name} fails: {result.problem}" for result in results if result.problem]
    audit = [textwrap.fill(audit_in_words(results), _WIDTH)] if audit_sections(results) else []
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts(results).items())
    noun = "check" if len(results) == 1 else "checks"
    ending = "\n".join([*failures, *audit, f"{len(results)} {noun}: {tally}"])
    return "\n\n".join(filter(None, [headline, listing, repeated, ending]))


def _headline(results: Sequence[Result]) -> str:
    rows = headline_rows(results)
    if not rows:
        return ""
    return "\n".join([TITLE, aligned_table(COLUMNS, rows, len(COLUMNS)), textwrap.fill(NOTE, _WIDTH)])


def _listing(results: Sequence[Result]) -> str:
    """One table, so that the columns line up, with a heading before each group of its rows."""
    groups = topics(results) | {
        f"Audit: {name.lower()}": group for name, group in audit_sections(results).items()
    }
    rows = [_row(result) for group in groups.values() for result in group]
    lines = iter(
        aligned_table(["check", "verdict", "max error", "tolerance", "speed-up"], rows, 2).split("\n")
    )
    header = next(lines)
    blocks = ["\n".join([title, *(next(lines) for _ in group)]) for title, group in groups.items()]
    return header + "\n" + "\n\n".join(blocks)


def _row(result: Result) -> list[str]:
    speedup = as_factor(result.speedup) if result.speedup else ""
    return [
        f"  {result.check.name}",
        result.verdict,
        f"{result.max_error:.1e}",
        f"{result.tolerance:.1e}",
        speedup,
    ]
