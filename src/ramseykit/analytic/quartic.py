"""The short-time expansion of an OAT lattice under classical noise, at the angles of Eq. 15.

Times and spacings are in units of 1 / cutoff, and uncertainties in units of the cutoff.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.analytic.optima import Best
from ramseykit.analytic.spatial import noise_curvature
from ramseykit.support.arrays import Values, unwrapped
from ramseykit.support.inputs import real_array, real_number, whole_number


@dataclass(frozen=True)
class Quartic:
    """Var Jy ~ a0 + a2 t^2 + a4 t^4 and <Jx> ~ h0, both without one qubit's own decay."""

    a0: float
    a2: float
    a4: float
    h0: float

    @np.errstate(divide="ignore")
    def uncertainty(self, t: ArrayLike, total_time: float = 1.0) -> Values:
        """The ratio estimator's uncertainty (Eq. A22)."""
        times, budget = real_array("t", t, at_least=0), real_number("total_time", total_time, above=0)
        variance = self.a0 + self.a2 * times**2 + self.a4 * times**4
        if (variance < 0).any():
            raise ValueError(f"t must be short enough that the quartic stays positive, got {times.max():g}")
        return unwrapped(np.sqrt(2 * variance / (budget * times)) / self.h0)

    def optimum(self, total_time: float = 1.0) -> Best:
        """Its minimum, at t^2 = [sqrt(12 a0 a4 + a2^2) - a2] / (6 a4) (Eqs. A23 and A24, corrected)."""
        discriminant = 12 * self.a0 * self.a4 + self.a2**2
        if discriminant < 0 or math.sqrt(discriminant) + self.a2 <= 0:
            raise ValueError(
                f"{self!r} has no minimum in time; the spacing is too large, or there is no noise"
            )
        time = math.sqrt(2 * self.a0 / (math.sqrt(discriminant) + self.a2))
        return Best(time, self.uncertainty(time, total_time))


def oat_quartic(n: int, x: float, alpha: float = 1.0) -> Quartic:
    """The coefficients below Eq. A22, corrected, for s = 3 and a spacing `x` up to about 0.5."""
    n, x = whole_number("n", n), real_number("x", x, above=0)
    second, fourth = noise_curvature(3, alpha), noise_curvature(5, alpha)
    v, root = math.pi / x, (n / 3) ** (1 / 3)
    aliased = (root - root**2 + root**3) * math.exp(-2 * v)
    a2 = second * (1 / (12 * x**2) + 2 * v**4 * aliased + 3 * (root**2 - root) / 4)
    a4 = second**2 * n / 8 + fourth * ((root - root**2) / 16 - 1 / (480 * x**2) - v**6 * aliased / 30)
    return Quartic(3 * root / 8, a2, a4, n / 2)


def oat_leading_quartic(n: int, s: float = 3.0, alpha: float = 1.0) -> Quartic:
    """Their leading terms in N at the best spacing, corrected. The minimum of this is Eq. 25."""
    n, curvature = whole_number("n", n), noise_curvature(s, alpha)
    root = (n / 3) ** (1 / 3)
    return Quartic(3 * root / 8, 3 * curvature * root**2 / 4, curvature**2 * n / 8, n / 2)
