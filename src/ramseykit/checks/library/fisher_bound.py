"""The Fisher bound, against the quantum Fisher information from below and known bounds from above."""

import math

import numpy as np

from ramseykit.checks.check import SEARCH, Check, grid
from ramseykit.checks.examples import on_lattice, random_state
from ramseykit.metrology import quantum_fisher
from ramseykit.metrology.bound import fisher_bound
from ramseykit.model.baths import DiscreteModes, OhmicBath, OrnsteinUhlenbeck, WhiteNoise
from ramseykit.model.geometry import Collective, Correlated, Grid, Independent, Lattice
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, GHZ

TOPIC = "The Fisher bound"

_T = 0.6


def _experiment(kind: str, start: str) -> Sensor:
    state = {"GHZ": GHZ(4), "CSS": CSS(4), "random": random_state(4)}[start]
    if kind == "quantum bath":
        return Sensor(state, OhmicBath(0.05, 3, 1.5), Grid((2, 2), 0.7))
    if kind == "one-way mode":
        return Sensor(state, DiscreteModes([2.0], [0.6], one_way=True), Lattice(0.5))
    pulses = [Pulses.hahn(), Pulses([0.3]), Pulses.cpmg(2), Pulses([])]
    signal = Signal([1.0, -0.6, 0.8, 0.3], frequency=7.0, phase=-1.0)
    return Sensor(state, OrnsteinUhlenbeck(0.5, 2.0), Lattice(0.1), pulses=pulses, signal=signal, t1=9.0)


def _harmonic_form(n: int, x: float) -> float:
    hidden = np.linalg.solve(on_lattice(CSS(n), x).coefficients(_T).kappa, np.ones(n)).sum()
    return float(_T**2 / (1 / hidden + 1 / n**2))


def _of_one_mode(n: int) -> float:
    """With kappa = v v^T and v_n = n, the signal can be hidden only along v, by the least of this over a."""
    from scipy.optimize import minimize_scalar

    pattern = np.arange(1.0, n + 1) / n
    least = minimize_scalar(
        lambda a: a**2 / (2 * 0.4 * _T) + np.abs(_T - a * pattern).sum() ** 2,
        bounds=(0, n * _T),
        options={"xatol": 1e-13},
    )
    return float(least.fun)


def _uneven(n: int) -> Sensor:
    pattern = np.arange(1.0, n + 1) / n
    return Sensor(CSS(n), WhiteNoise(0.4), Correlated(np.outer(pattern, pattern)))


CHECKS = [
    Check(
        "fisher-bound-holds",
        "No state exceeds the Fisher bound, under a quantum bath, with phi_1, or with pulses, a signal and t1.",
        grid(kind=["quantum bath", "one-way mode", "whole experiment"], start=["GHZ", "CSS", "random"]),
        lambda kind, start: quantum_fisher(_experiment(kind, start), _T),
        lambda kind, start: fisher_bound(_experiment(kind, start), _T),
        measure="below",
        drift=SEARCH,
    ),
    Check(
        "fisher-bound-harmonic",
        "The Fisher bound is at least as tight as the harmonic form 1 / (1 / g.kappa^-1.g + 1 / (N t)^2).",
        [{"n": 10, "x": 1.0}, {"n": 10, "x": 0.4}, {"n": 450, "x": 1.5}],
        lambda n, x: fisher_bound(on_lattice(CSS(n), x), _T),
        _harmonic_form,
        measure="below",
        drift=1e-3,  # a search that stops on its budget ends where rounding has led it
    ),
    Check(
        "fisher-bound-singular",
        "For a kappa of rank one, the Fisher bound is the least value that a search along that one mode finds.",
        grid(n=[3, 8]),
        lambda n: fisher_bound(_uneven(n), _T),
        _of_one_mode,
        2 * SEARCH,  # each side is a search
        drift=SEARCH,
    ),
    Check(
        "fisher-bound-one-qubit",
        "One qubit on the equator reaches the Fisher bound.",
        grid(rate=[0.01, 0.7, 5.0]),
        lambda rate: fisher_bound(Sensor(CSS(1), WhiteNoise(rate), Collective()), _T),
        lambda rate: quantum_fisher(Sensor(CSS(1), WhiteNoise(rate), Collective()), _T),
    ),
    Check(
        "fisher-bound-independent",
        "For independent dephasing it is the bound of Escher, de Matos Filho and Davidovich (2011).",
        grid(n=[2, 10**6], rate=[0.01, 0.7]),
        lambda n, rate: fisher_bound(Sensor(CSS(n), WhiteNoise(rate), Independent()), _T),
        lambda n, rate: (n * _T) ** 2 / (1 + n * math.expm1(2 * rate * _T)),
    ),
]
