"""Numbers in the captions and the text, each judged against what the paper says it is.

The tolerance is one unit of the last printed digit, so a number that was cut short still agrees.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial

from ramseykit import analytic
from ramseykit.checks.check import Check, Limit, Printed, grid
from ramseykit.checks.examples import (
    best_collective,
    best_lattice,
    classical_oat,
    collective,
    least,
    on_lattice,
    paper_oat,
)
from ramseykit.checks.paper.ghz_lattice import stationary_spacing
from ramseykit.checks.paper.searches import best_time_near
from ramseykit.design import optimize
from ramseykit.metrology import uncertainty
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ

_FACTOR_OF_TWO = 0.5  # a number further off than this would point to a slip, or to a fault of ours


def _number(
    name: str,
    text: str,
    where: str,
    meaning: str,
    stated: Callable[[], float],
    readings: Mapping[str, Callable[[], float]],
    revision: int = 1,
) -> Check:
    """A printed number that differs from the `stated` quantity, with the other `readings` that come nearest."""
    last_digit = 10.0 ** -len(text.partition(".")[2])
    return Check(
        f"number-{name}",
        f"The paper gives {text} as {meaning}.",
        [{}],
        lambda: float(text),
        stated,
        last_digit / float(text),
        gap=_FACTOR_OF_TWO,
        equations=(where,),
        readings=readings,
        revision=revision,
    )


def _best_spacing(sensor: Sensor) -> float:
    return best_lattice(sensor).parameters["spacing"]


def _spacing_of_least_f() -> float:
    return least(lambda x: analytic.spatial_function(100, x), 0.2, 0.8)[0]


def _factor_between_optima() -> float:
    return best_collective(GHZ, 100, "standard").uncertainty / best_collective(GHZ, 100).uncertainty


def _factor_at_one_time() -> float:
    best = best_collective(GHZ, 100, "standard")
    return float(best.uncertainty / uncertainty(collective(GHZ(100)), best.time, total_time=2))


def _ghz_constant(alpha: float) -> float:
    return analytic.ghz_lattice_asymptote(3, alpha, total_time=2).uncertainty * 3 / math.sqrt(math.log(3))


def _oat_line(n: int, constant: float = 8 / 3, power: float = -3 / 4) -> float:
    return float(math.sqrt(constant) * math.gamma(3) ** 0.25 * n**power)


def _oat_optimum(n: int) -> float:
    sensor = classical_oat(n, 0.6 * analytic.asymptotic_spacing(n), 2)
    return best_time_near(sensor, analytic.oat_lattice_asymptote(n, 2).time).uncertainty


TOPIC = "Numbers in the captions"
CHECKS = [
    _number(
        "fig1-time",
        "0.2067",
        "Fig. 1",
        "the standard estimator's best time for 100 GHZ qubits on the lattice, whose spacing it gives as 0.4296",
        lambda: optimize(on_lattice(GHZ(100), 0.4296), "time", "standard").time,
        {
            "the best time at the best spacing": lambda: (
                optimize(on_lattice(GHZ(100)), estimator="standard", bounds={"spacing": (0.3, 0.6)}).time
            )
        },
    ),
    _number(
        "fig2-time",
        "0.0028",
        "Fig. 2",
        "the time with the least uncertainty, in a figure of the ratio estimator",
        lambda: best_collective(GHZ, 100).time,
        {"the standard estimator's best time": lambda: best_collective(GHZ, 100, "standard").time},
        revision=2,
    ),
    _number(
        "fig3-factor",
        "0.85",
        "Fig. 3",
        "the ratio of the two estimators' least uncertainties",
        _factor_between_optima,
        {"the ratio with both at the standard estimator's best time": _factor_at_one_time},
        revision=2,
    ),
    _number(
        "fig4-ghz-spacing",
        "0.4296",
        "Fig. 4",
        "the best spacing for 100 GHZ qubits",
        lambda: _best_spacing(on_lattice(GHZ(100))),
        {
            "the root of Eq. A10": lambda: stationary_spacing(100),
            "the spacing with the least F_N": _spacing_of_least_f,
        },
        revision=2,
    ),
    _number(
        "ghz-spacing",
        "0.44",
        "below A9",
        "roughly the spacing with the least F_N for 100 qubits",
        _spacing_of_least_f,
        {"the best spacing without the short-time limit": lambda: _best_spacing(on_lattice(GHZ(100)))},
        revision=2,
    ),
    _number(
        "fig4-oat-spacing",
        "0.46",
        "Fig. 4",
        "the best spacing for 30 squeezed qubits, which it derives under classical noise",
        lambda: _best_spacing(classical_oat(30, 0.46)),
        {
            "Eq. A11": lambda: analytic.lambert_spacing(30),
            "the best spacing under quantum noise": lambda: _best_spacing(on_lattice(paper_oat(30))),
        },
        revision=2,
    ),
    _number(
        "fig5-ghz-bound",
        "0.75",
        "Fig. 5",
        "the constant of the GHZ asymptote, which the corrected Eq. 24 gives for s = 3 and gamma = F_N t^2",
        lambda: _ghz_constant(2),
        {"the constant for our gamma = F_N t^2 / 2": lambda: _ghz_constant(1)},
    ),
    Check(
        "fig5-oat-bound",
        "The OAT line of Fig. 5 is the asymptote for s = 2, which falls like N^(-3/4).",
        grid(n=[10**3, 10**4, 10**5]),
        _oat_line,
        _oat_optimum,
        order=Limit(-1 / 3, "n"),
        printed=Printed(
            partial(_oat_line, constant=3, power=1 / 2),
            r"\sqrt{3}\,\Gamma(3)^{1/4}N^{1/2}",
            r"\sqrt{8/3}\,\Gamma(3)^{1/4}N^{-3/4}",
            parts={
                "the constant": partial(_oat_line, constant=3),
                "the exponent": partial(_oat_line, power=1 / 2),
            },
        ),
        equations=("Fig. 5",),
    ),
]
