"""The outcomes of a sweep as an xarray Dataset that can be saved, whatever its axes hold."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray

from ramseykit.support.excerpts import as_text
from ramseykit.sweeps.workers import Outcome


def as_dataset(axes: dict[str, list[Any]], results: list[Outcome]) -> xarray.Dataset:
    """One variable for each number, and `failure`. If every point failed, `value` is all NaN."""

    def over_grid(values: list[Any]) -> tuple[list[str], Any]:
        return list(axes), np.reshape(values, [len(axis) for axis in axes.values()])

    found = [{} if isinstance(result, str) else result for result in results]
    names = list(dict.fromkeys(name for result in found for name in result)) or {"value"} - axes.keys()
    variables = {name: over_grid([result.get(name, math.nan) for result in found]) for name in names}
    variables["failure"] = over_grid([result if isinstance(result, str) else "" for result in results])
    coordinates = {}
    for name, values in axes.items():
        plain = any(all(isinstance(value, kind) for value in values) for kind in (numbers.Number, str))
        coordinates[name] = np.array(values) if plain else np.fromiter(values, object)
    kind = ObjectDataset if any(map(_needs_labels, coordinates.values())) else xarray.Dataset
    return kind(variables, coordinates)


def _labels(values: Iterable[Any]) -> list[str]:
    """Each value as text. Those that print alike are numbered, as in "Positions(3 points in 1D) #2"."""
    texts = [as_text(value) for value in values]
    seen: Counter[str] = Counter()
    for index, text in enumerate(texts):
        seen[text] += 1
        texts[index] = text if seen[text] == 1 else f"{text} #{seen[text]}"
    return texts


def _needs_labels(values: Any) -> bool:
    """Whether netCDF has no type for them."""
    return values.dtype.kind == "c" or (
        values.dtype == object and not all(isinstance(x, str) for x in values.flat)
    )


def _with_labels(data: Any) -> Any:
    texts = {
        name: (axis.dims, np.reshape(_labels(axis.values.ravel().tolist()), axis.shape))
        for name, axis in data.coords.items()
        if _needs_labels(axis.values)
    }
    return data.assign_coords(texts)


class ObjectDataset(xarray.Dataset):  # type: ignore[no-untyped-call]
    """A Dataset with objects on an axis. They can be selected as objects, and are saved as text."""

    __slots__ = ()

    def to_netcdf(self, *args: Any, **options: Any) -> Any:
        """As `xarray.Dataset.to_netcdf`."""
        return xarray.Dataset.to_netcdf(_with_labels(self), *args, **options)

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return ObjectDataArray(found) if isinstance(found, xarray.DataArray) else found


class ObjectDataArray(xarray.DataArray):  # type: ignore[no-untyped-call]
    """One variable of an `ObjectDataset`."""

    __slots__ = ()

    def to_netcdf(self, *args: Any, **options: Any) -> Any:
        """As `xarray.DataArray.to_netcdf`."""
        return xarray.DataArray.to_netcdf(_with_labels(self), *args, **options)
