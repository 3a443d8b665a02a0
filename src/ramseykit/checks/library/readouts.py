"""Signals and readouts, against QuTiP's operators and against closed forms."""

import math
from dataclasses import replace

import numpy as np
import qutip

from ramseykit import exact, solvers
from ramseykit.analytic.untwisting import best_untwisting, untwisted_phase_variance
from ramseykit.checks.check import SOLVER, Check, Limit, grid
from ramseykit.checks.examples import random_state
from ramseykit.metrology import outcome_distribution, quantum_fisher, shot_statistics, uncertainty
from ramseykit.model.baths import DiscreteModes, OhmicBath, OrnsteinUhlenbeck, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Lattice
from ramseykit.model.pulses import Pulses
from ramseykit.model.readouts import Parity, Readout, SpinReadout, Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, GHZ, OAT
from ramseykit.solvers.measurement import measured_probabilities
from ramseykit.support.arrays import Array

TOPIC = "Signals and readouts"

_T, _B = 0.7, 0.9
_READOUTS = [SpinReadout(0.03), Parity(0.02), Untwist(0.6, 1.1, 0.04)]
_SLOW, _TONE = OrnsteinUhlenbeck(0.8, 0.6), Signal(frequency=2 * math.pi / _T, phase=-1.2)
_EXPERIMENT = Sensor(
    random_state(3),
    DiscreteModes([1.7], [0.5], one_way=True),
    Lattice(0.6),
    pulses=[Pulses([0.5]), Pulses([0.2, 0.7]), Pulses([])],
    signal=Signal([1.0, -0.5, 2.0], frequency=3.0, phase=0.4),
)
_SYMMETRIC = Sensor(
    OAT(5, 0.6, 1.1),
    OhmicBath(0.3, 2, 1.4) + WhiteNoise(0.2).on(Independent()),
    Collective(),
    signal=Signal([0.8] * 5),
)


def _spread_by_qutip(sensor: Sensor, readout: Readout) -> float:
    """Error propagation on outcomes from QuTiP's gates, with the slope from the commutator with the generator."""
    rho, spins = exact.density_matrix(sensor, _T, _B), solvers.operators.qubit_spins(sensor.n, "z")
    generator = sum(
        g * spin for g, spin in zip(np.broadcast_to(sensor.gains(_T), sensor.n), spins, strict=True)
    )
    chances, slopes = (
        measured_probabilities(x, readout, readout.main_axis)
        for x in (rho, -1j * qutip.commutator(generator, rho))
    )
    outcomes = readout.outcomes(sensor.n)
    return float(np.sqrt(chances @ outcomes**2 - (chances @ outcomes) ** 2) / abs(slopes @ outcomes))


def _all_outcomes(readout: Readout) -> Array:
    sensor = replace(_EXPERIMENT, readout=readout)
    return np.concatenate([outcome_distribution(sensor, _T, _B, axis).probabilities for axis in readout.axes])


def _all_outcomes_by_solver(readout: Readout) -> Array:
    rho = solvers.with_oscillators(_EXPERIMENT, _T, _B, levels=14)
    return np.concatenate([measured_probabilities(rho, readout, axis) for axis in readout.axes])


def _untwisted(n: int, theta: float) -> float:
    readout = Untwist(theta, math.pi / 2)
    sensor = Sensor(OAT(n, theta, math.pi / 2), WhiteNoise(0), Collective(), readout=readout)
    return float(uncertainty(sensor, 1.0, 0.0, "standard"))


def _relaxed_by_mesolve(sensor: Sensor, rate: float) -> qutip.Qobj:
    """A Lindblad equation in the laboratory frame, with real flips and collective white noise."""
    dims, rho = [2] * sensor.n, solvers.operators.as_density(sensor.state.to_qobj())
    jz, flip = solvers.operators.total_spin(dims, "z"), qutip.tensor([qutip.sigmax()] * sensor.n)
    decays = [
        qutip.expand_operator(qutip.sigmam(), dims, q) / math.sqrt(sensor.t1 or math.inf)
        for q in range(sensor.n)
    ]
    options = solvers.oscillators.SOLVER_OPTIONS
    for part in (0.3, 0.7):  # the second flip closes the sequence
        evolved = qutip.mesolve(
            _B * jz, rho, [0, part * _T], [math.sqrt(2 * rate) * jz, *decays], options=options
        )
        rho = flip @ evolved.final_state @ flip
    return rho


