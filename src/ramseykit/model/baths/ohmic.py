"""The Ohmic family of bosonic baths."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.baths.bosonic import BosonicBath
from ramseykit.model.baths.ohmic_kernel import ohmic_kernel, thermal_excess
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_number, set_fields

if TYPE_CHECKING:
    from qutip import BosonicEnvironment

_LARGEST_S = 150  # the Gamma functions overflow a little beyond it
_LEAST_THERMAL_S = 1e-12

# The logarithm of each cutoff function, at w / w_c.
CUTOFF_SHAPES: dict[str, Callable[[Array], Array]] = {
    "exponential": lambda x: -x,
    "gaussian": lambda x: -(x**2),
    "hard": lambda x: np.where(x < 1, 0, -np.inf),
}


@dataclass(frozen=True)
class OhmicBath(BosonicBath):
    """J(w) = alpha w_c (w / w_c)^s exp(-w / w_c), Eq. 21 of the paper.

    Args:
        alpha: Coupling strength. Zero means no noise.
        s: Ohmicity: below 1 sub-Ohmic, above 1 supra-Ohmic.
        cutoff: The angular frequency w_c.
        temperature: In units of angular frequency.
        shape: The cutoff: "exponential", "gaussian" for exp(-w^2 / w_c^2), or "hard" for a step at w_c.
    """

    alpha: float = 1.0
    s: float = 3.0
    cutoff: float = 1.0
    temperature: float = 0.0
    shape: str = "exponential"

    def __post_init__(self) -> None:
        set_fields(
            self,
            alpha=real_number("alpha", self.alpha, at_least=0),
            s=real_number("s", self.s, at_least=0),
            cutoff=real_number("cutoff", self.cutoff, above=0),
            temperature=real_number("temperature", self.temperature, at_least=0),
            shape=one_of("shape", self.shape, CUTOFF_SHAPES),
        )
        if self.s > _LARGEST_S:
            raise ValueError(f"s must be at most {_LARGEST_S}, past which kappa overflows, got {self.s:g}")
        if self.s < _LEAST_THERMAL_S and self.temperature > 0 and self.alpha > 0:
            raise ValueError(
                f"s must be positive at temperature {self.temperature:g}, got {self.s:g}: "
                "J(w) coth(w / 2T) grows like 1 / w at low frequency, so kappa diverges"
            )

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / self.cutoff,)

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        if self.shape != "exponential":
            return super().line_kernel(t, distance)
        t, distance = self.cutoff * t, self.cutoff * distance
        kappa, xi = ohmic_kernel(self.s, t, distance)
        if self.temperature > 0 and self.alpha > 0:
            kappa += thermal_excess(self.s, self.temperature / self.cutoff, t, distance)
        return self.alpha * kappa, self.alpha * xi

    def to_qutip(self) -> "BosonicEnvironment":
        import qutip

        if self.shape != "exponential":
            return super().to_qutip()
        return qutip.OhmicEnvironment(T=self.temperature, alpha=np.pi * self.alpha, wc=self.cutoff, s=self.s)

    def _density(self, w: Array) -> Array:
        x = w / self.cutoff
        return np.asarray(
            self.alpha * self.cutoff * np.exp(self.s * np.log(x) + CUTOFF_SHAPES[self.shape](x))
        )

    def _breakpoints(self) -> tuple[float, ...]:
        return (self.cutoff,) if self.shape == "hard" else ()
