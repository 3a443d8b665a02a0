"""What a comparison assumed, in words for its summary."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields

from ramseykit.model.readouts import Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.support.excerpts import excerpt, first_few, one_line

_OWN = "the bath's own"
_EXTRAS = ("pulses", "signal", "readout", "t1")


def estimator_for(sensor: Sensor, estimator: str | None) -> str:
    """The estimator that was asked for, or else the ratio estimator wherever the readout has its two axes."""
    if estimator is not None:
        return estimator
    return "standard" if isinstance(sensor.measurement, Untwist) else "ratio"


def assumed_for_uncertainty(
    sensors: Sequence[Sensor], estimator: str | None, b: float | None, total_time: float
) -> dict[str, str]:
    """All that an uncertainty depends on and that a caller may have left to a default."""
    return {
        "geometry": geometries(sensors),
        "readout": _distinct(repr(sensor.measurement) for sensor in sensors),
        "estimator": _distinct(estimator_for(sensor, estimator) for sensor in sensors),
        "b": "at the best phase" if b is None else f"{b:g}",
        "total time": f"{total_time:g}",
    }


def geometries(sensors: Sequence[Sensor]) -> str:
    """The geometries that occur."""
    return _distinct(_OWN if sensor.geometry is None else excerpt(sensor.geometry) for sensor in sensors)


def given_parts(sensor: Sensor) -> dict[str, str]:
    """Each field of the sensor that is set, in one line."""
    parts = {field.name: getattr(sensor, field.name) for field in fields(sensor)}
    return {name: excerpt(value) for name, value in parts.items() if value is not None}


def sensor_labels(sensors: Sequence[Sensor]) -> list[str]:
    """A short label for each sensor. Those that would read alike get the parts that differ, or else a number."""
    labels, parts = [sensor.label for sensor in sensors], [given_parts(sensor) for sensor in sensors]
    for name in (*_EXTRAS, "geometry", "bath", "state"):
        variants: dict[str, set[str | None]] = {}
        for label, own in zip(labels, parts, strict=True):
            variants.setdefault(label, set()).add(own.get(name))
        labels = [
            f"{label}, {name}={one_line(own[name], 70)}"
            if len(variants[label]) > 1 and name in own
            else label
            for label, own in zip(labels, parts, strict=True)
        ]
    counts = Counter(labels)
    return [f"{label} #{k}" if counts[label] > 1 else label for k, label in enumerate(labels, 1)]


def _distinct(texts: Iterable[str]) -> str:
    return "; ".join(first_few(list(dict.fromkeys(texts)), 2))
