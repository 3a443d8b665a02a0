"""Eqs. 2-10 and 15: the dephased state, its spectra, and noiseless estimation."""

import math

import numpy as np
import qutip

from ramseykit import analytic, exact, solvers
from ramseykit.checks.check import SOLVER, Check, Order, Printed, grid
from ramseykit.checks.examples import least, paper_oat
from ramseykit.metrology import quantum_fisher, shot_statistics
from ramseykit.model.baths import DiscreteModes, OhmicBath
from ramseykit.model.geometry import Collective, Lattice
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT, State

# One mode, J(w) = g^2 delta(w - W), two qubits a distance d apart, and the entry <up up|rho|up down>.
_G, _W, _D = 0.4, 1.3, 0.7
_ALPHA, _BETA = np.array([1, 1]), np.array([1, -1])
_SPATIAL = _G**2 * np.cos(_W * _D * (1 - np.eye(2)))
_NORMALISATION = "Spin values are +-1 in the paper and +-1/2 here, and the spectra differ by a factor."


def _log_entry(t: float, coupling: float = _G, b: float = 0.0) -> complex:
    sensor = Sensor(CSS(2), DiscreteModes([_W], coupling), Lattice(_D))
    return complex(np.log(4 * solvers.with_oscillators(sensor, t, b, levels=12)[0, 1]))


def _decay(t: float, prefactor: float, spectrum: float) -> float:
    kappa = prefactor * 2 * spectrum * _SPATIAL * math.sin(_W * t / 2) ** 2 / _W**2  # w = W and w = -W
    return float((_ALPHA - _BETA) @ kappa @ (_ALPHA - _BETA))


def _bath_phase(t: float, prefactor: float, spectrum: float) -> float:
    xi = prefactor * 2 * spectrum * _SPATIAL * (_W * t - math.sin(_W * t)) / _W**2
    return float(_BETA @ xi @ _BETA - _ALPHA @ xi @ _ALPHA)


def _bath_correlations(t: float) -> list[float]:
    """<{B(t), B(0)}> and Im <[B(t), B(0)]> in the vacuum, from the paper's own B."""
    late, early = (_G * np.exp(1j * _W * time) * qutip.create(3) for time in (t, 0))
    late, early = late + late.dag(), early + early.dag()
    return [(late @ early + early @ late)[0, 0].real, (late @ early - early @ late)[0, 0].imag]


def _from_spectra(t: float, symmetric: float, antisymmetric: float) -> list[float]:
    return [
        symmetric / math.pi * _G**2 * math.cos(_W * t),
        antisymmetric / math.pi * _G**2 * math.sin(_W * t),
    ]


def _noiseless(state: State) -> Sensor:
    return Sensor(state, OhmicBath(alpha=0), Collective())


def _var_y(state: State) -> float:
    return float(exact.moments(_noiseless(state), 0.0).var_y)


def _best_twist(n: int) -> float:
    """The twist with the least variance, by a plain search over the exact moments."""
    guess = n ** (-2 / 3)
    return least(lambda theta: _var_y(OAT(n, theta)), guess, 4 * guess)[0]


def _best_tilt(n: int) -> float:
    """pi/2 - beta with the least variance at the paper's twist. Var Jy is a sinusoid in 2 beta."""
    flat, diagonal, upright = (_var_y(OAT(n, paper_oat(n).theta, k * math.pi / 4)) for k in range(3))
    return math.atan2(flat + upright - 2 * diagonal, flat - upright) / 2


