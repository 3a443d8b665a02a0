"""Approximate moments. Each rung of the ladder adds one approximation to the last."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.analytic.any_state import any_state_moments
from ramseykit.analytic.cumulant import symmetric_moments
from ramseykit.analytic.spin_statistics import exact_statistics, large_n_statistics
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.moments import QUANTITIES, Moments
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.inputs import one_of, times_and_frequencies
from ramseykit.support.progress import with_progress

METHODS = ("cumulant", "classical", "short-time", "large-n")
_BLOCK = 2**20  # qubit pairs times time points in one pass


def moments(sensor: Sensor, t: ArrayLike, b: ArrayLike = 0.0, method: str = "cumulant") -> Moments:
    """Approximate means and variances of Jx and Jy.

    Args:
        sensor: The state, bath and geometry.
        t: Time, or an array of times.
        b: Frequency. It broadcasts with `t`.
        method: "cumulant" expands the bath phase to its second cumulant. "classical" drops that phase.
            "short-time" also takes kappa as proportional to t^2. "large-n" also uses the large-N
            correlators of Eqs. A18-A20, and needs an OAT state or a CSS.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(30), rk.OhmicBath(), rk.Lattice(0.46))
        >>> rk.analytic.moments(sensor, [0.1, 0.2]).var_y.round(3)
        array([0.89 , 1.305])
    """
    require_sensor(sensor)
    times, frequencies = times_and_frequencies(t, b)
    one_of("method", method, METHODS)
    flat, step = times.ravel(), max(1, _BLOCK // sensor.n**2)
    values = np.empty((len(QUANTITIES), flat.size))
    for start in with_progress(range(0, flat.size, step), "times"):
        with np.errstate(over="ignore", invalid="ignore"):
            values[:, start : start + step] = _unrotated(sensor, flat[start : start + step], method)
    if not (finite := np.isfinite(values).all(axis=0)).all():
        raise ConvergenceError(f"method {method!r} diverges at t={flat[~finite][0]:g}; use rk.exact.moments")
    return Moments.from_array(values.reshape(len(values), *times.shape), method).rotated(frequencies * times)


def rung_coefficients(sensor: Sensor, t: Array, method: str) -> Coefficients:
    """kappa and xi as the given rung sees them."""
    found = sensor.coefficients(t) if method in METHODS[:2] else _quadratic(sensor, t)
    return found if method == "cumulant" else replace(found, xi_values=np.zeros_like(found.xi_values))


def _unrotated(sensor: Sensor, t: Array, method: str) -> Array:
    state, coefficients = sensor.state, rung_coefficients(sensor, t, method)
    if method == "large-n":
        return symmetric_moments(large_n_statistics(state), coefficients)
    if state.symmetric:
        return symmetric_moments(exact_statistics(state, bool(coefficients.xi_values.any())), coefficients)
    return any_state_moments(state, coefficients)


def _quadratic(sensor: Sensor, t: Array) -> Coefficients:
    """The t^2 term of kappa, read off at a time so short that nothing else is left."""
    probe = 2.0**-50 * min(sensor.bath.time_scales, default=1.0)
    once, twice = sensor.coefficients(probe), sensor.coefficients(2 * probe)
    curvature = once.kappa_values / probe**2
    if np.abs(twice.kappa_values / (2 * probe) ** 2 - curvature).max() > 1e-6 * np.abs(curvature).max():
        raise ValueError(
            f"the short-time rungs need kappa to grow like t^2, which it does not for {sensor.bath!r}; "
            "use method='classical'"
        )
    kappa = np.multiply.outer(t**2, curvature)
    return replace(once, kappa_values=kappa, xi_values=np.zeros_like(kappa))
