"""Environments that are known in time, whose spectrum may turn out to be negative.

A fit or a truncated expansion dips a little below zero. The dip is judged by what it does to kappa.
"""

import warnings
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.baths.base import SpatialBath
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import FREE_EVOLUTION, Pulses, Sequences
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError

if TYPE_CHECKING:
    from qutip import BosonicEnvironment

# Shares of kappa above which a negative part is warned about, and refused. For QuTiP's fits to Ohmic
# baths the share is about the size of the fit's own error in kappa.
NOTABLE_DIP, REFUSED_DIP = 0.01, 0.1
# S(w) + S(-w) alone sets kappa. A Matsubara expansion is negative on one side far out, so that is judged
# leniently, and no earlier than the bath's own time.
_NOTABLE_ON_ONE_SIDE, _REFUSED_ON_ONE_SIDE = 0.25, 1.0


@dataclass(frozen=True)
class QutipEnvironment(SpatialBath):
    """A bath that was made from a QuTiP environment."""

    environment: "BosonicEnvironment"

    def to_qutip(self) -> "BosonicEnvironment":
        """The environment that this bath was made from."""
        return self.environment


class TimeDomainEnvironment(QutipEnvironment):
    """A QuTiP environment that is defined by its correlation function."""

    @abstractmethod
    def _smoothed_spectrum(self, t: float) -> tuple[Array, Array]:
        """Rising frequencies w > 0, and S(w) and S(-w), resolved more finely than 1 / t.

        C is first multiplied by a window whose own spectrum is positive, so a valid S stays non-negative.
        """

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        found = super().coefficients(t, geometry, n)
        self._judge(t, FREE_EVOLUTION)
        return found

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        found = super().pulsed_coefficients(t, geometry, n, pulses)
        for sequence in {pulses} if isinstance(pulses, Pulses) else set(pulses):
            self._judge(t, sequence)
        return found

    def _judge(self, times: Array, pulses: Pulses) -> None:
        """Warn or raise if the negative part of the spectrum matters."""
        for t in one_per_octave(times):
            w, both = self._smoothed_spectrum(t)
            if not both.any():
                continue
            weight = np.gradient(w) * np.abs(pulses.transform(w * t)) ** 2
            judge_dip(w, both.sum(axis=0), weight, t, NOTABLE_DIP, REFUSED_DIP)
            envelope = np.gradient(w) / (4 + (w * max((t, *self.time_scales))) ** 2)
            judge_dip(
                np.append(w, -w),
                both.ravel(),
                np.tile(envelope, 2),
                t,
                _NOTABLE_ON_ONE_SIDE,
                _REFUSED_ON_ONE_SIDE,
            )


def one_per_octave(times: Array) -> Array:
    """The latest positive time of each octave."""
    falling = np.sort(times[times > 0])[::-1]
    return np.asarray(falling[np.unique(np.frexp(falling)[1], return_index=True)[1]])


def judge_dip(w: Array, spectrum: Array, weight: Array, t: float, notable: float, refused: float) -> None:
    """Compare the negative part of the spectrum with the whole, under the filter `weight` of a shot of length t."""
    negative, kappa = np.maximum(-spectrum, 0) * weight, spectrum @ weight
    if negative.sum() > refused * kappa:
        raise ConvergenceError(
            f"the environment's power spectrum is negative near w={w[np.argmax(negative)]:.3g}, by enough to change "
            f"kappa at t={t:g} by over {refused:.0%}; no real noise is, so check the function that defines it, "
            "or fit it with more terms over a longer time"
        )
    if negative.sum() > notable * kappa:
        warnings.warn(
            f"the environment's power spectrum is negative in places, which changes kappa by over {notable:.0%}; "
            "fit or expand it with more terms",
            stacklevel=5,
        )
