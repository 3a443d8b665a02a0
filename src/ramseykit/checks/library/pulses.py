"""Pulses, and the classical noise that people measure with them."""

import math

import numpy as np
from scipy.optimize import brentq

from ramseykit import exact, solvers
from ramseykit.checks import precise_pulses as precise
from ramseykit.checks.check import SOLVER, Check, Limit, grid
from ramseykit.model.baths import (
    Bath,
    DiscreteModes,
    OhmicBath,
    OneOverF,
    OrnsteinUhlenbeck,
    QuasiStaticNoise,
    WhiteNoise,
)
from ramseykit.model.baths.lagged import shot_covariances
from ramseykit.model.geometry import Collective, Correlated, Lattice
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, OAT
from ramseykit.support.arrays import Array
from ramseykit.support.precision import Precise, mp

TOPIC = "Pulses and measured coherence times"

_PAIR = OAT(2, 0.7, 0.4)
_EACH = [Pulses.hahn(), Pulses([0.2, 0.7])]
_TONE = Signal([1.0, -0.6], frequency=3.0, phase=0.4)
_WITH_MODES = [
    Sensor(_PAIR, DiscreteModes(2.3, 0.5), Lattice(1.2, speed=3.0), pulses=Pulses.udd(3)),
    Sensor(_PAIR, DiscreteModes(2.3, 0.5, one_way=True), Lattice(0.4), pulses=_EACH, signal=_TONE),
    Sensor(_PAIR, DiscreteModes(2.3, 0.5), Correlated(np.outer([1, -0.4], [1, -0.4])), pulses=_EACH),
]
_WARM = Sensor(_PAIR, DiscreteModes(2.3, 0.5, 0.8, one_way=True), Lattice(0.4), pulses=_EACH, signal=_TONE)

_SIGMA, _TAU = 1.4e6, 25e-6
_SLOW = OrnsteinUhlenbeck(_SIGMA, _TAU)
_OHMIC = OhmicBath(0.7, 2.5, 1.3)
_BATHS: dict[str, tuple[Bath, precise.Free]] = {
    "Ohmic": (_OHMIC, precise.ohmic(0.7, 2.5, 1.3)),
    "Ornstein-Uhlenbeck": (OrnsteinUhlenbeck(1.2, 7.0), precise.ornstein_uhlenbeck(1.2, 7.0)),
    "1/f^1.4": (OneOverF(0.3, 1e-2, 1e5, 1.4), precise.power_law(0.3, 1e-2, 1e5, 1.4)),
}
_FRACTIONS = {"CPMG-2": precise.cpmg(2), "UDD-4": precise.udd(4), "uneven": [0.125, 0.6875]}
_SPACING, _T = 0.3, 0.9
_CURVE = [2e-5, 0.02, 7.0]


def _pulses(fractions: list[Precise]) -> Pulses:
    return Pulses([float(fraction) for fraction in fractions])


def _kappa(bath: Bath, pulses: Pulses, t: float) -> float:
    return float(Sensor(CSS(1), bath, Collective(), pulses=pulses).coefficients(t).kappa[0, 0])


def _between_two(bath: str, first: str, second: str) -> Array:
    pulses = [_pulses(_FRACTIONS[name]) for name in (first, second)]
    found = Sensor(CSS(2), _BATHS[bath][0], Lattice(_SPACING), pulses=pulses).coefficients(_T)
    return np.array([found.kappa[0, 1], found.xi[0, 1]])


def _cpmg_t2(n: int) -> float:
    pulses, guess = Pulses.cpmg(n), (12 * _TAU * n**2 / _SIGMA**2) ** (1 / 3)
    return float(brentq(lambda t: _kappa(_SLOW, pulses, t) - 2, guess / 2, 2 * guess, xtol=1e-14 * guess))


