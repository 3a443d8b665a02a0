"""Cases in which no parameter is 1, the mean spin is off the axes, and Jx and Jy are correlated.

At the paper's own parameters a misplaced factor of alpha or of the cutoff changes nothing, and neither does
the sign of a covariance.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import qutip
from scipy.integrate import quad

from ramseykit import analytic, exact, solvers
from ramseykit.checks.check import SOLVER, Check, Limit, grid
from ramseykit.checks.examples import least, paper_oat
from ramseykit.metrology import uncertainty
from ramseykit.model.baths import Bath, DiscreteModes, OhmicBath, OneOverF, WhiteNoise
from ramseykit.model.geometry import Lattice, Positions
from ramseykit.model.parameters import rescaled
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS
from ramseykit.support.arrays import Array

TOPIC = "Away from the defaults"

_T, _B, _BUDGET = 0.8, 0.5, 7.0
_QUADRATURE = 1e-10  # SciPy's is asked for a hundred times less


def _kappa(bath: Bath, distance: float) -> float:
    return float(Sensor(CSS(2), bath, Lattice(2 * distance, speed=2)).coefficients(_T).kappa[0, 1])


def _filtered(weight: Callable[[float], float], distance: float, low: float, high: float) -> float:
    """The integral of weight(w) |F(w)|^2 cos(w distance), for the filter F of free evolution."""

    def integrand(w: float) -> float:
        return weight(w) * (2 * math.sin(w * _T / 2) / w) ** 2 * math.cos(w * distance)

    return float(quad(integrand, low, high, epsabs=0, epsrel=1e-12, limit=200)[0])


def _warm_ohmic(cutoff: float) -> float:
    def weight(w: float) -> float:
        return 0.4 * w**2 / cutoff * math.exp(-w / cutoff) / math.tanh(w / (2 * 0.7))

    return _filtered(weight, 0.2, 0, 50 * cutoff)


def _flat_spectrum(distance: float) -> float:
    """Past w = 1 the integrand is three cosines over w^2, which QUADPACK takes to infinity."""
    waves = {distance: 2, _T + distance: -1, abs(_T - distance): -1}
    tail = sum(
        size * quad(lambda w: w**-2, 1, np.inf, weight="cos", wvar=lag, epsabs=1e-12)[0]
        for lag, size in waves.items()
    )
    return float(2 * 0.7 / math.pi * (_filtered(lambda w: 1, distance, 0, 1) + tail))


def _quartic_term(n: int, alpha: float) -> float:
    """The coefficient of t^4 in the exact Var Jy over the squared one-qubit coherence, without the bath phase."""
    sensor, squares = (
        rescaled(Sensor(paper_oat(n), OhmicBath(alpha), Lattice(0.4)), xi=0),
        4e-4 * np.arange(6),
    )
    own = sensor.coefficients(squares**0.5).kappa_values[:, 0]
    values = exact.moments(sensor, squares**0.5).var_y * np.exp(own)
    return float(np.polynomial.Polynomial.fit(squares, values, 5).convert().coef[2])


def _lopsided() -> Sensor:
    """Three qubits that point different ways and are then twisted, beside a mode that travels one way."""
    ket = qutip.tensor([qutip.spin_coherent(0.5, *angles) for angles in [(1.2, 0.1), (1.7, 0.9), (0.9, 0.3)]])
    jz = solvers.operators.total_spin([2] * 3, "z").to("dense")
    mode = DiscreteModes([1.7], [0.45], one_way=True)
    return Sensor((-0.3j * jz @ jz).expm() @ ket, mode, Positions([0, 0.5, 1.4]))


@cache
def _evolved() -> qutip.Qobj:
    return solvers.with_oscillators(_lopsided(), _T, 0.0, levels=14)


def _propagated(estimator: str, b: float) -> float:
    """Error propagation on QuTiP's operators. The slopes in b are -t <Jy> for Jx and t <Jx> for Jy."""
    turn = (-1j * b * _T * solvers.operators.total_spin([2] * 3, "z")).expm()
    m = solvers.measured_moments(turn @ _evolved() @ turn.dag())
    if estimator.startswith("ratio"):
        phase_variance = 2 * (m.jx**2 * m.var_y + m.jy**2 * m.var_x) / (m.jx**2 + m.jy**2) ** 2
    elif estimator == "standard":
        phase_variance = m.var_y / m.jx**2
    else:  # it inverts the noiseless fringe
        start = solvers.measured_moments(_lopsided().state.to_qobj())
        phase_variance = m.var_y / (start.jx**2 + start.jy**2 - m.jy**2)
    return math.sqrt(phase_variance / (_T * _BUDGET))


def _least_propagated(estimator: str) -> float:
    frequencies: Array = np.linspace(0, math.pi / _T, 16)
    near = min(frequencies, key=lambda b: _propagated(estimator, b))
    return least(lambda b: _propagated(estimator, b), near - frequencies[1], near + frequencies[1])[1]


CHECKS = [
    Check(
        "ohmic-thermal-cutoff",
        "Thermal Ohmic kappa equals SciPy's integral of J(w) coth(w / 2T), for cutoffs other than 1.",
        grid(cutoff=[0.3, 3.0]),
        lambda cutoff: _kappa(OhmicBath(0.4, 2, cutoff, 0.7), 0.2),
        _warm_ohmic,
        _QUADRATURE,
    ),
    Check(
        "one-over-f-exponent",
        "kappa of 1/f noise with other exponents than 1 equals SciPy's integral of its spectrum.",
        grid(exponent=[-0.5, 0.6, 2.3]),
        lambda exponent: _kappa(OneOverF(0.3, 0.2, 30, exponent), 0.2),
        lambda exponent: _filtered(lambda w: 0.3 / math.pi * w**-exponent, 0.2, 0.2, 30),
        _QUADRATURE,
    ),
    Check(
        "white-noise-transit",
        "kappa of white noise between distant qubits equals SciPy's integral of a flat spectrum.",
        [{"distances": (0.1, 0.5, 1.3)}],
        lambda distances: [_kappa(WhiteNoise(0.7), distance) for distance in distances],
        lambda distances: [_flat_spectrum(distance) for distance in distances],
        _QUADRATURE,
        measure="largest",
    ),
    Check(
        "quartic-coupling",
        "For couplings other than 1, a_4 of an OAT lattice tends to the Taylor coefficient of the exact variance.",
        grid(alpha=[0.3], n=[10**3, 10**4, 10**5]),
        lambda alpha, n: analytic.oat_quartic(n, 0.4, alpha).a4,
        lambda alpha, n: _quartic_term(n, alpha),
        order=Limit(-1, "n"),
    ),
    Check(
        "estimators-vs-oscillator",
        "For a state off the axes beside a one-way mode, each estimator's uncertainty equals error propagation "
        "on the state that QuTiP finds with the explicit mode.",
        grid(estimator=["standard", "naive", "ratio", "ratio-atan2"], b=[_B, -2.1]),
        lambda estimator, b: uncertainty(_lopsided(), _T, b, estimator, _BUDGET),
        _propagated,
        SOLVER,
    ),
    Check(
        "best-phase-vs-oscillator",
        "For that state, the uncertainty at the best phase equals the least that a search on QuTiP's state finds.",
        grid(estimator=["standard", "ratio"]),
        lambda estimator: uncertainty(_lopsided(), _T, None, estimator, _BUDGET),
        _least_propagated,
        SOLVER,
    ),
]
