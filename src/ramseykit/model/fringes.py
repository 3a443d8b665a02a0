"""A fringe: how the observables of a readout respond to b. It is all that an estimator gets to see."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ramseykit.model.moments import Moments
from ramseykit.support.arrays import EPSILON, Array


class Response(NamedTuple):
    """One observable at one b: its mean, the derivative of that mean in b, and its variance."""

    mean: Array
    slope: Array
    variance: Array

    def with_flips(self, n: int, error: float) -> "Response":
        """The response of a spin component when each of `n` outcomes flips with the probability `error`."""
        kept = 1 - 2 * error
        return Response(
            kept * self.mean, kept * self.slope, kept**2 * self.variance + n * error * (1 - error)
        )


Responses: TypeAlias = dict[str, Response]  # by axis


@dataclass(frozen=True)
class Sinusoid:
    """A pair of observables (X, Y) whose mean turns rigidly, through the angle `gain` times b.

    The collective spin does so when all qubits have the same gain, and so does the parity of a GHZ state.
    Every field may hold an array of times.

    Attributes:
        gain: The angle for each unit of b.
        length: Of the mean (X, Y).
        direction: Of that mean, at b = 0.
        along: The variance along the mean.
        across: The variance at right angles to it.
        covariance: Between those two directions.
        two_valued: Whether the outcomes are +1 and -1, so that `along` is 1 - length^2 to full precision.
    """

    gain: Array
    length: Array
    direction: Array
    along: Array
    across: Array
    covariance: Array
    two_valued: bool = False

    @classmethod
    def from_moments(cls, moments: Moments, gain: Array, n: int, error: float) -> "Sinusoid":
        """The fringe of Jx and Jy, from their moments at b = 0 and the probability of a flipped outcome."""
        direction = np.asarray(np.arctan2(moments.jy, moments.jx))
        aligned = moments.rotated(-direction)
        # A mean or a variance within rounding of zero is zero, which makes a removable 0/0 exact.
        rounding = aligned.error or Moments(0, 0, 0, 0, 0)
        length, spread = np.where(aligned.jx > rounding.jx, aligned.jx, 0), aligned.var_x > rounding.var_x
        along = Response(length, length, np.where(spread, aligned.var_x, 0)).with_flips(n, error)
        across = Response(length, length, np.asarray(aligned.var_y)).with_flips(n, error)
        covariance = (1 - 2 * error) ** 2 * np.where(spread, aligned.cov_xy, 0)
        return cls(gain, along.mean, direction, along.variance, across.variance, covariance)

    @property
    def has_signal(self) -> bool:
        """Whether there is a mean to turn, at any of its times."""
        return bool(np.any(self.length > 0))

    def angle(self, b: Array) -> Array:
        """The direction of the mean at `b`."""
        return np.asarray(self.direction + self.gain * b)

    def at(self, b: Array) -> Responses:
        """X and Y at `b`, which broadcasts with the times."""
        return self.at_angle(self.angle(b))

    def as_curve(self) -> "Curve":
        """The same fringe at one time, in the general form. Its turn is that of the mean."""

        def turning(b: Array) -> Callable[[Array], Responses]:
            return lambda turn: self.at_angle(self.angle(b) + turn)

        return Curve(turning, 1, abs(float(self.gain)), 0.0, self.has_signal)

    def at_angle(self, angle: Array) -> Responses:
        """X and Y when their mean points along `angle`."""
        # With no variance along the mean, slope and spread vanish together; a tiny angle keeps their ratio.
        angle = np.where((angle == 0) & (self.along == 0), EPSILON**2, angle)
        cos, sin = np.cos(angle), np.sin(angle)
        x, y, mixed = self.length * cos, self.length * sin, 2 * self.covariance * sin * cos
        return {
            "x": Response(x, -self.gain * y, self.along * cos**2 + self.across * sin**2 - mixed),
            "y": Response(y, self.gain * x, self.along * sin**2 + self.across * cos**2 + mixed),
        }


@dataclass(frozen=True)
class Curve:
    """A fringe of any other shape, at one time.

    Attributes:
        turning: Takes b, and gives the responses as a function of a further turn of all qubits about z.
            Either b or the turn may be an array.
        harmonics: The highest harmonic of that turn in the means.
        fastest: The highest angular frequency of the means, as functions of b.
        rounding: The absolute error of the variances.
        has_signal: Whether any mean depends on the turn.
        slope_rounding: The absolute error of the slopes, where it does not shrink as the noise fades the means.
    """

    turning: Callable[[Array], Callable[[Array], Responses]]
    harmonics: int
    fastest: float
    rounding: float
    has_signal: bool
    slope_rounding: float = 0.0

    def at(self, b: Array) -> Responses:
        """The responses at `b`."""
        return self.turning(np.asarray(b))(np.zeros(()))

    def regular_at(self, b: Array, axis: str) -> Responses:
        """The responses at `b`, or just beside it where the variance on `axis` and its slope vanish together.

        Their ratio is even about such a point. A step of 1e-4 radians moves it by 1e-8, and lifts it that far
        out of the rounding.
        """
        found = self.at(b)
        if (vanishing := found[axis].variance <= self.rounding).any() and self.fastest:
            return self.at(b + vanishing * 1e-4 * self.harmonics**0.5 / self.fastest)
        return found


Fringe: TypeAlias = Sinusoid | Curve
