"""Timing one call."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


def timed(function: Callable[..., Result], /, *args: Any, **kwargs: Any) -> tuple[Result, float]:
    """The result of the call, and the seconds that it took."""
    start = time.perf_counter()
    result = function(*args, **kwargs)
    return result, max(time.perf_counter() - start, 1e-9)
