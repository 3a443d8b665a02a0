"""Noise that treats all qubits alike, by the phase series in extended precision. Cost independent of N."""

import math

import numpy as np

from ramseykit.exact.engines.phase_series import PhaseSeries
from ramseykit.exact.engines.sums import moments_from_sums, require_symmetric, shared_angles, sums_of_turns
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.precision import Precise, mp


def uniform_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments under collective noise, independent noise, or a sum of both."""
    require_symmetric(state)
    n, history = state.n, evolution.history
    own, shared, _ = map(mp.mpf, evolution.coefficients.uniform_values())
    own += evolution.decay
    alone, paired = (_factor(history.weights, multiple * shared_angles(history)) for multiple in (1, 2))
    series = PhaseSeries.plan(state, n * float(max(abs(alone[1]), abs(paired[1]))), rtol)

    def mean(weights: list[Precise], others: int, cos: Precise, sin: Precise) -> Precise:
        orders = range(min(series.order, others) + 1)
        return mp.fsum(weights[r] * math.comb(others, r) * sin**r * cos ** (others - r) for r in orders)

    counts = sums_of_turns(evolution)
    # The sum of N turns is rounded, and so are the weights of the fates.
    rounding = 4 * EPSILON * (bool(evolution.b) + min(1.0, series.phase_sum) * -math.expm1(-evolution.decay))
    return moments_from_sums(
        "uniform",
        n,
        counts[0] * mp.exp(-own / 2) * mean(series.single, n - 1, *alone),
        counts[1] * mp.exp(-own - shared) * mean(series.pairs[1], n - 2, *paired),
        counts[2] * mp.exp(shared - own) * series.pairs[-1][0],
        n**2 * (series.term_error + history.error + rounding),
    )


def _factor(weights: Array, angles: Array) -> tuple[Precise, Precise]:
    """c and s of another qubit's factor c - i s sz. Without relaxation they are a cosine and a sine."""
    if len(weights) == 1:
        return mp.cos(angles[0]), mp.sin(angles[0])
    up, down = 1 + mp.mpc(weights @ np.expm1(-1j * angles)), mp.expj(angles[0])
    return (up + down) / 2, 1j * (up - down) / 2
