"""A symmetric state, any geometry, any size of phase. Cost N^4.

Over the states with k of the other spins down, the mean of prod_l exp(-i y_l sz_l) is an elementary
symmetric polynomial in exp(2 i y_l) divided by a binomial. Every partial sum is bounded by its own
binomial, so the recurrence is stable.
"""

import math

import numpy as np

from ramseykit.exact.engines.sums import (
    SIGNS,
    direct_sum_error,
    moments_from_sums,
    pair_decays,
    require_symmetric,
)
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.progress import with_progress

MAX_QUBITS = 500
_BLOCK = 2**15


def symmetric_moments(state: State, coefficients: Coefficients, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under any noise."""
    require_symmetric(state)
    n = state.n
    if n > MAX_QUBITS:
        raise TooLargeError(f"its time grows like N^4, so it takes at most {MAX_QUBITS} qubits")
    kappa, xi = coefficients.kappa, coefficients.xi
    single_weights, *pair_weights = state.flip_weights()
    others = xi[~np.eye(n, dtype=bool)].reshape(n, n - 1)
    single = np.sum(np.exp(-kappa.diagonal() / 2) * _phase_means(others, single_weights))

    sums = dict.fromkeys(SIGNS, 0j)
    pairs, step, sites = np.array(np.triu_indices(n, 1)), _BLOCK // n, np.arange(n)
    for start in with_progress(range(0, pairs.shape[1], step), "qubit pairs"):
        first, second = pairs[:, start : start + step]
        outside = (sites != first[:, None]) & (sites != second[:, None])
        for sign, weights in zip(SIGNS, pair_weights, strict=True):
            phases = (xi[first] + sign * xi[second])[outside].reshape(len(first), n - 2)
            sums[sign] += 2 * np.sum(pair_decays(kappa, first, second, sign) * _phase_means(phases, weights))
    return moments_from_sums("symmetric", n, single, sums[1], sums[-1], direct_sum_error(n, xi))


def _phase_means(phases: Array, weights: Array) -> Array:
    """For each row y of `phases`: sum_k weights[k] * mean over k spins down of exp(-i y . sz)."""
    rows, count = phases.shape
    half = count // 2
    polynomials = np.zeros((half + 1, rows), complex)
    polynomials[0] = 1
    scratch = np.empty_like(polynomials)
    for done, factor in enumerate(np.exp(2j * phases.T, order="C")):
        top = min(done + 1, half)
        polynomials[1 : top + 1] += np.multiply(polynomials[:top], factor, out=scratch[:top])
    polynomials *= np.exp(-1j * phases.sum(axis=1))
    polynomials /= np.array([float(math.comb(count, k)) for k in range(half + 1)])[:, None]
    # Flipping every spin conjugates the mean, which gives the upper half of k.
    means = np.concatenate([polynomials, polynomials[: count - half][::-1].conj()])
    return np.asarray(np.einsum("k,kr->r", weights, means))
