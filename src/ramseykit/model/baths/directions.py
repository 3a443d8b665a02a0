"""Kernels in two and three dimensions, from the kernel on a line.

A wave at the angle a to the line through two qubits sees them d cos a apart. Averaging over directions
turns cos(wd) into J0(wd) in a plane and sin(wd) / wd in space.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ramseykit.support.arrays import Array, for_each_time
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.panels import NODES, TO_LEGENDRE, WEIGHTS, Panels, points_within

_AIM, _LOOSEST = 1e-13, 1e-9  # relative to the kernel's largest value
_BLOCK = 2**11  # distances times panels that are summed directly
_LONG_RUN = 128  # evenly spaced panels, from which a kernel's fast transform repays a call for each node

# A function whose nearest singularity is one interval's length away converges like (3 + sqrt 8)^-k.
_POINTS = chebyshev.chebpts1(22)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1))


def averaged_over_directions(
    line_kernel: Callable[[Array, Array], tuple[Array, Array]],
    t: Array,
    distance: Array,
    dimension: int,
    time_scales: tuple[float, ...],
    fronts: Array | None = None,
    scale: float = 0.0,
) -> tuple[Array, Array]:
    """kappa and xi, broadcast over times and distances.

    Args:
        line_kernel: kappa and xi on a line.
        t: Times.
        distance: Transit times.
        dimension: 2 or 3.
        time_scales: The bath's own.
        fronts: Further distances at which the kernel may have a kink, in units of t.
        scale: What errors are measured against, where the kernel's own largest value is smaller.
    """

    def at_time(time: float, distances: Array) -> Array:
        def along_line(separation: Array) -> Array:
            return np.array(line_kernel(np.asarray(time), separation))

        result = np.empty((2, len(distances)))
        apart = distances > 0
        result[:, ~apart] = along_line(np.zeros(1))
        if apart.any():
            kinks = np.zeros(0) if fronts is None else fronts * time
            panels = _resolved(along_line, time, distances[apart], min((*time_scales, time)), kinks, scale)
            distinct, place = np.unique(distances[apart], return_inverse=True)
            result[:, apart] = _summed_by_halving(panels, distinct, dimension)[:, place]
        return result

    return for_each_time(at_time, t, distance)


def _resolved(
    along_line: Callable[[Array], Array],
    t: float,
    distances: Array,
    finest: float,
    kinks: Array,
    scale: float,
) -> Panels:
    # The kernel changes fastest next to the qubit itself and at the wave front, a distance t away.
    longest, shortest = distances.max(), min(finest, distances.min())
    steps = shortest * 2.0 ** np.arange(np.log2(max(longest, t)) - np.log2(shortest) + 1)
    edges = np.concatenate([[0, t, longest], kinks, steps, t - steps[steps < t / 2], t + steps])
    edges = np.unique(np.clip(edges, 0, longest))

    def allowed(panels: Panels, tolerance: float = _AIM) -> Array:
        share = np.sqrt(panels.half / np.maximum(panels.high, distances.min()))
        largest = np.maximum(np.abs(panels.values).max(axis=(1, 2)), scale)
        return np.asarray(tolerance * largest[:, None] / share)

    sample = partial(_by_even_steps, along_line)
    panels = Panels.sampled(sample, edges[:-1], edges[1:]).refined(sample, allowed)
    if (panels.errors > allowed(panels, _LOOSEST)).any():
        raise ConvergenceError(
            f"the average over directions does not converge at t={t:g}: the kernel still oscillates "
            f"quickly over distances up to {longest:g}"
        )
    return panels


def _by_even_steps(along_line: Callable[[Array], Array], points: Array) -> Array:
    """The kernel at one row of points for each panel. A long run of equal panels goes one node at a time."""
    if len(points) < _LONG_RUN:
        return along_line(points)
    order, found = np.argsort(points[:, 0]), np.empty((2, *points.shape))
    bends = np.abs(np.diff(points[order, 0], 2)) > 1e-12 * points[order[2:], 0]
    rest = np.ones(len(points), bool)
    for run in np.split(order, np.flatnonzero(bends) + 2):
        if len(run) >= _LONG_RUN:
            rest[run] = False
            found[:, run] = np.stack([along_line(node) for node in points[run].T], axis=-1)
    if rest.any():
        found[:, rest] = along_line(points[rest])
    return found


def _summed_by_halving(panels: Panels, distances: Array, dimension: int) -> Array:
    """The means at rising distances, in a time about linear in their number and in that of the panels.

    What panels far below a range of distances add is smooth across it, so it is found at a few points and
    interpolated. The nearer panels are left to the two halves of the range.
    """
    low, high = distances[0], distances[-1]
    panels = panels[: int(np.searchsorted(panels.low, high))]
    if len(distances) * len(panels.low) <= _BLOCK or len(distances) <= len(_POINTS):
        return _mean(panels, distances, dimension)
    far, middle = int(np.searchsorted(panels.high, 2 * low - high, "right")), (low + high) / 2
    halves = np.split(distances, [np.clip(np.searchsorted(distances, middle), 1, len(distances) - 1)])
    found = np.concatenate([_summed_by_halving(panels[far:], half, dimension) for half in halves], axis=1)
    if far:
        smooth = _mean(panels[:far], middle + (high - middle) * _POINTS, dimension)
        found += chebyshev.chebval((distances - middle) / (high - middle or 1), _TO_CHEBYSHEV @ smooth.T)
    return found


def _mean(panels: Panels, distances: Array, dimension: int) -> Array:
    d = distances[:, None]
    # In a plane the weight 1 / sqrt(d^2 - u^2) is smooth only on panels well short of d.
    whole = panels.high + (panels.half if dimension == 2 else 0) <= d
    if dimension == 3:
        total = panels.integrals(panels.values) @ (whole / d).T
    else:
        cosines = np.where(whole[..., None], panels.nodes / d[..., None], 0)
        weights = (whole * panels.half / d)[..., None] * WEIGHTS / np.sqrt(1 - cosines**2)
        total = 2 / np.pi * np.tensordot(panels.values, weights, ((1, 2), (1, 2)))

    row, column = np.nonzero(~whole & (panels.low < d))
    cut, reach = panels[column], distances[row]
    start, stop = cut.low / reach, np.minimum(cut.high / reach, 1)
    if dimension == 2:
        start, stop = np.arcsin(start), np.arcsin(stop)
    points = points_within(start, stop, NODES)
    separations = reach[:, None] * (np.sin(points) if dimension == 2 else points)
    local = np.clip((separations - cut.low[:, None]) / cut.half[:, None] - 1, -1, 1)
    values = legendre.legval(local, np.moveaxis(cut.values @ TO_LEGENDRE, -1, 0)[..., None], tensor=False)
    parts = values @ WEIGHTS * (stop - start) / (np.pi if dimension == 2 else 2)
    return np.asarray(total + [np.bincount(row, part, len(distances)) for part in parts])
