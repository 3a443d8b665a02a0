"""Pulsed coefficients in extended precision, from closed forms in time. They share nothing with the baths' code.

eta = -sum over t_i > t_j of u_i u_j E(t_i - t_j), where E = kappa / 2 - i xi of free evolution. With 60 digits
this sum can afford to cancel.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import TypeAlias

from ramseykit.support.precision import Precise, mp

# (time, transit time) -> E
Free: TypeAlias = Callable[[Precise, Precise], Precise]


def ohmic(alpha: float, s: float, cutoff: float) -> Free:
    """At zero temperature on a line, for s other than 0 and 1."""

    def g(x: Precise) -> Precise:
        return mp.gamma(mp.mpf(s) - 1) * (1 - 1j * cutoff * x) ** (1 - mp.mpf(s))

    def free(t: Precise, d: Precise) -> Precise:
        drift = cutoff * t * mp.gamma(s) * mp.re((1 - 1j * cutoff * d) ** -mp.mpf(s))
        xi = drift - mp.im(g(d + t) - g(d - t)) / 2
        return alpha * (mp.re(2 * g(d) - g(d + t) - g(d - t)) / 2 - 1j * xi)

    return free


def travelling(kappa: Callable[[Precise], Precise]) -> Free:
    """Classical noise on a line, from one qubit's kappa."""
    return lambda t, d: (kappa(d + t) + kappa(abs(d - t)) - 2 * kappa(d)) / 4


def ornstein_uhlenbeck(sigma: float, tau: float) -> Free:
    """With the correlation sigma^2 exp(-|t| / tau)."""
    return travelling(lambda t: 2 * (mp.mpf(sigma) * tau) ** 2 * (t / tau + mp.expm1(-t / tau)))


def power_law(amplitude: float, low: float, high: float, exponent: float) -> Free:
    """With the two-sided spectrum amplitude / w^exponent between two cutoffs, through exponential integrals."""
    p = mp.mpf(exponent) + 2

    @functools.cache
    def kappa(t: Precise) -> Precise:
        tails = [
            w ** (1 - p) * (1 / (p - 1) - mp.re(mp.expint(p, 1j * w * t))) for w in map(mp.mpf, (low, high))
        ]
        return 2 * amplitude / mp.pi * (tails[0] - tails[1])

    return travelling(lambda t: kappa(t) if t else 0)


def cpmg(n: int) -> list[Precise]:
    """The fractions, unrounded."""
    return [mp.mpf(2 * k + 1) / (2 * n) for k in range(n)]


def udd(n: int) -> list[Precise]:
    """The fractions, unrounded."""
    return [mp.sin(mp.pi * k / (2 * n + 2)) ** 2 for k in range(1, n + 1)]


def jumps(fractions: Sequence[Precise]) -> list[tuple[Precise, int]]:
    """Where the switching function jumps, and by how much."""
    inside = [(mp.mpf(fraction), -2 * (-1) ** k) for k, fraction in enumerate(fractions)]
    return [(mp.zero, 1), *inside, (mp.one, -((-1) ** len(inside)))]


def coefficients(
    free: Free, first: Sequence[Precise], second: Sequence[Precise], t: float, d: float = 0.0
) -> tuple[float, float]:
    """kappa_12 and xi_12 of two qubits with these fractions, a transit time `d` apart."""
    weights: dict[Precise, int] = {}
    for (later, u), (earlier, v) in itertools.product(jumps(first), jumps(second)):
        lag = mp.nint((later - earlier) * 2**180) / 2**180  # so that equal lags are summed once
        weights[lag] = weights.get(lag, 0) - u * v
    at = {lag: free(lag * t, mp.mpf(d)) for lag in set(map(abs, weights)) if lag}
    kappa = sum(weight * mp.re(at[abs(lag)]) for lag, weight in weights.items() if lag)
    return float(kappa), float(-sum(weight * mp.im(at[lag]) for lag, weight in weights.items() if lag > 0))


def between_shots(
    free: Free, first: Sequence[Precise], second: Sequence[Precise], t: float, start: float, d: float = 0.0
) -> float:
    """The covariance of the first qubit's phase with the second's, in a shot that begins at `start`."""
    pairs = itertools.product(jumps(first), jumps(second))
    return float(
        -sum(u * v * mp.re(free(start + (two - one) * t, mp.mpf(d))) for (one, u), (two, v) in pairs)
    )
