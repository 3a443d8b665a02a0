"""The untwisting readout under the paper's bath: which estimators ignore the noise, and how well it does."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import qutip
from scipy.optimize import minimize
from scipy.special import lambertw

from ramseykit.checks.examples import BATH, least
from ramseykit.exact.density import dephased_dicke_array
from ramseykit.metrology import uncertainty
from ramseykit.metrology.outcomes import outcome_fringes
from ramseykit.model.geometry import Collective, Lattice
from ramseykit.model.readouts import SpinReadout, Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ, OAT
from ramseykit.support.arrays import Array

_KAPPA = 6.0  # over t^2, at short times in the paper's bath
_W = float(lambertw(1 / math.e).real)
LARGE_N_LIMIT = (4 * _KAPPA / _W) ** 0.25  # of the uncertainty times sqrt N


class Design(NamedTuple):
    """A sensor, its time, and the standard estimator's uncertainty for a total time of 1."""

    sensor: Sensor
    t: float
    uncertainty: float


def echo(sensor: Sensor, theta: float, beta: float, error: float = 0.0) -> Sensor:
    """`sensor` with an OAT state, and the readout that undoes it."""
    return replace(sensor, state=OAT(sensor.n, theta, beta), readout=Untwist(theta, beta, error))


def large_n_design(n: int) -> tuple[float, float, float]:
    """The best theta, beta and time for untwisting under collective noise, as derived in docs/findings."""
    u = (1 + _W) / 2
    time = math.sqrt(math.exp(u) / (_KAPPA * u * math.cosh(u))) / n
    return 2 * math.sqrt(u / n), math.pi / 2 - 2 / math.sqrt(n), time


@cache
def best_design(n: int, untwisted: bool, on_lattice: bool = False, error: float = 0.0) -> Design:
    """A local minimum at b = 0 over theta, beta, the time and any spacing, from the optimum for large N."""
    squeezed = OAT(n)
    theta, beta, t = large_n_design(n) if untwisted else (squeezed.theta, squeezed.beta, n**-0.83 / 2)
    if on_lattice:  # the other sense of twist suits the bath's phase there
        theta, beta, t = -theta, math.pi - beta, 0.25

    def design(point: Array) -> Design:
        scaled, time = theta * math.exp(point[0]), t * math.exp(point[2])
        geometry = Lattice(0.5 * math.exp(point[3])) if on_lattice else Collective()
        angle = beta + point[1] * theta
        sensor = Sensor(OAT(n, scaled, angle), BATH, geometry, readout=SpinReadout(error))
        sensor = echo(sensor, scaled, angle, error) if untwisted else sensor
        return Design(sensor, time, uncertainty(sensor, time, 0.0, "standard"))

    start = np.zeros(3 + on_lattice)
    options = {"initial_simplex": np.vstack([start, 0.1 * np.eye(len(start))]), "xatol": 3e-3, "fatol": 1e-6}
    found = minimize(lambda x: math.log(design(x).uncertainty), start, method="Nelder-Mead", options=options)
    return design(found.x)


def ghz_uncertainty(n: int) -> float:
    """That of a GHZ state under collective noise, at its best time and phase."""
    sensor = Sensor(GHZ(n), BATH, Collective())
    return least(lambda t: uncertainty(sensor, t, estimator="standard"), 0.01 / n, 1 / n)[1]


def cycled(sensor: Sensor, t: float, b: float, settings: int) -> tuple[Array, Array, Array]:
    """Equally spaced turns about z, and the mean and variance of the readout after each."""
    turns, fringes = 2 * np.pi * np.arange(settings) / settings, outcome_fringes(sensor, t, "y")
    chances = fringes.probabilities(b + turns / sensor.gains(t)[0])
    means = chances @ fringes.outcomes
    return turns, means, chances @ fringes.outcomes**2 - means**2


def cycled_estimate(sensor: Sensor, t: float, b: float, harmonic: int) -> float:
    """b from the ratio of the two quadratures of one harmonic of the fringe, after many shots."""
    turns, means, _ = cycled(sensor, t, b, sensor.n + harmonic + 1)
    ratio = (means @ np.cos(harmonic * turns)) / (means @ np.sin(harmonic * turns))
    return float(math.atan(ratio) / (harmonic * sensor.gains(t)[0]))


def cycled_uncertainty(sensor: Sensor, t: float) -> float:
    """Its uncertainty at b = 0 on the best harmonic, with a total time of 1 shared equally among the turns."""
    turns, means, variances = cycled(sensor, t, 0.0, 2 * sensor.n + 1)
    harmonics = np.arange(1, sensor.n + 1)
    angles = np.outer(harmonics, turns)
    slopes = harmonics * (np.sin(angles) @ means) / len(turns)
    information = slopes**2 / (np.cos(angles) ** 2 @ variances / len(turns))
    return float(1 / math.sqrt(information.max() * t))


def spin_after_untwisting(state: OAT, kappa: float, xi: float, phase: float, untwisted: bool = True) -> Array:
    """<Jx> and <Jy> under collective noise, with QuTiP's operators for the untwisting."""
    jx, jy, jz = qutip.jmat(state.n / 2)
    rho = qutip.Qobj(dephased_dicke_array(state.dicke_array(), kappa, xi, phase))
    if untwisted:
        undo = (0.5j * state.theta * jz**2).expm() @ (1j * state.beta * jx).expm()
        rho = undo @ rho @ undo.dag()
    return np.asarray(np.real(qutip.expect([jx, jy], rho)))
