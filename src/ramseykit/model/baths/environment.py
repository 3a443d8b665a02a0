"""A QuTiP environment as a bath. It is integrated from the function that defined it.

QuTiP derives the other functions from that one by FFT or by differences, which costs digits.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.baths.base import Bath
from ramseykit.model.baths.bosonic import BosonicBath, DrudeLorentzBath, UnderdampedBath
from ramseykit.model.baths.correlation import CorrelationEnvironment
from ramseykit.model.baths.exponents import ExponentialEnvironment
from ramseykit.model.baths.filters import thermal_factor
from ramseykit.model.baths.ohmic import OhmicBath
from ramseykit.model.baths.positivity import NOTABLE_DIP, REFUSED_DIP, QutipEnvironment, judge_dip
from ramseykit.model.baths.spectral import SpectralBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.model.baths.tabulated import SplineSpectrum, table_behind
from ramseykit.support.arrays import Array
from ramseykit.support.panels import WEIGHTS

if TYPE_CHECKING:
    from qutip import BosonicEnvironment, Qobj


def from_qutip(environment: "BosonicEnvironment | tuple[BosonicEnvironment, Qobj]") -> Bath:
    """The bath that a `qutip.BosonicEnvironment` describes when it couples through sigma_z / 2.

    `Sensor` calls this itself. It is needed only to place the bath with `.on`, or to add it to another.
    QuTiP's factor pi in the spectral density is taken care of. A HEOM bath, or the pair
    `(exponential environment, Q)` that HEOM takes, couples through its own operator.

    Examples:
        >>> import qutip, ramseykit as rk
        >>> rk.from_qutip(qutip.DrudeLorentzEnvironment(T=0.5, lam=0.1, gamma=2.0))
        DrudeLorentzBath(lam=0.1, gamma=2.0, temperature=0.5)
    """
    import qutip

    from ramseykit.model.baths.exported import Exported, ExportedUnderdamped

    match environment:
        case (qutip.ExponentialBosonicEnvironment() as expansion, qutip.Qobj() as operator):
            from qutip.solver import heom

            return from_qutip(heom.BosonicBath.from_environment(expansion, operator))
        case (qutip.BosonicEnvironment(), *_):
            raise ValueError(
                "bath must be one environment, which couples through sigma_z / 2; only an exponential one may be "
                "paired with an operator. For several, add the results of rk.from_qutip"
            )
    if not isinstance(environment, qutip.BosonicEnvironment):
        raise ValueError(
            f"bath must be one such as rk.OhmicBath(), or a qutip.BosonicEnvironment, got {environment!r}"
        )
    kind, temperature = type(environment), environment.T
    if kind is qutip.OhmicEnvironment:
        return OhmicBath(environment.alpha / np.pi, environment.s, environment.wc, temperature)
    if kind is qutip.DrudeLorentzEnvironment:
        return DrudeLorentzBath(environment.lam, environment.gamma, temperature)
    if kind in (qutip.UnderDampedEnvironment, ExportedUnderdamped):
        return UnderdampedBath(environment.lam, environment.gamma, environment.w0, temperature)
    if (
        kind is Exported
        and isinstance(bath := environment.bath, BosonicBath)
        and bath.temperature == temperature
    ):
        return bath
    if temperature is not None and not temperature >= 0:
        raise ValueError(f"the environment's temperature must be at least 0, got {temperature}")
    if kind.correlation_function is qutip.ExponentialBosonicEnvironment.correlation_function:
        return ExponentialEnvironment(environment)
    if isinstance(environment, _class_made_from("correlation_function")):
        return CorrelationEnvironment(environment)
    if isinstance(environment, _class_made_from("spectral_density")):
        if temperature is None:
            raise ValueError("the environment must have a temperature T to go with its spectral density")
    elif kind is not _class_made_from("power_spectrum") and kind.__module__.partition(".")[0] == "qutip":
        raise ValueError(
            f"the QuTiP environment {kind.__name__} is of an unknown kind; wrap the function that defines it in "
            "BosonicEnvironment.from_spectral_density, from_power_spectrum or from_correlation_function"
        )
    return SpectralEnvironment(environment)


@cache
def _class_made_from(function: str) -> type:
    """The private class that one of QuTiP's public constructors returns, whatever it is called."""
    from qutip import BosonicEnvironment

    return type(getattr(BosonicEnvironment, f"from_{function}")(np.exp))


class SpectralEnvironment(QutipEnvironment, SpectralBath):
    """An environment that is known by its spectrum, which is zero outside its table and beyond `wMax`."""

    @property
    def time_scales(self) -> tuple[float, ...]:
        spectrum = self._spectrum
        if self.is_classical:  # it has no phase weight to go by
            panels = spectrum.panels
            spectrum = Spectrum(replace(panels, values=panels.values[:1], errors=panels.errors[:1]))
        return (1 / spectrum.typical_frequency,)

    @cached_property
    def is_classical(self) -> bool:
        decay, phase = np.abs(self._spectrum.panels.values)
        return not self._is_density and bool((phase <= 1e-12 * decay.max(axis=-1, keepdims=True)).all())

    def _review(self, would_add: Callable[[Spectrum, float], bool]) -> None:
        if self._table is not None:
            self._table.review(would_add)
        elif not self._is_density:
            # The integration has judged S(w) + S(-w). One side alone is judged at the bath's own time.
            panels, t = self._spectrum.panels, self.time_scales[0]
            w, (decay, phase) = panels.nodes.ravel(), panels.values.reshape(2, -1)
            if (np.abs(phase) > decay).any():
                weight = np.tile(np.outer(panels.half, WEIGHTS).ravel() / (4 + (w * t) ** 2), 2)
                judge_dip(
                    np.append(w, -w),
                    np.append(decay + phase, decay - phase),
                    weight,
                    t,
                    NOTABLE_DIP,
                    REFUSED_DIP,
                )

    @property
    def _is_density(self) -> bool:
        return isinstance(self.environment, _class_made_from("spectral_density"))

    @property
    def _support(self) -> float:
        return float(getattr(self.environment, "wMax", None) or np.inf)

    @cached_property
    def _table(self) -> SplineSpectrum | None:
        from scipy.interpolate import CubicSpline

        is_qutips = self._is_density or isinstance(self.environment, _class_made_from("power_spectrum"))
        if not is_qutips or (spline := table_behind(self.environment)) is None:
            return None
        if self._is_density and spline.x[0] < 0 and len(x := spline.x[spline.x >= 0]) > 1:
            spline = CubicSpline(x, spline(x))  # J has a corner at zero, which one spline would round off
        return SplineSpectrum(spline, self._is_density, self.environment.T, self._support)

    @cached_property
    def _spectrum(self) -> Spectrum:
        @np.errstate(all="ignore")
        def weights(w: Array) -> Array:
            found = np.zeros((2, *w.shape))
            if (inside := w < support).any():
                found[:, inside] = self._weights(w[inside])
            return found

        support = self._support
        return Spectrum.from_function(weights, [support]) if self._table is None else self._table.spectrum

    def _weights(self, w: Array) -> Array:
        environment = self.environment
        if self._is_density:
            density = environment.spectral_density(w) / np.pi
            return np.array([density * thermal_factor(w, environment.T), density])
        emission, absorption = (np.real(environment.power_spectrum(x)) for x in (w, -w))
        return np.asarray(np.array([emission + absorption, emission - absorption]) / (2 * np.pi))
