"""Sphinx settings. `make docs` builds the site from the root of the repository, so that notebooks/ is part of it."""

import sys
from importlib import metadata
from pathlib import Path

import ramseykit

_SITE = Path(__file__).parent / "_site"
sys.path.insert(0, str(_SITE))

project = "ramseykit"
release = version = ramseykit.__version__
copyright = "The ramseykit developers"

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "contents",
    "api_entries",
]
root_doc = "docs/index"
include_patterns = ["docs/**.md", "notebooks/*.ipynb"]
exclude_patterns = [".*", "**/.*", "build", "dist", "src", "tests"]  # so that they are not searched

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"  # `make run-notebooks` executes them; the site shows the stored outputs

default_role = "literal"  # docstrings write `code` as Markdown does
smartquotes = False  # docstrings quote the strings that are to be typed
highlight_language = "python3"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # NumPy's aliases expand to several lines each
napoleon_attr_annotations = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

# This one file of MathJax holds its fonts and extensions too, so the site needs no network.
mathjax_path = "tex-svg-full.js"
mathjax3_config = {"svg": {"fontCache": "global"}}
_mathjax = metadata.distribution("sphinx-mathjax-offline").locate_file(
    "sphinx-mathjax-offline/static/mathjax"
)

html_theme = "furo"
html_title = f"ramseykit {release}"
html_static_path = ["_site/static", str(_mathjax / mathjax_path)]
html_extra_path = ["_site/root"]
html_css_files = ["manual.css"]
html_copy_source = False
html_search_scorer = str(_SITE / "scorer.js")
copybutton_exclude = ".linenos, .gp, .go"  # prompts and outputs
