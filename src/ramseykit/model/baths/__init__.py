"""Noise models. Each turns a time and a distance into kappa and xi."""

from ramseykit.model.baths.base import Bath, SpatialBath
from ramseykit.model.baths.modes import DiscreteModes
from ramseykit.model.baths.ohmic import OhmicBath

__all__ = ["Bath", "DiscreteModes", "OhmicBath", "SpatialBath"]
