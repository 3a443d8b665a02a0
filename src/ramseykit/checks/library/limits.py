"""Total-spin blocks and best states, against dense matrices, `qutip.piqs` and a plain search."""

import math
from dataclasses import replace

import numpy as np
import qutip
from scipy.optimize import minimize

from ramseykit import exact
from ramseykit.checks.check import Check, grid
from ramseykit.checks.examples import BATH, on_lattice, random_state
from ramseykit.design.best_input import best_state
from ramseykit.exact.blocks import spin_blocks
from ramseykit.exact.blocks_export import piqs_matrix
from ramseykit.metrology import quantum_fisher
from ramseykit.metrology.bound import fisher_bound
from ramseykit.model.baths import DiscreteModes, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Positions
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, OAT, State
from ramseykit.solvers.open_systems import piqs_state
from ramseykit.support.arrays import Array

TOPIC = "Total-spin blocks and best states"
_T = 0.4
# piqs builds its rates in single precision: its generator alone loses 6e-8 of the trace in unit time at N = 12.
_SINGLE = float(np.finfo(np.float32).eps)
_GAP = 1e-7  # the default tolerance of best_state


def _mixed(state: State | qutip.Qobj, rate: float = 0.8) -> Sensor:
    """The paper's collective bath, and independent white noise."""
    return Sensor(state, BATH + WhiteNoise(rate).on(Independent()), Collective())


def _blocks(sensor: Sensor, t: float, dropped: float = 1e-16) -> list[Array]:
    return list(spin_blocks(sensor.state.dicke_array(), *sensor.coefficients(t).uniform_values(), dropped))


def _spectrum_by_blocks(n: int, rank: int) -> Array:
    values: list[float] = []
    for block in _blocks(_mixed(random_state(n, rank, "dicke")), _T):
        p = (n + 1 - len(block)) // 2
        copies = math.comb(n, p) - (math.comb(n, p - 1) if p else 0)
        values += list(np.linalg.eigvalsh(block) / copies) * copies
    return np.sort(values)


def _total_spin_by_blocks(n: int) -> list[float]:
    sensor, trace, square = _mixed(OAT(n)), 0.0, 0.0
    for block in spin_blocks(sensor.state.dicke_array(), *sensor.coefficients(0.05).uniform_values()):
        trace += block.trace().real
        square += block.trace().real * (len(block) ** 2 - 1) / 4
    return [trace, square]


def _total_spin_by_moments(n: int) -> list[float]:
    sensor = _mixed(OAT(n))
    found, along_z = exact.moments(sensor, 0.05), np.abs(sensor.state.dicke_array()) ** 2
    return [
        1.0,
        found.var_x + found.jx**2 + found.var_y + found.jy**2 + along_z @ (n / 2 - np.arange(n + 1)) ** 2,
    ]


_UNEVEN = Sensor(
    CSS(3),
    DiscreteModes([1.3, 2.1], [0.9, 0.7], one_way=True),
    Positions([0.0, 0.7, 1.9]),
    pulses=[Pulses.hahn(), Pulses([]), Pulses([0.3])],
    signal=Signal([1.0, -0.6, 1.4], frequency=1.1, phase=0.5),
)
_SEARCHED = [
    {"sensor": _UNEVEN, "t": 1.3},
    {"sensor": on_lattice(CSS(3)), "t": _T},
    {"sensor": _mixed(CSS(3)), "t": 0.2},
]


def _by_plain_search(sensor: Sensor, t: float) -> float:
    """The most that a search over all complex kets finds. It assumes no symmetry and no concavity."""
    gamma, phi_0, phi_1 = exact.exponents(sensor, t)
    factors = np.exp(-gamma + 1j * (phi_0 + phi_1))
    spins = 0.5 - np.indices([2] * sensor.n).reshape(sensor.n, -1).T
    phases = (spins * sensor.gains(t)).sum(axis=1)

    def loss(parts: Array) -> float:
        ket = parts.view(complex) / np.linalg.norm(parts)
        weights, vectors = np.linalg.eigh(np.outer(ket, ket.conj()) * factors)
        generator = np.abs(vectors.conj().T @ (phases[:, None] * vectors)) ** 2
        ratios = np.subtract.outer(weights, weights) ** 2 / (np.abs(np.add.outer(weights, weights)) + 1e-30)
        return -math.log(2 * np.sum(ratios * generator))

    start = np.random.default_rng(5).normal(size=2 * len(spins))
    return math.exp(-minimize(loss, start, options={"gtol": 1e-6}).fun)


