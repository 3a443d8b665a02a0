"""Estimating b from measured outcomes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.metrology.estimators import named_estimator, require_signal
from ramseykit.metrology.fringe import noiseless_signal, signal
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import State, as_state
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_array, real_number
from ramseykit.support.summary import aligned_summary

Outcomes: TypeAlias = ArrayLike | Mapping[float, int]


@dataclass(frozen=True)
class Estimate:
    """A frequency from data.

    Attributes:
        b: The estimate.
        standard_error: From the sample variances, by error propagation.
    """

    b: float
    standard_error: float

    def __repr__(self) -> str:
        return aligned_summary("Estimate", vars(self))


def estimate(
    sensor: Sensor | State,
    t: float,
    *,
    x: Outcomes | None = None,
    y: Outcomes | None = None,
    estimator: str = "ratio",
    prior: float | None = None,
) -> Estimate:
    """Turn measurements into b and its standard error.

    Args:
        sensor: The sensor, or just its state: only the standard estimator needs to know the noise.
        t: Time of one shot.
        x: Outcomes of Jx (-N/2 ... N/2), or of O for a GHZ state (+1 survived, -1 not): one entry a
            shot, or a mapping from outcome to count.
        y: Likewise for Jy or O'. A ratio estimator needs both; the others need `x` for GHZ and else `y`.
        estimator: "standard", "naive", "ratio" or "ratio-atan2".
        prior: A rough b. Of all frequencies that fit the data, the nearest is returned. By default the
            principal branch.

    Raises:
        ValueError: The estimator is undefined on these data.

    Examples:
        >>> import ramseykit as rk
        >>> rk.estimate(rk.GHZ(10), 0.01, x={+1: 830, -1: 170}, y={+1: 690, -1: 310})
        Estimate
          b               5.22403
          standard_error  0.367631
    """
    rule, t = named_estimator(estimator), real_number("t", t, above=0)
    state = sensor.state if isinstance(sensor, Sensor) else as_state(sensor)
    if not rule.knows_noise:
        model = noiseless_signal(state)
    elif isinstance(sensor, Sensor):
        model = signal(sensor, np.asarray(t))
    else:
        raise ValueError(f"sensor must be rk.Sensor for the standard estimator, got the state {state!r}")
    require_signal(model)
    given, needed = {"x": x, "y": y}, rule.axes(model)
    if tuple(axis for axis, data in given.items() if data is not None) != needed:
        raise ValueError(f"the {estimator} estimator takes exactly {' and '.join(needed)} for {state!r}")

    summaries = {axis: _mean_and_error(axis, given[axis], state) for axis in needed}
    means = {axis: mean for axis, (mean, _) in summaries.items()}
    rate = model.gain * t
    phase = float(rule.phase(means, model, None if prior is None else rate * real_number("prior", prior)))
    if math.isnan(phase):
        raise ValueError(f"the {estimator} estimator is undefined on these data: {rule.undefined_when}")
    error = math.hypot(*(slope * summaries[axis][1] for axis, slope in rule.slopes(means, model).items()))
    return Estimate(phase / rate, error / rate)


def _mean_and_error(name: str, data: Outcomes | None, state: State) -> tuple[Array, float]:
    if isinstance(data, Mapping):
        values, counts = (
            real_array(name, list(data)),
            real_array(f"{name} counts", list(data.values()), at_least=0),
        )
        if (counts % 1).any():
            raise ValueError(f"{name} counts must be whole numbers, got {counts[counts % 1 > 0][0]:g}")
    else:
        values, counts = np.unique(real_array(name, data), return_counts=True)
    top, step = (1.0, 2.0) if state.is_ghz else (state.n / 2, 1.0)
    for wrong in values[(np.abs(values) > top) | ((top - values) % step != 0)][:1]:
        raise ValueError(
            f"{name} must hold outcomes from {-top:g} to {top:g} in steps of {step:g}, got {wrong:g}"
        )
    if (shots := counts.sum()) < 2:
        raise ValueError(f"{name} must hold at least 2 shots, got {shots:g}")
    mean = values @ counts / shots
    # Identical outcomes do not prove zero spread: allow what one differing shot would give.
    variance = max((values - mean) ** 2 @ counts / (shots - 1), step**2 / shots)
    return np.asarray(mean), math.sqrt(variance / shots)
