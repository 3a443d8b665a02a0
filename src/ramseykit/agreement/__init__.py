"""Comparing a candidate with a reference: errors, orders, ranges, baselines and sweeps."""

import lazy_loader

# Sweeps need xarray, and their workers should not wait for the physics to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
