"""A grid for the posterior, by bisecting every cell that cannot be shown to be negligible."""

import math
from typing import NamedTuple

import numpy as np

from ramseykit.metrology.posteriors.likelihood import FLOOR, Likelihood
from ramseykit.metrology.posteriors.priors import Prior
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError

MOST_POINTS = 2_000_000
_NEGLIGIBLE = 36.0  # a cell is left alone if its mass is below e^-36 = 2e-16 of that of the highest peak
_ROUGH = 1e-4  # a midpoint may be this far off the straight line, relative to sqrt(density x highest density)
_LEAST_STEPS = 64  # floats in a cell that is still to be halved


class Grid(NamedTuple):
    """Rising b, the logarithm of the posterior up to a constant, and the likelihood's table."""

    b: Array
    log_density: Array
    table: Array


def resolved(prior: Prior, likelihood: Likelihood) -> Grid:
    """A grid on which straight lines follow the posterior, with no peak hidden between its points."""
    shots = float(likelihood.shots.sum())
    b = prior.knots(2 * _NEGLIGIBLE - shots * math.log(FLOOR))
    _require_distinct(b[:-1], b[1:])
    table, rough = likelihood.tabulated(b), np.ones(len(b) - 1, bool)
    # Half the least standard deviation that the quantum Cramer-Rao bound allows.
    finest = 0.5 / (likelihood.total_gain * math.sqrt(shots)) if likelihood.total_gain else math.inf
    while True:
        log_prior, widths = prior.log_density(b), np.diff(b)
        logs = log_prior + likelihood.logarithm(table)
        highest = np.maximum(log_prior[:-1], log_prior[1:]) + np.maximum(
            likelihood.highest_within(table[:-1], widths / 2),
            likelihood.highest_within(table[1:], widths / 2),
        )
        matters = highest + np.log(widths / widths.min()) > logs.max() - _NEGLIGIBLE
        cells = np.flatnonzero(matters & (rough | (widths > finest)))
        if not cells.size:
            return Grid(b, logs, table)
        if len(b) + len(cells) > MOST_POINTS:
            raise ConvergenceError(
                f"the posterior cannot be resolved with {MOST_POINTS:,} points: the prior spans too many fringes, "
                f"whose peaks may be as narrow as {2 * finest:.3g}. Give a narrower prior, or first use a shorter t"
            )
        _require_distinct(b[cells], b[cells + 1])
        middles = b[cells] + widths[cells] / 2
        new = likelihood.tabulated(middles)
        trio = np.stack(
            [logs[cells], prior.log_density(middles) + likelihood.logarithm(new), logs[cells + 1]]
        )
        left, middle, right = densities = np.exp(trio - max(logs.max(), trio.max()))
        top, rounding = densities.max(axis=0), likelihood.rounding(new)
        rough[cells] = np.abs(middle - (left + right) / 2) > _ROUGH * np.sqrt(top) + rounding * top
        rough = np.insert(rough, cells + 1, rough[cells])
        b, table = np.insert(b, cells + 1, middles), np.insert(table, cells + 1, new, axis=0)


def _require_distinct(left: Array, right: Array) -> None:
    if (crowded := right - left <= _LEAST_STEPS * EPSILON * np.abs(left)).any():
        raise ConvergenceError(
            f"the posterior cannot be resolved near b = {left[crowded][0]:.9g}: it varies within the rounding "
            "of b. Measure b from a nearby reference frequency, or smooth the prior"
        )