def _udd_leading_term(n: int, t: float) -> float:
    """|Y| = (wt)^n / (4^n n!) at small wt, so kappa is a moment of J."""
    moment = _OHMIC.alpha * math.gamma(_OHMIC.s + 2 * n + 1)
    return float(moment * (_OHMIC.cutoff * t) ** (2 * n + 2) / (4**n * math.factorial(n)) ** 2)


def _mean_over_detunings(fractions: list[float]) -> Array:
    """The noiseless state, averaged over a Gaussian b by Gauss-Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    quiet = Sensor(OAT(3, 0.7, 0.4), WhiteNoise(0), Collective(), pulses=Pulses(fractions))
    states = [exact.density_matrix(quiet, _T, 0.5 + 0.8 * node).full() for node in nodes]
    return np.asarray(np.tensordot(weights / weights.sum(), states, 1))


def _coherences_at_the_stated_times() -> list[float]:
    both = OrnsteinUhlenbeck.from_coherence_times(2e-6, 3e-5)
    slow = OrnsteinUhlenbeck.from_t2(4e-4, 2e-5, Pulses.cpmg(8))
    pink, echoed = OneOverF.from_t2_star(2e-5, 10, 1e7, 0.9), OneOverF.from_t2(6e-5, 10, 1e7, 0.9)
    static, white = QuasiStaticNoise.from_t2_star(3e-6), WhiteNoise.from_t2(5e-3)
    shots = [
        (precise.ornstein_uhlenbeck(both.sigma, both.correlation_time), 0, 2e-6),
        (precise.ornstein_uhlenbeck(both.sigma, both.correlation_time), 1, 3e-5),
        (precise.ornstein_uhlenbeck(slow.sigma, 2e-5), 8, 4e-4),
        (precise.power_law(pink.amplitude, 10, 1e7, 0.9), 0, 2e-5),
        (precise.power_law(echoed.amplitude, 10, 1e7, 0.9), 1, 6e-5),
        (precise.travelling(lambda t: (static.sigma * t) ** 2), 0, 3e-6),
        (precise.travelling(lambda t: 2 * white.rate * t), 1, 5e-3),
    ]
    kappas = (precise.coefficients(free, precise.cpmg(n), precise.cpmg(n), t)[0] for free, n, t in shots)
    return [float(mp.exp(-kappa / 2)) for kappa in kappas]


_STARTS = [_T, 3.7, 2.0e4]

CHECKS = [
    Check(
        "pulses-vs-oscillators",
        "Under shared pulses, or one sequence each and a tone, the state equals that of qubits that are flipped "
        "while coupled to explicit oscillators.",
        grid(sensor=_WITH_MODES),
        lambda sensor: exact.density_matrix(sensor, 1.1, 0.7),
        lambda sensor: solvers.with_oscillators(sensor, 1.1, 0.7, levels=11),
        SOLVER,
        measure="largest",
    ),
    Check(
        "pulses-vs-warm-oscillator",
        "The same holds for a thermal mode that travels one way, where unequal sequences change kappa too.",
        [{}],
        lambda: exact.density_matrix(_WARM, 1.1, 0.7),
        lambda: solvers.with_oscillators(_WARM, 1.1, 0.7, levels=16),
        SOLVER,
        measure="largest",
    ),
    Check(
        "pulses-vs-jumps",
        "kappa and xi from the filters in frequency equal the sum over jumps in time, taken with 60 digits.",
        [
            *grid(bath=["Ohmic", "Ornstein-Uhlenbeck"], first=_FRACTIONS, second=["CPMG-2", "UDD-4"]),
            *grid(bath=["1/f^1.4"], first=["CPMG-2"], second=["CPMG-2"]),
        ],
        _between_two,
        lambda bath, first, second: precise.coefficients(
            _BATHS[bath][1], _FRACTIONS[first], _FRACTIONS[second], _T, _SPACING
        ),
        1e-10,  # an entry may be a hundred times below one qubit's kappa, to which the error is relative
        measure="largest",
    ),
    Check(
        "power-law-curves",
        "A whole CPMG curve under 1/f noise, from one running integral, equals that sum at each of its times.",
        grid(n=[0, 3]),
        lambda n: (
            Sensor(CSS(1), _BATHS["1/f^1.4"][0], Collective(), pulses=Pulses.cpmg(n))
            .coefficients(_CURVE)
            .kappa[:, 0, 0]
        ),
        lambda n: [
            precise.coefficients(_BATHS["1/f^1.4"][1], precise.cpmg(n), precise.cpmg(n), t)[0] for t in _CURVE
        ],
    ),
    Check(
        "pulses-suppressed",
        "A kappa that Uhrig's sequence suppresses to between 1e-13 and 1e-37 keeps nine digits.",
        grid(n=[4, 8, 12]),
        lambda n: _kappa(_OHMIC, Pulses.udd(n), 0.04),
        lambda n: precise.coefficients(_BATHS["Ohmic"][1], precise.udd(n), precise.udd(n), 0.04)[0],
        1e-9,  # the estimated error past which the quadrature tries harder
    ),
    Check(
        "echo-cubic-decay",
        "Under slow Ornstein-Uhlenbeck noise an echo's coherence is exp(-sigma^2 t^3 / (12 tau)).",
        grid(t=[_TAU / 10, _TAU / 100, _TAU / 1000]),
        lambda t: _SIGMA**2 * t**3 / (6 * _TAU),
        lambda t: _kappa(_SLOW, Pulses.hahn(), t),
        order=Limit(1, "t"),
    ),
    Check(
        "cpmg-coherence-time",
        "With n CPMG pulses that noise has T2 = (12 tau / sigma^2)^(1/3) n^(2/3) (de Lange et al., 2010).",
        grid(n=[64, 256, 1024]),
        lambda n: (12 * _TAU / _SIGMA**2) ** (1 / 3) * n ** (2 / 3),
        _cpmg_t2,
        order=Limit(-2 / 3, "n"),
    ),
    Check(
        "udd-order",
        "Uhrig's n pulses leave kappa = alpha Gamma(s + 2n + 1) (w_c t)^(2n + 2) / (4^n n!)^2, for n = 1 to 6.",
        grid(t=[0.04, 0.02, 0.01]),
        lambda t: [_udd_leading_term(n, t) for n in range(1, 7)],
        lambda t: [_kappa(_OHMIC, Pulses.udd(n), t) for n in range(1, 7)],
        order=Limit(2, "t"),
    ),
    Check(
        "quasi-static",
        "Quasi-static noise gives the noiseless state averaged over a Gaussian detuning, with or without pulses.",
        grid(fractions=[[], [0.3], [0.5]]),
        lambda fractions: exact.density_matrix(
            Sensor(OAT(3, 0.7, 0.4), QuasiStaticNoise(0.8), Lattice(5.0), pulses=Pulses(fractions)), _T, 0.5
        ).full(),
        _mean_over_detunings,
        measure="largest",
    ),
    Check(
        "noise-from-coherence-times",
        "Noise that is set from a T2* or a T2 leaves the coherence 1/e at that time, by its closed form.",
        [{}],
        _coherences_at_the_stated_times,
        lambda: [math.exp(-1)] * 7,
    ),
    Check(
        "later-shots",
        "The covariance of two pulsed shots, up to 20,000 time units apart, equals a sum over jumps with 60 digits.",
        grid(bath=["Ornstein-Uhlenbeck", "1/f^1.4"]),
        lambda bath: shot_covariances(
            _BATHS[bath][0], Lattice(_SPACING), 2, Pulses([0.3]), _T, _STARTS
        ).kappa[:, 0, 1],
        lambda bath: [
            precise.between_shots(_BATHS[bath][1], [0.3], [0.3], _T, each, _SPACING) for each in _STARTS
        ],
        measure="largest",
    ),
]
