"""A QuTiP environment as a bath."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.baths.base import Bath, SpatialBath
from ramseykit.model.baths.bosonic import DrudeLorentzBath, UnderdampedBath
from ramseykit.model.baths.correlation import kernel_from_correlation
from ramseykit.model.baths.filters import thermal_factor
from ramseykit.model.baths.ohmic import OhmicBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.arrays import Array, for_each_time

if TYPE_CHECKING:
    from qutip import BosonicEnvironment


def from_qutip(environment: "BosonicEnvironment") -> Bath:
    """The bath that a `qutip.BosonicEnvironment` describes when it couples through sigma_z / 2.

    `Sensor` calls this itself. It is needed only to place the bath with `.on`, or to add it to another.
    QuTiP's factor pi in the spectral density is taken care of.
    """
    import qutip

    if not isinstance(environment, qutip.BosonicEnvironment):
        raise ValueError(
            f"bath must be one such as rk.OhmicBath(), or a qutip.BosonicEnvironment, got {environment!r}"
        )
    kind, temperature = type(environment), environment.T
    if kind is qutip.OhmicEnvironment:
        return OhmicBath(environment.alpha / np.pi, environment.s, environment.wc, temperature)
    if kind is qutip.DrudeLorentzEnvironment:
        return DrudeLorentzBath(environment.lam, environment.gamma, temperature)
    if kind is qutip.UnderDampedEnvironment:
        return UnderdampedBath(environment.lam, environment.gamma, environment.w0, temperature)
    if temperature is not None and not temperature >= 0:
        raise ValueError(f"the environment's temperature must be at least 0, got {temperature}")
    # QuTiP derives the other functions from the given one by FFT or differences, which costs digits.
    if kind.__name__.endswith("fromCF"):
        return CorrelationEnvironment(environment)
    if kind.__name__.endswith("fromSD") and temperature is None:
        raise ValueError("the environment must have a temperature T to go with its spectral density")
    return SpectralEnvironment(environment)


@dataclass(frozen=True)
class _Environment(SpatialBath):
    environment: "BosonicEnvironment"

    def to_qutip(self) -> "BosonicEnvironment":
        """The environment that this bath was made from."""
        return self.environment


class CorrelationEnvironment(_Environment):
    """An environment that was given by its correlation function, which is zero beyond `tMax`."""

    @cached_property
    def time_scales(self) -> tuple[float, ...]:
        delays = np.geomspace(1e-30, self.environment.tMax or 1e30, 400)
        with np.errstate(all="ignore"):
            sizes = np.abs(self.environment.correlation_function(delays))
        return (float(delays[np.argmin(np.append(sizes[:-1] > sizes[0] / 2, False))]),)

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        support = self.environment.tMax or np.inf
        at_time = partial(kernel_from_correlation, self.environment.correlation_function, support)
        return for_each_time(at_time, t, distance)


class SpectralEnvironment(_Environment):
    """An environment that is known by its spectrum, which is zero beyond `wMax`."""

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / self._spectrum.typical_frequency,)

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        return self._spectrum.kernel(t, distance)

    @cached_property
    def _spectrum(self) -> Spectrum:
        support = getattr(self.environment, "wMax", None) or np.inf

        @np.errstate(all="ignore")
        def weights(w: Array) -> Array:
            found = np.zeros((2, *w.shape))
            if (inside := w < support).any():
                found[:, inside] = self._weights(w[inside])
            return found

        return Spectrum.from_function(weights, [support])

    def _weights(self, w: Array) -> Array:
        environment = self.environment
        if type(environment).__name__.endswith("fromSD"):
            density = environment.spectral_density(w) / np.pi
            return np.array([density * thermal_factor(w, environment.T), density])
        emission, absorption = (np.real(environment.power_spectrum(x)) for x in (w, -w))
        return np.asarray(np.array([emission + absorption, emission - absorption]) / (2 * np.pi))
