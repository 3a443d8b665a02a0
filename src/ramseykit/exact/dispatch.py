"""Exact moments, from the cheapest engine that can give them."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.exact.engines.chain import chain_moments
from ramseykit.exact.engines.classical import feels_no_phases
from ramseykit.exact.engines.dicke import dicke_moments
from ramseykit.exact.engines.direct import direct_moments
from ramseykit.exact.engines.lattice import lattice_moments
from ramseykit.exact.engines.qubit import qubit_moments
from ramseykit.exact.engines.series import series_moments
from ramseykit.exact.engines.spins import spins
from ramseykit.exact.engines.sums import allowed_error
from ramseykit.exact.engines.symmetric import symmetric_moments
from ramseykit.exact.engines.uniform import uniform_moments
from ramseykit.model.coefficients import Layout
from ramseykit.model.evolution import Evolution, evolutions
from ramseykit.model.moments import QUANTITIES, Moments
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError, TooLargeError
from ramseykit.support.inputs import one_of, real_number, times_and_frequencies
from ramseykit.support.progress import with_progress

ENGINES: dict[str, Callable[[State, Evolution, float], Moments]] = {
    "uniform": uniform_moments,
    "dicke": dicke_moments,
    "lattice": lattice_moments,
    "chain": chain_moments,
    "series": series_moments,
    "direct": direct_moments,
    "symmetric": symmetric_moments,
    "qubit": qubit_moments,
}
_TRUNCATING_NOTHING = ("dicke", "chain", "symmetric", "qubit")
_FEW_QUBITS = 40  # up to here N^4 operations cost less than setting up a series
_SHORT_LATTICE = 12  # and up to here less than a millisecond, which no compiled code is worth loading for
_CHEAP_AMPLITUDES = 2000  # up to here the Dicke vector costs less than correlators of high order
_LOOSEST_DEFAULT = 1e-6
_BATCH = 2**16  # entries of kappa that the bath is asked for at once


def moments(
    sensor: Sensor, t: ArrayLike, b: ArrayLike = 0.0, *, engine: str | None = None, rtol: float | None = None
) -> Moments:
    """Exact means and variances of Jx and Jy, without forming a density matrix.

    They are the moments of the state before any readout, with the sensor's pulses, signal and `t1`.

    Args:
        sensor: The state, its noise and what the experiment does to it.
        t: Time, or an array of times.
        b: Frequency. It broadcasts with `t`.
        engine: "uniform", "dicke", "lattice", "chain", "series", "direct", "symmetric" or "qubit".
            By default the cheapest that meets the tolerance.
        rtol: Largest error allowed on the variances at b = 0, relative to Var Jy (or to 1/4, if that is
            more). By default series are taken to 1e-10 up to 2,000 qubits and to 1e-6 beyond. With
            uneven gains it applies at the given b.

    Returns:
        The moments, with the name of the engine and an estimate of their error.

    Raises:
        ConvergenceError: No engine can meet the tolerance. The message gives each one's reason. The
            longest and the shortest time are tried first, and the exception's `partial` holds whatever
            was finished, with NaN elsewhere.
        ValueError: The sensor has `t1` beside a quantum bath, together with pulses or given matrices.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(1_000_000), rk.OhmicBath(), rk.Lattice(0.3))
        >>> result = rk.exact.moments(sensor, 0.03)
        >>> result.engine, round(result.var_y, 2)
        ('lattice', 88.62)
    """
    one_of("engine", engine, (None, *ENGINES))
    times, frequencies, rtol = _checked(sensor, t, b, rtol)
    tolerance = default_tolerance(sensor.state) if rtol is None else rtol
    parts = [Moments.from_array(np.full(len(QUANTITIES), np.nan), "", np.full(len(QUANTITIES), np.nan))]
    chosen, phases = np.zeros(times.size, int), np.zeros(times.size)

    def gathered() -> Moments:
        return (
            Moments.stacked(parts, (len(parts),))
            .taken(chosen.reshape(times.shape))
            .rotated(phases.reshape(times.shape))
        )

    try:
        for time, evolution, places in _by_time(sensor, times):
            here = frequencies.flat[places]
            if len(evolution.gains) == 1:  # the signal is then a rotation about z
                phases[places] = here * evolution.gains[0]
                here = 0 * here
            for frequency in set(here.tolist()):
                evolved = replace(evolution, b=frequency) if frequency else evolution
                parts.append(_at_one_time(sensor.state, evolved, time, engine, tolerance, rtol is None))
                chosen[places[here == frequency]] = len(parts) - 1
    except (ConvergenceError, TooLargeError) as refusal:
        if done := np.count_nonzero(chosen):
            refusal.partial = gathered()
            refusal.add_note(f"{done} of {chosen.size} points were finished; they are in its `partial`.")
        raise
    return gathered()


def spin_slope(sensor: Sensor, t: ArrayLike, b: ArrayLike, *, rtol: float | None = None) -> Array:
    """d<Jx + i Jy>/db = i sum_n g_n <s+_n>, as a complex array broadcast over `t` and `b`."""
    times, frequencies, rtol = _checked(sensor, t, b, rtol)
    state, slopes = sensor.state, np.zeros(times.size, complex)
    tolerance = default_tolerance(state) if rtol is None else rtol
    for time, evolution, places in _by_time(sensor, times):
        if state.symmetric and evolution.coefficients.is_uniform:
            found = _at_one_time(state, evolution, time, None, tolerance, rtol is None)
            means = np.full(state.n, complex(found.jx, found.jy) / state.n)
        else:
            means = spins(state, evolution, tolerance)
        gains = evolution.gains
        slopes[places] = [
            1j * np.sum(gains * np.exp(1j * f * gains) * means) for f in frequencies.flat[places]
        ]
    return slopes.reshape(times.shape)


def _checked(
    sensor: Sensor, t: ArrayLike, b: ArrayLike, rtol: float | None
) -> tuple[Array, Array, float | None]:
    require_sensor(sensor)
    times, frequencies = np.broadcast_arrays(*times_and_frequencies(t, b))
    return times, frequencies, None if rtol is None else real_number("rtol", rtol, above=0)


def _by_time(sensor: Sensor, times: Array) -> Iterator[tuple[float, Evolution, Array]]:
    """Each distinct time, its evolution, and its places in the flattened `times`.

    The longest time comes first and then the shortest. The rest follow by repeated halving, so that a
    stretch of times at which every engine refuses is met after little work.
    """
    by_time = np.argsort(times, axis=None)
    distinct, starts = np.unique(times.flat[by_time], return_index=True)
    places, ranks = np.split(by_time, starts[1:]), np.arange(len(distinct))
    order = np.argsort(-(ranks & -ranks), kind="stable").tolist()
    order = list(dict.fromkeys([len(distinct) - 1, 0, *order])) if order else []
    waiting: list[Evolution] = []
    step = 1
    for done, index in enumerate(with_progress(order, "times")):
        if not waiting:
            waiting = evolutions(sensor, distinct[order[done : done + step]])[::-1]
            # A history can be hundreds of times the size of kappa, so those are made one at a time.
            step = 1 if waiting[0].decays else max(1, _BATCH // waiting[0].coefficients.kappa_values.size)
        yield float(distinct[index]), waiting.pop(), places[index]


def _at_one_time(
    state: State, evolution: Evolution, t: float, engine: str | None, tolerance: float, by_default: bool
) -> Moments:
    if by_default and evolution.decays:  # no engine can undo the error of the mean over decay times
        tolerance = max(tolerance, min(16 * state.n**2 * evolution.decays.error, _LOOSEST_DEFAULT))
    reasons = []
    for name in [engine] if engine else _cheapest_first(state, evolution):
        try:
            found = ENGINES[name](state, evolution, tolerance)
        except (ConvergenceError, TooLargeError) as refusal:
            reasons.append((name, refusal))
            continue
        except ValueError as mismatch:
            raise ValueError(f"engine {name!r} does not suit this sensor: {mismatch}") from None
        excess = _relative_error(found)
        if excess <= tolerance or (by_default and name in _TRUNCATING_NOTHING and excess <= _LOOSEST_DEFAULT):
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
    return float(np.maximum(on_x, error.var_y / allowed_error(1, found.var_y)))


def default_tolerance(state: State) -> float:
    """The `rtol` that is used when none is given."""
    if state.n > 2000:
        return _LOOSEST_DEFAULT
    # A state given as numbers brings its own rounding, which no engine can undo.
    return max(1e-10, 16 * state.n**2 * state.correlators(0).error) if state.symmetric else 1e-10


def _cheapest_first(state: State, evolution: Evolution) -> list[str]:
    coefficients = evolution.coefficients
    if not state.symmetric:
        return ["qubit"]
    if coefficients.is_uniform:
        long_series = state.n <= _CHEAP_AMPLITUDES and state.n * abs(coefficients.uniform_values()[2]) > 0.01
        return ["dicke"] if long_series or state.correlators(0).error else ["uniform", "dicke"]
    if feels_no_phases(state, evolution):
        return ["lattice" if coefficients.is_by_lag else "series", "symmetric"]
    if coefficients.layout is Layout.LATTICE:
        if state.n <= _SHORT_LATTICE:
            return ["symmetric", "lattice"]
        return ["series", "chain"] if evolution.b else ["lattice", "chain"]
    return ["symmetric", "series"] if state.n <= _FEW_QUBITS else ["series", "direct", "symmetric"]
