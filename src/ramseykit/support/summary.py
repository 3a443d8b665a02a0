"""Results that print as an aligned summary."""

from collections.abc import Mapping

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
