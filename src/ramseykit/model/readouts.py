"""What is measured at the end of a shot."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_number, set_fields

AXES = ("x", "y")


class Readout:
    """A measurement in which each qubit's outcome is flipped with the probability `error`."""

    error: float
    axes: ClassVar[tuple[str, ...]] = AXES
    main_axis: ClassVar[str] = "y"  # the one that an estimator with a single observable measures

    def outcome(self, n: int, down: Array) -> Array:
        """The outcome of a shot in which `down` of the `n` qubits read 1, which is spin down."""
        return n / 2 - down

    def outcomes(self, n: int) -> Array:
        """Every possible outcome, from the largest down."""
        return self.outcome(n, np.arange(n + 1))

    def without_error(self) -> Self:
        """The same measurement with no flipped outcomes."""
        return type(self)(**vars(self) | {"error": 0.0})

    def require_axis(self, axis: str) -> None:
        """Raise unless this readout has that axis."""
        one_of(f"axis, for {self!r},", axis, self.axes)

    def __post_init__(self) -> None:
        error = real_number("error", self.error, at_least=0)
        if error >= 0.5:
            raise ValueError(f"error must be less than 1/2, at which an outcome tells nothing, got {error:g}")
        set_fields(self, error=error)


@dataclass(frozen=True)
class SpinReadout(Readout):
    """The collective spin: Jx on the axis "x", and Jy on the axis "y".

    Args:
        error: The probability that each qubit's outcome is flipped.
    """

    error: float = 0.0


@dataclass(frozen=True)
class Parity(Readout):
    """The product of all sigma_x on the axis "x", and the same a quarter fringe on for the axis "y".

    For "y" every qubit is measured at the angle pi / 2N from x. On a GHZ state the two are the paper's
    survival observables O and O'.

    Args:
        error: The probability that each qubit's outcome is flipped.
    """

    error: float = 0.0
    main_axis = "x"

    def outcome(self, n: int, down: Array) -> Array:
        return np.asarray(1.0 - 2 * (down % 2))

    def outcomes(self, n: int) -> Array:
        return np.array([1.0, -1.0])


@dataclass(frozen=True)
class Untwist(Readout):
    """Jy after exp(i theta Jz^2 / 2) exp(i beta Jx), which undoes `OAT(n, theta, beta)`. It has only the axis "y".

    Args:
        theta: The twist that is undone.
        beta: The rotation about x that is undone.
        error: The probability that each qubit's outcome is flipped.
    """

    theta: float
    beta: float
    error: float = 0.0
    axes = ("y",)

    def __post_init__(self) -> None:
        super().__post_init__()
        set_fields(self, theta=real_number("theta", self.theta), beta=real_number("beta", self.beta))
