"""A sensor's evolution by QuTiP's own solvers, which know nothing of gamma and phi."""

from ramseykit.solvers.master_equation import MasterEquation
from ramseykit.solvers.operators import measured_moments, reference_ket
from ramseykit.solvers.oscillators import with_oscillators

__all__ = ["MasterEquation", "measured_moments", "reference_ket", "with_oscillators"]
