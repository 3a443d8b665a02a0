"""The best sensor: optimisation and best states."""

from ramseykit.design.optimum import Optimum, optimize

__all__ = ["Optimum", "optimize"]
