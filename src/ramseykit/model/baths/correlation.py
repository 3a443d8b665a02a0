"""kappa and xi straight from a correlation function, with no detour through its spectrum.

kappa = sum_+- int_0^t (t - s) Re C(d +- s) ds,    xi = -(1/2) sum_+- +- int_0^t (t - s) Im C(d +- s) ds
"""

from collections.abc import Callable

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.panels import NODES, WEIGHTS, Panels, points_within

_AIM, _LOOSEST = 1e-13, 1e-9
_BLOCK = 2**15


def kernel_from_correlation(
    correlation: Callable[[Array], Array], support: float, t: float, d: Array
) -> Array:
    """kappa and xi on a line at one time, for a C that is zero beyond the delay `support`."""

    def parts(delay: Array) -> Array:
        found = np.reshape(correlation(delay.ravel()), delay.shape)
        return np.array([found.real, found.imag])

    def allowed(panels: Panels, tolerance: float = _AIM) -> Array:
        masses = panels.integrals(np.abs(panels.values).sum(axis=0))
        size = np.sum(masses * t / np.maximum(panels.high, t))
        return np.asarray(tolerance * size / np.minimum(panels.half, t))

    reach = min(support, d.max() + t)
    edges = np.append(0, reach * 2.0 ** np.arange(np.floor(np.log2(min(t / reach, 1))) - 30, 1))
    panels = Panels.sampled(parts, edges[:-1], edges[1:]).refined(parts, allowed)
    if not (panels.errors <= allowed(panels, _LOOSEST)).all():
        raise ConvergenceError(
            f"the correlation function is too rough, or not finite, at delays up to {reach:g}"
        )
    edges = np.concatenate([-panels.high[::-1], [0], panels.high])

    def integrated(block: Array) -> Array:
        total = np.zeros((2, len(block)))
        for sign in (1, -1):
            cuts = np.clip(sign * (edges - block[:, None]), 0, t)[:, ::sign]
            row, column = np.nonzero(np.diff(cuts) > 0)
            low, high = cuts[row, column], cuts[row, column + 1]
            s = points_within(low, high, NODES)
            real, imaginary = parts(block[row, None] + sign * s) * (t - s) @ WEIGHTS * (high - low) / 2
            total += [np.bincount(row, piece, len(block)) for piece in (real, -sign * imaginary / 2)]
        return total

    blocks = np.array_split(d, min(len(d), 1 + len(d) * len(edges) // _BLOCK))
    return np.concatenate([integrated(block) for block in blocks], axis=1)
