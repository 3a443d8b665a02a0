"""No approximation: density matrices from gamma and phi, and moments without them."""

from ramseykit.exact.blocks_export import piqs_matrix
from ramseykit.exact.density import density_matrix, dicke_matrix
from ramseykit.exact.dispatch import moments
from ramseykit.exact.exponent_arrays import Exponents, exponents

__all__ = ["Exponents", "density_matrix", "dicke_matrix", "exponents", "moments", "piqs_matrix"]
