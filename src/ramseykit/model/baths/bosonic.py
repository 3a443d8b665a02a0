"""Bosonic baths with a continuous spectral density J(w) = sum_k g_k^2 delta(w - W_k)."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths.filters import thermal_factor
from ramseykit.model.baths.spectral import SpectralBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.arrays import Array, Values, unwrapped
from ramseykit.support.inputs import real_array, real_number, set_fields

if TYPE_CHECKING:
    from qutip import BosonicEnvironment


class BosonicBath(SpectralBath):
    """Oscillators in thermal equilibrium. A subclass gives J(w) and `temperature`."""

    temperature: float

    @abstractmethod
    def _density(self, w: Array) -> Array:
        """J at positive frequencies."""

    def _breakpoints(self) -> tuple[float, ...]:
        """Frequencies at which J jumps or has a narrow peak."""
        return ()

    def spectral_density(self, w: ArrayLike) -> Values:
        """J(w), which is zero for w <= 0. QuTiP's J is pi times this."""
        frequencies = real_array("w", w)
        density = np.zeros(frequencies.shape)
        density[frequencies > 0] = self._density(frequencies[frequencies > 0])
        return unwrapped(density)

    def to_qutip(self) -> "BosonicEnvironment":
        """The same bath in QuTiP's convention, to be coupled through sigma_z / 2."""
        from ramseykit.model.baths.exported import Exported

        return Exported(self)

    @cached_property
    def _spectrum(self) -> Spectrum:
        @np.errstate(all="ignore")
        def weights(w: Array) -> Array:
            density = self._density(w)
            return np.array([density * thermal_factor(w, self.temperature), density])

        return Spectrum.from_function(weights, self._breakpoints())


@dataclass(frozen=True)
class DrudeLorentzBath(BosonicBath):
    """J(w) = (2 / pi) lam gamma w / (gamma^2 + w^2). The parameters are those of QuTiP.

    Args:
        lam: Reorganisation energy.
        gamma: Cutoff, as an angular frequency.
        temperature: In units of angular frequency.
    """

    lam: float
    gamma: float
    temperature: float = 0.0

    def __post_init__(self) -> None:
        set_fields(
            self,
            lam=real_number("lam", self.lam, at_least=0),
            gamma=real_number("gamma", self.gamma, above=0),
            temperature=real_number("temperature", self.temperature, at_least=0),
        )

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / self.gamma,)

    def _density(self, w: Array) -> Array:
        return np.asarray(2 / np.pi * self.lam * self.gamma * w / (self.gamma**2 + w**2))

    def to_qutip(self) -> "BosonicEnvironment":
        import qutip

        return qutip.DrudeLorentzEnvironment(T=self.temperature, lam=self.lam, gamma=self.gamma)


@dataclass(frozen=True)
class UnderdampedBath(BosonicBath):
    """A peak: J(w) = lam^2 gamma w / (pi [(w0^2 - w^2)^2 + gamma^2 w^2]). The parameters are those of QuTiP.

    Args:
        lam: Coupling strength.
        gamma: Width of the peak.
        w0: Its angular frequency.
        temperature: In units of angular frequency.
    """

    lam: float
    gamma: float
    w0: float
    temperature: float = 0.0

    def __post_init__(self) -> None:
        set_fields(
            self,
            lam=real_number("lam", self.lam, at_least=0),
            gamma=real_number("gamma", self.gamma, above=0),
            w0=real_number("w0", self.w0, above=0),
            temperature=real_number("temperature", self.temperature, at_least=0),
        )

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / self.w0,)

    def _density(self, w: Array) -> Array:
        detuning = (self.w0 - w) * (self.w0 + w)
        return np.asarray(self.lam**2 * self.gamma * w / (np.pi * (detuning**2 + (self.gamma * w) ** 2)))

    def _breakpoints(self) -> tuple[float, ...]:
        return (self.w0,)

    def to_qutip(self) -> "BosonicEnvironment":
        from ramseykit.model.baths.exported import ExportedUnderdamped

        return ExportedUnderdamped(self, self.lam, self.gamma, self.w0)


@dataclass(frozen=True)
class SpectralDensity(BosonicBath):
    """A bosonic bath with any J(w).

    Args:
        function: J at angular frequencies w > 0. It may take arrays or single numbers.
        temperature: In units of angular frequency.
        breakpoints: Frequencies of peaks narrower than a thousandth of their frequency, which
            sampling could miss.

    Examples:
        >>> import numpy as np, ramseykit as rk
        >>> bath = rk.SpectralDensity(lambda w: w**3 * np.exp(-w))
        >>> rk.Sensor(rk.CSS(1), bath, rk.Collective()).coefficients(0.2).kappa.round(4)
        array([[0.2249]])
    """

    function: Callable[[Any], Any]
    temperature: float = 0.0
    breakpoints: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ValueError(f"function must be a callable J(w), got {self.function!r}")
        set_fields(
            self,
            temperature=real_number("temperature", self.temperature, at_least=0),
            breakpoints=tuple(real_array("breakpoints", self.breakpoints, above=0).ravel().tolist()),
        )

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / self._spectrum.typical_frequency,)

    def _breakpoints(self) -> tuple[float, ...]:
        return self.breakpoints

    def _density(self, w: Array) -> Array:
        try:
            found = np.broadcast_to(self.function(w.ravel().copy()), w.size)
        except (TypeError, ValueError):
            found = np.array([self._at_one(frequency) for frequency in w.ravel().tolist()])
        if found.dtype.kind not in "biuf":
            raise ValueError(f"function must return real numbers, got {found.dtype}")
        return found.astype(float).reshape(w.shape)

    def _at_one(self, frequency: float) -> Any:
        try:
            return self.function(frequency)
        except ArithmeticError:  # where NumPy would give an infinity
            return np.nan
