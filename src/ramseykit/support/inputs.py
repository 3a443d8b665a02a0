"""Argument checks whose messages name the argument, what was given and what is allowed."""

import numbers
import reprlib
from collections.abc import Collection
from typing import TypeVar

import numpy as np

from ramseykit.support.arrays import Array

Choice = TypeVar("Choice")


def real_array(
    name: str, value: object, *, at_least: float | None = None, above: float | None = None
) -> Array:
    """A float copy of `value`, whose entries must be finite, real and within the bound."""
    allowed = "finite and real"
    if at_least is not None:
        allowed = f"finite and at least {at_least:g}"
    if above is not None:
        allowed = f"finite and greater than {above:g}"
    try:
        given = np.asarray(value)
    except ValueError:
        given = np.asarray(None)
    if given.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a real number or an array of them, got {reprlib.repr(value)}")
    array = given.astype(float)
    good = np.isfinite(array)
    if at_least is not None:
        good &= array >= at_least
    if above is not None:
        good &= array > above
    if not good.all():
        raise ValueError(f"{name} must be {allowed}, got {given[~good].flat[0]}")
    return array


def real_number(
    name: str, value: object, *, at_least: float | None = None, above: float | None = None
) -> float:
    """`value` as one finite float within the bound."""
    array = real_array(name, value, at_least=at_least, above=above)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, got an array of shape {array.shape}")
    return float(array)


def whole_number(name: str, value: object, *, at_least: int = 1) -> int:
    """`value` as an int. A whole float such as 1e6 is accepted."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and number >= at_least:
            return int(value) if isinstance(value, numbers.Integral) else int(number)
    raise ValueError(f"{name} must be a whole number of at least {at_least}, got {value!r}")


def one_of(name: str, value: Choice, allowed: Collection[Choice]) -> Choice:
    """`value`, if it is among `allowed`."""
    if isinstance(value, np.ndarray) or value not in list(allowed):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, got {value!r}")
    return value


def times_and_frequencies(t: object, b: object) -> tuple[Array, Array]:
    """Checked times and frequencies, whose shapes broadcast together."""
    times, frequencies = real_array("t", t, at_least=0), real_array("b", b)
    try:
        np.broadcast_shapes(times.shape, frequencies.shape)
    except ValueError:
        raise ValueError(
            f"t and b must broadcast together, got shapes {times.shape} and {frequencies.shape}"
        ) from None
    return times, frequencies


def set_fields(instance: object, **checked: object) -> None:
    """Store checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in checked.items():
        object.__setattr__(instance, name, value)
