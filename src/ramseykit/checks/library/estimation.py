"""Estimators, their finite-shot statistics, and the bounds on them."""

import math

import numpy as np
import qutip
from scipy.linalg import solve_sylvester

from ramseykit import exact, solvers
from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import BATH, collective, least, on_lattice, random_state, scattered, survival
from ramseykit.design import optimize
from ramseykit.metrology import (
    classical_fisher,
    outcome_distribution,
    quantum_fisher,
    shot_statistics,
    uncertainty,
)
from ramseykit.model.baths import OhmicBath, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Lattice, Positions
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT
from ramseykit.support.arrays import Array

TOPIC = "Estimators and bounds"

_GHZ, _T, _B = collective(GHZ(100)), 0.0028, 2.0
_NOISELESS = OhmicBath(alpha=0)
_READ_OUT = [
    on_lattice(OAT(5, 0.5, 0.9)),
    scattered(random_state(4, rank=2), 4),
    collective(OAT(6)),
    Sensor(OAT(5), BATH.on(Collective()) + WhiteNoise(0.4).on(Independent())),
]


def _random_sensor(seed: int) -> Sensor:
    draw = np.random.default_rng(seed)
    n = int(draw.integers(2, 6))
    state = [OAT(n, *draw.random(2)), random_state(n), random_state(n, 2), GHZ(n)][seed % 4]
    return Sensor(state, OhmicBath(draw.random(), 4 * draw.random()), Positions(2 * draw.random(n)))


def _state_and_slope(sensor: Sensor, t: float, b: float = 0.0) -> tuple[qutip.Qobj, qutip.Qobj]:
    rho = exact.density_matrix(sensor, t, b)
    return rho, -1j * t * qutip.commutator(solvers.operators.total_spin(rho.dims[0], "z"), rho)


def _by_projectors(sensor: Sensor, axis: str) -> tuple[Array, Array]:
    """The probabilities and their derivatives, from QuTiP's eigenvectors of the spin component."""
    values, vectors = solvers.operators.total_spin([2] * sensor.n, axis).eigenstates()
    down = np.rint(sensor.n / 2 - values).astype(int)
    chances, slopes = (
        np.real([qutip.expect(x, ket) for ket in vectors]) for x in _state_and_slope(sensor, 0.3, 1.5)
    )
    return np.bincount(down, chances), np.bincount(down, slopes)


def _fisher_by_projectors(sensor: Sensor, axis: str) -> float:
    chances, slopes = _by_projectors(sensor, axis)
    return float(np.sum(slopes**2 / chances))


def _ghz_readout(sensor: Sensor, b: float) -> list[float]:
    """The chances of surviving O and O', then the Fisher information of each."""
    chances = [outcome_distribution(sensor, 0.3, b, axis).probabilities[0] for axis in "xy"]
    return [*chances, *(classical_fisher(sensor, 0.3, b, axis) for axis in "xy")]


def _ghz_readout_by_projectors(sensor: Sensor, b: float) -> list[float]:
    means, slopes = survival(sensor, 0.3, b)
    return [*(1 + means) / 2, *slopes**2 / (1 - means**2)]


def _fisher_by_logarithmic_derivative(sensor: Sensor) -> float:
    rho, slope = (x.full() for x in _state_and_slope(sensor, 0.6))
    return float(np.trace(slope @ solve_sylvester(rho, rho, 2 * slope)).real)


def _pure_fisher(sensor: Sensor) -> float:
    return float(
        4 * 0.3**2 * qutip.variance(solvers.operators.total_spin([2] * sensor.n, "z"), sensor.state.to_qobj())
    )


def _moment_information(sensor: Sensor, t: float, b: float) -> float:
    return float(t / uncertainty(sensor, t, b, "standard") ** 2)


def _best_by_brute_force(n: int) -> float:
    def at_spacing(x: float) -> float:
        sensor = on_lattice(GHZ(n), x)
        return float(np.min(uncertainty(sensor, np.geomspace(0.01, 0.4, 40))))

    def at_best_time(x: float) -> float:
        return least(lambda t: uncertainty(on_lattice(GHZ(n), x), t), 0.01, 0.4)[1]

    coarse = min(np.arange(0.1, 3, 0.05), key=at_spacing)
    return least(at_best_time, coarse - 0.05, coarse + 0.05)[1]


