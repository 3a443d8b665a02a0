"""Changing a sensor's parameters by name, for searches and maps."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

from ramseykit.model.baths.base import RescaledBath
from ramseykit.model.readouts import Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, GHZ, OAT

_ANGLES = ("theta", "beta")


def with_parameters(sensor: Sensor, **values: Any) -> Sensor:
    """`sensor` with `t1`, or fields of its state, bath, geometry, signal or readout, replaced.

    A field goes by its own name, such as `spacing`, or with its part in front, such as `signal_phase` or
    `readout_theta`. A name that two parts share needs the long form. The exceptions are `theta` and `beta`,
    which mean the state's angles if it has any. An `Untwist` that undoes the state follows them, whereas
    `state_theta` and `state_beta` move the state alone.

    A new `n` gives a state of the same kind with its default angles. Angles turn a CSS into an OAT state.
    """
    parts: dict[str, Any] = {
        "state": sensor.state,
        "bath": sensor.bath,
        "geometry": sensor.geometry,
        "signal": sensor.signal or Signal(),
        "readout": sensor.measurement,
    }
    changed: dict[str, Any] = {"t1": values.pop("t1")} if "t1" in values else {}
    resized = "n" in values
    if resized:
        if not isinstance(sensor.state, GHZ | CSS | OAT):
            raise ValueError(f"'n' can be varied for rk.GHZ, rk.CSS and rk.OAT only, got {sensor.state!r}")
        changed["state"] = parts["state"] = type(sensor.state)(values.pop("n"))
    if isinstance(sensor.state, CSS):
        parts["state"] = OAT(parts["state"].n, 0.0, 0.0)

    changes: dict[str, dict[str, Any]] = {}
    if undoes_its_state(sensor):
        followed = {name: values.get(name, getattr(parts["state"], name)) for name in _ANGLES}
        changes["readout"] = followed
    named = [(*_field_named(name, parts, sensor), value) for name, value in values.items()]
    if len({(role, field) for role, field, _ in named}) < len(named):
        raise ValueError(f"each parameter must be given once, got {', '.join(values)}")
    for role, field, value in named:
        changes.setdefault(role, {})[field] = value
    return replace(sensor, **changed | {role: replace(parts[role], **new) for role, new in changes.items()})


def undoes_its_state(sensor: Sensor) -> bool:
    """Whether the readout is an `Untwist` with the very angles of the state."""
    readout, state = sensor.readout, sensor.state
    if not (isinstance(readout, Untwist) and isinstance(state, OAT | CSS)):
        return False
    return all(getattr(readout, name) == getattr(state, name, 0.0) for name in _ANGLES)


def _field_named(name: str, parts: dict[str, Any], sensor: Sensor) -> tuple[str, str]:
    """The part and the field that `name` stands for."""
    known = [
        (role, field.name) for role, part in parts.items() if is_dataclass(part) for field in fields(part)
    ]
    found = [(role, field) for role, field in known if name == field]
    found = found or [(role, field) for role, field in known if name == f"{role}_{field}"]
    # A signal or a readout that was left at its default never competes for a name.
    found = [(role, field) for role, field in found if getattr(sensor, role) is not None] or found
    if not found:
        listed = dict.fromkeys([*(field for _, field in known), "t1"])
        raise ValueError(f"this sensor has no parameter {name!r}; it has {', '.join(listed)}")
    if len(found) > 1 and found[0][0] != "state":
        choices = " or ".join(f"'{role}_{field}'" for role, field in found)
        raise ValueError(f"the parameter {name!r} is ambiguous for this sensor; say {choices}")
    return found[0]


def rescaled(sensor: Sensor, kappa: float = 1.0, xi: float = 1.0) -> Sensor:
    """`sensor` with its coefficients multiplied. `xi=0` makes its noise classical."""
    return replace(sensor, bath=RescaledBath(sensor.bath, kappa, xi))
