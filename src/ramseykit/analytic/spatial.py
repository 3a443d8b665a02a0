"""The spatial structure of a cold Ohmic bath at short times, for a lattice on a line.

Distances `x` are in units of 1 / cutoff. With kappa_0^2 = alpha Gamma(s + 1), a GHZ state decays by
gamma_GHZ = F_N (cutoff t)^2 / 2. All forms are the corrected ones.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from ramseykit.support.arrays import Values, unwrapped
from ramseykit.support.inputs import real_array, real_number, whole_number
from ramseykit.support.memory import require_memory
from ramseykit.support.precision import mp


def decay_profile(x: ArrayLike, s: float = 3.0) -> Values:
    """delta_1 = Re (1 - ix)^-(s + 1) (Eq. 22), so that kappa -> alpha Gamma(s + 1) t^2 delta_1."""
    return unwrapped(((1 - 1j * real_array("x", x)) ** -(real_number("s", s, at_least=0) + 1)).real)


def phase_profile(x: ArrayLike, s: float = 3.0) -> Values:
    """delta_2 = Re (1 - ix)^-(s + 2) (Eq. 23), so that xi -> alpha Gamma(s + 2) t^3 delta_2 / 6."""
    return decay_profile(x, real_number("s", s, at_least=0) + 1)


def noise_curvature(s: float, alpha: float) -> float:
    """kappa_0^2."""
    return real_number("alpha", alpha, at_least=0) * math.gamma(real_number("s", s, at_least=0) + 1)


def spatial_function(n: int, x: ArrayLike, s: float = 3.0, alpha: float = 1.0) -> Values:
    """F_N = kappa_0^2 [N + 2 sum_j (N - j) delta_1(j x)] (Eq. A3), summed term by term."""
    n, spacings = whole_number("n", n), real_array("x", x, at_least=0)
    require_memory(64 * n, f"the sum over {n} qubits", "use rk.analytic.spatial_function_polygamma")
    j = np.arange(1.0, n)
    sums = [np.sum((n - j) * decay_profile(j * spacing, s)) for spacing in spacings.flat]
    return unwrapped(noise_curvature(s, alpha) * (n + 2 * np.reshape(sums, spacings.shape)))


def spatial_function_polygamma(n: int, x: ArrayLike, alpha: float = 1.0) -> Values:
    """F_N for s = 3 in closed form, at any N (Eq. A8).

    F_N / kappa_0^2 = N + [N x Re D_3 - Im D_3 + 3 x Re D_2] / (3 x^5), with
    D_m = psi^(m)(1 + i/x) - psi^(m)(N + i/x).
    """
    n, spacings = whole_number("n", n), real_array("x", x, above=0)

    def at(spacing: float) -> float:
        with mp.workdps(25 + len(str(n)) + int(5 * abs(math.log10(spacing)))):  # terms of size N cancel
            x = mp.mpf(spacing)
            d2, d3 = (mp.psi(m, 1 + 1j / x) - mp.psi(m, n + 1j / x) for m in (2, 3))
            return float(n + (n * x * d3.real - d3.imag + 3 * x * d2.real) / (3 * x**5))

    return unwrapped(noise_curvature(3, alpha) * np.reshape([at(x) for x in spacings.flat], spacings.shape))


def spatial_function_large_n(n: int, x: ArrayLike, alpha: float = 1.0) -> Values:
    """F_N ~ (kappa_0^2 / 6) [16 N v^4 exp(-2v) + 2 v^2 / pi^2] with v = pi / x, for s = 3 (Eq. A9)."""
    v = np.pi / real_array("x", x, above=0)
    aliased = 16 * v**4 * np.exp(math.log(whole_number("n", n)) - 2 * v)
    return unwrapped(noise_curvature(3, alpha) / 6 * (aliased + 2 * v**2 / np.pi**2))


def lambert_spacing(n: int) -> float:
    """The best spacing for s = 3: pi / x = -(3/2) W_-1(-1 / (3 pi^(2/3) N^(1/3))) (Eq. A11)."""
    return float(-2 * math.pi / 3 / lambertw(-math.exp(-_logarithm(n) / 3), -1).real)


def asymptotic_spacing(n: int) -> float:
    """The best spacing to two terms: x = 2 pi / (3 (L + log L)), with L = log(3 pi^(2/3) N^(1/3)) (Eq. A12)."""
    third = _logarithm(n) / 3
    return 2 * math.pi / (3 * (third + math.log(third)))


def least_spatial_function(n: int, alpha: float = 1.0) -> float:
    """F_N at `asymptotic_spacing`: kappa_0^2 M^2 (M^2 / l^3 + 1/2) / (6 pi^2) (Eq. A13).

    Here l = log(27 pi^2 N) and M = log(pi^2 N) + 3 log l.
    """
    log = _logarithm(n)
    m = log + 3 * math.log(log / 3)
    return noise_curvature(3, alpha) * m**2 * (m**2 / log**3 + 0.5) / (6 * math.pi**2)


def _logarithm(n: int) -> float:
    return math.log(27 * math.pi**2) + math.log(whole_number("n", n))
