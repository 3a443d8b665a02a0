"""A symmetric state on an even lattice, at one time or at several together. Cost about N.

Each qubit has its own polynomial u_n, the product over its row of xi. A pair's polynomial is the product
of the two, but for a coupling that fades with distance. So the sum over pairs has two parts:

- all N^2 pairs without the coupling, which is a convolution;
- what the coupling adds for pairs up to W sites apart, with xi cut at W sites.

W grows until a bound on the rest meets the tolerance. At W = N - 1 nothing is neglected.
"""

import numpy as np

from ramseykit.exact.engines.classical import classical_moments, excess_by_lag, feels_no_phases
from ramseykit.exact.engines.lattice_bound import CutBound
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.lattice_rows import PairWeights
from ramseykit.exact.engines.sums import SIGNS, allowed_error, moments_from_changes, require_symmetric
from ramseykit.model.coefficients import Layout
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.memory import require_memory

MAX_PRODUCTS = 3e10  # complex multiplications for one time: about a minute
_ALWAYS_WHOLE = 64  # up to here coupling every pair costs less than choosing a width


def lattice_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under translation-invariant noise."""
    require_symmetric(state)
    if evolution.coefficients.layout is not Layout.GENERAL and feels_no_phases(state, evolution):
        return classical_moments("lattice", state, evolution)
    evolution, n = evolution.on_line(), state.n
    if evolution.b:
        raise ValueError("beside a quantum bath it needs equal gains, or b = 0")
    require_memory(120 * n, f"the lattice sums for {n} qubits", "use rk.analytic.oat_quartic")
    sums = _Sums(state, evolution, Phases.of(state, evolution, rtol))
    if n <= _ALWAYS_WHOLE:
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


class _Sums:
    """Sums of p - 1 at each node. Those over pairs include the decay, and have shape (times, 2, nodes)."""

    def __init__(self, state: State, evolution: Evolution, phases: Phases) -> None:
        self.n, self.initial, self.evolution, self.phases = state.n, state.correlators(0), evolution, phases
        self.coherences = evolution.coherences.reshape(-1, 1)
        self.counts = np.arange(2.0 * self.n, 0, -2)
        excess, squares = excess_by_lag(evolution).reshape(-1, 2, self.n), self.coherences**2
        plain, scratch = np.array(self.initial.plain), excess * self.counts
        totals = scratch.sum(axis=-1)
        self.without_phases = np.hstack([0 * squares, totals]) * plain
        self.whole = totals + self.n * (self.n - 1) * squares
        rounding = 4 * EPSILON * np.abs(scratch, out=scratch).sum(axis=-1) @ np.abs(plain[1:])
        self.error = rounding + phases.error * np.maximum(self.whole.max(axis=1), 0)
        excess[..., 1:] += squares[..., None]
        self.decays = excess

    def bound(self) -> CutBound:
        """The bound on what a cut neglects."""
        phases, decayed = self.phases, -np.expm1(-np.ravel(self.evolution.decay))
        return CutBound(phases.sizes, phases.tails, self.decays.max(axis=(1, 2)), decayed, phases.nodes)

    def uncoupled(self, width: int) -> tuple[Array, Array]:
        """The sums of u_n, and of u_n u_m for pairs up to `width` apart, with xi cut there."""
        decays, reach = self.decays[..., : width + 1], min(width, self.phases.turns.shape[1] - 1)
        whole = self.whole if width == self.n - 1 else (decays * self.counts[: width + 1]).sum(axis=-1)
        weights = PairWeights.prepare(self.n, decays, whole, reach)
        blocks = [(rows.total(), rows.pair_sums(weights)) for rows in self.phases.rows(width)]
        single, pairs = (np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True))
        return single, pairs

    def near(self, width: int) -> Array:
        """The sums of the true p, for the same pairs and the same cut."""
        from ramseykit.exact.engines.kernels import near_pair_sums

        n, weights, points = self.n, self.phases.weights, self.phases.nodes.points
        if 2 * width**2 * (len(points) + len(weights)) > MAX_PRODUCTS:
            raise ConvergenceError(f"xi falls too slowly with distance: pairs are coupled over {width} sites")
        turns = np.zeros((2 * width + 1, len(weights)), complex)
        sums = np.empty((len(self.decays), 2, len(points)), complex)
        for time, kept in enumerate(self.phases.turns[:, : width + 1]):
            turns[: len(kept)] = kept
            for row, sign in enumerate(SIGNS):
                decays = self.decays[time, row, : width + 1]
                sums[time, row] = near_pair_sums(turns, weights, points, decays, n, float(sign))
        return sums

    def moments(self, single: Array, pairs: Array, neglected: Array | float) -> Moments:
        """The moments from the sum over qubits and the two over pairs."""
        values = np.concatenate([(self.coherences * single)[:, None], pairs], axis=1)
        changes = self.phases.nodes.changes(values) + self.without_phases
        errors = np.array([self.error + neglected, self.n * self.coherences[:, 0] * self.phases.error])
        shape = np.shape(self.evolution.decay)
        coherences, changes = self.coherences.reshape(*shape, 1), changes.T.reshape(3, *shape)
        return moments_from_changes(
            "lattice", self.n, self.initial, coherences, changes, errors.reshape(2, *shape)
        )
