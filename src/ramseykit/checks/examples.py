"""Sensors and reference computations that several checks share."""

from collections.abc import Callable, Sequence

import numpy as np
import qutip
from scipy.optimize import minimize_scalar

from ramseykit import analytic, exact, solvers
from ramseykit.design import Optimum, optimize
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Collective, Lattice, Positions
from ramseykit.model.moments import Moments
from ramseykit.model.parameters import rescaled
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import OAT, State
from ramseykit.support.arrays import Array

BATH = OhmicBath()


def on_lattice(state: State | qutip.Qobj, x: float = 0.43, s: float = 3.0) -> Sensor:
    """The state on a lattice of spacing `x`, in the paper's bath."""
    return Sensor(state, OhmicBath(s=s), Lattice(x))


def collective(state: State | qutip.Qobj) -> Sensor:
    """The state under the paper's collective noise."""
    return Sensor(state, BATH, Collective())


def scattered(state: State | qutip.Qobj, n: int, density: float = 2.0) -> Sensor:
    """The state at fixed irregular points of a line."""
    return Sensor(state, BATH, Positions(np.random.default_rng(n).random(n) * n / density))


def paper_oat(n: int) -> OAT:
    """The OAT state at the angles of Eq. 15."""
    return OAT(n, *analytic.oat_angles(n))


def classical_oat(n: int, x: float, s: float = 3.0) -> Sensor:
    """That state on a lattice, with the bath phase removed."""
    return rescaled(on_lattice(paper_oat(n), x, s), xi=0)


def random_state(n: int, rank: int = 1, basis: str = "qubit") -> qutip.Qobj:
    """A fixed state with no special structure: a ket for rank 1."""
    dims = [2] * n if basis == "qubit" else [n + 1]
    columns = np.random.default_rng([n, rank]).normal(size=(np.prod(dims), rank, 2)) @ [1, 1j]
    columns /= np.linalg.norm(columns)
    if rank == 1:
        return qutip.Qobj(columns, dims=[dims, [1] * len(dims)])
    return qutip.Qobj(columns @ columns.conj().T, dims=[dims, dims])


def from_matrix(sensor: Sensor, t: float, b: float = 0.0) -> Moments:
    """Moments by `qutip.expect` on the whole density matrix."""
    return solvers.measured_moments(exact.density_matrix(sensor, t, b))


def survival(sensor: Sensor, t: float, b: float) -> tuple[Array, Array]:
    """<O> and <O'> of a GHZ sensor by QuTiP's projectors, and their derivatives with respect to b."""
    rho, dims = exact.density_matrix(sensor, t, b), [2] * sensor.n
    slope = -1j * t * qutip.commutator(solvers.operators.total_spin(dims, "z"), rho)
    kets = [
        qutip.basis(dims, [0] * sensor.n) + phase * qutip.basis(dims, [1] * sensor.n) for phase in (1, 1j)
    ]
    observables = [ket.proj() - qutip.qeye(dims) for ket in kets]
    return np.real(qutip.expect(observables, rho)), np.real(qutip.expect(observables, slope))


def least(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Where a function with one minimum between the limits is least, and its value there."""
    found = minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-10 * (high - low)})
    return float(found.x), float(found.fun)


def best_lattice(sensor: Sensor, over: Sequence[str] = ("time", "spacing"), method: str = "exact") -> Optimum:
    """The optimum for the paper's T = 1, among the spacings that hold the minimum for s >= 1."""
    return optimize(sensor, over, total_time=2, bounds={"spacing": (0.12, 2.0)}, method=method)


def best_collective(state: Callable[[int], State], n: int, estimator: str = "ratio") -> Optimum:
    """The optimum in time under collective noise, for a budget of 2T = 2."""
    return optimize(collective(state(n)), "time", estimator, total_time=2)
