"""Grids, graded lattices, laboratory speeds and correlations, against sums that share no code with them."""

import math

import numpy as np
import qutip
from scipy.integrate import quad
from scipy.special import j0

from ramseykit import analytic, exact
from ramseykit.checks.check import SOLVER, Check, grid
from ramseykit.checks.examples import random_state
from ramseykit.model.baths import DiscreteModes, OhmicBath, OrnsteinUhlenbeck
from ramseykit.model.geometry import Correlated, Grid, Lattice
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, GHZ, OAT
from ramseykit.solvers.oscillators import with_oscillators
from ramseykit.support.arrays import EPSILON, Array

TOPIC = "Geometries and correlations"

_ALPHA, _CUTOFF, _SPEED = 0.4, 2e9, 5e3  # a phonon bath, in seconds and metres
_BATH = OhmicBath(_ALPHA, 3, _CUTOFF)
_TIME = 0.3 / _CUTOFF
_LENGTH = _SPEED / _CUTOFF
_COUPLINGS = np.array([1.0, 0.5, -0.8])
_QUADRATURE = 1e-10  # ten times what QUADPACK is asked for; the average over directions is a quadrature too


def _points(shape: tuple[int, ...]) -> Array:
    steps = _LENGTH * np.array([0.8, 0.5, 1.1][: len(shape)])
    return np.asarray(np.array(list(np.ndindex(shape))) * steps)


def _on_grid(shape: tuple[int, ...]) -> Array:
    spacings = tuple(_LENGTH * step for step in (0.8, 0.5, 1.1)[: len(shape)])
    found = Sensor(CSS(math.prod(shape)), _BATH, Grid(shape, spacings, speed=_SPEED)).coefficients(_TIME)
    return np.array([found.kappa[1], found.xi[1]])


def _by_quadrature(shape: tuple[int, ...]) -> Array:
    """The second row of kappa and of xi, from their integrals over frequency in units of the cutoff."""
    t, points = _TIME * _CUTOFF, _points(shape)

    def entry(distance: float, decay: bool) -> float:
        def integrand(w: float) -> float:
            spatial = j0(w * distance) if len(shape) == 2 else np.sinc(w * distance / np.pi)
            temporal = 4 * math.sin(w * t / 2) ** 2 if decay else w * t - math.sin(w * t)
            return float(_ALPHA * w * math.exp(-w) * temporal * spatial)

        return float(quad(integrand, 0, 45, epsabs=1e-13, epsrel=_QUADRATURE / 10, limit=200)[0])

    distances = np.linalg.norm(points - points[1], axis=1) / _LENGTH
    return np.array([[entry(distance, decay) for distance in distances] for decay in (True, False)])


def _kappa_in_space(distance: Array) -> Array:
    """kappa in a three-dimensional bath at s = 3, in closed form, at distances in units of the cutoff.

    int exp(-w) (1 - cos wt) sin(wd) dw / d is rational, and is written here so that nothing cancels.
    """
    t, d = _TIME * _CUTOFF, distance
    below = (1 + d**2) * (1 + (d + t) ** 2) * (1 + (d - t) ** 2)
    return np.asarray(2 * _ALPHA * t**2 * (3 + t**2 - d**2) / below)


def _ghz_on_cube(side: int) -> float:
    cube = Grid((side,) * 3, 0.8 * _LENGTH, speed=_SPEED)
    return float(Sensor(GHZ(side**3), _BATH, cube).coefficients(_TIME).ghz_decay)


def _ghz_on_cube_by_formula(side: int) -> float:
    x, y, z = np.ix_(*[np.arange(1 - side, side)] * 3)
    pairs = (side - abs(x)) * (side - abs(y)) * (side - abs(z))
    return float(np.sum(pairs * _kappa_in_space(0.8 * np.sqrt(x**2 + y**2 + z**2))) / 2)


def _gaps(n: int) -> Array:
    outer = np.linspace(0.9, 0.36, 12)
    return np.concatenate([outer, np.full(n - 1 - 2 * len(outer), 0.35), outer[::-1]])


def _graded_rows(n: int) -> Array:
    chain = Lattice(0.35 * _LENGTH, 3, speed=_SPEED, ends=_gaps(n)[:12] * _LENGTH)
    return Sensor(GHZ(n), _BATH, chain).coefficients(_TIME).kappa_product()(np.ones(n))[[0, 5, 12, 400, -4]]


def _graded_rows_by_formula(n: int) -> Array:
    gaps = _gaps(n)
    outwards = (
        np.concatenate([[0], np.cumsum(gaps[k:]), np.cumsum(gaps[:k][::-1])]) for k in (0, 5, 12, 400, n - 4)
    )
    return np.array([_kappa_in_space(distances).sum() for distances in outwards])


def _uneven_mode() -> Sensor:
    return Sensor(random_state(3), DiscreteModes([2.0], [0.7]), Correlated(np.outer(_COUPLINGS, _COUPLINGS)))


def _explicit_mode(t: float) -> qutip.Qobj:
    levels, dims = 18, [2, 2, 2, 18]
    lower = qutip.expand_operator(qutip.destroy(levels), dims, 3)
    pull = sum(g / 2 * qutip.expand_operator(qutip.sigmaz(), dims, k) for k, g in enumerate(_COUPLINGS))
    hamiltonian = 2.0 * lower.dag() @ lower + 0.7 * pull @ (lower + lower.dag())
    start = qutip.tensor(random_state(3), qutip.basis(levels, 0))
    return ((-1j * t * hamiltonian).expm() @ start).ptrace([0, 1, 2])


