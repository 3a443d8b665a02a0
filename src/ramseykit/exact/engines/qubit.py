"""Any state, any noise: the formulas evaluated on the 2^N amplitudes. Cost N^2 2^N."""

import itertools
from functools import reduce

import numpy as np

from ramseykit.exact.engines.sums import SIGNS, direct_sum_error, moments_from_sums, pair_decays
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.model.states.state import flip_amplitudes
from ramseykit.support.arrays import Array
from ramseykit.support.progress import with_progress


def qubit_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments from the qubit-basis ket or density matrix."""
    n, amplitudes, evolution = state.n, state.qubit_array(), evolution.densified()
    history = evolution.history
    sums = dict.fromkeys(SIGNS, 0j)
    for pair in with_progress(list(itertools.combinations(range(n), 2)), "qubit pairs"):
        first, second = np.array(pair)
        for sign in SIGNS:
            flips = flip_amplitudes(amplitudes, *([pair] if sign == 1 else [pair[:1], pair[1:]]))
            angles = np.delete(history.angles[:, first] + sign * history.angles[:, second], pair, axis=1)
            mean = _weighted_sum(flips, *history.factors(angles))
            sums[sign] += 2 * complex(pair_decays(evolution, first, second, sign)) * mean
    single = _spins(amplitudes, evolution).sum()
    return moments_from_sums("qubit", n, single, sums[1], sums[-1], direct_sum_error(n, history))


def qubit_spins(state: State, evolution: Evolution) -> Array:
    """<s+_n> for each qubit."""
    return _spins(state.qubit_array(), evolution.densified())


def _spins(amplitudes: Array, evolution: Evolution) -> Array:
    history = evolution.history
    means = [
        _weighted_sum(flip_amplitudes(amplitudes, (q,)), *history.factors(np.delete(angles, q, axis=1)))
        for q, angles in enumerate(history.angles.swapaxes(0, 1))
    ]
    return np.asarray(evolution.coherences * means)


def _weighted_sum(flips: Array, up: Array, down: Array) -> complex:
    """sum_a flips[a] prod_l (up_l or down_l, as a has it), with the product split into two short ones."""
    halves = np.array_split(np.stack([up, down], axis=1), 2)
    left, right = (reduce(np.multiply.outer, half, np.ones(1)).ravel() for half in halves)
    return complex(left @ flips.reshape(len(left), len(right)) @ right)
