"""The uncertainty of a frequency estimate after many shots."""

import math
import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from ramseykit.exact.readouts.between_shots import Run, require_shots
from ramseykit.metrology.consecutive import consecutive_curve, require_consecutive
from ramseykit.metrology.estimators import (
    Estimator,
    best_ratio_angle,
    best_standard_angle,
    naive_variance,
    named_estimator,
    ratio_variance,
    standard_variance,
)
from ramseykit.metrology.fringe import (
    curve,
    fringe,
    ideal,
    require_gain,
    require_signal,
    sinusoid,
    warn_if_blind,
)
from ramseykit.metrology.inversion import inverter
from ramseykit.model.fringes import Curve, Responses, Sinusoid
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import EPSILON, Array, Values, unwrapped
from ramseykit.support.inputs import one_of, real_number, times_and_frequencies
from ramseykit.support.progress import with_progress

_POINTS_PER_WAVE = 16
_REFINED = 4  # how many of the lowest minima of a scan
_SLOPE_ROUNDING = 64 * EPSILON  # of the slope that the same gains would give if all had one sign
_GAINS_CANCEL = (
    "the qubits' gains cancel in this readout, which leaves it no gain for a small b; "
    "rk.quantum_fisher tells what another measurement could see"
)


def uncertainty(
    sensor: Sensor,
    t: ArrayLike,
    b: ArrayLike | None = None,
    estimator: str = "ratio",
    total_time: float = 1.0,
    *,
    dead_time: float = 0.0,
    consecutive: bool = False,
    method: str = "exact",
    rtol: float | None = None,
) -> Values:
    """The standard deviation of the estimate of b, in the limit of many shots.

    It is infinite at t = 0 and where the signal has no slope. A removable 0/0 gives its limit.

    By default the shots are taken to be independent, as if the noise were drawn afresh for each. That fails
    for noise that outlasts a shot, such as drift or 1/f noise, above all where the qubits share it. The true
    spread can then be many times larger, and `consecutive=True` gives it.

    Args:
        sensor: The experiment. Its readout says what is measured.
        t: Time of one shot, or an array of them.
        b: The true frequency. It broadcasts with `t`. By default the best phase at each time: b is small, and
            all qubits are turned about z by the best angle before they are read out.
        estimator: "standard", "naive", "ratio" or "ratio-atan2". The naive estimator is biased, which
            this spread does not show; its best phase is taken to be the one where the bias vanishes.
        total_time: The whole budget. A ratio estimator spends half on each of its observables.
        dead_time: The time lost between shots. The budget holds total_time / (t + dead_time) of them.
        consecutive: Whether the shots follow one another under the same history of classical noise. The result
            is then the spread about the true b, drift included. A ratio estimator alternates its observables.
            The cost is proportional to the number of shots, which may reach 1e8.
        method: "exact", or an approximation: "cumulant", "classical", "short-time" or "large-n".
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
    pause, axes = real_number("dead_time", dead_time, at_least=0), rule.axes(sensor.measurement)
    require_gain(sensor)
    if one_of("consecutive", consecutive, (False, True)):
        require_consecutive(sensor, method)
        if times.any():
            require_shots(budget / (times[times > 0].min() + pause))
    if not consecutive and (found := sinusoid(sensor, times, method, rtol)):
        warn_if_blind(sensor, times, found)
        per_shot = _on_sinusoid(sensor, rule, found, None if b is None else frequencies)
    else:
        times, frequencies = np.broadcast_arrays(times, frequencies)
        per_shot = np.full(times.shape, np.inf)
        for time in with_progress(np.unique(times[times > 0])[::-1].tolist(), "times"):
            run, now = Run(sensor, time, time + pause, budget / (time + pause)), times == time
            shape = (
                consecutive_curve(run, rule, method, rtol)
                if consecutive
                else curve(sensor, time, method, rtol)
            )
            if time == times.max():
                warn_if_blind(sensor, times, shape)
            per_shot[now] = _on_curve(sensor, time, rule, shape, None if b is None else frequencies[now])
    if (per_shot < 0).any():
        raise ValueError(f"method {method!r} gives a negative variance here, so it has broken down")
    with np.errstate(invalid="ignore", over="ignore"):
        variance = np.where(times > 0, per_shot * (len(axes) * (times + pause) / budget), np.inf)
    return unwrapped(np.sqrt(variance))


def observables_measured(sensor: Sensor, estimator: str) -> int:
    """How many observables share the budget. It refuses an estimator that does not suit the readout."""
    return len(named_estimator(estimator).axes(sensor.measurement))


def require_sensitivity(sensor: Sensor) -> None:
    """Raise if the readout would see nothing of b even without noise."""
    require_gain(sensor)
    weights = sensor.signal and replace(sensor.signal, frequency=0.0, phase=0.0)
    steady = replace(ideal(sensor), pulses=None, signal=weights)
    if not isinstance(sensor.pulses, tuple):  # a sequence for each qubit can undo weights that cancel
        require_signal(steady, fringe(steady, 1.0))


def _variance(rule: Estimator, axis: str, responses: Responses) -> Array:
    return (
        ratio_variance(responses["x"], responses["y"]) if rule.period else standard_variance(responses[axis])
    )


def _on_sinusoid(sensor: Sensor, rule: Estimator, found: Sinusoid, b: Array | None) -> Array:
    axis = sensor.measurement.main_axis
    to_axis = -math.pi / 2 * (axis == "x")  # X does a quarter turn earlier what Y does
    if b is not None:
        angle = found.angle(b)
    elif rule.period:
        angle = best_ratio_angle(found)
    else:
        angle = (best_standard_angle(found) if rule.knows_noise else np.zeros(found.length.shape)) + to_axis
    responses = found.at_angle(angle)
    if rule.name != "naive":
        return _variance(rule, axis, responses)
    assumed = sinusoid(ideal(sensor), np.zeros(()))
    assert assumed is not None  # noise does not change the kind of fringe
    return naive_variance(found, assumed, responses[axis])


def _on_curve(sensor: Sensor, t: float, rule: Estimator, found: Curve, b: Array | None) -> Array:
    axis = sensor.measurement.main_axis
    if rule.name == "naive" and b is None:
        raise ValueError(
            "b must be given for the naive estimator with consecutive shots, or on a fringe that is not a sinusoid"
        )
    if not (found.has_signal and found.fastest):
        return np.asarray(np.inf)
    if b is None:
        return _at_best_turn(rule, axis, found)
    responses = found.at(b) if rule.period else found.regular_at(b, axis)
    if rule.name != "naive":
        return _variance(rule, axis, responses)
    assumed, measured = fringe(ideal(sensor), t), responses[axis]
    slopes = [
        inverter(rule, (axis,), assumed, guess)({axis: mean}).slope
        for guess, mean in zip(b.tolist(), measured.mean, strict=True)
    ]
    return standard_variance(measured._replace(slope=np.nan_to_num(slopes)))


def _at_best_turn(rule: Estimator, axis: str, found: Curve) -> Array:
    """The least variance at b = 0 over a turn about z: a scan that resolves every harmonic, then refinement."""
    turned = found.turning(np.zeros(()))

    def padded_variance(responses: Responses) -> Array:
        # Adding the rounding keeps the search out of a 0/0, where a variance could come out too small.
        padded = {k: r._replace(variance=r.variance + found.rounding) for k, r in responses.items()}
        return np.minimum(_variance(rule, axis, padded), 1e300)

    def variance(turn: Array) -> Array:
        return padded_variance(turned(np.asarray(turn)))

    half = _POINTS_PER_WAVE // 2 * (found.harmonics + 4)
    step = math.pi / half
    grid = step * np.arange(-half, half)
    scanned = turned(grid)
    steepest, swing = np.abs(scanned[axis].slope).max(), np.ptp(scanned[axis].mean)
    if steepest < _SLOPE_ROUNDING * found.fastest * swing:  # a turn moves the mean, and b does not
        warnings.warn(_GAINS_CANCEL, stacklevel=4)
        return np.asarray(np.inf)
    if steepest <= found.slope_rounding:
        return np.asarray(np.inf)
    values = padded_variance(scanned)
    dips = np.flatnonzero((values <= np.roll(values, 1)) & (values <= np.roll(values, -1)))
    candidates = []
    for dip in dips[np.argsort(values[dips], kind="stable")[:_REFINED]]:
        refined = minimize_scalar(
            lambda shift, start=grid[dip]: math.log(variance(start + shift) or math.ulp(0)),
            bounds=(-step, step),
            options={"xatol": 1e-9 * step},
        )
        candidates += [grid[dip], grid[dip] + refined.x]
    return _variance(rule, axis, turned(np.asarray(candidates[np.argmin(variance(np.array(candidates)))])))
