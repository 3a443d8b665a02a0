"""Values and errors in one short line, so that one mistake never fills a screen."""

import re
from collections.abc import Sequence

_GAP = " ... "


def one_line(text: str, width: int) -> str:
    """`text` on one line of at most `width` characters. A longer one loses its middle."""
    line, kept = " ".join(text.split()), (width - len(_GAP)) // 2
    return line if len(line) <= width else line[:kept] + _GAP + line[-kept:]


def excerpt(value: object, width: int = 160) -> str:
    """The repr of `value`, in one line."""
    return one_line(repr(value), width)


def as_text(value: object) -> str:
    """A label for `value` that is the same in every run, and so holds no address."""
    return value if isinstance(value, str) else one_line(re.sub(r" at 0x\w+", "", str(value)), 1000)


def error_in_a_line(error: BaseException) -> str:
    """The kind of an error and its message."""
    return one_line(f"{type(error).__name__}: {error}", 600)


def first_few(lines: Sequence[str], most: int = 10) -> list[str]:
    """The first lines, and a count of the rest."""
    return list(lines) if len(lines) <= most + 1 else [*lines[:most], f"... and {len(lines) - most:,} more"]
