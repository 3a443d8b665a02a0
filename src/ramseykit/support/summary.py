"""Results that print as an aligned summary."""

from collections.abc import Mapping, Sequence

import numpy as np


def aligned_summary(title: str, rows: Mapping[str, object]) -> str:
    """`title`, then one indented line for each row, with the values lined up."""
    width = max(map(len, rows), default=0)
    lines = [f"  {name:<{width}}  {_brief(value)}" for name, value in rows.items()]
    return "\n".join([title, *lines])


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        text = np.array2string(value, threshold=6, edgeitems=2, formatter={"float_kind": "{:.6g}".format})
        return " ".join(text.split())
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def aligned_table(header: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Plain text columns. The first `left` are flush left and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join(
        "  ".join(f"{cell:{'<' if k < left else '>'}{widths[k]}}" for k, cell in enumerate(row)).rstrip()
        for row in (header, *rows)
    )


def in_seconds(seconds: float) -> str:
    """A duration to three digits, in the unit that suits it."""
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "us")
    return f"{seconds * scale:.3g} {unit}"


def as_factor(ratio: float) -> str:
    """A speed-up, such as 0.31x or 1,200x, or a dash if there is none."""
    if not np.isfinite(ratio):
        return "-"
    return f"{ratio:,.0f}x" if ratio >= 10 else f"{ratio:.2g}x"
