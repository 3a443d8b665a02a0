"""A state given as a QuTiP object."""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.states.bases import embedding_weights, spins_down
from ramseykit.model.states.state import State
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.memory import require_memory

if TYPE_CHECKING:
    from qutip import Qobj

# QuTiP's solvers allow each step a relative error of 1e-6 by default, and a run takes hundreds of steps.
_SOLVER_TOLERANCE = 5e-4
_LEFT_AS_IS = 1e-9  # a negative eigenvalue this small is not worth a diagonalisation
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class GivenState(State):
    """A ket or density matrix, held in each basis that was given or could be derived."""

    n: int
    in_qubit_basis: Array | None
    in_dicke_basis: Array | None

    @property
    def symmetric(self) -> bool:
        return self.in_dicke_basis is not None

    @property
    def is_ghz(self) -> bool:
        if self.in_dicke_basis is None or self.n == 1:
            return False
        ends = self.in_dicke_basis[np.ix_(*[[0, -1]] * self.in_dicke_basis.ndim)]
        overlap = abs(ends.sum()) ** (3 - ends.ndim) / 2
        return bool(overlap > 1 - _ROUNDING)

    def dicke_array(self) -> Array:
        if self.in_dicke_basis is None:
            raise ValueError(
                "state must be permutation-symmetric to have a Dicke form, and this one is not; "
                "use rk.exact.density_matrix or rk.exact.moments"
            )
        return self.in_dicke_basis

    def qubit_array(self) -> Array:
        return super().qubit_array() if self.in_qubit_basis is None else self.in_qubit_basis

    def __repr__(self) -> str:
        basis, array = ("Dicke", self.dicke_array()) if self.symmetric else ("qubit", self.qubit_array())
        return f"<{'ket' if array.ndim == 1 else 'density matrix'} of {self.n} qubits, {basis} basis>"


def as_state(state: "State | Qobj") -> State:
    """`state` itself, or a checked copy of a QuTiP ket or density matrix."""
    if isinstance(state, State):
        return state
    import qutip

    if not isinstance(state, qutip.Qobj):
        raise ValueError(f"state must be rk.GHZ, rk.CSS, rk.OAT or a qutip.Qobj, got {type(state).__name__}")
    dims = state.dims[0]
    if not (state.isket or (state.isoper and dims == state.dims[1])):
        raise ValueError(f"state must be a ket or a density matrix, got a {state.type} of dims {state.dims}")
    in_qubits = set(dims) == {2}
    if not (in_qubits or (len(dims) == 1 and dims[0] > 2)):
        raise ValueError(f"state must have dims [2] * N (qubit basis) or [N + 1] (Dicke basis), got {dims}")
    require_memory(
        16 * state.shape[0] * state.shape[1], f"a dense state of shape {state.shape}", "give a ket"
    )
    if not in_qubits and (n := piqs_qubits(state)) and outside_piqs_blocks(state, n) <= _ROUNDING:
        warnings.warn(
            f"this matrix is taken for {dims[0] - 1} qubits in the Dicke basis, but it also has the block form that "
            f"qutip.piqs gives to {n} qubits; if it comes from there, pass rk.from_piqs(state)",
            stacklevel=3,
        )
    array = state.full().ravel() if state.isket else state.full()
    if not in_qubits:
        return GivenState(dims[0] - 1, None, checked_state(array))
    checked = checked_state(array)
    return GivenState(len(dims), checked, _in_dicke_basis(checked, len(dims)))


def piqs_qubits(state: "Qobj") -> int | None:
    """The number of qubits for which `qutip.piqs` has matrices of this size, floor((N + 2)^2 / 4), if any."""
    size = state.shape[0]
    n = math.isqrt(4 * size + 1) - 2
    return n if state.dims == [[size], [size]] and n > 1 and (n + 2) ** 2 // 4 == size else None


def outside_piqs_blocks(state: "Qobj", n: int) -> float:
    """The largest entry that joins two different total spins, if the matrix is in the block form."""
    block = np.repeat(np.arange(n // 2 + 1), np.arange(n + 1, 0, -2))
    entries = state.to("csr").data_as("csr_matrix").tocoo()
    return float(np.abs(entries.data[block[entries.row] != block[entries.col]]).max(initial=0))


def checked_state(array: Array) -> Array:
    """A ket or density matrix with a solver's small errors in norm, symmetry and positivity taken out."""
    if not np.isfinite(array).all():
        raise ValueError("state must have finite entries, got NaN or infinity")
    name, size = ("norm", np.linalg.norm(array)) if array.ndim == 1 else ("trace", np.trace(array).real)
    if abs(size - 1) > _SOLVER_TOLERANCE:
        raise ValueError(f"state must be normalised, got {name} {size:.12g}; call .unit() on it")
    if array.ndim == 1:
        return read_only(array / size)
    if np.abs(array - array.conj().T).max() > _SOLVER_TOLERANCE:
        raise ValueError("state must be Hermitian to be a density matrix, and it is not")
    array = (array + array.conj().T) / 2
    try:
        np.linalg.cholesky(array + _LEFT_AS_IS * np.eye(len(array)))
    except np.linalg.LinAlgError:
        weights, vectors = np.linalg.eigh(array)
        if weights[weights < 0].sum() < -_SOLVER_TOLERANCE:
            raise ValueError(
                f"state must be positive semidefinite, got eigenvalue {weights[0]:.3g}; if a solver made it, "
                "tighten that solver's atol and rtol"
            ) from None
        array = (vectors * np.maximum(weights, 0)) @ vectors.conj().T
    return read_only(array / np.trace(array).real)


def _in_dicke_basis(array: Array, n: int) -> Array | None:
    """The Dicke form of a qubit-basis state, if it has one."""
    # A symmetric state's entries depend only on how many spins are down, so one of each kind is enough.
    sample = array[np.ix_(*[2 ** np.arange(n + 1) - 1] * array.ndim)]
    if np.abs(sample[np.ix_(*[spins_down(n)] * array.ndim)] - array).max() > (
        _ROUNDING * np.abs(array).max()
    ):
        return None
    weights = embedding_weights(n)
    return read_only(sample / (weights if array.ndim == 1 else np.outer(weights, weights)))
