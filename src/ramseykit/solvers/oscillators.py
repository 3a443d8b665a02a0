"""Qubits coupled to explicit oscillators, under the Hamiltonian of Eq. 1."""

import itertools
import math

import numpy as np
import qutip

from ramseykit.model.baths import DiscreteModes
from ramseykit.model.geometry import Collective, Correlated, Independent
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.signal import Signal
from ramseykit.solvers.operators import as_density, qubit_spins
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_number, whole_number
from ramseykit.support.memory import require_memory

SOLVER_OPTIONS = {"method": "vern9", "atol": 1e-14, "rtol": 1e-13, "nsteps": 10**6, "normalize_output": False}
_NO_WEIGHT = 1e-14  # of the largest eigenvalue of a correlation matrix: a smaller one is rounding


def with_oscillators(sensor: Sensor, t: float, b: float = 0.0, levels: int = 20) -> qutip.Qobj:
    """Evolve qubits and bath modes together, and trace the modes out.

    H = b Jz + sum_k W_k a_k^+ a_k + sum_nk (sigma_z^n / 2) g_k (exp(i k r_n) a_k^+ + h.c.)

    A signal takes the place of b Jz. Each pulse is applied as sigma_x, and an odd sequence is closed by one
    more at the end. With `t1`, each qubit decays from up to down by a Lindblad term. The state is that before
    the readout.

    Args:
        sensor: Its bath must be `DiscreteModes`. Its qubits are on a line, or `Collective`, `Independent` or
            `Correlated`; each mode then has one copy for each direction or each rank of the matrix.
        t: One time.
        b: Frequency.
        levels: Fock states kept for each mode. Raise it until the result stops changing.
    """
    require_sensor(sensor)
    t, b, levels = real_number("t", t, at_least=0), real_number("b", b), whole_number("levels", levels)
    n, bath = sensor.n, sensor.bath
    if not isinstance(bath, DiscreteModes):
        raise ValueError(f"bath must be rk.DiscreteModes, got {bath!r}")
    require_memory(40 * 16 * 2**n, "evolving the qubits with their modes", "use fewer qubits")
    modes = [
        (frequency, coupling * shape)
        for frequency, coupling in zip(bath.frequencies, bath.couplings, strict=True)
        for shape in _mode_shapes(sensor, frequency, bath.one_way)
    ]
    pure = bath.temperature == 0 and sensor.t1 is None and sensor.state.qubit_array().ndim == 1
    size = (2**n * levels ** len(modes)) ** (1 if pure else 2)
    require_memory(40 * 16 * size, "evolving the qubits with their modes", "use fewer modes or levels")

    dims = [levels] * len(modes)
    x, y, z = ([qutip.tensor(spin, qutip.qeye(dims)) for spin in qubit_spins(n, axis)] for axis in "xyz")
    hamiltonian = _hamiltonian(z, modes, dims, b, sensor.signal or Signal())
    decays = [] if sensor.t1 is None else [(x[k] - 1j * y[k]) / math.sqrt(sensor.t1) for k in range(n)]
    solver = (
        qutip.SESolver(hamiltonian, options=SOLVER_OPTIONS)
        if pure
        else qutip.MESolver(hamiltonian, decays, options=SOLVER_OPTIONS)
    )

    qubits = sensor.state.to_qobj()
    if pure:
        state = qutip.tensor(qubits, qutip.basis(dims, [0] * len(dims)))
    else:
        occupations = (qutip.n_thermal(frequency, bath.temperature) for frequency, _ in modes)
        state = as_density(
            qutip.tensor(as_density(qubits), *(qutip.thermal_dm(levels, k) for k in occupations))
        )
    flips = _flips(sensor)
    for start, stop in itertools.pairwise(sorted({0.0, 1.0, *flips})):
        state = solver.run(state, [start * t, stop * t]).final_state
        for qubit in flips.get(stop, []):
            state = 2 * x[qubit] @ state if pure else 4 * x[qubit] @ state @ x[qubit]
    return state.ptrace(list(range(n)))


def _mode_shapes(sensor: Sensor, frequency: float, one_way: bool) -> Array:
    """How strongly each copy of a mode couples to each qubit, with shape (copies, N)."""
    geometry, n = sensor.geometry, sensor.n
    if isinstance(geometry, Collective | Independent):
        return np.ones((1, n)) if isinstance(geometry, Collective) else np.eye(n)
    if isinstance(geometry, Correlated):
        weights, shapes = np.linalg.eigh(geometry.matrix)
        kept = weights >= _NO_WEIGHT * weights[-1]
        return np.asarray((shapes[:, kept] * np.sqrt(weights[kept])).T)
    if geometry is None or (positions := geometry.line_positions(n)) is None:
        raise ValueError(
            f"geometry must be collective, independent, rk.Correlated or travelling on a line, got {geometry!r}"
        )
    directions = [1] if one_way or not np.ptp(positions) else [1, -1]
    return np.asarray(np.exp(1j * frequency * np.outer(directions, positions)) / math.sqrt(len(directions)))


def _hamiltonian(
    spins: list[qutip.Qobj], modes: list[tuple[float, Array]], dims: list[int], b: float, signal: Signal
) -> qutip.QobjEvo:
    n = len(spins)
    weights = np.ones(n) if signal.weights is None else signal.weights
    drive: qutip.Qobj = b * sum(weight * spin for weight, spin in zip(weights, spins, strict=True))
    steady = 0 * drive
    for index, (frequency, couplings) in enumerate(modes):
        create = qutip.expand_operator(qutip.create(dims[index]), [2] * n + dims, n + index, dtype="csr")
        emission = sum(coupling * spin for coupling, spin in zip(couplings, spins, strict=True)) @ create
        steady += frequency * create @ create.dag() + emission + emission.dag()
    if not signal.frequency:
        return qutip.QobjEvo((steady + math.cos(signal.phase) * drive).to("csr"))
    return qutip.QobjEvo(
        [steady.to("csr"), [drive.to("csr"), lambda t: math.cos(signal.frequency * t + signal.phase)]]
    )


def _flips(sensor: Sensor) -> dict[float, list[int]]:
    """The qubits that get a pulse at each fraction of the shot, the closing pulses included."""
    sequences = [sensor.sequences] * sensor.n if isinstance(sensor.sequences, Pulses) else sensor.sequences
    flips: dict[float, list[int]] = {}
    for qubit, sequence in enumerate(sequences):
        for fraction in (*sequence.fractions, *[1.0] * (len(sequence.fractions) % 2)):
            flips.setdefault(fraction, []).append(qubit)
    return flips
