"""Each qubit's own polynomial on a lattice, and sums over pairs of their products."""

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
    middle: Array  # one for each point
    edge: Array  # shape (points, depth): by distance from the end, less the middle value

    @classmethod
    def in_blocks(cls, n: int, a: Array, b: Array, points: Array) -> Iterator["Rows"]:
        """The rows for a few points at a time, from the factors 1 + a + b z at the lags 1, 2, ..."""
        from ramseykit.exact.engines.kernels import running_products

        reach, step = len(a), max(1, _BLOCK // (len(a) + 1))
        depth = min(reach, n // 2)
        for start in range(0, len(points), step):
            products = running_products(a, b, points[start : start + step])
            near = products[:, : depth + 1]
            far = products[:, np.minimum(np.arange(n - 1, n - 2 - depth, -1), reach)]
            values = near + far + near * far
            yield cls(n, values[:, -1], values[:, :-1] - values[:, -1:])

    def total(self) -> Array:
        """The sum over the qubits."""
        return np.asarray(self.n * self.middle + 2 * self.edge.sum(axis=1))

    def pair_sums(self, weights: "PairWeights") -> Array:
        """The sums of weights[|n - m|] (u_n u_m - 1), and of the same with u_m conjugated, as two rows."""
        middle, edge = self.middle, self.edge
        mirror = np.array([middle, middle.conj()])
        sums = weights.whole[:, None] * (middle + mirror + middle * mirror)
        crossed = 2 * (weights.by_row @ edge.T)
        sums[0] += 2 * crossed[0] * (1 + middle)
        sums[1] += 2 * (crossed[1] * (1 + mirror[1])).real
        # By Parseval's theorem the terms with two edges need only the edges' spectra.
        real, imag = fft.rfft(np.array([edge.real, edge.imag]), weights.period)
        same, far = weights.same_end, weights.far_end
        sums[0] += (real.conj() * real - imag.conj() * imag).real @ same[0]
        sums[0] += ((real * real - imag * imag) @ far[0]).real
        sums[0] += 2j * ((real.conj() * imag).real @ same[0] + ((real * imag) @ far[0]).real)
        sums[1] += (real.conj() * real + imag.conj() * imag).real @ same[1]
        sums[1] += ((real * real + imag * imag) @ far[1]).real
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
    def prepare(cls, n: int, weights: Array, reach: int) -> "PairWeights":
        """From two rows of weights by lag, zero at lag 0 and past their end, for factors up to `reach`."""
        depth, length = min(reach, n // 2), weights.shape[1]
        period = fft.next_fast_len(2 * depth, real=True)
        spread = np.zeros((2, 2, period))
        near, far = weights[:, :depth], weights[:, n - 2 * depth + 1 :][:, ::-1]
        spread[0, :, : near.shape[1]] = near
        spread[1, :, 2 * depth - 1 - far.shape[1] : 2 * depth - 1] = far
        sums = np.cumsum(spread[:, :, :depth], axis=-1)
        by_row = weights.sum(axis=1)[:, None] + sums[0] - (sums[1] - spread[1, :, :depth])
        # Both ends count, and so does the negative of each frequency but the first and the last.
        spectra = fft.rfft(spread) * (4 / period)
        spectra[..., [0, -1] if period % 2 == 0 else 0] /= 2
        whole = 2 * (weights * np.arange(n, n - length, -1.0)).sum(axis=1)
        return cls(whole, by_row, period, 2 * spectra[0].real, spectra[1].conj())
