"""A symmetric state on an even lattice. Cost about N.

Each qubit has its own polynomial u_n, the product over its row of xi. A pair's polynomial is the product
of the two, but for a coupling that fades with distance. So the sum over pairs has two parts:

- all N^2 pairs without the coupling, which is a convolution;
- what the coupling adds for pairs up to W sites apart, with xi cut at W sites.

W grows until a bound on the rest meets the tolerance. At W = N - 1 nothing is neglected.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ramseykit.exact.engines.classical import classical_moments, excess_by_lag, feels_no_phases
from ramseykit.exact.engines.lattice_bound import CutBound
from ramseykit.exact.engines.lattice_rows import PairWeights, Rows
from ramseykit.exact.engines.nodes import Nodes, choose_nodes, single_factors, turns_of
from ramseykit.exact.engines.sums import SIGNS, allowed_error, moments_from_changes, require_symmetric
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.memory import require_memory

MAX_PRODUCTS = 2e10  # complex multiplications for one time: about half a minute
_ALWAYS_WHOLE = 128  # up to here coupling every pair costs less than choosing a width


def lattice_moments(state: State, evolution: Evolution, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under translation-invariant noise."""
    require_symmetric(state)
    if evolution.coefficients.is_by_lag and feels_no_phases(state, evolution):
        return classical_moments("lattice", state, evolution)
    evolution = evolution.on_line()
    if evolution.b:
        raise ValueError("beside a quantum bath it needs equal gains, or b = 0")
    sums = _Sums(state, evolution, Phases.of(state, evolution, rtol))
    n, single = state.n, sums.phases.single_sum()
    if n <= _ALWAYS_WHOLE:
        return sums.moments(single, sums.near(n - 1), 0.0)

    uncoupled = sums.uncoupled(n - 1)
    found, neglected = sums.moments(single, uncoupled, 0.0), math.inf
    # The variance without the coupling is only a guess at the scale, so the result may ask for more.
    while neglected > (allowed := allowed_error(rtol, found.var_y)) / 2:
        if sums.error > allowed_error(rtol, found.var_y + n * sums.phases.angle_sum):
            raise ConvergenceError(f"rounding reaches {sums.error:.1e} at phases this large")
        width, neglected = sums.bound().least_width(allowed / 8)
        pairs = sums.near(width)
        if width < n - 1:
            pairs += uncoupled - sums.uncoupled(width)
        found = sums.moments(single, pairs, neglected)
    return found


@dataclass(frozen=True)
class Phases:
    """The angles that the qubits of a lattice leave on one another, and nodes that suit them."""

    n: int
    weights: Array  # of the fates
    sizes: Array  # the largest angle at each lag, but at most 2
    tails: Array  # the sum of the sizes from each lag on
    turns: Array  # exp(-i angle) - 1, by lag and fate, as far as it is not lost in rounding
    angle_sum: float  # over all the qubits that a pair feels
    nodes: Nodes
    error: float  # of any one mean

    @classmethod
    def of(cls, state: State, evolution: Evolution, rtol: float) -> "Phases":
        """The phases of an evolution that is stored by the lags of a line."""
        n, history = state.n, evolution.history
        require_memory(160 * n, f"the lattice sums for {n} qubits", "use rk.analytic.oat_quartic")
        sizes = np.minimum(np.abs(history.angles).max(axis=0), 2)
        sizes[0] = 0
        tails = np.zeros(n + 1)
        np.cumsum(sizes[::-1], out=tails[-2::-1])
        reach = max(1, int(np.count_nonzero(tails[1:] > EPSILON / 16 * tails[0])))
        # |b| is the size of a sine, so the number of nodes needs no angle to count for more than 1.
        sine_sum = 4 * float(np.minimum(sizes[: reach + 1], 1).sum())
        nodes, error = choose_nodes(state, sine_sum, rtol, evolution.decays is not None)
        angle_sum, turns = 4 * float(tails[0]), turns_of(history.angles[:, : reach + 1])
        error += nodes.norm * history.error + nodes.rounding(angle_sum, min(reach, 1024))
        return cls(n, history.weights, sizes, tails, turns, angle_sum, nodes, error)

    def rows(self, width: int) -> Iterator[Rows]:
        """Each qubit's own polynomial, with xi cut at `width` sites."""
        a, b = single_factors(self.weights, self.turns[1 : width + 1])
        return Rows.in_blocks(self.n, a, b, self.nodes.points)

    def single_sum(self) -> Array:
        """The sum of u_n - 1 at each node."""
        return np.concatenate([rows.total() for rows in self.rows(self.n)])


class _Sums:
    """Sums over pairs of p - 1 at each node, times the decay. Their rows are s+ s+ and s+ s-."""

    def __init__(self, state: State, evolution: Evolution, phases: Phases) -> None:
        self.n, self.phases, self.initial = state.n, phases, state.correlators(0)
        self.evolution, self.coherences = evolution, evolution.coherences
        coherence, counts = float(self.coherences[0]), np.arange(2.0 * self.n, 0, -2)
        self.decays, self.without_phases, rounding = np.empty((2, self.n)), np.zeros(3, complex), 0.0
        for row, sign in enumerate(SIGNS):
            excess = excess_by_lag(evolution, sign)
            np.add(excess, coherence**2, out=self.decays[row])
            excess *= counts
            self.without_phases[row + 1] = self.initial.plain[row + 1] * excess.sum()
            rounding += 4 * EPSILON * abs(self.initial.plain[row + 1]) * np.abs(excess).sum()
        self.decays[:, 0] = 0
        self.error = rounding + phases.error * (self.decays @ counts).max()

    def bound(self) -> CutBound:
        """The bound on what a cut neglects."""
        phases, decayed = self.phases, -math.expm1(-self.evolution.decay)
        return CutBound(phases.sizes, phases.tails, float(self.decays.max()), decayed, phases.nodes)

    def uncoupled(self, width: int) -> Array:
        """With p = u_n u_m, for pairs up to `width` apart and with xi cut there."""
        reach = min(width, len(self.phases.turns) - 1)
        weights = PairWeights.prepare(self.n, self.decays[:, : width + 1], reach)
        return np.hstack([rows.pair_sums(weights) for rows in self.phases.rows(width)])

    def near(self, width: int) -> Array:
        """With the true p, for the same pairs and the same cut."""
        from ramseykit.exact.engines.kernels import near_pair_sums

        phases, points = self.phases, self.phases.nodes.points
        if min(5 * width**2, 2 * self.n**2) * (len(points) + len(phases.weights)) > MAX_PRODUCTS:
            raise ConvergenceError(f"xi falls too slowly with distance: pairs are coupled over {width} sites")
        turns = np.zeros((2 * width + 1, len(phases.weights)), complex)
        kept = phases.turns[: width + 1]
        turns[: len(kept)] = kept
        return np.array(
            [
                near_pair_sums(turns, phases.weights, points, decays[: width + 1], self.n, float(sign))
                for decays, sign in zip(self.decays, SIGNS, strict=True)
            ]
        )

    def moments(self, single: Array, pairs: Array, neglected: float) -> Moments:
        """The moments from the sum over qubits and the two over pairs."""
        changes = self.phases.nodes.changes(np.vstack([self.coherences[0] * single, pairs]))
        changes += self.without_phases
        on_single = self.n * self.coherences[0] * self.phases.error
        return moments_from_changes(
            "lattice",
            self.n,
            self.initial,
            self.coherences,
            changes.tolist(),
            self.error + neglected,
            on_single,
        )