def _relaxing(state: qutip.Qobj) -> Sensor:
    return Sensor(state, WhiteNoise(0.4), Collective(), pulses=Pulses([0.3]), t1=1.3)


def _echoed(state: GHZ | CSS, readout: Readout) -> Sensor:
    return Sensor(state, _SLOW, Independent(), pulses=Pulses.hahn(), signal=_TONE, readout=readout, t1=5.0)


def _ac_sensitivity(n: int, error: float) -> float:
    """Independent spins under an echo and a tone of one period, from the textbook decay and the gain 2t / pi."""
    x = _T / _SLOW.correlation_time
    decay = (_SLOW.sigma * _SLOW.correlation_time) ** 2 * (
        x - 3 + 4 * math.exp(-x / 2) - math.exp(-x)
    ) + _T / 10
    return math.exp(decay) / ((1 - 2 * error) * 2 * _T / math.pi * math.sin(1.2) * math.sqrt(n / _T))


CHECKS = [
    Check(
        "readouts-vs-explicit-mode",
        "With its own pulses and weight on each qubit, every readout's outcomes equal those of QuTiP's gates on a "
        "state evolved with an explicit one-way mode.",
        grid(readout=_READOUTS),
        _all_outcomes,
        _all_outcomes_by_solver,
        SOLVER,
        measure="largest",
    ),
    Check(
        "readout-uncertainty",
        "The uncertainty of every readout, flips included, equals error propagation on QuTiP's outcomes.",
        grid(sensor=[_EXPERIMENT, _SYMMETRIC], readout=_READOUTS),
        lambda sensor, readout: uncertainty(replace(sensor, readout=readout), _T, _B, "standard", _T),
        _spread_by_qutip,
    ),
    Check(
        "ac-sensitivity",
        "Under an echo, a tone, relaxation and flips, independent spins have the sensitivity of the closed form.",
        grid(n=[1, 10**6], error=[0.0, 0.2]),
        lambda n, error: uncertainty(_echoed(CSS(n), SpinReadout(error)), _T, estimator="standard"),
        _ac_sensitivity,
    ),
    Check(
        "gradient-fisher",
        "With weights w, the quantum Fisher information is t^2 sum w^2 for a CSS and (t sum w)^2 for GHZ.",
        grid(weights=[(1.0, -0.5, 2.0, 0.3)]),
        lambda weights: [
            quantum_fisher(Sensor(kind(4), WhiteNoise(0), Collective(), signal=Signal(weights)), _T)
            for kind in (CSS, GHZ)
        ],
        lambda weights: [_T**2 * np.square(weights).sum(), (_T * sum(weights)) ** 2],
    ),
    Check(
        "relaxation-vs-mesolve",
        "Under classical noise, a pulse and relaxation, the density matrix equals that of a Lindblad equation.",
        grid(state=[random_state(3, rank=2)]),
        lambda state: exact.density_matrix(_relaxing(state), _T, _B),
        lambda state: _relaxed_by_mesolve(_relaxing(state), 0.4),
        SOLVER,
        measure="largest",
    ),
    Check(
        "untwisting-closed-form",
        "Noiseless untwisting has the variance N / 4 and the slope N (N - 1) / 2 sin(a) cos(a)^(N - 2).",
        [{"n": 7, "theta": 0.9}, {"n": 300, "theta": 0.1}],
        lambda n, theta: math.sqrt(untwisted_phase_variance(n, theta)),
        _untwisted,
    ),
    Check(
        "untwisting-heisenberg",
        "At its best twist, untwisting reaches the phase uncertainty sqrt(e) / N of Davis, Bentsen and Schleier-Smith.",
        grid(n=[100, 200, 400]),
        lambda n: math.sqrt(math.e) / n,
        lambda n: _untwisted(n, best_untwisting(n)),
        order=Limit(-1, "n"),
    ),
    Check(
        "ratio-unbiased-with-pulses",
        "Under an echo, relaxation and readout error, none of which it is told, the ratio estimator's bias falls to "
        "zero like 1 / shots.",
        grid(shots=[500, 2000, 8000]),
        lambda shots: shot_statistics(_echoed(GHZ(4), Parity(0.03)), _T, 0.2, shots).mean,
        lambda shots: 0.2,
        order=Limit(-1, "shots"),
    ),
]