def _travelling_mode() -> Sensor:
    modes = DiscreteModes([2.0], [0.6], one_way=True)
    return Sensor(random_state(5), modes, Lattice(0.9, speed=3.0, ends=[2.1]))


def _tweezers(shape: tuple[int, int]) -> Sensor:
    array = Grid(shape, 1e-6, correlation=lambda d: np.exp(-d / 3e-6))
    return Sensor(CSS(math.prod(shape)), OrnsteinUhlenbeck(20.0, 0.01), array)


def _tweezer_variance(shape: tuple[int, int]) -> float:
    """Var Jy of a CSS, (N + exp(-kappa) sum sinh kappa_nm) / 4 over the pairs of different qubits."""
    own = 2 * (20.0 * 0.01) ** 2 * (2 + math.expm1(-2))
    points = np.array(list(np.ndindex(shape)))
    shared = own * np.exp(-np.linalg.norm(points[:, None] - points, axis=-1) / 3)
    return float((len(points) + math.exp(-own) * (np.sinh(shared).sum() - len(points) * math.sinh(own))) / 4)


def _accepted(strength: float, shape: tuple[int, ...]) -> float:
    def neighbours(d: Array) -> Array:
        return np.asarray((d == 0) + strength * (d == 1))

    geometry = Grid(shape, 1, correlation=neighbours) if shape[1:] else Lattice(1, correlation=neighbours)
    try:
        geometry.require_qubits(math.prod(shape))
    except ValueError:
        return 1.0
    return 2.0


def _has_no_negative_eigenvalue(strength: float, shape: tuple[int, ...]) -> float:
    """The least eigenvalue with nearest neighbours only is 1 - 2 c sum cos(pi / (L + 1)) over the axes."""
    return 1.0 + (1 - 2 * strength * sum(math.cos(math.pi / (side + 1)) for side in shape) >= 0)


def _whole_experiment(geometry: Grid | Lattice) -> Sensor:
    signal = Signal(np.linspace(-0.5, 1.5, 6), frequency=4.0, phase=-1.0)
    state = (-0.5j * qutip.jmat(3, "z")).expm() @ OAT(6, 0.6, 0.8).to_qobj("dicke")
    return Sensor(state, OrnsteinUhlenbeck(1.3, 0.7), geometry, pulses=Pulses([0.3]), signal=signal, t1=2.5)


CHECKS = [
    Check(
        "grid-coefficients",
        "On a grid in metres, kappa and xi equal their integrals over frequency with J0 or sin(x)/x.",
        grid(shape=[(3, 4), (2, 3, 2)]),
        _on_grid,
        _by_quadrature,
        _QUADRATURE,
        "largest",
    ),
    Check(
        "grid-ghz",
        "A GHZ state on a cube, whose kernel is interpolated in distance, decays as the closed form sums to.",
        grid(side=[4, 50]),
        _ghz_on_cube,
        _ghz_on_cube_by_formula,
        _QUADRATURE,
    ),
    Check(
        "graded-lattice",
        "The rows of kappa on a lattice with graded ends sum as they do from each qubit's own position.",
        grid(n=[500, 5000]),
        _graded_rows,
        _graded_rows_by_formula,
        _QUADRATURE,
        "largest",
    ),
    Check(
        "correlated-mode",
        "With rk.Correlated(outer(g, g)), the state is that of qubits coupled unevenly to one explicit mode.",
        grid(t=[0.4, 1.9]),
        lambda t: exact.density_matrix(_uneven_mode(), t),
        _explicit_mode,
        measure="largest",
    ),
    Check(
        "graded-one-way-mode",
        "A mode that travels one way at a given speed along a graded lattice acts as it does in QuTiP.",
        grid(t=[0.8]),
        lambda t: exact.density_matrix(_travelling_mode(), t),
        lambda t: with_oscillators(_travelling_mode(), t, levels=20),
        SOLVER,
        "largest",
    ),
    Check(
        "correlation-length",
        "With a correlation length, Var Jy on a grid equals the sum over all pairs of qubits.",
        grid(shape=[(3, 5), (20, 30)]),
        lambda shape: exact.moments(_tweezers(shape), 0.02).var_y,
        _tweezer_variance,
    ),
    Check(
        "valid-covariance",
        "A nearest-neighbour correlation is accepted exactly when its least eigenvalue is not negative.",
        [
            {"shape": shape, "strength": (1 + excess) / (2 * len(shape))}
            for shape in [(2000,), (60, 50), (12, 14, 13)]
            for excess in (-EPSILON, 0.05)
        ],
        _accepted,
        _has_no_negative_eigenvalue,
    ),
    Check(
        "classical-whole-experiment",
        'Under classical noise the "classical" method is exact, with pulses, uneven gains and relaxation.',
        grid(geometry=[Grid((2, 3), 0.4, speed=2.0), Lattice(0.2, ends=[0.5, 0.3])]),
        lambda geometry: analytic.moments(_whole_experiment(geometry), 0.9, 1.7, "classical"),
        lambda geometry: exact.moments(_whole_experiment(geometry), 0.9, 1.7),
        measure="largest",
    ),
]
