"""The maximum of the Fisher information over populations, by a primal-dual interior-point method.

Every population stays positive on the way. The certificate is the largest slope of F, and the slope at a
population that is too small to matter to F would otherwise never settle.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramseykit.design.best_input.records import Fit, Records, fitted
from ramseykit.support.arrays import Array
from ramseykit.support.progress import with_progress

MOST_STEPS = 80
_TO_BOUNDARY = 0.99  # the part of the way to zero that a population or a slack may go in one step
_HALVINGS = 8
_ROUNDING = 1e-13  # of F, relative


@dataclass(frozen=True)
class Point:
    """Populations that add up to 1, and the slopes of F there."""

    populations: Array
    slopes: Array
    fits: Sequence[Fit]

    @property
    def fisher(self) -> float:
        """F is homogeneous of degree 1, so it is the mean of its slopes."""
        return float(self.populations @ self.slopes)


def evaluated(records: Sequence[Records], populations: Array) -> Point:
    """F and its slopes, at `populations` after normalising them."""
    populations = populations / populations.sum()
    fits, slopes = [fitted(block, populations) for block in records], np.zeros(len(populations))
    for fit in fits:
        slopes[fit.states] += fit.slopes
    return Point(populations, slopes, fits)


def maximised(records: Sequence[Records], size: int, rtol: float) -> tuple[Point, float]:
    """The best of the points visited, and the least of their upper bounds on the maximum."""
    best = point = evaluated(records, np.ones(size))
    bound = float(point.slopes.max())
    barrier = (bound - point.fisher) / size
    slacks = barrier / point.populations
    for _ in with_progress(range(MOST_STEPS), "best state"):
        if bound - best.fisher <= rtol * best.fisher:
            break
        if (stepped := _newton_step(records, point, slacks, barrier)) is None:
            break
        point, slacks = stepped
        best, bound = max(best, point, key=lambda found: found.fisher), min(bound, point.slopes.max())
        # At the barrier's own maximum the gap is below size * barrier. Near it, the barrier is lowered.
        if point.slopes.max() - point.fisher < 3 * size * barrier:
            barrier /= 8
    return _without_remnants(records, best), float(bound)


def _newton_step(
    records: Sequence[Records], point: Point, slacks: Array, barrier: float
) -> tuple[Point, Array] | None:
    """Towards the maximum of F + barrier sum log p. None if rounding hides any further gain."""
    p = point.populations
    matrix = np.diag(slacks / p)
    for fit in point.fits:
        matrix[fit.states, fit.states] += fit.curvature()
    force, scale = point.slopes - point.fisher + barrier / p, np.abs(matrix.diagonal()) ** -0.5
    sides = np.stack([force * scale, scale], axis=1)
    free, normal = np.linalg.solve(matrix * np.outer(scale, scale), sides).T * scale
    step = free - normal * free.sum() / normal.sum()
    slack_step = barrier / p - slacks * (1 + step / p)

    def merit(at: Point) -> float:
        return float(at.fisher + barrier * np.log(at.populations).sum())

    for length in _longest(p, step) * 0.5 ** np.arange(_HALVINGS):
        trial = evaluated(records, p + length * step)
        if merit(trial) - merit(point) >= 0.1 * length * (force @ step) - _ROUNDING * point.fisher:
            return trial, slacks + _longest(slacks, slack_step) * slack_step
    return None


def _longest(values: Array, step: Array) -> float:
    return _TO_BOUNDARY / max(float(np.max(-step / values)), _TO_BOUNDARY)


def _without_remnants(records: Sequence[Records], point: Point) -> Point:
    """Empty the states that only the barrier keeps filled, if that is better. GHZ then comes out exactly."""
    remnant = point.populations * point.fisher < point.fisher - point.slopes
    if not remnant.any() or remnant.all():
        return point
    trial = evaluated(records, np.where(remnant, 0, point.populations))
    return trial if trial.fisher > point.fisher else point
