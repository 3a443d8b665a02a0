"""What `optimize` may vary, and the sensor that a choice of values stands for."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ramseykit.model.geometry import Grid, Lattice
from ramseykit.model.parameters import with_parameters
from ramseykit.model.readouts import Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, OAT
from ramseykit.support.inputs import one_of, real_array

Point: TypeAlias = dict[str, float]
Bounds: TypeAlias = dict[str, tuple[float, float]]

STATE_ANGLES = ("theta", "beta")
READOUT_ANGLES = ("readout_theta", "readout_beta")
PARAMETERS = ("time", "spacing", *STATE_ANGLES, *READOUT_ANGLES, "ends")
_POSITIVE = ("time", "spacing", "ends")


def point_of(sensor: Sensor, time: float) -> Point:
    """The time, and whichever spacing and angles the sensor has. A grid gives its largest spacing."""
    point = {"time": time}
    if isinstance(sensor.geometry, Lattice | Grid):
        point["spacing"] = float(np.max(sensor.geometry.spacing))
    if isinstance(sensor.state, OAT):
        point |= {"theta": sensor.state.theta, "beta": sensor.state.beta}
    if isinstance(sensor.readout, Untwist):
        point |= {"readout_theta": sensor.readout.theta, "readout_beta": sensor.readout.beta}
    return point


def sensor_at(sensor: Sensor, point: Point) -> Sensor:
    """`sensor` with the spacing and angles of `point`. A grid keeps its proportions."""
    values: dict[str, Any] = {name: value for name, value in point.items() if name not in ("time", "spacing")}
    if "spacing" in point:
        values["geometry_spacing"] = point["spacing"]
        if isinstance(grid := sensor.geometry, Grid) and np.ptp(grid.spacings):
            values["geometry_spacing"] = point["spacing"] * (np.array(grid.spacings) / max(grid.spacings))
    return with_parameters(sensor, **values) if values else sensor


def free_parameters(sensor: Sensor, over: Sequence[str] | None, t: float | None) -> tuple[str, ...]:
    """The checked names in `over`, in the order in which they are scanned."""
    spaced = isinstance(sensor.geometry, Lattice | Grid)
    if over is None:
        over = PARAMETERS[t is not None : 1 + spaced]
    names = {one_of("each of over", name, PARAMETERS) for name in ([over] if isinstance(over, str) else over)}
    if not names:
        raise ValueError(f"over must name at least one of {', '.join(PARAMETERS)}, got none")
    if "spacing" in names and not spaced:
        raise ValueError(
            f"over may hold 'spacing' only on rk.Lattice or rk.Grid, got the geometry {sensor.geometry!r}"
        )
    untwists = isinstance(sensor.readout, Untwist)
    if names & set(STATE_ANGLES) and not isinstance(sensor.state, OAT | CSS):
        hint = "; the readout's angles are 'readout_theta' and 'readout_beta'" * untwists
        raise ValueError(
            f"over may hold 'theta' or 'beta' only for rk.OAT or rk.CSS, got {sensor.state!r}{hint}"
        )
    if names & set(READOUT_ANGLES) and not untwists:
        raise ValueError(
            f"over may hold 'readout_theta' or 'readout_beta' only for rk.Untwist, got {sensor.measurement!r}"
        )
    if ("time" in names) == (t is not None):
        raise ValueError(f"t must be given exactly when 'time' is not in over, got t={t!r} and over={over!r}")
    return tuple(name for name in PARAMETERS if name in names)


def checked_bounds(bounds: Mapping[str, tuple[float, float]], free: tuple[str, ...]) -> Bounds:
    """The bounds as pairs of floats, each for a free parameter."""
    if not isinstance(bounds, Mapping):
        raise ValueError(f"bounds must map names to (least, greatest), got {bounds!r}")
    checked = {}
    for name, given in bounds.items():
        one_of("each key of bounds", name, free)
        label = f"bounds[{name!r}]"
        pair = real_array(label, given, above=0 if name in _POSITIVE else None)
        if pair.shape != (2,) or pair[0] >= pair[1]:
            raise ValueError(f"{label} must be (least, greatest), got {given!r}")
        checked[name] = (float(pair[0]), float(pair[1]))
    return checked
