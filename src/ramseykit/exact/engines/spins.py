"""Each qubit's own <s+>, which a signal with uneven gains needs. No pairs are involved, so it is cheap."""

import numpy as np

from ramseykit.exact.engines.chain import MAX_QUBITS, summed_means
from ramseykit.exact.engines.classical import feels_no_phases
from ramseykit.exact.engines.direct import nodes_for_matrix, single_changes
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.qubit import qubit_spins
from ramseykit.exact.engines.symmetric import symmetric_spins
from ramseykit.model.coefficients import Layout
from ramseykit.model.evolution import Evolution
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError

_FEW_QUBITS = 100  # up to here the recurrence needs no compiled code to be quick


def spins(state: State, evolution: Evolution, rtol: float) -> Array:
    """<s+_n> for each qubit, each within `rtol` times its largest possible size."""
    if not state.symmetric:
        return qubit_spins(state, evolution)
    if feels_no_phases(state, evolution):
        return np.broadcast_to(evolution.coherences * state.correlators(0).plain[0], state.n)
    if state.n <= _FEW_QUBITS:
        return symmetric_spins(state, evolution.densified())
    try:
        changes, error = _by_nodes(state, evolution, rtol)
        if error > rtol / 2:
            raise ConvergenceError(f"the error of a qubit's mean spin may reach {error:.1e}")
    except ConvergenceError:
        if state.n > MAX_QUBITS:
            raise
        return _by_recurrence(state, evolution.densified())
    return np.asarray(evolution.coherences * (state.correlators(0).plain[0] + changes))


def _by_nodes(state: State, evolution: Evolution, rtol: float) -> tuple[Array, float]:
    if evolution.coefficients.layout is not Layout.LATTICE:
        evolution = evolution.densified()
        nodes, error = nodes_for_matrix(state, evolution, rtol)
        return single_changes(evolution, nodes), error
    phases = Phases.of(state, evolution, rtol)
    return phases.single_changes(), float(phases.error[0])


def _by_recurrence(state: State, evolution: Evolution) -> Array:
    history, weights, means = evolution.history, state.flip_weights()[0], []
    for qubit, angles in enumerate(history.angles.swapaxes(0, 1)):
        factors = np.stack(history.factors(np.delete(angles, qubit, axis=1)), axis=1)
        means.append(weights @ summed_means(factors[:0], factors[:0], factors, np.ones(1)))
    return np.asarray(evolution.coherences * means)
