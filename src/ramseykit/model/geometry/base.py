"""What every geometry provides, and the two in which distance plays no part."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.support.arrays import Array

# (t, transit time, dimension of the bath) -> (kappa, xi), broadcast over t and the transit time.
Kernel: TypeAlias = Callable[[Array, Array, int], tuple[Array, Array]]


class Geometry(ABC):
    """An arrangement of qubits in a bath."""

    @property
    def layout(self) -> Layout:
        """The first of the three plain layouts that can hold its coefficients."""
        return Layout.GENERAL

    @abstractmethod
    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        """kappa and xi of `n` qubits at the times `t`, from the bath's kernel."""

    def line_positions(self, n: int) -> Array | None:
        """Signed transit times along a one-dimensional bath, or None where direction has no meaning."""
        return None

    def transit_times(self, n: int) -> Array:
        """The distinct times, above zero and rising, that the noise takes from one qubit to another.

        They tell a search where kappa can change quickly. Noise that does not travel has none.
        """
        return np.zeros(0)

    def require_qubits(self, n: int) -> None:  # noqa: B027 - most geometries hold any number
        """Raise unless this geometry can hold `n` qubits."""


@dataclass(frozen=True)
class Collective(Geometry):
    """All qubits at one point, so that they see the same noise."""

    layout = Layout.UNIFORM

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        return Coefficients(n, self.layout, *scaled_copies(kernel, t, np.ones(2)))


@dataclass(frozen=True)
class Independent(Geometry):
    """Each qubit in its own copy of the bath."""

    layout = Layout.UNIFORM

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        shared = np.array([1.0, 1.0 if n == 1 else 0.0])  # a lone qubit's noise is also collective
        return Coefficients(n, self.layout, *scaled_copies(kernel, t, shared))


def scaled_copies(kernel: Kernel, t: Array, factors: Array) -> tuple[Array, Array]:
    """One qubit's kappa and xi times each of `factors`, whose axes come last."""
    kappa, xi = kernel(t[..., None], np.zeros(1), 1)
    return np.multiply.outer(kappa[..., 0], factors), np.multiply.outer(xi[..., 0], factors)
