"""The paper's conjecture that N^(-3/4) survives the bath phase, tested up to a million qubits."""

import math
from collections.abc import Callable

import numpy as np

from ramseykit import analytic, exact
from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import on_lattice
from ramseykit.checks.paper.searches import least_near
from ramseykit.metrology import uncertainty
from ramseykit.model.parameters import rescaled
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import OAT

_WHERE = ("below 25",)


def _design(n: int, turn: float = 0.0) -> tuple[Sensor, float]:
    """The paper's own sensor and time, with `turn` added to beta."""
    theta, beta = analytic.oat_angles(n)
    sensor = on_lattice(OAT(n, theta, beta + turn), analytic.asymptotic_spacing(n))
    return sensor, analytic.oat_lattice_asymptote(n).time


def _undoing_turn(n: int) -> float:
    """Minus the sum of xi over a qubit's partners, at short times.

    With S that sum, each qubit turns about z by -2 S Jz / N, so Jy becomes Jy - S Jz. A change of beta by S does
    the same to first order, and one by -S undoes it.
    """
    t, distances = analytic.oat_lattice_asymptote(n).time, np.arange(1.0, n)
    pairs = 2 * np.sum((n - distances) * analytic.phase_profile(analytic.asymptotic_spacing(n) * distances))
    return float(-math.gamma(5) / 6 * t**3 * pairs / n)


def _best_turn(n: int, xi: float) -> float:
    """The change of beta with the least exact Var Jy, which is a parabola over such small angles."""
    step = n**-0.5
    low, middle, high = (
        exact.moments(rescaled(sensor, xi=xi), t).var_y
        for sensor, t in (_design(n, k * step) for k in (-1, 0, 1))
    )
    return float(step * (low - high) / (2 * (low - 2 * middle + high)))


def _as_designed(n: int, turn: float = 0.0) -> float:
    return float(uncertainty(*_design(n, turn), total_time=2))


def _searched(n: int) -> float:
    # An error of 1e-4 in each uncertainty is a hundredth of the distance between the exponent and -3/4.
    return least_near(*_design(n), analytic.asymptotic_spacing(n), rtol=1e-4)


def _last_exponent(least_uncertainty: Callable[[int], float]) -> float:
    return math.log10(least_uncertainty(10**6) / least_uncertainty(10**5))


TOPIC = "Quantum noise"
CHECKS = [
    Check(
        "quantum-noise-shear",
        "The bath phase shears the squeezed state: it lowers the best beta by the sum of xi over a qubit's partners.",
        grid(n=[10**3, 10**4, 10**5]),
        _undoing_turn,
        lambda n: _best_turn(n, xi=1) - _best_turn(n, xi=0),
        order=Limit(-1 / 3, "n"),
        equations=_WHERE,
    ),
    Check(
        "quantum-noise-fixed-angles",
        "At the paper's angles, time and spacing, the uncertainty under quantum noise falls more slowly than "
        "N^(-3/4) over the last decade up to a million qubits.",
        [{}],
        lambda: -3 / 4,
        lambda: _last_exponent(_as_designed),
        measure="below",
        equations=_WHERE,
    ),
    Check(
        "quantum-noise-retuned",
        "With beta turned by that shear, the exact uncertainty under quantum noise approaches the one under "
        "classical noise, and so N^(-3/4), up to a million qubits.",
        grid(n=[10**4, 10**5, 10**6]),
        lambda n: uncertainty(*_design(n), total_time=2, method="classical"),
        lambda n: _as_designed(n, _undoing_turn(n)),
        # The shear follows the curved mean spin, N/2 - Jz^2 / N, and a rotation does not. That leaves
        # S Jz^3 / N^2 in Jy, with S of order N^(-1/2), beside the Jz^3 / N^(7/3) that limits the squeezing.
        order=Limit(-1 / 6, "n"),
        equations=_WHERE,
    ),
    Check(
        "quantum-noise-searched",
        "A search over time and spacing does not restore N^(-3/4) at the paper's angles, up to a million qubits.",
        [{}],
        lambda: -3 / 4,
        lambda: _last_exponent(_searched),
        measure="below",
        equations=_WHERE,
        full=True,
    ),
]