CHECKS = [
    Check(
        "signal-phase",
        "With spin values +-1, the signal phase of a matrix element needs a factor 1/2.",
        grid(t=[0.6]),
        lambda t: 0.7 * t * np.sum(_BETA - _ALPHA) / 2,
        lambda t: _log_entry(t, 0.0, 0.7).imag,
        SOLVER,
        printed=Printed(
            lambda t: 0.7 * t * np.sum(_BETA - _ALPHA),
            r"e^{ibt\sum_n(\beta_n-\alpha_n)}",
            r"e^{ibt\sum_n(\beta_n-\alpha_n)/2}",
        ),
        equations=("above 2",),
        convention="The printed form holds for spin values +-1/2.",
    ),
    Check(
        "spectra",
        "The paper's bath operator has the spectra S+ = 2 pi J and S- = -2 pi J sgn(w).",
        grid(t=[0.6]),
        lambda t: _from_spectra(t, 2 * math.pi, -2 * math.pi),
        _bath_correlations,
        printed=Printed(
            lambda t: _from_spectra(t, 4 * math.pi, 4 * math.pi),
            r"S^+=4\pi J,\quad S^-=S^+\,\mathrm{sgn}\,\omega",
            r"S^+=2\pi J,\quad S^-=-S^+\,\mathrm{sgn}\,\omega",
        ),
        equations=("below 21",),
        convention="The sign of S- follows from the paper's choice of exp(-iwt) in the Fourier transform.",
    ),
    Check(
        "decay-normalisation",
        "Eqs. 2 and 3 with S+ = 4 pi J give half the decay that Eq. 1 does.",
        grid(t=[0.6, 2.0]),
        lambda t: _decay(t, 1 / (8 * math.pi), 2 * math.pi),
        lambda t: -_log_entry(t).real,
        SOLVER,
        printed=Printed(
            lambda t: _decay(t, 1 / (32 * math.pi), 4 * math.pi),
            r"\kappa=\frac{1}{32\pi}\int\frac{\sin^2(\omega t/2)}{\omega^2}S^+d\omega,\quad S^+=4\pi J",
            r"\kappa=\frac{1}{8\pi}\int\frac{\sin^2(\omega t/2)}{\omega^2}S^+d\omega,\quad S^+=2\pi J",
        ),
        equations=("2", "3"),
        convention=_NORMALISATION,
    ),
    Check(
        "phase-normalisation",
        "Eqs. 4 and 5 give the size of phi_0 but the opposite sign; phi_1 vanishes for modes that run both ways.",
        grid(t=[0.6, 2.0]),
        lambda t: _bath_phase(t, 1 / (16 * math.pi), -2 * math.pi),
        lambda t: _log_entry(t).imag,
        SOLVER,
        printed=Printed(
            lambda t: _bath_phase(t, 1 / (32 * math.pi), 4 * math.pi),
            r"\xi=\frac{1}{32\pi}\int\frac{\omega t-\sin\omega t}{\omega^2}S^-d\omega,\quad S^-=4\pi "
            r"J\,\mathrm{sgn}\,\omega",
            r"\xi=\frac{1}{16\pi}\int\frac{\omega t-\sin\omega t}{\omega^2}S^-d\omega,\quad S^-=-2\pi "
            r"J\,\mathrm{sgn}\,\omega",
        ),
        equations=("4", "5"),
        convention=_NORMALISATION,
    ),
    Check(
        "error-propagation",
        "Without noise the binomial sum for GHZ tends to the Heisenberg limit 1 / (N^2 T t), like 1 / shots.",
        grid(shots=[400, 4000, 40_000]),
        lambda shots: 1 / (100**2 * shots * 0.01**2),
        lambda shots: shot_statistics(_noiseless(GHZ(100)), 0.01, 1.2, shots, "standard").variance,
        0.01,
        order=Order(-1, "shots"),
        equations=("6", "10", "Fig. 1"),
    ),
    Check(
        "heisenberg-limit",
        "That limit is the quantum Cramer-Rao bound.",
        grid(n=[3, 100]),
        lambda n: analytic.ghz_standard_variance(n, 0.3, 0.0, 0.4),
        lambda n: 0.3 / quantum_fisher(_noiseless(GHZ(n)), 0.3),
        equations=("8",),
    ),
    Check(
        "twist-convention",
        "The angles of Eq. 15 give the least Var Jy only if the twist of Eq. 7 has a factor 1/2.",
        grid(n=[100, 10**4, 10**6]),
        lambda n: _var_y(paper_oat(n)),
        lambda n: _var_y(OAT(n)),
        100 ** (-2 / 3),
        order=Order(-2 / 3, "n"),
        printed=Printed(
            lambda n: _var_y(OAT(n, 2 * paper_oat(n).theta, paper_oat(n).beta)),
            r"e^{-i\beta J_x}e^{-i\theta J_z^2}",
            r"e^{-i\beta J_x}e^{-i\theta J_z^2/2}",
        ),
        equations=("7", "15"),
    ),
    Check(
        "best-twist",
        "With that factor, theta of Eq. 15 is the best twist at large N.",
        grid(n=[100, 1000, 10**4]),
        lambda n: analytic.oat_angles(n)[0],
        _best_twist,
        0.03,
        order=Order(-2 / 3, "n"),
        equations=("15",),
    ),
    Check(
        "best-rotation",
        "beta of Eq. 15 is the best rotation at large N, measured from pi/2.",
        grid(n=[100, 10**4, 10**6]),
        lambda n: math.pi / 2 - analytic.oat_angles(n)[1],
        _best_tilt,
        0.05,
        order=Order(-2 / 3, "n"),
        equations=("15",),
    ),
]
