"""States in the block form of `qutip.piqs`: one block for each total spin J = N/2, N/2 - 1, and so on."""

from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.states.bases import spins_down
from ramseykit.model.states.given import GivenState, as_state, checked_state, outside_piqs_blocks, piqs_qubits
from ramseykit.model.states.state import State
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.memory import require_memory

if TYPE_CHECKING:
    from qutip import Qobj

_NEGLIGIBLE = 1e-12  # of the trace: what rounding leaves in blocks that a solver never fills
_MOST_QUBITS = 12  # for the qubit basis, whose density matrix then takes 270 MB


def from_piqs(state: "Qobj") -> State:
    """The state that a density matrix of `qutip.piqs` describes.

    One that lies in the top block, J = N/2, is symmetric and may have any N. One with weight in other
    blocks, as local noise leaves it, is expanded in the qubit basis, for up to 12 qubits.

    Examples:
        >>> import ramseykit as rk
        >>> from qutip import piqs
        >>> rk.from_piqs(piqs.css(4))
        <density matrix of 4 qubits, Dicke basis>
    """
    import qutip

    if not isinstance(state, qutip.Qobj):
        raise ValueError(f"state must be a qutip.Qobj from qutip.piqs, got {type(state).__name__}")
    if set(state.dims[0]) == {2}:  # one qubit, or piqs' "uncoupled" basis
        return as_state(state)
    n = piqs_qubits(state)
    if n is None:
        raise ValueError(
            "state must be a density matrix of size 4, 6, 9, 12, 16, 20, ..., as qutip.piqs gives for 2, 3, 4, ... "
            f"qubits; got a {state.type} of dims {state.dims}"
        )
    if outside_piqs_blocks(state, n) > _NEGLIGIBLE:
        raise ValueError(
            "state must be block diagonal in the total spin, as in qutip.piqs, and it is not; "
            "a state in the Dicke basis of N + 1 levels goes to rk.Sensor as it is"
        )
    matrix = state.to("csr").data_as("csr_matrix")
    if abs(matrix[n + 1 :, n + 1 :]).max() <= _NEGLIGIBLE:
        return GivenState(n, None, checked_state(matrix[: n + 1, : n + 1].toarray()))
    if n > _MOST_QUBITS:
        raise ValueError(
            f"state has the weight {matrix.diagonal()[n + 1 :].sum().real:.3g} outside the block J = N/2, so it needs "
            f"the qubit basis, which is limited to {_MOST_QUBITS} qubits; got {n}. Start from the symmetric state, "
            "and give the local noise as rk.WhiteNoise(rate).on(rk.Independent())"
        )
    require_memory(2 * 16 << 2 * n, f"the state of {n} qubits in the qubit basis", "use fewer qubits")
    return GivenState(n, read_only(_in_qubit_basis(checked_state(matrix.toarray()), n)), None)


def _in_qubit_basis(blocks: Array, n: int) -> Array:
    """Each block, shared evenly among the copies of its total spin. Its trace is the weight of all of them."""
    sectors = [np.flatnonzero(spins_down(n) == k) for k in range(n + 1)]
    # J- from k spins down to k + 1 joins the basis states that differ in one qubit.
    lowering = [1.0 * (np.bitwise_count(sectors[k + 1][:, None] ^ sectors[k]) == 1) for k in range(n)]
    result, start = np.zeros((2**n, 2**n), complex), 0
    for p in range(n // 2 + 1):
        # The states |J, J> with J = N/2 - p are those that J+ annihilates.
        tops = np.linalg.svd(lowering[p - 1])[0][:, len(sectors[p - 1]) :] if p else np.ones((1, 1))
        copies = [tops]
        for k in range(p, n - p):
            lowered = lowering[k] @ copies[-1]
            copies.append(lowered / np.linalg.norm(lowered, axis=0))
        for i, left in enumerate(copies):
            for j, right in enumerate(copies):
                share = blocks[start + i, start + j] / tops.shape[1]
                result[np.ix_(sectors[p + i], sectors[p + j])] += share * (left @ right.T)
        start += len(copies)
    return result
