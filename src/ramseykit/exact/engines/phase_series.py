"""The bath phase as a power series, for symmetric states.

prod_l (cos y_l - i sz_l sin y_l) has the mean sum_r c_r (-i)^r <... sz^(r)>_0, where c_r is the
coefficient of z^r in prod_l (cos y_l + z sin y_l). That polynomial is handled through its logarithm,
which is a sum over l. If A bounds sum_l |sin y_l|, then |c_r| <= A^r / r!.
"""

import math
from dataclasses import dataclass

import numpy as np

from ramseykit.exact.engines.sums import series_target
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.precision import Precise, mp

MAX_ORDER = 60


@dataclass(frozen=True)
class PhaseSeries:
    """The weights (-i)^r <... sz^(r)>_0 of one state, cut where the rest is negligible."""

    order: int
    single: list[Precise]
    pairs: dict[int, list[Precise]]  # by sign: s+ s+ and s+ s-
    sizes: Array  # the largest weight at each order
    phase_sum: float  # A
    term_error: float  # of any one mean, from the cut and from the state's own rounding

    @classmethod
    def plan(cls, state: State, phase_sum: float, rtol: float) -> "PhaseSeries":
        """Take as many terms as N^2 pairs need for `rtol`, given the bound A = `phase_sum`."""
        order, cut = _fewest_terms(state, phase_sum, rtol)
        # Whole blocks of orders let nearby times share the state's cached correlators.
        correlators = state.correlators(order // 8 * 8 + 7)
        single, same, opposite = (
            [(1, -1j, -1, 1j)[r % 4] * mp.mpc(value) for r, value in enumerate(values)]
            for values in (correlators.single, correlators.same, correlators.opposite)
        )
        sizes = np.abs(np.array([single, same, opposite], dtype=complex)).max(axis=0)
        error = cut + correlators.error * _majorant(phase_sum, order).sum()
        kept = slice(order + 1)
        return cls(order, single[kept], {1: same[kept], -1: opposite[kept]}, sizes, phase_sum, float(error))

    def sensitivity(self, extra: int, order: int | None = None) -> float:
        """A bound on the mean, when `extra` more sigma_z multiply the product's terms up to `order`."""
        order = self.order if order is None else order
        return float(_majorant(self.phase_sum, order) @ self.sizes[extra : extra + order + 1])

    def rounding(self, largest_phase: float) -> float:
        """Rounding of one mean's terms past the first, if no phase exceeds `largest_phase` < 1."""
        if self.order == 0:
            return 0.0
        steepest = math.tan(largest_phase)
        r = np.arange(self.order)
        growth = np.cumprod((self.phase_sum * steepest / largest_phase + r * steepest) / (r + 1))
        return float(8 * EPSILON * growth @ self.sizes[1 : self.order + 1])


def _fewest_terms(state: State, phase_sum: float, rtol: float) -> tuple[int, float]:
    """The last order that N^2 pairs need for `rtol`, and the sum of A^r / r! past it."""
    if state.correlators(0).complete or phase_sum == 0:
        return 0, 0.0
    target = series_target(state.n, rtol)
    log_term = 0.0
    for order in range(MAX_ORDER + 1):
        if order >= state.n - 1:
            return order, 0.0
        log_term += math.log(phase_sum / (order + 1))
        # Past the largest term the rest is below a geometric series.
        if (ratio := phase_sum / (order + 2)) < 1 and (cut := math.exp(log_term) / (1 - ratio)) <= target:
            return order, cut
    raise ConvergenceError(
        f"the bath phases are too large for its series (their sum reaches {phase_sum:.3g})"
    )


def _majorant(phase_sum: float, order: int) -> Array:
    """A^r / r! for r = 0 ... order."""
    return np.cumprod([1.0, *(phase_sum / np.arange(1, order + 1))])


def log_coefficients(phases: Array, order: int) -> Array:
    """The coefficients of z^0 ... z^order in log(cos y + z sin y), along a new first axis."""
    sin, cos = np.sin(phases), np.cos(phases)
    log_cos = np.where(np.abs(sin) < 0.5, np.log1p(-np.minimum(sin**2, 0.25)) / 2, np.log(np.abs(cos)))
    if (cos < 0).any():
        log_cos = log_cos + 1j * np.pi * (cos < 0)
    logs = np.empty((order + 1, *phases.shape), log_cos.dtype)
    logs[0] = log_cos
    ratio, power = -sin / cos, np.asarray(-1.0)
    for k in range(1, order + 1):
        power = power * ratio
        np.multiply(power, 1 / k, out=logs[k, ...])
    return logs


def exponentiated(logs: Array) -> Array:
    """The polynomial whose logarithm has the coefficients `logs`, by Newton's identities."""
    coefficients = np.empty(logs.shape)
    coefficients[0] = np.exp(logs[0]).real
    weighted = logs.real * np.arange(len(logs)).reshape(-1, *[1] * (logs.ndim - 1))
    for r in range(1, len(logs)):
        coefficients[r] = np.einsum("k...,k...->...", weighted[r:0:-1], coefficients[:r]) / r
    return coefficients
