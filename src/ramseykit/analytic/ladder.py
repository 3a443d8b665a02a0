"""Approximate moments. Each method adds one approximation to the one before."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.analytic.any_state import any_state_moments
from ramseykit.analytic.cumulant import symmetric_moments
from ramseykit.analytic.spin_statistics import exact_statistics, large_n_statistics
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.moments import QUANTITIES, Moments
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.inputs import one_of, times_and_frequencies
from ramseykit.support.progress import with_progress

METHODS = ("cumulant", "classical", "short-time", "large-n")
_BLOCK = 2**19  # stored entries times time points in one pass
_QUADRATIC = 1e-6  # how nearly kappa must quadruple when a very short time doubles


def moments(sensor: Sensor, t: ArrayLike, b: ArrayLike = 0.0, method: str = "cumulant") -> Moments:
    """Approximate means and variances of Jx and Jy, before any readout.

    Args:
        sensor: The sensor. Its pulses, signal and t1 are honoured, or the method says why it cannot.
        t: Time, or an array of times.
        b: Frequency. It broadcasts with `t`.
        method: "cumulant" expands the bath phase to its second cumulant. "classical" drops that phase.
            "short-time" also takes kappa as proportional to t^2. "large-n" also uses the large-N
            correlators of Eqs. A18-A20, and needs an OAT state or a CSS.

    Raises:
        ValueError: The approximation does not apply. "cumulant" has no form for t1 beside a quantum bath,
            and the short-time methods none for a kappa with no t^2 term, as under white noise or an echo.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(30), rk.OhmicBath(), rk.Lattice(0.46))
        >>> rk.analytic.moments(sensor, [0.1, 0.2]).var_y.round(3)
        array([0.89 , 1.305])
    """
    require_sensor(sensor)
    times, frequencies = times_and_frequencies(t, b)
    one_of("method", method, METHODS)
    if not frequencies.any():
        found = _at_times(sensor, times, None, method)
        return found.rotated(frequencies * times) if frequencies.ndim else found
    gains = sensor.gains(times.ravel()[:1])
    if gains.shape[-1] == 1:
        return _at_times(sensor, times, None, method).rotated(frequencies * sensor.gains(times)[..., 0])
    times, frequencies = np.broadcast_arrays(times, frequencies)
    return _at_times(sensor, times, frequencies.ravel(), method)


def rung_coefficients(sensor: Sensor, t: Array, method: str) -> Coefficients:
    """kappa and xi as the given method sees them. They include the pulses, and not t1."""
    found = sensor.coefficients(t) if method in METHODS[:2] else _quadratic(sensor, t)
    return found if method == "cumulant" else replace(found, xi_values=np.zeros(found.xi_values.shape))


def _at_times(sensor: Sensor, times: Array, frequencies: Array | None, method: str) -> Moments:
    """The moments at b = 0, or at a frequency for each time where that is more than a common rotation."""
    flat = times.ravel()
    step = max(1, _BLOCK // sensor.n**2)
    if flat.size > max(step, 1):
        size = rung_coefficients(sensor, flat[:1], method).storage.size
        step = max(1, _BLOCK // (size if frequencies is None else max(size, sensor.n)))
    values = np.empty((len(QUANTITIES), flat.size))
    for start in with_progress(range(0, flat.size, step), "times"):
        block = slice(start, start + step)
        angles = None if frequencies is None else frequencies[block, None] * sensor.gains(flat[block])
        with np.errstate(over="ignore", invalid="ignore"):
            values[:, block] = _in_one_pass(sensor, flat[block], angles, method)
    if not (finite := np.isfinite(values).all(axis=0)).all():
        raise ConvergenceError(f"method {method!r} diverges at t={flat[~finite][0]:g}; use rk.exact.moments")
    if sensor.t1 is not None:
        values = _relaxed(values, flat / sensor.t1, sensor.n)
    return Moments.from_array(values.reshape(len(values), *times.shape), method)


def _in_one_pass(sensor: Sensor, t: Array, angles: Array | None, method: str) -> Array:
    state = sensor.state
    coefficients = sensor.coefficients(t) if method in METHODS[:2] else _quadratic(sensor, t)
    with_phases = method == "cumulant" and _couples_qubits(coefficients)
    if with_phases and sensor.t1 is not None:
        raise ValueError(
            "method 'cumulant' does not apply to t1 beside a quantum bath, since a qubit that decays changes "
            "the phase that it leaves on the others; use rk.exact.moments, or method='classical'"
        )
    if not with_phases:
        coefficients = replace(coefficients, xi_values=np.broadcast_to(0.0, coefficients.xi_values.shape))
    if method == "large-n":
        return symmetric_moments(large_n_statistics(state), coefficients, angles)
    if state.symmetric:
        return symmetric_moments(exact_statistics(state, with_phases), coefficients, angles)
    return any_state_moments(state, coefficients, angles)


def _couples_qubits(coefficients: Coefficients) -> bool:
    """Whether xi has an entry off its diagonal. The diagonal is only an overall phase."""
    xi = coefficients.xi_values
    if coefficients.is_by_lag:
        return coefficients.n > 1 and bool(xi[:, 1:2].any() or xi[:, 2:].any())
    if coefficients.layout is Layout.GENERAL:
        return bool(np.count_nonzero(xi) > np.count_nonzero(xi.diagonal(axis1=1, axis2=2)))
    return bool(xi[:, np.not_equal(*coefficients.storage.stored_pairs())].any())


def _relaxed(values: Array, decay: Array, n: int) -> Array:
    """The moments when every s+ and s- also shrinks by exp(-decay / 2), while sx^2 and sy^2 stay 1."""
    relaxed = values * np.exp(-np.multiply.outer([0.5, 0.5, 1, 1, 1], decay))
    relaxed[2:4] -= n / 4 * np.expm1(-decay)
    return np.asarray(relaxed)


def _quadratic(sensor: Sensor, t: Array) -> Coefficients:
    """The t^2 term of kappa, read off at a time so short that nothing else is left."""
    sequences = (sensor.sequences,) if isinstance(sensor.sequences, Pulses) else set(sensor.sequences)
    if all(abs(each.signs @ np.diff(each.edges)) <= 2 * EPSILON * len(each.edges) for each in sequences):
        raise ValueError(
            "the short-time methods need kappa to grow like t^2, and these pulses cancel that term; "
            "use method='classical'"
        )
    probe = 2.0**-50 * min(sensor.bath.time_scales, default=1.0) * np.array([1.0, 2.0])
    found = sensor.coefficients(probe)
    curvature, later = (values / time**2 for values, time in zip(found.kappa_values, probe, strict=True))
    if np.abs(later - curvature).max() > _QUADRATIC * np.abs(curvature).max():
        raise ValueError(
            f"the short-time methods need kappa to grow like t^2, which it does not for {sensor.bath!r}; "
            "use method='classical'"
        )
    kappa = np.multiply.outer(t**2, curvature)
    return replace(found, kappa_values=kappa, xi_values=np.zeros(kappa.shape))
