"""Tests of positivity for a matrix that is given by lag. None of them builds it."""

import math

import numpy as np

from ramseykit.support.arrays import Array

_SAMPLES = 400  # distances to which a mixture is fitted; all of them then test it
_FIRST_STEP = 0.25  # in log width: the trapezoid rule's error on a smooth mixture, exp(-pi^2 / 2h), is 3e-9
_REFINEMENTS = 24


def embeds_in_ring(values: Array, slack: float) -> bool:
    """Whether the values, mirrored into a periodic grid, have no negative Fourier coefficient.

    Those are the eigenvalues of a matrix that holds ours as a block, so this proves it valid.
    """
    return bool(_ring_spectrum(values).min() >= -slack)


def least_wave_variance(values: Array) -> float:
    """The least variance among unit plane waves under a sine window. A negative one disproves validity."""
    for axis, length in enumerate(values.shape):
        step, lags = np.pi / (length + 1), np.arange(length)
        # The window's overlap with itself at each lag.
        overlap = ((length - lags) * np.cos(step * lags) + np.sin(step * (lags + 1)) / np.sin(step)) / (
            length + 1
        )
        values = values * overlap.reshape(-1, *[1] * (values.ndim - axis - 1))
    return float(_ring_spectrum(np.pad(values.squeeze(), (0, 1))).min())


def factorises_by_schur(values: Array, shift: float) -> bool:
    """Whether a Toeplitz matrix plus `shift` is positive definite, by Schur's algorithm. This is decisive."""
    if values[0] + shift <= 0:
        return False
    upper, lower = np.append(values[0] + shift, values[1:-1]), values[1:].copy()
    while len(lower):
        reflection = lower[0] / upper[0]
        if abs(reflection) >= 1:
            return False
        # The hyperbolic rotation in its mixed form, which is the stable one.
        upper -= reflection * lower
        lower = (1 - reflection**2) * lower - reflection * upper
        upper, lower = upper[:-1], lower[1:]
    return True


def gaussian_mixture(distances: Array, values: Array, tolerance: float) -> bool:
    """Whether the values, at distances that rise from zero, are a sum of Gaussians with positive weights.

    Such a sum is a valid covariance of any points in any dimension. Exponentials, stretched
    exponentials, Matern functions and power laws such as (1 + d^2)^-p are all of this kind.
    """
    from scipy.optimize import nnls

    if len(distances) < 2 or values.min() < -tolerance or np.diff(values).max() > 2 * tolerance:
        return False
    squares = (distances / distances[-1]) ** 2
    targets = np.append(np.geomspace(squares[1], 1, _SAMPLES), np.linspace(0, 1, _SAMPLES // 4) ** 2)
    chosen = np.unique(np.minimum(np.searchsorted(squares, targets), len(squares) - 1))
    # From a Gaussian that is flat to rounding over the array, to one that ends before the nearest neighbour.
    rates, step = np.arange(-36, math.log(40 / squares[1]) + _FIRST_STEP, _FIRST_STEP), _FIRST_STEP
    every = rates
    for _ in range(_REFINEMENTS):
        basis = np.exp(-np.multiply.outer(squares[chosen], np.exp(rates)))
        try:
            weights = nnls(basis, values[chosen], maxiter=30 * len(rates))[0]
        except RuntimeError:
            return False
        rates, weights, misfit = rates[weights > 0], weights[weights > 0], basis @ weights - values[chosen]
        if np.abs(misfit).max() <= tolerance / 4:
            fitted = sum(
                weight * np.exp(-math.exp(rate) * squares)
                for weight, rate in zip(weights, rates, strict=True)
            )
            return bool(np.abs(fitted - values).max() <= tolerance)
        step /= 2
        rates = np.unique(np.concatenate([every, rates, *(rates + k * step for k in (-2, -1, 1, 2))]))
    return False


def _ring_spectrum(values: Array) -> Array:
    from scipy import fft

    return np.asarray(fft.dctn(values.squeeze(), type=1))
