"""Qubits coupled to explicit oscillators, under the Hamiltonian of Eq. 1."""

import math

import numpy as np
import qutip

from ramseykit.model.baths import DiscreteModes
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.solvers.operators import as_density, places_on_line, qubit_spins
from ramseykit.support.inputs import real_number, whole_number
from ramseykit.support.memory import require_memory

SOLVER_OPTIONS = {"method": "vern9", "atol": 1e-14, "rtol": 1e-13, "nsteps": 10**6, "normalize_output": False}


def with_oscillators(sensor: Sensor, t: float, b: float = 0.0, levels: int = 20) -> qutip.Qobj:
    """Evolve qubits and bath modes together, and trace the modes out.

    H = b Jz + sum_k W_k a_k^+ a_k + sum_nk (sigma_z^n / 2) g_k (exp(i k r_n) a_k^+ + h.c.)

    Args:
        sensor: Its bath must be `DiscreteModes`, and its qubits collective or on a line.
        t: One time.
        b: Frequency.
        levels: Fock states kept for each mode. Raise it until the result stops changing.
    """
    require_sensor(sensor)
    t, b, levels = real_number("t", t, at_least=0), real_number("b", b), whole_number("levels", levels)
    n, bath, positions = sensor.n, sensor.bath, places_on_line(sensor)
    if not isinstance(bath, DiscreteModes):
        raise ValueError(f"bath must be rk.DiscreteModes, got {bath!r}")
    directions = (1,) if bath.one_way or not np.ptp(positions) else (1, -1)
    modes = [
        (frequency, direction * frequency, coupling / math.sqrt(len(directions)))
        for frequency, coupling in zip(bath.frequencies, bath.couplings, strict=True)
        for direction in directions
    ]
    pure = bath.temperature == 0 and sensor.state.qubit_array().ndim == 1
    size = (2**n * levels ** len(modes)) ** (1 if pure else 2)
    require_memory(40 * 16 * size, "evolving the qubits with their modes", "use fewer modes or levels")

    spins, dims = qubit_spins(n, "z"), [levels] * len(modes)
    hamiltonian = qutip.tensor(b * sum(spins), qutip.qeye(dims))
    for index, (frequency, wavenumber, coupling) in enumerate(modes):
        create = qutip.expand_operator(qutip.create(levels), dims, index, dtype="csr")
        source = sum(spin * np.exp(1j * wavenumber * r) for spin, r in zip(spins, positions, strict=True))
        emission = coupling * qutip.tensor(source, create)
        hamiltonian += qutip.tensor(qutip.qeye([2] * n), frequency * create @ create.dag())
        hamiltonian += emission + emission.dag()

    qubits = sensor.state.to_qobj()
    if pure:
        start = qutip.tensor(qubits, qutip.basis(dims, [0] * len(dims)))
    else:
        occupations = (qutip.n_thermal(mode[0], bath.temperature) for mode in modes)
        start = as_density(
            qutip.tensor(as_density(qubits), *(qutip.thermal_dm(levels, x) for x in occupations))
        )
    final = qutip.mesolve(hamiltonian.to("csr"), start, [0, t], options=SOLVER_OPTIONS).final_state
    return final.ptrace(list(range(n)))
