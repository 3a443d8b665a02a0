"""CPU time and peak memory of one call. This also runs in other environments, so it needs only NumPy."""

import gc
import importlib
import inspect
import json
import sys
import time
import tracemalloc
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

MOST_REPEATS, ENOUGH_SECONDS = 15, 0.3
# Quicker work is repeated at least three times, since its first call may import or load something.
LONG_SECONDS = 3.0

SET_UP = {"_context"}  # mpmath's context for each precision is made once, and holds no result


@dataclass(frozen=True)
class Measurement:
    seconds: float
    values: np.ndarray
    settings: str = ""


def forget_results():
    """Empty ramseykit's caches. A cached function without arguments is a table of constants, and stays."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] == "ramseykit":
            for value in list(vars(module).values()):
                is_cached = hasattr(type(value), "cache_clear")
                if is_cached and inspect.signature(value).parameters and value.__name__ not in SET_UP:
                    value.cache_clear()


def once(work, **arguments):
    start = time.process_time()
    values = work(**arguments)
    return Measurement(time.process_time() - start, values)


def measure(work, keep_caches=False, **arguments):
    """The quickest of several calls, each of which builds its own objects and finds the caches empty."""
    seconds = []
    gc.collect()
    while not _suffice(seconds):
        if not keep_caches:
            forget_results()
        found = once(work, **arguments)
        seconds.append(found.seconds)
    return Measurement(min(seconds), found.values)


def _suffice(seconds):
    if len(seconds) < 3:
        return sum(seconds) > LONG_SECONDS
    return len(seconds) >= MOST_REPEATS or sum(seconds[1:]) > ENOUGH_SECONDS


def peak_bytes(work, **arguments):
    """The most memory that Python, NumPy and Numba hold for one call."""
    forget_results()
    tracemalloc.start()
    try:
        work(**arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def relative_difference(found, wanted, of_largest=False):
    """The largest difference, over each entry of `wanted` or else over its largest."""
    found, wanted = np.asarray(found), np.asarray(wanted)
    if found.shape != wanted.shape:
        raise ValueError(f"results must have one shape, got {found.shape} and {wanted.shape}")
    return float(np.max(np.abs(found - wanted) / (np.abs(wanted).max() if of_largest else np.abs(wanted))))


def as_json(value):
    return json.dumps(value, default=lambda array: array.tolist())


def serve(module, function, answer):
    """Call a function that returns measurements, with arguments from standard input."""
    warnings.simplefilter("ignore")
    found = getattr(importlib.import_module(module), function)(**json.load(sys.stdin))
    Path(answer).write_text(as_json([asdict(each) for each in found]))


if __name__ == "__main__":
    serve(*sys.argv[1:])
