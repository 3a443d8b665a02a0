"""Every check, in the order of the report."""

from ramseykit.checks.check import Check
from ramseykit.checks.library import coefficients, engines, estimation, ladder, noise, states
from ramseykit.checks.paper import background, captions, estimators, ghz_lattice, oat_lattice, scalings, sums

CATALOGUE: tuple[Check, ...] = tuple(
    check
    for module in (
        *(coefficients, states, engines, ladder, estimation, noise),
        *(background, estimators, sums, ghz_lattice, oat_lattice, scalings, captions),
    )
    for check in module.CHECKS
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
