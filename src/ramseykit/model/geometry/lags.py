"""The distances that occur on a grid."""

from functools import lru_cache, reduce

import numpy as np

from ramseykit.support.arrays import Array, read_only


def lag_distances(shape: tuple[int, ...], spacings: tuple[float, ...]) -> Array:
    """The distance from one corner to every point, in the shape of the grid."""
    unit = max(spacings) or 1.0
    return np.asarray(unit * np.sqrt(_squares(shape, tuple(spacing / unit for spacing in spacings))))


def distinct_distances(shape: tuple[int, ...], spacings: tuple[float, ...]) -> tuple[Array, Array]:
    """Those distances sorted with no repeats, and the place of each point among them."""
    unit = max(spacings)
    steps, place = _distinct_steps(shape, tuple(spacing / (unit or 1.0) for spacing in spacings))
    return unit * steps, place


@lru_cache(maxsize=2)  # a search over time or spacing sorts only once
def _distinct_steps(shape: tuple[int, ...], ratios: tuple[float, ...]) -> tuple[Array, Array]:
    steps, place = np.unique(np.sqrt(_squares(shape, ratios)).ravel(), return_inverse=True)
    return read_only(steps), read_only(place)


def _squares(shape: tuple[int, ...], ratios: tuple[float, ...]) -> Array:
    along = [(ratio * np.arange(length)) ** 2 for length, ratio in zip(shape, ratios, strict=True)]
    return np.asarray(reduce(np.add.outer, along))
