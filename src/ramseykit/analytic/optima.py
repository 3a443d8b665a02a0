"""The best time and the least uncertainty, in closed form. All forms are the corrected ones.

Times are in units of 1 / cutoff, and uncertainties in units of the cutoff. `total_time` is the whole
budget, which is the paper's 2T for a ratio estimator.
"""

import math
from typing import NamedTuple

from scipy.special import lambertw

from ramseykit.analytic.spatial import noise_curvature
from ramseykit.support.inputs import one_of, real_number, whole_number


class Best(NamedTuple):
    """An optimum in time."""

    time: float
    uncertainty: float


def ghz_optimum(n: int, spatial: float, estimator: str = "ratio", total_time: float = 1.0) -> Best:
    """The optimum of a GHZ state that decays by gamma_GHZ = `spatial` t^2 / 2 (Eq. A2).

    `spatial` is F_N, which is N^2 kappa_0^2 under collective noise. The "standard" estimator is best at
    2 gamma = 1/2, and the "ratio" estimator at 2 gamma = 1/2 + W_0(-exp(-1/2) / 4).
    """
    ratio = one_of("estimator", estimator, ("ratio", "standard")) == "ratio"
    exponent = 0.5 + ratio * float(lambertw(-math.exp(-0.5) / 4).real)
    time = math.sqrt(exponent / real_number("spatial", spatial, above=0))
    spread = 2 * math.exp(exponent) - 1 if ratio else math.exp(exponent)
    return Best(time, math.sqrt(spread / (time * _budget(total_time))) / whole_number("n", n))


def ghz_lattice_asymptote(n: int, alpha: float = 1.0, total_time: float = 1.0) -> Best:
    """The limit sqrt(log N) / N of the ratio estimator for s = 3 (Eq. 24).

    It takes F_N -> kappa_0^2 log^2 N / (12 pi^2), whose relative error falls only like log log N / log N.
    """
    least = _curvature(3, alpha) * math.log(whole_number("n", n, at_least=2)) ** 2 / (12 * math.pi**2)
    return ghz_optimum(n, least, "ratio", total_time)


def css_collective_optimum(n: int, s: float = 3.0, alpha: float = 1.0, total_time: float = 1.0) -> Best:
    """The limit N^(-1/4) of a CSS under collective noise, for both estimators (below Eq. 20)."""
    time = (_curvature(s, alpha) * whole_number("n", n)) ** -0.5
    return Best(time, math.sqrt(2 / (n * time * _budget(total_time))))


def oat_lattice_asymptote(n: int, s: float = 3.0, alpha: float = 1.0, total_time: float = 1.0) -> Best:
    """The limit N^(-3/4) of an OAT lattice at the angles of `oat_angles`, under classical noise (Eq. 25)."""
    n, curvature = whole_number("n", n), _curvature(s, alpha)
    uncertainty = math.sqrt(16 / (3 * _budget(total_time))) * curvature**0.25 * n**-0.75
    return Best(3 ** (-1 / 3) * curvature**-0.5 * n ** (-1 / 6), uncertainty)


def oat_angles(n: int) -> tuple[float, float]:
    """theta and beta of the best squeezing at large N (Eq. 15), as `rk.OAT` takes them."""
    small = whole_number("n", n) ** (-1 / 3)
    return 12 ** (1 / 6) * 2 ** (2 / 3) * small**2, math.pi / 2 - 3 ** (-1 / 6) * small - 3 ** (
        1 / 6
    ) / 2 * small**2


def _curvature(s: float, alpha: float) -> float:
    return noise_curvature(s, real_number("alpha", alpha, above=0))


def _budget(total_time: float) -> float:
    return real_number("total_time", total_time, above=0)
