"""The field's classic results, each from an exact engine against the published formula."""

import math

import numpy as np

from ramseykit import exact
from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import least
from ramseykit.metrology import uncertainty
from ramseykit.metrology.merit import coherence_time, squeezing
from ramseykit.model.baths import Bath, OhmicBath, QuasiStaticNoise, WhiteNoise
from ramseykit.model.geometry import Collective, Independent
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT, State

TOPIC = "Classic results"

_RATE, _BUDGET = 0.37, 900.0
_OHMIC = OhmicBath(0.6, 1.0, 2.5)


def _best(state: State, bath: Bath, latest: float) -> float:
    """The least uncertainty of independently dephased qubits, over times up to `latest`."""
    sensor = Sensor(state, bath, Independent())
    return least(lambda t: uncertainty(sensor, t, None, "standard", _BUDGET), latest / 100, latest)[1]


def _zeno_limit(n: int) -> float:
    """With one qubit's coherence exp(-c t^2), GHZ is best at t = 1 / (2 sqrt(N c)), where this holds."""
    curvature = _OHMIC.alpha * _OHMIC.cutoff**2 / 2
    return float(math.sqrt(2 * math.sqrt(math.e * curvature) / _BUDGET) * n**-0.75)


def _quiet(state: State) -> Sensor:
    return Sensor(state, WhiteNoise(0), Collective())


def _kitagawa_ueda(n: int, mu: float) -> list[float]:
    """Their mean spin and least variance for the spin S = N / 2, and Wineland's parameter from the two."""
    spin = n / 2
    a, b = 1 - math.cos(mu) ** (n - 2), 4 * math.sin(mu / 2) * math.cos(mu / 2) ** (n - 2)
    length, variance = (
        spin * math.cos(mu / 2) ** (n - 1),
        spin / 2 * (1 + (spin - 0.5) / 2 * (a - math.hypot(a, b))),
    )
    return [length, variance, n * variance / length**2]


def _twisted(n: int, mu: float) -> list[float]:
    sensor = _quiet(OAT(n, mu))
    found = exact.moments(sensor, 0.0, engine="dicke")
    return [found.jx, found.var_y, squeezing(sensor, 0.0)]


CHECKS = [
    Check(
        "huelga-1997",
        "Under independent white noise, product and GHZ states both reach sqrt(2 e rate / (N T)), so GHZ gains "
        "nothing (Huelga et al., Phys. Rev. Lett. 79, 3865).",
        grid(n=[2, 1000]),
        lambda n: [math.sqrt(2 * math.e * _RATE / (n * _BUDGET))] * 2,
        lambda n: [
            _best(CSS(n), WhiteNoise(_RATE), 2 / _RATE),
            _best(GHZ(n), WhiteNoise(_RATE), 2 / _RATE / n),
        ],
    ),
    Check(
        "chin-2012",
        "In independent Ohmic baths the decay starts like t^2, so the best GHZ uncertainty falls like N^(-3/4) "
        "(Chin, Huelga and Plenio, Phys. Rev. Lett. 109, 233601).",
        grid(n=[100, 1000, 10_000]),
        _zeno_limit,
        lambda n: _best(GHZ(n), _OHMIC, 1 / math.sqrt(n)),
        order=Limit(-1, "n"),
    ),
    Check(
        "kitagawa-ueda-1993",
        "A twisted state has the mean spin and least variance of Kitagawa and Ueda (Phys. Rev. A 47, 5138), and "
        "the squeezing parameter that follows from them.",
        [{"n": 6, "mu": 0.5}, {"n": 200, "mu": 0.06}],
        _kitagawa_ueda,
        _twisted,
        1e-11,  # the published variance is a remainder of 1e-3 from its terms
    ),
    Check(
        "kitagawa-ueda-limit",
        "At their twist 24^(1/6) S^(-2/3), the least variance tends to their (S / 3)^(1/3) / 2.",
        grid(n=[10**4, 10**5, 10**6]),
        lambda n: np.cbrt(n / 6) / 2,
        lambda n: exact.moments(_quiet(OAT(n, 24 ** (1 / 6) * (n / 2) ** (-2 / 3))), 0.0).var_y,
        order=Limit(-2 / 3, "n"),  # at this twist the terms of relative order N^(-1/3) cancel
    ),
    Check(
        "coherence-times",
        "The 1/e time is sqrt 2 / sigma under frozen noise, N times less for GHZ if it is shared, and "
        "1 / (rate + 1 / 2 t1) under white noise with relaxation.",
        grid(sigma=[3e5]),
        lambda sigma: [
            coherence_time(Sensor(CSS(5), QuasiStaticNoise(sigma), Independent())),
            coherence_time(Sensor(GHZ(7), QuasiStaticNoise(sigma), Collective())),
            coherence_time(
                Sensor(OAT(9), WhiteNoise(sigma), Collective(), pulses=Pulses.cpmg(2), t1=2 / sigma)
            ),
        ],
        lambda sigma: [math.sqrt(2) / sigma, math.sqrt(2) / sigma / 7, 0.8 / sigma],
    ),
]
