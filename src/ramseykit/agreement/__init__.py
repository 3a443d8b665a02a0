"""Comparing a candidate with a reference: errors, orders, ranges and baselines."""

import lazy_loader

# A test that only keeps a baseline should not wait for the physics to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
