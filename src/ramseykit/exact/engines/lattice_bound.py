"""What the lattice engine neglects when it couples pairs only up to W sites apart.

The manual's page on exact moments derives the bound, and its terms are named as they are there.
"""

from dataclasses import dataclass

import numpy as np

from ramseykit.exact.engines.nodes import Nodes
from ramseykit.support.arrays import Array

_LEAST_WIDTH = 4


@dataclass(frozen=True)
class CutBound:
    """The bound on the error of a sum over pairs, as a function of W. Each array's first axis is the time.

    Attributes:
        sizes: sigma(d), the largest angle at each lag but at most 2. It is zero at lag 0.
        tails: The sum of sigma from each lag on, with a zero at the end.
        decay: The largest factor that the noise gives any pair.
        decayed: The probability that a qubit which starts up has decayed.
        nodes: The rule for the means.
    """

    sizes: Array
    tails: Array
    decay: Array
    decayed: Array
    nodes: Nodes

    def neglected(self, width: int) -> Array:
        """The bound for W = `width`."""
        sizes, tails, norm = self.sizes, self.tails, self.nodes.norm
        whole, tail = 2 * tails[:, 1], tails[:, width + 1]  # S and T
        # Far pairs, through the qubits that both feel: sum over |d| > W and l of sigma(l) sigma(d - l).
        between = np.vecdot(sizes[:, 1 : width + 1], tails[:, width:0:-1] - tail[:, None])
        shared = 2 * between + 4 * tail * whole
        # Far pairs, as each leaves the other's product: a factor 1 + a + b z with |b| <= sigma, and
        # |a| <= sigma (sigma / 2 + decayed). The rest of the product is within 2 S of 1.
        mutual = 4 * tail * np.minimum(norm, self.nodes.linear + norm * (tail / 2 + self.decayed + 2 * whole))
        # Near pairs, through the qubits that are more than W from one of them.
        outside = 4 * tail * whole + 4 * tail * (2 * whole + whole**2)
        return np.asarray(sizes.shape[1] * self.decay * (norm * (shared + outside) + mutual))

    def least_width(self, budgets: Array) -> tuple[int, Array]:
        """About the least W that meets every time's budget, and the bounds. W = N - 1 neglects nothing."""
        n, whole = self.sizes.shape[1], 2 * self.tails[:, 1]
        # The terms that are plain multiples of T give a width that is too small, from which to start.
        slope = n * self.decay * self.nodes.norm * (16 * whole + 4 * whole**2)
        width = _LEAST_WIDTH
        while 2 * width < n and (slope * self.tails[:, 2 * width] > budgets).any():
            width *= 2
        while 5 * width < 3 * n:  # past this the whole lattice costs less than a cut one
            if ((neglected := self.neglected(width)) <= budgets).all():
                return width, neglected
            width += 1 + width // 10
        return n - 1, np.zeros_like(budgets)
