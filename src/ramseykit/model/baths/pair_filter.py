"""How two qubits, each under its own pulses, weigh the noise of one frequency.

For a shot of unit length and the angle x = w t, with y_1 and y_2 the switching functions:

    decay(x) = Re Y_1 Y_2*,    phase(x) = int_0^1 ds int_0^s ds' y_1(s) y_2(s') sin x (s - s')

Times t^2, they take the place of 2 (1 - cos wt) / w^2 in kappa and of (wt - sin wt) / w^2 in xi.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from ramseykit.model.baths.filters import phase_filter
from ramseykit.model.pulse_transforms import cpmg_amplitude, segment_pieces, segment_transform, sinc
from ramseykit.model.pulses import FREE_EVOLUTION, Pulses
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.memory import require_memory
from ramseykit.support.tables import OFFSETS, WaveTable
from ramseykit.support.waves import wave_sums

_BLOCK = 2**15
_FINEST_GRID = 2**22
_ONE = np.ones(())


@dataclass(frozen=True)
class PairFilter:
    """The filter of two sequences. `pair_filter` gives one that keeps its tables between calls."""

    first: Pulses
    second: Pulses

    @cached_property
    def is_own(self) -> bool:
        """Whether both sequences are the same, so that the decay filter is a square."""
        return self.first == self.second

    @property
    def is_free(self) -> bool:
        """Whether there are no pulses."""
        return self.segments == 1

    @property
    def segments(self) -> int:
        """The larger number of stretches between pulses."""
        return max(len(self.first.fractions), len(self.second.fractions)) + 1

    def product(self, x: Array, careful: bool = False) -> Array:
        """Y_1 Y_2*, which is real for equal sequences. With `careful`, UDD keeps its digits in its stop band."""
        if self.is_own and self.first.family == "cpmg":
            return cpmg_amplitude(self.segments - 1, x) ** 2
        first = _centred(self.first, x, careful)
        return np.asarray(
            first.real**2 + first.imag**2 if self.is_own else first * _centred(self.second, x, careful).conj()
        )

    def rounding(self, careful: bool = False) -> float:
        """The absolute error of Y. Rounding moves each of n pulses at random, and so Y by about eps sqrt(n)."""
        exact = ("cpmg", "udd") if careful else ("cpmg",)
        if self.first.family in exact and self.second.family in exact:
            return 0.0
        return EPSILON * (2 + math.sqrt(self.segments))

    def phase(self, x: Array) -> Array:
        """The filter of xi."""
        if self.is_free:
            return phase_filter(x, _ONE)
        if self.is_own and self.first.family == "cpmg":
            return _cpmg_phase(self.segments - 1, x)
        return np.asarray(x * self._phase_table(x))

    def ordered_integral(self, x: Array) -> Array:
        """The integral over s' < s of y_1(s) y_2(s') exp(ix (s - s')), whose imaginary part is `phase`."""
        return _ordered_integral(self.first, self.second, x)

    def envelopes(self, x: Array) -> Array:
        """Bounds on the sizes of both filters, along a new first axis.

        |Y| is at most 1, at most the sum of the jumps over x, and within x / 4 of |Y(0)|. The sine in the
        phase filter is at most x (s - s'), and its inner integral at most the sum of the jumps over x.
        """
        falling = np.minimum(1, 2 * self.segments / x)
        first, second = (np.minimum(falling, abs(mean) + x / 4) for mean in self.means)
        return np.array([first * second, np.minimum(x / 6, np.minimum(falling, 1 / 2))])

    @cached_property
    def means(self) -> tuple[float, float]:
        """Y(0) of each sequence. What is no more than the rounding of its fractions counts as zero."""
        means = []
        for pulses in (self.first, self.second):
            mean = -math.fsum(pulses.jumps * pulses.edges)
            means.append(mean if abs(mean) > EPSILON * len(pulses.edges) else 0.0)
        return means[0], means[1]

    @property
    def lag_count(self) -> int:
        """About how many `lags` there are, without finding them."""
        return min(len(self.first.edges) * len(self.second.edges), 2 * self._grid + 1)

    @cached_property
    def lags(self) -> tuple[Array, Array]:
        """Each distinct l = s_i - s_j from a jump of y_2 to one of y_1, and the sum c of the jumps' products.

        Y_1 Y_2* is the sum of c exp(ixl) / x^2. Pulses on an even grid have only as many lags as grid points.
        """
        first, second, grid = self.first, self.second, self._grid
        if grid < min(_FINEST_GRID, len(first.edges) * len(second.edges)):
            size = 1 << (2 * grid).bit_length()
            one, two = (
                np.fft.rfft(np.bincount(np.rint(each.edges * grid).astype(int), each.jumps), size)
                for each in (first, second)
            )
            steps = np.arange(-grid, grid + 1)
            lags, weights = steps / grid, np.rint(np.fft.irfft(one * two.conj(), size))[steps]
        else:
            pairs = len(first.edges) * len(second.edges)
            require_memory(64 * pairs, f"pairing {self.segments - 1} uneven pulses", "use fewer, or CPMG")
            lags = np.subtract.outer(first.edges, second.edges).ravel()
            order = np.argsort(lags)
            starts = np.flatnonzero(np.diff(lags[order], prepend=-2) > 2 * EPSILON)
            weights = np.add.reduceat(np.outer(first.jumps, second.jumps).ravel()[order], starts)
            lags = lags[order[starts]]
            lags[np.abs(lags) <= 2 * EPSILON] = 0
        return lags[weights != 0], weights[weights != 0]

    def overlap(self, shift: Array) -> Array:
        """The integral of y_1(s) y_2(s + shift)."""
        edges = self.second.edges
        running = np.append(0, np.cumsum(self.second.signs * np.diff(edges)))
        result = np.zeros(shift.size)
        near, step = np.flatnonzero(np.abs(shift) < 1), max(1, _BLOCK // self.segments)
        for start in range(0, len(near), step):
            chosen = near[start : start + step]
            reached = np.interp(shift.ravel()[chosen, None] + self.first.edges, edges, running)
            result[chosen] = -reached @ self.first.jumps
        return result.reshape(shift.shape)

    @cached_property
    def _grid(self) -> int:
        return math.lcm(_grid(self.first), _grid(self.second))

    @cached_property
    def _phase_table(self) -> WaveTable:
        def slope(x: Array) -> Array:  # which, unlike the filter, is not small at small x
            safe = np.maximum(x, 1e-100)
            return np.asarray(self.ordered_integral(safe).imag / safe)

        def sampled(starts: Array) -> Array:
            x = starts[:, None] + OFFSETS
            if 4 * starts[0] < self.segments:  # the sum over jumps would lose the digits of (segments / x)^3
                return slope(x)
            return np.asarray(self.overlap(np.zeros(())) / x**2 + _sines_of_lags(self, starts) / x**3)

        return WaveTable(slope, sampled)


pair_filter = lru_cache(maxsize=32)(PairFilter)
NO_PULSES = PairFilter(FREE_EVOLUTION, FREE_EVOLUTION)


def _grid(pulses: Pulses) -> int:
    """A number of even steps that holds every pulse, or else more than is ever used."""
    n = len(pulses.fractions)
    for steps in (n + 1, 2 * n):
        if (np.abs(pulses.edges - np.rint(pulses.edges * steps) / steps) <= 2 * EPSILON).all():
            return steps
    return 2**60


def _centred(pulses: Pulses, x: Array, careful: bool) -> Array:
    """Y exp(-ix/2)."""
    if pulses.family == "cpmg":
        return np.asarray(1j ** (len(pulses.fractions) % 2) * cpmg_amplitude(len(pulses.fractions), x))
    return np.asarray(pulses.transform(x) * np.exp(-0.5j * x) if careful else _transform_table(pulses)(x))


@lru_cache(maxsize=16)
def _transform_table(pulses: Pulses) -> WaveTable:
    return WaveTable(
        lambda x: segment_transform(pulses.edges, x) * np.exp(-0.5j * x), partial(_sampled_by_jumps, pulses)
    )


def _sampled_by_jumps(pulses: Pulses, starts: Array) -> Array:
    centred = pulses.edges - 0.5
    sums = wave_sums(centred, pulses.jumps * np.exp(1j * np.outer(OFFSETS, centred)), starts)
    return np.asarray(1j * sums.T / (starts[:, None] + OFFSETS))


def _sines_of_lags(pair: PairFilter, starts: Array) -> Array:
    """The sum of c sin(xl) over positive lags at starts + OFFSETS, by a running sum over the jumps."""
    edges = np.union1d(pair.first.edges, pair.second.edges)
    one, two = (
        np.bincount(np.searchsorted(edges, each.edges), each.jumps, len(edges))
        for each in (pair.first, pair.second)
    )
    within = np.exp(1j * np.outer(OFFSETS, edges))
    result, step = np.empty((len(starts), len(OFFSETS))), max(1, _BLOCK // within.size)
    for start in range(0, len(starts), step):
        waves = np.exp(1j * starts[start : start + step, None, None] * edges) * within
        result[start : start + step] = np.vecdot(np.cumsum(waves * two, axis=-1), waves * one).imag
    return result


def _ordered_integral(first: Pulses, second: Pulses, x: Array) -> Array:
    """Each stretch meets itself, and the running sum of those before it."""
    edges = np.union1d(first.edges, second.edges)
    one, two = (each.signs[np.searchsorted(each.edges, edges[:-1], "right") - 1] for each in (first, second))
    flat, widths = x.ravel(), np.diff(edges)
    result, step = np.empty(flat.shape, complex), max(1, _BLOCK // len(edges))
    for start in range(0, len(flat), step):
        block = flat[start : start + step]
        pieces = segment_pieces(edges, one, block)
        before = np.cumsum(pieces[:, :-1].conj() * (one * two)[:-1], axis=1)
        itself = (pieces.real**2 + pieces.imag**2) / 2 + 1j * phase_filter(block[:, None], widths)
        result[start : start + step] = (pieces[:, 1:] * before).sum(axis=1) + itself @ (one * two)
    return result.reshape(x.shape)


def _cpmg_phase(n: int, x: Array) -> Array:
    """n echoes of the angle h each meet themselves, and n - k pairs of them lie k apart.

    With a = h + pi, the sum of (n - k) sin(ka) is (n sin a - sin na) / (4 sin^2(a / 2)). Near a = 0 its
    numerator is written in z - sin z, which `phase_filter` has without cancellation.
    """
    h = x / n
    echo = phase_filter(h / 2, _ONE) - phase_filter(h, _ONE)
    if n == 1:
        return np.asarray(echo)
    a = h - np.pi * (2 * np.floor(h / (2 * np.pi)) + 1)
    size = np.abs(a)
    pairs = np.sign(a) * n * (n * phase_filter(n * size, _ONE) - phase_filter(size, _ONE)) / sinc(a / 2) ** 2
    return np.asarray((n * echo + cpmg_amplitude(1, h) ** 2 * pairs) / n**2)
