"""From a sensor to the fringe of its readout, exactly or by an approximation."""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np

from ramseykit import analytic, exact
from ramseykit.exact.branches import CoefficientsAt
from ramseykit.exact.readouts.parity import parity_curve, parity_sinusoid
from ramseykit.exact.readouts.spin import spin_curve
from ramseykit.exact.readouts.untwist import untwist_curve
from ramseykit.exact.symmetrised import has_equal_gains
from ramseykit.model.baths import WhiteNoise
from ramseykit.model.evolution import felt_coefficients
from ramseykit.model.fringes import Curve, Fringe, Sinusoid
from ramseykit.model.geometry import Collective
from ramseykit.model.readouts import Parity, SpinReadout, Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of

METHODS = ("exact", *analytic.METHODS)
_FAINT = 1e-4  # of the full spin; a solver's tolerance can leave this much where there should be none
_NO_GAIN = "the pulses and weights leave this readout no gain for the signal at this time"
_TRY_PARITY = "if it is close to a GHZ state, pass readout=rk.Parity() to the sensor"


def sinusoid(sensor: Sensor, t: Array, method: str = "exact", rtol: float | None = None) -> Sinusoid | None:
    """The fringe at all the checked times `t` at once, or None if it is not a sinusoid."""
    readout = sensor.measurement
    one_of("method", method, METHODS)
    if isinstance(readout, Parity):
        return parity_sinusoid(sensor, t, _coefficients(sensor, method))
    if not (isinstance(readout, SpinReadout) and has_equal_gains(sensor)):
        return None
    found = (
        exact.moments(sensor, t, rtol=rtol) if method == "exact" else analytic.moments(sensor, t, 0.0, method)
    )
    return Sinusoid.from_moments(found, sensor.gains(t)[..., 0], sensor.n, readout.error)


def curve(sensor: Sensor, t: float, method: str = "exact", rtol: float | None = None) -> Curve:
    """The fringe at one time, where `sinusoid` gives none."""
    readout = sensor.measurement
    if isinstance(readout, Parity):
        return parity_curve(sensor, t, _coefficients(sensor, method))
    if method != "exact":
        what = "rk.Untwist" if isinstance(readout, Untwist) else "qubits with different gains"
        raise ValueError(f"method {method!r} does not apply to {what}; use method='exact'")
    return untwist_curve(sensor, t, readout) if isinstance(readout, Untwist) else spin_curve(sensor, t, rtol)


def fringe(sensor: Sensor, t: float) -> Fringe:
    """The exact fringe at one time."""
    return sinusoid(sensor, np.asarray(t)) or curve(sensor, t)


def ideal(sensor: Sensor) -> Sensor:
    """The same experiment with no noise, no relaxation and no readout error."""
    perfect = sensor.readout and sensor.readout.without_error()
    return replace(sensor, bath=WhiteNoise(0), geometry=Collective(), t1=None, readout=perfect)


def require_gain(sensor: Sensor) -> None:
    """Raise if no qubit gathers a phase from b, whatever the time."""
    steady = sensor.signal is None or sensor.signal.frequency == 0
    if steady and not sensor.gains(1.0).any():
        raise ValueError(
            "the sensor has no gain for its signal, so b leaves no trace: a balanced pulse sequence such as an echo "
            "cancels a constant signal; pass a tone as signal=rk.Signal(frequency=...), or change the pulses"
        )


def require_signal(sensor: Sensor, found: Fringe) -> None:
    """Raise if the fringe `found` for this sensor has nothing from which b could be estimated."""
    require_gain(sensor)
    if not found.has_signal:
        raise ValueError(
            f"state gives {sensor.measurement!r} no signal at this time; a spin readout needs a mean spin in the "
            f"x-y plane, and {_TRY_PARITY}"
        )
    if not (found.gain if isinstance(found, Sinusoid) else found.fastest):
        raise ValueError(_NO_GAIN)


def warn_if_blind(sensor: Sensor, t: Array, found: Fringe) -> None:
    """Say why the uncertainty is infinite at all the times `t`, where the cause is not the noise."""
    if t.any() and not np.any(found.gain if isinstance(found, Sinusoid) else sensor.gains(t)):
        warnings.warn(_NO_GAIN, stacklevel=3)
    if sensor.readout is not None or not isinstance(sensor.measurement, SpinReadout):
        return
    faint = _FAINT * sensor.n / 2
    if isinstance(found, Sinusoid) and (found.length > faint).any():
        return
    start = exact.moments(replace(ideal(sensor), pulses=None, signal=None), 0.0, rtol=1e-3)
    if np.hypot(start.jx, start.jy) <= faint:
        warnings.warn(
            f"the default readout measures the collective spin, and this state gives it no signal; {_TRY_PARITY}",
            stacklevel=3,
        )


def _coefficients(sensor: Sensor, method: str) -> CoefficientsAt:
    if method == "exact":
        return partial(felt_coefficients, sensor)
    return partial(analytic.ladder.rung_coefficients, sensor, method=method)
