"""`optimize` against closed forms and plain searches, and what graded ends do for a GHZ lattice."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import BATH, least
from ramseykit.checks.graded_lattice import (
    TOTAL_TIME,
    best_chain,
    least_possible,
    position_noise,
    retimed,
    with_local_noise,
)
from ramseykit.design import optimize
from ramseykit.metrology import uncertainty
from ramseykit.model.baths import DiscreteModes, OhmicBath, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Lattice, Positions
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, GHZ
from ramseykit.support.arrays import Array

TOPIC = "Optima and the Heisenberg limit"

_SEARCH = 1e-8  # the value at a minimum is good to the square of its position, which is refined to 1e-4
_GRADED = Lattice(0.3, ends=[0.63, 0.51, 0.43, 0.35])
_T = 0.22
_PLATEAU = 1e-3  # the claim itself: the even lattice climbs by 0.19 over the same range


def _last_revival(n: int, frequency: float) -> float:
    """The least of exp(gamma) / (N sqrt t) in the last period of one mode before t = 1."""
    revival, depth = 2 * math.pi * (frequency // (2 * math.pi)) / frequency, (n / 13) ** 2

    def value(shift: float) -> float:
        return 2 * depth * math.sin(frequency * shift / 2) ** 2 - math.log(n * math.sqrt(revival + shift))

    return math.exp(least(value, -0.1 / frequency, 0.1 / frequency)[1])


def _with_bath_phase(n: int, alpha: float) -> float:
    """The least uncertainty of a CSS under collective noise, from the closed forms of its moments."""

    def value(t: float) -> float:
        g = (1 - 1j * t) ** -2
        kappa, xi = 2 * alpha * (1 - g.real), alpha * (2 * t - g.imag)
        pairs = math.exp(-2 * kappa) * math.cos(2 * xi) ** (n - 2)
        variance = n / 4 + n * (n - 1) / 8 * (1 - pairs)
        return math.sqrt(variance / (100 * t)) / (n / 2 * math.exp(-kappa / 2) * math.cos(xi) ** (n - 1))

    return least(value, 2, 0.5 / (alpha * math.sqrt(n)))[1]


def _with_dead_time(dead_time: float, rate: float = 1.5) -> float:
    """(t + dead_time) exp(2 rate t) / t^2 is least at the root of a quadratic."""
    t = max(np.roots([2 * rate, 2 * rate * dead_time - 1, -2 * dead_time]))
    return float(math.sqrt((t + dead_time) / 50) * math.exp(rate * t) / (5 * t))


def _best_lobe(pulses: int, tone: float = 7.0) -> float:
    """The gain of CPMG for a cosine is sin(x) (1 - sec(x / 2n)) / tone with x = tone t, for even n."""

    def value(x: float) -> float:
        gain = abs(math.sin(x) * (1 - 1 / math.cos(x / (2 * pulses)))) / tone
        return math.sqrt(x / tone / 50) * math.exp(0.06 * x / tone) / (3 * gain)

    return least(value, (pulses - 0.9) * math.pi, (pulses + 0.8) * math.pi)[1]


def _decay_at(points: Array) -> float:
    return float(Sensor(GHZ(len(points)), BATH, Positions(points)).coefficients(_T).ghz_decay)


def _decay_by_search(n: int, ends: int) -> float:
    def decay(gaps: Array) -> float:
        return _decay_at(np.cumsum([0, *gaps, *[0.35] * (n - 1 - 2 * ends), *gaps[::-1]]))

    return float(
        minimize(decay, [0.5] * ends, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-14}).fun
    )


def _decay_by_grading(n: int, ends: int) -> float:
    best = optimize(Sensor(GHZ(n), BATH, Lattice(0.35, ends=[0.35] * ends)), "ends", t=_T)
    return float(best.sensor.coefficients(_T).ghz_decay)


def _decay(n: int, lattice: Lattice = _GRADED, bath: OhmicBath = BATH) -> float:
    return float(Sensor(GHZ(n), bath, lattice).coefficients(_T).ghz_decay)


def _bulk_decay(spacing: float) -> float:
    """Poisson's summation: in the bulk only the frequencies 2 pi m / spacing are felt."""
    w = 2 * math.pi / spacing * np.arange(1, 20)
    return float(2 * math.pi / spacing * np.sum(w * np.exp(-w) * (1 - np.cos(w * _T))))


def _decay_per_added_qubit(spacing: float, n: int) -> float:
    lattice = replace(_GRADED, spacing=spacing)
    return (_decay(2 * n, lattice) - _decay(n, lattice)) / n


def _mean_excess_from_errors(sigma: float, n: int = 12) -> float:
    """The mean of gamma over moving each qubit in turn by +-sigma, which has the second moments of any errors."""
    points = _GRADED.coordinates(n)
    moved = [_decay_at(points + sign * sigma * step) for step in np.eye(n) for sign in (1, -1)]
    return math.fsum(moved) / 2 - n * _decay_at(points)


