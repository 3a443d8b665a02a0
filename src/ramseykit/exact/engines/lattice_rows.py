"""Each qubit's own polynomial on a lattice, and sums over pairs of their products.

The first axis of every array is the time.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ramseykit.support.arrays import Array

_BLOCK = 2**18


@dataclass(frozen=True)
class Rows:
    """u_n - 1 at some points, where u_n is the product of the factors of all qubits but n.

    Only the qubits near an end differ from the middle one, and the two ends are mirror images.
    """

    n: int
    middle: Array  # shape (times, points)
    edge: Array  # shape (times, points, depth): by distance from the end, less the middle value

    @classmethod
    def in_blocks(cls, n: int, a: Array, b: Array, points: Array) -> Iterator["Rows"]:
        """The rows for a few points at a time, from the factors 1 + a + b z at the lags 1, 2, ..."""
        from ramseykit.exact.engines.kernels import edge_products

        step = max(1, _BLOCK // (a.size + 1))
        for start in range(0, len(points), step):
            yield cls(n, *edge_products(a, b, points[start : start + step], n))

    def total(self) -> Array:
        """The sum over the qubits."""
        return np.asarray(self.n * self.middle + 2 * self.edge.sum(axis=-1))

    def pair_sums(self, weights: "PairWeights") -> Array:
        """The sums of weights[|n - m|] (u_n u_m - 1), and of the same with u_m conjugated.

        Their shape is (times, 2, points).
        """
        middle = self.middle
        mirror = np.stack([middle, middle.conj()], axis=1)
        sums = weights.whole[..., None] * (middle[:, None] + mirror + middle[:, None] * mirror)
        crossed = 4 * (weights.by_row @ self.edge.swapaxes(1, 2)) * (1 + mirror)
        sums[:, 0] += crossed[:, 0]
        sums[:, 1] += crossed[:, 1].real
        # By Parseval's theorem the terms with two edges need only the edges' spectra.
        real, imag = (fft.rfft(part, weights.period) for part in (self.edge.real, self.edge.imag))

        def paired(left: Array, right: Array) -> Array:
            same_end = weights.same_end @ (left.conj() * right).swapaxes(1, 2)
            return np.asarray((same_end + weights.far_end @ (left * right).swapaxes(1, 2)).real)

        sums += paired(real, real) + [[-1], [1]] * paired(imag, imag)
        sums[:, 0] += 2j * paired(real, imag)[:, 0]
        return np.asarray(sums)


@dataclass(frozen=True)
class PairWeights:
    """Two functions of |n - m|, in the forms that `Rows.pair_sums` needs."""

    whole: Array  # their sums over all ordered pairs
    by_row: Array  # their sums over m, for each n near an end
    period: int
    same_end: Array  # their spectra, for n and m at the same end
    far_end: Array  # and at opposite ends

    @classmethod
    def prepare(cls, n: int, weights: Array, whole: Array, reach: int) -> "PairWeights":
        """From weights of shape (times, 2, lags), zero at lag 0 and past their end, for factors up to `reach`."""
        depth = min(reach, n // 2)
        period = fft.next_fast_len(2 * depth, real=True)
        spread = np.zeros((2, *weights.shape[:2], period))
        near, far = weights[..., :depth], weights[..., n - 2 * depth + 1 :][..., ::-1]
        spread[0, ..., : near.shape[-1]] = near
        spread[1, ..., 2 * depth - 1 - far.shape[-1] : 2 * depth - 1] = far
        # A qubit one site deeper gains a neighbour towards its own end, and loses the one farthest away.
        steps = spread[0, ..., 1:depth] - spread[1, ..., : depth - 1]
        by_row = np.cumsum(np.concatenate([weights.sum(axis=-1, keepdims=True), steps], axis=-1), axis=-1)
        # Both ends count, and so does the negative of each frequency but the first and the last.
        spectra = fft.rfft(spread) * (4 / period)
        spectra[..., [0, -1] if period % 2 == 0 else 0] /= 2
        return cls(whole, by_row, period, 2 * spectra[0].real + 0j, spectra[1].conj())
