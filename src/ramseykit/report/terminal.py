"""The table of the pytest plugin, which must be light to import."""

import math
from collections.abc import Iterable

from ramseykit.support.summary import aligned_table, as_factor, in_seconds


def agreement_table(lines: Iterable[tuple[str, str, float, float, float, float]]) -> str:
    """A row for each (name, verdict, error, tolerance, candidate's seconds, reference's seconds)."""
    rows = [
        [name, verdict, f"{error:.1e}", f"{tolerance:.1e}", *times_in_words(candidate, reference)]
        for name, verdict, error, tolerance, candidate, reference in lines
    ]
    return aligned_table(
        ["check", "verdict", "max error", "tolerance", "candidate", "reference", "speed-up"], rows, 2
    )


def times_in_words(candidate: float, reference: float) -> list[str]:
    """The two times and the speed-up, or dashes if nothing was timed."""
    if not candidate or math.isnan(candidate):
        return ["-"] * 3
    return [in_seconds(candidate), in_seconds(reference), as_factor(reference / candidate)]
