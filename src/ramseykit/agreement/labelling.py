"""Every number in a result, each under a label of its own, for a baseline."""

import numbers
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from ramseykit.support.excerpts import as_text, excerpt

_ROOT = "value"


class Labelled(NamedTuple):
    """One real number of a result.

    Attributes:
        label: Where it is, such as "moments.jx[2]".
        number: Its value.
        size: What its tolerance is relative to: the modulus, for either part of a complex number.
        optional: Whether a baseline that ramseykit 0.1.0 wrote may lack it.
    """

    label: str
    number: float
    size: float
    optional: bool


def labelled_numbers(values: Any) -> list[Labelled]:
    """The numbers in `values`. Where labels collide, the last keeps its label and the others are numbered."""
    found = list(_walk(values, _ROOT, optional=False, strict=True))
    taken, repeats = {each.label for each in found}, Counter[str]()
    for index, each in reversed(list(enumerate(found))):
        repeats[each.label] += 1
        if repeats[each.label] > 1:
            while (label := f"{each.label} #{repeats[each.label]}") in taken:
                repeats[each.label] += 1
            found[index] = each._replace(label=label, optional=True)
    return found


def _walk(values: Any, label: str, optional: bool, strict: bool) -> Iterator[Labelled]:
    """`strict` refuses what holds no number. Inside a result, such a part is a note or a name, and is passed over."""

    def below(name: object) -> str:
        return str(name) if label == _ROOT else f"{label}.{name}"

    if is_dataclass(values) and not isinstance(values, type):
        ours = type(values).__module__.startswith("ramseykit.")
        for name, value in _attributes(values).items():
            if (
                not ours or _as_numbers(value) is not None
            ):  # their other parts are inputs, timings and error bounds
                always_stored = isinstance(value, np.ndarray) or (isinstance(value, float) and not ours)
                yield from _walk(value, below(name), optional or not always_stored, strict=False)
    elif "xarray" in sys.modules and isinstance(values, sys.modules["xarray"].Dataset):
        for name, variable in _without_failures(values).items():
            for index, number in np.ndenumerate(variable.values):
                yield from _walk(number, below(f"{name}{_place(variable, index)}"), optional, strict=False)
    elif isinstance(values, Mapping):
        for name, value in values.items():
            yield from _walk(value, below(name), optional, strict)
    elif (array := _as_numbers(values)) is not None:
        for index, number in np.ndenumerate(array):
            place, value = f"{label}{list(index) or ''}", complex(number)
            yield Labelled(place, value.real, abs(value), optional)
            if array.dtype.kind == "c":
                yield Labelled(f"{place}.imag", value.imag, abs(value), optional)
        for name, axis in getattr(values, "coords", {}).items():  # of a DataArray
            yield from _walk(axis.values, f"{label}.{name}", optional=True, strict=False)
    elif isinstance(values, list | tuple | set | frozenset) or getattr(values, "shape", None):
        items = sorted(values, key=repr) if isinstance(values, set | frozenset) else values
        for position, item in enumerate(
            items if isinstance(items, list | tuple) else np.asarray(items).tolist()
        ):
            yield from _walk(item, f"{label}[{position}]", optional, strict)
    elif strict:
        raise ValueError(f"{label} must be numbers, got {excerpt(values)}")


def _attributes(result: Any) -> dict[str, Any]:
    own = {field.name: getattr(result, field.name) for field in fields(result)} | getattr(
        result, "__dict__", {}
    )
    derived = getattr(result, "parameters", {})
    return own | (dict(derived) if isinstance(derived, Mapping) else {})


def _as_numbers(values: Any) -> Any:
    """`values` as a numeric array, or None if it is not one."""
    for method in ("full", "toarray"):  # a Qobj, or a sparse matrix
        if callable(getattr(type(values), method, None)):
            return getattr(values, method)()
    try:
        array = np.asarray(values)
    except ValueError:  # ragged
        return None
    if array.dtype.kind in "biufc":
        return array
    return np.asarray(float(values)) if isinstance(values, numbers.Number) else None  # type: ignore[arg-type]


def _without_failures(data: Any) -> Any:
    """A sweep's variables. A failed point has no value to keep."""
    if "failure" in data and data["failure"].dtype.kind in "UO":
        for index, text in np.ndenumerate(data["failure"].values):
            if text:
                raise ValueError(f"the sweep failed at {_place(data['failure'], index)} with {text}")
    return data.data_vars


def _place(variable: Any, index: tuple[int, ...]) -> str:
    """Such as "[n=2, t=0.1]". Ten digits keep a label the same where a grid is rounded differently."""
    values = (variable[name].values[k] for name, k in zip(variable.dims, index, strict=True))
    texts = (f"{x:.10g}" if isinstance(x, float) else as_text(x) for x in values)
    return f"[{', '.join(f'{name}={text}' for name, text in zip(variable.dims, texts, strict=True))}]" * bool(
        index
    )
