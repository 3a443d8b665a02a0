"""The refusals that a caller may want to tell apart. Both are a ValueError."""

from typing import Any


class _RefusalError(ValueError):
    # Where a curve is refused at one of its times: the points that were finished, with NaN elsewhere.
    partial: Any = None


class TooLargeError(_RefusalError):
    """The problem is past a stated size limit. Nothing was allocated."""


class ConvergenceError(_RefusalError):
    """The requested accuracy cannot be reached, so no number is returned."""
