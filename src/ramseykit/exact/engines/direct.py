"""A symmetric state, any geometry, by multiplying out every pair's polynomial. Cost N^3 at each node."""

import numpy as np

from ramseykit.exact.engines.classical import classical_changes
from ramseykit.exact.engines.nodes import Nodes, choose_nodes, single_factors, turns_of
from ramseykit.exact.engines.sums import (
    LOOSEST_DEFAULT,
    SIGNS,
    allowed_error,
    moments_from_changes,
    pair_decays,
    require_at_most,
    require_symmetric,
)
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError, TooLargeError
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress

MAX_QUBITS = 4000
MAX_PRODUCTS = 1.5e12  # complex multiplications for one time, in vector instructions: about ten minutes


def direct_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under any noise."""
    require_symmetric(state)
    n = state.n
    require_at_most(n, MAX_QUBITS, power=3)
    evolution = evolution.densified()
    nodes, term_error = nodes_for_matrix(state, evolution, rtol)
    weights, coherences = evolution.history.weights, evolution.coherences
    changes, error = classical_changes(state, evolution)
    decays = (pair_decays(evolution, q, np.arange(n), sign) for q in range(n) for sign in SIGNS)
    sizes = np.reshape([np.abs(row).sum() for row in decays], (n, 2)).sum(axis=0)
    error = error + term_error * sizes.max()
    # Past this it misses `rtol` for the largest possible variance, and any default for a decayed state.
    if error > max(allowed_error(rtol, n / 4 + sizes.max() / 2), LOOSEST_DEFAULT * n / 4):
        raise ConvergenceError(f"rounding reaches {error:.1e} at phases this large")
    if (work := n**3 * (len(nodes.points) + len(weights))) > MAX_PRODUCTS:
        raise TooLargeError(f"it would take {work:.1e} multiplications, and the limit is {MAX_PRODUCTS:.1e}")
    require_memory(40 * len(weights) * n * n, f"the phases of {n} qubits", "use rk.analytic.moments")

    from ramseykit.exact.engines.kernels import later_pair_products

    turned = turns_of(evolution.history.angles).transpose(1, 2, 0)
    turns = np.ascontiguousarray(np.stack([turned.real, turned.imag], axis=2))
    del turned
    changes[0] += np.sum(coherences * single_changes(evolution, nodes))
    for first in with_progress(range(n - 1), "qubit pairs"):
        for row, sign in enumerate(SIGNS, start=1):
            real, imag = later_pair_products(turns, weights, nodes.points, first, float(sign))
            means = nodes.on_real[row] @ real + nodes.on_imaginary[row] @ imag
            changes[row] += 2 * np.sum(pair_decays(evolution, first, np.arange(first + 1, n), sign) * means)
    errors = np.array([error, term_error * np.abs(coherences).sum()])
    return moments_from_changes("direct", n, state.correlators(0), coherences, changes, errors)


def nodes_for_matrix(state: State, evolution: Evolution, rtol: float) -> tuple[Nodes, float]:
    """Nodes that suit a densified evolution, and the error of one mean."""
    history = evolution.history
    sizes = np.abs(history.angles).max(axis=0)
    np.fill_diagonal(sizes, 0)
    sine_sum, angle_sum = (2 * float(np.minimum(sizes, cap).sum(axis=1).max()) for cap in (1, 2))
    nodes, error = choose_nodes(state, sine_sum, rtol, evolution.decays is None)
    return nodes, error + nodes.norm * history.error + nodes.rounding(angle_sum, state.n)


def single_changes(evolution: Evolution, nodes: Nodes) -> Array:
    """What the bath phase adds to each qubit's initial <s+>, for a densified evolution."""
    from ramseykit.exact.engines.kernels import running_products

    history, products = evolution.history, []
    for qubit, angles in enumerate(history.angles.swapaxes(0, 1)):
        a, b = single_factors(history.weights, turns_of(np.delete(angles, qubit, axis=1)))
        products.append(running_products(a, b, nodes.points)[:, -1].copy())
    return nodes.single_changes(np.array(products).T)
