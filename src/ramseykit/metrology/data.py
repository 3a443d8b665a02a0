"""Estimating b from measured outcomes."""

import math
from dataclasses import dataclass

import numpy as np

from ramseykit.metrology.counts import Outcomes, outcome_counts
from ramseykit.metrology.estimators import named_estimator
from ramseykit.metrology.fringe import fringe, ideal, require_signal
from ramseykit.metrology.inversion import Inverter, inverter
from ramseykit.model.baths import WhiteNoise
from ramseykit.model.fringes import Response
from ramseykit.model.geometry import Collective
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import State
from ramseykit.support.inputs import real_number
from ramseykit.support.summary import aligned_summary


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
        sensor: The sensor. Only the standard estimator needs to know the noise, so for the others a state
            stands for free evolution with the default readout.
        t: Time of one shot.
        x: What was measured on the axis "x": Jx (-N/2 ... N/2), or the parity (+1 or -1). It is one outcome a
            shot, a mapping from outcome to count, or `Series.value_counts()`. Bits do too, with 0 for spin
            up: an array of shape (shots, N), or counts such as `{"0000": 7, "1000": 2}`.
        y: Likewise on the axis "y". A ratio estimator needs both; the others need `x` for parity and else `y`.
        estimator: "standard", "naive", "ratio" or "ratio-atan2".
        prior: A rough b. Of all frequencies that fit the data, the nearest is returned. By default the
            branch of the fringe that holds b = 0.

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
    if not isinstance(sensor, Sensor):
        sensor = Sensor(sensor, WhiteNoise(0), Collective())
        if rule.knows_noise:
            raise ValueError(
                f"sensor must be rk.Sensor for the standard estimator, got the state {sensor.state!r}"
            )
    invert, axes = calibrated(sensor, t, estimator, prior), rule.axes(sensor.measurement)
    given = {axis: data for axis, data in [("x", x), ("y", y)] if data is not None}
    if tuple(given) != axes:
        raise ValueError(
            f"the {estimator} estimator takes exactly {' and '.join(axes)} for {sensor.measurement!r}, "
            f"got {' and '.join(given) or 'no data'}"
            + ("; for one axis alone, pass estimator='standard'" if len(given) == 1 < len(axes) else "")
        )

    samples = {axis: _sample_mean(axis, data, sensor) for axis, data in given.items()}
    b, slope = map(float, invert({axis: sample.mean for axis, sample in samples.items()}))
    if math.isnan(b):
        raise ValueError(f"the {estimator} estimator is undefined on these data: {rule.undefined_when}")
    return Estimate(b, math.sqrt(rule.statistic(samples).variance) / abs(slope) if slope else math.inf)


def calibrated(sensor: Sensor, t: float, estimator: str, prior: float | None) -> Inverter:
    """The estimator as a function of sample means. Only the standard one is told of the noise."""
    rule = named_estimator(estimator)
    axes, model = rule.axes(sensor.measurement), fringe(sensor if rule.knows_noise else ideal(sensor), t)
    require_signal(sensor, model)
    return inverter(rule, axes, model, None if prior is None else real_number("prior", prior))


def _sample_mean(name: str, data: Outcomes, sensor: Sensor) -> Response:
    """The mean of the outcomes, with the variance of that mean."""
    values, counts = outcome_counts(name, data, sensor)
    if (shots := counts.sum()) < 2:
        raise ValueError(f"{name} must hold at least 2 shots, got {shots:g}")
    mean, step = values @ counts / shots, np.ptp(sensor.measurement.outcome(sensor.n, np.arange(2)))
    # Identical outcomes do not prove zero spread: allow what one differing shot would give.
    variance = max((values - mean) ** 2 @ counts / (shots - 1), step**2 / shots)
    return Response(np.asarray(mean), np.zeros(()), np.asarray(variance / shots))
