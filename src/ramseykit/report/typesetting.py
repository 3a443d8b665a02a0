"""The catalogue's plain text as Markdown, with its formulas in LaTeX."""

import re

_GREEK = "alpha|beta|gamma|Gamma|delta|theta|kappa|xi|phi|psi|pi"
_POWER = r"\^(?:\(-?\d+(?:/\d+)?\)|-?\d+)"
_SUBSCRIPT = r"_(?:-1|\w+)"
# A root, a bracket to a power, a Greek letter, or a letter with an index or a power; then any index and power.
_SYMBOL = re.compile(
    rf"(?:\bsqrt(?:\([^()]*\)| \w\b)|(?:\bGamma)?\([^()]*\)(?=\^)|\b(?:{_GREEK})(?![a-z])|\b(?:\w|J[xyz]|log)(?=[_^]))"
    rf"(?:{_SUBSCRIPT})?(?:{_POWER})?"
)


def as_markdown(text: str) -> str:
    """A sentence for a cell of a table, with symbols such as kappa_0^2 and N^(-3/4) typeset."""
    safe = re.sub(r"([|*$])", r"\\\1", text).replace("<=", "≤").replace(">=", "≥").replace("<", "&lt;")
    return _SYMBOL.sub(lambda symbol: as_formula(symbol[0]), safe)


def as_formula(text: str) -> str:
    """A text that is one formula, such as "(log N)^-2". A plain word stays as it is."""
    if text in ("", "exact"):
        return text
    for plain, tex in [
        (r"\^\((\d+)\)", lambda match: "^{(" + match[1] + ")}"),  # the order of a derivative
        (_POWER, lambda match: "^{" + match[0].strip("^()") + "}"),
        (r"\bJ([xyz])", lambda match: "J_" + match[1]),
        (_SUBSCRIPT, lambda match: "_{" + match[0][1:] + "}"),
        (r"sqrt(?:\(([^()]*)\)| (\w+))", lambda match: r"\sqrt{" + (match[1] or match[2]) + "}"),
        (rf"\b(?:{_GREEK}|log)(?![a-z])", lambda match: "\\" + match[0]),
        (r"\b(?:shots|terms)\b", lambda match: r"\text{" + match[0] + "}"),
    ]:
        text = re.sub(plain, tex, text)
    return f"${text}$"
