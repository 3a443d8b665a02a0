"""Runs of consecutive shots, against sampled histories of the noise."""

import math

import numpy as np

from ramseykit.checks.check import Check, grid
from ramseykit.metrology import uncertainty
from ramseykit.model.baths import OrnsteinUhlenbeck, QuasiStaticNoise
from ramseykit.model.geometry import Collective
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ
from ramseykit.solvers.trajectories import ornstein_uhlenbeck_run

TOPIC = "Consecutive shots"

_NOISE, _T, _DEAD, _SHOTS, _RUNS = OrnsteinUhlenbeck(0.1, 4.0), 0.5, 0.25, 40, 10_000
_CASES = [
    {"state": CSS(1000), "fractions": (), "estimator": "standard", "b": 0.3},
    {"state": CSS(5000), "fractions": (0.2,), "estimator": "ratio", "b": 2.0},
    {"state": GHZ(3), "fractions": (), "estimator": "ratio", "b": 0.4},
]


def _predicted(state: CSS | GHZ, fractions: tuple[float, ...], estimator: str, b: float) -> float:
    sensor, budget = Sensor(state, _NOISE, Collective(), pulses=Pulses(fractions)), _SHOTS * (_T + _DEAD)
    return float(uncertainty(sensor, _T, b, estimator, budget, dead_time=_DEAD, consecutive=True))


def _sampled(state: CSS | GHZ, fractions: tuple[float, ...], estimator: str, b: float) -> float:
    """The spread of the estimate over whole runs, linearised about the mean outcomes as for many shots."""
    generator, stretches = np.random.default_rng(state.n), np.append(np.diff([0, *fractions, 1]) * _T, _DEAD)
    signs = np.append((-1.0) ** np.arange(len(fractions) + 1), 0)
    noise = ornstein_uhlenbeck_run(
        _NOISE.sigma, _NOISE.correlation_time, np.tile(stretches, _SHOTS), _RUNS, generator
    )
    # A GHZ state acts as one spin that turns N times as fast.
    spins, speed = (1, state.n) if isinstance(state, GHZ) else (state.n, 1)
    gain = speed * signs @ stretches
    phases = gain * b + speed * signs @ noise.reshape(_SHOTS, len(signs), _RUNS)
    x, y = (2 * generator.binomial(spins, (1 + wave(phases)) / 2) / spins - 1 for wave in (np.cos, np.sin))
    if estimator == "standard":
        return float(y.mean(axis=0).std() / abs(gain * x.mean()))
    means = x[::2].mean(axis=0) + 1j * y[1::2].mean(axis=0)
    return float((means / means.mean()).imag.std() / abs(gain))


def _frozen(n: int, shots: int) -> float:
    """Var of the mean of Jy = Var of its value given the offset, plus the projection noise over the shots."""
    kappa = (0.7 * _T) ** 2
    mean_square_sine = -math.expm1(-2 * kappa) / 2
    variance = n**2 / 4 * mean_square_sine + n / 4 * (1 - mean_square_sine) / shots
    return math.sqrt(variance) / (n / 2 * math.exp(-kappa / 2) * _T)


CHECKS = [
    Check(
        "consecutive-vs-trajectories",
        "The uncertainty of a run with dead time equals the spread over sampled histories of slow noise, within four "
        "standard errors.",
        _CASES,
        _predicted,
        _sampled,
        4 / math.sqrt(2 * _RUNS),
    ),
    Check(
        "consecutive-frozen-noise",
        "Noise that never changes leaves a floor, and only the projection noise averages down.",
        grid(n=[1, 1000], shots=[1, 7, 10_000]),
        lambda n, shots: uncertainty(
            Sensor(CSS(n), QuasiStaticNoise(0.7), Collective()),
            _T,
            0.0,
            "standard",
            shots * _T,
            consecutive=True,
        ),
        _frozen,
    ),
]
