"""The site's navigation, taken from the headings and links of docs/index.md, which so stays plain Markdown."""

import re

from sphinx.application import Sphinx

_SECTION = re.compile(r"^## (.+)\n((?:(?!## ).*\n)*)", re.M)
_ENTRY = re.compile(r"^- \[(.+?)\]\((.+?)\.(?:md|ipynb)\)", re.M)


def _add_toctrees(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    for heading, text in _SECTION.findall(source[0]):
        entries = "".join(f"{title} <{path}>\n" for title, path in _ENTRY.findall(text))
        if entries:
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{entries}```\n"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_toctrees)
    return {"parallel_read_safe": True}
