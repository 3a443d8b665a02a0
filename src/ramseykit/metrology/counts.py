"""Measured data, in the forms that people have them, as outcomes and their counts."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_array

Outcomes: TypeAlias = ArrayLike | Mapping[Any, int]


def outcome_counts(name: str, data: Outcomes, sensor: Sensor) -> tuple[Array, Array]:
    """The distinct outcomes of the sensor's readout in `data`, rising, and how often each came.

    `data` holds one entry a shot, or maps entries to counts, as a dict or `Series.value_counts()` does. An entry
    is an outcome, or the bits of all qubits as a string or a row, with 0 for spin up.
    """
    given: Any = data
    if hasattr(given, "to_series") and given.ndim == 1:  # xarray
        given = given.to_series()
    if "pandas" in sys.modules and isinstance(given, sys.modules["pandas"].Series):
        return _from_series(name, given, sensor)
    if isinstance(given, Mapping):
        return _from_counts(name, list(given), list(given.values()), sensor)
    return np.unique(_outcomes(name, given, sensor), return_counts=True)


def _from_series(name: str, series: Any, sensor: Sensor) -> tuple[Array, Array]:
    """A Series may list shots, or count them under an index of outcomes."""

    def as_counts() -> tuple[Array, Array]:
        return _from_counts(name, series.index.tolist(), series.tolist(), sensor)

    def as_shots() -> tuple[Array, Array]:
        return outcome_counts(name, series.tolist(), sensor)

    readings, problems = [], []
    for reading in (as_shots, as_counts):
        try:
            readings.append(reading())
        except ValueError as problem:
            problems.append(problem)
    says_counts = series.name in ("count", "proportion")  # as value_counts names its result
    numbered = series.index.tolist() == list(range(len(series)))
    if says_counts and not (numbered and problems):
        return as_counts()
    if not readings:
        raise problems[says_counts]
    if len(readings) == 2 and not (numbered and series.index.name is None):
        raise ValueError(
            f"{name} could be a list of shots, or counts under an index of outcomes; "
            "pass series.to_numpy() for the first and series.to_dict() for the second"
        )
    return readings[0]


def _from_counts(name: str, keys: list[Any], numbers: list[Any], sensor: Sensor) -> tuple[Array, Array]:
    counts = real_array(f"{name} counts", numbers, at_least=0)
    if counts.ndim != 1:
        raise ValueError(f"{name} must map each outcome to one count, got values of shape {counts.shape[1:]}")
    if (counts % 1).any():
        raise ValueError(f"{name} counts must be whole numbers, got {counts[counts % 1 > 0][0]:g}")
    if all(isinstance(key, tuple) and len(key) == 1 for key in keys) and sensor.n > 1:
        keys = [key[0] for key in keys]  # as from a DataFrame of one column
    values = _outcomes(name, keys, sensor)
    if len(values) != len(counts):
        raise ValueError(
            f"each key of {name} must be one outcome, or the bits of {sensor.n} qubits, got {keys[0]!r}"
        )
    distinct, place = np.unique(values, return_inverse=True)
    return distinct, np.bincount(place, counts, len(distinct))


def _outcomes(name: str, entries: Any, sensor: Sensor) -> Array:
    """The outcome of each shot."""
    n, readout = sensor.n, sensor.measurement
    if np.ma.is_masked(entries):
        raise ValueError(f"{name} has masked entries; leave those shots out first")
    with suppress(ValueError):
        entries = np.asarray(entries)
        if entries.dtype == object:
            entries = np.asarray(entries.tolist())
    kind = entries.dtype.kind if isinstance(entries, np.ndarray) else "O"
    if kind in "US":
        return readout.outcome(n, np.array([_ones(name, text, n) for text in entries.astype(str).flat]))
    table = real_array(name, entries.astype(int) if kind == "b" and entries.ndim > 1 else entries)
    if table.ndim > 1 and table.size > 0:
        if table.shape[-1] == n and np.isin(table, (0, 1)).all():
            return readout.outcome(n, table.sum(axis=-1).ravel())
        _require_plain_table(name, table, n)
    top, second = readout.outcome(n, np.arange(2))
    values, step = table.ravel(), top - second
    if (wrong := values[(np.abs(values) > top) | ((top - values) % step != 0)]).size:
        raise ValueError(
            f"{name} must hold outcomes from {-top:g} to {top:g} in steps of {step:g}, got {wrong[0]:g}; "
            f"bits go in as strings, or as an array of shape (shots, {n})"
        )
    return values


def _ones(name: str, text: str, n: int) -> int:
    """How many qubits read 1. Spaces and underscores may part the registers."""
    bits = text.replace(" ", "").replace("_", "")
    with suppress(ValueError):
        if bits.startswith(("0x", "0b")):
            bits = format(int(bits, 0), f"0{n}b")
    if len(bits) != n or set(bits) - {"0", "1"}:
        raise ValueError(
            f"a string in {name} must be the bits of {n} qubits, got {text[:40]!r}; give outcomes as numbers"
        )
    return bits.count("1")


def _require_plain_table(name: str, table: Array, n: int) -> None:
    """Raise unless every entry of `table` can only be a shot of its own, as in runs by shots."""
    if table.size == max(table.shape) and (table.shape[-1] != n or n == 1):
        return
    if np.isin(table, (0, 1)).all():
        raise ValueError(
            f"{name} holds bits, so it must have the shape (shots, {n}), got {table.shape}; "
            "flatten it if each entry is an outcome of its own"
        )
    if n in table.shape and any(np.isin(table, (size, -size)).all() for size in (1, 0.5)):
        raise ValueError(
            f"{name} of shape {table.shape} may hold a spin for each qubit; pass the bits {name} < 0 with the "
            f"shape (shots, {n}), or flatten it if each entry is an outcome of its own"
        )
    for pair in (table, table.T):
        if pair.ndim == 2 and len(pair) == 2 and len(set(pair[0])) == len(pair[0]) and (pair[1] >= 0).all():
            raise ValueError(
                f"{name} of shape {table.shape} may be outcomes beside their counts; pass dict(zip(outcomes, counts)), "
                "or flatten it if each entry is an outcome of its own"
            )
