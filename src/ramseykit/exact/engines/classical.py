"""A symmetric state where no qubit leaves a phase on another. Cost N by lag, and N^2 otherwise.

Each pair's correlator is its initial one, times the two coherences and exp(-+ kappa_nm).
"""

import numpy as np

from ramseykit.exact.engines.sums import SIGNS, moments_from_changes, signed
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array, exp_difference
from ramseykit.support.memory import require_memory

_BLOCK = 2**18


def feels_no_phases(state: State, evolution: Evolution) -> bool:
    """Whether xi has no effect: it is zero, or the state has no correlator for it to change, as for GHZ."""
    initial = state.correlators(0)
    return (initial.complete and not any(initial.plain)) or evolution.is_classical


def classical_moments(engine: str, state: State, evolution: Evolution) -> Moments:
    """The moments, labelled with the `engine` that was asked for them."""
    changes, error = classical_changes(state, evolution)
    return moments_from_changes(
        engine, state.n, state.correlators(0), evolution.coherences, changes, error, 0
    )


def classical_changes(state: State, evolution: Evolution) -> tuple[list[complex], float]:
    """What kappa off its diagonal adds to the three sums, and the rounding of that."""
    initial, changes, size = state.correlators(0), [0j, 0j, 0j], 0.0
    pair_sum = _by_lag if evolution.coefficients.is_by_lag else _by_rows
    for index, sign in enumerate(SIGNS, start=1):
        if weight := initial.plain[index]:
            total, magnitude = pair_sum(evolution, sign)
            changes[index] = weight * total
            size += abs(weight) * magnitude
    return changes, 4 * EPSILON * size


def excess_by_lag(evolution: Evolution, sign: int) -> Array:
    """The decay of a pair at each lag, less that of two independent qubits. It is zero at lag 0."""
    kappa = evolution.coefficients.kappa_values
    excess = np.zeros(len(kappa))
    excess[1:] = exp_difference(-kappa[0] - evolution.decay, -sign * kappa[1:])
    return excess


def _by_lag(evolution: Evolution, sign: int) -> tuple[complex, float]:
    """The sum over pairs of both coherences times exp(-+ kappa_nm) - 1, and that of the terms' sizes."""
    found = evolution.coefficients
    excess, counts = excess_by_lag(evolution, sign), found.pair_counts
    size = float(np.abs(excess) @ counts)
    turns = evolution.turns
    if len(turns) == 1:
        return complex((excess * counts).sum() * turns[0] * signed(turns, sign)[0]), size
    require_memory(400 * found.n, f"the sums over {found.n} qubits with uneven gains", "use fewer qubits")
    multiply = Coefficients(found.n, found.layout, excess, excess).kappa_product()
    spread = multiply(turns.real) + 1j * sign * multiply(turns.imag)
    return complex(np.sum(turns * spread)), 4 * size


def _by_rows(evolution: Evolution, sign: int) -> tuple[complex, float]:
    kappa = evolution.coefficients.as_layout(Layout.GENERAL).kappa_values
    n, own = len(kappa), -(kappa.diagonal() + evolution.decay) / 2
    turns, step = np.broadcast_to(evolution.turns, n), max(1, _BLOCK // n)
    total, size = 0j, 0.0
    for start in range(0, n, step):
        rows = slice(start, start + step)
        excess = exp_difference(own[rows, None] + own, -sign * kappa[rows])
        np.fill_diagonal(excess[:, start:], 0)
        total += np.sum(turns[rows] * np.sum(excess * signed(turns, sign), axis=1))
        size += np.abs(excess).sum()
    return total, size
