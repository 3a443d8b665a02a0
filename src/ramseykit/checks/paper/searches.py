"""Local searches for the least uncertainty, for the paper's T = 1.

The paper's formulas say where the minimum lies, so these skip the scan with which `optimize` looks for others.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ramseykit import analytic
from ramseykit.analytic.optima import Best
from ramseykit.design import optimize
from ramseykit.metrology import uncertainty
from ramseykit.model.geometry import Lattice
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array


def best_time_near(sensor: Sensor, t: float) -> Best:
    """The minimum within a factor of two of the time `t`."""
    found = minimize_scalar(
        lambda time: uncertainty(sensor, time, total_time=2),
        bounds=(t / 2, 2 * t),
        options={"xatol": 1e-6 * t},
    )
    return Best(float(found.x), float(found.fun))


def least_near(sensor: Sensor, t: float, x: float, rtol: float = 1e-6) -> float:
    """The least uncertainty on a lattice, to about `rtol`, by a search that starts at time `t` and spacing `x`."""

    def logarithm(steps: Array) -> float:
        moved = replace(sensor, geometry=Lattice(x * math.exp(steps[1])))
        return math.log(uncertainty(moved, t * math.exp(steps[0]), total_time=2))

    options = {"xatol": 0.05, "fatol": rtol, "initial_simplex": [[0, 0], [0.1, 0], [0.05, 0.04]]}
    return math.exp(minimize(logarithm, [0, 0], method="Nelder-Mead", options=options).fun)


def least_on_lattice(sensor: Sensor, s: float) -> float:
    """The least uncertainty of a GHZ or OAT lattice at the Ohmicity `s`, starting from the least F_N."""
    if not s:  # no spacing cancels noise at zero frequency, and the qubits are best kept far apart
        return optimize(sensor, "time", total_time=2).uncertainty
    n = sensor.n
    x = min(np.geomspace(0.12, 2, 40), key=lambda spacing: analytic.spatial_function(n, spacing, s))
    ghz = analytic.ghz_optimum(n, analytic.spatial_function(n, x, s))
    return least_near(sensor, (ghz if sensor.state.is_ghz else analytic.oat_lattice_asymptote(n, s)).time, x)
