"""Fourier integrals of piecewise polynomials. Neither cost nor error grows with the frequency."""

import numpy as np
from numpy.polynomial import legendre
from scipy.special import factorial

from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.panels import FEW_NODES, FEW_TURN, TO_FEW, TO_LEGENDRE, WEIGHTS, Panels, points_within
from ramseykit.support.waves import evenly_spaced, wave_sums

_TERMS = 30
_ORDERS = np.arange(_TERMS)
_TAYLOR = 1j ** _ORDERS[:26] / factorial(_ORDERS[:26])  # for w x < 2, where 2^26 / 26! is 2e-19
BY_PARTS_FROM = 10  # radians across half a panel
_NOISE = 16 * EPSILON  # of a Legendre coefficient, relative to the panel's largest value
_SEAMLESS = _TERMS * _NOISE  # so a smaller step from one panel to the next is rounding
_NEGLIGIBLE = 1e-21  # of the integral of |f|, so that it stays small when 1e12 pairs share it
_WORTH_A_ROW = 2**14  # panels times points, from which the saving on even steps beats a call's overhead
_BLOCK = 2**18

# Entry (k, m) is the m-th derivative of the k-th Legendre polynomial at +1.
_AT_TOP = np.array([legendre.legval(1.0, legendre.legder(np.eye(_TERMS), m)) for m in range(_TERMS)]).T
_AT_BOTTOM = _AT_TOP * (-1.0) ** np.add.outer(_ORDERS, _ORDERS)


