"""Evaluating a function over a grid of parameters."""

import itertools
import math
import numbers
import os
import reprlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import fields, is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ramseykit.support.errors import TooLargeError
from ramseykit.support.excerpts import error_in_a_line, excerpt
from ramseykit.support.inputs import whole_number
from ramseykit.support.progress import with_progress
from ramseykit.sweeps.checkpoints import Checkpoint
from ramseykit.sweeps.workers import Arrivals, Outcome, outcomes

if TYPE_CHECKING:
    from xarray import Dataset

MAX_POINTS = 10**6
_SAME = 1e-6  # a recomputed point may differ by the tolerance of the exact engines and of a search


def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Any],
    *,
    workers: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    key: str | None = None,
) -> "Dataset":
    """Call `function` on every combination of the grid's values, for up to a million points.

    Args:
        function: Takes the parameters by name. It returns a real number, a mapping of names to real
            numbers, or a result such as `Moments` or `Optimum`, whose numbers are kept.
        grid: Each parameter's name, with its values.
        workers: Use this many local processes. Lambdas and notebook functions work.
        executor: Or use this `dask.distributed.Client` or `concurrent.futures.Executor`.
        checkpoint: A folder that keeps each finished point. A later call computes only the points that
            are missing or that failed. A folder from another grid or function is refused.
        key: Names the function in the checkpoint. By default a digest of its code and of the data it refers to.
            It must be given if some of that data cannot be read, as with an open file or a database.

    Returns:
        One variable for each number ("value" for a lone one), and `failure`, which is empty at a good
        point and holds the error at a failed one. The numbers of a failed point are NaN. Objects on an
        axis, such as baths or tuples, stay objects, and `to_netcdf` writes them as text.

    Examples:
        >>> import ramseykit as rk
        >>> def mean_spin(n, t):
        ...     return rk.exact.moments(rk.Sensor(rk.CSS(n), rk.WhiteNoise(1.0), rk.Independent()), t).jx
        >>> rk.sweep(mean_spin, {"n": [2, 4], "t": [0.0, 1.0]})["value"].values.round(3)
        array([[1.   , 0.368],
               [2.   , 0.736]])
    """
    if not callable(function):
        raise ValueError(f"function must be callable, got {excerpt(function)}")
    if workers is not None and executor is not None:
        raise ValueError("workers and executor must not both be given")
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(
            f"executor must be a Dask client or a concurrent.futures executor, got {excerpt(executor)}"
        )
    workers = None if workers is None else whole_number("workers", workers)
    axes = _checked_axes(grid)
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    store = None if checkpoint is None else Checkpoint.opened(checkpoint, function, axes, key)
    done: dict[int, Outcome] = dict(store.finished(len(points))) if store else {}
    task = partial(_evaluated, function, frozenset(axes))

    def computed(indices: Iterable[int]) -> Arrivals:
        return outcomes(task, {index: points[index] for index in indices}, workers, executor)

    if store:
        if store.doubt and done:
            _try_stored_points(store.doubt, done, computed)
        store.adopt()
    pending = [index for index in range(len(points)) if index not in done]
    with closing(computed(pending)) as arriving:
        for index, outcome in with_progress(arriving, "sweep", len(pending)):
            done[index] = outcome
            if store and not isinstance(outcome, str):
                store.save(index, outcome)
    results = [done[index] for index in range(len(points))]
    if failures := [
        (point, text) for point, text in zip(points, results, strict=True) if isinstance(text, str)
    ]:
        point, text = failures[0]
        message = f"{len(failures)} of {len(points)} points failed, the first at {excerpt(point)} with {text}"
        warnings.warn(message, stacklevel=2)
    from ramseykit.sweeps.datasets import as_dataset

    return as_dataset(axes, results)


def _try_stored_points(
    doubt: str, done: dict[int, Outcome], computed: Callable[[Iterable[int]], Arrivals]
) -> None:
    """Compute the first, middle and last stored point again. That can show them stale, but never sound."""
    stored = sorted(done)
    for index, now in list(computed({stored[0], stored[len(stored) // 2], stored[-1]})):
        was = done[index]
        if not (
            isinstance(was, dict)
            and isinstance(now, dict)
            and all(
                np.isclose(now.get(name, math.inf), x, _SAME, 0, equal_nan=True) for name, x in was.items()
            )
        ):
            raise ValueError(f"a stored point was {excerpt(was)} and is now {excerpt(now)}: {doubt}")
    warnings.warn(
        f"the stored points may be stale, though a sample of them still holds: {doubt}", stacklevel=3
    )


def _checked_axes(grid: Mapping[str, Any]) -> dict[str, list[Any]]:
    if not isinstance(grid, Mapping) or not grid:
        raise ValueError(f"grid must map at least one parameter name to its values, got {reprlib.repr(grid)}")
    axes = {}
    for name, values in grid.items():
        if not isinstance(name, str) or name == "failure":
            raise ValueError(f"the grid's names must be strings other than 'failure', got {name!r}")
        listed = (
            isinstance(values, Iterable) and not isinstance(values, str) and getattr(values, "ndim", 1) == 1
        )
        found = (
            list(itertools.islice(np.asarray(values) if hasattr(values, "ndim") else values, MAX_POINTS + 1))
            if listed
            else []
        )
        if not found:
            raise ValueError(
                f"grid[{name!r}] must be a flat, non-empty list of values, got {reprlib.repr(values)}"
            )
        axes[name] = [value.item() if isinstance(value, np.generic) else value for value in found]
    if math.prod(map(len, axes.values())) > MAX_POINTS:
        raise TooLargeError(
            f"grid must have at most {MAX_POINTS:,} points, got {' x '.join(str(len(v)) for v in axes.values())}"
        )
    return axes


def _evaluated(function: Callable[..., Any], parameters: frozenset[str], point: dict[str, Any]) -> Outcome:
    try:
        found = _numbers_of(function(**point), parameters)
        if clashes := found.keys() & (parameters | {"failure"}):
            raise ValueError(
                f"a result must not be named like a parameter or 'failure', got {min(clashes)!r}"
            )
    except Exception as error:
        return error_in_a_line(error)
    return found


def _numbers_of(result: Any, parameters: frozenset[str]) -> dict[str, float]:
    if is_dataclass(result):
        own = {field.name: getattr(result, field.name) for field in fields(result)} | getattr(
            result, "parameters", {}
        )
        result = {k: v for k, v in own.items() if isinstance(v, numbers.Real) and k not in parameters} or None
    elif hasattr(result, "_asdict"):
        result = result._asdict()
    named = result if isinstance(result, Mapping) and result else {"value": result}
    for value in named.values():
        if not isinstance(value, numbers.Real) and (
            np.ndim(value) or np.asarray(value).dtype.kind not in "biuf"
        ):
            raise ValueError(f"the function must return real numbers, got {reprlib.repr(value)}")
    return {str(name): float(value) for name, value in named.items()}
