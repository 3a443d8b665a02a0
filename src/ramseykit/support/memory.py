"""Refusing an array that is too large, before allocating it."""

import math

from ramseykit.support.errors import TooLargeError

MAX_BYTES = 2**32  # the density matrix of 14 qubits
_ALWAYS_FITS = 2**27


def require_memory(size: int, what: str, instead: str) -> None:
    """Raise unless `size` bytes for `what` are within the limit and free on this machine."""
    if size <= _ALWAYS_FITS:
        return
    import psutil

    free = psutil.virtual_memory().available
    if size > min(MAX_BYTES, free):
        limit = f"the limit is {_in_words(MAX_BYTES)}" if size > MAX_BYTES else f"{_in_words(free)} are free"
        raise TooLargeError(f"{what} needs {_in_words(size)} of memory and {limit}; {instead}")


def _in_words(size: int) -> str:
    if size < 10**15:
        return f"{size:,} bytes ({size / 2**30:,.1f} GiB)"
    exponent, fraction = divmod(math.log10(size), 1)  # the size may be past any float
    return f"{10**fraction:.1f}e{exponent:.0f} bytes"
