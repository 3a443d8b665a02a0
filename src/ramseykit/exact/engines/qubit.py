"""Any state, any noise: the formulas evaluated on the 2^N amplitudes. Cost N^2 2^N."""

import itertools

import numpy as np

from ramseykit.exact.engines.sums import SIGNS, direct_sum_error, moments_from_sums, pair_decays
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.model.states.bases import spin_values
from ramseykit.model.states.state import flip_amplitudes
from ramseykit.support.arrays import Array
from ramseykit.support.progress import with_progress


def qubit_moments(state: State, coefficients: Coefficients, rtol: float) -> Moments:
    """Exact moments from the qubit-basis ket or density matrix."""
    n, amplitudes = state.n, state.qubit_array()
    kappa, xi = coefficients.kappa, coefficients.xi
    single = sum(
        np.exp(-kappa[q, q] / 2) * _phased_sum(flip_amplitudes(amplitudes, (q,)), np.delete(xi[q], q))
        for q in range(n)
    )
    sums = dict.fromkeys(SIGNS, 0j)
    for pair in with_progress(list(itertools.combinations(range(n), 2)), "qubit pairs"):
        first, second = np.array(pair)
        for sign in SIGNS:
            flips = flip_amplitudes(amplitudes, *([pair] if sign == 1 else [pair[:1], pair[1:]]))
            phases = np.delete(xi[first] + sign * xi[second], pair)
            sums[sign] += 2 * complex(pair_decays(kappa, first, second, sign)) * _phased_sum(flips, phases)
    return moments_from_sums("qubit", n, single, sums[1], sums[-1], direct_sum_error(n, xi))


def _phased_sum(flips: Array, phases: Array) -> complex:
    """sum_a flips[a] exp(-i phases . sz(a)), with the exponential split into two short factors."""
    left, right = (np.exp(-2j * spin_values(len(part)) @ part) for part in np.array_split(phases, 2))
    return complex(left @ flips.reshape(len(left), len(right)) @ right)
