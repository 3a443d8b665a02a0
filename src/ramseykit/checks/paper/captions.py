"""Numbers in the captions and the text. The tolerance is one unit of the last printed digit."""

import math
from collections.abc import Callable

from ramseykit import analytic
from ramseykit.checks.check import Check, Order, Printed, grid
from ramseykit.checks.examples import best_collective, best_lattice, classical_oat, collective, on_lattice
from ramseykit.checks.paper.ghz_lattice import stationary_spacing
from ramseykit.design import optimize
from ramseykit.metrology import uncertainty
from ramseykit.model.states import GHZ


def _number(
    name: str, text: str, claim: str, where: str, nearest: Callable[[], float], gap: float | None = None
) -> Check:
    last_digit = 10.0 ** -len(text.partition(".")[2])
    return Check(
        f"number-{name}",
        claim,
        [{}],
        lambda: float(text),
        nearest,
        last_digit / float(text),
        gap=gap,
        equations=(where,),
    )


def _constant_factor() -> float:
    best = best_collective(GHZ, 100, "standard")
    return float(best.uncertainty / uncertainty(collective(GHZ(100)), best.time, total_time=2))


def _oat_optimum(n: int) -> float:
    return optimize(
        classical_oat(n, 0.6 * analytic.asymptotic_spacing(n), 2), "time", total_time=2
    ).uncertainty


CHECKS = [
    _number(
        "fig1-time",
        "0.2067",
        "The time 0.2067 is nearest to the standard estimator's optimum at spacing 0.4296.",
        "Fig. 1",
        lambda: optimize(on_lattice(GHZ(100), 0.4296), "time", "standard").time,
        0.01,
    ),
    _number(
        "fig2-time",
        "0.0028",
        "The time 0.0028 is the standard estimator's optimum, cut short. The ratio estimator's is 0.0023.",
        "Fig. 2",
        lambda: best_collective(GHZ, 100, "standard").time,
    ),
    _number(
        "fig3-factor",
        "0.85",
        "The factor 0.85 holds at the standard estimator's best time. Optimum against optimum it is 0.867.",
        "Fig. 3",
        _constant_factor,
    ),
    _number(
        "fig4-ghz-spacing",
        "0.4296",
        "The spacing 0.4296 is the root of Eq. A10, cut short.",
        "Fig. 4",
        lambda: stationary_spacing(100),
    ),
    _number(
        "ghz-spacing",
        "0.44",
        "The best GHZ spacing for 100 qubits is about 0.44, with the full dependence on time.",
        "below A9",
        lambda: best_lattice(on_lattice(GHZ(100))).parameters["spacing"],
    ),
    _number(
        "fig4-oat-spacing",
        "0.46",
        "The OAT spacing 0.46 is Eq. A11 for 30 qubits, cut short. The true optimum is 0.50, or 0.52 "
        "with the bath phase.",
        "Fig. 4",
        lambda: analytic.lambert_spacing(30),
    ),
    _number(
        "fig5-ghz-bound",
        "0.75",
        "The constant 3/4 of the GHZ line is nearest to the corrected Eq. 24 for gamma = F t^2.",
        "Fig. 5",
        lambda: (
            analytic.ghz_lattice_asymptote(3, alpha=2, total_time=2).uncertainty * 3 / math.sqrt(math.log(3))
        ),
        0.1,
    ),
    Check(
        "fig5-oat-bound",
        "The OAT line of Fig. 5 is the asymptote for s = 2, which falls like N^(-3/4).",
        grid(n=[10**3, 10**4]),
        lambda n: math.sqrt(8 / 3) * math.gamma(3) ** 0.25 * n**-0.75,
        _oat_optimum,
        0.1,
        order=Order(-1 / 3, "n"),
        printed=Printed(
            lambda n: math.sqrt(3) * math.gamma(3) ** 0.25 * n**0.5,
            r"\sqrt{3}\,\Gamma(3)^{1/4}N^{1/2}",
            r"\sqrt{8/3}\,\Gamma(3)^{1/4}N^{-3/4}",
        ),
        equations=("Fig. 5",),
    ),
]
