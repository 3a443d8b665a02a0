"""The likelihood of counted outcomes, and how much higher it can be a short way off.

The roots r_k of the probabilities form a unit vector. It moves at the speed sqrt(F) / 2 as b changes, and no
measurement has sqrt(F) above the sum of the sizes of the gains. So near a known point r stays within an angle
delta. With n_k counts in M shots, the logarithm of the likelihood then has two upper bounds:

- log x <= x - 1 and Cauchy-Schwarz limit its rise to 2 delta sqrt(sum n_k^2 / r_k^2 - M^2);
- by Jensen's inequality it is at least -2 M log cos(a - delta) below that of a perfect fit, where a is the
  angle between r and the roots of the observed frequencies.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.progress import with_progress

FLOOR = EPSILON**2  # stands for a probability that rounding has made zero or negative
_ROUNDING = 1e-15  # of a computed probability, absolute
_BLOCK = 2**21  # probabilities at a time


@dataclass(frozen=True, eq=False)
class Measured:
    """The count of each outcome of one observable, and a function from an array of b to their probabilities."""

    counts: Array
    probabilities: Callable[[Array], Array]

    def summary(self, b: Array) -> Array:
        """For each b: the log-likelihood, its rise for each unit of delta, a, and its rounding error."""
        seen, shots = self.counts > 0, self.counts.sum()
        chances, shares = np.maximum(self.probabilities(b)[:, seen], FLOOR), self.counts[seen] / shots
        rise = 2 * np.sqrt(np.maximum((1 / chances) @ shares**2 - 1, 0) + 4 * EPSILON)
        angle = np.arccos(np.minimum(np.sqrt(chances) @ np.sqrt(shares) + 4 * EPSILON, 1))
        logarithm, rounding = np.log(chances / shares) @ shares, (_ROUNDING / chances) @ shares
        return np.stack([shots * logarithm, shots * rise, angle, shots * rounding], axis=-1)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Independent shots of one or two observables. Logarithms are relative to a perfect fit, so at most 0.

    A table from `tabulated` has one row for each b, which the other methods read.
    """

    measured: Sequence[Measured]
    total_gain: float

    @property
    def shots(self) -> Array:
        """Of each observable."""
        return np.array([each.counts.sum() for each in self.measured])

    def tabulated(self, b: Array) -> Array:
        """Shape (len(b), observables, 4)."""
        pieces = min(len(b), 1 + len(b) * len(self.measured[0].counts) // _BLOCK)
        blocks = with_progress(np.array_split(b, pieces), "likelihood")
        return np.concatenate([np.stack([each.summary(x) for each in self.measured], axis=1) for x in blocks])

    @staticmethod
    def logarithm(table: Array) -> Array:
        """The log-likelihood."""
        return np.asarray(table[..., 0].sum(axis=1))

    @staticmethod
    def rounding(table: Array) -> Array:
        """The error of the log-likelihood, which is large where an outcome that was seen is nearly impossible."""
        return np.asarray(table[..., 3].sum(axis=1))

    def highest_within(self, table: Array, distance: Array) -> Array:
        """A bound on the log-likelihood within `distance` of each b."""
        delta = self.total_gain * distance[:, None] / 2
        by_angle = 2 * self.shots * np.log(np.cos(np.maximum(table[..., 2] - delta, 0)))
        return np.asarray(np.minimum(table[..., 0] + delta * table[..., 1], by_angle).sum(axis=1))
