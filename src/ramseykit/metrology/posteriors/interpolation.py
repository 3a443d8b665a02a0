"""Probabilities at many b from a few, where each b would cost a density matrix."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ramseykit.support.arrays import Array

# A wave that turns by 2x radians across a panel has Chebyshev terms below 2 (x/2)^k / k!, here 4e-18 at k = 25.
_HALF_TURN, _NODES = 4.0, 25


def interpolated(function: Callable[[Array], Array], fastest: float) -> Callable[[Array], Array]:
    """A function of a flat array of b, with no angular frequency above `fastest`, that is called less often.

    Once a panel of b has been asked for as many values as it has nodes, a polynomial serves it.
    """
    half_width, asked = _HALF_TURN / fastest, Counter[float]()
    series: dict[float, Array] = {}

    def on_panel(centre: float, b: Array) -> Array:
        asked[centre] += len(b)
        if asked[centre] < _NODES:
            return function(b)
        if centre not in series:
            series[centre] = chebyshev.chebinterpolate(
                lambda x: function(centre + half_width * x), _NODES - 1
            )
        return np.asarray(chebyshev.chebvander((b - centre) / half_width, _NODES - 1) @ series[centre])

    def at(b: Array) -> Array:
        centres = 2 * half_width * np.round(b / (2 * half_width))
        runs = np.split(np.arange(len(b)), np.flatnonzero(np.diff(centres)) + 1)
        return np.concatenate([on_panel(centres[run[0]], b[run]) for run in runs])

    return at
