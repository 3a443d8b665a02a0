"""Closed-form variances of the frequency estimate. All arguments broadcast.

`total_time` is the whole budget. A ratio estimator spends half of it on each observable, so for those
the paper's T is `total_time / 2`. The variance is infinite at t = 0 and wherever the signal has no slope.
"""

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.moments import Moments
from ramseykit.support.arrays import Array, Values, unwrapped
from ramseykit.support.inputs import real_array, real_number, whole_number


@np.errstate(divide="ignore", over="ignore", invalid="ignore")
def ghz_standard_variance(
    n: int, t: ArrayLike, gamma: ArrayLike, phase: ArrayLike, total_time: float = 1.0
) -> Values:
    """Variance of the GHZ standard estimator (Eq. 11), for `phase` = N b t and `gamma` = gamma_GHZ."""
    noise = np.expm1(2 * real_array("gamma", gamma))
    penalty = np.where(noise == 0, 0, noise / np.sin(real_array("phase", phase)) ** 2)
    return _per_budget((1 + penalty) / whole_number("n", n) ** 2, t, total_time)


@np.errstate(over="ignore")
def ghz_ratio_variance(
    n: int, t: ArrayLike, gamma: ArrayLike, phase: ArrayLike, total_time: float = 1.0
) -> Values:
    """Variance of the GHZ ratio estimator (Eq. 14), for `phase` = N b t and `gamma` = gamma_GHZ."""
    spread = np.exp(2 * real_array("gamma", gamma)) - np.sin(2 * real_array("phase", phase)) ** 2 / 2
    return _per_budget(2 * spread / whole_number("n", n) ** 2, t, total_time)


def ratio_variance(moments: Moments, t: ArrayLike, total_time: float = 1.0) -> Values:
    """Variance of the ratio estimator arctan(Jy / Jx) (Eq. 18), from the moments at the true b."""
    length, angle = np.hypot(moments.jx, moments.jy), np.arctan2(moments.jy, moments.jx)
    spread = np.cos(angle) ** 2 * moments.var_y + np.sin(angle) ** 2 * moments.var_x
    return _per_budget(2 * _over_square(spread, length), t, total_time)


def standard_variance(moments: Moments, t: ArrayLike, total_time: float = 1.0) -> Values:
    """Variance of the method of moments on Jy (Eq. 19), from the moments at the true b."""
    return _per_budget(_over_square(moments.var_y, moments.jx), t, total_time)


def oat_ratio_variance(moments: Moments, t: ArrayLike, total_time: float = 1.0) -> Values:
    """Variance of the ratio estimator where <Jy> = 0 (Eq. A21), from the moments at b = 0."""
    return _per_budget(2 * _over_square(moments.var_y, moments.jx), t, total_time)


@np.errstate(over="ignore")
def css_ratio_variance(
    n: int, t: ArrayLike, kappa: ArrayLike, xi: ArrayLike, total_time: float = 1.0
) -> Values:
    """Ratio estimator for a CSS under collective noise, at b t = pi/4 (Eq. 20, first line, corrected).

    [(N + 1) exp(kappa) / (N cos^(2N - 2) xi) - 1] / (total_time t)
    """
    n, kappa = whole_number("n", n), real_array("kappa", kappa, at_least=0)
    growth = np.expm1(kappa - (2 * n - 2) * _log_abs_cos(real_array("xi", xi)))
    return _per_budget(((n + 1) * growth + 1) / n, t, total_time)


@np.errstate(over="ignore")
def css_standard_variance(
    n: int, t: ArrayLike, kappa: ArrayLike, xi: ArrayLike, total_time: float = 1.0
) -> Values:
    """Method of moments for a CSS under collective noise, at b t = 0 (Eq. 20, second line).

    [(N + 1) exp(kappa) - (N - 1) exp(-kappa) cos^(N - 2) 2 xi] / (2 N cos^(2N - 2) xi total_time t)
    """
    n, kappa, xi = whole_number("n", n), real_array("kappa", kappa, at_least=0), real_array("xi", xi)
    exponent = max(n - 2, 0) * _log_abs_cos(2 * xi) - 2 * kappa
    negative = (np.cos(2 * xi) < 0) & (n % 2 == 1)
    lost = np.where(negative, 1 + np.exp(exponent), -np.expm1(exponent))
    growth = np.exp(kappa - (2 * n - 2) * _log_abs_cos(xi))
    return _per_budget((2 + (n - 1) * lost) * growth / (2 * n), t, total_time)


def _log_abs_cos(angle: Array) -> Array:
    squared_sine = np.sin(angle) ** 2
    near_one = np.log1p(-np.minimum(squared_sine, 0.5)) / 2
    return np.where(squared_sine < 0.5, near_one, np.log(np.abs(np.cos(angle))))


@np.errstate(divide="ignore", over="ignore", invalid="ignore")
def _over_square(spread: ArrayLike, slope: ArrayLike) -> Array:
    return np.where(np.equal(slope, 0), np.inf, np.divide(spread, slope) / np.asarray(slope))


@np.errstate(divide="ignore", over="ignore")
def _per_budget(phase_variance: Array, t: ArrayLike, total_time: float) -> Values:
    """One run's phase variance, turned into the frequency variance after total_time / t runs."""
    budget = real_number("total_time", total_time, above=0)
    return unwrapped(phase_variance / (budget * real_array("t", t, at_least=0)))
