"""Fourier integrals of piecewise polynomials. Neither cost nor error grows with the frequency."""

from functools import cached_property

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

    def __call__(self, x: Array) -> Array:
        """Shape (channels, *x.shape). It is quickest where x has even steps along its last axis."""
        rows, length = x.reshape(-1, x.shape[-1]), x.shape[-1]
        by_rows = length > 8 and length * len(self._panels.low) > _WORTH_A_ROW and evenly_spaced(rows[0, 1:])
        parts = [self._at(row, by_rows) for row in (rows if by_rows else [x.ravel()])]
        return np.concatenate(parts, axis=1).reshape(len(self._values), *x.shape)

    def _at(self, x: Array, signs_apart: bool) -> Array:
        result = np.empty((len(self._values), len(x)), complex)
        result[:, x == 0] = self._masses.sum(axis=(1, 2))[:, None]
        live = np.flatnonzero(x)
        groups = (2 * np.frexp(x[live])[1] + (signs_apart & (x[live] < 0))).astype(np.int16)
        order = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[order], prepend=np.int16(-9999)))
        most = max(64, _BLOCK // (_TERMS * len(self._values)))
        for group, members in zip(groups[order[starts]], np.split(live[order], starts[1:]), strict=False):
            for start in range(0, len(members), most):
                chosen = members[start : start + most]
                result[:, chosen] = self._in_octave(int(group) // 2, np.abs(x[chosen]))
        np.negative(result.imag, out=result.imag, where=x < 0)
        return result

    def _in_octave(self, octave: int, x: Array) -> Array:
        panels, least, channels = self._panels, 2.0 ** (octave - 1), len(self._values)
        fast = panels.half * least > BY_PARTS_FROM
        still = (panels.high * least < 1) & (len(x) > _TERMS)
        total = np.zeros((channels, len(x)), complex)
        slow = ~fast & ~still
        if (narrow := slow & (2 * panels.half * least <= FEW_TURN)).sum() > _TERMS:
            nodes = points_within(panels.low[narrow], panels.high[narrow], FEW_NODES)
            total += wave_sums(nodes.ravel(), (self._masses[:, narrow] @ TO_FEW).reshape(channels, -1), x)
            slow &= ~narrow
        if slow.any():
            total += wave_sums(panels.nodes[slow].ravel(), self._masses[:, slow].reshape(channels, -1), x)
        if still.any():
            powers = _powers(panels.nodes[still].ravel() * least, len(_TAYLOR))
            moments = self._masses[:, still].reshape(channels, -1) @ powers.T
            total += (moments * _TAYLOR) @ _powers(x / least, len(_TAYLOR))
        if fast.any():
            if octave not in self._steps:
                self._steps[octave] = self._steps_of_derivatives(fast, least)
            total += _by_parts(*self._steps[octave], x, least)
        return total

    @cached_property
    def _ends(self) -> tuple[Array, Array, Array]:
        """Each polynomial's size, and its derivatives at the top and the bottom of its panel."""
        sizes = np.abs(self._values).max(axis=-1)
        coefficients = self._values @ TO_LEGENDRE[:, :_TERMS]
        real = np.abs(coefficients) > _NOISE * sizes[..., None]
        coefficients *= np.logical_or.accumulate(real[..., ::-1], axis=-1)[..., ::-1]
        return sizes, coefficients @ _AT_TOP, coefficients @ _AT_BOTTOM

    def _steps_of_derivatives(self, fast: Array, least: float) -> tuple[Array, Array]:
        """The edges at which anything steps, and the steps, with shape (derivatives, channels, edges)."""
        sizes, tops, bottoms = (part[:, fast] for part in self._ends)
        scales = _powers(1 / (self._panels.half[fast] * least), _TERMS).T
        edges, place = np.unique([self._panels.low[fast], self._panels.high[fast]], return_inverse=True)
        bottom, top = place.reshape(2, -1)
        steps, beside = np.zeros((len(sizes), len(edges), _TERMS)), np.zeros((len(sizes), len(edges), 1))
        steps[:, top] += tops * scales
        steps[:, bottom] -= bottoms * scales
        beside[:, top, 0] = sizes
        beside[:, bottom, 0] = np.maximum(beside[:, bottom, 0], sizes)
        unseen = _NEGLIGIBLE * least * (sizes @ self._panels.half[fast])[:, None, None]
        kept = (np.abs(steps) > np.maximum(_SEAMLESS * beside, unseen)).any(axis=(0, 2))
        steps, beside = steps[:, kept], beside[:, kept]
        terms = 1 + _ORDERS[(np.abs(steps) > EPSILON * beside).any(axis=(0, 1))].max(initial=0)
        return edges[kept], np.ascontiguousarray(steps[..., :terms].transpose(2, 0, 1))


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
