"""Which pairs of a lattice the cumulant expansion has to take one by one, and which lags it may drop."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ramseykit.analytic.spin_statistics import SpinStatistics
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import ConvergenceError

_DEPTHS = np.array([8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048])
_TOLERANCE = 1e-9  # on the pair sums, relative to N^(1/3), the order of the least Var Jy
_DEEP = 512  # from this depth on, the looser tolerance will do
_LOOSEST_TOLERANCE = 1e-6  # relative to the larger of N^(1/3) and what kappa adds to the variance
_ALWAYS_WHOLE = 64  # up to here taking every pair is also the quicker way
_LARGEST_WHOLE = 12_000  # qubits whose pairs may all be taken: a few seconds for each time
_BLOCK = 2**16


class Pairs(NamedTuple):
    """Pairs first < second, sorted by lag and then by `first`, which starts from 0 for each lag."""

    first: Array
    second: Array
    lag: Array
    start: Array  # where the pair's lag begins in these lists
    copies: Array  # the ordered pairs that it stands for: its transpose and their mirror images


def _tolerance(n: int) -> float:
    """The error allowed on a pair sum. It is never more than 64 roundings in each of its N^2 terms."""
    return float(min(_TOLERANCE * n ** (1 / 3), 64 * EPSILON * n**2))


def end_pairs(n: int, depth: int) -> Iterable[Pairs]:
    """The pairs within `depth` of one end, or whose distances from the two ends add to less than that.

    A depth of `n` gives every pair.
    """
    return _few_end_pairs(n, depth) if depth**2 <= 4 * _BLOCK else _end_pairs(n, depth)


@lru_cache(maxsize=16)
def _few_end_pairs(n: int, depth: int) -> tuple[Pairs, ...]:
    return tuple(_end_pairs(n, depth))


def _end_pairs(n: int, depth: int) -> Iterator[Pairs]:
    lags = np.arange(1, n) if 2 * depth >= n else np.r_[1:depth, n - depth : n]
    # Up to the mirror image, a lag has this many pairs.
    lengths = np.where(lags >= n - depth, (n + 1 - lags) // 2, np.minimum(depth - lags, (n + 1 - lags) // 2))
    cuts = np.flatnonzero(np.diff(np.cumsum(lengths) // _BLOCK)) + 1
    for some, sizes in zip(np.split(lags, cuts), np.split(lengths, cuts), strict=True):
        start, lag = (np.cumsum(sizes) - sizes).repeat(sizes), some.repeat(sizes)
        first = np.arange(len(lag)) - start
        yield Pairs(first, first + lag, lag, start, np.where(2 * first + lag == n - 1, 2.0, 4.0))


def phase_range(statistics: SpinStatistics, xi: Array) -> int:
    """The lag from which xi may be set to zero.

    Dropping entries whose moduli add to `tail` moves a pair's phase sum by at most 4 tail, and its sum of
    squares by at most 16 tail max|xi|. Each of the N^2 pairs is taken to feel all of that.
    """
    n = xi.shape[1]
    edges = np.unique(np.minimum(2 ** np.arange(0, n.bit_length(), 0.5), n - 1).astype(int))
    sizes = np.abs(xi[0]) if len(xi) == 1 else np.abs(xi).max(axis=0)
    tails = np.cumsum(np.add.reduceat(sizes, edges)[::-1])[::-1]
    slope = sum(abs(c.mean) * c.slope(4 * tails[0]) for c in (statistics.single, *statistics.pairs.values()))
    negligible = edges[(4 * slope * n**2 * tails <= _tolerance(n)) & (edges >= _DEPTHS[0])]
    return int(negligible[0]) if len(negligible) else n


def end_depths(statistics: SpinStatistics, kappa: Array, xi: Array, n: int) -> Array:
    """For each time, the least depth beyond which the pairs' remainder is negligible.

    With t(k) the sum of |xi| past the lag k, and T(k) that of t from k on, a qubit at k feels its end by
    about t(k). The remainder is bilinear in two such terms, or in one and xi itself. Summed over the pairs
    outside the depth D it is of the size T(0) T(D), or T(D/2)^2 where xi falls faster than any power.
    """
    length = kappa.shape[1]
    depths = _DEPTHS[: np.searchsorted(_DEPTHS, min(length / 2, xi.shape[1]))]
    if not len(depths) or n <= _ALWAYS_WHOLE:
        return np.full(len(xi), length)
    tails = np.abs(xi[:, ::-1]).cumsum(axis=1)[:, :-1]
    summed, total = tails.cumsum(axis=1)[:, ::-1], tails[:, -1:]
    beyond = summed.take(depths, 1, mode="clip")
    products = summed[:, :1] * beyond + summed.take(depths // 2, 1) ** 2 / 2
    pairs = statistics.pairs.values()
    zz = sum(abs(c.mean * c.zz) for c in pairs)
    bilinear = sum(abs(c.mean) * (8 * c.slope(4 * total) ** 2 + 4 * abs(c.own)) for c in pairs)
    remainder = (bilinear + 8 * zz) * products + 16 * zz * total * beyond
    enough = remainder <= _tolerance(n)
    if length > 8 * _DEEP:
        noise = (
            n * np.abs(statistics.single.mean**2 * kappa.sum(axis=1, keepdims=True)) * np.exp(-kappa[:, :1])
        )
        enough |= (depths >= _DEEP) & (remainder <= _LOOSEST_TOLERANCE * np.maximum(n ** (1 / 3), noise))
    found = np.where(enough, depths, length).min(axis=1)  # where no depth will do, every pair is taken
    if found.max() > _LARGEST_WHOLE:
        raise ConvergenceError(
            f"xi falls too slowly with distance to sum the cumulant expansion over {n} qubits "
            f"(the error may reach {remainder[:, -1].max():.1e}); try a shorter time, or method='classical'"
        )
    return np.asarray(found)
