"""Fast formulas: the cumulant expansion, closed-form variances, and short-time and large-N limits."""

from ramseykit.analytic.ladder import METHODS, moments
from ramseykit.analytic.optima import (
    css_collective_optimum,
    ghz_lattice_asymptote,
    ghz_optimum,
    oat_angles,
    oat_lattice_asymptote,
)
from ramseykit.analytic.quartic import Quartic, oat_leading_quartic, oat_quartic
from ramseykit.analytic.spatial import (
    asymptotic_spacing,
    decay_profile,
    lambert_spacing,
    least_spatial_function,
    phase_profile,
    spatial_function,
    spatial_function_large_n,
    spatial_function_polygamma,
)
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
    "Quartic",
    "asymptotic_spacing",
    "css_collective_optimum",
    "css_ratio_variance",
    "css_standard_variance",
    "decay_profile",
    "ghz_lattice_asymptote",
    "ghz_optimum",
    "ghz_ratio_variance",
    "ghz_standard_variance",
    "lambert_spacing",
    "least_spatial_function",
    "moments",
    "oat_angles",
    "oat_lattice_asymptote",
    "oat_leading_quartic",
    "oat_quartic",
    "oat_ratio_variance",
    "phase_profile",
    "ratio_variance",
    "spatial_function",
    "spatial_function_large_n",
    "spatial_function_polygamma",
    "standard_variance",
]
