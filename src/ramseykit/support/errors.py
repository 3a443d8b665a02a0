"""The refusals that a caller may want to tell apart. Both are a ValueError."""


class TooLargeError(ValueError):
    """The problem is past a stated size limit. Nothing was allocated."""


class ConvergenceError(ValueError):
    """The requested accuracy cannot be reached, so no number is returned."""
