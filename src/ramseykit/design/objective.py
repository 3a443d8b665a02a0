"""The logarithm of the uncertainty, which is what the search minimises."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ramseykit.design.variables import Point
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError, TooLargeError

SAME = 1e-7  # logarithms this close count as equal


@dataclass(frozen=True)
class Objective:
    """log(uncertainty) of the sensor at a point. It is NaN where no engine can give it.

    Attributes:
        design: The sensor at a point.
        measure: Its uncertainty at an array of times.
        refusals: Why each NaN arose.
    """

    design: Callable[[Point], Sensor]
    measure: Callable[[Sensor, Array], Array]
    refusals: list[ValueError] = field(default_factory=list)
    _known: dict[frozenset[tuple[str, float]], float] = field(default_factory=dict, init=False)

    def __call__(self, point: Point) -> float:
        """The value at one point, taken as infinite where it is refused."""
        key = frozenset(point.items())
        if key not in self._known:
            value = float(self.curve(self.design(point), np.array([point["time"]]))[0])
            self._known[key] = math.inf if math.isnan(value) else value
        return self._known[key]

    def curve(self, sensor: Sensor, times: Array) -> Array:
        """The values at rising times, from one batch unless some are refused."""
        try:
            return np.asarray(np.log(np.maximum(self.measure(sensor, times), math.ulp(0))))
        except (ConvergenceError, TooLargeError) as refusal:
            if times.size == 1:
                self.refusals.append(refusal)
                return np.full(1, np.nan)
        first, last = self.curve(sensor, times[:1]), self.curve(sensor, times[-1:])
        if np.isnan(first) and np.isnan(last):  # a refusal can be slow, so those between are not tried
            return np.full(times.size, np.nan)
        halves = [self.curve(sensor, half) for half in np.array_split(times[1:-1], 2) if half.size]
        return np.concatenate([first, *halves, last])
