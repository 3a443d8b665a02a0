"""Bayesian errors and posteriors against plain integration and simulation, and estimators with few shots."""

import itertools
import math
import warnings
from dataclasses import replace

import numpy as np
from scipy.special import roots_hermitenorm
from scipy.stats import binom

from ramseykit import exact
from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import BATH, on_lattice, random_state
from ramseykit.checks.few_shots import DECAY, NAMES, WIDTH, phase_errors
from ramseykit.metrology import estimate, outcome_distribution
from ramseykit.metrology.bayes import bayes_error
from ramseykit.metrology.outcomes import outcome_fringes
from ramseykit.metrology.posteriors import posterior
from ramseykit.model.baths import OrnsteinUhlenbeck, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Lattice
from ramseykit.model.pulses import Pulses
from ramseykit.model.readouts import Parity, SpinReadout, Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import GHZ, OAT
from ramseykit.support.arrays import Array

TOPIC = "Priors and few shots"
_T, _MEAN, _STD = 0.3, 0.4, 1.1
_GRID = 1e-4  # how closely the straight lines of a posterior follow it
_SENSORS = [
    Sensor(OAT(5, 0.5, 1.1), BATH, Collective(), readout=SpinReadout(0.04)),
    Sensor(
        OAT(4, 0.7, 1.4),
        BATH + WhiteNoise(0.3).on(Independent()),
        Collective(),
        readout=Untwist(0.7, 1.4, 0.02),
    ),
    replace(on_lattice(GHZ(4)), readout=Parity(0.03), t1=2.0),
    Sensor(
        random_state(3),
        OrnsteinUhlenbeck(2.0, 0.3),
        Lattice(0.1),
        pulses=Pulses.hahn(),
        signal=Signal([1.0, 2.5, -0.8], frequency=18.0, phase=-1.2),
        t1=1.5,
    ),
]


def _over_prior() -> tuple[Array, Array]:
    """Gauss-Hermite offsets from the prior's mean, and weights. They are exact to rounding for these fringes."""
    nodes, weights = roots_hermitenorm(24)
    return _STD * nodes, weights / weights.sum()


def _error_by_integration(sensor: Sensor) -> float:
    offsets, weights = _over_prior()
    joint = weights[:, None] * outcome_fringes(sensor, _T, "y").probabilities(_MEAN + offsets)
    estimates = offsets @ joint / joint.sum(axis=0)
    return math.sqrt(np.sum(joint * np.subtract.outer(offsets, estimates) ** 2))


def _least_error_by_integration(sensor: Sensor) -> float:
    """The best estimating operator solves (rho L + L rho) / 2 = the mean of b rho."""
    offsets, weights = _over_prior()
    states = [exact.density_matrix(sensor, _T, _MEAN + offset).full() for offset in offsets]
    mean, first = (np.tensordot(weights * offsets**power, states, 1) for power in (0, 1))
    values, vectors = np.linalg.eigh(mean)
    sums = np.maximum(np.add.outer(values, values), 1e-15)
    return math.sqrt(_STD**2 - 2 * np.sum(np.abs(vectors.conj().T @ first @ vectors) ** 2 / sums))


def _data(sensor: Sensor) -> dict[float, int]:
    outcomes, chances = outcome_distribution(sensor, _T, 0.9)
    return dict(zip(outcomes.tolist(), np.round(60 * chances).astype(int).tolist(), strict=True))


def _summary(sensor: Sensor) -> list[float]:
    found = posterior(sensor, _T, y=_data(sensor), prior_mean=_MEAN, prior_std=_STD)
    return [found.mean, found.std, *found.interval]


def _summary_on_even_grid(sensor: Sensor) -> list[float]:
    b = _MEAN + _STD * np.linspace(-8, 8, 4001)
    chances = outcome_fringes(sensor, _T, "y").probabilities(b)
    masses = np.prod(chances ** np.array(list(_data(sensor).values())), axis=1)
    masses *= np.exp(-(((b - _MEAN) / _STD) ** 2) / 2)
    masses /= masses.sum()
    mean = masses @ b
    return [
        mean,
        math.sqrt(masses @ (b - mean) ** 2),
        *np.interp([0.025, 0.975], np.cumsum(masses) - masses / 2, b),
    ]


def _coverage(sensor: Sensor, shots: int, runs: int) -> Array:
    """How many standard errors each interval's coverage is off, when b is drawn from the prior."""
    rng, levels = np.random.default_rng(15), np.array([0.5, 0.8, 0.95])
    truths, fringes = rng.normal(_MEAN, 3 * _STD, runs), outcome_fringes(sensor, _T, "y")
    records, which = np.unique(
        rng.multinomial(shots, fringes.probabilities(truths)), axis=0, return_inverse=True
    )
    intervals = []
    for record in records:
        data = dict(zip(fringes.outcomes, record, strict=True))
        found = posterior(sensor, _T, y=data, prior_mean=_MEAN, prior_std=3 * _STD)
        intervals.append([found.credible_interval(level) for level in levels])
    low, high = np.array(intervals)[which.ravel()].T
    hits = ((low <= truths) & (truths <= high)).sum(axis=1)
    return np.asarray(np.abs(hits - runs * levels) / np.sqrt(runs * levels * (1 - levels)))


