"""The same integrals on other panels: wide ones cut up, and runs of narrow ones merged."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.panels import (
    FEW_NODES,
    FEW_TURN,
    NODES,
    TO_FEW,
    TO_LEGENDRE,
    WEIGHTS,
    Panels,
    points_within,
)

# A merged panel is at most 1.25 cells wide. A wave then turns by 8.75 radians across half of it, and differs
# from a polynomial through the 32 nodes by 2 J_32(8.75) = 1e-15.
_CELL = 14.0
_SLIVER = FEW_TURN / 8.75  # the share of a merged panel across which the fewer nodes do as well
_FROM_MOMENTS = np.linalg.inv(chebyshev.chebvander(NODES, len(NODES) - 1)) / WEIGHTS
_BLOCK = 2**14


def cut_up(panels: Panels, pieces: Array) -> Panels:
    """Each panel in at least so many equal pieces, which hold the same polynomial."""
    if (pieces <= 1).all():
        return panels
    halvings = np.ceil(np.log2(np.maximum(pieces, 1))).astype(int)
    parts = []
    for count in np.unique(halvings):
        part = panels[halvings == count]
        for _ in range(count):
            middle = (part.low + part.high) / 2
            values = (part.values @ _halving()).reshape(len(part.values), -1, len(NODES))
            low, high = np.stack([part.low, middle], 1).ravel(), np.stack([middle, part.high], 1).ravel()
            part = Panels(low, high, values, part.errors.repeat(2, axis=1))
        parts.append(part)
    return Panels.joined(parts)


def merged(panels: Panels, reach: float) -> Panels:
    """Fewer panels with the same integral against any wave exp(i w x) with |x| <= reach.

    A run of narrow panels becomes its projection on the polynomials of one panel. No run spans more than an
    octave, so that powers of w may multiply the wave. The panels must be in order, at positive w.
    """
    cell = np.minimum(_CELL / reach, np.ldexp(0.25, np.frexp(panels.low)[1]))
    narrow, place = panels.half <= cell / 8, np.floor(panels.low / cell)
    follows = np.append(False, narrow[1:] & narrow[:-1] & (place[1:] == place[:-1]) & (cell[1:] == cell[:-1]))
    if follows.sum() <= len(follows) / 4:
        return panels
    member = follows | np.append(follows[1:], False)
    members, first = panels[member], np.flatnonzero(~follows[member])
    low, high = members.low[first], np.maximum.reduceat(members.high, first)
    run, half = np.cumsum(~follows[member]) - 1, (high - low) / 2
    bottom, top = ((edge - low[run]) / half[run] - 1 for edge in (members.low, members.high))
    masses = members.values * (WEIGHTS * (members.half / half[run])[:, None])
    moments = np.empty(masses.shape)
    sliver = members.half <= _SLIVER * half[run]
    moments[:, sliver] = _moments(
        points_within(bottom[sliver], top[sliver], FEW_NODES), masses[:, sliver] @ TO_FEW
    )
    moments[:, ~sliver] = _moments(points_within(bottom[~sliver], top[~sliver], NODES), masses[:, ~sliver])
    values = np.add.reduceat(moments, first, axis=1) @ _FROM_MOMENTS
    errors = np.add.reduceat(members.errors * members.half, first, axis=1) / half
    return Panels.joined(
        [panels[~member], Panels(low, high, values, errors + EPSILON * np.abs(values).max(-1))]
    )


def _moments(points: Array, masses: Array) -> Array:
    """The sum of masses times each Chebyshev polynomial at the points, along the last axis."""
    moments = np.empty((len(NODES), *masses.shape[:-1]))
    step = _BLOCK // points.shape[1]
    for start in range(0, len(points), step):
        block = slice(start, start + step)
        twice, before = 2 * points[block].T.copy(), masses[:, block].transpose(0, 2, 1).copy()
        now = before * twice / 2
        for moment in moments[:, :, block]:
            before.sum(axis=1, out=moment)
            before, now = now, np.subtract(twice * now, before, out=before)
    return np.moveaxis(moments, 0, -1)


@cache
def _halving() -> Array:
    """Values at the nodes, times this, give those at the nodes of both halves."""
    points = np.concatenate([NODES - 1, NODES + 1]) / 2
    return np.asarray(TO_LEGENDRE @ legendre.legvander(points, len(NODES) - 1).T)
