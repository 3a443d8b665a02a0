"""What the lattice engine neglects when it couples pairs only up to W sites apart.

The page on exact moments in the manual derives the bound. Its terms are named as they are there.
"""

from dataclasses import dataclass

import numpy as np

from ramseykit.exact.engines.nodes import Nodes
from ramseykit.support.arrays import Array


@dataclass(frozen=True)
class CutBound:
    """The bound on the error of a sum over pairs, as a function of W.

    Attributes:
        sizes: sigma(d), the largest angle at each lag but at most 2. It is zero at lag 0.
        tails: The sum of sigma from each lag on, with a zero at the end.
        decay: The largest factor that the noise gives any pair.
        decayed: The probability that a qubit which starts up has decayed.
        nodes: The rule for the means.
    """

    sizes: Array
    tails: Array
    decay: float
    decayed: float
    nodes: Nodes

    def neglected(self, width: int) -> float:
        """The bound for W = `width`."""
        sizes, tails, norm = self.sizes, self.tails, self.nodes.norm
        whole, tail = 2 * tails[1], tails[width + 1]  # S and T
        # Far pairs, through the qubits that both feel: sum over |d| > W and l of sigma(l) sigma(d - l).
        shared = 2 * (sizes[1 : width + 1] @ (tails[width:0:-1] - tail) + 2 * tail * whole)
        # Far pairs, as each leaves the other's product: a factor 1 + a + b z with |b| <= sigma, and
        # |a| <= sigma (sigma / 2 + decayed). The rest of the product is within 2 S of 1.
        mutual = 4 * tail * min(norm, self.nodes.linear + norm * (tail / 2 + self.decayed + 2 * whole))
        # Near pairs, through the qubits that are more than W from one of them.
        outside = 4 * tail * whole + 4 * tail * (2 * whole + whole**2)
        return float(len(sizes) * self.decay * (norm * (shared + outside) + mutual))

    def least_width(self, budget: float) -> tuple[int, float]:
        """About the least W that meets `budget`, and its bound. At W = N - 1 nothing is neglected."""
        n, whole = len(self.sizes), 2 * self.tails[1]
        # The terms that are plain multiples of T give a width that is too small, from which to start.
        slope = n * self.decay * self.nodes.norm * (16 * whole + 4 * whole**2)
        width = max(4, int(np.count_nonzero(self.tails[2:] > budget / slope)) if slope else 0)
        while 5 * width < 3 * n:  # past this the whole lattice costs less than a cut one
            if (neglected := self.neglected(width)) <= budget:
                return width, neglected
            width += 1 + width // 8
        return n - 1, 0.0
