"""Closed forms of kappa for classical noise without pulses, at the time t and the transit time d."""

import math

import numpy as np

from ramseykit.support.arrays import Array

_SINH_SERIES = [1 / math.factorial(2 * k + 3) for k in range(9)]


def mean_overlap(t: Array, d: Array, dimension: int) -> Array:
    """max(t - d |cos a|, 0), averaged over the directions a of a plane or of space."""
    ratio = t / np.maximum(np.maximum(d, t), 1e-300)
    if dimension == 3:
        return np.where(d <= t, t - d / 2, t * ratio / 2)
    outside = t * (np.arcsin(ratio) - ratio / (1 + np.sqrt(1 - ratio**2)))
    return np.where(d <= t, t - 2 / np.pi * d, 2 / np.pi * outside)


def exponential_memory(t: Array, d: Array) -> Array:
    """kappa on a line for the correlation function exp(-|s|), in a form that does not cancel at short times."""
    overlap = np.maximum(t - d, 0)
    small = np.minimum(overlap, 1)
    sinh_excess = small**3 * np.polynomial.polynomial.polyval(small**2, _SINH_SERIES)
    early = np.exp(np.minimum(t - d, 1)) * np.expm1(-t) ** 2 - 2 * sinh_excess
    late = 2 * overlap + np.exp(-overlap) + np.exp(-t - d) - 2 * np.exp(-d)
    return np.asarray(np.where(overlap < 1, early, late))
