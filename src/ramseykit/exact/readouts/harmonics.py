"""An observable as a Fourier series in a common turn of all qubits about z.

A turn by the angle phi multiplies an entry of rho by exp(i d phi), where d is the number of spins down in its
row less that in its column. Each term below stands for the entries at d and at -d together.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ramseykit.model.fringes import Response
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.progress import with_progress

_BLOCK = 2**20


def fourier_sum(terms: Array, turn: Array) -> Array:
    """Re sum_d terms[d] exp(i d turn), with the shape of `turn` followed by any further axes of `terms`."""
    if turn.ndim == 1 and len(turn) > len(terms) and _goes_round(turn):
        started = (terms.T * np.exp(1j * turn[0] * np.arange(len(terms)))).T
        return np.fft.ifft(started, len(turn), axis=0, norm="forward").real
    offsets = np.flatnonzero(terms.reshape(len(terms), -1).any(axis=1))
    kept = terms if len(offsets) == len(terms) else terms[offsets]
    blocks = np.array_split(turn.ravel(), max(1, min(turn.size, turn.size * len(offsets) // _BLOCK)))
    sums = [(np.exp(1j * np.outer(block, offsets)) @ kept).real for block in blocks]
    return np.concatenate(sums).reshape((*turn.shape, *terms.shape[1:]))


def _goes_round(turn: Array) -> bool:
    """Whether these are even steps once around the circle, as in a scan, so that a fast transform serves."""
    even = turn[0] + 2 * np.pi * np.arange(len(turn)) / len(turn)
    return bool(np.abs(turn - even).max() <= 16 * EPSILON * np.pi)


def folded(terms: Array, offsets: Array, size: int) -> Array:
    """The series, of length `size`, of a real sum whose `terms` have the given offsets of either sign."""
    kept, weights = offsets >= 0, np.where(offsets > 0, 2 * terms, terms)
    real, imaginary = (np.bincount(offsets[kept], part[kept], size) for part in (weights.real, weights.imag))
    return np.asarray(real + 1j * imaginary)


@dataclass(frozen=True)
class Harmonics:
    """The series of an observable's mean, of that mean's derivative in b, and of the mean of its square."""

    mean: Array
    slope: Array
    square: Array

    @classmethod
    def of_equal_gains(cls, mean: Array, square: Array, gain: float) -> "Harmonics":
        """Where b is itself a common turn, by `gain` for each unit."""
        return cls(mean, 1j * gain * np.arange(len(mean)) * mean, square)

    @property
    def highest(self) -> int:
        """The last harmonic of the mean that rounding does not hide."""
        sizes = np.abs(self.mean[1:])
        return int(np.flatnonzero(sizes > EPSILON * sizes.max(initial=0)).max(initial=-1)) + 1

    def response(self, turn: Array) -> Response:
        """The observable after the further `turn`."""
        sums = fourier_sum(np.stack([self.mean, self.slope, self.square], axis=1), turn)
        mean, slope, square = np.moveaxis(sums, -1, 0)
        return Response(mean, slope, np.maximum(square - mean**2, 0))


def turning(
    at_zero: Harmonics, gains: Array, at: Callable[[float], Harmonics]
) -> Callable[[Array], Callable[[Array], Response]]:
    """An observable's response to b and then to a turn, from its harmonics at b = 0 and `at` any other b."""

    def at_frequency(b: Array) -> Callable[[Array], Response]:
        if len(gains) == 1:
            return lambda turn: at_zero.response(np.asarray(b * gains[0] + turn))
        series = [at(x) if x else at_zero for x in with_progress(b.ravel().tolist(), "frequencies")]

        def response(turn: Array) -> Response:
            parts = np.array([each.response(np.asarray(turn)) for each in series]).swapaxes(0, 1)
            return Response(*parts.reshape(3, *np.broadcast_shapes(b.shape, np.shape(turn))))

        return response

    return at_frequency
