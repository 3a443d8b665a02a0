"""The report as one web page that needs nothing but itself."""

import base64
import io
from collections.abc import Sequence

import jinja2
from matplotlib import mathtext
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties

from ramseykit.agreement import ErrorBudget
from ramseykit.checks.catalogue import DEFINITIONS
from ramseykit.checks.figures.data import Figure
from ramseykit.checks.running import Result
from ramseykit.report.drawing import COLOURS, as_image, budget_canvas, drawn, errors_and_speeds
from ramseykit.report.records import counts, order_in_words
from ramseykit.report.terminal import times_in_words
from ramseykit.support.versions import library_versions

MEANINGS = {
    "agrees": "equal to rounding, or to the stated precision of the reference",
    "approximates": "within a stated tolerance, and the error falls at the stated order",
    "erratum": "the printed form fails and the corrected form passes",
    "unexplained": "a printed number that no reading reproduces",
    "fails": "not as claimed",
}


def report_html(
    results: Sequence[Result], figures: Sequence[Figure] = (), budget: ErrorBudget | None = None
) -> str:
    """The page. All text is escaped by the template engine."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ramseykit.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(typeset=_typeset, order=order_in_words)
    groups = {
        "Slips in the paper": [r for r in results if r.check.printed and not r.check.convention],
        "Differences of convention": [r for r in results if r.check.convention],
        "The rest of the paper": [
            r for r in results if r.check.equations and not (r.check.printed or r.check.convention)
        ],
        "The library": [
            r for r in results if not (r.check.equations or r.check.printed or r.check.convention)
        ],
    }
    return environment.get_template("page.html").render(
        total=len(results),
        counts=counts(results),
        failures=[result for result in results if result.problem],
        groups={title: group for title, group in groups.items() if group},
        meanings=MEANINGS,
        colours=COLOURS,
        times=times_in_words,
        overview=_picture(errors_and_speeds(results)),
        figures=[(figure.caption, _picture(drawn(figure))) for figure in figures],
        budget=budget and (repr(budget), _picture(budget_canvas(budget))),
        definitions=DEFINITIONS,
        versions=library_versions(),
    )


def _picture(canvas: Canvas) -> str:
    return _inlined("image/png", as_image(canvas))


def _typeset(tex: str) -> str:
    """A formula as outlines, so that it needs neither a script nor a font."""
    buffer = io.BytesIO()
    font = FontProperties(size=13, math_fontfamily="cm")
    mathtext.math_to_image("$" + tex.replace(r"\frac", r"\dfrac") + "$", buffer, font, format="svg")
    return _inlined("image/svg+xml", buffer.getvalue())


def _inlined(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
