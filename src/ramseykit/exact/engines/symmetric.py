"""A symmetric state, any geometry, any size of phase. Cost N^4.

Each other qubit contributes one factor if it starts up and another if it starts down. Over the states
with k of them down, the mean of the product is an elementary symmetric polynomial divided by a binomial.
Every partial sum is bounded by its own binomial, so the recurrence is stable.
"""

import math

import numpy as np

from ramseykit.exact.engines.sums import (
    SIGNS,
    direct_sum_error,
    moments_from_sums,
    pair_decays,
    require_at_most,
    require_symmetric,
)
from ramseykit.model.evolution import Evolution
from ramseykit.model.history import History
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.progress import with_progress

MAX_QUBITS = 500
_BLOCK = 2**15


def symmetric_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under any noise."""
    require_symmetric(state)
    n = state.n
    require_at_most(n, MAX_QUBITS, power=4)
    evolution = evolution.densified()
    history, (_, *pair_weights) = evolution.history, state.flip_weights()
    single = symmetric_spins(state, evolution).sum()

    sums = dict.fromkeys(SIGNS, 0j)
    pairs, sites = np.array(np.triu_indices(n, 1)), np.arange(n)
    step = max(1, _BLOCK // (n * math.isqrt(len(history.weights))))
    for start in with_progress(range(0, pairs.shape[1], step), "qubit pairs"):
        first, second = pairs[:, start : start + step]
        outside = (sites != first[:, None]) & (sites != second[:, None])
        for sign, weights in zip(SIGNS, pair_weights, strict=True):
            angles = (history.angles[:, first] + sign * history.angles[:, second])[:, outside]
            means = _product_means(history, angles.reshape(len(angles), len(first), n - 2), weights)
            sums[sign] += 2 * np.sum(pair_decays(evolution, first, second, sign) * means)
    return moments_from_sums("symmetric", n, single, sums[1], sums[-1], direct_sum_error(n, history))


def symmetric_spins(state: State, evolution: Evolution) -> Array:
    """<s+_n> for each qubit, from a densified evolution."""
    n, history = state.n, evolution.history
    others = history.angles[:, ~np.eye(n, dtype=bool)].reshape(len(history.weights), n, n - 1)
    return np.asarray(evolution.coherences * _product_means(history, others, state.flip_weights()[0]))


def _product_means(history: History, angles: Array, weights: Array) -> Array:
    """For each row of `angles`: sum_k weights[k] * the mean of the product, with k spins down."""
    count = angles.shape[-1]
    if len(angles) == 1:
        half = count // 2
        lower = _symmetric_means(None, np.exp(2j * angles[0]), half) * np.exp(-1j * angles[0].sum(axis=1))
        # Without relaxation, flipping every spin conjugates the mean, which gives the upper half of k.
        means = np.concatenate([lower, lower[: count - half][::-1].conj()])
    else:
        means = _symmetric_means(*history.factors(angles), count)
    return np.asarray(np.einsum("k,kr->r", weights, means))


def _symmetric_means(up: Array | None, down: Array, most: int) -> Array:
    """[u^k] prod_l (up_l + u down_l) / C(count, k) for k up to `most`, by rows. None stands for ones."""
    rows, count = down.shape
    polynomials = np.zeros((most + 1, rows), complex)
    polynomials[0] = 1
    scratch = np.empty_like(polynomials)
    for done, factor in enumerate(np.ascontiguousarray(down.T)):
        top = min(done + 1, most)
        np.multiply(polynomials[:top], factor, out=scratch[:top])
        if up is not None:
            polynomials[:top] *= up[:, done]
        polynomials[1 : top + 1] += scratch[:top]
    return np.asarray(polynomials / np.array([float(math.comb(count, k)) for k in range(most + 1)])[:, None])
