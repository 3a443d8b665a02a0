"""The GHZ and coherent spin states."""

from dataclasses import dataclass

import numpy as np

from ramseykit.model.states.bases import equator_amplitudes, require_dicke_vector
from ramseykit.model.states.state import Correlators, State
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import set_fields, whole_number
from ramseykit.support.precision import mp


def _without_z_strings(order: int, single: float, same: float, opposite: float) -> Correlators:
    zeros = (mp.mpc(0),) * order
    return Correlators(
        (mp.mpc(single), *zeros), (mp.mpc(same), *zeros), (mp.mpc(opposite), *zeros), complete=True
    )


@dataclass(frozen=True)
class GHZ(State):
    """(|up ... up> + |down ... down>) / sqrt 2 on `n` qubits."""

    n: int

    def __post_init__(self) -> None:
        set_fields(self, n=whole_number("n", self.n))

    @property
    def is_ghz(self) -> bool:
        return True

    def dicke_array(self) -> Array:
        require_dicke_vector(self.n)
        amplitudes = np.zeros(self.n + 1, complex)
        amplitudes[[0, -1]] = 0.5**0.5
        return amplitudes

    def correlators(self, order: int) -> Correlators:
        # Only an operator that flips every qubit connects the two branches.
        return _without_z_strings(order, (self.n == 1) / 2, (self.n == 2) / 2, 0)


@dataclass(frozen=True)
class CSS(State):
    """The coherent spin state |+>^n, which points along x."""

    n: int

    def __post_init__(self) -> None:
        set_fields(self, n=whole_number("n", self.n))

    def dicke_array(self) -> Array:
        return equator_amplitudes(self.n).astype(complex)

    def correlators(self, order: int) -> Correlators:
        pair = (self.n > 1) / 4
        return _without_z_strings(order, 0.5, pair, pair)
