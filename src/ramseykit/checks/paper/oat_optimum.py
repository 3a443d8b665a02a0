"""Eqs. 25 and A23-A25: the best time and spacing of an OAT lattice, and its least uncertainty."""

import math
from functools import partial

from ramseykit import analytic
from ramseykit.analytic.optima import Best
from ramseykit.checks.check import SEARCH, Check, Headline, Limit, Printed, grid
from ramseykit.checks.examples import classical_oat, least
from ramseykit.checks.paper.ghz_lattice import NEXT_LAMBERT_TERM
from ramseykit.checks.paper.searches import best_time_near

_SIZES = [10**3, 10**4, 10**5]
_THIRD = Limit(-1 / 3, "n")


def _spacing(n: int, power: int = -1, sign: int = 1) -> float:
    log = math.log(3 * math.pi ** (2 / 3) * n ** (1 / 3))
    return float(2 * math.pi / 3 * (log + sign * math.log(log)) ** power)


def _fifth_prefactor(n: int, constant: float = 8 / 3, power: float = 1 / 4) -> float:
    return float(math.sqrt(constant) * math.gamma(6) ** power)


def _searched(n: int, x: float) -> tuple[float, float]:
    return least(lambda t: analytic.oat_quartic(n, x).uncertainty(t, 2), 1e-3, 0.2)


def _printed_optimum(n: int, x: float) -> tuple[float, float]:
    q = analytic.oat_quartic(n, x)
    delta = math.sqrt(12 * q.a0 * q.a4 + q.a2**2) - q.a2
    value = (
        2**1.25 / 3**0.75 * math.sqrt(q.a2 * delta + 12 * q.a0 * q.a4) / (q.h0 * n * (q.a4 * delta) ** 0.25)
    )
    return math.sqrt(delta / 6) / q.a4, value


def _best_in_time(n: int, s: float = 3.0) -> Best:
    """At a spacing near the best one. To leading order the uncertainty does not depend on it."""
    sensor = classical_oat(n, 0.8 * analytic.asymptotic_spacing(n) * (4 / (s + 1)) ** 0.3, s)
    return best_time_near(sensor, analytic.oat_lattice_asymptote(n, s).time)


def _best_spacing(n: int) -> float:
    return least(lambda x: analytic.oat_quartic(n, x).a2, 0.1, 0.6)[0]


TOPIC = "The squeezed lattice"
CHECKS = [
    Check(
        "oat-best-time",
        "In the best time, a_4 belongs under the square root.",
        grid(n=[10**6], x=[0.3]),
        lambda n, x: analytic.oat_quartic(n, x).optimum().time,
        lambda n, x: _searched(n, x)[0],
        SEARCH,
        printed=Printed(
            lambda n, x: _printed_optimum(n, x)[0],
            r"\frac{\sqrt{\Delta}}{\sqrt{6}\,a_4}",
            r"\sqrt{\frac{\Delta}{6a_4}}",
        ),
        equations=("A23",),
    ),
    Check(
        "oat-least-uncertainty",
        "The least uncertainty counts h_0 = N / 2 twice.",
        grid(n=[10**6], x=[0.3]),
        lambda n, x: [analytic.oat_quartic(n, x).optimum(2).uncertainty, _printed_optimum(n, x)[1] * n / 2],
        lambda n, x: [_searched(n, x)[1]] * 2,
        printed=Printed(
            lambda n, x: [_printed_optimum(n, x)[1]] * 2,
            r"\frac{2^{5/4}}{3^{3/4}}\frac{[a_2\Delta+12a_0a_4]^{1/2}}{h_0N\,[a_4\Delta]^{1/4}}",
            r"\frac{2^{5/4}}{3^{3/4}}\frac{[a_2\Delta+12a_0a_4]^{1/2}}{N\,[a_4\Delta]^{1/4}}",
        ),
        equations=("A24",),
    ),
    Check(
        "oat-spacing",
        "The spacing with the least a_2 is the corrected Eq. A12. "
        "The printed form multiplies by L - log L, where it should divide by L + log L.",
        grid(n=[100, 10**9, 10**12]),
        analytic.asymptotic_spacing,
        _best_spacing,
        order=NEXT_LAMBERT_TERM,
        printed=Printed(
            partial(_spacing, power=1, sign=-1),
            r"-\frac{2\pi}{3}\log\frac{L}{e^L}=\frac{2\pi}{3}(L-\log L),\quad L=\log(3\pi^{2/3}N^{1/3})",
            r"\frac{2\pi}{3(L+\log L)}",
            parts={
                "the division": partial(_spacing, power=1),
                "the sign of log L": partial(_spacing, sign=-1),
            },
        ),
        equations=("below A24", "Fig. 7"),
    ),
    Check(
        "oat-asymptote",
        "Under classical noise N^(-3/4) holds for s = 2 to 5, with the prefactor sqrt(8/3) Gamma(s + 1)^(1/4).",
        grid(s=[2, 3, 4, 5], n=[10**3, 10**4]),
        lambda s, n: analytic.oat_lattice_asymptote(n, s, total_time=2).uncertainty,
        lambda s, n: _best_in_time(n, s).uncertainty,
        order=_THIRD,
        printed=Printed(
            lambda s, n: math.gamma(s + 1) ** 0.25 * n**-0.75 / math.sqrt(3),
            r"\frac{1}{\sqrt{3T}}\,\Gamma(s+1)^{1/4}N^{-3/4}",
            r"\sqrt{\frac{8}{3T}}\,\Gamma(s+1)^{1/4}N^{-3/4}",
        ),
        equations=("25", "A25", "Fig. 4"),
        headline=Headline("asymptote, Eq. 25", "exact optimum", "OAT, classical noise"),
    ),
    Check(
        "oat-fitted-prefactor",
        "The prefactor grows like the fourth root of Gamma(s + 1), shown here for s = 5. "
        "Its constant repeats that of Eq. 25.",
        grid(n=[10**3, 10**4]),
        _fifth_prefactor,
        lambda n: _best_in_time(n, 5).uncertainty * n**0.75,
        order=_THIRD,
        printed=Printed(
            partial(_fifth_prefactor, constant=1 / 3, power=1),
            r"\Gamma(s+1)/\sqrt{3}",
            r"\sqrt{8/3}\,\Gamma(s+1)^{1/4}",
            parts={
                "the constant": partial(_fifth_prefactor, constant=1 / 3),
                "the power": partial(_fifth_prefactor, power=1),
            },
        ),
        equations=("below 25",),
    ),
    Check(
        "oat-asymptotic-time",
        "The best time is 3^(-1/3) Gamma(s + 1)^(-1/2) N^(-1/6).",
        grid(n=_SIZES),
        lambda n: analytic.oat_lattice_asymptote(n).time,
        lambda n: _best_in_time(n).time,
        order=_THIRD,
        equations=("below A25",),
        as_printed=True,
    ),
]
