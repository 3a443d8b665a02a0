"""The report as one web page that needs nothing but itself."""

import io
from collections.abc import Sequence
from functools import cache

import jinja2
from matplotlib import mathtext
from matplotlib.font_manager import FontProperties

from ramseykit.checks.catalogue import DEFINITIONS
from ramseykit.checks.running import Result
from ramseykit.report.drawing import COLOURS, errors_canvas, inlined, picture
from ramseykit.report.gallery import Gallery
from ramseykit.report.headline import COLUMNS, NOTE, TITLE, headline_rows
from ramseykit.report.outline import MEANINGS, audit_in_words, audit_sections, counts, order_in_words, topics
from ramseykit.support.summary import as_factor
from ramseykit.support.versions import library_versions


def report_html(results: Sequence[Result], gallery: Gallery | None = None) -> str:
    """The page. All text is escaped by the template engine."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ramseykit.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(typeset=_typeset, order=order_in_words, factor=as_factor)
    return environment.get_template("page.html").render(
        total=len(results),
        counts=counts(results),
        failures=[result for result in results if result.problem],
        headline={"title": TITLE, "columns": COLUMNS, "rows": headline_rows(results), "note": NOTE},
        topics=topics(results),
        audit=audit_sections(results),
        audit_in_words=audit_in_words(results),
        meanings=MEANINGS,
        colours=COLOURS,
        overview=picture(errors_canvas(results)),
        figures=gallery.figures if gallery else [],
        budget=gallery and gallery.budget,
        definitions=DEFINITIONS,
        versions=library_versions(),
    )


@cache
def _typeset(tex: str) -> str:
    """A formula as outlines, so that it needs neither a script nor a font."""
    buffer = io.BytesIO()
    font = FontProperties(size=13, math_fontfamily="cm")
    mathtext.math_to_image("$" + tex.replace(r"\frac", r"\dfrac") + "$", buffer, font, format="svg")
    return inlined("image/svg+xml", buffer.getvalue())
