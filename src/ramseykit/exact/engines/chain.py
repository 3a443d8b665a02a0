"""A symmetric state on an even lattice, with phases of any size. Cost N^3.

This is the recurrence of the symmetric engine. On a lattice the pairs at one distance differ only in how
many qubits lie to their left, so Horner's rule sums them all for the price of two.
"""

import math

import numpy as np

from ramseykit.exact.engines.sums import (
    SIGNS,
    direct_sum_error,
    moments_from_sums,
    require_at_most,
    require_symmetric,
    signed,
)
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.progress import with_progress

MAX_QUBITS = 4000


def chain_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under translation-invariant noise."""
    require_symmetric(state)
    n = state.n
    require_at_most(n, MAX_QUBITS, power=3)
    evolution = evolution.on_line()
    history, kappa = evolution.history, evolution.coefficients.kappa_values
    angles, turns = history.angles, np.broadcast_to(evolution.turns, n)
    single_weights, *pair_weights = state.flip_weights()

    turned = np.exp(-1j * angles)

    def factors(first: Array, second: Array) -> Array:
        """For up and for down, of qubits that turn the two of a pair as given."""
        both = first * second
        # The weights add up to 1 only to rounding, and N factors would all repeat that same error.
        return np.stack([1 + history.weights @ (both - 1), both[0].conj()], axis=1)

    alone = factors(turned[:, 1:], np.ones(1))
    partners = {sign: signed(turned, sign) for sign in SIGNS}
    single = single_weights @ summed_means(alone, alone, alone[:0], np.broadcast_to(evolution.coherences, n))
    sums, largest = dict.fromkeys(SIGNS, 0j), 0.0
    for d in with_progress(range(1, n), "lattice distances"):
        for sign, weights in zip(SIGNS, pair_weights, strict=True):
            decay = math.exp(-kappa[0] - evolution.decay - sign * kappa[d])
            if decay * n < EPSILON:  # all such pairs together are within the error of the sums
                continue
            left = factors(turned[:, 1 : n - d], partners[sign][:, d + 1 :])
            between = factors(turned[:, 1:d], partners[sign][:, d - 1 : 0 : -1])
            shares = turns[:-d] * signed(turns[d:], sign)
            sums[sign] += 2 * decay * (weights @ summed_means(left, signed(left, sign), between, shares))
            largest = max(largest, decay)
    # Pairs share their factors, so the random walk of N roundings does not average out between them.
    error = direct_sum_error(n, history) + EPSILON * n**2.5 * largest / 2
    return moments_from_sums("chain", n, single, sums[1], sums[-1], error)


def summed_means(left: Array, right: Array, shared: Array, shares: Array) -> Array:
    """The compiled sum of that name, as complex numbers."""
    from ramseykit.exact.engines import kernels

    real, imag = kernels.summed_means(left, right, shared, np.array(shares, complex))
    return np.asarray(real + 1j * imag)
