"""A symmetric state under local and collective white noise, by `qutip.piqs`."""

import numpy as np
import qutip
from qutip import piqs
from scipy.sparse.linalg import expm_multiply
from speed.measuring import Measurement, measure


def _evolved(ket, local, collective, t):
    """Only the entries inside the blocks are evolved, which is far quicker than `mesolve` on all of them."""
    n = len(ket) - 1
    generator = piqs.Dicke(n, dephasing=2 * local, collective_dephasing=2 * collective).liouvillian()
    rho = np.zeros((piqs.num_dicke_states(n),) * 2, complex)
    rho[: n + 1, : n + 1] = np.outer(ket, ket.conj())
    inside = np.flatnonzero(piqs.block_matrix(n).toarray())
    matrix = generator.to(qutip.data.CSR).data_as("csr_matrix")[inside][:, inside]
    return expm_multiply(t * matrix, rho.ravel()[inside])


def blocks(ket, local, collective, t):
    """The entries of the blocks, row by row."""
    found = measure(
        _evolved, ket=np.array(ket[0]) + 1j * np.array(ket[1]), local=local, collective=collective, t=t
    )
    return [Measurement(found.seconds, np.array([found.values.real, found.values.imag]), "`expm_multiply`")]
