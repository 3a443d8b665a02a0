"""The angles that the qubits of an even lattice leave on one another, and nodes that suit them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ramseykit.exact.engines.lattice_rows import Rows
from ramseykit.exact.engines.nodes import Nodes, choose_nodes, single_factors, turns_of
from ramseykit.model.evolution import Evolution
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array

_LONGEST_WALK = 1024  # the products that are longer than this are summed with compensation


@dataclass(frozen=True)
class Phases:
    """The first axis of every array but `weights` is the time."""

    n: int
    weights: Array  # of the fates
    sizes: Array  # the largest angle at each lag, but at most 2
    tails: Array  # the sum of the sizes from each lag on
    turns: Array  # exp(-i angle) - 1, by lag and fate, as far as it is not lost in rounding
    angle_sum: Array  # over all the qubits that a pair feels
    nodes: Nodes
    error: Array  # of any one mean

    @classmethod
    def of(cls, state: State, evolution: Evolution, rtol: float) -> "Phases":
        """The phases of an evolution that is stored by the lags of a line."""
        n, history = state.n, evolution.history
        angles = history.angles.reshape(len(history.weights), -1, n)
        sizes = np.abs(angles[0])
        for other in angles[1:]:
            np.maximum(sizes, np.abs(other), out=sizes)
        np.minimum(sizes, 2, out=sizes)
        sizes[:, 0] = 0
        tails = np.zeros((len(sizes), n + 1))
        np.cumsum(sizes[:, ::-1], axis=1, out=tails[:, -2::-1])
        reach = max(1, int(np.count_nonzero((tails[:, 1:] > EPSILON / 16 * tails[:, :1]).any(axis=0))))
        # |b| is at most 1, so for the number of nodes no angle counts for more.
        sine_sum = 4 * float(np.minimum(sizes[:, : reach + 1], 1).sum(axis=1).max())
        nodes, error = choose_nodes(state, sine_sum, rtol, not (evolution.decays or evolution.b))
        angle_sum, turns = 4 * tails[:, 0], turns_of(angles[..., : reach + 1])
        rounding = nodes.rounding(angle_sum, min(reach, _LONGEST_WALK))
        return cls(
            n,
            history.weights,
            sizes,
            tails,
            turns,
            angle_sum,
            nodes,
            error + nodes.norm * history.error + rounding,
        )

    def rows(self, width: int) -> Iterator[Rows]:
        """Each qubit's own polynomial, with xi cut at `width` sites."""
        a, b = single_factors(self.weights, self.turns[:, 1 : width + 1])
        return Rows.in_blocks(self.n, a, b, self.nodes.points)

    def single_changes(self) -> Array:
        """What the bath phase adds to each qubit's initial <s+>, at the first time."""
        blocks = [
            np.pad(rows.edge[0], [(0, 0), (0, 1)]) + rows.middle[0, :, None] for rows in self.rows(self.n)
        ]
        by_depth, sites = self.nodes.single_changes(np.vstack(blocks)), np.arange(self.n)
        return np.asarray(by_depth[np.minimum(np.minimum(sites, sites[::-1]), len(by_depth) - 1)])
