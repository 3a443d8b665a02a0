"""The paper's figures and our own, as data. Each function takes `full`, which asks for the slow large sizes."""

from collections.abc import Callable

from ramseykit.checks.figures import beyond, estimators, lattices
from ramseykit.checks.figures.data import Figure

FIGURES: dict[str, Callable[[bool], Figure]] = {
    "fig1": estimators.bias,
    "fig2": estimators.ratio_estimator,
    "fig3": estimators.collective_optima,
    "fig4": lattices.optima,
    "fig5": lattices.ohmicities,
    "fig6": lattices.ghz_spacing,
    "fig7": lattices.oat_spacing,
    "quantum-noise": beyond.quantum_noise,
    "real-noise": beyond.real_noise,
}
