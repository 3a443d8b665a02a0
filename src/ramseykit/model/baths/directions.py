"""Kernels in two and three dimensions, from the kernel on a line.

A wave at the angle a to the line through two qubits sees them d cos a apart. Averaging over directions
turns cos(wd) into J0(wd) in a plane and sin(wd) / wd in space.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from ramseykit.support.arrays import Array, for_each_time
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.panels import NODES, TO_LEGENDRE, WEIGHTS, Panels, points_within
from ramseykit.support.progress import with_progress

_AIM, _LOOSEST = 1e-13, 1e-9  # relative to the kernel's largest value
_BLOCK = 2**14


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
            blocks = np.array_split(distances[apart], 1 + apart.sum() * len(panels.low) // _BLOCK)
            means = [_mean(panels, block, dimension) for block in with_progress(blocks, "distances")]
            result[:, apart] = np.concatenate(means, axis=1)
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

    panels = Panels.sampled(along_line, edges[:-1], edges[1:]).refined(along_line, allowed)
    if (panels.errors > allowed(panels, _LOOSEST)).any():
        raise ConvergenceError(
            f"the average over directions does not converge at t={t:g}: the kernel still oscillates "
            f"quickly over distances up to {longest:g}"
        )
    return panels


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
