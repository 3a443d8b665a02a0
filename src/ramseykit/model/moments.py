"""First and second moments of the collective spin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.support.arrays import EPSILON, Array, Values, unwrapped
from ramseykit.support.summary import aligned_summary

QUANTITIES = ("jx", "jy", "var_x", "var_y", "cov_xy")


@dataclass(frozen=True, eq=False)
class Moments:
    """Moments of Jx and Jy. Each is a float, or an array shaped like the times.

    Attributes:
        jx: Mean of Jx.
        jy: Mean of Jy.
        var_x: Variance of Jx.
        var_y: Variance of Jy.
        cov_xy: Symmetrised covariance, <{Jx, Jy}>/2 - <Jx><Jy>.
        engine: The engine or approximation that gave them.
        error: Estimated absolute error of each moment, as in `error.var_y`, from truncation and
            rounding at the given kappa and xi. None for an approximation, whose error is not known.
    """

    jx: Values
    jy: Values
    var_x: Values
    var_y: Values
    cov_xy: Values
    engine: str = ""
    error: "Moments | None" = None

    @classmethod
    def from_array(cls, values: Array, engine: str = "", errors: Array | None = None) -> "Moments":
        """The inverse of `as_array`."""
        jx, jy, var_x, var_y, cov_xy = map(unwrapped, values)
        return cls(jx, jy, var_x, var_y, cov_xy, engine, None if errors is None else cls.from_array(errors))

    @classmethod
    def stacked(cls, parts: Sequence["Moments"], shape: tuple[int, ...]) -> "Moments":
        """Moments at single times, gathered into arrays of the given shape."""

        def gathered(group: Sequence[Moments]) -> Array:
            return np.array([part.as_array() for part in group]).T.reshape(len(QUANTITIES), *shape)

        errors = [part.error for part in parts if part.error is not None]
        engines = ", ".join(dict.fromkeys(part.engine for part in parts))
        return cls.from_array(gathered(parts), engines, gathered(errors) if errors else None)

    def taken(self, indices: Array) -> "Moments":
        """The moments at these places of a flat array of times, in the shape of `indices`."""
        errors = None if self.error is None else self.error.as_array()[:, indices]
        return Moments.from_array(self.as_array()[:, indices], self.engine, errors)

    def as_array(self) -> Array:
        """jx, jy, var_x, var_y and cov_xy along a new first axis."""
        return np.array([getattr(self, name) for name in QUANTITIES])

    def rotated(self, phase: ArrayLike) -> "Moments":
        """The moments after a further precession by `phase` = b t about z."""
        cos, sin = np.cos(phase), np.sin(phase)
        zero = 0 * cos
        mixing = np.array(
            [
                [cos, -sin, zero, zero, zero],
                [sin, cos, zero, zero, zero],
                [zero, zero, cos**2, sin**2, -2 * sin * cos],
                [zero, zero, sin**2, cos**2, 2 * sin * cos],
                [zero, zero, sin * cos, -sin * cos, cos**2 - sin**2],
            ]
        )
        values, errors = self.as_array(), None
        if self.error is not None:
            before = self.error.as_array() + 4 * EPSILON * np.abs(values)
            errors = np.einsum("ij...,j...->i...", np.abs(mixing), before)
        return Moments.from_array(np.einsum("ij...,j...->i...", mixing, values), self.engine, errors)

    def __repr__(self) -> str:
        rows = {name: getattr(self, name) for name in QUANTITIES}
        if self.error is not None:
            rows["error.var_y"] = f"{np.max(self.error.var_y):.1e}"
        return aligned_summary(f"Moments ({self.engine})" if self.engine else "Moments", rows)
