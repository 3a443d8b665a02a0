"""GHZ lattices with graded ends, which the checks and the figure on the Heisenberg limit share."""

import math
from dataclasses import replace
from functools import cache

from ramseykit.design import Optimum, optimize
from ramseykit.metrology.bound import fisher_bound
from ramseykit.model.baths import Bath, OhmicBath
from ramseykit.model.geometry import Independent, Lattice
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ

TOTAL_TIME = 2.0  # the paper's T = 1 for each of the ratio estimator's observables


@cache
def best_chain(n: int, ends: int, temperature: float = 0.0) -> Optimum:
    """The best time, spacing and outer gaps for `n` qubits in the paper's bath."""
    sensor = Sensor(GHZ(n), OhmicBath(temperature=temperature), Lattice(0.3, ends=[0.3] * ends))
    over = ("time", "spacing", "ends") if ends else ("time", "spacing")
    return optimize(sensor, over, total_time=TOTAL_TIME, bounds={"spacing": (0.12, 0.8)})


def with_local_noise(sensor: Sensor, n: int, noise: Bath) -> Sensor:
    """The same lattice with `n` qubits, each of which also has its own copy of `noise`."""
    return replace(sensor, state=GHZ(n), bath=sensor.bath + noise.on(Independent()))


def position_noise(sigma: float) -> OhmicBath:
    """The independent noise that random errors of this size in the positions amount to, on average.

    To second order an error e_i adds (e_i - e_j)^2 k''/2 to each pair's kappa, and -k'' is the kappa of the
    bath w^2 J(w), which has s = 5. So the mean of gamma gains sigma^2 (N kappa_5 / 2 - gamma_5). The first
    term is this noise. The second stays as small as gamma itself times sigma^2.
    """
    return OhmicBath(alpha=sigma**2, s=5)


def retimed(sensor: Sensor) -> float:
    """The least uncertainty of a lattice that is already built, so that only the time is free."""
    return optimize(sensor, "time", total_time=TOTAL_TIME).uncertainty


def least_possible(sensor: Sensor, t: float) -> float:
    """The uncertainty that no state and no measurement can beat, on this lattice and with shots of length `t`."""
    return math.sqrt(t / (TOTAL_TIME * fisher_bound(sensor, t)))
