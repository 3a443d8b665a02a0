"""One qubit's kappa for a spectrum that is a single power law, without pulses or under CPMG.

With x = w t and the weight w^-a, kappa is t^(1 + a) times the integral of x^-a |Y(x)|^2 from low t to high t.
The integrand does not depend on t, so all times share one running integral.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy.special import exprel

from ramseykit.model.baths.pair_filter import PairFilter
from ramseykit.support.arrays import Array
from ramseykit.support.panels import points_within

# Sixteen nodes integrate a wave that turns by 16 radians to 2 J_32(8) = 1e-16.
(_NODES, _WEIGHTS), _TURN = legendre.leggauss(16), 16.0
# Once the slowest wave has turned by 64 radians, 24 integrations by parts of x^-6 leave 29! / (5! 64^24) = 3e-15.
_FAR, _TERMS, _STEEPEST = 64.0, 24, 4.01
_WIDEST = 1e30  # of x and 1 / x, so that no power overflows
_BLOCK = 512  # intervals, which keeps the temporaries in cache


@dataclass(frozen=True)
class PowerLaw:
    """The decay weight `first` (w / low)^-exponent from `low` to `high`, and zero outside."""

    low: float
    high: float
    first: float
    exponent: float

    def suits(self, pair: PairFilter, times: Array) -> bool:
        """Whether `kappa` keeps all its digits at these rising times.

        Their ranges of x must share a point, from which the integral then runs both ways without a difference.
        That point must lie well short of the far part, whose two ends are subtracted.
        """
        return bool(
            pair.is_own
            and pair.first.family == "cpmg"
            and abs(self.exponent) < _STEEPEST
            and self.low * times[-1] <= min(self.high * times[0], _far(pair)) / 2
            and max(1 / self.low / times[0], self.high * times[-1]) < _WIDEST
        )

    def kappa(self, pair: PairFilter, times: Array) -> Array:
        """At rising times that it `suits`."""
        starts, ends, far = self.low * times, self.high * times, _far(pair)
        total = self._near_part(pair, starts, np.minimum(ends, far))
        if (beyond := ends > far).any():
            total[beyond] += self._far_part(pair, far, ends[beyond])
        return np.asarray(self.first * times * (starts**self.exponent * total))

    def _near_part(self, pair: PairFilter, starts: Array, ends: Array) -> Array:
        """By Gauss quadrature, on intervals that stop at every start and end."""
        octaves = _TURN / 2.0 ** np.arange(1, math.log2(_TURN / starts[0]))
        marks = np.unique(np.concatenate([starts, ends, octaves, np.arange(_TURN, ends[-1], _TURN)]))
        marks = marks[(marks >= starts[0]) & (marks <= ends[-1])]
        pieces = np.diff(marks) / 2
        for first in range(0, len(pieces), _BLOCK):
            edges = marks[first : first + _BLOCK + 1]
            x = points_within(edges[:-1], edges[1:], _NODES)
            pieces[first : first + _BLOCK] *= (pair.product(x) * x**-self.exponent) @ _WEIGHTS
        shared = np.searchsorted(marks, starts[-1])
        outwards = np.concatenate([np.cumsum(pieces[:shared][::-1])[::-1], [0], np.cumsum(pieces[shared:])])
        return np.asarray(outwards[np.searchsorted(marks, starts)] + outwards[np.searchsorted(marks, ends)])

    def _far_part(self, pair: PairFilter, start: float, ends: Array) -> Array:
        """There the integrand is the sum of c cos(lx) x^-p over the lags l, with p = a + 2."""
        (lags, jumps), p, x = pair.lags, self.exponent + 2, np.append(start, ends)
        span = np.log(ends / start)
        mean = jumps[lags == 0].sum() * start ** (1 - p) * span * exprel((1 - p) * span)
        # By parts, exp(ilx) x^-p integrates to exp(ilx) x^-p / (il) times the sum of (p)_k / (ilx)^k.
        lags, jumps = lags[lags > 0], 2 * jumps[lags > 0]
        terms = np.cumprod(
            np.vstack([jumps / lags, np.outer(p + np.arange(_TERMS - 1), 1 / (lags * start))]), 0
        )
        waves, step = x**-p, max(1, _BLOCK * len(_NODES) // max(len(lags), _TERMS // 2))
        for first in range(0, len(x), step):
            some = slice(first, first + step)
            ratio, angles = start / x[some], np.outer(lags, x[some])
            powers = polynomial.polyvander(-(ratio**2), _TERMS // 2 - 1).T
            even, odd = terms[0::2].T @ powers, terms[1::2].T @ powers
            waves[some] *= (even * np.sin(angles) - odd * ratio * np.cos(angles)).sum(axis=0)
        return np.asarray(mean + waves[1:] - waves[0])


def _far(pair: PairFilter) -> float:
    """The x from which the filter is integrated as waves. The shortest lag is the first stretch."""
    return float(_FAR / pair.first.edges[1])
