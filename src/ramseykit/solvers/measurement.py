"""A readout carried out gate by gate with QuTiP's operators, on a density matrix in the qubit basis."""

from functools import reduce

import numpy as np
import qutip

from ramseykit.model.readouts import Parity, Readout, Untwist
from ramseykit.solvers.operators import total_spin
from ramseykit.support.arrays import Array


def measured_probabilities(rho: qutip.Qobj, readout: Readout, axis: str) -> Array:
    """The probability of each outcome, from the largest down. It is linear in `rho`, which may be a derivative."""
    dims = rho.dims[0]
    jx, jy, jz = (total_spin(dims, name).to("dense") for name in "xyz")
    steps = [-readout.beta * jx, -readout.theta / 2 * jz @ jz] if isinstance(readout, Untwist) else []
    quarter = np.pi / 2 / (len(dims) if isinstance(readout, Parity) else 1)
    for generator in [*steps, -quarter * (axis == "y") * jz, -np.pi / 2 * jy]:
        gate = (-1j * generator).expm()
        rho = gate @ rho @ gate.dag()
    flip = np.array([[1 - readout.error, readout.error], [readout.error, 1 - readout.error]])
    bits = reduce(np.kron, [flip] * len(dims)) @ rho.diag().real
    ones = np.array([index.bit_count() for index in range(len(bits))])
    return np.bincount(ones % 2 if isinstance(readout, Parity) else ones, bits)
