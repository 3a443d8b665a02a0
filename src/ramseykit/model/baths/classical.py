"""Classical noise, for which xi = 0. Between separate qubits it travels at speed 1, like a bath."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ramseykit.model.baths.classical_kernels import exponential_memory, mean_overlap
from ramseykit.model.baths.filtered import FilteredBath
from ramseykit.model.baths.pair_filter import NO_PULSES, PairFilter, pair_filter
from ramseykit.model.baths.spectral import SpectralBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.model.pulses import FREE_EVOLUTION, Pulses
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_number, set_fields
from ramseykit.support.panels import Panels

_DECAYED = 2.0  # the kappa at which one qubit's coherence, exp(-kappa / 2), is 1 / e
_ECHO = Pulses.hahn()


class _ClassicalNoise(FilteredBath):
    @property
    def is_classical(self) -> bool:
        return True

    def _strength_for(self, name: str, time: float, pulses: Pulses = FREE_EVOLUTION) -> float:
        """The factor on kappa that makes `time` the 1/e time of one qubit under `pulses`."""
        if not isinstance(pulses, Pulses):
            raise ValueError(f"pulses must be one sequence, such as rk.Pulses.hahn(), got {pulses!r}")
        t = np.asarray(real_number(name, time, above=0))
        return _DECAYED / float(self.filtered_kernel(pair_filter(pulses, pulses), t, np.zeros(()), 1)[0])


@dataclass(frozen=True)
class WhiteNoise(_ClassicalNoise):
    """Markovian dephasing, under which one qubit's coherence is exp(-rate t), so kappa = 2 rate t."""

    rate: float

    def __post_init__(self) -> None:
        set_fields(self, rate=real_number("rate", self.rate, at_least=0))

    @classmethod
    def from_t2(cls, t2: float) -> "WhiteNoise":
        """The noise that leaves one qubit the coherence 1/e at `t2`. Pulses do not change that time."""
        return cls(1 / real_number("t2", t2, above=0))

    @classmethod
    def from_t2_star(cls, t2_star: float) -> "WhiteNoise":
        """The same as `from_t2`, since T2* = T2 for white noise."""
        return cls(1 / real_number("t2_star", t2_star, above=0))

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        kappa = 2 * self.rate * np.maximum(t - distance, 0)
        return kappa, np.zeros_like(kappa)

    def filtered_kernel(
        self, pair: PairFilter, t: Array, distance: Array, dimension: int
    ) -> tuple[Array, Array]:
        if dimension == 1 or not distance.any():
            kappa = (self.delayed_kernel(pair, t, distance) + self.delayed_kernel(pair, t, -distance)) / 2
        else:
            kappa = np.zeros(np.broadcast_shapes(t.shape, distance.shape))
            for lag, weight in zip(*pair.lags, strict=True):
                kappa -= weight * self.rate * mean_overlap(abs(lag) * t, distance, dimension)
        return kappa, np.zeros_like(kappa)

    def delayed_kernel(self, pair: PairFilter, t: Array, delay: Array) -> Array:
        shift = np.clip(-delay, -t, t) / np.where(t > 0, t, 1)
        return np.asarray(2 * self.rate * t * pair.overlap(np.asarray(shift)))


@dataclass(frozen=True)
class QuasiStaticNoise(_ClassicalNoise):
    """A Gaussian detuning that stays put during a shot, so kappa = (sigma t)^2. An echo removes it.

    It never changes, so it is the same at any distance and in every later shot. For a detuning that differs
    between qubits use `Independent()`, `Correlated(matrix)` or `correlation=`. For one that drifts between
    shots use `OrnsteinUhlenbeck` with a long correlation time.

    Args:
        sigma: Standard deviation of the qubit's angular frequency.

    Examples:
        >>> import ramseykit as rk
        >>> noise = rk.QuasiStaticNoise.from_t2_star(2e-6)
        >>> rk.Sensor(rk.CSS(1), noise, rk.Collective()).coefficients(2e-6).kappa
        array([[2.]])
    """

    sigma: float

    def __post_init__(self) -> None:
        set_fields(self, sigma=real_number("sigma", self.sigma, at_least=0))

    @classmethod
    def from_t2_star(cls, t2_star: float) -> "QuasiStaticNoise":
        """The noise under which one qubit's coherence is exp(-(t / t2_star)^2)."""
        return cls(math.sqrt(_DECAYED) / real_number("t2_star", t2_star, above=0))

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        return self.filtered_kernel(NO_PULSES, t, distance, 1)

    def filtered_kernel(
        self, pair: PairFilter, t: Array, distance: Array, dimension: int
    ) -> tuple[Array, Array]:
        kappa = (self.sigma * t) ** 2 * math.prod(pair.means) * np.ones(distance.shape)
        return kappa, np.zeros_like(kappa)


