"""Handing arrays to QuTiP unchanged."""

import qutip

from ramseykit.support.arrays import Array


def wrap(array: Array, dims: list[int]) -> qutip.Qobj:
    """A ket or density matrix that takes over `array`.

    It stays dense, because QuTiP's sparse formats drop entries below 1e-14.
    """
    if array.ndim == 1:
        return qutip.Qobj(array[:, None], dims=[dims, [1] * len(dims)], copy=False)
    return qutip.Qobj(qutip.data.Dense(array, copy=False), dims=[dims, dims], copy=False, isherm=True)
