"""The sums over the qubits and the pairs of an even lattice, at each Chebyshev point."""

import numpy as np

from ramseykit.exact.engines.classical import excess_by_lag
from ramseykit.exact.engines.lattice_bound import CutBound
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.lattice_rows import PairWeights
from ramseykit.exact.engines.sums import SIGNS, moments_from_changes
from ramseykit.model.evolution import Evolution
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError

MAX_PRODUCTS = 3e10  # complex multiplications for one time: about a minute


class Sums:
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
        turns = self.padded_turns(width)
        sums = np.empty((len(self.decays), 2, len(points)), complex)
        for time, kept in enumerate(self.phases.turns[:, : width + 1]):
            turns[: len(kept)] = kept
            for row, sign in enumerate(SIGNS):
                decays = self.decays[time, row, : width + 1]
                sums[time, row] = near_pair_sums(turns, weights, points, decays, n, float(sign))
        return sums

    def padded_turns(self, width: int) -> Array:
        """The first time's turns up to `width`, then as many zeros. Raises if that many would take too long."""
        fates, kept = len(self.phases.weights), self.phases.turns[0, : width + 1]
        if 2 * width**2 * (len(self.phases.nodes.points) + fates) > MAX_PRODUCTS:
            raise ConvergenceError(f"xi falls too slowly with distance: pairs are coupled over {width} sites")
        turns = np.zeros((2 * width + 1, fates), complex)
        turns[: len(kept)] = kept
        return turns

    def moments(self, single: Array, pairs: Array, neglected: Array | float) -> Moments:
        """The moments from the sum over qubits and the two over pairs."""
        values = np.concatenate([(self.coherences * single)[:, None], pairs], axis=1)
        changes = self.phases.nodes.changes(values) + self.without_phases
        errors = np.array([self.error + neglected, self.n * self.coherences[:, 0] * self.phases.error])
        shape = np.shape(self.evolution.decay)
        coherences, changes = self.evolution.coherences, changes.T.reshape(3, *shape)
        return moments_from_changes(
            "lattice", self.n, self.initial, coherences, changes, errors.reshape(2, *shape)
        )
