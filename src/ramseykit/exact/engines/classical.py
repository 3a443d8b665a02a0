"""A symmetric state where no qubit leaves a phase on another. Cost N by lag, and N^2 otherwise.

Each pair's correlator is its initial one, times the two coherences and exp(-+ kappa_nm).
"""

import numpy as np

from ramseykit.exact.engines.sums import SIGNS, moments_from_changes, signed
from ramseykit.model.coefficients import Layout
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
    errors = np.array([error, 0 * error])
    return moments_from_changes(engine, state.n, state.correlators(0), evolution.coherences, changes, errors)


def classical_changes(state: State, evolution: Evolution) -> tuple[Array, Array]:
    """What kappa off its diagonal adds to the three sums, and the rounding of that."""
    weights, shape = np.array(state.correlators(0).plain[1:]), np.shape(evolution.decay)
    changes = np.zeros((3, *shape), complex)
    if not weights.any():
        return changes, np.zeros(shape)
    totals, sizes = (_by_rows if evolution.coefficients.layout is Layout.GENERAL else _by_lag)(evolution)
    changes[1:] = (weights * totals).T
    return changes, 4 * EPSILON * sizes @ np.abs(weights)


def excess_by_lag(evolution: Evolution) -> Array:
    """The decay of s+ s+ and s+ s- for each stored value of kappa, less that of two independent qubits.

    The two lie along a new axis before the last. The first value is the diagonal's, and is set to zero.
    """
    kappa = evolution.coefficients.kappa_values
    own = -(kappa[..., :1] + np.expand_dims(evolution.decay, -1))
    excess = np.zeros((*kappa.shape[:-1], 2, kappa.shape[-1]))
    same, opposite, shared = excess[..., 0, 1:], excess[..., 1, 1:], kappa[..., 1:]
    if shared.size and shared.min() > -1 and shared.max() < 1:  # one exponential then serves both
        np.expm1(shared, out=opposite)
        np.divide(opposite, np.subtract(-1, opposite, out=same), out=same)
        excess *= np.exp(own)[..., None]
    else:
        same[:], opposite[:] = exp_difference(own, -shared), exp_difference(own, shared)
    return excess


def _by_lag(evolution: Evolution) -> tuple[Array, Array]:
    """The sums over pairs of both coherences times exp(-+ kappa_nm) - 1, and those of the terms' sizes."""
    found, turns = evolution.coefficients, evolution.turns
    n, storage, excess = found.n, found.storage, excess_by_lag(evolution)
    if not found.is_by_lag:  # the outer qubits of a graded lattice have diagonal entries of their own
        excess[..., np.equal(*storage.stored_pairs())] = 0
    terms = excess * storage.weights()
    if len(turns) == 1:
        totals = terms.sum(axis=-1) * [turns[0] ** 2, 1]
        return totals, np.abs(terms, out=terms).sum(axis=-1)
    require_memory(400 * n, f"the sums over {n} qubits with uneven gains", "use fewer qubits")
    totals = np.zeros(2, complex)
    for row, sign in enumerate(SIGNS):
        multiply = storage.product(excess[row])
        totals[row] = np.sum(turns * (multiply(turns.real) + 1j * sign * multiply(turns.imag)))
    return totals, 4 * np.abs(terms).sum(axis=-1)


def _by_rows(evolution: Evolution) -> tuple[Array, Array]:
    kappa = evolution.coefficients.kappa_values
    n, own = len(kappa), -(kappa.diagonal() + evolution.decay) / 2
    turns, step = np.broadcast_to(evolution.turns, n), max(1, _BLOCK // n)
    totals, sizes = np.zeros(2, complex), np.zeros(2)
    for start in range(0, n, step):
        rows = slice(start, start + step)
        for row, sign in enumerate(SIGNS):
            excess = exp_difference(own[rows, None] + own, -sign * kappa[rows])
            np.fill_diagonal(excess[:, start:], 0)
            totals[row] += np.sum(turns[rows] * np.sum(excess * signed(turns, sign), axis=1))
            sizes[row] += np.abs(excess).sum()
    return totals, sizes
