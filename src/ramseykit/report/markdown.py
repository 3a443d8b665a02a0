"""Tables of the manual and the README, generated from the catalogue.

`python -m ramseykit.report.markdown PAGE...` rewrites each block of those pages that lies between
`<!-- generated: NAME -->` and `<!-- end generated -->`. BLOCKS holds the names.
"""

import csv
import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

from ramseykit.checks.catalogue import CATALOGUE, DEFINITIONS
from ramseykit.checks.running import Result, run_check
from ramseykit.report.headline import COLUMNS, NOTE, headline_rows
from ramseykit.report.outline import MEANINGS, audit_in_words, audit_sections, order_in_words
from ramseykit.report.typesetting import as_formula, as_markdown
from ramseykit.support.files import write_atomically

_BLOCK = re.compile(r"(<!-- generated: (\S+) -->\n).*?(<!-- end generated -->)", re.S)


def with_current_blocks(page: str, folder: Path = Path(), names: Iterable[str] | None = None) -> str:
    """`page`, which lies in `folder`, with its generated blocks written anew: all, or those in `names`."""
    chosen = set(BLOCKS if names is None else names)

    def written(block: re.Match[str]) -> str:
        if block[2] not in BLOCKS:
            raise ValueError(f"a generated block must be one of {', '.join(BLOCKS)}, got {block[2]!r}")
        return f"{block[1]}\n{BLOCKS[block[2]](folder)}\n\n{block[3]}" if block[2] in chosen else block[0]

    return _BLOCK.sub(written, page)


def with_current_verdicts(page: str) -> str:
    """`page` with the blocks of the audit written anew. Unlike speed-ups, they are the same on any machine."""
    return with_current_blocks(page, names=["audit", "audit-counts", "verdicts"])


def headline_markdown(results: Sequence[Result]) -> str:
    """The table of approximations, and its note."""
    rows = [
        [*map(as_markdown, row[:3]), as_formula(row[3]), *map(as_markdown, row[4:])]
        for row in headline_rows(results)
    ]
    return f"{_table(COLUMNS, rows)}\n\n{NOTE}"


@cache
def _audit() -> list[Result]:
    """The audit with its expected verdicts. Only the checks whose findings hold computed numbers are run."""
    return _passed([run_check(check) if check.readings else Result(check, "") for check in CATALOGUE])


def _passed(results: list[Result]) -> list[Result]:
    failed = [f"{result.check.name} ({result.problem})" for result in results if result.problem]
    if failed:
        raise ValueError(f"no table is written while a check fails: {', '.join(failed)}")
    return results


def _audit_tables() -> str:
    sections = {name: _audit_section(group) for name, group in audit_sections(_audit()).items()}
    sections["Definitions"] = "; ".join(f"Eq. {number}, {what}" for number, what in DEFINITIONS.items()) + "."
    return "\n\n".join(f"## {name}\n\n{text}" for name, text in sections.items())


def _audit_section(results: Sequence[Result]) -> str:
    """A table, or a list where there are printed forms, which are too wide for its columns."""
    first = results[0].check
    if first.printed:
        return "\n".join(map(_printed_entry, results))
    rows = [
        [
            ", ".join(result.check.equations),
            _finding(result),
            *([] if first.gap else [as_formula(order_in_words(result.check))]),
            f"`{result.check.name}`",
        ]
        for result in results
    ]
    return _table(["where", "finding", *([] if first.gap else ["error falls like"]), "check"], rows)


def _printed_entry(result: Result) -> str:
    check = result.check
    assert check.printed is not None  # a section holds checks of one verdict
    return (
        f"- **{', '.join(check.equations)}.** {_finding(result)} (`{check.name}`)\n"
        f"  - Printed: $\\displaystyle {check.printed.tex}$\n"
        f"  - {'Read with' if check.convention else 'Corrected'}: $\\displaystyle {check.printed.corrected_tex}$"
    )


def _finding(result: Result) -> str:
    check = result.check
    finding = as_markdown(f"{result.finding} {check.convention}".strip())
    return finding + (f" It follows from `{check.inherited_from}`." if check.inherited_from else "")


def _quantum_noise_table(folder: Path) -> str:
    """The stored data of the figure, with the local exponent from the row above in brackets."""
    with (folder.parent / "figures" / "quantum-noise.csv").open(encoding="utf-8") as stream:
        points = [row for row in csv.DictReader(stream) if row["panel"] == "Least uncertainty"]
    values = {(row["curve"], int(row["x"])): float(row["y"]) for row in points if "noise" in row["curve"]}
    curves, sizes = (list(dict.fromkeys(column)) for column in zip(*values, strict=True))

    def cell(curve: str, n: int, before: int | None) -> str:
        if before is None:
            return f"{values[curve, n]:.3f}"
        slope = math.log(values[curve, n] / values[curve, before]) / math.log(n / before) - 3 / 4
        return f"{values[curve, n]:.3f} (${slope:.3f}$)"

    steps = zip(sizes, [None, *sizes[:-1]], strict=True)
    return _table(
        ["$N$", *curves], [[f"{n:,}", *(cell(curve, n, before) for curve in curves)] for n, before in steps]
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


BLOCKS: dict[str, Callable[[Path], str]] = {
    "approximations": lambda _: headline_markdown(_passed([run_check(c) for c in CATALOGUE if c.headline])),
    "audit-counts": lambda _: audit_in_words([Result(check, "") for check in CATALOGUE], "The audit finds"),
    "audit": lambda _: _audit_tables(),
    "verdicts": lambda _: _table(["verdict", "meaning"], list(MEANINGS.items())),
    "quantum-noise": _quantum_noise_table,
}

if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        write_atomically(path, with_current_blocks(path.read_text(encoding="utf-8"), path.parent))
