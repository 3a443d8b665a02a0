"""Figures as pictures and as CSV. No window is opened, and the caller's Matplotlib state is left alone."""

import base64
import csv
import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from ramseykit.agreement import ErrorBudget
from ramseykit.checks.figures.data import Figure, Panel
from ramseykit.checks.running import Result

COLOURS = {
    "agrees": "#1a7f37",
    "approximates": "#0969da",
    "convention": "#1b7c83",
    "erratum": "#9a6700",
    "unexplained": "#8250df",
    "fails": "#cf222e",
}
_FLOOR = 1e-17


def drawn(figure: Figure) -> Canvas:
    """The figure's panels, side by side."""
    canvas = Canvas((5.4 * len(figure.panels), 4.2), layout="constrained")
    for ax, panel in zip(
        canvas.subplots(1, len(figure.panels), squeeze=False)[0], figure.panels, strict=True
    ):
        _draw(panel, ax)
        ax.legend(
            fontsize=8,
            loc="lower left" if panel.inset or len(panel.curves) > 6 else "best",
        )
        if panel.inset:
            low, high = ax.get_ylim()
            ax.set_ylim(low, high * (high / low) ** 0.3)  # room for the inset
            inset = ax.inset_axes((0.6, 0.6, 0.38, 0.33))
            _draw(panel.inset, inset, size=7)
            inset.legend(fontsize=6, frameon=False)
    return canvas


def _draw(panel: Panel, ax: Axes, size: int = 10) -> None:
    for curve in panel.curves:
        ax.plot(curve.x, curve.y, curve.style, label=curve.label if curve.in_legend else None, markersize=5)
    ax.set(xscale="log" if "x" in panel.log else "linear", yscale="log" if "y" in panel.log else "linear")
    ax.set_title(panel.title, fontsize=size, pad=3)
    ax.set_xlabel(panel.x_label, fontsize=size, labelpad=1)
    ax.set_ylabel(panel.y_label, fontsize=size)
    ax.tick_params(which="both", labelsize=size - 1)


def as_csv(figure: Figure) -> str:
    """One row for each point of each curve."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["panel", "curve", "x_name", "x", "y_name", "y"])
    for panel in figure.panels:
        for title, part in [
            (panel.title, panel),
            *([(f"{panel.title}, inset", panel.inset)] if panel.inset else []),
        ]:
            for curve in part.curves:
                # A spreadsheet would take a label such as -3/4 for a formula.
                label = f"slope {curve.label}" if curve.label[0] in "=+-@" else curve.label
                for x, y in zip(np.ravel(curve.x), np.ravel(curve.y), strict=True):
                    writer.writerow([title, label, part.x_label, f"{x:.10g}", part.y_label, f"{y:.10g}"])
    return text.getvalue()


def errors_canvas(results: Sequence[Result]) -> Canvas:
    """Each check's error against its tolerance."""
    canvas = Canvas((7.0, 4.2), layout="constrained")
    ax = canvas.subplots()
    for verdict, colour in COLOURS.items():
        if group := [r for r in results if r.verdict == verdict]:
            found = np.clip([r.max_error for r in group], _FLOOR, 10)
            ax.scatter([r.tolerance for r in group], found, color=colour, label=verdict, s=22, alpha=0.7)
    ax.plot([1e-13, 1], [1e-13, 1], "k--", linewidth=0.8, label="at the tolerance")
    ax.set(xscale="log", yscale="log", xlabel="tolerance", ylabel=f"error (zero drawn at {_FLOOR:g})")
    ax.legend(fontsize=8)
    return canvas


def budget_canvas(budget: ErrorBudget) -> Canvas:
    """The error budget's plot."""
    canvas = Canvas((5.4, 4.0), layout="constrained")
    budget.plot(canvas.subplots())
    return canvas


def as_image(canvas: Canvas, kind: str = "png") -> bytes:
    """The picture's file content."""
    buffer = io.BytesIO()
    canvas.savefig(buffer, format=kind, dpi=110)
    return buffer.getvalue()


def picture(canvas: Canvas) -> str:
    """The picture as an address that holds it whole, for a page that needs no other file."""
    return inlined("image/png", as_image(canvas))


def inlined(kind: str, content: bytes) -> str:
    """Any content as such an address."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
