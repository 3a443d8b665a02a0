"""What is measured at the end of a shot."""

from dataclasses import dataclass

from ramseykit.support.inputs import real_number, set_fields


class Readout:
    """A measurement in which each qubit's outcome is flipped with the probability `error`."""

    error: float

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

    def __post_init__(self) -> None:
        super().__post_init__()
        set_fields(self, theta=real_number("theta", self.theta), beta=real_number("beta", self.beta))
