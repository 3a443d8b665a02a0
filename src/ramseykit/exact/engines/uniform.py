"""Noise that treats all qubits alike, by the phase series in extended precision. Cost independent of N."""

import math

from ramseykit.exact.engines.phase_series import PhaseSeries
from ramseykit.exact.engines.sums import moments_from_sums, require_symmetric
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.precision import Precise, mp


def uniform_moments(state: State, coefficients: Coefficients, rtol: float) -> Moments:
    """Exact moments under collective noise, independent noise, or a sum of both."""
    require_symmetric(state)
    n = state.n
    own, shared, xi = map(mp.mpf, coefficients.uniform_values())
    series = PhaseSeries.plan(state, n * max(abs(math.sin(xi)), abs(math.sin(2 * xi))), rtol)

    def mean(weights: list[Precise], others: int, phase: Precise) -> Precise:
        cos, sin = mp.cos(phase), mp.sin(phase)
        orders = range(min(series.order, others) + 1)
        return mp.fsum(weights[r] * math.comb(others, r) * sin**r * cos ** (others - r) for r in orders)

    return moments_from_sums(
        "uniform",
        n,
        n * mp.exp(-own / 2) * mean(series.single, n - 1, xi),
        n * (n - 1) * mp.exp(-own - shared) * mean(series.pairs[1], n - 2, 2 * xi),
        n * (n - 1) * mp.exp(shared - own) * series.pairs[-1][0],
        n**2 * series.term_error,
    )
