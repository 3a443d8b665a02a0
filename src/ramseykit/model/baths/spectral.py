"""Baths that are known by their spectrum."""

from collections.abc import Callable

from ramseykit.model.baths.base import SpatialBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.arrays import Array


class SpectralBath(SpatialBath):
    """A subclass gives `_spectrum`, from which kappa and xi follow with or without pulses."""

    @property
    def _spectrum(self) -> Spectrum:
        raise NotImplementedError

    def _review(self, would_add: Callable[[Spectrum, float], bool]) -> None:
        """A place to warn about the spectrum's limits, called whenever coefficients are computed.

        `would_add(other, share)` says whether the spectrum `other` would add more than `share` of one
        qubit's kappa at any of the times asked for, under the pulses in force.
        """

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        return self._spectrum.kernel(t, distance)
