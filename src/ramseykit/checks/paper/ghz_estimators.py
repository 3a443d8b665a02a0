"""Eqs. 11-14: the variances of the two estimators for a GHZ state, and their collective optima."""

import math

import numpy as np

from ramseykit import analytic
from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import (
    best_collective,
    collective,
    least,
    on_lattice,
    survival,
)
from ramseykit.metrology import shot_statistics, uncertainty
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ
from ramseykit.support.arrays import Array

_T = 0.3
_GHZ = on_lattice(GHZ(5))
_HUNDRED = collective(GHZ(100))
DECAY = (
    "Here the paper takes one qubit's coherence as exp(-kappa), as its spectra imply, "
    "so its kappa_0^2 is half of ours."
)


def _ghz_formula(name: str, sensor: Sensor, t: float, b: float, total_time: float) -> float:
    formula = getattr(analytic, f"ghz_{name}_variance")
    return float(formula(sensor.n, t, sensor.coefficients(t).ghz_decay, sensor.n * b * t, total_time))


def _ghz_by_propagation(name: str, b: float) -> float:
    (x, y), (slope, _) = survival(_GHZ, _T, b)
    if name == "standard":
        return float(_T * (1 - x**2) / slope**2)
    return float(_T * (x**2 * (1 - y**2) + y**2 * (1 - x**2)) / ((x**2 + y**2) * _GHZ.n * _T) ** 2)


def _at_standard_time(n: int) -> float:
    return float(uncertainty(collective(GHZ(n)), best_collective(GHZ, n, "standard").time, total_time=2))


def time_and_uncertainty(state: type[GHZ] | type[CSS], n: int, estimator: str) -> Array:
    """Both at the optimum under collective noise."""
    best = best_collective(state, n, estimator)
    return np.array([best.time, best.uncertainty])


TOPIC = "The estimators"
CHECKS = [
    Check(
        "ghz-standard-variance",
        "The GHZ standard variance equals error propagation on the survival observable.",
        grid(b=[0.3, 1.1]),
        lambda b: _ghz_formula("standard", _GHZ, _T, b, 1.0),
        lambda b: _ghz_by_propagation("standard", b),
        equations=("11",),
        as_printed=True,
    ),
    Check(
        "ghz-standard-shots",
        "The standard estimator's exact variance approaches Eq. 11 like 1 / shots.",
        grid(shots=[1000, 10_000, 100_000]),
        lambda shots: _ghz_formula("standard", _HUNDRED, 0.0028, 4.0, shots * 0.0028),
        lambda shots: shot_statistics(_HUNDRED, 0.0028, 4.0, shots, "standard").variance,
        order=Limit(-1, "shots"),
        equations=("11",),
        as_printed=True,
    ),
    Check(
        "ghz-collective-optimum",
        "Under collective noise the standard GHZ optimum is e^(1/4) (kappa_0 / T)^(1/2) N^(-1/2), at t "
        "= 1 / (2 kappa_0 N).",
        grid(n=[5, 10, 20]),
        lambda n: [1 / (2 * 3**0.5 * n), math.exp(0.25) * (3**0.5 / n) ** 0.5],
        lambda n: time_and_uncertainty(GHZ, n, "standard"),
        order=Limit(-2, "n"),
        equations=("below 11",),
        convention=f"{DECAY} The prefactor is for the budget of 2T that it adopts below Eq. 14.",
        as_printed=True,
    ),
    Check(
        "ghz-ratio-variance",
        "The GHZ ratio variance equals error propagation on the two survival observables.",
        grid(b=[0.3, 1.1]),
        lambda b: _ghz_formula("ratio", _GHZ, _T, b, 2.0),
        lambda b: _ghz_by_propagation("ratio", b),
        equations=("14",),
        as_printed=True,
    ),
    Check(
        "ghz-ratio-shots",
        "The double binomial sum of Eq. 13 approaches Eq. 14 like 1 / shots.",
        grid(shots=[400, 4000, 40_000]),
        lambda shots: _ghz_formula("ratio", _HUNDRED, 0.0028, 2.0, 2 * shots * 0.0028),
        lambda shots: shot_statistics(_HUNDRED, 0.0028, 2.0, shots).variance,
        order=Limit(-1, "shots"),
        equations=("13", "14", "Fig. 2"),
        as_printed=True,
    ),
    Check(
        "ghz-best-phase",
        "The GHZ ratio estimator is best at N b t = pi/4.",
        [{}],
        lambda: _ghz_formula("ratio", _GHZ, _T, math.pi / 4 / (5 * _T), 2.0),
        lambda: least(lambda b: _ghz_by_propagation("ratio", b), 0.0, math.pi / 2 / (5 * _T))[1],
        equations=("below 14",),
        as_printed=True,
    ),
    Check(
        "ghz-ratio-costs-more",
        "For an equal budget, the ratio estimator's uncertainty is above the standard one's at all times.",
        grid(t=[1e-4, 0.003, 0.01]),
        lambda t: uncertainty(_HUNDRED, t, estimator="standard"),
        lambda t: uncertainty(_HUNDRED, t),
        measure="below",
        equations=("below 14", "Fig. 3"),
        as_printed=True,
    ),
    Check(
        "ghz-ratio-prefactor",
        "At the standard estimator's best time the ratio estimator has the prefactor (2 sqrt e - 1)^(1/2).",
        grid(n=[5, 10, 20]),
        lambda n: math.sqrt((2 * math.sqrt(math.e) - 1) * 3**0.5 / n),
        _at_standard_time,
        order=Limit(-2, "n"),
        equations=("below 14",),
        convention=DECAY,
        as_printed=True,
    ),
]
