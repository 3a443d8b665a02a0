"""A symmetric state under noise that treats all qubits alike, from its Dicke form. Cost N.

Such noise is three commuting steps: the twist exp(i xi Jz^2), a Gaussian random rotation about z,
and independent dephasing of each qubit. Only the first needs the state.
"""

import math

import numpy as np

from ramseykit.exact.engines.sums import (
    direct_sum_error,
    moments_from_sums,
    require_symmetric,
    shared_angles,
    sums_of_turns,
)
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.model.states.bases import raising_elements, twist_factors
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.precision import mp


def dicke_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments from the Dicke amplitudes, or from three diagonals of a Dicke matrix."""
    require_symmetric(state)
    own, shared, xi = evolution.coefficients.uniform_values()
    n, dicke, own = state.n, state.dicke_array(), own + evolution.decay
    if dicke.ndim == 1 and shared >= 0 and not evolution.b and evolution.decays is None:
        return _ket_moments(dicke, own - shared, shared, xi)
    single, same, opposite = state.flip_weights()
    history, counts = evolution.history, sums_of_turns(evolution)
    angles = shared_angles(history)
    return moments_from_sums(
        "dicke",
        n,
        counts[0] * math.exp(-own / 2) * (single @ _products(history.weights, angles, n - 1)),
        counts[1] * math.exp(-own - shared) * (same @ _products(history.weights, 2 * angles, n - 2)),
        counts[2] * math.exp(shared - own) * opposite.sum(),
        direct_sum_error(n, history),
    )


def _products(weights: Array, angles: Array, others: int) -> Array:
    """The product of the factors of `others` qubits, of which k = 0, 1, ... start down."""
    # Relative to staying up, so that its power is accurate however many qubits there are.
    drift = complex(mp.log1p(weights @ np.expm1(-1j * (angles - angles[0]))))
    ups = np.arange(others, -1, -1)
    return np.asarray(np.exp(ups * drift - 1j * angles[0] * (2 * ups - others)))


def _ket_moments(ket: Array, local: float, shared: float, xi: float) -> Moments:
    """Variances as squared norms, which keeps their digits where <J^2> - <J>^2 would not."""
    n = len(ket) - 1
    ket = ket * twist_factors(n, xi)
    elements = raising_elements(n)
    raised, lowered = np.append(elements * ket[1:], 0), np.append(0, elements * ket[:-1])
    mean = complex(np.sum(ket.conj() * raised))
    x, y = (raised + lowered) / 2 - mean.real * ket, (raised - lowered) / 2j - mean.imag * ket
    jx, jy = mean.real, mean.imag
    var_x, var_y, cov_xy = (np.sum((u.conj() * v).real) for u, v in [(x, x), (y, y), (x, y)])

    kept, lost = math.exp(-shared), -math.expm1(-shared)
    mixed = lost * (1 + kept) / 2 * (var_x - var_y)
    along, across = lost**2 / 2, lost * (1 + kept) / 2
    second = np.array(
        [
            var_x - mixed + along * jx**2 + across * jy**2,
            var_y + mixed + along * jy**2 + across * jx**2,
            kept * (kept * cov_xy - lost * jx * jy),
        ]
    )
    second = math.exp(-local) * second - math.expm1(-local) * np.array([n / 4, n / 4, 0])
    shrink = math.exp(-(local + shared) / 2)
    values = np.array([shrink * jx, shrink * jy, *second])

    noise = 8 * EPSILON * n * (1 + math.sqrt(n) / 8)
    spreads = 1 + np.sqrt([second[0], second[1], second[0] + second[1]])
    errors = noise * np.array([shrink, shrink, *spreads]) + 16 * EPSILON * np.abs(values)
    return Moments.from_array(values, "dicke", errors)
