"""Classical noise, for which xi = 0. Between separate qubits it travels at speed 1, like a bath."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ramseykit.model.baths.base import SpatialBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_number, set_fields

_SINH_SERIES = [1 / math.factorial(2 * k + 3) for k in range(9)]


@dataclass(frozen=True)
class WhiteNoise(SpatialBath):
    """Markovian dephasing, under which one qubit's coherence is exp(-rate t), so kappa = 2 rate t."""

    rate: float

    def __post_init__(self) -> None:
        set_fields(self, rate=real_number("rate", self.rate, at_least=0))

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        kappa = 2 * self.rate * np.maximum(t - distance, 0)
        return kappa, np.zeros_like(kappa)


@dataclass(frozen=True)
class OrnsteinUhlenbeck(SpatialBath):
    """Noise with the correlation function sigma^2 exp(-|t| / correlation_time).

    Args:
        sigma: Standard deviation of the qubit's angular frequency.
        correlation_time: How long the noise remembers.
    """

    sigma: float
    correlation_time: float

    def __post_init__(self) -> None:
        set_fields(
            self,
            sigma=real_number("sigma", self.sigma, at_least=0),
            correlation_time=real_number("correlation_time", self.correlation_time, above=0),
        )

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (self.correlation_time,)

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        t, d = t / self.correlation_time, distance / self.correlation_time
        overlap = np.maximum(t - d, 0)
        small = np.minimum(overlap, 1)
        sinh_excess = small**3 * np.polynomial.polynomial.polyval(small**2, _SINH_SERIES)
        early = np.exp(np.minimum(t - d, 1)) * np.expm1(-t) ** 2 - 2 * sinh_excess
        late = 2 * overlap + np.exp(-overlap) + np.exp(-t - d) - 2 * np.exp(-d)
        kappa = (self.sigma * self.correlation_time) ** 2 * np.where(overlap < 1, early, late)
        return kappa, np.zeros_like(kappa)


@dataclass(frozen=True)
class OneOverF(SpatialBath):
    """The two-sided spectrum S(w) = amplitude / |w|^exponent between two cutoffs, and zero outside.

    Args:
        amplitude: For S(w) = int C(t) exp(-iwt) dt of the qubit's angular frequency.
        low: Lower cutoff, as an angular frequency.
        high: Upper cutoff, as an angular frequency.
        exponent: 1 for true 1/f noise.
    """

    amplitude: float
    low: float
    high: float
    exponent: float = 1.0

    def __post_init__(self) -> None:
        low = real_number("low", self.low, above=0)
        set_fields(
            self,
            amplitude=real_number("amplitude", self.amplitude, at_least=0),
            low=low,
            high=real_number("high", self.high, above=low),
            exponent=real_number("exponent", self.exponent),
        )
        if abs(self.exponent) * max(abs(math.log10(self.low)), abs(math.log10(self.high))) > 200:
            raise ValueError(f"exponent must keep S(w) within 1e200 of amplitude, got {self.exponent:g}")

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / self.high, 1 / self.low)

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        return self._spectrum.kernel(t, distance)

    @cached_property
    def _spectrum(self) -> Spectrum:
        ends = np.array([self.low, self.high])
        return Spectrum.from_power_laws(ends, self.amplitude / np.pi * ends**-self.exponent)
