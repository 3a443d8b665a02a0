"""The numbers that people quote: squeezing and coherence time."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ramseykit import exact
from ramseykit.metrology.fringe import curve, sinusoid
from ramseykit.model.fringes import Sinusoid
from ramseykit.model.pulses import Pulses
from ramseykit.model.readouts import Parity, SpinReadout
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import Array, Values, unwrapped
from ramseykit.support.errors import ConvergenceError, TooLargeError
from ramseykit.support.inputs import real_array
from ramseykit.support.progress import with_progress

_LEVEL = math.exp(-1)
_STEPS = 8  # in each octave of time, and more for each pulse where a sequence can be resonant
_MOST_STEPS = 2048
_LATEST = 1e12  # of the bath's longest time; a decay that has not come by then has levelled off


def squeezing(sensor: Sensor, t: ArrayLike) -> Values:
    """Wineland's squeezing parameter: N Var(J across the mean spin) / (mean spin)^2, both in the x-y plane.

    It is 1 for a coherent state, and below 1 where entanglement helps. It is infinite with no mean spin. The
    flips of a `SpinReadout` are included, so it is what would be measured. Decibels are 10 log10 of it.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(1000), rk.WhiteNoise(0.01), rk.Independent())
        >>> rk.squeezing(sensor, [0.0, 1.0]).round(4)
        array([0.012 , 0.0353])
    """
    require_sensor(sensor)
    if not isinstance(sensor.readout, SpinReadout | None):
        raise ValueError(
            f"squeezing is defined for the collective spin, and the sensor's readout is {sensor.readout!r}; "
            "leave the readout out, or compare rk.uncertainty with that of rk.CSS"
        )
    times = real_array("t", t, at_least=0)
    found = Sinusoid.from_moments(exact.moments(sensor, times), times, sensor.n, sensor.measurement.error)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return unwrapped(
            np.where(found.length > 0, sensor.n * found.across / found.length / found.length, np.inf)
        )


def coherence_time(sensor: Sensor) -> float:
    """The first time at which the sensor's coherence has fallen to 1/e of its initial value.

    The coherence is the contrast of a parity readout, and otherwise the length of the mean spin. For a coherent
    state under classical noise this is T2* with no pulses, and T2 with an echo. Relaxation and the bath's phase
    count too. It is infinite if the decay levels off above 1/e.

    Examples:
        >>> import ramseykit as rk
        >>> noise = rk.OrnsteinUhlenbeck(sigma=1e6, correlation_time=1e-3)
        >>> for pulses in (None, rk.Pulses.hahn()):
        ...     print(f"{rk.coherence_time(rk.Sensor(rk.CSS(1), noise, rk.Collective(), pulses=pulses)):.3g}")
        1.41e-06
        2.3e-05
    """
    require_sensor(sensor)
    contrast = _contrast(replace(sensor, signal=None))  # at b = 0 the signal plays no part
    if sensor.coefficients(0.0).kappa_values.any():
        raise ValueError(f"bath must have a kappa that grows from zero with time, got {sensor.bath!r}")
    if not (start := contrast(np.zeros(1))[0]):
        raise ValueError(
            "state must have a mean spin in the x-y plane to lose; if it is close to a GHZ state, "
            "pass readout=rk.Parity() to the sensor"
        )

    def excess(t: Array) -> Array:
        return np.asarray(contrast(t) / start - _LEVEL)

    # The scan starts far below the answer, where a doubt such as the end of a measured spectrum does not matter.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found, latest = _scan(sensor, excess)
    excess(np.array([latest]))
    return found


def _scan(sensor: Sensor, excess: Callable[[Array], Array]) -> tuple[float, float]:
    """The first zero of `excess`, or infinity, and the latest time on which that answer rests."""
    latest = 0.0
    for octave in with_progress(
        _octaves(sensor, lambda t: excess(np.array([t]))[0] > 0.999 - _LEVEL), "times"
    ):
        if (bracket := _first_crossing(excess, octave)) is not None:
            # A ripple on the decay can cross a little earlier, so the last stretch is looked at more closely.
            closer = _first_crossing(excess, np.linspace(bracket[0] ** 3 / bracket[1] ** 2, bracket[1], 48))
            low, high = closer or bracket
            found = float(brentq(lambda t: excess(np.array([t]))[0], low, high, xtol=1e-13 * low))
            return found, found
        latest = octave[-1]
    return math.inf, latest


def _contrast(sensor: Sensor) -> Callable[[Array], Array]:
    def of_spin(t: Array) -> Array:
        return Sinusoid.from_moments(exact.moments(sensor, t), t, sensor.n, 0.0).length

    def of_parity(t: Array) -> Array:
        if found := sinusoid(sensor, t):
            return found.length
        return np.array(
            [np.hypot(*(r.mean for r in curve(sensor, time).at(np.zeros(())).values())) for time in t]
        )

    return of_parity if isinstance(sensor.measurement, Parity) else of_spin


def _octaves(sensor: Sensor, is_early: Callable[[float], bool]) -> Iterator[Array]:
    """Rising stretches of time, from before the decay has begun. Each starts where the last one ended."""
    scales = sensor.bath.time_scales
    sequences = (sensor.sequences,) if isinstance(sensor.sequences, Pulses) else sensor.sequences
    pulses, fastest = max(len(each.fractions) for each in sequences), min(scales, default=math.inf)
    t = min(fastest / 8, sensor.t1 or math.inf, 1.0)
    while not is_early(t):
        if (t := t / 16) < 1e-100:
            raise ValueError(
                f"the coherence must start to decay at t = 0, and under {sensor.bath!r} it jumps"
            )
    while t < _LATEST * max(*scales, sensor.t1 or 0.0, 0.0 if scales else 1e18):
        # A sequence of n pulses picks out a band of relative width 1/n, once it is slow enough to meet the noise.
        resonant = pulses * fastest / 2 < t < 64 * (pulses + 1) * max(scales, default=0.0)
        yield np.geomspace(t, 2 * t, 1 + min(_STEPS + 2 * pulses * resonant, _MOST_STEPS))
        t *= 2


def _first_crossing(excess: Callable[[Array], Array], times: Array) -> tuple[float, float] | None:
    try:
        below = np.flatnonzero(excess(times) <= 0)
    except (ConvergenceError, TooLargeError):
        if len(times) == 2:
            raise
        middle = len(times) // 2  # the times that were refused may lie past the crossing
        return _first_crossing(excess, times[: middle + 1]) or _first_crossing(excess, times[middle:])
    return (times[below[0] - 1], times[below[0]]) if below.size and below[0] else None
