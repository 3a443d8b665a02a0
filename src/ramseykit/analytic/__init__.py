"""Fast formulas: the cumulant expansion, closed-form variances, and short-time and large-N limits."""

from ramseykit.analytic.ladder import METHODS, moments
from ramseykit.analytic.variances import (
    css_ratio_variance,
    css_standard_variance,
    ghz_ratio_variance,
    ghz_standard_variance,
    oat_ratio_variance,
    ratio_variance,
    standard_variance,
)

__all__ = [
    "METHODS",
    "css_ratio_variance",
    "css_standard_variance",
    "ghz_ratio_variance",
    "ghz_standard_variance",
    "moments",
    "oat_ratio_variance",
    "ratio_variance",
    "standard_variance",
]
