"""Priors on b. Each is monotonic between its knots, so a cell's ends bound it."""

import math
import reprlib
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.metrology.posteriors.result import Posterior
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_array, real_number

Table: TypeAlias = tuple[ArrayLike, ArrayLike] | Posterior


@dataclass(frozen=True)
class GaussianPrior:
    """A normal distribution, tails included."""

    mean: float
    std: float

    def log_density(self, b: Array) -> Array:
        """Up to a constant."""
        return -(((b - self.mean) / self.std) ** 2) / 2

    def knots(self, evidence: float) -> Array:
        """They reach to where the logarithm of the prior has fallen by `evidence`."""
        tail = 2.0 ** np.arange(3, max(3, math.ceil(math.log2(2 * evidence) / 2)) + 1)
        return self.mean + self.std * np.concatenate([-tail[::-1], np.arange(-7.5, 8, 0.5), tail])


@dataclass(frozen=True, eq=False)
class TabulatedPrior:
    """A density that is linear between the points of a table, and zero outside it."""

    b: Array
    density: Array

    def log_density(self, b: Array) -> Array:
        """Up to a constant."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.interp(b, self.b, self.density)))

    def knots(self, evidence: float) -> Array:
        """The points of the table."""
        return self.b


Prior: TypeAlias = GaussianPrior | TabulatedPrior


def chosen_prior(table: Table | None, mean: float | None, std: float | None) -> Prior:
    """The prior that the arguments of `posterior` describe."""
    if table is None:
        if std is None:
            raise ValueError(
                "give prior_std (and prior_mean) for a Gaussian prior, or prior=(b, density) for a tabulated "
                "one: a fringe repeats, so the data alone do not decide b"
            )
        centre = 0.0 if mean is None else real_number("prior_mean", mean)
        return GaussianPrior(centre, real_number("prior_std", std, above=0))
    if mean is not None or std is not None:
        raise ValueError("give either prior, or prior_mean and prior_std; got both")
    if isinstance(table, Posterior):
        return TabulatedPrior(table.b, table.density)
    try:
        given_b, given_density = table
    except (TypeError, ValueError):
        raise ValueError(
            f"prior must be a pair (b, density) or an earlier posterior, got {reprlib.repr(table)}; "
            "for a Gaussian give prior_mean and prior_std"
        ) from None
    b, density = real_array("prior's b", given_b), real_array("prior's density", given_density, at_least=0)
    if b.ndim != 1 or len(b) < 2 or density.shape != b.shape:
        raise ValueError(
            f"prior must hold two flat arrays of one length, at least 2, got shapes {b.shape} and {density.shape}"
        )
    if (np.diff(b) <= 0).any():
        raise ValueError(f"prior's b must increase, got {b[1:][np.diff(b) <= 0][0]:g} out of order")
    if not density.any():
        raise ValueError("prior's density must be positive somewhere, got only zeros")
    return TabulatedPrior(b, density / density.max())
