"""From states to frequency estimates: estimators, their statistics, bounds, and the best design."""

from ramseykit.metrology.data import Estimate, estimate
from ramseykit.metrology.fisher import classical_fisher, quantum_fisher
from ramseykit.metrology.optimum import Optimum, optimize
from ramseykit.metrology.outcomes import Distribution, outcome_distribution, sample_outcomes
from ramseykit.metrology.precision import uncertainty
from ramseykit.metrology.shots import ShotStatistics, shot_statistics

__all__ = [
    "Distribution",
    "Estimate",
    "Optimum",
    "ShotStatistics",
    "classical_fisher",
    "estimate",
    "optimize",
    "outcome_distribution",
    "quantum_fisher",
    "sample_outcomes",
    "shot_statistics",
    "uncertainty",
]
