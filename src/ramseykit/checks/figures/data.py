"""A figure as plain data, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Curve:
    """One set of points. `style` is a Matplotlib format string."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: str = "-"
    in_legend: bool = True


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `log` names the logarithmic ones."""

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    log: str = ""
    inset: "Panel | None" = None


@dataclass(frozen=True)
class Figure:
    """Panels side by side."""

    caption: str
    panels: Sequence[Panel]
