"""The table that opens every report: each approximation against the exact result."""

from collections.abc import Sequence

from ramseykit.checks.check import Check, Headline
from ramseykit.checks.running import Result
from ramseykit.report.outline import order_in_words
from ramseykit.support.summary import as_factor

TITLE = "Exact against analytic"
COLUMNS = ("approximation", "compared with", "error", "falls like", "holds for", "speed-up")
NOTE = (
    "The error is the largest relative one on the range shown, with t in units of 1 / cutoff. Qubits lie on a "
    "lattice unless the row says otherwise. A speed-up below 1 means that the exact engine is quicker."
)


def headline_rows(results: Sequence[Result]) -> list[list[str]]:
    """A row of COLUMNS for each approximation that was run."""
    return [_row(result, result.check.headline) for result in results if result.check.headline]


def _row(result: Result, headline: Headline) -> list[str]:
    speed = f"{as_factor(result.race.speedup)} at {result.race.case}" if result.race else "-"
    return [
        headline.name,
        headline.against,
        "FAILS" if result.problem else f"{result.case_error:.1e}",
        order_in_words(result.check) or "exact",
        ", ".join(filter(None, [_range(result.check), headline.setting])),
        speed,
    ]


def _range(check: Check) -> str:
    """From the case furthest from the limit, on towards the limit."""
    if check.order is None:
        return ""
    name = check.order.parameter
    values = [case[name] for case in check.cases]
    symbol = {"n": "N"}.get(name, name)
    return f"{symbol} <= {max(values):,}" if check.order.expected > 0 else f"{symbol} >= {min(values):,}"
