"""Tests of positivity for a matrix that is given by lag. None of them builds it."""

import math
from collections.abc import Callable

import numpy as np

from ramseykit.model.layouts import GridLayout
from ramseykit.support.arrays import Array

_SAMPLES = 400  # distances to which a mixture is fitted; all of them then test it
_FIRST_STEP = 0.25  # in log width: the trapezoid rule's error on a smooth mixture, exp(-pi^2 / 2h), is 3e-9
_REFINEMENTS = 24
_LANCZOS_STEPS = 40


def embeds_in_ring(values: Array, slack: float) -> bool:
    """Whether the values, mirrored into a periodic grid, have no negative Fourier coefficient.

    Those are the eigenvalues of a matrix that holds ours as a block, so this proves it valid.
    """
    return bool(ring_spectrum(values).min() >= -slack)


def least_wave_variance(values: Array) -> float:
    """The least variance among unit plane waves under a sine window. A negative one disproves validity."""
    return float(ring_spectrum(np.pad(windowed(values).squeeze(), (0, 1))).min())


def least_lanczos_variance(values: Array) -> float:
    """The same among the vectors of a Krylov space, which finds an eigenvalue that stands alone."""
    from scipy.linalg import eigvalsh_tridiagonal

    multiply, n = GridLayout(values.shape).product(values.ravel()), values.size
    vector = 1 + np.random.default_rng(0).normal(size=n)
    vector, before, coupling = vector / np.linalg.norm(vector), np.zeros(n), 0.0
    diagonal, couplings = [], []
    for _ in range(_LANCZOS_STEPS):
        image = multiply(vector) - coupling * before
        diagonal.append(vector @ image)
        image -= diagonal[-1] * vector
        couplings.append(coupling := float(np.linalg.norm(image)))
        if coupling == 0:
            break
        vector, before = image / coupling, vector
    return float(eigvalsh_tridiagonal(diagonal, couplings[:-1])[0])


def windowed(values: Array) -> Array:
    """The values times a sine window's overlap with itself, so that a valid spectrum stays positive."""
    for axis, length in enumerate(values.shape):
        step, lags = np.pi / (length + 1), np.arange(length)
        overlap = (length - lags) * np.cos(step * lags) + np.sin(step * (lags + 1)) / np.sin(step)
        values = values * overlap.reshape(-1, *[1] * (values.ndim - axis - 1)) / (length + 1)
    return values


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


def single_wave(distances: Array, values: Array, dimension: int, tolerance: float) -> bool:
    """Whether the values are one wave averaged over the directions of a space that holds the points.

    That is cos(kd), J0(kd) or sin(kd) / kd, in at least `dimension` dimensions. Each is a valid covariance.
    """
    from scipy.optimize import brentq, least_squares
    from scipy.special import j0

    shapes: list[Callable[[Array], Array]] = [np.cos, j0, lambda x: np.sinc(x / np.pi)]
    if len(distances) < 2 or values[0] <= 0:
        return False
    steps, wanted = distances / distances[1], values / values[0]
    probes = np.unique(np.geomspace(1, len(steps) - 1, 32).astype(int))
    # Each shape falls from 1 to its first minimum, which lies here.
    for shape, turn in list(zip(shapes, (np.pi, 3.8317, 4.4934), strict=True))[dimension - 1 :]:
        if not shape(np.array(turn)) <= wanted[1] < 1:
            continue

        def misfit(k: Array, where: Array | int | slice, shape: Callable[[Array], Array] = shape) -> Array:
            return np.asarray(shape(k * steps[where]) - wanted[where])

        guess = brentq(misfit, 0, turn, args=(1,), xtol=1e-16)
        k = least_squares(misfit, guess, args=(probes,), diff_step=1e-10, xtol=1e-15, gtol=None).x
        if np.abs(misfit(k, slice(None))).max() * values[0] <= tolerance:
            return True
    return False


def ring_spectrum(values: Array) -> Array:
    """The eigenvalues of the periodic matrix that mirrors the values along each axis."""
    from scipy import fft

    return np.asarray(fft.dctn(values.squeeze(), type=1))
