"""The lattice sums where uneven gains give each qubit its own phase, at one time.

A pair's polynomial is what it was, but pairs now count with the product of their two phases. So the two
ends no longer stand for each other, and the phases need one convolution over the whole lattice.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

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
        plain = multiply(self.turns.real) + 1j * np.array(SIGNS)[:, None] * multiply(self.turns.imag)
        total, whole = self.turns.sum(), (plain * self.turns).sum(axis=1)
        singles, pairs = [], []
        for rows in self.phases.rows(width):
            # u_n - 1 is the middle value everywhere, plus a part that only the qubits near an end have.
            middle, depth = rows.middle[0], rows.edge.shape[-1]
            ends = np.array([np.arange(depth), self.n - 1 - np.arange(depth)])
            edges = rows.edge[0][:, None] * self.turns[ends]
            singles.append(middle * total + edges.sum(axis=(1, 2)))
            sums = []
            for row, sign in enumerate(SIGNS):
                mirror, crossed = signed(middle, sign), (edges * plain[row, ends]).sum(axis=(1, 2))
                sums.append(
                    (middle + mirror + middle * mirror) * whole[row]
                    + (1 + mirror) * crossed
                    + (1 + middle) * signed(crossed, sign)
                    + _between_edges(edges, decays[row], sign)
                )
            pairs.append(sums)
        return np.concatenate(singles)[None], np.concatenate(pairs, axis=-1)[None]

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


def _between_edges(edges: Array, decays: Array, sign: int) -> Array:
    """The sum of decays[|n - m|] e_n e_m, with e_m conjugated for the sign -1, for each point.

    `edges` has the shape (points, 2, depth): each end, by distance from it.
    """
    if not (depth := edges.shape[-1]):
        return np.zeros(len(edges))
    lags, period = np.arange(2 * depth - 1), fft.next_fast_len(2 * depth)
    one, other = fft.fft(edges, period), signed(edges, sign)
    same_end = fft.ifft((one * fft.fft(other[..., ::-1], period)).sum(axis=1))[:, lags]
    far_end = fft.ifft(one[:, 0] * fft.fft(other[:, 1], period))[:, lags] @ decays[-1 - lags]
    return np.asarray(same_end @ decays[np.abs(lags - depth + 1)] + far_end + signed(far_end, sign))
