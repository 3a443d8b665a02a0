"""The lattice sums where uneven gains give each qubit its own phase, at one time.

A pair's polynomial is what it was, but pairs now count with the product of their two phases. So the two
ends no longer stand for each other, and the convolution runs over the whole lattice.
"""

from dataclasses import replace

import numpy as np

from ramseykit.exact.engines.classical import classical_changes
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.lattice_sums import Sums
from ramseykit.exact.engines.nodes import single_factors
from ramseykit.exact.engines.sums import SIGNS, signed
from ramseykit.model.evolution import Evolution
from ramseykit.model.states import State
from ramseykit.support.arrays import Array
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress


class UnevenSums(Sums):
    """The sums with each qubit's exp(i b g_n) included. No term grows, so the same bounds hold."""

    def __init__(self, state: State, evolution: Evolution, phases: Phases) -> None:
        require_memory(600 * state.n, f"the sums over {state.n} qubits with uneven gains", "use fewer qubits")
        super().__init__(state, replace(evolution, b=0.0), phases)
        self.evolution, self.turns = evolution, evolution.turns
        changes, rounding = classical_changes(state, evolution)
        self.without_phases, self.error = changes[None], self.error + rounding

    def uncoupled(self, width: int) -> tuple[Array, Array]:
        decays = np.where(np.arange(self.n) <= width, self.decays[0], 0)
        multiply = self.evolution.coefficients.storage.product(decays)

        def spread(values: Array) -> Array:
            return np.asarray(multiply(values.real) + 1j * np.array(SIGNS)[:, None] * multiply(values.imag))

        plain, singles, pairs = spread(self.turns), [], []
        for rows in self.phases.rows(width):
            for point in range(rows.middle.shape[1]):
                weighted = self.turns * rows.by_qubit(point)
                singles.append(weighted.sum())
                pairs.append((weighted * plain + (self.turns + weighted) * spread(weighted)).sum(axis=1))
        return np.array([singles]), np.array(pairs).T[None]

    def near(self, width: int) -> Array:
        turns = self.padded_turns(width)
        sums = np.zeros((1, 2, len(self.phases.nodes.points)), complex)
        for d in with_progress(range(1, width + 1), "lattice distances"):
            outside = self.n - 1 - d
            reach = min(width, outside)
            # A pair with more than `width` qubits on either side has the polynomial of any other such pair.
            firsts = np.arange(outside + 1)
            if outside > 2 * width:
                firsts = np.concatenate([firsts[: width + 1], firsts[-width:]])
            for row, sign in enumerate(SIGNS):
                outer = self._products(turns[1 : reach + 1], signed(turns[d + 1 : d + reach + 1], sign))
                between = self._products(turns[1:d], signed(turns[d - 1 : 0 : -1], sign))[:, -1:]
                left = outer[:, np.minimum(firsts, reach)]
                right = signed(outer[:, np.minimum(outside - firsts, reach)], sign)
                sides = left + right + left * right
                partners = signed(self.turns[d:], sign)
                shares = self.turns[firsts] * partners[firsts]
                if outside > 2 * width:
                    bulk = slice(width, outside + 1 - width)
                    shares[width] = self.turns[bulk] @ partners[bulk]
                sums[0, row] += 2 * self.decays[0, row, d] * ((sides + between + sides * between) @ shares)
        return sums

    def _products(self, first: Array, second: Array) -> Array:
        """The running products less 1, over qubits that turn the two of a pair as given."""
        from ramseykit.exact.engines.kernels import running_products

        a, b = single_factors(self.phases.weights, first + second + first * second)
        return running_products(a, b, self.phases.nodes.points)
