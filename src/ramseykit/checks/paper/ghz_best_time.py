"""Eqs. A1 and A2: the best time of a GHZ lattice at a given spacing."""

import math
from functools import partial

from scipy.special import lambertw

from ramseykit import analytic
from ramseykit.checks.check import SEARCH, Check, Limit, Printed, grid
from ramseykit.checks.examples import least, on_lattice
from ramseykit.checks.paper.ghz_estimators import DECAY
from ramseykit.checks.paper.sums import exact_spatial_function
from ramseykit.metrology import uncertainty
from ramseykit.model.states import GHZ

_UNIT = analytic.ghz_optimum(1, 2.0, total_time=2)  # for N = F_N = T = 1 in the paper's terms
PREFACTOR = _UNIT.uncertainty


def _paper_f(n: int, x: float) -> float:
    """F_N as the paper uses it, in gamma_GHZ = F_N t^2."""
    return exact_spatial_function(n, x) / 2


def _searched_optimum(n: int, x: float) -> tuple[float, float]:
    return least(
        lambda t: uncertainty(on_lattice(GHZ(n), x), t, total_time=2, method="short-time"), 0.01, 0.5
    )


def _best_time(n: int, x: float, sign: int = -1, weight: float = 2) -> float:
    """The time of Eq. A2. The defaults here and below are the corrected values."""
    return math.sqrt((1 + weight * lambertw(sign * math.exp(-0.5) / 4).real) / (4 * _paper_f(n, x)))


TOPIC = "The GHZ lattice"
CHECKS = [
    Check(
        "ghz-short-time",
        "At short times the ratio variance at its best phase is (exp(2 gamma) - 1/2) / (N^2 T t), with "
        "gamma quadratic.",
        grid(t=[0.002, 0.004, 0.1]),
        lambda t: (math.exp(2 * _paper_f(100, 0.43) * t**2) - 0.5) / (100**2 * t),
        lambda t: uncertainty(on_lattice(GHZ(100)), t, total_time=2) ** 2,
        order=Limit(4, "t"),
        equations=("A1",),
        convention=DECAY,
        as_printed=True,
    ),
    Check(
        "ghz-best-time",
        "The best time involves W at -exp(-1/2) / 4, and is sqrt(1 + 2W) / (2 sqrt F).",
        grid(n=[100], x=[0.43]),
        lambda n, x: analytic.ghz_optimum(n, analytic.spatial_function(n, x)).time,
        lambda n, x: _searched_optimum(n, x)[0],
        SEARCH,
        printed=Printed(
            partial(_best_time, sign=1, weight=1 / 2),
            r"\frac{\sqrt{1+W(e^{-1/2}/4)/2}}{2\sqrt{F_N}}",
            r"\frac{\sqrt{1+2W(-e^{-1/2}/4)}}{2\sqrt{F_N}}",
            parts={
                "the argument of W": partial(_best_time, sign=1),
                "the weight of W": partial(_best_time, weight=1 / 2),
            },
        ),
        equations=("A2",),
    ),
    Check(
        "ghz-best-time-text",
        f"The main text rounds the factor in the printed Eq. A2 to 1. The corrected factor is {2 * _UNIT.time:.4f}.",
        grid(n=[100], x=[0.43]),
        lambda n, x: analytic.ghz_optimum(n, analytic.spatial_function(n, x)).time,
        lambda n, x: _searched_optimum(n, x)[0],
        SEARCH,
        printed=Printed(
            lambda n, x: 1 / (2 * math.sqrt(_paper_f(n, x))),
            r"\frac{1}{2\sqrt{F_N}}",
            r"\frac{\sqrt{1+2W(-e^{-1/2}/4)}}{2\sqrt{F_N}}",
        ),
        equations=("above 24",),
        inherited_from="ghz-best-time",
    ),
    Check(
        "ghz-prefactor",
        f"The prefactor of the least GHZ uncertainty is {PREFACTOR:.4f}, half the printed 2.96.",
        grid(n=[100], x=[0.43]),
        lambda n, x: analytic.ghz_optimum(n, analytic.spatial_function(n, x), total_time=2).uncertainty,
        lambda n, x: _searched_optimum(n, x)[1],
        printed=Printed(
            lambda n, x: 2.96 * _paper_f(n, x) ** 0.25 / n,
            r"2.96\,\frac{F_N^{1/4}}{N\sqrt{T}}",
            r"\frac{(1+2w)^{1/4}}{\sqrt{-2w}}\,\frac{F_N^{1/4}}{N\sqrt{T}},\quad w=W(-e^{-1/2}/4)",
        ),
        equations=("A2", "above 24"),
    ),
]
