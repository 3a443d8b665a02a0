"""Pulses and later shots for a bath that is known only through its free evolution.

eta_nm = -sum over t_i > t_j of u^n_i u^m_j E_nm(t_i - t_j), where u are the jumps of the switching functions
and E = kappa / 2 - i xi without pulses. Good pulses cancel this sum to many digits, so its error is measured.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ramseykit.model.baths.accuracy import FIVE_DIGITS, require_five_digits
from ramseykit.model.baths.pair_filter import pair_filter
from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.model.pulses import Pulses, Sequences
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError

FreeEvolution: TypeAlias = Callable[[Array], Coefficients]

_BLOCK = 2**20  # entries of one call for free evolution
_MILD = 100  # a sum that cancels by less costs the bath's own accuracy at most two digits
_NUDGES = (2.0**-33, -(2.0**-32))  # change every rounding, and kappa itself by far less than five digits
_LOOSEST = 1e-9


def distinct_sequences(pulses: Sequences) -> tuple[list[Pulses], Array]:
    """The different sequences, and which of them each qubit has. One for all gives a single index."""
    listed = (pulses,) if isinstance(pulses, Pulses) else pulses
    places: dict[Pulses, int] = {}
    kinds = np.array([places.setdefault(each, len(places)) for each in listed])
    return list(places), kinds


def summed_over_jumps(free: FreeEvolution, t: Array, n: int, pulses: Sequences) -> Coefficients:
    """kappa and xi under `pulses`, given them without."""
    lags, weights, kinds = _lag_table(pulses)
    lags, weights = lags[lags > 0], -weights[lags > 0]

    def total(times: Array) -> tuple[Coefficients, Array]:
        return _summed(lambda some: free(np.multiply.outer(lags[some], times)), weights, kinds, t.size * n)

    found, terms = total(t)
    own, error = found.own_kappa, 2 * EPSILON * terms
    scatter = np.zeros(())
    if (terms > _MILD * np.abs(own)).any():
        # The bath may lose digits of its own. The scatter between neighbouring times shows how many.
        scatter = np.max([np.abs(total(t * (1 + nudge))[0].own_kappa - own) for nudge in _NUDGES], axis=0)
    cause = "this bath is known only by its free evolution"
    require_five_digits(own, error + 4 * scatter, t[..., None], cause, (own == 0) & (scatter == 0))
    return found if isinstance(pulses, Pulses) else symmetrised(found)


def symmetrised(found: Coefficients) -> Coefficients:
    """Dense coefficients with the symmetric part of their kappa."""
    return replace(found, kappa_values=(found.kappa_values + found.kappa_values.swapaxes(-1, -2)) / 2)


def lagged_over_jumps(
    free: FreeEvolution, t: float, starts: Array, n: int, pulses: Sequences
) -> Coefficients:
    """The covariance of two shots' phases: -1/2 of the sum of u_i u_j kappa(start + t_j - t_i)."""
    lags, weights, kinds = _lag_table(pulses)

    def total(delays: Array) -> tuple[Coefficients, Array]:
        def at(some: slice) -> Coefficients:
            return free(np.abs(np.add.outer(-t * lags[some], delays)))

        return _summed(at, -weights / 2, kinds, delays.size * n)

    found, terms = total(starts)
    one_shot = np.abs(total(np.zeros(()))[0].own_kappa).max()
    # Shots are averaged, so every covariance counts against the variance of one.
    error = 2 * EPSILON * terms.reshape(starts.size, -1).max(axis=-1, initial=0) / (one_shot or np.inf)
    if error.max(initial=0) > _LOOSEST or error.sum() > FIVE_DIGITS:
        raise ConvergenceError(
            f"the covariance of shots up to {starts.max():g} apart is lost to rounding, since this bath is known "
            "only by its free evolution; use fewer shots, or give it by its spectrum, as rk.MeasuredSpectrum does"
        )
    return replace(found, xi_values=np.zeros_like(found.kappa_values))


def _lag_table(pulses: Sequences) -> tuple[Array, Array, Array]:
    """Every lag, its weight for each ordered pair of distinct sequences, and each qubit's sequence."""
    sequences, kinds = distinct_sequences(pulses)
    each = [pair_filter(first, second).lags for first in sequences for second in sequences]
    lags = np.unique(np.concatenate([own for own, _ in each]))
    require_entries(len(lags) * len(each), len(kinds))
    weights = np.zeros((len(lags), len(each)))
    for column, (own, jumps) in zip(weights.T, each, strict=True):
        column[np.searchsorted(lags, own)] = jumps
    return lags, weights.reshape(-1, len(sequences), len(sequences)), kinds


def _summed(
    at: Callable[[slice], Coefficients], weights: Array, kinds: Array, entries: int
) -> tuple[Coefficients, Array]:
    """The weighted sum over lags, and on kappa's diagonal the sum of the sizes of its terms."""
    total, terms, start, step = None, np.zeros(()), 0, max(1, _BLOCK // max(entries * len(kinds), 1) // 64)
    while start < len(weights):
        some = slice(start, start := start + step)
        found = at(some) if len(kinds) == 1 else at(some).as_layout(Layout.GENERAL)
        if len(kinds) == 1:
            factors, diagonal, rule = weights[some, 0, 0], weights[some, 0], "k,k...->..."
        else:
            factors, rule = weights[some][:, kinds[:, None], kinds], "knm,k...nm->...nm"
            diagonal = factors.diagonal(axis1=1, axis2=2)
        kappa, xi = (np.einsum(rule, factors, part) for part in (found.kappa_values, found.xi_values))
        terms = terms + np.einsum("kn,k...n->...n", np.abs(diagonal), np.abs(found.own_kappa))
        part = replace(found, kappa_values=kappa, xi_values=xi)
        total, step = part if total is None else total + part, max(1, _BLOCK // max(kappa.size, 1))
    assert total is not None  # the start and the end of a shot are always a lag apart
    return total, terms
