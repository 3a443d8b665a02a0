"""Every check, in the order of the report: the library's by topic, then the audit of the paper.

A module of library/ or paper/ joins the catalogue by defining `CHECKS`, a list, and `TOPIC`, a heading that
several modules may share.
"""

from dataclasses import replace

from ramseykit.checks.check import Check
from ramseykit.checks.discovery import modules_with


def _checks_in(package: str, audit: bool) -> list[Check]:
    by_topic: dict[str, list[Check]] = {}
    for module in modules_with("CHECKS", package):
        topic = getattr(module, "TOPIC", module.__name__.rpartition(".")[2].replace("_", " ").capitalize())
        by_topic.setdefault(topic, []).extend(
            replace(check, topic=topic, audit=audit) for check in module.CHECKS
        )
    return [check for checks in by_topic.values() for check in checks]


CATALOGUE: tuple[Check, ...] = (
    *_checks_in("ramseykit.checks.library", audit=False),
    *_checks_in("ramseykit.checks.paper", audit=True),
)

# Equations that name a thing and claim nothing. Every other one is covered by a check.
DEFINITIONS = {
    "1": "the Hamiltonian",
    "9": "the survival observable",
    "21": "the spectral density",
}


def selected(text: str = "", full: bool = False) -> list[Check]:
    """The checks whose name or claim holds `text`. The slow ones are included only if `full`."""
    matching = [check for check in CATALOGUE if text.lower() in f"{check.name} {check.claim}".lower()]
    chosen = [check for check in matching if full or not check.full]
    if not chosen:
        raise ValueError(f"no check matches {text!r}" + (" without --full" if matching else ""))
    return chosen
