"""Where the qubits sit, and how that makes their noise alike."""

from ramseykit.model.geometry.base import Collective, Geometry, Independent, Kernel
from ramseykit.model.geometry.grid import Grid
from ramseykit.model.geometry.lattice import Lattice
from ramseykit.model.geometry.points import Correlated, Positions

__all__ = ["Collective", "Correlated", "Geometry", "Grid", "Independent", "Kernel", "Lattice", "Positions"]
