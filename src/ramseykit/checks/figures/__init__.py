"""The paper's figures and our own, as data.

A module of this folder adds its figures by defining `FIGURES`, a dictionary from a file name to a function.
The function takes `full`, which asks for the slow large sizes, and returns a `Figure`.
"""

from collections.abc import Callable

from ramseykit.checks.discovery import modules_with
from ramseykit.checks.figures.data import Figure

_FOUND = {
    name: compute for module in modules_with("FIGURES", __name__) for name, compute in module.FIGURES.items()
}
# The paper's fig1 to fig7 come first.
FIGURES: dict[str, Callable[[bool], Figure]] = {
    name: _FOUND[name] for name in sorted(_FOUND, key=lambda name: (not name.startswith("fig"), name))
}
