"""The power with which an error falls."""

import math

import numpy as np

from ramseykit.support.arrays import Array

_ROUNDING = 1e-12


def leading_order(steps: Array, errors: Array) -> float:
    """The log-log slope between the two least steps whose errors stand clear of rounding, or NaN."""
    usable = (steps > 0) & (errors > _ROUNDING) & np.isfinite(errors)
    sizes, first = np.unique(steps[usable], return_index=True)
    if len(sizes) < 2:
        return math.nan
    return math.log(errors[usable][first[1]] / errors[usable][first[0]]) / math.log(sizes[1] / sizes[0])
