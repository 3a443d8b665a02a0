"""A symmetric state, any geometry, by the phase series. Cost N^3, or N^2 for classical noise.

The logarithm of a pair's polynomial needs the power sums of xi_nl +- xi_ml over l. The binomial theorem
turns those into matrix products, which is the quickest way while the phases are small.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ramseykit.exact.engines.classical import classical_moments, feels_no_phases
from ramseykit.exact.engines.phase_series import PhaseSeries, exponentiated, log_coefficients
from ramseykit.exact.engines.sums import (
    SIGNS,
    allowed_error,
    moments_from_changes,
    require_at_most,
    require_symmetric,
    signed,
)
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array, exp_difference
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress

MAX_QUBITS = 4000
_MAX_POWER = 48
_TABLE_POWERS = 120

# A block of rows -> for each sign, the logarithms for these rows with every qubit from the first row on.
_PairLogs = Callable[[slice], dict[int, Array]]


def series_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under noise with small phases."""
    require_symmetric(state)
    n = state.n
    if feels_no_phases(state, evolution):
        return classical_moments("series", state, evolution)
    require_at_most(n, MAX_QUBITS, power=3)
    if evolution.decays:
        raise ConvergenceError("its series does not hold for qubits that decay")
    evolution = evolution.densified()
    kappa, xi = evolution.coefficients.kappa_values, evolution.coefficients.xi_values.copy()
    np.fill_diagonal(xi, 0)
    largest = 2 * float(np.abs(xi).max())
    if largest >= 1:
        raise ConvergenceError(f"a bath phase of {largest:.3g} is too large for its series")
    series = PhaseSeries.plan(state, 2 * np.abs(xi).sum(axis=1).max(), rtol)
    term_error = series.term_error + series.rounding(largest)
    if n**2 * term_error > allowed_error(rtol, n**2 / 4):
        raise ConvergenceError("rounding swamps its series at phases this large")
    pair_logs, step, cut = _pair_logarithms(xi, largest, series, allowed_error(rtol) / (10 * n**2))

    own, turns = -kappa.diagonal() / 2, np.broadcast_to(evolution.turns, n)
    changes, size = np.zeros(3, complex), 0.0
    for start in with_progress(range(0, n, step), "qubit pairs"):
        rows = slice(start, min(start + step, n))
        row_logs = log_coefficients(xi[rows], series.order).sum(axis=-1)
        changes[0] += np.sum(turns[rows] * _change(series.single, row_logs, own[rows], np.zeros(1)))
        later = np.arange(start, n) > np.arange(n)[rows, None]
        for index, (sign, logs) in enumerate(pair_logs(rows).items(), start=1):
            both = (own[rows, None] + own[start:])[later]
            change = _change(series.pairs[sign], logs[:, later], both, -sign * kappa[rows, start:][later])
            changes[index] += 2 * np.sum(change * np.outer(turns[rows], signed(turns[start:], sign))[later])
            size += np.abs(change).sum()
    error = n**2 * (term_error + cut) + 8 * EPSILON * (size + n)
    errors = np.array([error, error / n])
    return moments_from_changes("series", n, state.correlators(0), evolution.coherences, changes, errors)


def _change(weights: list[complex], logs: Array, own: Array, shared: Array) -> Array:
    """How far each mean is from exp(own) * weights[0]."""
    floats = np.array(weights, dtype=complex)
    first = exp_difference(own, shared + logs[0]).real
    decayed = logs.copy()
    decayed[0] += own + shared
    return np.asarray(floats[0] * first + floats[1:] @ exponentiated(decayed)[1:])


def _pair_logarithms(
    xi: Array, largest: float, series: PhaseSeries, target: float
) -> tuple[_PairLogs, int, float]:
    """How to get the logarithms, how many rows to take at a time, and the error that it leaves."""
    table = _taylor_table(series.order)
    sensitivity = np.array([series.sensitivity(r, series.order - r) for r in range(series.order + 1)])
    # sum_l |y_l|^k <= A largest^(k - 1), for each power k that is left out
    terms = sensitivity @ np.abs(table[:, 1:]) * series.phase_sum * largest ** np.arange(_TABLE_POWERS)
    left_out = np.cumsum(terms[::-1])[::-1]
    if (powers := int(np.sum(left_out > target))) > _MAX_POWER:
        raise ConvergenceError(f"a bath phase of {largest:.3g} is too large for its series")
    step = max(32, 2**20 // (len(xi) * (powers + series.order + 1)))
    return _by_matrix_products(xi, table[:, : powers + 1]), step, float(left_out[powers])


@cache
def _taylor_table(order: int) -> Array:
    """Entry (r, k) is the coefficient of z^r y^k in log(cos y + z sin y)."""
    tan = np.zeros(_TABLE_POWERS + 1)
    tan[1] = 1
    for k in range(2, _TABLE_POWERS):  # tan' = 1 + tan^2
        tan[k + 1] = tan[: k + 1] @ tan[k::-1] / (k + 1)
    table = np.zeros((order + 1, _TABLE_POWERS + 1))
    table[0, 1:] = -tan[:-1] / np.arange(1, _TABLE_POWERS + 1)
    power = np.array([-1.0])
    for r in range(1, order + 1):
        power = -np.convolve(power, tan)[: _TABLE_POWERS + 1]
        table[r] = power / r
    return table


def _by_matrix_products(xi: Array, table: Array) -> _PairLogs:
    n, highest = len(xi), table.shape[1] - 1
    require_memory(8 * highest * n**2, f"the series for {n} qubits", "use rk.analytic.moments")
    powers = {k: np.where(np.abs(xi) > 1e-150 ** (1 / k), xi**k, 0) for k in range(1, highest + 1)}
    row_sums = {k: power.sum(axis=1) for k, power in powers.items()}

    def pair_logs(rows: slice) -> dict[int, Array]:
        columns = slice(rows.start, n)
        # The terms of (xi_nl + xi_ml)^k, kept apart by whether xi_ml has an even or an odd power.
        parts = np.zeros((2, highest + 1, rows.stop - rows.start, n - rows.start))
        for k, power in powers.items():
            parts[0, k] += row_sums[k][rows, None] - power[rows, columns]
            parts[k % 2, k] += row_sums[k][columns] - power[columns, rows].T
            for j in range(1, k):
                parts[j % 2, k] += math.comb(k, j) * (powers[k - j][rows] @ powers[j][columns].T)
        return {sign: np.tensordot(table, parts[0] + sign * parts[1], 1) for sign in SIGNS}

    return pair_logs
