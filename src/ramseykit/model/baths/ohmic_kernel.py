"""kappa and xi of J(w) = w^s exp(-w) in one dimension, to nearly full precision.

At zero temperature, with G(x) = Gamma(s - 1) (1 - ix)^(1 - s):

    kappa = Re[2 G(d) - G(d + t) - G(d - t)]
    xi    = Im[t G'(d) - (G(d + t) - G(d - t)) / 2]

Three things would cost digits. The differences cancel for t << |1 - id|, where their Taylor series
is used. G has poles at s = 0 and 1, which are linear in x and so can be left out. And for d >> 1 the
wanted real part can be far below the modulus, so the quarter turns in (1 - id)^-s are taken exactly.
"""

import math

import numpy as np
from scipy.special import bernoulli, expm1

from ramseykit.support.arrays import Array

_BLOCK = 2**14  # keeps the temporaries in cache


def ohmic_kernel(s: float, t: Array, distance: Array) -> tuple[Array, Array]:
    """kappa and xi for alpha = cutoff = 1, broadcast over times and distances."""
    t, distance = np.broadcast_arrays(t, distance)
    result = np.empty((2, t.size))
    times, distances = t.ravel(), distance.ravel()
    for start in range(0, t.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        time, d, out = times[block], distances[block], result[:, block]
        short = time <= min(0.4, 2 / (s + 1)) * np.hypot(1, d)
        if short.all():
            out[:] = _series(s, time, d)
            continue
        out[:, short] = _series(s, time[short], d[short])
        out[:, ~short] = _differences(s, time[~short], d[~short])
    return result[0].reshape(t.shape), result[1].reshape(t.shape)


def _turn(s: float, far: Array, quarters: int = 0) -> Array:
    """i^(s + quarters) where `far`, and 1 elsewhere."""
    whole = round(s)
    rest = math.pi / 2 * (s - whole)
    return np.where(
        far, (1, 1j, -1, -1j)[(whole + quarters) % 4] * complex(math.cos(rest), math.sin(rest)), 1
    )


def _logarithm(x: Array, far: Array) -> Array:
    """log(1 - ix), plus i pi / 2 where `far`, so that its imaginary part is small at large x."""
    angle = np.arctan2(np.where(far, 1, -x), np.where(far, x, 1))
    return np.asarray(np.log(np.hypot(1, x)) + 1j * angle)


def _series(s: float, t: Array, d: Array) -> tuple[Array, Array]:
    far = d > 1
    step = t / (1 - 1j * d)
    square = -(step**2)
    largest = float(np.abs(square).max(initial=0))
    decay_terms, phase_terms = [0.5], [(s + 1) / 6]
    while phase_terms[-1] * largest ** (len(phase_terms) - 1) > 1e-18:
        k = 2 * len(phase_terms)
        decay_terms.append(phase_terms[-1] * (s + k) / (k + 2))
        phase_terms.append(decay_terms[-1] * (s + k + 1) / (k + 3))
    leading = _turn(s, far) * np.exp(math.lgamma(s + 1) - s * _logarithm(d, far)) * t * step
    decay, phase = (np.polyval(terms[::-1], square) for terms in (decay_terms, phase_terms))
    return 2 * (leading * decay).real, (leading * step * phase).real


def _differences(s: float, t: Array, d: Array) -> tuple[Array, Array]:
    x = np.stack([d, d + t, d - t])
    # Where a pole is left out, it must be the same function of x at all three points.
    far = np.broadcast_to(d > 1, x.shape) if s < 1.5 else x > 1
    logarithm, turn = _logarithm(x, far), _turn(s, far)
    if s < 0.5:
        growth = _relative_growth(-s, logarithm)
        g = math.gamma(s + 1) / (1 - s) * turn * (1 - 1j * x) * growth
        slope = 1j * math.gamma(s + 1) * turn[0] * (1 / (s - 1) - growth[0])
    else:
        g = _turn(s, far, -1) * (
            -math.gamma(s) * _relative_growth(1 - s, logarithm)
            if s < 1.5
            else np.exp(math.lgamma(s - 1) + (1 - s) * logarithm)
        )
        slope = 1j * turn[0] * np.exp(math.lgamma(s) - s * logarithm[0])
    return (2 * g[0] - g[1] - g[2]).real, (t * slope - (g[1] - g[2]) / 2).imag


def _relative_growth(power: float, logarithm: Array) -> Array:
    """(exp(power * logarithm) - 1) / power, which stays finite at power 0."""
    return logarithm if abs(power) < 1e-30 else np.asarray(expm1(power * logarithm) / power)


def thermal_excess(s: float, temperature: float, t: Array, distance: Array) -> Array:
    """What a temperature adds to kappa, for alpha = cutoff = 1 and s > 0.

    coth(w / 2T) - 1 = 2 sum_k exp(-k w / T), and each term is a vacuum bath with a lower cutoff. The
    first few are added one by one. The Euler-Maclaurin formula gives the rest as baths with other s.
    """

    def image(k: int, extra: int) -> Array:
        """kappa of J(w) exp(-k w / T) (w / T)^extra."""
        stretch = 1 + k / temperature
        kappa = ohmic_kernel(s + extra, t / stretch, distance / stretch)[0]
        return np.asarray(stretch ** (1 - s) * (temperature + k) ** -extra * kappa)

    first = max(1, math.ceil(12 + s / 2 - temperature))
    total = sum(image(k, 0) for k in range(1, first)) + image(first, 0) / 2
    total += image(first, -1) * ((s - 1) + 1) / s  # undoes the rounding of s - 1 next to the pole of Gamma
    for order, number in list(enumerate(bernoulli(14)))[2::2]:
        total += number / math.factorial(order) * image(first, order - 1)
    return np.asarray(2 * total)
