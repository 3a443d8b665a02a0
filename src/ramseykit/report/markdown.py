"""The verdict tables of the manual, generated from the catalogue."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from ramseykit.checks.catalogue import CATALOGUE, DEFINITIONS
from ramseykit.checks.check import Check
from ramseykit.report.records import order_in_words
from ramseykit.support.files import write_atomically

_START = "<!-- The rest of this page is generated: run `make docs/paper.md`. -->\n"


def with_current_verdicts(page: str) -> str:
    """`page`, with everything below its marker written anew."""
    audited = sorted((check for check in CATALOGUE if check.equations), key=lambda c: _place(c.equations[0]))
    plain = [check for check in audited if not check.convention]
    sections = {
        "Slips": _table([c for c in plain if c.printed]),
        "Differences of convention": _table([c for c in audited if c.convention]),
        "Unexplained numbers": _table([c for c in plain if c.gap]),
        "What holds as printed": _table([c for c in plain if not (c.printed or c.gap)]),
        "Definitions": "; ".join(f"Eq. {number}, {what}" for number, what in DEFINITIONS.items()) + ".",
    }
    return (
        page[: page.index(_START)]
        + _START
        + "".join(f"\n## {name}\n\n{text}\n" for name, text in sections.items())
    )


def _place(label: str) -> tuple[int, int, int]:
    """Main text, appendix, then figures; within each by number, with the text around an equation beside it."""
    part = 2 if "Fig" in label else int("A" in label)
    return part, int(re.findall(r"\d+", label)[0]), ("below" in label) - ("above" in label)


def _table(checks: Sequence[Check]) -> str:
    rows = [
        [
            ", ".join(check.equations),
            check.expected_verdict,
            f"{check.claim} {check.convention}".strip(),
            order_in_words(check),
            f"`{check.name}`",
        ]
        for check in checks
    ]
    return "\n".join(
        map(_row, [["where", "verdict", "finding", "error falls like", "check"], ["---"] * 5, *rows])
    )


def _row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(re.sub(r"([|*])", r"\\\1", cell).replace("<", "&lt;") for cell in cells) + " |"


if __name__ == "__main__":
    write_atomically(sys.argv[1], with_current_verdicts(Path(sys.argv[1]).read_text(encoding="utf-8")))
