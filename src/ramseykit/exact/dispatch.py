"""Exact moments, from the cheapest engine that can give them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.exact.engines.lattice import lattice_moments
from ramseykit.exact.engines.spins import spins
from ramseykit.exact.selection import ENGINES, at_one_time, cheapest_first, default_tolerance, relative_error
from ramseykit.model.evolution import Evolution, evolutions
from ramseykit.model.moments import QUANTITIES, Moments
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError, TooLargeError
from ramseykit.support.inputs import one_of, real_number, times_and_frequencies
from ramseykit.support.progress import with_progress

__all__ = ["ENGINES", "default_tolerance", "moments", "spin_slope"]

_BATCH_ENTRIES = 2**15  # of kappa, for the times that are worked on together: they fit the cache
_BATCH_RATIO = 1.25  # of the longest to the shortest of those times, which share their orders and widths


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
    curve = _Curve(times.shape)
    try:
        for batch, parts, places in _in_batches(sensor, times):
            if len(parts) > 1 and (found := _together(sensor.state, parts, engine, tolerance)):
                columns = np.repeat(np.arange(len(parts)), [len(here) for here in places])
                here, gains = np.concatenate(places), np.array([part.gains[0] for part in parts])
                curve.store(here, found.taken(columns), frequencies.flat[here] * gains[columns])
                continue
            for time, part, here in zip(batch, parts, places, strict=True):
                for evolution, at, phases in _by_frequency(part, here, frequencies.flat[here]):
                    found = at_one_time(sensor.state, evolution, time, engine, tolerance, rtol is None)
                    curve.store(at, found, phases)
    except (ConvergenceError, TooLargeError) as refusal:
        if curve.finished:
            refusal.partial = curve.moments()
            refusal.add_note(f"{curve.finished} of {times.size} points were finished; see its `partial`.")
        raise
    return curve.moments()


def spin_slope(sensor: Sensor, t: ArrayLike, b: ArrayLike, *, rtol: float | None = None) -> Array:
    """d<Jx + i Jy>/db = i sum_n g_n <s+_n>, as a complex array broadcast over `t` and `b`."""
    times, frequencies, rtol = _checked(sensor, t, b, rtol)
    state, slopes = sensor.state, np.zeros(times.size, complex)
    tolerance = default_tolerance(state) if rtol is None else rtol
    for batch in _in_batches(sensor, times):
        for time, evolution, here in zip(*batch, strict=True):
            if state.symmetric and evolution.coefficients.is_uniform:
                found = at_one_time(state, evolution, time, None, tolerance, rtol is None)
                means = np.full(state.n, complex(found.jx, found.jy) / state.n)
            else:
                means = spins(state, evolution, tolerance)
            gains = evolution.gains
            slopes[here] = [
                1j * np.sum(gains * np.exp(1j * f * gains) * means) for f in frequencies.flat[here]
            ]
    return slopes.reshape(times.shape)


def _checked(
    sensor: Sensor, t: ArrayLike, b: ArrayLike, rtol: float | None
) -> tuple[Array, Array, float | None]:
    require_sensor(sensor)
    times, frequencies = np.broadcast_arrays(*times_and_frequencies(t, b))
    return times, frequencies, None if rtol is None else real_number("rtol", rtol, above=0)


class _Curve:
    """The moments that have been found so far, before the rotation that a signal with equal gains makes."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape, self.finished, self.engines = shape, 0, set[str]()
        self.values, self.errors = np.full((2, len(QUANTITIES), math.prod(shape)), np.nan)
        self.phases = np.zeros(math.prod(shape))

    def store(self, places: Array, found: Moments, phases: Array) -> None:
        self.values[:, places] = found.as_array().reshape(len(QUANTITIES), -1)
        self.errors[:, places] = (found.error or found).as_array().reshape(len(QUANTITIES), -1)
        self.phases[places] = phases
        self.finished += len(places)
        self.engines.add(found.engine)

    def moments(self) -> Moments:
        values, errors = (part.reshape(len(QUANTITIES), *self.shape) for part in (self.values, self.errors))
        engines = ", ".join(name for name in ENGINES if name in self.engines)
        return Moments.from_array(values, engines, errors).rotated(self.phases.reshape(self.shape))


def _in_batches(sensor: Sensor, times: Array) -> Iterator[tuple[list[float], list[Evolution], list[Array]]]:
    """Neighbouring distinct times, their evolutions, and the places of each in the flattened `times`.

    The longest time comes first and then the shortest. The rest follow by repeated halving, so that a
    stretch of times at which every engine refuses is met after little work.
    """
    by_time = np.argsort(times, axis=None)
    distinct, starts = np.unique(times.flat[by_time], return_index=True)
    places = np.split(by_time, starts[1:])
    if not times.size:
        return
    (longest,) = evolutions(sensor, distinct[-1:])
    yield distinct[-1:].tolist(), [longest], places[-1:]
    # A history can be hundreds of times the size of kappa, so those are made one at a time.
    most = 1 if longest.decays else max(1, _BATCH_ENTRIES // longest.coefficients.kappa_values.size)
    del longest
    edges, ends = [0], np.searchsorted(distinct[:-1], _BATCH_RATIO * distinct, side="right")
    while edges[-1] < len(distinct) - 1:
        edges.append(min(edges[-1] + most, int(ends[edges[-1]])))
    for rank in with_progress(sorted(range(len(edges) - 1), key=lambda k: (k > 0, -(k & -k))), "times"):
        batch = slice(edges[rank], edges[rank + 1])
        yield distinct[batch].tolist(), evolutions(sensor, distinct[batch]), places[batch]


def _together(state: State, parts: list[Evolution], engine: str | None, tolerance: float) -> Moments | None:
    """The moments at several times from one call of the lattice engine, if it suits and serves them all."""
    if any(part.decays or len(part.gains) > 1 for part in parts):
        return None
    if (engine or cheapest_first(state, parts[-1], len(parts))[0]) != "lattice":
        return None
    try:
        found = lattice_moments(state, Evolution.stacked(parts), tolerance)
    except ValueError:  # each time is then tried by itself, and refused with its own reasons
        return None
    return found if (relative_error(found) <= tolerance).all() else None


def _by_frequency(evolution: Evolution, places: Array, b: Array) -> Iterator[tuple[Evolution, Array, Array]]:
    """What an engine must do for these frequencies, the places that it serves, and the rotation left over."""
    if len(evolution.gains) == 1:
        yield evolution, places, b * evolution.gains[0]
        return
    for frequency in np.unique(b).tolist():
        yield replace(evolution, b=frequency), places[b == frequency], np.zeros(1)
