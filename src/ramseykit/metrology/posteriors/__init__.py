"""What is known of b after measuring, from a prior and the exact likelihood."""

from ramseykit.metrology.posteriors.inference import posterior
from ramseykit.metrology.posteriors.result import Posterior

__all__ = ["Posterior", "posterior"]
