"""A spectrum's integral against the filter of two pulse sequences, for many times and distances at once.

Up to a few pass bands, and on narrow panels, the filter is evaluated at the nodes. For one qubit nothing
cancels there, however well the pulses work. On the wide panels above, it oscillates too often for that. It is
then a sum of waves over w^2, one for each lag between two jumps, and each wave is integrated exactly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ramseykit.model.baths.pair_filter import PairFilter
from ramseykit.support.arrays import EPSILON, Array, for_each_time
from ramseykit.support.fourier import BY_PARTS_FROM, FourierTransform
from ramseykit.support.panels import WEIGHTS, Panels
from ramseykit.support.regridding import cut_up
from ramseykit.support.tables import TABLE_REACH

# Radians that a filter may turn across half a panel. Gauss's 32 nodes integrate 24 to rounding. A product that
# is to be integrated by parts must itself be a polynomial of 30 terms, which allows 4.
_GAUSS, _POLYNOMIAL = 16, 4
_PAST_THE_BAND = 8  # times the number of stretches: the first pass band is at pi times that, or lower
_BLOCK = 2**14  # keeps the temporaries in cache
_LARGEST_BLOCK = 2**19


@dataclass(frozen=True)
class Request:
    """Rising times and distances, each flat. The times span one octave, unless all are short for every panel.

    Attributes:
        in_space: Whether the bath has three dimensions, and so sin(wd) / wd in place of cos(wd).
        directed: Whether the distances are signed delays of the first qubit's shot, with exp(iwd) in place
            of cos(wd). That is for classical noise, and gives no xi.
    """

    pair: PairFilter
    times: Array
    distances: Array
    in_space: bool = False
    directed: bool = False


@dataclass(frozen=True)
class Integrals:
    """kappa and perhaps xi, with shape (channels, times, distances), and what is known of their accuracy."""

    values: Array
    size: Array  # at each time, the integral of the size of kappa's integrand: for one qubit, kappa itself
    error: Array  # of kappa, at each time
    envelope: float = 0.0  # the size that the filter's envelope allows
    left_out: bool = False  # whether the frequencies that were dropped could matter


def integrate(panels: Panels, request: Request, careful: bool) -> Integrals:
    """The integral over `panels`."""
    pair, times, longest = request.pair, request.times, request.times[-1]
    if request.directed:
        panels = replace(panels, values=panels.values[:1], errors=panels.errors[:1])
    # Cutting a panel in p pieces costs p filters. As waves it costs about (lags / p) Gauss sums.
    affordable = _GAUSS * max(1, math.sqrt(pair.lag_count) / 3)
    direct = (panels.half * longest <= affordable) | (panels.low * longest < _PAST_THE_BAND * pair.segments)
    if len(panels.values) == 1 and pair.first.family != "cpmg":  # all within a table, which spares the lags
        direct |= panels.high.max(initial=0) * longest <= min(TABLE_REACH, pair.lag_count / 2)
    values = np.zeros((len(panels.values), len(times), len(request.distances)))
    size, error = np.zeros((2, len(times)))
    if direct.any():
        cells = panels if direct.all() else panels[direct]
        by_gauss = cells.half * np.abs(request.distances).max() <= BY_PARTS_FROM - 2
        cells = cut_up(cells, cells.half * longest / np.where(by_gauss, _GAUSS, _POLYNOMIAL))
        # Times share the waves over distances, and a table of the filter pays only for many points.
        alone = pair.is_own and pair.first.family == "cpmg" and not request.distances.any()
        step = max(1, (_BLOCK if alone else _LARGEST_BLOCK) // max(cells.nodes.size, len(request.distances)))
        for start in range(0, len(times), step):
            now = slice(start, start + step)
            values[:, now], size[now], error[now] = _by_filter(cells, request, times[now], careful)
    if not direct.all():
        rest = panels[~direct]
        values += _by_waves(rest, request)
        mean = 2 * (2 * pair.segments - 1) / rest.nodes**2  # of the filter, times t^2: the jumps squared
        mass = rest.integrals(np.abs(rest.values[0]) * mean).sum()
        size += mass
        error += 4 * EPSILON * pair.segments * mass + rest.errors[0] @ rest.integrals(mean)
    return Integrals(values, size, error)


def _by_filter(cells: Panels, request: Request, t: Array, careful: bool) -> tuple[Array, Array, Array]:
    pair, d, x = request.pair, request.distances, t[:, None, None] * cells.nodes
    product = pair.product(x, careful)
    odd = request.directed and np.iscomplexobj(product)
    filters = [product.real, *([product.imag] if odd else [pair.phase(x)] if len(cells.values) > 1 else [])]
    integrands = np.array(filters) if len(filters) > 1 else filters[0][None]
    integrands = integrands * cells.values[:, None]
    values = np.empty((*integrands.shape[:2], len(d)), complex)
    values[..., d == 0] = cells.integrals(integrands).sum(axis=-1)[..., None]
    if (apart := d != 0).any():
        flat = integrands.reshape(-1, *cells.nodes.shape)
        found = FourierTransform(cells, flat / cells.nodes if request.in_space else flat)(d[apart])
        values[..., apart] = (found.imag / d[apart] if request.in_space else found).reshape(
            -1, len(t), apart.sum()
        )
    kept = t[:, None] ** 2 * (values[:1].real - values[1:].imag if odd else values.real)
    if pair.is_free:
        return kept, np.zeros(len(t)), np.zeros(len(t))
    strength, weight = np.abs(product), np.abs(cells.values[0])
    error = cells.integrals(strength) @ (cells.errors[0] + EPSILON * weight.sum(axis=-1))
    if rounding := pair.rounding(careful):
        error += cells.integrals(weight * rounding * (2 * np.sqrt(strength) + rounding)).sum(axis=-1)
    size = strength.reshape(len(t), -1) @ (weight * WEIGHTS * cells.half[:, None]).ravel()
    return kept, t**2 * size, t**2 * error


def _by_waves(panels: Panels, request: Request) -> Array:
    """The filters are sum c exp(iwlt) / w^2, and sum_(l > 0) c sin(wlt) / w^2 + t overlap(0) / w."""
    pair, times, d = request.pair, request.times, request.distances
    lags, jumps = pair.lags
    channels = len(panels.values)
    if request.directed or (pair.is_own and channels == 1):
        weights = jumps[None].astype(complex)
    else:  # cos(wd) holds each lag with both signs
        later = np.where(lags > 0, jumps, 0)
        weights = np.array([np.append(jumps, jumps), -1j * np.append(later, -later)])[:channels] / 2
        lags = np.append(lags, -lags)
        if pair.is_own:
            lags, weights = lags[: len(jumps)], weights[:, : len(jumps)] + weights[:, : len(jumps) - 1 : -1]
    result = np.zeros((channels, len(times), len(d)))
    for apart in (False, True):
        if not (chosen := (d != 0) == apart).any():
            continue
        w, sinc = panels.nodes, apart and request.in_space
        values, factor = (panels.values / w, -1j / d[chosen]) if sinc else (panels.values, 1.0)
        # At no distance, the waves of opposite lags are conjugate.
        half = (lags >= 0) if pair.is_own and not apart else np.full(len(lags), True)
        folded = weights[:, half] * (1 if half.all() else np.where(lags[half] > 0, 2, 1))
        total = _summed(FourierTransform(panels, values / w**2), folded, times, lags[half], d[chosen])
        if channels > 1:
            drift = FourierTransform(panels, values[1:] / w)(d[chosen])
            total[1] += pair.overlap(np.zeros(1)) * times[:, None] * drift
        result[..., chosen] = (factor * total).real
    return result


def _summed(transform: FourierTransform, weights: Array, times: Array, lags: Array, d: Array) -> Array:
    """The sum over lags of their weights times the transform at d + lag t, in blocks of bounded size."""
    total = np.zeros((len(weights), len(times), len(d)), complex)
    width = max(1, _LARGEST_BLOCK // len(d))
    step = max(1, width // len(lags))
    for start in range(0, len(times), step):
        for first in range(0, len(lags), width):
            now, some = slice(start, start + step), slice(first, first + width)
            x = np.multiply.outer(times[now], lags[some])[..., None] + d
            # The longer axis goes last, where even steps save the most.
            found = transform(x) if len(d) >= x.shape[1] else transform(x.swapaxes(1, 2)).swapaxes(2, 3)
            total[:, now] += (weights[:, None, None, some] @ found)[:, :, 0]
    return total


def on_outer_grid(
    tabulated: Callable[[Array, Array], Array], t: Array, distance: Array
) -> tuple[Array, Array]:
    """Broadcast a function of flat rising positive times and flat distances. It is zero at t = 0."""
    shape = np.broadcast_shapes(t.shape, distance.shape)
    times, distances = np.unique(t[t > 0]), distance.ravel()
    if not (len(times) and len(distances)):
        return np.zeros(shape), np.zeros(shape)
    if t.size * distance.size > math.prod(shape):
        return for_each_time(lambda time, d: tabulated(np.array([time]), d)[:, 0], t, distance)
    found = tabulated(times, distances)
    kappa, xi = found[:, np.searchsorted(times, t), np.arange(distance.size).reshape(distance.shape)] * (
        t > 0
    )
    return np.asarray(kappa), np.asarray(xi)
