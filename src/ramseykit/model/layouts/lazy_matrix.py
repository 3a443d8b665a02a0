"""A stand-in for a matrix that is too large to build."""

import math
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from ramseykit.model.layouts.storage import Storage
from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.memory import require_memory

_BYTES_PER_ENTRY = 64  # an entry, its three indices and their temporaries


class LazyMatrix(NDArrayOperatorsMixin):
    """Indexes like the array, and has its `shape`, `diagonal`, `sum` and product with a vector.

    Anything that would need every entry raises `TooLargeError`.
    """

    dtype = np.dtype(float)

    def __init__(self, storage: Storage, values: Array, n: int, reason: str) -> None:
        self._storage, self._values, self._reason = storage, values, reason
        self.shape = (*values.shape[:-1], n, n)
        self.ndim, self.size = len(self.shape), math.prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        # An array of empty records takes no memory, and tells how large the selection is.
        size = np.broadcast_to(np.empty((), dtype=[]), self.shape)[key].size
        require_memory(_BYTES_PER_ENTRY * size, f"a selection of {size:,} entries", "select fewer at once")
        matrices, qubits = self._values.reshape(-1, self._storage.size), np.arange(self.shape[-1])
        numbers = np.arange(len(matrices)).reshape(*self.shape[:-2], 1, 1)
        which, rows, columns = (
            np.asarray(np.broadcast_to(index, self.shape)[key])
            for index in (numbers, qubits[:, None], qubits)
        )
        found = np.empty(which.shape)
        for number in np.unique(which):
            chosen = which == number
            found[chosen] = self._storage.entries(matrices[number], rows[chosen], columns[chosen])
        return found[()]

    def diagonal(self, offset: int = 0, axis1: int = 0, axis2: int = 1) -> Array:
        """As NumPy's, over the two axes of qubits."""
        if (axis1 % self.ndim, axis2 % self.ndim) != (self.ndim - 2, self.ndim - 1):
            self._refuse()
        steps = np.arange(self.shape[-1] - abs(offset))
        return self._storage.entries(self._values, steps + max(-offset, 0), steps + max(offset, 0))

    def sum(self, axis: int | tuple[int, ...] | None = None, **others: Any) -> Any:
        """As NumPy's. Every compact layout is symmetric, so rows and columns have the same sums."""
        axes = set(range(self.ndim)) if axis is None else {int(k) % self.ndim for k in np.ravel(axis)}
        over_qubits = {k for k in axes if k >= self.ndim - 2}
        if not over_qubits or any(value is not None for value in others.values()):
            self._refuse()
        if len(over_qubits) == 2:
            sums = (self._values * self._storage.weights()).sum(axis=-1)
        else:
            sums = self @ np.ones(self.shape[-1])
        return np.sum(sums, axis=tuple(axes - over_qubits))

    def __matmul__(self, vector: ArrayLike) -> Array:
        array = np.asarray(vector)
        if array.shape != self.shape[-1:]:
            raise ValueError(f"vector must have shape {self.shape[-1:]}, got {array.shape}")
        multiply = self._storage.product(self._values)
        return multiply(array.real) + 1j * multiply(array.imag) if np.iscomplexobj(array) else multiply(array)

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        self._refuse()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Array:
        if ufunc is not np.matmul or options or inputs[0] is self:
            self._refuse()
        return self.__matmul__(inputs[0])

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        self._refuse()

    def __repr__(self) -> str:
        return f"LazyMatrix(shape={self.shape}): too large to build; index it, as in [..., 0, 1]"

    def _refuse(self) -> NoReturn:
        raise TooLargeError(self._reason)
