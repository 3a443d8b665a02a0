"""What a sensor achieves: estimators, their statistics, and Fisher information."""

from ramseykit.metrology.data import Estimate, estimate
from ramseykit.metrology.fisher import classical_fisher, quantum_fisher
from ramseykit.metrology.outcomes import Distribution, outcome_distribution, sample_outcomes
from ramseykit.metrology.precision import uncertainty
from ramseykit.metrology.shots import ShotStatistics, shot_statistics

__all__ = [
    "Distribution",
    "Estimate",
    "ShotStatistics",
    "classical_fisher",
    "estimate",
    "outcome_distribution",
    "quantum_fisher",
    "sample_outcomes",
    "shot_statistics",
    "uncertainty",
]
