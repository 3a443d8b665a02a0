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
_SHORT_ROW = 2048
_WORTH_A_ROW = 2**14  # panels times points, from which the saving on even steps beats a call's overhead
_BLOCK = 2**18

# Entry (k, m) is the m-th derivative of the k-th Legendre polynomial at +1.
_AT_TOP = np.array([legendre.legval(1.0, legendre.legder(np.eye(_TERMS), m)) for m in range(_TERMS)]).T
_AT_BOTTOM = _AT_TOP * (-1.0) ** np.add.outer(_ORDERS, _ORDERS)


class FourierTransform:
    """The integral of f(w) exp(i w x) over panels in rising order, for each real channel f of `values`.

    The x of one octave share a method for each panel: a Taylor series where the wave hardly turns,
    integration by parts where it turns many times, and Gauss quadrature in between.
    """

    def __init__(self, panels: Panels, values: Array) -> None:
        self._panels, self._values = panels, values
        self._masses = values * (WEIGHTS * panels.half[:, None])
        self._steps: dict[tuple[int, int | None], tuple[Array, Array]] = {}

    def __call__(self, x: Array) -> Array:
        """Shape (channels, *x.shape). It is quickest where x has even steps along its last axis."""
        rows, length = x.reshape(-1, x.shape[-1]), x.shape[-1]
        worthwhile = length > 8 and (len(rows) == 1 or length * len(self._panels.low) > _WORTH_A_ROW)
        if worthwhile and evenly_spaced(rows[0]):
            result = np.concatenate([self._at_even_steps(row) for row in rows], axis=1)
        else:
            result = self._at_any(x.ravel())
        result[:, x.ravel() == 0] = self._masses.sum(axis=(1, 2))[:, None]
        return result.reshape(len(self._values), *x.shape)

    def _at_any(self, x: Array) -> Array:
        result, live = np.zeros((len(self._values), len(x)), complex), np.flatnonzero(x)
        octaves = np.frexp(x[live])[1].astype(np.int16)
        order = np.argsort(octaves, kind="stable")
        starts = np.flatnonzero(np.diff(octaves[order], prepend=np.int16(-9999)))
        for octave, members in zip(
            octaves[order[starts]].tolist(), np.split(live[order], starts[1:]), strict=False
        ):
            for chosen in self._blocks(members):
                result[:, chosen] = self._slow_part(octave, x[chosen]) + self._fast_part(
                    octave, None, x[chosen]
                )
        return result

    def _at_even_steps(self, x: Array) -> Array:
        """Here one long sum is cheaper than many short ones, so each panel takes all its x at once."""
        result, sizes = np.zeros((len(self._values), len(x)), complex), np.abs(x)
        octaves = np.unique(np.frexp(x[x != 0])[1]).tolist()
        # Far out the steps between panels must cancel exactly, so there each octave takes all its panels.
        together = len(x) <= _SHORT_ROW
        for below, octave, above in zip([None, *octaves], octaves, [*octaves[1:], None], strict=False):
            slow = ~self._is_fast(octave) & (True if above is None else self._is_fast(above))
            if slow.any():
                within = np.flatnonzero(sizes < 2.0**octave)
                result[:, within] += self._by_gauss(slow, x[within], 2.0**octave)
            beyond = (sizes >= 2.0 ** (octave - 1)) & (together | (sizes < 2.0**octave))
            for side in (x > 0, x < 0):
                for chosen in self._blocks(np.flatnonzero(beyond & side)):
                    result[:, chosen] += self._fast_part(octave, below if together else None, x[chosen])
        return result

    def _blocks(self, indices: Array) -> list[Array]:
        most = max(256, _BLOCK // (_TERMS * len(self._values)))
        return [indices[start : start + most] for start in range(0, len(indices), most)]

    def _is_fast(self, octave: int) -> Array:
        return np.asarray(self._panels.half * 2.0 ** (octave - 1) > BY_PARTS_FROM)

    def _fast_part(self, octave: int, below: int | None, x: Array) -> Array | float:
        """The panels that are fast in `octave`, without those that already are in the octave `below`."""
        least, fast = 2.0 ** (octave - 1), self._is_fast(octave)
        if below is not None:
            fast &= ~self._is_fast(below)
        if not fast.any():
            return 0.0
        if (octave, below) not in self._steps:
            self._steps[octave, below] = _steps(self._panels[fast], self._values[:, fast], least)
        return _by_parts(*self._steps[octave, below], x, least)

    def _slow_part(self, octave: int, x: Array) -> Array:
        least = 2.0 ** (octave - 1)
        still = (self._panels.high * least < 1) & (len(x) > _TERMS)
        total = self._by_gauss(~self._is_fast(octave) & ~still, x, 2 * least)
        if still.any():
            powers = _powers(self._panels.nodes[still].ravel() * least, len(_TAYLOR))
            moments = self._masses[:, still].reshape(len(total), -1) @ powers.T
            total += (moments * _TAYLOR) @ _powers(x / least, len(_TAYLOR))
        return total

    def _by_gauss(self, which: Array, x: Array, reach: float) -> Array:
        panels, channels = self._panels, len(self._values)
        narrow = which & (panels.half * reach <= FEW_TURN)
        narrow &= narrow.sum() > _TERMS
        wide, few = which & ~narrow, points_within(panels.low[narrow], panels.high[narrow], FEW_NODES)
        masses = [self._masses[:, wide], self._masses[:, narrow] @ TO_FEW]
        flat = np.concatenate([each.reshape(channels, -1) for each in masses], axis=1)
        return wave_sums(np.append(panels.nodes[wide], few), flat, x)


def _steps(panels: Panels, values: Array, least: float) -> tuple[Array, Array]:
    """The edges at which any derivative steps, and the steps, with shape (derivatives, channels, edges)."""
    flat = np.ascontiguousarray(values.reshape(-1, len(WEIGHTS)).T)
    sizes, coefficients = np.abs(flat).max(axis=0), TO_LEGENDRE[:, :_TERMS].T @ flat
    degrees = ((np.abs(coefficients) > _NOISE * sizes) * _ORDERS[:, None]).max(axis=0)
    terms, sizes = degrees.max() + 1, sizes.reshape(values.shape[:2])
    coefficients = coefficients[:terms] * (_ORDERS[:terms, None] <= degrees)
    scales = _powers(1 / (panels.half * least), terms)[:, None]
    tops, bottoms = (
        (at[:terms, :terms].T @ coefficients).reshape(terms, *sizes.shape) * scales
        for at in (_AT_TOP, _AT_BOTTOM)
    )
    # A panel's top takes in the next one's bottom. Only the first of a run has a bottom of its own.
    first = np.append(True, panels.low[1:] != panels.high[:-1])
    tops[..., :-1] -= bottoms[..., 1:] * ~first[1:]
    steps, edges = (
        np.concatenate([tops, -bottoms[..., first]], axis=-1),
        np.append(panels.high, panels.low[first]),
    )
    beside = np.concatenate([sizes, sizes[:, first]], axis=-1)
    heights, unseen = np.abs(steps), _NEGLIGIBLE * least * (sizes @ panels.half)[:, None]
    kept = (heights.max(axis=0) > np.maximum(_SEAMLESS * beside, unseen)).any(axis=0)
    needed = (heights > np.where(kept, EPSILON * beside, np.inf)).any(axis=(1, 2))
    return edges[kept], steps[: 1 + np.flatnonzero(needed).max(initial=0)].compress(kept, axis=-1)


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
