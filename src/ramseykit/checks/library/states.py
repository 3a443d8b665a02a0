"""Initial and dephased states against QuTiP, which knows nothing of gamma and phi."""

import numpy as np
import qutip
from scipy.special import jv

from ramseykit import exact, solvers
from ramseykit.checks.check import SOLVER, Check, grid
from ramseykit.checks.examples import collective, on_lattice, random_state, scattered
from ramseykit.model.baths import DiscreteModes, OhmicBath
from ramseykit.model.geometry import Collective, Independent, Lattice, Positions
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT
from ramseykit.support.arrays import Array

_LINE = Positions([0.0, 0.7, 1.9])
_WITH_MODES = [
    Sensor(OAT(3, 0.5, 0.9), DiscreteModes([1.3], 0.4), _LINE),
    Sensor(random_state(3), DiscreteModes([1.3, 2.1], [0.4, 0.3], one_way=True), _LINE),
    Sensor(random_state(2, rank=2), DiscreteModes([1.3], 0.5, temperature=0.5, one_way=True), Lattice(0.7)),
    Sensor(GHZ(3), DiscreteModes([1.3], 0.3, temperature=0.4), Collective()),
]


def _by_sparse_rotation(n: int) -> Array:
    """The OAT state, with binomials from SciPy and the rotation as a Chebyshev series in QuTiP's Jx."""
    from scipy.stats import binom

    state, k = OAT(n), np.arange(n + 1)
    jx = qutip.jmat(n / 2, "x", dtype="csr").data.as_scipy() / (n / 2)
    angle = state.beta * n / 2
    weights = jv(np.arange(int(angle + 15 * angle ** (1 / 3))), angle)  # the rest are below 1e-20
    previous = np.sqrt(binom.pmf(k, n, 0.5)) * np.exp(-0.5j * state.theta * (n / 2 - k) ** 2)
    total, current = weights[0] * previous, -1j * (jx @ previous)
    for weight in weights[1:]:
        total += 2 * weight * current
        previous, current = current, previous - 2j * (jx @ current)
    return np.asarray(total)


def _correlators_by_qutip(n: int, theta: float, beta: float) -> list[complex]:
    ket, up, down = solvers.reference_ket([2] * n, theta, beta), qutip.sigmap(), qutip.sigmam()
    strings = [[*flips, *[qutip.sigmaz()] * r] for flips in ([up], [up, up], [up, down]) for r in range(4)]
    return [qutip.expect(qutip.tensor(*ops, *[qutip.qeye(2)] * (n - len(ops))), ket) for ops in strings]


def _correlators(n: int, theta: float, beta: float) -> list[complex]:
    found = OAT(n, theta, beta).correlators(3)
    return [complex(value) for value in (*found.single, *found.same, *found.opposite)]


def _from_exponents(sensor: Sensor) -> Array:
    gamma, phi_0, phi_1 = exact.exponents(sensor, 1.1)
    initial = solvers.operators.as_density(sensor.state.to_qobj()).full()
    return np.asarray(initial * np.exp(-gamma + 1j * (phi_0 + phi_1)))


TOPIC = "Exact states against QuTiP"
CHECKS = [
    Check(
        "oat-amplitudes",
        "OAT amplitudes equal QuTiP's matrix exponentials applied to the all-up state.",
        grid(n=[1, 5, 60], theta=[0.3, 2.9], beta=[0.9]),
        lambda n, theta, beta: OAT(n, theta, beta).dicke_array(),
        lambda n, theta, beta: solvers.reference_ket([n + 1], theta, beta),
        measure="largest",
    ),
    Check(
        "oat-amplitudes-10000",
        "Dicke amplitudes are right at N = 10,000, far past where binomials overflow.",
        grid(n=[10_000]),
        lambda n: OAT(n).dicke_array(),
        _by_sparse_rotation,
        1e-10,  # a rounding error from each of N terms
        measure="largest",
        speedup=True,
    ),
    Check(
        "oat-correlators",
        "The closed-form OAT correlators equal the means of QuTiP's Pauli strings.",
        grid(n=[5, 7], theta=[0.5], beta=[0.9]),
        _correlators,
        _correlators_by_qutip,
        measure="largest",
    ),
    Check(
        "state-vs-oscillators",
        "The state from gamma, phi_0 and phi_1 equals that of qubits coupled to explicit oscillators by Eq. 1.",
        grid(sensor=_WITH_MODES),
        lambda sensor: exact.density_matrix(sensor, 1.1, 0.7),
        lambda sensor: solvers.with_oscillators(sensor, 1.1, 0.7, levels=20),
        SOLVER,
        measure="largest",
        speedup=True,
    ),
    Check(
        "fock-truncation",
        "Those oscillators have converged: 16 Fock levels give what 20 do.",
        grid(sensor=_WITH_MODES),
        lambda sensor: solvers.with_oscillators(sensor, 1.1, 0.7, levels=16),
        lambda sensor: solvers.with_oscillators(sensor, 1.1, 0.7, levels=20),
        SOLVER,
        measure="largest",
    ),
    Check(
        "exponent-arrays",
        "The arrays gamma, phi_0 and phi_1 rebuild the state that the oscillators leave.",
        grid(sensor=_WITH_MODES[1:3]),
        _from_exponents,
        lambda sensor: solvers.with_oscillators(sensor, 1.1, levels=18),
        SOLVER,
        measure="largest",
    ),
    Check(
        "state-vs-mesolve",
        "The qubit-basis state equals that of mesolve with time-dependent rates.",
        grid(
            sensor=[
                on_lattice(OAT(6, 0.5, 0.9)),
                on_lattice(CSS(4), 1.2, s=0),
                scattered(random_state(4, rank=3), 4),
                Sensor(GHZ(3), OhmicBath(0.3, 0.5, 2.0), Independent()),
            ]
        ),
        lambda sensor: exact.density_matrix(sensor, 0.3, 1.5),
        lambda sensor: solvers.MasterEquation.from_sensor(sensor, 1.5).solve(0.3).final_state,
        SOLVER,
        measure="largest",
        speedup=True,
    ),
    Check(
        "dicke-vs-mesolve",
        "The Dicke state equals that of mesolve with time-dependent rates.",
        grid(sensor=[collective(OAT(60)), collective(random_state(9, 2, "dicke"))]),
        lambda sensor: exact.dicke_matrix(sensor, 0.08, 1.5),
        lambda sensor: solvers.MasterEquation.from_sensor(sensor, 1.5, "dicke").solve(0.08).final_state,
        SOLVER,
        measure="largest",
        speedup=True,
    ),
]
