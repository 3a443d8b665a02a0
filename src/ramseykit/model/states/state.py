"""What every initial state provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.states.bases import embedding_weights, raising_elements, spins_down, z_string_means
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.inputs import one_of
from ramseykit.support.memory import require_memory
from ramseykit.support.precision import Precise, mp

if TYPE_CHECKING:
    from qutip import Qobj


@dataclass(frozen=True)
class Correlators:
    """Few-spin means of a symmetric state. Entry r has r further sigma_z, all on different qubits.

    They are in extended precision because Var Jy is a remainder of size N^(1/3) from terms of size N^2.
    An entry that would need more qubits than there are is zero.
    """

    single: tuple[Precise, ...]  # <s+ sz ... sz>
    same: tuple[Precise, ...]  # <s+ s+ sz ... sz>
    opposite: tuple[Precise, ...]  # <s+ s- sz ... sz>
    error: float = 0.0  # absolute, for each entry
    complete: bool = False  # whether all further entries vanish

    def __hash__(self) -> int:
        return hash((self.plain, len(self.single)))

    @cached_property
    def plain(self) -> tuple[complex, complex, complex]:
        """<s+>, <s+ s+> and <s+ s->, rounded."""
        return complex(self.single[0]), complex(self.same[0]), complex(self.opposite[0])

    @cached_property
    def connected(self) -> tuple[float, float, float]:
        """The xx, yy and xy covariances of two different spins, rounded only after the subtraction."""
        single, same, opposite = (mp.mpc(values[0]) for values in (self.single, self.same, self.opposite))
        return (
            float((opposite.real + same.real) / 2 - single.real**2),
            float((opposite.real - same.real) / 2 - single.imag**2),
            float(same.imag / 2 - single.real * single.imag),
        )


class State(ABC):
    """The state of `n` qubits before the noise acts."""

    n: int

    @property
    def symmetric(self) -> bool:
        """Whether the state lies in the Dicke space of total spin N/2."""
        return True

    @property
    def is_ghz(self) -> bool:
        """Whether this is the GHZ state, which is read out by its survival and not by the collective spin."""
        return False

    @abstractmethod
    def dicke_array(self) -> Array:
        """The ket, shape (N + 1,), or the density matrix of a symmetric state, in the Dicke basis."""

    def qubit_array(self) -> Array:
        """The ket, shape (2^N,), or the density matrix, in the qubit basis."""
        what, instead = f"the state of {self.n} qubits in the qubit basis", "use rk.exact.moments"
        require_memory(2 * 16 << self.n, what, instead)
        dicke, weights = self.dicke_array(), embedding_weights(self.n)
        if dicke.ndim == 1:
            return np.asarray((dicke * weights)[spins_down(self.n)])
        require_memory(16 << 2 * self.n, what, instead)
        return np.asarray((dicke * np.outer(weights, weights))[np.ix_(*[spins_down(self.n)] * 2)])

    def to_qobj(self, basis: str = "qubit") -> "Qobj":
        """The state as a QuTiP object, in the "qubit" or the "dicke" basis."""
        from ramseykit.model.qobj import wrap

        if one_of("basis", basis, ("qubit", "dicke")) == "qubit":
            return wrap(self.qubit_array().copy(), [2] * self.n)
        return wrap(self.dicke_array().copy(), [self.n + 1])

    def flip_weights(self) -> tuple[Array, Array, Array]:
        """<s+ P_k>, <s+ s+ P_k> and <s+ s- P_k> of a symmetric state.

        P_k projects the other qubits onto k spins down, so the lengths are N, N - 1 and N - 1.
        """
        n, dicke = self.n, self.dicke_array()

        def below_diagonal(offset: int) -> Array:
            if dicke.ndim == 2:
                return np.diagonal(dicke, -offset)
            return np.asarray(dicke[offset:] * dicke[: n + 1 - offset].conj())

        k, ladder = np.arange(n, dtype=float), raising_elements(n)
        pairs = max(n * (n - 1), 1)
        return (
            below_diagonal(1) * ladder / n,
            below_diagonal(2) * ladder[:-1] * ladder[1:] / pairs,
            below_diagonal(0)[1:n] * (k * (n - k))[1:] / pairs,
        )

    def correlators(self, order: int) -> Correlators:
        """The correlators of a symmetric state, with up to `order` sigma_z."""
        require_memory(8 * (order + 1) * self.n, f"correlators of {self.n} qubits", "use engine='dicke'")
        single, same, opposite = (
            tuple(mp.mpc(mean) for mean in z_string_means(len(weights) - 1, order) @ weights)
            for weights in self.flip_weights()
        )
        return Correlators(single, same, opposite, error=8 * EPSILON, complete=order >= self.n - 1)


def flip_amplitudes(state: Array, raised: tuple[int, ...], lowered: tuple[int, ...] = ()) -> Array:
    """<s+ ... s- ... |a><a|> in a qubit-basis ket or density matrix, for each state a of the other qubits."""
    n = len(state).bit_length() - 1
    before: list[int | slice] = [slice(None)] * n
    after = before.copy()
    for qubit in raised:
        before[qubit], after[qubit] = 1, 0
    for qubit in lowered:
        before[qubit], after[qubit] = 0, 1
    if state.ndim == 1:
        tensor = state.reshape([2] * n)
        return np.ravel(tensor[tuple(before)] * tensor[tuple(after)].conj())
    index = np.arange(len(state)).reshape([2] * n)
    return np.ravel(state[index[tuple(before)], index[tuple(after)]])
