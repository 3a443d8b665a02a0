"""Eqs. 2-10 and 15: the dephased state, its spectra, and noiseless estimation."""

import math
from functools import partial

import numpy as np
import qutip

from ramseykit import analytic, exact, solvers
from ramseykit.checks.check import SOLVER, Check, Limit, Printed, grid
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
_PRINTED = 1 / (32 * math.pi)  # the prefactor of Eqs. 3 and 5


def _log_entry(t: float, coupling: float = _G, b: float = 0.0) -> complex:
    sensor = Sensor(CSS(2), DiscreteModes([_W], coupling), Lattice(_D))
    return complex(np.log(4 * solvers.with_oscillators(sensor, t, b, levels=12)[0, 1]))


def _decay(t: float, prefactor: float, spectrum: float) -> float:
    kappa = prefactor * 2 * spectrum * _SPATIAL * math.sin(_W * t / 2) ** 2 / _W**2  # w = W and w = -W
    return float((_ALPHA - _BETA) @ kappa @ (_ALPHA - _BETA))


def _bath_phase(t: float, prefactor: float, spectrum: float) -> float:
    xi = prefactor * 2 * spectrum * _SPATIAL * (_W * t - math.sin(_W * t)) / _W**2
    return float(_BETA @ xi @ _BETA - _ALPHA @ xi @ _ALPHA)


def _bath_correlations(t: float, distance: float) -> list[float]:
    """<{B_n(t), B_m(0)}> and Im <[B_n(t), B_m(0)]> in the vacuum, from the paper's B with the modes k and -k."""
    raising = [qutip.create(2) & qutip.qeye(2), qutip.qeye(2) & qutip.create(2)]

    def bath_operator(time: float, position: float) -> qutip.Qobj:
        forwards, backwards = (
            _G * np.exp(1j * (k * position + _W * time)) * mode
            for k, mode in zip((_W, -_W), raising, strict=True)
        )
        return forwards + backwards + (forwards + backwards).dag()

    late, early = bath_operator(t, distance), bath_operator(0, 0)
    return [(late @ early + early @ late)[0, 0].real, (late @ early - early @ late)[0, 0].imag]


def _from_spectra(t: float, distance: float, counted: int = 1, sign: int = 1) -> list[float]:
    """The same from the printed spectra, for J = `counted` g^2 delta(w - W) and the transform exp(`sign` iwt)."""
    weight = 4 * math.pi * counted * _G**2 * math.cos(_W * distance) / (2 * math.pi)
    turns = np.exp(-sign * 1j * np.array([_W, -_W]) * t)
    return [weight * (turns[0] + turns[1]).real, weight * (turns[0] - turns[1]).imag]


def _phase_over_decay(t: float, prefactor: float) -> float:
    """The size of phi_0 / gamma for that prefactor in Eq. 5. The normalisation of the spectra cancels."""
    return abs(_bath_phase(t, prefactor, 1) / _decay(t, _PRINTED, 1))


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


