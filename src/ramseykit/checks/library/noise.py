"""Noise beyond the paper's own bath, against other solvers and known results."""

import math

import numpy as np
import qutip

from ramseykit import exact
from ramseykit.checks.check import SOLVER, Check, Limit, Order, grid
from ramseykit.checks.examples import BATH, random_state
from ramseykit.design import optimize
from ramseykit.model.baths import CorrelatedWhiteNoise, DrudeLorentzBath, OrnsteinUhlenbeck, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Lattice
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT
from ramseykit.solvers.open_systems import by_heom, by_lindblad, by_piqs
from ramseykit.solvers.trajectories import ornstein_uhlenbeck_phases
from ramseykit.support.arrays import Array

TOPIC = "Noise models against other solvers"

_PAIR = OAT(2, 0.7, 0.4)
_DRUDE = DrudeLorentzBath(lam=0.05, gamma=1.0, temperature=1.0)
_C = np.array([[1.0, 0.3 + 0.4j, -0.2], [0.3 - 0.4j, 0.8, 0.1j], [-0.2, -0.1j, 0.5]])
_BATCHES = 400
_OU_KAPPA = 2 * (1.2 * 0.5) ** 2 * (1 / 0.5 - 1 + math.exp(-1 / 0.5))


def _heom_with_matsubara_terms(terms: int) -> qutip.Qobj:
    expansion, remainder = _DRUDE.to_qutip().approximate("matsubara", Nk=terms, compute_delta=True)
    return by_heom(_PAIR.to_qobj("dicke"), expansion, 1.0, 4, remainder)


def _expansion() -> qutip.ExponentialBosonicEnvironment:
    return _DRUDE.to_qutip().approximate("pade", Nk=2)


def _sampled_coherence(histories: int) -> Array:
    """The means of many independent samples."""
    phases = ornstein_uhlenbeck_phases(1.2, 0.5, 1.0, (_BATCHES, histories), seed=histories)
    return np.asarray(np.cos(phases).mean(axis=1))


def _ou_coherence() -> float:
    return float(2 * exact.moments(Sensor(CSS(1), OrnsteinUhlenbeck(1.2, 0.5), Collective()), 1.0).jx)


def _ghz_under_ou() -> Array:
    phases = ornstein_uhlenbeck_phases(0.6, 0.5, 1.0, (200_000, 3), seed=0, steps=25)
    return np.array([np.cos(phases.sum(axis=1)).mean(), np.cos(3 * phases[:, 0]).mean()])


def _converted(kind: str) -> Sensor:
    if kind == "correlation function":
        environment = qutip.BosonicEnvironment.from_correlation_function(lambda t: 6 / (1 + 1j * t) ** 4)
    elif kind == "power spectrum":
        environment = qutip.BosonicEnvironment.from_power_spectrum(BATH.to_qutip().power_spectrum)
    else:
        environment = qutip.BosonicEnvironment.from_spectral_density(lambda w: np.pi * w**3 * np.exp(-w), T=0)
    return Sensor(OAT(4, 0.5, 0.9), environment, Lattice(0.43))


CHECKS = [
    Check(
        "heom-exponents",
        "For a QuTiP environment of a few exponentials, the state equals that of the HEOM solver.",
        [{}],
        lambda: exact.dicke_matrix(Sensor(_PAIR, _expansion(), Collective()), 1.0),
        lambda: by_heom(_PAIR.to_qobj("dicke"), _expansion(), 1.0, 9),
        SOLVER,
        measure="largest",
    ),
    Check(
        "heom-drude",
        "HEOM converges to the Drude-Lorentz state like the inverse square of its Matsubara terms.",
        grid(terms=[2, 4, 6]),
        lambda terms: exact.dicke_matrix(Sensor(_PAIR, _DRUDE, Collective()), 1.0),
        _heom_with_matsubara_terms,
        measure="largest",
        order=Limit(-2, "terms", through=lambda terms: terms + 0.5, label="terms + 1/2"),
    ),
    Check(
        "piqs",
        "Under local plus collective white noise, the moments equal those of qutip.piqs.",
        grid(state=[OAT(10), CSS(5)]),
        lambda state: exact.moments(
            Sensor(state, WhiteNoise(0.3).on(Independent()) + WhiteNoise(0.1).on(Collective())), 0.6, 1.5
        ),
        lambda state: by_piqs(state.to_qobj("dicke"), 0.3, 0.1, 0.6, 1.5),
        1e-6,  # piqs holds its rates in single precision
        measure="largest",
    ),
    Check(
        "white-matrix",
        "White noise with a complex matrix c gives the state of the Lindblad equation.",
        [{}],
        lambda: exact.density_matrix(Sensor(random_state(3), CorrelatedWhiteNoise(_C)), 0.8),
        lambda: by_lindblad(random_state(3), _C, 0.8),
        SOLVER,
        measure="largest",
    ),
    Check(
        "trajectories-converge",
        "Means over Ornstein-Uhlenbeck histories scatter about the exact coherence like 1 / sqrt(histories).",
        grid(histories=[16, 1024]),
        lambda histories: [_ou_coherence()] * _BATCHES,
        _sampled_coherence,
        # cos of a Gaussian phase has the relative variance cosh(kappa) - 1; four standard errors are added.
        math.sqrt((math.cosh(_OU_KAPPA) - 1) / 16) * (1 + 4 / math.sqrt(2 * _BATCHES)),
        measure="rms",
        revision=2,
        order=Order(-0.5, "histories", slack=0.05),  # four standard errors of a slope from 400 batches
    ),
    Check(
        "trajectories-ghz",
        "GHZ coherence under independent and collective Ornstein-Uhlenbeck noise equals the mean over "
        "200,000 histories.",
        [{}],
        lambda: [
            2 * exact.density_matrix(Sensor(GHZ(3), OrnsteinUhlenbeck(0.6, 0.5), where), 1.0)[0, 7].real
            for where in (Independent(), Collective())
        ],
        _ghz_under_ou,
        0.008,  # four standard errors
        measure="largest",
    ),
    Check(
        "qutip-environments",
        "A QuTiP environment gives the same state, whichever of its three functions defines it.",
        grid(kind=["spectral density", "power spectrum", "correlation function"]),
        lambda kind: exact.density_matrix(_converted(kind), 0.7),
        lambda kind: exact.density_matrix(Sensor(OAT(4, 0.5, 0.9), BATH, Lattice(0.43)), 0.7),
        measure="largest",
    ),
    Check(
        "markovian-limit",
        "Under independent white noise GHZ and CSS both reach sqrt(2 e rate / (N T)) (Huelga et al., 1997).",
        grid(state=[GHZ(10), CSS(10), GHZ(10**6), CSS(10**6)]),
        lambda state: (
            optimize(Sensor(state, WhiteNoise(0.5), Independent()), "time", "standard", 3.0).uncertainty
        ),
        lambda state: math.sqrt(2 * math.e * 0.5 / (state.n * 3.0)),
    ),
    Check(
        "zeno-limit",
        "Under independent noise with kappa ~ t^2, GHZ tends to (2 e kappa_0^2)^(1/4) N^(-3/4) (Chin et al., 2012).",
        grid(n=[100, 10**4, 10**6]),
        lambda n: (2 * math.e * 6) ** 0.25 * n**-0.75,
        lambda n: optimize(Sensor(GHZ(n), BATH, Independent()), "time", "standard").uncertainty,
        order=Limit(-1, "n"),
    ),
]