def _excess_from_position_noise(sigma: float, n: int = 12) -> float:
    noise = position_noise(sigma)
    return float(Sensor(GHZ(n), noise, Independent()).coefficients(_T).ghz_decay) - _decay(n, bath=noise)


def _warm(n: int) -> float:
    return n * retimed(replace(best_chain(10**6, 40).sensor, state=GHZ(n), bath=OhmicBath(temperature=1)))


def _leaky(n: int) -> Sensor:
    return with_local_noise(Sensor(GHZ(n), BATH, _GRADED), n, WhiteNoise(1e-3))


CHECKS = [
    Check(
        "optimum-revival",
        "With bounds on time, the search finds the last revival of a single mode, however narrow.",
        grid(n=[100, 3000], frequency=[130.0, 1000.0]),
        lambda n, frequency: (
            optimize(
                Sensor(GHZ(n), DiscreteModes([frequency], [frequency / 13]), Collective()),
                estimator="standard",
                bounds={"time": (1e-4, 1.0)},
            ).uncertainty
        ),
        _last_revival,
        _SEARCH,
    ),
    Check(
        "optimum-bath-phase",
        "Under weak collective noise the bath phase alone gives a CSS a best time, and the search finds it.",
        grid(n=[100, 30], alpha=[1e-3]),
        lambda n, alpha: (
            optimize(Sensor(CSS(n), OhmicBath(alpha), Collective()), "time", "standard", 100).uncertainty
        ),
        _with_bath_phase,
        _SEARCH,
    ),
    Check(
        "optimum-dead-time",
        "With dead time, the optimum under white noise lies at the root of a quadratic.",
        grid(dead_time=[0.01, 0.4, 9.0]),
        lambda dead_time: (
            optimize(
                Sensor(GHZ(5), WhiteNoise(0.3), Independent()), "time", "standard", 50, dead_time=dead_time
            ).uncertainty
        ),
        _with_dead_time,
        _SEARCH,
    ),
    Check(
        "optimum-tone",
        "For a tone the search passes the side lobes of a CPMG sequence and finds its resonance.",
        grid(pulses=[2, 12]),
        lambda pulses: (
            optimize(
                Sensor(
                    GHZ(3),
                    WhiteNoise(0.02),
                    Independent(),
                    pulses=Pulses.cpmg(pulses),
                    signal=Signal(None, 7.0),
                ),
                "time",
                "standard",
                50,
            ).uncertainty
        ),
        _best_lobe,
        _SEARCH,
    ),
    Check(
        "graded-ends",
        "The graded ends give the least GHZ decay that a plain search over the qubits' positions finds.",
        [{"n": 7, "ends": 1}, {"n": 14, "ends": 2}],
        _decay_by_grading,
        _decay_by_search,
        _SEARCH,
    ),
    Check(
        "graded-bulk",
        "Whatever the ends, each qubit of the bulk adds the noise at multiples of 2 pi / spacing.",
        [{"spacing": 0.8, "n": n} for n in (50, 100, 200)],
        _decay_per_added_qubit,
        lambda spacing, n: _bulk_decay(spacing),
        order=Limit(-3, "n"),
    ),
    Check(
        "graded-position-errors",
        "On average, small random errors in the positions act like independent noise of Ohmicity s + 2.",
        grid(sigma=[0.012, 0.006, 0.003]),
        _excess_from_position_noise,
        _mean_excess_from_errors,
        1e-9,  # the reference is a difference of decays that agree to four digits
        order=Limit(2, "sigma"),
    ),
    Check(
        "graded-bound",
        "A graded GHZ lattice does not beat the bound on the Fisher information of any state.",
        grid(n=[20, 300]),
        lambda n: least_possible(Sensor(GHZ(n), BATH, _GRADED), _T),
        lambda n: uncertainty(Sensor(GHZ(n), BATH, _GRADED), _T, None, "standard", TOTAL_TIME),
        measure="below",
    ),
    Check(
        "graded-independent-noise",
        "Independent white noise holds a graded GHZ lattice above sqrt(2 e rate / (N T)), which ends 1/N scaling.",
        grid(n=[100, 10**4]),
        lambda n: math.sqrt(2 * math.e * 1e-3 / (n * TOTAL_TIME)),
        lambda n: retimed(_leaky(n)),
        measure="below",
    ),
    Check(
        "heisenberg-plateau",
        "With 40 graded gaps, N times the least uncertainty is the same at a million qubits as at a thousand.",
        grid(n=[10**6]),
        lambda n: n * best_chain(n, 40).uncertainty,
        lambda n: 1000 * best_chain(1000, 40).uncertainty,
        _PLATEAU,
        drift=1e-6,
        full=True,
    ),
    Check(
        "heisenberg-heat",
        "At a temperature equal to the cutoff, that design still beats the best even lattice.",
        grid(n=[10**4]),
        _warm,
        lambda n: n * best_chain(n, 0, 1.0).uncertainty,
        measure="below",
        drift=1e-6,
        full=True,
    ),
]
