"""The cumulant expansion summed over a lattice, with no N x N array.

A pair's exponent is very nearly a function of its lag, plus one term for each qubit's nearness to an end.
The lag alone sums with the pair counts, and the part linear in an end term with prefix sums. What is left
is of second order in xi and matters only when both qubits are near an end, where it is added pair by pair.
Lags at which xi has died out are cut from the middle of the lattice and summed as classical noise.
"""

from dataclasses import dataclass

import numpy as np

from ramseykit.analytic.classical_sums import decay_sums
from ramseykit.analytic.lattice_pairs import Pairs, end_depths, end_pairs, phase_range
from ramseykit.analytic.spin_statistics import Changes, Cumulants, SpinStatistics
from ramseykit.support.arrays import Array, exp_difference
from ramseykit.support.memory import require_memory

_SHORT = 2048  # up to here cutting lags saves less than it costs
_MILD = 300  # a decay exponent whose inverse factor is still far from overflowing
_BLOCK = 2**15  # pairs or lags, times time points, in one pass


def lattice_changes(statistics: SpinStatistics, kappa: Array, xi: Array) -> Changes:
    """The changes, given kappa and xi by lag at each time."""
    n = kappa.shape[1]
    between = dict.fromkeys((1, -1), np.zeros((len(kappa), 2)))
    if n > _SHORT and 4 * (reach := phase_range(statistics, xi)) < n:
        # Two qubits feel a common neighbour up to twice the range of xi, and both ends are as far in.
        kept = 2 * reach
        weights = np.ones((n - 2 * kept, 2), order="F")
        weights[:, 0] = np.arange(2.0 * (n - kept), 2 * kept, -2)
        between = decay_sums(kappa[:, 0], kappa[:, kept:-kept], weights)
        lags = np.r_[:kept, n - kept : n]
        kappa, xi = kappa[:, lags], xi[:, :reach]
    else:
        lags = np.arange(n)
    require_memory(200 * len(lags), f"the lattice sums for {n} qubits", "use method='classical'")

    depths = end_depths(statistics, kappa, xi, n)
    found = np.empty((3, len(kappa)), complex)
    for depth in set(depths.tolist()):
        times = np.flatnonzero(depths == depth)
        step = max(1, _BLOCK // (len(lags) + min(3 * depth**2, len(lags) ** 2) // 4))
        for start in range(0, len(times), step):
            block = times[start : start + step]
            chain = _Chain.of(n, lags, kappa[block], xi[block])
            found[:, block] = chain.changes(
                statistics, depth, {sign: between[sign][block] for sign in between}
            )
    return Changes(found[0], found[1], found[2].real)


@dataclass(frozen=True)
class _Chain:
    """A lattice of `n` qubits of which only the `lags`, and as many qubits next to the ends, are held."""

    n: int
    lags: Array
    kappa: Array
    xi: Array  # zero at the lag 0, and with one more zero at the end
    sums: Array  # of xi over each qubit's row
    squares: Array  # likewise, of xi^2
    overlap: Array  # sum_l xi_nl xi_ml by lag, if the lattice had no ends
    outside: Array  # the part of it that lies beyond the end, if n is the first qubit

    @classmethod
    def of(cls, n: int, lags: Array, kappa: Array, given: Array) -> "_Chain":
        from scipy import fft

        length, reach = len(lags), given.shape[1]
        xi = np.zeros((len(kappa), length + 1))
        xi[:, 1:reach] = given[:, 1:]
        sums, squares = _row_sums(np.array([xi[:, :-1], xi[:, :-1] ** 2]))
        period = fft.next_fast_len(2 * reach, real=True)
        wave = fft.rfft(xi[:, :reach], period)
        beyond, between = fft.irfft(np.array([wave * wave.conj(), wave * wave]), period)
        outside, overlap = np.zeros((2, len(kappa), length))
        outside[:, :reach] = beyond[:, :reach]
        overlap[:, :period] = between[:, :length]
        return cls(n, lags, kappa, xi, sums, squares, overlap + 2 * outside, outside)

    def changes(self, statistics: SpinStatistics, depth: int, between: dict[int, Array]) -> list[Array]:
        """The three changes. `between` has the classical sums over the lags that are not held."""
        own, length = self.kappa[:, :1], len(self.lags)
        half = (length + 1) // 2
        qubits = np.full(half, 2.0)
        qubits[-1] += self.n - 2 * half  # the middle stands for all that are not held
        alone = statistics.single.exponent(self.sums[:, :half], self.squares[:, :half])
        found = [_decayed_change(own / 2, alone) @ qubits]
        if depth == length and length == self.n:
            parts = [self._whole(statistics, pairs) for pairs in end_pairs(length, depth)]
            return [*found, *np.sum(parts, axis=0)]
        split = {sign: self._separated(c, sign, between[sign]) for sign, c in statistics.pairs.items()}
        totals = {sign: parts[0] for sign, parts in split.items()}
        shortfall = self.sums - self.sums[:, half - 1 : half]
        for pairs in end_pairs(length, depth):
            u, v = shortfall.take(pairs.first, 1), shortfall.take(pairs.second, 1)
            lost, both, apart = self._lost_overlap(pairs), u * v, self.xi.take(pairs.lag, 1) * (u + v)
            for sign, c in statistics.pairs.items():
                _, weights, ends = split[sign]
                remainder = sign * (c.own * lost - c.zz * both) + ((2 * c.zz) * apart if sign == 1 else 0)
                f, g = ends.take(pairs.first, 1), (ends if sign == 1 else ends.conj()).take(pairs.second, 1)
                product = f * g
                left = product + (1 + f + g + product) * np.expm1(remainder)
                totals[sign] = totals[sign] + (weights.take(pairs.lag, 1) * left) @ pairs.copies
        return [*found, totals[1], totals[-1]]

    def _whole(self, statistics: SpinStatistics, pairs: Pairs) -> list[Array]:
        """The changes of s+ s+ and s+ s- over these pairs, each from its whole exponent."""
        xi, kappa = self.xi.take(pairs.lag, 1), self.kappa.take(pairs.lag, 1)
        first, second = self.sums.take(pairs.first, 1) - xi, self.sums.take(pairs.second, 1) - xi
        apart = self.squares.take(pairs.first, 1) + self.squares.take(pairs.second, 1) - 2 * xi**2
        shared = 2 * (self.overlap.take(pairs.lag, 1) - self._lost_overlap(pairs))
        same = statistics.pairs[1].exponent(first + second, apart + shared) - kappa
        opposite = statistics.pairs[-1].exponent(first - second, apart - shared) + kappa
        return [_decayed_change(self.kappa[:, :1], exponent) @ pairs.copies for exponent in (same, opposite)]

    def _separated(self, c: Cumulants, sign: int, between: Array) -> tuple[Array, Array, Array]:
        """The change up to terms linear in the ends, the weight of each lag, and each qubit's end term."""
        own, length = self.kappa[:, :1], len(self.lags)
        xi, middle = self.xi[:, :-1], slice((length - 1) // 2, (length + 1) // 2)
        row, square = self.sums[:, middle], self.squares[:, middle]
        far = c.exponent((1 + sign) * row, 2 * square)
        phases = (1 + sign) * (row - xi) if sign == 1 else np.zeros(())
        by_lag = c.exponent(phases, 2 * (square - xi**2 + sign * self.overlap)) - sign * self.kappa
        changes = _decayed_change(own, by_lag)
        changes[:, 0] = 0
        weights = changes + np.exp(-own)
        weights[:, 0] = 0
        half = slice(0, middle.stop)
        ends = np.expm1(c.exponent(self.sums[:, half] + sign * row, self.squares[:, half] + square) - far)

        total, rows = changes @ (2.0 * (self.n - self.lags)), _row_sums(weights)[:, half]
        if cut := self.n - length:
            growth, level = np.exp(far[:, 0]), _decayed_change(own, far)[:, 0]
            total += growth * between[:, 0] + level * cut * (self.n + 1.0)
            rows += (growth * (between[:, 1] + cut * np.exp(-own[:, 0])))[:, None]
        total += 4 * np.vecdot(rows.conj(), ends if sign == 1 else ends.real)
        return total, weights, np.concatenate([ends, ends[:, : length // 2][:, ::-1]], axis=1)

    def _lost_overlap(self, pairs: Pairs) -> Array:
        """What the ends take from each pair's overlap, by sliding the pair (0, lag) along the lattice."""
        ahead, behind = self.xi, self.xi[:, ::-1].copy()
        gained = ahead.take(pairs.first, 1) * ahead.take(pairs.second, 1)
        gained -= behind.take(pairs.first, 1) * behind.take(pairs.second, 1)
        slid = gained.cumsum(axis=1)
        return np.asarray(self.outside.take(pairs.lag, 1) - (slid - slid.take(pairs.start, 1)))


def _decayed_change(own: Array, exponent: Array) -> Array:
    """exp(-own) (exp(exponent) - 1)."""
    if own.max() < _MILD:
        return np.asarray(np.exp(-own) * np.expm1(exponent))
    return exp_difference(-own, exponent)


def _row_sums(by_lag: Array) -> Array:
    """The sum over each row of the matrix with these values by lag, the first of which is zero."""
    reached = by_lag.cumsum(axis=-1)
    return np.asarray(reached + reached[..., ::-1])