@dataclass(frozen=True)
class OrnsteinUhlenbeck(_ClassicalNoise, SpectralBath):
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

    @classmethod
    def from_t2_star(cls, t2_star: float, correlation_time: float) -> "OrnsteinUhlenbeck":
        """The noise that leaves one qubit the coherence 1/e at `t2_star`, without pulses."""
        return cls(math.sqrt(cls(1, correlation_time)._strength_for("t2_star", t2_star)), correlation_time)

    @classmethod
    def from_t2(cls, t2: float, correlation_time: float, pulses: Pulses = _ECHO) -> "OrnsteinUhlenbeck":
        """The noise that leaves one qubit the coherence 1/e at `t2` under `pulses`, by default an echo."""
        return cls(math.sqrt(cls(1, correlation_time)._strength_for("t2", t2, pulses)), correlation_time)

    @classmethod
    def from_coherence_times(cls, t2_star: float, t2: float) -> "OrnsteinUhlenbeck":
        """The noise that has both 1/e times: `t2_star` without pulses, and `t2` under an echo.

        Examples:
            >>> import ramseykit as rk
            >>> noise = rk.OrnsteinUhlenbeck.from_coherence_times(t2_star=1e-6, t2=5e-6)
            >>> print(f"{noise.sigma:.3g} rad/s, {noise.correlation_time:.3g} s")
            1.43e+06 rad/s, 1.93e-05 s
        """
        from scipy.optimize import brentq

        t2_star = real_number("t2_star", t2_star, above=0)
        ratio = real_number("t2", t2, above=0) / t2_star
        if not 1 + 1e-9 < ratio < 1e9:
            raise ValueError(
                f"t2 must be longer than t2_star, and by less than a factor 1e9, got {t2:g} and {t2_star:g}; "
                "equal times mean rk.WhiteNoise.from_t2(t2)"
            )

        def mismatch(logarithm: float) -> float:
            unit = cls(1, math.exp(logarithm))
            return math.log(unit._strength_for("t2_star", 1) / unit._strength_for("t2", ratio, _ECHO))

        # In units of T2*, T2 = 1 + 2 tau for fast noise and T2^3 = 6 tau for slow noise.
        found = brentq(mismatch, math.log(min(ratio - 1, 1) / 100), math.log(10 * ratio**3), xtol=1e-13)
        return cls.from_t2_star(t2_star, math.exp(found) * t2_star)

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (self.correlation_time,)

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        t, d = t / self.correlation_time, distance / self.correlation_time
        kappa = (self.sigma * self.correlation_time) ** 2 * exponential_memory(t, d)
        return kappa, np.zeros_like(kappa)

    def filtered_kernel(
        self, pair: PairFilter, t: Array, distance: Array, dimension: int
    ) -> tuple[Array, Array]:
        if dimension > 1 or pair.is_free or not (distance > t).any():
            return super().filtered_kernel(pair, t, distance, dimension)
        # Past the wave front all delays have one sign, so the kernel falls like the correlation itself.
        near = np.minimum(distance, t.max())
        distinct, place = np.unique(near, return_inverse=True)
        if t.size * distance.size == np.broadcast(t, distance).size:
            found = super().filtered_kernel(pair, t.reshape(-1, 1), distinct, 1)[0]
            kappa = found[np.arange(t.size).reshape(t.shape), place.reshape(distance.shape)]
        else:
            kappa = super().filtered_kernel(pair, t, near, 1)[0]
        kappa = kappa * np.exp((near - distance) / self.correlation_time)
        return kappa, np.zeros_like(kappa)

    @cached_property
    def _spectrum(self) -> Spectrum:
        """The Lorentzian 2 sigma^2 tau / (pi (1 + w^2 tau^2)), over 150 octaves on each side of its corner."""
        tau, edges = self.correlation_time, 2.0 ** np.arange(-150, 151) / self.correlation_time
        panels = Panels.sampled(
            lambda w: 2 / np.pi * self.sigma**2 * tau / (1 + (w[None] * tau) ** 2), edges[:-1], edges[1:]
        )
        return Spectrum(panels, endless=True)


@dataclass(frozen=True)
class OneOverF(_ClassicalNoise, SpectralBath):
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

    @classmethod
    def from_t2_star(cls, t2_star: float, low: float, high: float, exponent: float = 1.0) -> "OneOverF":
        """The noise that leaves one qubit the coherence 1/e at `t2_star`, without pulses."""
        return cls(cls(1, low, high, exponent)._strength_for("t2_star", t2_star), low, high, exponent)

    @classmethod
    def from_t2(
        cls, t2: float, low: float, high: float, exponent: float = 1.0, pulses: Pulses = _ECHO
    ) -> "OneOverF":
        """The noise that leaves one qubit the coherence 1/e at `t2` under `pulses`, by default an echo."""
        return cls(cls(1, low, high, exponent)._strength_for("t2", t2, pulses), low, high, exponent)

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / self.high, 1 / self.low)

    @cached_property
    def _spectrum(self) -> Spectrum:
        ends = np.array([self.low, self.high])
        return Spectrum.from_power_laws(ends, self.amplitude / np.pi * ends**-self.exponent)
