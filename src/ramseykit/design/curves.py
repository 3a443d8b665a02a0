"""Finding the minima of a sampled curve, by halving each interval that could hide one.

A curve of second derivative c lies at most c h^2 / 8 below its chord across an interval of width h. The
samples give only an estimate of c, so four times that is allowed for.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ramseykit.support.arrays import Array

Function: TypeAlias = Callable[[Array], Array]

_FAINTEST = 1e-4  # a dip shallower than this is not sought before the first minimum
_WALL = 5.0  # an infinite value counts as this far above the largest finite one


class Curve(NamedTuple):
    """Values at rising positions. One that is infinite or NaN is no candidate for a minimum."""

    x: Array
    y: Array

    def joined(self, function: Function, x: Array) -> "Curve":
        """This curve with samples at further positions."""
        positions, values = np.append(self.x, x), np.append(self.y, function(x))
        order = np.argsort(positions, kind="stable")
        return Curve(positions[order], values[order])

    def width_at(self, index: int) -> float:
        """The larger of the two intervals beside a sample."""
        return float(np.diff(self.x[max(index - 1, 0) : index + 2]).max(initial=0))

    def vertex(self, index: int) -> tuple[float, float]:
        """The lowest point of the parabola through a dip and its neighbours, or else the sample itself."""
        x, y = self.x[max(index - 1, 0) : index + 2], self.y[max(index - 1, 0) : index + 2]
        if len(x) == 3 and np.isfinite(y).all():
            left, right = np.diff(y) / np.diff(x)
            if left <= 0 < right:
                bend = (right - left) / (x[2] - x[0])
                slope = left + bend * (x[1] - x[0])
                return float(x[1] - slope / (2 * bend)), float(y[1] - slope**2 / (4 * bend))
        return float(self.x[index]), float(self.y[index])

    def dips(self) -> list[int]:
        """The local minima, the two ends included, from the lowest up."""
        y = np.pad(np.where(np.isnan(self.y), np.inf, self.y), 1, constant_values=np.inf)
        found = np.flatnonzero((y[1:-1] <= y[:-2]) & (y[1:-1] < y[2:]))
        return [int(index) for index in found[np.argsort(self.y[found], kind="stable")]]

    def first_rise(self) -> int | None:
        """The first finite sample whose successor is higher."""
        rises = np.flatnonzero(np.isfinite(self.y[:-1]) & (self.y[1:] > self.y[:-1] + 1e-12))
        return int(rises[0]) if rises.size else None

    def sags(self) -> Array:
        """How far the curve may lie below its chord in each interval."""
        finite = np.isfinite(self.y)
        if finite.sum() < 1 or len(self.x) < 3:
            return np.zeros(len(self.x) - 1)
        widths = np.diff(self.x)
        slopes = np.diff(np.where(finite, self.y, self.y[finite].max() + _WALL)) / widths
        bends = np.pad(2 * np.diff(slopes) / (widths[1:] + widths[:-1]), 1, mode="edge")
        return np.asarray(np.maximum(np.maximum(bends[1:], bends[:-1]), 0) * widths**2 / 2)


def around_lowest(
    curve: Curve, function: Function, tolerance: float, rounds: int, margin: float = 0
) -> Curve:
    """Halve each interval that may reach within `margin` of the lowest sample, until it sags by `tolerance`."""
    for _ in range(rounds):
        y, sags = np.where(np.isnan(curve.y), np.inf, curve.y), curve.sags()
        suspect = (np.minimum(y[1:], y[:-1]) - sags < y.min() + margin) & (sags > tolerance)
        if not suspect.any():
            break
        curve = curve.joined(function, _middles(curve, suspect))
    return curve


def before_first_rise(curve: Curve, function: Function, rounds: int) -> Curve:
    """Halve each earlier interval whose bend could turn its fall into a rise.

    The slope at an end differs from the chord's by c h / 2, so that needs a fall of less than the sag.
    """
    for _ in range(rounds):
        rise = curve.first_rise()
        falling = Curve(*(part[: None if rise is None else rise + 1] for part in curve))
        if len(falling.x) < 3 or not np.isfinite(falling.y).any():
            break
        with np.errstate(invalid="ignore"):
            sags = falling.sags()
            suspect = (-np.diff(falling.y) < 1.5 * sags) & (sags > _FAINTEST)
        suspect[-1] &= rise is None  # that one is known to lie beside a minimum
        if not suspect.any():
            break
        curve = curve.joined(function, _middles(falling, suspect))
    return curve


def _middles(curve: Curve, chosen: Array) -> Array:
    return np.asarray(((curve.x[1:] + curve.x[:-1]) / 2)[chosen])
