"""The uncertainty of a frequency estimate after many shots."""

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.metrology.estimators import named_estimator, require_signal
from ramseykit.metrology.fringe import noiseless_signal, signal
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import Values, unwrapped
from ramseykit.support.inputs import real_number, times_and_frequencies


def uncertainty(
    sensor: Sensor,
    t: ArrayLike,
    b: ArrayLike | None = None,
    estimator: str = "ratio",
    total_time: float = 1.0,
    *,
    method: str = "exact",
    rtol: float | None = None,
) -> Values:
    """The standard deviation of the estimate of b, in the limit of many shots.

    It is infinite at t = 0 and where the signal has no slope. A removable 0/0 gives its limit.

    Args:
        sensor: A GHZ state is read out by O and O', any other by Jx and Jy.
        t: Time of one shot, or an array of them.
        b: The true frequency. It broadcasts with `t`. By default the best phase at each time.
        estimator: "standard", "naive", "ratio" or "ratio-atan2". The naive estimator is biased, which
            this spread does not show; its best phase is taken to be the one where the bias vanishes.
        total_time: The whole budget. A ratio estimator spends half on each of its observables.
        method: "exact", or a rung: "cumulant", "classical", "short-time" or "large-n".
        rtol: For the exact moments, as in `exact.moments`.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.GHZ(100), rk.OhmicBath(), rk.Lattice(0.44))
        >>> rk.uncertainty(sensor, [0.1, 0.16], total_time=2).round(4)
        array([0.0254, 0.0237])
    """
    require_sensor(sensor)
    times, frequencies = times_and_frequencies(t, 0.0 if b is None else b)
    rule, budget = named_estimator(estimator), real_number("total_time", total_time, above=0)
    found = signal(sensor, times, method, rtol)
    model = noiseless_signal(sensor.state) if estimator == "naive" else found
    angle = None if b is None else found.direction + found.gain * frequencies * times
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        per_shot = np.where(model.length**2 > 0, rule.variance(found, model, angle), np.inf)
        variance = len(rule.axes(found)) * per_shot / (float(found.gain) ** 2 * times * budget)
    if (variance < 0).any():
        raise ValueError(f"method {method!r} gives a negative variance here, so it has broken down")
    return unwrapped(np.sqrt(variance))


def observables_measured(sensor: Sensor, estimator: str) -> int:
    """How many observables share the budget. It refuses an estimator that does not suit the readout."""
    return len(named_estimator(estimator).axes(noiseless_signal(sensor.state)))


def require_sensitivity(sensor: Sensor) -> None:
    """Raise if the readout would see nothing of b even without noise."""
    require_signal(noiseless_signal(sensor.state))