TOPIC = "The dephased state and noiseless estimation"
CHECKS = [
    Check(
        "signal-phase",
        "The signal phase of a matrix element is twice too large for the spin values +-1 that the text names.",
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
        convention="It holds as printed for spin values +-1/2.",
    ),
    Check(
        "spectra",
        "The paper does not define J by the couplings. Its spectra hold for one reading of the sum over modes.",
        grid(t=[0.6], distance=[0.0, _D]),
        _from_spectra,
        _bath_correlations,
        printed=Printed(
            partial(_from_spectra, counted=2, sign=-1),
            r"S^+=4\pi J\cos\omega t_{nm},\quad S^-=S^+\,\mathrm{sgn}\,\omega",
            r"J=\sum_{k>0}g_k^2\,\delta(\omega-\Omega_k),\quad S^\pm=\int dt\,e^{+i\omega t}\langle\ldots\rangle",
            parts={
                "the count of the modes": partial(_from_spectra, counted=2),
                "the sign": partial(_from_spectra, sign=-1),
            },
        ),
        equations=("below 21",),
        convention="Each k > 0 stands for two waves, one each way, and J counts the pair once, so it is half of ours. "
        "The sign of S- is that of a Fourier transform with exp(+iwt), where the paper writes exp(-iwt).",
        revision=2,
    ),
    Check(
        "decay-normalisation",
        "With our J, Eqs. 2 and 3 and S+ = 4 pi J give half the decay that Eq. 1 does.",
        grid(t=[0.6, 2.0]),
        lambda t: _decay(t, _PRINTED, 2 * 4 * math.pi),
        lambda t: -_log_entry(t).real,
        SOLVER,
        printed=Printed(
            lambda t: _decay(t, _PRINTED, 4 * math.pi),
            r"\kappa=\frac{1}{32\pi}\int\frac{\sin^2(\omega t/2)}{\omega^2}S^+d\omega,\quad S^+=4\pi J",
            r"J=2\sum_{\pm k}g_k^2\,\delta(\omega-\Omega_k)",
        ),
        equations=("2", "3"),
        convention="They hold as printed if J is twice ours, which only rescales alpha.",
    ),
    Check(
        "phase-normalisation",
        "With our J, Eqs. 4 and 5 give the size of phi_0 and the opposite sign.",
        grid(t=[0.6, 2.0]),
        lambda t: _bath_phase(t, _PRINTED, -4 * math.pi),
        lambda t: _log_entry(t).imag,
        SOLVER,
        printed=Printed(
            lambda t: _bath_phase(t, _PRINTED, 4 * math.pi),
            r"\xi=\frac{1}{32\pi}\int\frac{\omega t-\sin\omega t}{\omega^2}S^-d\omega,\quad S^-=4\pi "
            r"J\,\mathrm{sgn}\,\omega",
            r"S^-=-4\pi J\,\mathrm{sgn}\,\omega",
        ),
        equations=("4", "5"),
        convention="They hold as printed with the sign of S- that the paper's own exp(-iwt) gives.",
        inherited_from="spectra",
    ),
    Check(
        "phase-against-decay",
        "No one normalisation serves both Eq. 3 and Eq. 5: the prefactor of Eq. 5 must be half that of Eq. 3. "
        "The short-time forms above Eq. 22 have the right ratio.",
        grid(t=[0.6, 2.0]),
        lambda t: _phase_over_decay(t, _PRINTED / 2),
        lambda t: abs((entry := _log_entry(t)).imag / entry.real),
        SOLVER,
        printed=Printed(
            lambda t: _phase_over_decay(t, _PRINTED),
            r"\kappa:\ \frac{1}{32\pi},\quad\xi:\ \frac{1}{32\pi}",
            r"\kappa:\ \frac{1}{8\pi},\quad\xi:\ \frac{1}{16\pi}",
        ),
        equations=("5", "3"),
    ),
    Check(
        "error-propagation",
        "Without noise the binomial sum for GHZ tends to the Heisenberg limit 1 / (N^2 T t), like 1 / shots.",
        grid(shots=[400, 4000, 40_000]),
        lambda shots: 1 / (100**2 * shots * 0.01**2),
        lambda shots: shot_statistics(_noiseless(GHZ(100)), 0.01, 1.2, shots, "standard").variance,
        order=Limit(-1, "shots"),
        equations=("6", "10", "Fig. 1"),
        as_printed=True,
    ),
    Check(
        "heisenberg-limit",
        "The Heisenberg limit of a noiseless GHZ state is the quantum Cramer-Rao bound.",
        grid(n=[3, 100]),
        lambda n: analytic.ghz_standard_variance(n, 0.3, 0.0, 0.4),
        lambda n: 0.3 / quantum_fisher(_noiseless(GHZ(n)), 0.3),
        equations=("8",),
        as_printed=True,
    ),
    Check(
        "twist-convention",
        "The angles of Eq. 15 give the least Var Jy only if the twist of Eq. 7 has a factor 1/2.",
        grid(n=[100, 10**4, 10**6]),
        lambda n: _var_y(paper_oat(n)),
        lambda n: _var_y(OAT(n)),
        order=Limit(-2 / 3, "n"),
        printed=Printed(
            lambda n: _var_y(OAT(n, 2 * paper_oat(n).theta, paper_oat(n).beta)),
            r"e^{-i\beta J_x}e^{-i\theta J_z^2}",
            r"e^{-i\beta J_x}e^{-i\theta J_z^2/2}",
        ),
        equations=("7", "15"),
    ),
    Check(
        "best-twist",
        "With a factor 1/2 in the twist of Eq. 7, theta of Eq. 15 is the best twist at large N.",
        grid(n=[100, 1000, 10**4]),
        lambda n: analytic.oat_angles(n)[0],
        _best_twist,
        order=Limit(-2 / 3, "n"),
        equations=("15",),
    ),
    Check(
        "best-rotation",
        "beta of Eq. 15 is the best rotation at large N, measured from pi/2.",
        grid(n=[100, 10**4, 10**6]),
        lambda n: math.pi / 2 - analytic.oat_angles(n)[1],
        _best_tilt,
        order=Limit(-2 / 3, "n"),
        equations=("15",),
        as_printed=True,
    ),
]
