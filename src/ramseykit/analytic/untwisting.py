"""Closed forms for one-axis twisting without noise, as published."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.support.arrays import Values, unwrapped
from ramseykit.support.inputs import real_array, whole_number


@np.errstate(divide="ignore")
def untwisted_phase_variance(n: int, theta: ArrayLike) -> Values:
    """The phase variance of one noiseless shot of `OAT(n, theta, pi / 2)`, untwisted with the same angles.

    The variance of Jy is N / 4, and its slope is N (N - 1) / 2 sin(a) cos(a)^(N - 2) with a = theta / 2. At
    `best_untwisting(n)` it tends to e / N^2 (Davis, Bentsen and Schleier-Smith, Phys. Rev. Lett. 116, 053601).
    """
    n, half = whole_number("n", n, at_least=2), real_array("theta", theta) / 2
    slope = n * (n - 1) / 2 * np.sin(half) * np.cos(half) ** (n - 2)
    return unwrapped(n / 4 / slope**2)


def best_untwisting(n: int) -> float:
    """The theta at which that variance is least: tan(theta / 2) = (N - 2)^(-1/2)."""
    return 2 * math.atan2(1, math.sqrt(whole_number("n", n, at_least=2) - 2))
