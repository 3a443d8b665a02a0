"""Changing a sensor's parameters by name, for searches and maps."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

from ramseykit.model.baths.base import RescaledBath
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT


def with_parameters(sensor: Sensor, **values: Any) -> Sensor:
    """`sensor` with fields of its state, bath or geometry replaced.

    A new "n" gives a state of the same kind with its default angles. Angles turn a CSS into an OAT state.
    """
    parts: dict[str, Any] = {"state": sensor.state, "bath": sensor.bath, "geometry": sensor.geometry}
    if "n" in values:
        if not isinstance(sensor.state, GHZ | CSS | OAT):
            raise ValueError(f"'n' can be varied for rk.GHZ, rk.CSS and rk.OAT only, got {sensor.state!r}")
        parts["state"] = type(sensor.state)(values.pop("n"))
    if isinstance(sensor.state, CSS) and values.keys() & {"theta", "beta"}:
        parts["state"] = OAT(parts["state"].n, 0.0, 0.0)
    known = []
    for role, part in parts.items():
        known += (names := [field.name for field in fields(part)] if is_dataclass(part) else [])
        if changes := {name: values.pop(name) for name in names if name in values}:
            parts[role] = replace(part, **changes)
    if values:
        raise ValueError(f"this sensor has no parameter {next(iter(values))!r}; it has {', '.join(known)}")
    return replace(sensor, **parts)


def rescaled(sensor: Sensor, kappa: float = 1.0, xi: float = 1.0) -> Sensor:
    """`sensor` with its coefficients multiplied. `xi=0` makes its noise classical."""
    return replace(sensor, bath=RescaledBath(sensor.bath, kappa, xi))
