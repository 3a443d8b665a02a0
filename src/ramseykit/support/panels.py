"""Functions of one variable as piecewise polynomials, refined until they are resolved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from ramseykit.support.arrays import EPSILON, Array

NODES, WEIGHTS = legendre.leggauss(32)
# Values at the nodes, times this, give Legendre coefficients.
TO_LEGENDRE = np.linalg.inv(legendre.legvander(NODES, len(NODES) - 1)).T
# A wave that turns by FEW_TURN across half a panel is within 2 J_12(0.55) = 8e-16 of a polynomial through 12
# nodes. Masses at the 32 nodes, times TO_FEW, then give masses at those 12.
FEW_TURN, FEW_NODES = 0.55, legendre.leggauss(12)[0]
TO_FEW = legendre.legvander(NODES, 11) @ np.linalg.inv(legendre.legvander(FEW_NODES, 11))
MAX_PANELS = 20_000
_TESTED_TERMS = 22  # fewer than there are nodes, which leaves room to multiply by a smooth factor

# Points of any shape -> one or more channels of that shape, along a new first axis.
Channels: TypeAlias = Callable[[Array], Array]


@dataclass(frozen=True)
class Panels:
    """Intervals, with the values of each channel at their Gauss nodes."""

    low: Array
    high: Array
    values: Array  # shape (channels, panels, nodes)
    errors: Array  # shape (channels, panels): how far the polynomial strays from the function

    @classmethod
    def sampled(cls, function: Channels, low: Array, high: Array, probes: int = 4) -> "Panels":
        """Sample at the nodes, and measure the error there, at both ends and at `probes` even steps."""
        points, predict = _test_points(probes)
        found = function(points_within(low, high, points))
        values = found[..., : len(NODES)].copy()
        with np.errstate(invalid="ignore", over="ignore"):
            return cls(low, high, values, np.abs(values @ predict - found).max(axis=-1))

    @classmethod
    def joined(cls, parts: Sequence["Panels"]) -> "Panels":
        """All the panels of `parts`, in order."""
        low, high = np.concatenate([[part.low, part.high] for part in parts], axis=1)
        values = np.concatenate([part.values for part in parts], axis=1)
        return cls(low, high, values, np.concatenate([part.errors for part in parts], axis=1))[
            np.argsort(low)
        ]

    @cached_property
    def half(self) -> Array:
        """Half the width of each panel."""
        return np.asarray((self.high - self.low) / 2)

    @cached_property
    def nodes(self) -> Array:
        """Shape (panels, nodes)."""
        return points_within(self.low, self.high, NODES)

    def integrals(self, values: Array) -> Array:
        """The integral over each panel of a function given at the nodes."""
        return np.asarray(values @ WEIGHTS * self.half)

    def __getitem__(self, which: Array | slice) -> "Panels":
        return Panels(self.low[which], self.high[which], self.values[:, which], self.errors[:, which])

    def refined(
        self,
        function: Channels,
        allowed: Callable[["Panels"], Array],
        probes: int = 4,
        most: int = MAX_PANELS,
    ) -> "Panels":
        """Halve panels until their errors are `allowed`, or there are too many. `errors` tells which."""
        panels = self
        while True:
            # Rounding of the nodes themselves sets a floor that no halving lowers.
            floor = 8 * EPSILON * panels.high / panels.half * np.ptp(panels.values, axis=-1)
            coarse = (panels.errors > np.maximum(allowed(panels), floor)).any(axis=0)
            coarse &= panels.half > 8 * EPSILON * panels.high
            if not coarse.any() or len(coarse) + coarse.sum() > most:
                return panels[np.argsort(panels.low)]
            low, high = panels.low[coarse], panels.high[coarse]
            middle, probes = (low + high) / 2, max(probes // 2, 4)
            new = Panels.sampled(function, np.append(low, middle), np.append(middle, high), probes)
            panels = Panels.joined([panels[~coarse], new])


def points_within(low: Array, high: Array, points: Array) -> Array:
    """`points` of [-1, 1], mapped into each interval along a new last axis."""
    return np.asarray(((low + high) / 2)[..., None] + ((high - low) / 2)[..., None] * points)


@cache
def _test_points(probes: int) -> tuple[Array, Array]:
    inside = 1 - 2.0**-40  # a jump exactly on an edge belongs to neither side
    points = np.concatenate([NODES, [-inside, inside], (2 * np.arange(probes) + 1) / probes - 1])
    return points, TO_LEGENDRE[:, :_TESTED_TERMS] @ legendre.legvander(points, _TESTED_TERMS - 1).T
