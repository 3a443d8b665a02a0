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
from ramseykit.support.inputs import whole_number
from ramseykit.support.progress import with_progress
from ramseykit.sweeps.checkpoints import Checkpoint
from ramseykit.sweeps.workers import Outcome, outcomes

if TYPE_CHECKING:
    from xarray import Dataset

MAX_POINTS = 10**6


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

    Returns:
        One variable for each number ("value" for a lone one), and `failure`, which is empty at a good
        point and holds the error at a failed one. The numbers of a failed point are NaN.

    Examples:
        >>> import ramseykit as rk
        >>> def mean_spin(n, t):
        ...     return rk.exact.moments(rk.Sensor(rk.CSS(n), rk.WhiteNoise(1.0), rk.Independent()), t).jx
        >>> rk.sweep(mean_spin, {"n": [2, 4], "t": [0.0, 1.0]})["value"].values.round(3)
        array([[1.   , 0.368],
               [2.   , 0.736]])
    """
    if not callable(function):
        raise ValueError(f"function must be callable, got {function!r}")
    if workers is not None and executor is not None:
        raise ValueError("workers and executor must not both be given")
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a Dask client or a concurrent.futures executor, got {executor!r}")
    workers = None if workers is None else whole_number("workers", workers)
    axes = _checked_axes(grid)
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    store = None if checkpoint is None else Checkpoint.opened(checkpoint, function, axes, key)
    done: dict[int, Outcome] = dict(store.finished(len(points))) if store else {}
    pending = {index: point for index, point in enumerate(points) if index not in done}
    task = partial(_evaluated, function, frozenset(axes))
    with closing(outcomes(task, pending, workers, executor)) as arriving:
        for index, outcome in with_progress(arriving, "sweep", len(pending)):
            done[index] = outcome
            if store and not isinstance(outcome, str):
                store.save(index, outcome)
    results = [done[index] for index in range(len(points))]
    if failures := [
        (point, text) for point, text in zip(points, results, strict=True) if isinstance(text, str)
    ]:
        message = "{} of {} points failed, the first at {} with {}"
        warnings.warn(message.format(len(failures), len(points), *failures[0]), stacklevel=2)
    return _as_dataset(axes, results)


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
        return f"{type(error).__name__}: {error}"
    return found


def _numbers_of(result: Any, parameters: frozenset[str]) -> dict[str, float]:
    if is_dataclass(result):
        own = {field.name: getattr(result, field.name) for field in fields(result)} | getattr(
            result, "parameters", {}
        )
        result = {k: v for k, v in own.items() if isinstance(v, numbers.Real) and k not in parameters} or None
    named = result if isinstance(result, Mapping) else {"value": result}
    for value in named.values():
        if not isinstance(value, numbers.Real) and (
            np.ndim(value) or np.asarray(value).dtype.kind not in "biuf"
        ):
            raise ValueError(f"the function must return real numbers, got {reprlib.repr(value)}")
    return {str(name): float(value) for name, value in named.items()}


def _as_dataset(axes: dict[str, list[Any]], results: list[Outcome]) -> "Dataset":
    import xarray

    def over_grid(values: list[Any]) -> tuple[list[str], Any]:
        return list(axes), np.reshape(values, [len(axis) for axis in axes.values()])

    found = [{} if isinstance(result, str) else result for result in results]
    names = dict.fromkeys(name for result in found for name in result)
    variables = {name: over_grid([result.get(name, math.nan) for result in found]) for name in names}
    variables["failure"] = over_grid([result if isinstance(result, str) else "" for result in results])
    coordinates = {}
    for name, values in axes.items():
        plain = any(all(isinstance(value, kind) for value in values) for kind in (numbers.Number, str))
        coordinates[name] = np.array(values) if plain else np.fromiter(values, object)
    return xarray.Dataset(variables, coordinates)
