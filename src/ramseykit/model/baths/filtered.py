"""Baths that can be weighed by the filter of any pulses, which keeps the digits that a sum over jumps loses."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from ramseykit.model.baths.base import SpatialBath
from ramseykit.model.baths.directions import averaged_over_directions
from ramseykit.model.baths.jumps import distinct_sequences, symmetrised
from ramseykit.model.baths.pair_filter import PairFilter, pair_filter
from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.model.geometry import Geometry, Kernel
from ramseykit.model.pulses import Pulses, Sequences
from ramseykit.support.arrays import Array, for_each_time

RESTATED = ("line_kernel", "kernel", "coefficients")
_MOST_FRONTS = 4096


class FilteredBath(SpatialBath):
    """A subclass gives its kernel under pulses, from which all geometries and later shots follow.

    Those forms restate the bath. So a user's subclass that changes the free evolution does not get them.
    """

    @abstractmethod
    def filtered_kernel(
        self, pair: PairFilter, t: Array, distance: Array, dimension: int
    ) -> tuple[Array, Array]:
        """kappa and xi between two qubits with the sequences of `pair`."""

    def delayed_kernel(self, pair: PairFilter, t: Array, delay: Array) -> Array:
        """For classical noise at one place, the covariance when the second qubit's shot starts `delay` later.

        For equal sequences a delay acts like a distance on a line. The delay may be negative.
        """
        return self.filtered_kernel(pair, t, np.abs(delay), 1)[0]

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        if self._redefines(*RESTATED):
            return super().pulsed_coefficients(t, geometry, n, pulses)
        found = by_pairs(
            lambda pair: partial(self.filtered_kernel, pair), t, self._placed(geometry), n, pulses
        )
        return found if isinstance(pulses, Pulses) else symmetrised(found)

    def lagged_coefficients(
        self, t: float, starts: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        if self._redefines(*RESTATED):
            return super().lagged_coefficients(t, starts, geometry, n, pulses)
        # A geometry takes its times as how far the noise can travel, so it gets the end of the later shot.
        return by_pairs(
            lambda pair: partial(self._lagged, pair, t), starts + t, self._placed(geometry), n, pulses
        )

    def _redefines(self, *methods: str) -> bool:
        """Whether any of these methods comes from outside this package."""
        return any(not getattr(type(self), name).__module__.startswith("ramseykit.") for name in methods)

    def _averaged(self, pair: PairFilter, t: Array, distance: Array, dimension: int) -> tuple[Array, Array]:
        """The filtered kernel in two or three dimensions, from that on a line."""
        line = partial(self.filtered_kernel, pair, dimension=1)
        return averaged_over_directions(line, t, distance, dimension, self.time_scales, _fronts(pair))

    def _lagged(
        self, pair: PairFilter, t: float, end: Array, distance: Array, dimension: int
    ) -> tuple[Array, Array]:
        """Half the noise travels each way, so a distance adds to the delay or takes from it."""
        length = np.asarray(t)

        def on_line(delay: Array, d: Array) -> tuple[Array, Array]:
            kappa = self.delayed_kernel(pair, length, delay + d)
            if d.any():
                kappa = (kappa + self.delayed_kernel(pair, length, delay - d)) / 2
            return kappa, np.zeros_like(kappa)

        if dimension == 1 or not distance.any():
            return on_line(end - t, distance)
        own = (pair_filter(each, each) for each in (pair.first, pair.second))
        scale = float(np.sqrt(np.prod([self.delayed_kernel(each, length, np.zeros(())) for each in own])))

        def at_delay(delay: float, d: Array) -> Array:
            fronts = 1 + np.append(_fronts(pair), -_fronts(pair)) * t / delay
            scales = (*self.time_scales, t)
            return np.array(
                averaged_over_directions(on_line, np.asarray(delay), d, dimension, scales, fronts, scale)
            )

        return for_each_time(at_delay, end - t, distance)


def by_pairs(
    kernel_of: Callable[[PairFilter], Kernel], t: Array, geometry: Geometry, n: int, pulses: Sequences
) -> Coefficients:
    """The matrices from a kernel for each pair of sequences. One sequence for all keeps the geometry's layout."""
    if isinstance(pulses, Pulses):
        return geometry.tabulate(kernel_of(pair_filter(pulses, pulses)), t, n)
    require_entries((t.size + 2) * n * n, n)
    factors, transits, dimension = _surveyed(geometry, n)
    sequences, kinds = distinct_sequences(pulses)
    kappa, xi = np.zeros((2, *t.shape, n, n))
    for first, rows in zip(sequences, kinds == np.arange(len(sequences))[:, None], strict=True):
        for second, columns in zip(sequences, kinds == np.arange(len(sequences))[:, None], strict=True):
            row, column = np.nonzero(np.outer(rows, columns) & (factors != 0))
            if len(row):
                distances, place = np.unique(transits[row, column], return_inverse=True)
                found = kernel_of(pair_filter(first, second))(t[..., None], distances, dimension)
                for matrix, values in zip((kappa, xi), found, strict=True):
                    matrix[..., row, column] = factors[row, column] * values[..., place]
    return Coefficients(n, Layout.GENERAL, kappa, xi)


def _surveyed(geometry: Geometry, n: int) -> tuple[Array, Array, int]:
    """For each pair of qubits, the factor and the transit time at which a geometry takes a kernel."""
    dimensions = [1]

    def probe(t: Array, distance: Array, dimension: int) -> tuple[Array, Array]:
        dimensions.append(dimension)
        ones = np.ones(np.broadcast_shapes(t.shape, distance.shape))
        return ones, ones * distance

    found = geometry.tabulate(probe, np.asarray(1e100), n).as_layout(Layout.GENERAL)
    factors = found.kappa_values
    return factors, found.xi_values / np.where(factors != 0, factors, 1), max(dimensions)


def _fronts(pair: PairFilter) -> Array:
    """The distances, in units of t, at which a kernel may have a kink: a wave leaves at each jump."""
    return np.unique(np.abs(pair.lags[0])) if pair.lag_count <= _MOST_FRONTS else np.ones(1)
