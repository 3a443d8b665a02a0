"""Eqs. 24 and A9-A14: the best spacing of a GHZ lattice, and its least uncertainty."""

import math
from functools import partial

from scipy.optimize import brentq, minimize_scalar
from scipy.special import lambertw

from ramseykit import analytic
from ramseykit.checks.check import Check, Limit, Printed, grid
from ramseykit.checks.examples import least
from ramseykit.checks.paper.ghz_best_time import PREFACTOR
from ramseykit.checks.paper.sums import exact_spatial_function

_HUGE = [10**6, 10**20, 10**40]  # these errors fall like powers of log N


def _in_log(expected: float, slack: float = 0.1) -> Limit:
    return Limit(expected, "n", slack, math.log, "log N")


def _lambert_logarithm(n: int) -> float:
    return math.log(3 * math.pi ** (2 / 3) * n ** (1 / 3))


NEXT_LAMBERT_TERM = Limit(
    1, "n", 0.2, lambda n: math.log(log := _lambert_logarithm(n)) / log**2, "log L / L^2"
)
_EDGE_TERM = Limit(2, "n", 0.1, analytic.asymptotic_spacing, "x")  # Eq. A9 drops a constant beside 1 / x^2


def _least_over_spacing(n: int) -> tuple[float, float]:
    """The spacing at which the exact F_N is least, and F_N there. It is least over this range at any N."""
    scale = 2 * math.pi / (math.log(n) + 3 * math.log(math.log(n)))
    found = minimize_scalar(
        lambda x: math.log(analytic.spatial_function_polygamma(n, x)),
        bounds=(0.6 * scale, 1.1 * scale),
        options={"xatol": 1e-7 * scale},
    )
    return float(found.x), math.exp(found.fun)


def _at_asymptotic_spacing(n: int) -> float:
    return float(analytic.spatial_function_polygamma(n, analytic.asymptotic_spacing(n)))


def _least_uncertainty(spatial: float) -> float:
    """N times the least uncertainty at short times, by a search over time."""
    return math.sqrt(
        least(lambda t: analytic.ghz_ratio_variance(1, t, spatial * t**2 / 2, math.pi / 4, 2), 1e-3, 0.3)[1]
    )


def stationary_spacing(n: int) -> float:
    """The root of the first part of Eq. A10."""
    return float(
        math.pi
        / brentq(lambda v: 8 * n * math.exp(-2 * v) * v**2 * (2 - v) + math.pi**-2, 3, 300, xtol=1e-14)
    )


def _a9(n: int, x: float, bulk: int = 16, curvature: int = 6) -> float:
    v = math.pi / x
    return curvature * (bulk * n * v**4 * math.exp(-2 * v) + 2 * v**2 / math.pi**2) / 6


def _a13(n: int, power: int = 3, curvature: int = 6) -> float:
    log = math.log(27 * math.pi**2 * n)
    m = math.log(math.pi**2 * n) + 3 * math.log(log)
    return curvature * m**2 * (m**2 / log**power + 0.5) / (6 * math.pi**2)


def _asymptote(n: int, prefactor: float = PREFACTOR, constant: float = 6 / (24 * math.pi**2)) -> float:
    """N times Eq. 24, for the paper's F_N = `constant` log^2 N."""
    return float(prefactor * (constant * math.log(n) ** 2) ** 0.25)


def _next_in_asymptote(n: int) -> float:
    """F_N goes like M^2 of Eq. A13, where Eq. 24 has log^2 N. This is the relative error that follows."""
    return 1 - math.sqrt(math.log(n) * analytic.asymptotic_spacing(n) / (2 * math.pi))


def _simplified_condition(n: int, sign: int) -> float:
    v = math.pi / stationary_spacing(n)
    return sign * 8 * math.pi**2 * n * math.exp(-2 * v) * v**3


def _lambert_series(log: float, corrected: bool) -> float:
    """The third term of W_-1(-exp(-log))."""
    first, second = -log, math.log(log)
    return second / first if corrected else first / second


