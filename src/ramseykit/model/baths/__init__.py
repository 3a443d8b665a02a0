"""Noise models. Each turns a time and the qubits' places into kappa and xi."""

from ramseykit.model.baths.base import Bath, SpatialBath
from ramseykit.model.baths.bosonic import DrudeLorentzBath, SpectralDensity, UnderdampedBath
from ramseykit.model.baths.classical import OneOverF, OrnsteinUhlenbeck, QuasiStaticNoise, WhiteNoise
from ramseykit.model.baths.environment import from_qutip
from ramseykit.model.baths.matrices import CorrelatedWhiteNoise, GivenCoefficients
from ramseykit.model.baths.measured import MeasuredSpectrum
from ramseykit.model.baths.modes import DiscreteModes
from ramseykit.model.baths.ohmic import OhmicBath

__all__ = [
    "Bath",
    "CorrelatedWhiteNoise",
    "DiscreteModes",
    "DrudeLorentzBath",
    "GivenCoefficients",
    "MeasuredSpectrum",
    "OhmicBath",
    "OneOverF",
    "OrnsteinUhlenbeck",
    "QuasiStaticNoise",
    "SpatialBath",
    "SpectralDensity",
    "UnderdampedBath",
    "WhiteNoise",
    "from_qutip",
]
