"""The coordinates in which spacings and angles are scanned, and where each scan samples."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from ramseykit.design.resolution import Resolution
from ramseykit.design.variables import Bounds, Point
from ramseykit.model.geometry.medium import correlation_at
from ramseykit.model.states import OAT
from ramseykit.support.arrays import Array

_REACH = 1e3  # the default spacings run this far either side of the noise's own lengths
_SPACING_STEP, _PLATEAU_STEP = 0.3, 1.2  # in the logarithm
_MOST_SPACINGS = 600
_RIPPLE = 0.05  # of kappa; a fainter ripple moves the uncertainty by less than a scan can tell
_SMALL_TWIST = 0.1  # of N theta: below it a twist does little, and its coordinate is linear
_TWIST_STEP = 0.4
_ROTATIONS = 12


@dataclass(frozen=True)
class Axes:
    """The free parameters of a search, other than the ends.

    Attributes:
        resolution: The sensor and its time scales.
        free: Their names.
        bounds: The limits that some of them have.
        unresolved: The spacings from which a scan was coarser than it should be.
    """

    resolution: Resolution
    free: tuple[str, ...]
    bounds: Bounds
    unresolved: list[float] = field(default_factory=list)

    def coordinate(self, name: str, value: float) -> float:
        """Times and spacings are searched in their logarithm, and twists in one that passes through zero."""
        if name.endswith("theta"):
            return math.asinh(value * self.resolution.sensor.n / _SMALL_TWIST)
        return value if name.endswith("beta") else math.log(value)

    def value(self, name: str, coordinate: float) -> float:
        """The inverse of `coordinate`, kept within the bounds."""
        if name.endswith("theta"):
            return self.clipped(name, math.sinh(coordinate) * _SMALL_TWIST / self.resolution.sensor.n)
        return self.clipped(name, coordinate if name.endswith("beta") else math.exp(coordinate))

    def clipped(self, name: str, value: float) -> float:
        """`value`, moved within the bounds of that parameter."""
        low, high = self.bounds.get(name, (-math.inf, math.inf))
        return float(min(max(value, low), high))

    def moved(self, point: Point, name: str, value: float) -> Point:
        """`point` with one new value, during a scan.

        Only a narrow range of rotations suits each twist, so a free beta goes to the best squeezing. Free
        angles of the readout follow the state's. Each gets its own scan later.
        """
        point = point | {name: value}
        if name == "theta" and "beta" in self.free:
            point["beta"] = self.clipped("beta", OAT(self.resolution.sensor.n, value).beta)
        for angle in {"theta": ("theta", "beta"), "beta": ("beta",)}.get(name, ()):
            if f"readout_{angle}" in self.free:
                point[f"readout_{angle}"] = self.clipped(f"readout_{angle}", point[angle])
        return point

    def samples(self, name: str, point: Point) -> Array:
        """The coordinates at which a scan over `name` starts. The point's own is one, so nothing worse can win."""
        here, limits = self.coordinate(name, point[name]), self.bounds.get(name)
        if name == "spacing":
            row = self._spacings()
        elif name.endswith("beta"):  # a rotation repeats after pi
            low, high = limits or (here - math.pi / 2, here + math.pi / 2)
            row = np.linspace(low, high, 1 + _ROTATIONS * min(math.ceil((high - low) / math.pi - 1e-9), 8))
        else:
            row = self._twists(name, limits)
        return np.asarray(np.union1d(row[np.abs(row - here) > 1e-6], [here]))

    def _twists(self, name: str, limits: tuple[float, float] | None) -> Array:
        """Both senses, up to a twist that leaves exp(-2) of the mean spin, and on to a cat state for few qubits."""
        n = self.resolution.sensor.n
        reach = math.pi if n <= 32 else 4 / math.sqrt(n)
        low, high = limits or (-reach, reach)
        ends = self.coordinate(name, low), self.coordinate(name, high)
        row = np.linspace(*ends, max(9, 1 + math.ceil((ends[1] - ends[0]) / _TWIST_STEP)))
        # The mean spin changes on the scale 1 / sqrt N, which is finer than that row at large twists.
        twists = np.linspace(low, high, min(256, 2 + int((high - low) * math.sqrt(n))))
        large = [self.coordinate(name, theta) for theta in twists if abs(theta) > 2.5 / math.sqrt(n)]
        return np.asarray(np.unique(np.append(row, large).round(9).clip(*ends)))

    def _spacings(self) -> Array:
        low, high = np.log(self.bounds["spacing"])
        shortest, longest = np.log(noise_lengths(self.resolution))
        row, rippling = [low], 0
        while row[-1] < high:
            # Far from the noise's own lengths the qubits are all but collective, or all but independent.
            step = _SPACING_STEP if shortest - 4 < row[-1] < longest + 2 else _PLATEAU_STEP
            if not self.unresolved and (fine := self._ripple_step(math.exp(row[-1]))) < step:
                step, rippling = fine, rippling + 1
                if rippling > _MOST_SPACINGS:
                    self.unresolved.append(math.exp(row[-1]))
            row.append(row[-1] + min(step, (high - low) / 8))
        if len(row) > 2 and high - row[-2] < 0.25 * (row[-1] - row[-2]):
            row.pop()
        return np.array([*row[:-1], high])

    def _ripple_step(self, spacing: float) -> float:
        """A ripple of kappa in time is also one in the transit time, for neighbours and for the farthest pair."""
        resolution = self.resolution
        geometry = resolution.sensor.geometry
        if getattr(geometry, "correlation", None) is not None:
            return math.inf
        sites, steps = max(getattr(geometry, "shape", [resolution.sensor.n])), [math.inf]
        for lag in {1, min(8, sites - 1), min(64, sites - 1), min(512, sites - 1)} - {0}:
            transit = lag * spacing / getattr(geometry, "speed", 1.0)
            if transit >= resolution.unit / 8:
                steps.append(resolution.ripple(resolution.octave_of(transit), _RIPPLE)[0] / (3 * transit))
        return min(steps)


def noise_lengths(resolution: Resolution) -> tuple[float, float]:
    """The shortest and the longest distance over which the noise changes."""
    geometry = resolution.sensor.geometry
    if (correlation := getattr(geometry, "correlation", None)) is not None:

        def above_half(distance: float) -> float:
            own, shared = correlation_at(correlation, np.array([0.0, distance]))
            return float(shared - own / 2)

        for distance in np.ldexp(1.0, np.arange(-120, 120)):
            if above_half(distance) < 0:
                length = float(brentq(above_half, 0, distance, xtol=1e-9 * distance))
                return length, length
        raise ValueError("bounds must be given for 'spacing', since this correlation never falls to half")
    times = resolution.scales or (resolution.decay_time(),)
    speed = getattr(geometry, "speed", 1.0)
    return speed * min(times), speed * max(times)


def default_spacings(resolution: Resolution) -> tuple[float, float]:
    """The range of spacings that is searched if no bounds are given."""
    shortest, longest = noise_lengths(resolution)
    return shortest / _REACH, longest * _REACH
