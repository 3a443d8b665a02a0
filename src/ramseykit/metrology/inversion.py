"""From sample means back to b, on the branch of the fringe that holds a prior guess."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from scipy.optimize import brentq

from ramseykit.metrology.estimators import Estimator
from ramseykit.model.fringes import Curve, Fringe, Response, Sinusoid
from ramseykit.support.arrays import EPSILON, Array

_STEPS_PER_HALF_WAVE = 8
_FARTHEST = 2048  # steps from the prior
_TABLE = 2048
_HALVINGS = 44  # of one step of the table, which leaves less than the rounding of b


class Inverse(NamedTuple):
    """The estimate, and the slope in b of the estimator's statistic there. Both are NaN where it is undefined."""

    b: Array
    slope: Array


Inverter: TypeAlias = Callable[[dict[str, Array]], Inverse]  # takes the sample means by axis


def inverter(rule: Estimator, axes: tuple[str, ...], model: Fringe, prior: float | None) -> Inverter:
    """The estimator as a function of the sample means, calibrated on the fringe `model`."""
    if isinstance(model, Curve):
        return _Branch(rule, axes, model, prior or 0.0).invert
    if period := rule.period:
        return lambda means: _from_angle(_sample_angle(means), model, prior or 0.0, period)
    return lambda means: _from_mean(means[axes[0]], axes[0], model, prior)


def _sample_angle(means: dict[str, Array]) -> Array:
    x, y = means["x"], means["y"]
    return np.where((x == 0) & (y == 0), np.nan, np.arctan2(y, x))


def _from_angle(angle: Array, model: Sinusoid, prior: float, period: float) -> Inverse:
    """Eqs. 12 and 17."""
    if period == math.pi:  # arctan(y / x), which gives a mean on the y axis the sign of y
        angle = np.where(np.abs(angle) > math.pi / 2, angle - np.copysign(math.pi, angle), angle)
    phase = _nearest(angle - model.direction, model.gain * prior, period)
    return Inverse(phase / model.gain, model.gain + 0 * phase)


@np.errstate(divide="ignore", invalid="ignore")
def _from_mean(mean: Array, axis: str, model: Sinusoid, prior: float | None) -> Inverse:
    """arccos <X> or arcsin <Y>, after dividing by the assumed length."""
    ratio = mean / model.length
    ratio = np.where(np.abs(ratio) <= 1 + 4 * EPSILON, np.clip(ratio, -1, 1), np.nan)
    angle = np.arccos(ratio) if axis == "x" else np.arcsin(ratio)
    mirrored = -angle if axis == "x" else np.pi - angle
    first, second = (
        _nearest(x - model.direction, model.gain * (prior or 0.0), 2 * np.pi) / model.gain
        for x in (angle, mirrored)
    )
    if prior is not None:
        b = np.where(np.abs(second - prior) < np.abs(first - prior), second, first)
    elif axis == "x":  # the branch that holds b = 0, or that starts there towards positive b
        b = first if (np.sin(model.direction) or model.gain) > 0 else second
    else:
        b = first if np.cos(model.direction) >= 0 else second
    return Inverse(b, model.gain * model.length * np.sqrt(1 - ratio**2))


def _nearest(phase: Array, prior: Array | float, period: float) -> Array:
    return np.asarray(phase - period * np.round((phase - prior) / period))


class _Branch:
    """The stretch of a curve around the prior on which the estimator's statistic only rises or only falls.

    The means hold no frequency above `fastest`, so a Chebyshev series of known degree stands in for them.
    """

    def __init__(self, rule: Estimator, axes: tuple[str, ...], model: Curve, prior: float) -> None:
        self.rule, step = rule, math.pi / (_STEPS_PER_HALF_WAVE * model.fastest)
        reach = 2 * _STEPS_PER_HALF_WAVE
        while True:
            self.series = _fitted(model, axes, prior, reach * step)
            grid = prior + np.linspace(-1, 1, 2 * max(_TABLE, 4 * reach) + 1) * reach * step
            self.table, self.values, closed = self._run(grid)
            if closed or reach >= _FARTHEST:
                return
            reach *= 4

    def statistic(self, b: Array) -> Response:
        return self.rule.statistic(
            {axis: Response(mean(b), slope(b), 0 * b) for axis, (mean, slope) in self.series.items()}
        )

    def _run(self, grid: Array) -> tuple[Array, Array, bool]:
        """The branch's points and values, with the values rising, and whether both of its ends were found."""
        found, middle = self.statistic(grid), len(grid) // 2
        values = np.unwrap(found.mean) if self.rule.period else found.mean
        self.centre = found.mean[middle]
        values = values - values[middle] + self.centre
        sign = np.sign(found.slope[middle + 1])  # at the top of a fringe, this takes the side of larger b
        turned = sign * found.slope <= 0
        past = np.abs(values - self.centre) > (self.rule.period or math.inf) / 2
        stops = np.flatnonzero(turned | past)
        low = stops[stops <= middle].max(initial=0)
        high = stops[stops > middle].min(initial=len(grid) - 1)
        for end, inner in [(low, low + 1), (high, high - 1)]:
            if turned[end] and not turned[inner]:
                before = found.mean[end]
                grid[end] = brentq(
                    lambda b: float(self.statistic(np.asarray(b)).slope), grid[end], grid[inner]
                )
                values[end] += self._difference(self.statistic(grid[end]).mean, before)
        order = slice(None, None, 1 if sign >= 0 else -1)
        return grid[low : high + 1][order], values[low : high + 1][order], low in stops and high in stops

    def _difference(self, value: Array, other: Array) -> Array:
        return _nearest(value - other, 0.0, 2 * math.pi) if self.rule.period else np.asarray(value - other)

    def invert(self, means: dict[str, Array]) -> Inverse:
        period = self.rule.period
        target = _nearest(_sample_angle(means), self.centre, period) if period else next(iter(means.values()))
        slack = 64 * EPSILON * np.abs(self.values).max()
        inside = (target >= self.values[0] - slack) & (target <= self.values[-1] + slack)
        place = np.clip(np.searchsorted(self.values, target), 1, len(self.table) - 1)
        below, above = self.table[place - 1], self.table[place]
        for _ in range(_HALVINGS):
            b = (below + above) / 2
            found = self.statistic(b)
            short = self._difference(found.mean, target) < 0
            below, above = np.where(short, b, below), np.where(short, above, b)
        return Inverse(np.where(inside, b, np.nan), np.where(inside, found.slope, np.nan))


def _fitted(model: Curve, axes: tuple[str, ...], centre: float, half: float) -> dict[str, list[Chebyshev]]:
    """The mean and the slope on each axis, within `half` of `centre`."""
    turns = model.fastest * half
    points = chebyshev.chebpts1(
        math.ceil(turns + 12 * turns ** (1 / 3) + 12)
    )  # past this, Bessel terms < 1e-17
    responses, domain = model.at(centre + half * points), [centre - half, centre + half]
    to_series = 2 / len(points) * chebyshev.chebvander(points, len(points) - 1)
    to_series[:, 0] /= 2
    return {axis: [Chebyshev(part @ to_series, domain) for part in responses[axis][:2]] for axis in axes}
