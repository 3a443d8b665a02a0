"""What one bath frequency adds to kappa and xi, written so that nothing cancels near zero."""

import math

import numpy as np
from scipy.special import j0

from ramseykit.support.arrays import Array

_PHASE_SERIES = [(-1) ** k / math.factorial(2 * k + 3) for k in range(9)]


def phase_filter(frequency: Array, t: Array) -> Array:
    """(wt - sin wt) / w^2."""
    angle = np.asarray(frequency * t)
    result, early = np.empty(angle.shape), angle < 1
    small, large = angle[early], angle[~early]
    square, series = small**2, np.full(small.shape, _PHASE_SERIES[-1])
    for term in _PHASE_SERIES[-2::-1]:
        series *= square
        series += term
    result[early], result[~early] = small * series, (1 - np.sin(large) / large) / large
    return np.asarray(t**2 * result)


def spatial_factor(angle: Array, dimension: int) -> Array:
    """A plane wave averaged over the directions of a bath: cos x, J0(x) or sin(x) / x."""
    if dimension == 1:
        return np.asarray(np.cos(angle))
    return np.asarray(j0(angle) if dimension == 2 else np.sinc(angle / np.pi))


@np.errstate(over="ignore")  # a tiny temperature gives coth(inf) = 1
def thermal_factor(frequency: Array, temperature: float) -> Array:
    """coth(w / 2T)."""
    if temperature == 0:
        return np.ones_like(frequency)
    return np.asarray(1 / np.tanh(frequency / (2 * temperature)))
