"""Baths that are known by their spectrum."""

from collections.abc import Callable

import numpy as np

from ramseykit.model.baths.filtered import FilteredBath
from ramseykit.model.baths.pair_filter import NO_PULSES, PairFilter, pair_filter
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.arrays import Array

# As a difference of two waves, sin(wd) / wd loses the digits of 1 / wd, and waves are used from w t = 16 on.
_CLOSE = 1e-4  # of t


class SpectralBath(FilteredBath):
    """A subclass gives `_spectrum`, from which kappa and xi follow with or without pulses."""

    @property
    def _spectrum(self) -> Spectrum:
        raise NotImplementedError

    def _review(self, would_add: Callable[[Spectrum, float], bool]) -> None:
        """A place to warn about the spectrum's limits, called whenever one qubit's kappa is computed.

        `would_add(other, share)` says whether the spectrum `other` would add more than `share` of one
        qubit's kappa at any of the times asked for, under the pulses in force.
        """

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        return self._spectrum.kernel(t, distance)

    def kernel(self, t: Array, distance: Array, dimension: int) -> tuple[Array, Array]:
        if type(self).line_kernel is SpectralBath.line_kernel:
            return self.filtered_kernel(NO_PULSES, t, distance, dimension)
        return super().kernel(t, distance, dimension)  # from the subclass's closed form

    def filtered_kernel(
        self, pair: PairFilter, t: Array, distance: Array, dimension: int
    ) -> tuple[Array, Array]:
        if pair.is_free and type(self).line_kernel is not SpectralBath.line_kernel:
            return super().kernel(t, distance, dimension)
        if dimension == 2 and distance.any():
            return self._averaged(pair, t, distance, dimension)
        kappa, xi = self._spectrum.kernel(t, distance, pair, in_space=dimension == 3)
        times, distances = np.broadcast_arrays(t, distance)
        if dimension == 3 and (close := (distances > 0) & (distances < _CLOSE * times)).any():
            close &= self._has_waves(times)
            kappa[close], xi[close] = self._averaged(pair, times[close], distances[close], dimension)
        if pair.is_own and (here := (distances == 0) & (times > 0)).any():
            self._review(lambda other, share: other.exceeds(share * kappa[here], times[here], pair))
        return kappa, xi

    def delayed_kernel(self, pair: PairFilter, t: Array, delay: Array) -> Array:
        if pair.is_own:
            return super().delayed_kernel(pair, t, delay)
        return self._spectrum.kernel(t, delay, pair_filter(pair.second, pair.first), directed=True)[0]

    def _has_waves(self, t: Array) -> Array:
        """Whether the spectrum reaches far enough for any of it to be integrated as waves."""
        return np.asarray(self._spectrum.panels.high.max(initial=0) * t > 32)
