"""Bosonic baths as QuTiP environments. They pickle, and their correlation function needs no FFT."""

from typing import Any, Protocol

import numpy as np
import qutip
from numpy.typing import ArrayLike

from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.arrays import Array, Values, unwrapped
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.fourier import FourierTransform
from ramseykit.support.inputs import real_array

_LOOSEST = 1e-9


class _Bosonic(Protocol):
    @property
    def temperature(self) -> float: ...

    @property
    def _spectrum(self) -> Spectrum: ...

    def spectral_density(self, w: ArrayLike) -> Values: ...


class Exported(qutip.BosonicEnvironment):  # type: ignore[misc]
    """The environment with pi times the spectral density of `bath`, to be coupled through sigma_z / 2."""

    def __init__(self, bath: _Bosonic) -> None:
        qutip.BosonicEnvironment.__init__(self, bath.temperature)
        self.bath = bath

    @property
    def wMax(self) -> float:
        """The frequency below which all but 1e-10 of J lies."""
        panels = self.bath._spectrum.panels
        tail = np.cumsum(panels.integrals(panels.values[1])[::-1])[::-1]
        return float(panels.high[np.count_nonzero(tail > 1e-10 * tail[0]) - 1])

    def spectral_density(self, w: ArrayLike) -> Values:
        """QuTiP's J(w)."""
        return np.pi * self.bath.spectral_density(w)

    def power_spectrum(self, w: ArrayLike, **options: Any) -> Values:
        """QuTiP's S(w)."""
        by_qutip = qutip.BosonicEnvironment.from_spectral_density(self.spectral_density, T=self.T)
        return by_qutip.power_spectrum(w, **options)

    def correlation_function(self, t: ArrayLike, **_: Any) -> Values:
        """C(t) = (1 / pi) int J(w) [coth(w / 2T) cos wt - i sin wt] dw."""
        if self.bath.temperature != self.T:
            raise ValueError(
                f"T must stay {self.bath.temperature:g}, got {self.T}; set the bath's temperature instead"
            )
        times, spectrum = real_array("t", t), self.bath._spectrum
        delays, panels = np.abs(times).ravel(), spectrum.panels
        _require_convergence(spectrum, delays)
        decay, phase = FourierTransform(panels, panels.values)(delays).reshape(2, *times.shape)
        return unwrapped(decay.real + spectrum.below - 1j * np.sign(times) * phase.imag)


class ExportedUnderdamped(Exported, qutip.UnderDampedEnvironment):  # type: ignore[misc]
    """QuTiP's own class, with its Matsubara expansion. Its FFT would miss a narrow peak."""

    def __init__(self, bath: _Bosonic, lam: float, gamma: float, w0: float) -> None:
        qutip.UnderDampedEnvironment.__init__(self, bath.temperature, lam, gamma, w0)
        self.bath = bath

    spectral_density = qutip.UnderDampedEnvironment.spectral_density
    power_spectrum = qutip.UnderDampedEnvironment.power_spectrum


def _require_convergence(spectrum: Spectrum, delays: Array) -> None:
    """The last octave that was followed must add nothing at the shortest delay, nor the lowest frequencies."""
    panels, shortest = spectrum.panels, delays.min(initial=np.inf)
    sizes = panels.integrals(np.abs(panels.values[0]) / np.maximum(1, panels.nodes * min(shortest, 1e200)))
    if sizes[panels.low >= panels.high[-1] / 2].sum() > _LOOSEST * sizes.sum():
        raise ConvergenceError(
            f"the correlation function diverges at t={shortest:g}, as J(w) falls too slowly; give J a cutoff, "
            "or ask for later times only"
        )
    if spectrum.below_error > _LOOSEST * (sizes.sum() + spectrum.below):
        raise ConvergenceError(
            "the correlation function diverges, as J(w) coth(w / 2T) grows too fast at low frequency"
        )