class FourierTransform:
    """The integral of f(w) exp(i w x) over some panels, for each real channel f of `values`.

    The x of one octave share a method for each panel: a Taylor series where the wave hardly turns,
    integration by parts where it turns many times, and Gauss quadrature in between.
    """

    def __init__(self, panels: Panels, values: Array) -> None:
        self._panels, self._values = panels, values
        self._masses = values * (WEIGHTS * panels.half[:, None])
        self._steps: dict[int, tuple[Array, Array]] = {}
        self._known: tuple[Array, Array, Array, Array] | None = None

    def __call__(self, x: Array) -> Array:
        """Shape (channels, *x.shape). It is quickest where x has even steps along its last axis."""
        rows, length = x.reshape(-1, x.shape[-1]), x.shape[-1]
        worthwhile = length > 8 and (len(rows) == 1 or length * len(self._panels.low) > _WORTH_A_ROW)
        even = worthwhile and evenly_spaced(rows[0])
        parts = [self._at(row, even) for row in (rows if even else [x.ravel()])]
        return np.concatenate(parts, axis=1).reshape(len(self._values), *x.shape)

    def _at(self, x: Array, even: bool) -> Array:
        result = np.zeros((len(self._values), len(x)), complex)
        live = np.flatnonzero(x)
        groups = (2 * np.frexp(x[live])[1] + (even & (x[live] < 0))).astype(np.int16)
        order = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[order], prepend=np.int16(-9999)))
        octaves, most = (groups[order[starts]] // 2).tolist(), max(256, _BLOCK // (_TERMS * len(result)))
        # The highest octave comes first, since its fast panels include those of all the others.
        for octave, members in reversed(list(zip(octaves, np.split(live[order], starts[1:]), strict=False))):
            for start in range(0, len(members), most):
                chosen = members[start : start + most]
                found = self._fast_part(octave, np.abs(x[chosen]))
                result[:, chosen] = found if even else found + self._slow_part(octave, np.abs(x[chosen]))
        np.negative(result.imag, out=result.imag, where=x < 0)
        if even:
            self._add_slow_parts(result, x, sorted(set(octaves)))
        result[:, x == 0] = self._masses.sum(axis=(1, 2))[:, None]
        return result

    def _is_fast(self, octave: int) -> Array:
        return np.asarray(self._panels.half * 2.0 ** (octave - 1) > BY_PARTS_FROM)

    def _fast_part(self, octave: int, x: Array) -> Array | float:
        least = 2.0 ** (octave - 1)
        if not (fast := self._is_fast(octave)).any():
            return 0.0
        if octave not in self._steps:
            self._steps[octave] = self._steps_of_derivatives(fast, least)
        return _by_parts(*self._steps[octave], x, least)

    def _slow_part(self, octave: int, x: Array) -> Array:
        least = 2.0 ** (octave - 1)
        still = (self._panels.high * least < 1) & (len(x) > _TERMS)
        total = self._by_gauss(~self._is_fast(octave) & ~still, x, 2 * least)
        if still.any():
            powers = _powers(self._panels.nodes[still].ravel() * least, len(_TAYLOR))
            moments = self._masses[:, still].reshape(len(total), -1) @ powers.T
            total += (moments * _TAYLOR) @ _powers(x / least, len(_TAYLOR))
        return total

    def _add_slow_parts(self, result: Array, x: Array, octaves: list[int]) -> None:
        """On even steps one long sum is cheaper than many short ones, so each panel takes all its x at once."""
        remaining = np.full(len(self._panels.low), True)
        for octave in reversed(octaves):
            fast, within = self._is_fast(octave), np.flatnonzero(np.abs(x) < 2.0**octave)
            if (slow := remaining & ~fast).any():
                result[:, within] += self._by_gauss(slow, x[within], 2.0**octave)
            remaining = fast

    def _by_gauss(self, which: Array, x: Array, reach: float) -> Array:
        panels, channels = self._panels, len(self._values)
        narrow = which & (panels.half * reach <= FEW_TURN)
        narrow &= narrow.sum() > _TERMS
        wide, few = which & ~narrow, points_within(panels.low[narrow], panels.high[narrow], FEW_NODES)
        masses = [self._masses[:, wide], self._masses[:, narrow] @ TO_FEW]
        flat = np.concatenate([each.reshape(channels, -1) for each in masses], axis=1)
        return wave_sums(np.append(panels.nodes[wide], few), flat, x)

    def _steps_of_derivatives(self, fast: Array, least: float) -> tuple[Array, Array]:
        """The edges at which anything steps, and the steps, with shape (derivatives, channels, edges)."""
        sizes, tops, bottoms = self._ends(fast)
        scales = _powers(1 / (self._panels.half[fast] * least), len(tops))[..., None]
        edges, place = np.unique([self._panels.low[fast], self._panels.high[fast]], return_inverse=True)
        bottom, top = place.reshape(2, -1)
        steps, beside = (
            np.zeros((len(tops), len(edges), sizes.shape[1])),
            np.zeros((len(edges), sizes.shape[1])),
        )
        steps[:, top] = tops * scales
        steps[:, bottom] -= bottoms * scales
        beside[top] = sizes
        beside[bottom] = np.maximum(beside[bottom], sizes)
        heights, unseen = np.abs(steps), _NEGLIGIBLE * least * (self._panels.half[fast] @ sizes)
        kept = (heights.max(axis=0) > np.maximum(_SEAMLESS * beside, unseen)).any(axis=1)
        needed = (heights > np.where(kept[:, None], EPSILON * beside, np.inf)).any(axis=(1, 2))
        terms = 1 + np.flatnonzero(needed).max(initial=0)
        return edges[kept], np.ascontiguousarray(steps[:terms, kept].swapaxes(1, 2))

    def _ends(self, fast: Array) -> tuple[Array, Array, Array]:
        """The size of each fast polynomial, and its derivatives at both ends: (derivatives, panels, channels)."""
        if self._known is None or (fast & ~self._known[0]).any():
            values = self._values[:, fast].T.reshape(len(WEIGHTS), -1)
            sizes, coefficients = np.abs(values).max(axis=0), TO_LEGENDRE[:, :_TERMS].T @ values
            real = np.logical_or.accumulate(np.abs(coefficients[::-1]) > _NOISE * sizes)[::-1]
            terms, shape = max(1, real.any(axis=1).sum()), (fast.sum(), len(self._values))
            trimmed = coefficients[:terms] * real[:terms]
            top, bottom = (
                (at[:terms, :terms].T @ trimmed).reshape(-1, *shape) for at in (_AT_TOP, _AT_BOTTOM)
            )
            self._known = fast, sizes.reshape(shape), top, bottom
        known, sizes, top, bottom = self._known
        return sizes[fast[known]], top[:, fast[known]], bottom[:, fast[known]]


def _by_parts(edges: Array, steps: Array, x: Array, least: float) -> Array:
    """Integration by parts, which ends after finitely many steps on a polynomial."""
    terms, channels, _ = steps.shape
    sums = wave_sums(edges, steps.reshape(terms * channels, len(edges)), x).reshape(terms, channels, len(x))
    total, ratio = sums[-1], 1j * least / x
    for term in sums[-2::-1]:
        total *= ratio
        total += term
    return np.asarray(total / (1j * x))


def _powers(x: Array, count: int) -> Array:
    """x^k for k below `count`, along a new first axis."""
    powers = np.empty((count, len(x)))
    powers[0], powers[1:] = 1, x
    return np.multiply.accumulate(powers, out=powers)