def _errors_by_public_functions(shots: int, assumed: float) -> list[float]:
    """The same errors from `estimate` and `posterior`, one record at a time, with the phase N b t = b."""
    nodes, weights = np.polynomial.legendre.leggauss(30)
    b, flat = WIDTH * (nodes + 1) / 2, ([0, WIDTH], [1, 1])
    true, believed = (Sensor(GHZ(4), WhiteNoise(gamma), Independent()) for gamma in (DECAY, assumed))
    squares = []
    for name, sizes in [("standard", {"x": shots}), ("ratio", {"x": shots // 2, "y": shots // 2})]:
        chances, total = (
            {axis: outcome_fringes(true, 0.25, axis).probabilities(b)[:, 0] for axis in sizes},
            np.zeros(2),
        )
        for ups in itertools.product(*(range(size + 1) for size in sizes.values())):
            counted = dict(zip(sizes, ups, strict=True))
            data = {axis: {1: up, -1: sizes[axis] - up} for axis, up in counted.items()}
            x, y = data["x"], data.get("y")
            try:
                plain = estimate(believed, 0.25, x=x, y=y, estimator=name, prior=WIDTH / 2).b
            except ValueError:  # a mean past the fringe's top or bottom, or 0/0
                plain = WIDTH / 2 if y else 0 if x[1] > x[-1] else WIDTH
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # every record is tried
                mean = posterior(believed, 0.25, x=x, y=y, prior=flat).mean
            joint = (
                weights
                / 2
                * math.prod(binom.pmf(up, sizes[axis], chances[axis]) for axis, up in counted.items())
            )
            total += [joint @ (value - b) ** 2 for value in (np.clip(plain, 0, WIDTH), mean)]
        squares += list(total)
    return list(np.sqrt(squares))


def _ratios(pairs: list[tuple[str, str]], shots: int, assumed: float) -> list[float]:
    errors = phase_errors(shots, assumed)
    return [errors[better] / errors[worse] for better, worse in pairs]


def _many_shot_ratio_error(shots: int) -> float:
    """Eq. 14, averaged over the phase."""
    return math.sqrt((math.exp(2 * DECAY) - 1 / 4) / (shots / 2))


_STANDARD, _MEAN_OF_X, _RATIO, _MEAN_OF_BOTH = NAMES

CHECKS = [
    Check(
        "bayes-readout",
        "The one-shot error, found as the Fisher information of an averaged state, is that of the posterior mean "
        "integrated over the prior, for each readout and with pulses, gains and relaxation.",
        grid(sensor=_SENSORS),
        lambda sensor: bayes_error(sensor, _T, _STD, prior_mean=_MEAN),
        _error_by_integration,
    ),
    Check(
        "bayes-best",
        "The least one-shot error is that of the best estimating operator, built from density matrices.",
        grid(sensor=[*_SENSORS[:2], _SENSORS[3], on_lattice(OAT(4))]),
        lambda sensor: bayes_error(sensor, _T, _STD, "best"),
        _least_error_by_integration,
    ),
    Check(
        "posterior-grid",
        "A posterior's mean, spread and interval are those of Bayes' rule on a fine even grid.",
        grid(sensor=_SENSORS[:3]),
        _summary,
        _summary_on_even_grid,
        _GRID,
        measure="largest",
        drift=_GRID,
    ),
    Check(
        "posterior-coverage",
        "In 20,000 seeded experiments the 50%, 80% and 95% intervals cover b as stated, within 3.5 standard errors, "
        "also where the phase is ambiguous.",
        [
            {"sensor": _SENSORS[0], "shots": 3, "runs": 20_000},
            {"sensor": _SENSORS[2], "shots": 100, "runs": 20_000},
        ],
        _coverage,
        lambda sensor, shots, runs: [3.5] * 3,
        measure="below",
        drift=1.0,  # a seed's stream may change with NumPy
        full=True,
    ),
    Check(
        "few-shots-sums",
        "The few-shot errors of the four estimators are those of estimate and posterior applied to every record.",
        [{"shots": 4, "assumed": DECAY}, {"shots": 6, "assumed": DECAY / 2}],
        lambda shots, assumed: list(phase_errors(shots, assumed).values()),
        _errors_by_public_functions,
        _GRID,
        drift=_GRID,
    ),
    Check(
        "few-shots-known-decay",
        "With the decay known, the posterior mean beats the standard and the ratio estimator on the same data.",
        grid(shots=[2, 10, 100]),
        lambda shots: _ratios([(_MEAN_OF_X, _STANDARD), (_MEAN_OF_BOTH, _RATIO)], shots, DECAY),
        lambda shots: [1.0, 1.0],
        measure="below",
    ),
    Check(
        "few-shots-misjudged-decay",
        "With the decay taken as half its size, the posterior mean beats the ratio estimator at 100 shots, "
        "and loses to it at 200.",
        grid(assumed=[DECAY / 2]),
        lambda assumed: (
            _ratios([(_MEAN_OF_BOTH, _RATIO)], 100, assumed)
            + _ratios([(_RATIO, _MEAN_OF_BOTH)], 200, assumed)
        ),
        lambda assumed: [1.0, 1.0],
        measure="below",
    ),
    Check(
        "few-shots-many",
        "As shots are added, the ratio estimator's error tends to that of Eq. 14. Clipping to the prior's range "
        "leaves a difference that falls like the inverse root of their number.",
        grid(shots=[500, 1000, 2000]),
        lambda shots: phase_errors(shots)[_RATIO],
        _many_shot_ratio_error,
        order=Limit(-0.5, "shots"),
        full=True,
    ),
]