CHECKS = [
    Check(
        "outcome-distribution",
        "The distributions of Jx and Jy equal those of QuTiP's projectors.",
        grid(sensor=_READ_OUT, axis="xy"),
        lambda sensor, axis: outcome_distribution(sensor, 0.3, 1.5, axis).probabilities,
        lambda sensor, axis: _by_projectors(sensor, axis)[0],
        measure="largest",
    ),
    Check(
        "classical-fisher",
        "The Fisher information of each readout equals that of QuTiP's projectors.",
        grid(sensor=_READ_OUT, axis="xy"),
        lambda sensor, axis: classical_fisher(sensor, 0.3, 1.5, axis),
        _fisher_by_projectors,
    ),
    Check(
        "ghz-readout",
        "The outcome probabilities and Fisher information of both GHZ readouts equal those of QuTiP's projectors.",
        grid(sensor=[on_lattice(GHZ(5))], b=[0.3, -1.7]),
        _ghz_readout,
        _ghz_readout_by_projectors,
    ),
    Check(
        "quantum-fisher",
        "The quantum Fisher information equals that from solving for the logarithmic derivative.",
        grid(sensor=[on_lattice(OAT(4, 0.5, 0.9), 1.0), scattered(random_state(3, rank=8), 3)]),
        lambda sensor: quantum_fisher(sensor, 0.6),
        _fisher_by_logarithmic_derivative,
    ),
    Check(
        "quantum-fisher-pure",
        "For a pure state it is 4 t^2 Var Jz, in the qubit basis, in Dicke space and for GHZ.",
        grid(sensor=[Sensor(state, _NOISELESS, Collective()) for state in (random_state(5), OAT(7), GHZ(6))]),
        lambda sensor: quantum_fisher(sensor, 0.3),
        _pure_fisher,
    ),
    Check(
        "quantum-fisher-rank-deficient",
        "The GHZ and Dicke routes equal the qubit-basis route, on a state of low rank with one qubit turned by 1e-5.",
        grid(state=[GHZ(5), OAT(5)]),
        lambda state: quantum_fisher(collective(state), 0.2),
        lambda state: quantum_fisher(
            collective(qutip.tensor(qutip.gates.rz(1e-5), qutip.qeye([2] * 4)) @ state.to_qobj()), 0.2
        ),
    ),
    Check(
        "bound-quantum-classical",
        "No readout of a random sensor holds more than the quantum Fisher information.",
        grid(seed=range(16), axis="xy"),
        lambda seed, axis: classical_fisher(_random_sensor(seed), 0.3, 1.5, axis),
        lambda seed, axis: quantum_fisher(_random_sensor(seed), 0.3),
        measure="below",
        equations=("8",),
        as_printed=True,
    ),
    Check(
        "bound-classical-moments",
        "The method of moments on a random sensor uses no more than its readout's Fisher information.",
        grid(seed=range(16)),
        lambda seed: _moment_information(_random_sensor(seed), 0.3, 1.5),
        lambda seed: classical_fisher(
            _random_sensor(seed), 0.3, 1.5, _random_sensor(seed).measurement.main_axis
        ),
        measure="below",
    ),
    Check(
        "bounds-meet",
        "For GHZ under any noise, and a CSS under independent noise, all three bounds meet at the best phase.",
        [
            {"sensor": on_lattice(GHZ(1000)), "b": math.pi / 2 / (1000 * 0.05)},
            {"sensor": Sensor(CSS(6), BATH, Independent()), "b": 0.0},
        ],
        lambda sensor, b: [
            _moment_information(sensor, 0.05, b),
            classical_fisher(sensor, 0.05, b, sensor.measurement.main_axis),
        ],
        lambda sensor, b: [quantum_fisher(sensor, 0.05)] * 2,
        1e-9,  # the CSS has eigenvalues down to 1e-15, which rounding blurs
    ),
    Check(
        "ratio-above-quantum-bound",
        "The GHZ ratio estimator's variance is 2 - exp(-2 gamma) times the quantum bound, so at most twice it.",
        grid(t=[0.001, 0.0028, 0.01]),
        lambda t: uncertainty(_GHZ, t) ** 2 * quantum_fisher(_GHZ, t) / t,
        lambda t: 2 - 4 * abs(exact.dicke_matrix(_GHZ, t)[0, 100]) ** 2,
    ),
    Check(
        "naive-bias-stays",
        "As shots grow, the naive estimate tends to arccos(exp(-gamma) cos Nbt) / Nt, which is not the true b.",
        grid(shots=[1000, 10_000, 100_000]),
        lambda shots: shot_statistics(_GHZ, _T, _B, shots, "naive").bias,
        lambda shots: math.acos(2 * exact.dicke_matrix(_GHZ, _T, _B)[0, 100].real) / (100 * _T) - _B,
        order=Limit(-1, "shots"),
    ),
    Check(
        "ratio-bias-vanishes",
        "The ratio estimator's bias falls to zero like 1 / shots.",
        grid(estimator=["ratio", "ratio-atan2"], shots=[400, 4000, 40_000]),
        lambda estimator, shots: shot_statistics(_GHZ, _T, _B, shots, estimator).mean,
        lambda estimator, shots: _B,
        order=Limit(-1, "shots"),
        as_printed=True,
        equations=("12",),
    ),
    Check(
        "optimum-is-global",
        "From a start on the plateau, in other units, optimize finds the optimum that a full grid does.",
        grid(n=[20], cutoff=[1e6]),
        lambda n, cutoff: (
            optimize(Sensor(GHZ(n), OhmicBath(cutoff=cutoff), Lattice(5.0))).uncertainty / math.sqrt(cutoff)
        ),
        lambda n, cutoff: _best_by_brute_force(n),
        1e-9,  # the square of the step at which the search stops
        drift=1e-8,
    ),
]
