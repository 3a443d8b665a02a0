"""The two ways in which distance sets the noise: a speed of travel, or a correlation function."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from ramseykit.model.geometry.base import Kernel
from ramseykit.model.geometry.profiles import Profile
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_number

Correlation: TypeAlias = Callable[[Any], Any]


def checked_speed(speed: float, correlation: Correlation | None) -> float:
    """The speed as a float, if it and the correlation can stand together."""
    speed = real_number("speed", speed, above=0)
    if correlation is not None and not callable(correlation):
        raise ValueError(
            f"correlation must be a function of distance, got {type(correlation).__name__}; "
            "for a matrix use rk.Correlated(matrix)"
        )
    if correlation is not None and speed != 1:
        raise ValueError(f"speed must be left out when a correlation takes its place, got {speed:g}")
    return speed


def described(speed: float, correlation: Correlation | None) -> str:
    """The arguments that are not at their defaults, to end a repr."""
    if correlation is not None:
        return f", correlation={getattr(correlation, '__name__', None) or repr(correlation)}"
    return "" if speed == 1 else f", speed={speed!r}"


def travelling(kernel: Kernel, t: Array, dimension: int, speed: float) -> Profile:
    """kappa and xi at the times `t`, as a function of distance."""
    return lambda distances: kernel(t[..., None], distances / speed, dimension)


def correlation_at(correlation: Correlation, distances: Array) -> Array:
    """The user's function at every distance, whether it takes arrays or only numbers."""
    flat = distances.ravel()
    with np.errstate(all="ignore"):
        try:
            found = np.asarray(correlation(flat.copy()))
        except (TypeError, ValueError, AttributeError):
            found = np.zeros(())
        if found.shape != flat.shape:
            distinct, place = np.unique(flat, return_inverse=True)
            found = np.array([correlation(distance) for distance in distinct])[place]
    if found.shape != flat.shape or found.dtype.kind not in "biuf":
        raise ValueError(
            f"correlation must return one real number for a distance, got {found[0]!r} for {flat[0]:g}"
        )
    if not (finite := np.isfinite(found)).all():
        raise ValueError(
            f"correlation must be finite, got {found[~finite][0]} at the distance {flat[~finite][0]:g}"
        )
    return found.astype(float, copy=False).reshape(distances.shape)
