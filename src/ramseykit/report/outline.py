"""What every form of the report shares: the order of the checks, their headings, and the counts."""

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from ramseykit.checks.check import Check
from ramseykit.checks.running import VERDICTS, Result

MEANINGS = {
    "agrees": "equal to rounding, or to the stated precision of the reference",
    "approximates": "within a stated tolerance on a stated range, and the error falls at the stated order",
    "convention": "right under another normalisation or sign, which is named and shown to pass",
    "erratum": "the printed form fails and the corrected form passes",
    "unexplained": "a printed number that is not what the paper says it is; the nearest readings are shown",
    "fails": "not as claimed, which fails the run",
}
AUDIT_SECTIONS = HOLDS, SLIPS, INHERITED, CONVENTIONS, NUMBERS, OURS = (
    "What holds as printed",
    "Independent slips",
    "Slips that follow from those",
    "Differences of convention",
    "Unexplained numbers",
    "Our own findings",
)


def counts(results: Sequence[Result]) -> dict[str, int]:
    """How many checks ended with each verdict."""
    found = Counter(result.verdict for result in results)
    return {verdict: found[verdict] for verdict in VERDICTS}


def topics(results: Sequence[Result]) -> dict[str, list[Result]]:
    """The checks of the library by topic. The topic with the approximations' own rows comes first."""
    grouped: dict[str, list[Result]] = {}
    for result in results:
        if _audit_section(result.check) is None:
            grouped.setdefault(result.check.topic or "Other checks", []).append(result)
    return dict(sorted(grouped.items(), key=lambda item: not any(r.check.headline for r in item[1])))


def audit_sections(results: Sequence[Result]) -> dict[str, list[Result]]:
    """The checks of the paper by what they find, each section in the order of the paper."""
    audited = sorted((r for r in results if _audit_section(r.check)), key=lambda r: _place(r.check))
    grouped = {name: [r for r in audited if _audit_section(r.check) == name] for name in AUDIT_SECTIONS}
    return {name: group for name, group in grouped.items() if group}


def audit_counts(results: Sequence[Result]) -> dict[str, int]:
    """What the audit found. A check that failed shows nothing, and so is not counted."""
    found = Counter(_audit_section(result.check) for result in results if not result.problem)
    roots = sum(r.verdict == "convention" and not r.check.inherited_from for r in results)
    return {
        "holds_as_printed": found[HOLDS],
        "independent_slips": found[SLIPS],
        "inherited_slips": found[INHERITED],
        "conventions": roots,
        "unexplained_numbers": found[NUMBERS],
    }


def audit_in_words(results: Sequence[Result], opening: str = "Among these checks the audit finds") -> str:
    """Those counts as one sentence."""
    found = audit_counts(results)

    def counted(key: str, one: str, many: str) -> str:
        return f"{found[key]} {one if found[key] == 1 else many}"

    return (
        f"{opening} {counted('independent_slips', 'independent slip', 'independent slips')}, "
        f"{counted('inherited_slips', 'more that only follows', 'more that only follow')} from another, "
        f"{counted('conventions', 'difference', 'differences')} of convention and "
        f"{counted('unexplained_numbers', 'unexplained number', 'unexplained numbers')}; "
        f"{counted('holds_as_printed', 'claim holds', 'claims hold')} as printed."
    )


def order_in_words(check: Check) -> str:
    """Such as "t^9" or "(log N)^-2", and nothing for a check with no order."""
    if check.order is None:
        return ""
    base = check.order.label or {"n": "N"}.get(check.order.parameter, check.order.parameter)
    power = Fraction(check.order.expected).limit_denominator(20)
    if power == 1:
        return base
    return f"{f'({base})' if ' ' in base else base}^{power if power.denominator == 1 else f'({power})'}"


def _audit_section(check: Check) -> str | None:
    if check.printed and check.convention:
        return CONVENTIONS
    if check.printed:
        return INHERITED if check.inherited_from else SLIPS
    if check.gap:
        return NUMBERS
    if check.as_printed:
        return HOLDS
    return OURS if check.audit else None


def _place(check: Check) -> tuple[int, int, int]:
    """Main text, appendix, then figures; within each by number, with the text around an equation beside it."""
    label = check.equations[0] if check.equations else ""
    part = 2 if "Fig" in label else int("A" in label)
    return part, int(re.sub(r"\D", "", label) or 0), ("below" in label) - ("above" in label)
