"""The API reference: an entry for each name that api.md lists, and a link to it from every code span."""

import inspect
import pkgutil
import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import ramseykit

_PAGE = "docs/reference/api"
_LISTED = re.compile(r"^- `([\w.]+)`(?:, with (.+))?$", re.M)
_MENTION = re.compile(r"(rk\.)?([A-Za-z_][\w.]*)(\(.*\))?")
_CODE = re.compile(r"(`+[^`]+`+)")

# Members by which the library's parts talk to one another.
_PLUMBING = """
    as_layout coordinates correlators delayed_kernel dicke_array edges family filtered_kernel flip_weights
    from_array from_logarithm is_by_lag is_even is_ghz jumps kernel lagged_coefficients layout line_kernel
    line_positions main_axis outcome outcomes pulsed_coefficients qubit_array require_axis require_placement
    require_qubits require_time_dependence signs stacked storage tabulate taken transform transit_times
""".split()  # noqa: SIM905


def _entry(listed: re.Match[str]) -> str:
    """The autodoc directive for one line of the list. A class shows its own members, and those named."""
    name = re.sub(r"^rk\.", "ramseykit.", listed[1])
    found = pkgutil.resolve_name(name)
    if inspect.ismodule(found):
        directive = f".. automodule:: {name}"
    elif not inspect.isclass(found):
        directive = f".. auto{'function' if callable(found) else 'data'}:: {name}"
    elif issubclass(found, Exception):
        directive = f".. autoexception:: {name}"
    else:
        hidden = [*_PLUMBING, *getattr(found, "_fields", ())]
        if ramseykit.Bath in found.__mro__[1:]:
            hidden += vars(ramseykit.Bath)
        directive = f".. autoclass:: {name}\n   :members:\n   :exclude-members: {', '.join(hidden)}\n"
        for member in re.findall(r"`(\w+)`", listed[2] or ""):
            directive += f"\n   .. automethod:: {member}"
    return f"```{{eval-rst}}\n{directive}\n```\n"


def _expand_list(app: Sphinx, page: str, source: list[str]) -> None:
    if page == _PAGE:
        source[0] = _LISTED.sub(_entry, source[0])


def _keep_text_plain(
    app: Sphinx, kind: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    """Docstrings are written for `help`, so |x| and T2* in their prose are not markup."""
    in_example = False
    for row, line in enumerate(lines):
        in_example = bool(line.strip()) and (in_example or line.lstrip().startswith(">>>"))
        if not in_example:
            parts = _CODE.split(line)
            parts[::2] = [re.sub(r"([|*]|_\b)", r"\\\1", prose) for prose in parts[::2]]
            parts[2::2] = [re.sub(r"^(?=\w)", r"\\ ", prose) for prose in parts[2::2]]  # as in `Qobj`s
            lines[row] = "".join(parts)
    if kind == "property" and lines:
        lines[0] = f": {lines[0]}"  # Napoleon takes all before the first colon for a type


def _name_result(
    app: Sphinx, kind: str, name: str, thing: object, options: object, signature: str, returned: str
) -> tuple[str, str] | None:
    """Show a return type only where it is one of the library's, and so links to its fields."""
    result = getattr(thing, "__annotations__", {}).get("return")
    if kind == "function" and inspect.isclass(result) and result.__module__.startswith("ramseykit"):
        return signature, f"~{result.__module__}.{result.__name__}"
    return None


def _link_code_spans(app: Sphinx, tree: nodes.document) -> None:
    """`rk.name` must have an entry, or the build fails. A class or a call is linked without the `rk.` too."""
    for span in list(tree.findall(nodes.literal)):
        mention = _MENTION.fullmatch(span.astext())
        if not mention or isinstance(span.parent, nodes.reference | nodes.title | addnodes.pending_xref):
            continue
        prefix, name, call = mention.groups()
        is_public = name.partition(".")[0] in ramseykit.__all__
        if prefix or (is_public and (call or "." in name or name[0].isupper())):
            link = addnodes.pending_xref(
                refdomain="py", reftype="obj", reftarget=f"ramseykit.{name}", refwarn=bool(prefix)
            )
            link.source, link.line = span.source, span.line
            span.replace_self(link)
            link += span


def _shorten_signatures(app: Sphinx, tree: nodes.document) -> None:
    """Show a name as it is typed, and a result's type without the internal module that holds it."""
    for prefix in tree.findall(addnodes.desc_addname):
        module = prefix.astext()
        if re.fullmatch(r"ramseykit\.((exact|analytic|solvers)\.)?", module):
            prefix[:] = [nodes.Text(module.replace("ramseykit", "rk"))]
        elif "pytest_plugin" not in module:
            prefix[:] = []


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _expand_list)
    app.connect("autodoc-process-docstring", _keep_text_plain, priority=400)  # before Napoleon adds markup
    app.connect("autodoc-process-signature", _name_result)
    app.connect("doctree-read", _link_code_spans)
    app.connect("doctree-read", _shorten_signatures)
    return {"parallel_read_safe": True}
