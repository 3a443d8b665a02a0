"""Exact moments, from the cheapest engine that can give them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.exact.engines.dicke import dicke_moments
from ramseykit.exact.engines.lattice import lattice_moments
from ramseykit.exact.engines.qubit import qubit_moments
from ramseykit.exact.engines.series import series_moments
from ramseykit.exact.engines.sums import allowed_error
from ramseykit.exact.engines.symmetric import symmetric_moments
from ramseykit.exact.engines.uniform import uniform_moments
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.moments import Moments
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import State
from ramseykit.support.errors import ConvergenceError, TooLargeError
from ramseykit.support.inputs import one_of, real_number, times_and_frequencies
from ramseykit.support.progress import with_progress

ENGINES: dict[str, Callable[[State, Coefficients, float], Moments]] = {
    "uniform": uniform_moments,
    "dicke": dicke_moments,
    "lattice": lattice_moments,
    "series": series_moments,
    "symmetric": symmetric_moments,
    "qubit": qubit_moments,
}
_TRUNCATING_NOTHING = ("dicke", "symmetric", "qubit")
_FEW_QUBITS = 40  # up to here N^4 operations cost less than setting up a series
_CHEAP_AMPLITUDES = 2000  # up to here the Dicke vector costs less than correlators of high order
_LOOSEST_DEFAULT = 1e-6


def moments(
    sensor: Sensor, t: ArrayLike, b: ArrayLike = 0.0, *, engine: str | None = None, rtol: float | None = None
) -> Moments:
    """Exact means and variances of Jx and Jy, without forming a density matrix.

    Args:
        sensor: The state, bath and geometry.
        t: Time, or an array of times.
        b: Frequency. It broadcasts with `t`.
        engine: "uniform", "dicke", "lattice", "series", "symmetric" or "qubit". By default the
            cheapest that meets the tolerance.
        rtol: Largest error allowed on the variances at b = 0, relative to Var Jy (or to 1/4, if that is
            more). By default series are taken to 1e-10 up to 2,000 qubits and to 1e-6 beyond.

    Returns:
        The moments, with the name of the engine and an estimate of their error.

    Raises:
        ConvergenceError: No engine can meet the tolerance. The message gives each one's reason.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(1_000_000), rk.OhmicBath(), rk.Lattice(0.3))
        >>> result = rk.exact.moments(sensor, 0.03)
        >>> result.engine, round(result.var_y, 2)
        ('lattice', 88.62)
    """
    require_sensor(sensor)
    times, frequencies = times_and_frequencies(t, b)
    one_of("engine", engine, (None, *ENGINES))
    rtol = None if rtol is None else real_number("rtol", rtol, above=0)
    distinct, place = np.unique(times, return_inverse=True)
    parts = [_at_one_time(sensor, time, engine, rtol) for time in with_progress(distinct, "times")]
    return Moments.stacked([parts[i] for i in place.flat], times.shape).rotated(frequencies * times)


def _at_one_time(sensor: Sensor, t: float, engine: str | None, rtol: float | None) -> Moments:
    state, coefficients = sensor.state, sensor.coefficients(t)
    tolerance = default_tolerance(state) if rtol is None else rtol
    reasons = []
    for name in [engine] if engine else _cheapest_first(state, coefficients):
        try:
            found = ENGINES[name](state, coefficients, tolerance)
        except (ConvergenceError, TooLargeError) as refusal:
            reasons.append((name, refusal))
            continue
        except ValueError as mismatch:
            raise ValueError(f"engine {name!r} does not suit this sensor: {mismatch}") from None
        excess = _relative_error(found)
        if excess <= tolerance or (
            rtol is None and name in _TRUNCATING_NOTHING and excess <= _LOOSEST_DEFAULT
        ):
            return found
        reasons.append((name, ConvergenceError(f"its error may reach {excess:.1e}")))
    kind = TooLargeError if all(isinstance(why, TooLargeError) for _, why in reasons) else ConvergenceError
    raise kind(
        f"no exact moments to rtol={tolerance:g} for {state.n} qubits at t={t:g}. "
        + "".join(f"Engine {name!r}: {why}. " for name, why in reasons)
        + "Try a larger rtol or a shorter time, or rk.analytic.moments for an approximation"
    )


def _relative_error(found: Moments) -> float:
    error = found.error or found
    on_x = error.var_x / allowed_error(1, max(found.var_x, found.var_y))
    return float(np.max([on_x, error.var_y / allowed_error(1, found.var_y)]))


def default_tolerance(state: State) -> float:
    """The `rtol` that is used when none is given."""
    if state.n > 2000:
        return _LOOSEST_DEFAULT
    # A state given as numbers brings its own rounding, which no engine can undo.
    return max(1e-10, 16 * state.n**2 * state.correlators(0).error) if state.symmetric else 1e-10


def _cheapest_first(state: State, coefficients: Coefficients) -> list[str]:
    if not state.symmetric:
        return ["qubit"]
    if coefficients.is_uniform:
        long_series = state.n <= _CHEAP_AMPLITUDES and state.n * abs(coefficients.uniform_values()[2]) > 0.01
        return ["dicke"] if long_series or state.correlators(0).error else ["uniform", "dicke"]
    by_series = "lattice" if coefficients.layout is Layout.LATTICE else "series"
    return ["symmetric", by_series] if state.n <= _FEW_QUBITS else [by_series, "symmetric"]
