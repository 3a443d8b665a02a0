"""Pair sums under classical noise in a compact layout, with no N x N array."""

import numpy as np

from ramseykit.analytic.spin_statistics import Changes
from ramseykit.model.coefficients import Coefficients
from ramseykit.support.arrays import Array, exp_difference

_CHUNK = 2**14  # keeps the temporaries in cache
_TINY = 1e-8  # below it, the cubic term of exp(kappa) - 1 is under rounding


def classical_changes(coefficients: Coefficients, angles: Array | None) -> Changes:
    """The changes when the only exponent of a pair is -+ kappa_nm."""
    n, kappa, storage = coefficients.n, coefficients.kappa_values, coefficients.storage
    if angles is None:
        weights = storage.weights().copy()
        weights[0] -= n  # every diagonal entry equals the first value
        sums = decay_sums(kappa[:, 0], kappa, weights[:, None])
        return Changes(np.zeros(len(kappa)), sums[1][:, 0], sums[-1][:, 0])
    turns, pairs = np.exp(1j * angles), {}
    for sign in (1, -1):
        changes = exp_difference(-kappa[:, :1], -sign * kappa)
        cos, sin = storage.product(changes)(np.array([turns.real, turns.imag]))
        others = cos + 1j * sin - changes[:, :1] * turns
        pairs[sign] = np.sum(turns * (others if sign == 1 else others.conj()), axis=1)
    return Changes(np.zeros(len(kappa)), pairs[1], pairs[-1].real)


def decay_sums(own: Array, kappa: Array, weights: Array) -> dict[int, Array]:
    """For each sign, exp(-own) (exp(-sign kappa) - 1), summed against each column of `weights`."""
    sums = {sign: np.zeros((len(kappa), weights.shape[1])) for sign in (1, -1)}
    for start in range(0, kappa.shape[1], _CHUNK):
        part, counts = kappa[:, start : start + _CHUNK], weights[start : start + _CHUNK]
        if max(part.max(), -part.min()) < _TINY:
            linear, square = part @ counts, np.square(part) @ counts / 2
            for sign in sums:
                sums[sign] += np.exp(-own[:, None]) * (square - sign * linear)
        else:
            for sign in sums:
                sums[sign] += exp_difference(-own[:, None], -sign * part) @ counts
    return sums
