"""Sums of many waves at many points."""

import math

import numpy as np

from ramseykit.support.arrays import EPSILON, Array

_BLOCK = 2**15  # keeps the temporaries in cache
_MANY_CHANNELS = 8
_FEWEST_EVEN = 6  # the factorised sum takes three exponentials for each wave, and some products


def wave_sums(frequencies: Array, weights: Array, x: Array) -> Array:
    """The sum over j of weights[c, j] exp(i frequencies[j] x), with shape (channels, len(x))."""
    if len(x) >= _FEWEST_EVEN and len(x) * len(frequencies) > _BLOCK // 8 and evenly_spaced(x):
        return _at_even_steps(frequencies, weights, x)
    result = np.empty((len(weights), len(x)), complex)
    step = max(1, _BLOCK // max(len(frequencies), 1))
    for start in range(0, len(x), step):
        angles = np.multiply.outer(frequencies, x[start : start + step])
        result[:, start : start + step] = weights @ np.cos(angles) + 1j * (weights @ np.sin(angles))
    return result


def evenly_spaced(x: Array) -> bool:
    """Whether at least two points lie at even steps, up to their own rounding."""
    line = x[0] + (x[-1] - x[0]) / (len(x) - 1) * np.arange(len(x))
    return bool(np.abs(x - line).max() <= 4 * EPSILON * max(abs(x[0]), abs(x[-1])))


def _at_even_steps(frequencies: Array, weights: Array, x: Array) -> Array:
    """With k = a A + b, the wave at x_k is a factor for a times one for b: the sum is a matrix product."""
    channels, step = len(weights), (x[-1] - x[0]) / (len(x) - 1)
    if channels >= min(len(x), _MANY_CHANNELS) and len(x) <= _BLOCK // 32 and np.isrealobj(weights):
        return _by_real_products(frequencies, weights, x[0], step, len(x))
    coarse = math.isqrt(len(x) // channels) + 1
    fine = -(-len(x) // coarse)
    total = np.zeros((channels * coarse, fine), complex)
    width = max(32, _BLOCK // (fine + channels * coarse))
    for start in range(0, len(frequencies), width):
        w = frequencies[start : start + width]
        strides = _progression(np.exp(1j * x[0] * w), np.exp(1j * (step * fine) * w), coarse)
        left = (weights[:, None, start : start + width] * strides).reshape(-1, len(w))
        total += left @ _progression(np.ones(len(w)), np.exp(1j * step * w), fine).T
    return total.reshape(channels, -1)[:, : len(x)]


def _by_real_products(frequencies: Array, weights: Array, first: float, step: float, count: int) -> Array:
    """With many channels it pays to form every wave, since real weights halve the products."""
    total, width = np.zeros((len(weights), 2 * count)), _BLOCK // count
    for start in range(0, len(frequencies), width):
        w = frequencies[start : start + width]
        waves = _progression(np.exp(1j * first * w), np.exp(1j * step * w), count)
        total += weights[:, start : start + width] @ np.concatenate([waves.real, waves.imag]).T
    return np.asarray(total[:, :count] + 1j * total[:, count:])


def _progression(first: Array, ratio: Array, count: int) -> Array:
    """first * ratio^k for k below `count`, along a new first axis."""
    terms = np.empty((count, len(first)), complex)
    terms[0], done = first, 1
    while done < count:
        more = min(done, count - done)
        np.multiply(terms[:more], ratio, out=terms[done : done + more])
        ratio, done = ratio * ratio, done + more
    return terms
