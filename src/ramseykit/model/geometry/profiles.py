"""A kernel at very many distances, from its values at few.

The sorted distances are cut into runs. The kernel is sampled at 16 Chebyshev points across each run.
Where the last Chebyshev coefficients are down to rounding, the polynomial stands for the whole run. Any
other run is cut in four, or evaluated distance by distance if it is short or most runs are like it. So a
kernel that is not smooth costs time and no accuracy.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from ramseykit.support.arrays import Array, read_only

# Distances along one axis -> (kappa, xi), with that axis last.
Profile: TypeAlias = Callable[[Array], tuple[Array, Array]]

FEW_DISTANCES = 2048  # up to here sampling saves too little

_POINTS = chebyshev.chebpts2(16)  # they include both ends, so neighbouring runs cannot hide a step
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1)).T
_SHORTEST, _LONGEST = 64, 4096
# A power law is resolved on a run that starts this many of its own lengths from the origin.
_CLEARANCE = 4
# The kernels' own rounding, relative to their size within a run.
_LOCAL = 2e-14
# The same for a kernel found by quadrature, relative to one qubit's value. That noise falls with distance.
_FLOOR = 1e-14
_LONGEST_INSIDE = 256  # a wave front can be narrow, so runs that the noise can reach in time stay short


def on_lattice(profile: Profile, spacing: float, count: int, reach: float) -> tuple[Array, Array, int]:
    """kappa and xi at `count` even steps from zero, and the step from which they are smooth.

    Nothing is interpolated within the distance `reach` that the noise travels during the shot.
    """
    distances = np.arange(count, dtype=float)
    distances *= spacing
    if count <= FEW_DISTANCES or reach >= distances[-1]:
        return *profile(distances), count
    first = max(int(reach / spacing) + 1, _CLEARANCE * _SHORTEST)
    return _sampled(profile, distances, first, 0, even=True)


def at_scattered(profile: Profile, distances: Array, reach: float) -> tuple[Array, Array]:
    """kappa and xi at distinct distances that rise from zero."""
    if len(distances) <= FEW_DISTANCES:
        return profile(distances)
    inside = int(np.searchsorted(distances, reach))
    return _sampled(profile, distances, _CLEARANCE * _SHORTEST, inside, even=False)[:2]


def _runs(first: int, count: int, inside: int) -> tuple[Array, Array]:
    """Starts and lengths of runs that cover the indices from `first` on. The last may overlap another."""
    starts, lengths, start = [], [], first
    while start < count:
        longest = _LONGEST_INSIDE if start < inside else _LONGEST
        length = min(longest, 1 << (start // _CLEARANCE).bit_length() - 1)
        starts.append(min(start, count - length))
        lengths.append(length)
        start += length
    return np.array(starts, dtype=int), np.array(lengths, dtype=int)


def _sampled(
    profile: Profile, distances: Array, first: int, inside: int, even: bool
) -> tuple[Array, Array, int]:
    """Interpolate from the index `first` on, with short runs up to the index `inside`."""
    starts, lengths = _runs(first, len(distances), inside)
    direct = [np.arange(first)]
    resolved: list[tuple[int, int, Array]] = []
    while len(starts):
        low, high = distances[starts, None], distances[starts + lengths - 1, None]
        found = np.array(profile(np.append(0.0, (low + high) / 2 + (high - low) / 2 * _POINTS)))
        own, samples = (
            np.abs(found[..., :1]),
            found[..., 1:].reshape(*found.shape[:-1], len(starts), len(_POINTS)),
        )
        # Taking out the mean keeps the rounding of the transform below that of the samples.
        middle = samples[..., len(_POINTS) // 2]
        series = (samples - middle[..., None]) @ _TO_CHEBYSHEV
        series[..., 0] += middle
        allowed = _LOCAL * np.abs(samples).max(axis=-1) + _FLOOR * own / starts ** (1 if even else 0.5)
        smooth = (np.abs(series[..., -3:]).max(axis=-1) <= allowed).reshape(-1, len(starts)).all(axis=0)
        resolved += [(starts[k], lengths[k], series[..., k, :]) for k in np.flatnonzero(smooth)]
        # A kernel that is rough over most of the distances oscillates, and cutting its runs would not pay.
        oscillates = 2 * lengths[~smooth].sum() > len(distances) - first
        if oscillates and even:
            return *profile(distances), len(distances)  # whole, as it may have a fast transform
        short = ~smooth & (oscillates | (lengths < 4 * _SHORTEST))
        direct += [
            np.arange(start, start + size) for start, size in zip(starts[short], lengths[short], strict=True)
        ]
        quarters = lengths[~smooth & ~short] // 4
        starts = (starts[~smooth & ~short, None] + quarters[:, None] * np.arange(4)).ravel()
        lengths = quarters.repeat(4)

    rough = np.unique(np.concatenate(direct))
    exact = np.array(profile(distances[rough]))
    values = np.empty((*exact.shape[:-1], len(distances)))
    rows = values.reshape(-1, len(distances))
    for start, length, series in resolved:
        run = slice(start, start + length)
        basis = _even_basis(length) if even else _basis(distances[run])
        np.matmul(series.reshape(-1, len(_POINTS)), basis, out=rows[:, run])
    values[..., rough] = exact
    return values[0], values[1], int(rough.max()) + 1


def _basis(distances: Array) -> Array:
    scaled = 2 * (distances - distances[0]) / (distances[-1] - distances[0]) - 1
    return np.ascontiguousarray(chebyshev.chebvander(scaled, len(_POINTS) - 1).T)


@cache
def _even_basis(length: int) -> Array:
    return read_only(_basis(np.arange(length, dtype=float)))