TOPIC = "The GHZ lattice"
CHECKS = [
    Check(
        "spatial-function-large-n",
        "The large-N spatial function needs 16 N in place of 8 N, and the factor kappa_0^2.",
        [{"n": n, "x": analytic.lambert_spacing(n)} for n in (100, 10**4, 10**5)],
        analytic.spatial_function_large_n,
        exact_spatial_function,
        order=Limit(2, "x", 0.2),
        printed=Printed(
            partial(_a9, bulk=8, curvature=1),
            r"\frac{1}{6}\left[8Nv^4e^{-2v}+\frac{2v^2}{\pi^2}\right],\quad v=\pi/x_0",
            r"\frac{\kappa_0^2}{6}\left[16Nv^4e^{-2v}+\frac{2v^2}{\pi^2}\right]",
            parts={"the factor of N": partial(_a9, bulk=8), "kappa_0^2": partial(_a9, curvature=1)},
        ),
        equations=("A9", "Fig. 6"),
    ),
    Check(
        "stationary-spacing",
        "The first part of Eq. A10 locates the least F_N.",
        grid(n=[100, 10**15, 10**25]),
        stationary_spacing,
        lambda n: _least_over_spacing(n)[0],
        order=Limit(5, "n", 0.3, analytic.lambert_spacing, "x"),
        equations=("A10",),
        as_printed=True,
    ),
    Check(
        "stationary-sign",
        "The second part of Eq. A10 has no minus sign.",
        grid(n=_HUGE),
        lambda n: _simplified_condition(n, 1),
        lambda n: 1.0,
        order=_in_log(-1, 0.2),
        printed=Printed(
            lambda n: _simplified_condition(n, -1),
            r"-8\pi^2Ne^{-2v}v^3\approx1",
            r"8\pi^2Ne^{-2v}v^3\approx1",
        ),
        equations=("A10",),
    ),
    Check(
        "lambert-spacing",
        "The Lambert W solution gives the best spacing at large N.",
        grid(n=_HUGE),
        analytic.lambert_spacing,
        lambda n: _least_over_spacing(n)[0],
        order=_in_log(-2, 0.3),
        equations=("A11",),
        as_printed=True,
    ),
    Check(
        "lambert-series",
        "The third term in the expansion of W_-1 is L2 / L1.",
        grid(log=[30.0, 300.0, 600.0]),
        lambda log: _lambert_series(log, True),
        lambda log: lambertw(-math.exp(-log), -1).real + log + math.log(log),
        order=Limit(1, "log", 0.2, lambda log: (math.log(log) - 2) / log, "(L2 - 2) / L1"),
        printed=Printed(
            lambda log: _lambert_series(log, False), r"L_1-L_2+\frac{L_1}{L_2}", r"L_1-L_2+\frac{L_2}{L_1}"
        ),
        equations=("below A11",),
    ),
    Check(
        "asymptotic-spacing",
        "The asymptotic spacing needs a factor 1/3. The OAT lattice shares it.",
        grid(n=_HUGE),
        analytic.asymptotic_spacing,
        lambda n: _least_over_spacing(n)[0],
        order=NEXT_LAMBERT_TERM,
        printed=Printed(
            lambda n: 2 * math.pi / ((log := _lambert_logarithm(n)) + math.log(log)),
            r"\frac{2\pi}{L+\log L},\quad L=\log(3\pi^{2/3}N^{1/3})",
            r"\frac{2\pi}{3(L+\log L)}",
        ),
        equations=("A12", "Fig. 6"),
    ),
    Check(
        "least-spatial-function",
        "In the least F_N the logarithm in the denominator is cubed. It also lacks kappa_0^2, as Eq. A9 does.",
        grid(n=_HUGE),
        analytic.least_spatial_function,
        _at_asymptotic_spacing,
        order=_EDGE_TERM,
        printed=Printed(
            partial(_a13, power=1, curvature=1),
            r"\frac{M^2}{6\pi^2}\left[\frac{M^2}{l}+\frac{1}{2}\right],\quad l=\log(27\pi^2N),\ M=\log(\pi^2N)+3\log l",
            r"\frac{\kappa_0^2M^2}{6\pi^2}\left[\frac{M^2}{l^3}+\frac{1}{2}\right]",
            parts={
                "the power of the logarithm": partial(_a13, power=1),
                "kappa_0^2": partial(_a13, curvature=1),
            },
        ),
        equations=("A13",),
    ),
    Check(
        "ghz-least-uncertainty",
        "Eq. A14 repeats the prefactor 2.96. With the corrected one it gives the least uncertainty.",
        grid(n=_HUGE),
        lambda n: n * analytic.ghz_optimum(n, analytic.least_spatial_function(n), total_time=2).uncertainty,
        lambda n: _least_uncertainty(_at_asymptotic_spacing(n)),
        order=_EDGE_TERM,
        printed=Printed(
            lambda n: 2.96 * (_a13(n) / 2) ** 0.25, r"2.96\,F_N^{1/4}", f"{PREFACTOR:.4f}" r"\,F_N^{1/4}"
        ),
        equations=("A14",),
        inherited_from="ghz-prefactor",
    ),
    Check(
        "ghz-asymptote",
        "The scaling sqrt(log N) / N holds. Eq. 24 repeats the prefactor 2.96, "
        "and takes the constant in F_N = O(log^2 N) as 1.",
        grid(n=[*_HUGE, 10**100]),
        lambda n: n * analytic.ghz_lattice_asymptote(n, total_time=2).uncertainty,
        lambda n: _least_uncertainty(_least_over_spacing(n)[1]),
        order=Limit(1, "n", 0.2, _next_in_asymptote, "log log N / log N"),
        printed=Printed(
            partial(_asymptote, prefactor=2.96, constant=1),
            r"2.96\,\frac{\sqrt{\log N}}{N\sqrt{T}}",
            f"{PREFACTOR:.4f}"
            r"\left(\frac{\kappa_0^2}{24\pi^2}\right)^{1/4}\frac{\sqrt{\log N}}{N\sqrt{T}}",
            parts={
                "the prefactor": partial(_asymptote, prefactor=2.96),
                "the constant in F_N": partial(_asymptote, constant=1),
            },
        ),
        equations=("24",),
        inherited_from="ghz-prefactor",
    ),
]
