"""A symmetric state on an even lattice, at one time or at several together. Cost about N.

Each qubit has its own polynomial u_n, the product over its row of xi. A pair's polynomial is the product
of the two, but for a coupling that fades with distance. So the sum over pairs has two parts:

- all N^2 pairs without the coupling, which is a convolution;
- what the coupling adds for pairs up to W sites apart, with xi cut at W sites.

W grows until a bound on the rest meets the tolerance. At W = N - 1 nothing is neglected.
"""

import numpy as np

from ramseykit.exact.engines.classical import classical_moments, feels_no_phases
from ramseykit.exact.engines.lattice_gains import UnevenSums
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.lattice_sums import Sums
from ramseykit.exact.engines.sums import allowed_error, require_symmetric
from ramseykit.model.coefficients import Layout
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.memory import require_memory

_ALWAYS_WHOLE = 64  # up to here coupling every pair costs less than choosing a width


def lattice_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under translation-invariant noise."""
    require_symmetric(state)
    if evolution.coefficients.layout is not Layout.GENERAL and feels_no_phases(state, evolution):
        return classical_moments("lattice", state, evolution)
    evolution, n = evolution.on_line(), state.n
    require_memory(160 * n, f"the lattice sums for {n} qubits", "use rk.analytic.oat_quartic")
    sums = (UnevenSums if evolution.b else Sums)(state, evolution, Phases.of(state, evolution, rtol))
    if n <= _ALWAYS_WHOLE and not evolution.b:
        single = np.hstack([rows.total() for rows in sums.phases.rows(n)])
        return sums.moments(single, sums.near(n - 1), 0.0)

    single, uncoupled = sums.uncoupled(n - 1)
    found = sums.moments(single, uncoupled, 0.0)
    allowed = np.ravel(allowed_error(rtol, found.var_y))
    if (sums.error > allowed + rtol * n * sums.phases.angle_sum).any():  # more than the coupling can add
        raise ConvergenceError(f"rounding reaches {sums.error.max():.1e} at phases this large")
    # The variance without the coupling is only a guess at the scale, so the result may ask for more.
    while True:
        width, neglected = sums.bound().least_width(allowed / 4)
        pairs = sums.near(width)
        if width < n - 1:
            pairs += uncoupled - sums.uncoupled(width)[1]
        found = sums.moments(single, pairs, neglected)
        allowed = np.minimum(allowed, np.ravel(allowed_error(rtol, found.var_y)))
        if not (neglected > allowed / 2).any():
            return found