def _ordered(sensor: Sensor, t: float) -> list[float]:
    """A state's information over the best state's, and the best state's over the bound."""
    best = best_state(sensor, t)
    others = [quantum_fisher(replace(sensor, state=state), t) for state in (CSS(sensor.n), OAT(sensor.n))]
    return [max(others) / (best.fisher + best.gap), best.fisher / fisher_bound(sensor, t)]


def _best_by_its_own_measure(n: int, rate: float) -> float:
    return best_state(_mixed(CSS(n), rate), 0.02).fisher


def _best_by_quantum_fisher(n: int, rate: float) -> float:
    return float(quantum_fisher(best_state(_mixed(CSS(n), rate), 0.02).sensor, 0.02))


CHECKS = [
    Check(
        "blocks-dense",
        "The total-spin blocks, each repeated by its multiplicity, have the eigenvalues of the whole density matrix.",
        grid(n=[2, 5, 6], rank=[1, 3]),
        _spectrum_by_blocks,
        lambda n, rank: exact.density_matrix(_mixed(random_state(n, rank, "dicke")), _T).eigenenergies(),
        measure="largest",
    ),
    Check(
        "blocks-piqs",
        "The blocks equal the state that qutip.piqs evolves under local and collective dephasing, entry by entry.",
        grid(n=[5, 12]),
        lambda n: piqs_matrix(
            Sensor(
                random_state(n, 2, "dicke"),
                WhiteNoise(0.25).on(Independent()) + WhiteNoise(0.0625),
                Collective(),
            ),
            0.7,
            1.3,
        ),
        lambda n: piqs_state(random_state(n, 2, "dicke"), 0.25, 0.0625, 0.7, 1.3),
        _SINGLE,
        measure="largest",
    ),
    Check(
        "blocks-1000",
        "At N = 1,000 the blocks that are kept have trace 1, and the mean of J(J + 1) that the exact moments give.",
        grid(n=[1000]),
        _total_spin_by_blocks,
        _total_spin_by_moments,
        full=True,
    ),
    Check(
        "blocks-dropped",
        "The blocks that are left out weigh no more than was allowed.",
        grid(dropped=[1e-2, 1e-6]),
        lambda dropped: 1 - sum(block.trace().real for block in _blocks(_mixed(OAT(60)), _T, dropped)),
        lambda dropped: dropped,
        measure="below",
        drift=1e-5,
    ),
    Check(
        "best-state-search",
        "The best state has the information that a plain search over all complex kets finds, with phi_1, pulses "
        "and uneven gains too.",
        _SEARCHED,
        lambda sensor, t: best_state(sensor, t).fisher,
        _by_plain_search,
        _GAP,
        drift=_GAP,
    ),
    Check(
        "best-state-attained",
        "The information reported for the best state, found in the environment, is that of the state itself.",
        grid(n=[7, 12], rate=[0.0, 3.0]),
        _best_by_its_own_measure,
        _best_by_quantum_fisher,
        drift=_GAP,
    ),
    Check(
        "best-state-200",
        "The same holds for 200 qubits under collective plus independent noise.",
        grid(n=[200], rate=[1.0]),
        lambda n, rate: best_state(_mixed(CSS(n), rate), 0.02).fisher,
        _best_by_quantum_fisher,
        1e-11,  # 201 rows of rounding in each of two eigenproblems
        drift=_GAP,
        full=True,
    ),
    Check(
        "best-state-between",
        "No coherent or squeezed state exceeds the best state, which does not exceed the bound.",
        [*_SEARCHED[1:], {"sensor": on_lattice(CSS(6)), "t": 0.3}, {"sensor": _mixed(CSS(16)), "t": 0.1}],
        _ordered,
        lambda sensor, t: [1.0, 1.0],
        measure="below",
        drift=_GAP,
    ),
]
