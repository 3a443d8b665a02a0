"""States with two branches, all up and all down, such as GHZ. They have closed forms at any size."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ramseykit.model.coefficients import Coefficients
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ, State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.progress import with_progress

CoefficientsAt: TypeAlias = Callable[[Array], Coefficients]

NEGLIGIBLE = 64 * EPSILON  # an entry of a given state that is this small is its rounding
_BLOCK = 2**21  # entries of kappa at a time


class Branches(NamedTuple):
    """The populations of all up and all down, and the entry <up ... up|rho|down ... down>."""

    up: float
    down: float
    coherence: complex


def two_branches(state: State) -> Branches | None:
    """The state's two branches, if it has no weight anywhere else."""
    if isinstance(state, GHZ):  # which may be too large for a Dicke vector
        return Branches(0.5, 0.5, 0.5)
    if not state.symmetric:
        return None
    dicke = state.dicke_array()
    populations = np.abs(dicke) ** 2 if dicke.ndim == 1 else dicke.diagonal().real
    if populations[1:-1].sum() > NEGLIGIBLE:
        return None
    return Branches(populations[0], populations[-1], mirror_entries(dicke)[0])


def mirror_entries(state: Array) -> Array:
    """The entries of rho between each basis state and the one with every spin reversed."""
    return np.asarray(state * state[::-1].conj() if state.ndim == 1 else state[:, ::-1].diagonal())


def branch_decay(sensor: Sensor, t: Array, coefficients: CoefficientsAt) -> Array:
    """The exponent by which the coherence between the branches falls: gamma_GHZ, and t / 2 t1 for each qubit."""
    gamma = _in_blocks(lambda times: coefficients(times).ghz_decay, t, _entries(sensor, coefficients, t))
    return np.asarray(np.maximum(gamma, 0) + sensor.n * t / (2 * (sensor.t1 or np.inf)))


def branch_gain(sensor: Sensor, t: Array) -> Array:
    """The sum of all the gains, which is the phase between the branches for each unit of b."""

    def summed(times: Array) -> Array:
        gains = sensor.gains(times)
        total = gains.sum(axis=-1)
        cancelled = np.abs(total) <= 4 * EPSILON * np.abs(gains).sum(axis=-1)
        return np.where(cancelled, 0, total * (sensor.n // gains.shape[-1]))

    return _in_blocks(summed, t, sensor.gains(0.0).size)


def _entries(sensor: Sensor, coefficients: CoefficientsAt, t: Array) -> int:
    """How many numbers kappa takes at each time, or a bound on it where that is good enough."""
    if t.size == 1 or t.size * sensor.n**2 <= _BLOCK:
        return sensor.n**2
    return int(coefficients(np.zeros(1)).kappa_values.size)


def _in_blocks(function: Callable[[Array], Array], t: Array, entries: int) -> Array:
    """`function` of a few times at once, so that a long lattice fits in memory."""
    blocks = np.array_split(t.ravel(), max(1, min(t.size, t.size * entries // _BLOCK)))
    return np.concatenate([function(block) for block in with_progress(blocks, "times")]).reshape(t.shape)
