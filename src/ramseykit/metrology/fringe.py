"""The pair of observables that carries the signal.

A spin state is read out by X = Jx and Y = Jy, which turn at the rate b. A GHZ state is read out by the
survival observables X = O and Y = O', which behave like one qubit's sigma_x and sigma_y turning at N b.
"""

from dataclasses import dataclass

import numpy as np

from ramseykit import analytic, exact
from ramseykit.model.baths import WhiteNoise
from ramseykit.model.geometry import Collective
from ramseykit.model.moments import Moments
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of

METHODS = ("exact", *analytic.METHODS)
AXES = ("x", "y")


@dataclass(frozen=True)
class Signal:
    """The mean of (X, Y) at b = 0, and its spread along and across that mean."""

    gain: int  # the pair turns by gain * b * t
    axis: str  # the observable that a one-observable estimator measures
    length: Array
    direction: Array
    along: Array
    across: Array
    covariance: Array

    def components(self, angle: Array) -> tuple[Array, Array]:
        """The mean of the one measured observable, and its slope, per unit length, with the mean at `angle`."""
        return (np.cos(angle), -np.sin(angle)) if self.axis == "x" else (np.sin(angle), np.cos(angle))


def signal(sensor: Sensor, t: Array, method: str = "exact", rtol: float | None = None) -> Signal:
    """The sensor's signal at the checked times `t`, exactly or on a rung of the ladder."""
    one_of("method", method, METHODS)
    if sensor.state.is_ghz:
        decay = ghz_decay(sensor, t, method)
        zero = np.zeros(t.shape)
        return Signal(sensor.n, "x", np.exp(-decay), zero, -np.expm1(-2 * decay), zero + 1, zero)
    found = (
        exact.moments(sensor, t, rtol=rtol) if method == "exact" else analytic.moments(sensor, t, 0.0, method)
    )
    direction = np.arctan2(found.jy, found.jx)
    aligned = found.rotated(-direction)
    # A mean or a variance within rounding of zero is zero, which makes a removable 0/0 exact.
    error = aligned.error or Moments(0, 0, 0, 0, 0)
    length = np.where(aligned.jx > error.jx, aligned.jx, 0)
    spread = aligned.var_x > error.var_x
    along, covariance = np.where(spread, aligned.var_x, 0), np.where(spread, aligned.cov_xy, 0)
    return Signal(1, "y", length, np.asarray(direction), along, np.asarray(aligned.var_y), covariance)


def noiseless_signal(state: State) -> Signal:
    """The signal that the state would give with no bath."""
    return signal(Sensor(state, WhiteNoise(0), Collective()), np.zeros(()))


def ghz_decay(sensor: Sensor, t: Array, method: str = "exact") -> Array:
    """gamma_GHZ, a few times at once so that a long lattice fits in memory."""
    blocks = np.array_split(t.ravel(), max(1, min(t.size, t.size * sensor.n**2 // 2**22)))
    rung = "cumulant" if method == "exact" else method
    decays = [analytic.ladder.rung_coefficients(sensor, block, rung).ghz_decay for block in blocks]
    return np.asarray(np.maximum(np.concatenate(decays), 0).reshape(t.shape))
