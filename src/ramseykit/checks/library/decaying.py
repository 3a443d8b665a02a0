"""Relaxation beside a quantum bath, with which it does not commute."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from ramseykit import exact, solvers
from ramseykit.checks.check import SOLVER, Check, grid
from ramseykit.checks.examples import BATH, random_state
from ramseykit.model.baths import DiscreteModes
from ramseykit.model.geometry import Collective, Lattice
from ramseykit.model.moments import Moments
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import OAT
from ramseykit.support.arrays import Array

TOPIC = "Relaxation beside a quantum bath"

_MODE = DiscreteModes([2.0], [0.7], one_way=True)
_THREE = Sensor(OAT(3, 0.7, 0.9), _MODE, Collective(), t1=2.0)
_TIME = 1.5


@cache
def _by_mesolve(sensor: Sensor, b: float) -> Moments:
    return solvers.measured_moments(solvers.with_oscillators(sensor, _TIME, b, levels=18))


def _decayed_afterwards(sensor: Sensor, without: Moments) -> Array:
    """The shortcut: each qubit's s+ is multiplied by exp(-t / 2 t1) once the bath has acted."""
    kept = math.exp(-_TIME / (sensor.t1 or math.inf))
    scale = np.array([kept**0.5, kept**0.5, kept, kept, kept])
    return np.asarray(scale * without.as_array() + (1 - kept) * sensor.n / 4 * np.array([0, 0, 1, 1, 0]))


def _shortcut() -> Array:
    return _decayed_afterwards(_THREE, exact.moments(replace(_THREE, t1=None), _TIME))


def _against(
    name: str, claim: str, engine: str, sensors: list[Sensor], t: float, full: bool = False
) -> Check:
    return Check(
        name,
        claim,
        grid(sensor=sensors),
        lambda sensor: exact.moments(sensor, t, 0.4),
        lambda sensor: exact.moments(sensor, t, 0.4, engine=engine),
        1e-10,  # the default rtol of the engines
        measure="largest",
        full=full,
    )


CHECKS = [
    Check(
        "decay-vs-mesolve",
        "With t1 beside a quantum bath, the exact moments are those of mesolve with an explicit mode.",
        grid(
            sensor=[
                _THREE,
                Sensor(random_state(3, rank=2), _MODE, Lattice(0.6), signal=Signal([1, -0.5, 2]), t1=1.1),
            ]
        ),
        lambda sensor: exact.moments(sensor, _TIME, 0.0 if sensor is _THREE else 0.8),
        lambda sensor: _by_mesolve(sensor, 0.0 if sensor is _THREE else 0.8),
        SOLVER,
        measure="largest",
    ),
    Check(
        "decay-afterwards",
        "Applying the decay after a quantum bath gives the wrong <Jy>. For three qubits at t = 0.75 t1, "
        "the exact engine and mesolve agree on the amount by which it is off.",
        [{}],
        lambda: _shortcut()[1] - exact.moments(_THREE, _TIME).jy,
        lambda: (
            _decayed_afterwards(_THREE, _by_mesolve(replace(_THREE, t1=None), 0.0))[1]
            - _by_mesolve(_THREE, 0.0).jy
        ),
        SOLVER,
        readings={
            "the true <Jy>": lambda: exact.moments(_THREE, _TIME).jy,
            "<Jy> with the decay applied afterwards": lambda: _shortcut()[1],
        },
    ),
    _against(
        "decay-symmetric-vs-qubit",
        "The engines for symmetric states give the decayed moments of the 2^N amplitudes.",
        "qubit",
        [
            Sensor(OAT(9, 0.4, 0.8), bath, place, t1=0.9)
            for bath in (BATH, _MODE)
            for place in (Lattice(0.4), Collective())
        ],
        0.7,
    ),
    _against(
        "decay-lattice-vs-chain",
        "The lattice sums give the decayed moments of the chain engine, which cuts nothing.",
        "chain",
        [Sensor(OAT(140), BATH, Lattice(0.4), t1=0.8)],
        0.3,
    ),
    _against(
        "decay-lattice-vs-chain-large",
        "The same at 1,000 qubits.",
        "chain",
        [Sensor(OAT(1000), BATH, Lattice(0.4), t1=0.8)],
        0.3,
        full=True,
    ),
]
