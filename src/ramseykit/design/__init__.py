"""The best sensor: optimisation and best states."""

from ramseykit.design.optimum import optimize
from ramseykit.design.result import Optimum

__all__ = ["Optimum", "optimize"]
