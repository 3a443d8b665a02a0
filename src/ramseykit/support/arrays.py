"""Array types, and the NumPy habit of giving a scalar back for a scalar."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Real or complex: NumPy's stubs cannot follow a dtype through arithmetic.
Array: TypeAlias = NDArray[Any]

# A float where the times were a scalar, otherwise an array of their shape.
Values: TypeAlias = Any

EPSILON = float(np.finfo(float).eps)


def unwrapped(values: ArrayLike) -> Values:
    """A Python scalar for a zero-dimensional array, and any other array as it is."""
    array = np.asarray(values)
    return array.item() if array.ndim == 0 else array


def read_only(values: Array) -> Array:
    """The same array, locked so that a frozen value or a cache cannot be changed through it."""
    values.flags.writeable = False
    return values


def exp_difference(start: Array, step: Array) -> Array:
    """exp(start + step) - exp(start), with no cancellation for a small step and no early overflow."""
    small = np.real(step) < 1
    gentle = np.exp(start) * np.expm1(np.where(small, step, 0))
    return gentle if small.all() else np.where(small, gentle, np.exp(start + step) - np.exp(start))


def for_each_time(at_time: Callable[[float, Array], Array], t: Array, distance: Array) -> tuple[Array, Array]:
    """Broadcast a function of one positive time and a flat array of distances. It is zero at t = 0."""
    times, distances = np.broadcast_arrays(t, distance)
    result = np.zeros((2, *times.shape))
    for time in np.unique(t[t > 0]):
        now = times == time
        result[:, now] = at_time(float(time), distances[now])
    return result[0], result[1]
