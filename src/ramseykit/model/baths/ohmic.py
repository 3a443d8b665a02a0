"""The Ohmic family of bosonic baths."""

from dataclasses import dataclass

from ramseykit.model.baths.base import SpatialBath
from ramseykit.model.baths.ohmic_kernel import ohmic_kernel
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_number, set_fields

_LARGEST_S = 170  # Gamma(s + 1) overflows beyond it


@dataclass(frozen=True)
class OhmicBath(SpatialBath):
    """J(w) = alpha w_c (w / w_c)^s exp(-w / w_c), Eq. 21 of the paper.

    Args:
        alpha: Coupling strength. Zero means no noise.
        s: Ohmicity: below 1 sub-Ohmic, above 1 supra-Ohmic.
        cutoff: The angular frequency w_c.
        temperature: In units of angular frequency.
    """

    alpha: float = 1.0
    s: float = 3.0
    cutoff: float = 1.0
    temperature: float = 0.0

    def __post_init__(self) -> None:
        set_fields(
            self,
            alpha=real_number("alpha", self.alpha, at_least=0),
            s=real_number("s", self.s, at_least=0),
            cutoff=real_number("cutoff", self.cutoff, above=0),
            temperature=real_number("temperature", self.temperature, at_least=0),
        )
        if self.s > _LARGEST_S:
            raise ValueError(f"s must be at most {_LARGEST_S}, past which kappa overflows, got {self.s:g}")

    @property
    def time_scale(self) -> float:
        return 1 / self.cutoff

    def kernel(self, t: Array, distance: Array, dimension: int) -> tuple[Array, Array]:
        if self.temperature > 0 or dimension > 1:
            raise ValueError("OhmicBath needs temperature 0 and a one-dimensional geometry")
        kappa, xi = ohmic_kernel(self.s, self.cutoff * t, self.cutoff * distance)
        return self.alpha * kappa, self.alpha * xi
