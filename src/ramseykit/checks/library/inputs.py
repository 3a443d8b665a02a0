"""Measured spectra and QuTiP objects, against computations that do not convert them."""

from itertools import pairwise

import numpy as np
import qutip
from qutip import piqs
from qutip.solver import heom
from scipy.integrate import quad

from ramseykit import exact
from ramseykit.checks.check import SOLVER, Check, Limit, grid
from ramseykit.model.baths import Bath, DiscreteModes, MeasuredSpectrum, OhmicBath, WhiteNoise, from_qutip
from ramseykit.model.geometry import Collective, Lattice
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, OAT
from ramseykit.model.states.piqs import from_piqs
from ramseykit.support.arrays import Array

TOPIC = "Measured spectra and QuTiP objects"

_TIGHT = {"atol": 1e-13, "rtol": 1e-12, "progress_bar": False}
_WARM = OhmicBath(0.7, 3, 1.3, temperature=0.5)

# White frequency noise of h Hz^2/Hz, as each kind of instrument would report it at the frequencies f, in Hz.
_H, _CARRIER, _SHOT = 30.0, 4.29e14, 2e-3
_F = np.geomspace(1e-9, 1e14, 24)
_WHITE = {
    "Hz^2/Hz": _H + 0 * _F,
    "Hz/sqrt(Hz)": np.sqrt(_H) + 0 * _F,
    "(rad/s)^2/Hz": (2 * np.pi) ** 2 * _H + 0 * _F,
    "(rad/s)/sqrt(Hz)": 2 * np.pi * np.sqrt(_H) + 0 * _F,
    "(rad/s)^2/(rad/s)": 2 * np.pi * _H + 0 * _F,
    "rad^2/Hz": _H / _F**2,
    "rad/sqrt(Hz)": np.sqrt(_H) / _F,
    "dBrad^2/Hz": 10 * np.log10(_H) - 20 * np.log10(_F),
    "dBc/Hz": 10 * np.log10(_H / 2) - 20 * np.log10(_F),
    "1/Hz": _H / _CARRIER**2 + 0 * _F,
    "1/sqrt(Hz)": np.sqrt(_H) / _CARRIER + 0 * _F,
}
_OFFSETS, _LEVELS = [1e-5, 0.1, 1.0, 3.0, 10.0], [10.0, -70.0, -85.0, -82.0, -140.0]  # kHz and dBc/Hz


def _pair(bath: "Bath | qutip.BosonicEnvironment", t: float = 0.7) -> Array:
    found = Sensor(CSS(2), bath, Lattice(0.3)).coefficients(t)
    return np.array([found.kappa[0], found.xi[0]])


def _kappa(bath: Bath) -> float:
    return float(Sensor(CSS(1), bath, Collective()).coefficients(_SHOT).kappa[0, 0])


def _white_as(density: str) -> MeasuredSpectrum:
    carrier = _CARRIER if density.startswith("1/") else None
    return MeasuredSpectrum(
        _F / 1e6, _WHITE[density], units="MHz", sided="one", density=density, carrier=carrier
    )


def _variance_of_a_phase_difference() -> float:
    """Var[phi(t) - phi(0)] = 4 int S_phi sin^2(pi f t) df, with L(f) straight on a logarithmic axis."""
    f = 1e3 * np.array(_OFFSETS)

    def integrand(x: float) -> float:
        level = np.interp(np.log(x), np.log(f), _LEVELS)
        return float(8 * 10 ** (level / 10) * np.sin(np.pi * x * _SHOT) ** 2)

    return float(sum(quad(integrand, *ends, epsabs=0, epsrel=1e-12, limit=200)[0] for ends in pairwise(f)))


def _undamped() -> qutip.ExponentialBosonicEnvironment:
    """g^2 [coth(W / 2T) cos Wt - i sin Wt] for g = 0.8, W = 3 and T = 2."""
    real, poles = 0.32 / np.tanh(0.75), [3j, -3j]
    return qutip.ExponentialBosonicEnvironment([real, real], poles, [-0.32j, 0.32j], poles)


def _heom_bath() -> heom.BosonicBath:
    return heom.DrudeLorentzBath(-1.5 * qutip.jmat(1, "z"), lam=0.02, gamma=1.0, T=1.0, Nk=1)


def _by_heom_with_its_operator() -> qutip.Qobj:
    solver = heom.HEOMSolver(qutip.qzero(3), _heom_bath(), 10, options=_TIGHT)
    return solver.run(OAT(2, 0.7, 0.4).to_qobj("dicke").proj(), [0, 1]).states[-1]


def _tabulated(function: str, step: float) -> Bath:
    """The warm bath's J, or its power spectrum at positive frequencies only."""
    w, exported = np.arange(0, 52, step), _WARM.to_qutip()
    build = getattr(qutip.BosonicEnvironment, f"from_{function}")
    return from_qutip(build(getattr(exported, function)(w), w, T=_WARM.temperature))


def _decayed(basis: str) -> qutip.Qobj:
    """Three qubits that twist and decay one by one. The rate is exact in the single precision of piqs."""
    jx, _, jz = piqs.jspin(3, basis=basis)
    generator, jumps = jz**2 + 0.4 * jx, piqs.collapse_uncoupled(3, emission=0.5)
    if basis == "dicke":
        generator, jumps = piqs.Dicke(3, hamiltonian=generator, emission=0.5).liouvillian(), []
    return qutip.mesolve(generator, piqs.css(3, 0.6, 0.8j, basis), [0, 0.8], jumps, options=_TIGHT).states[-1]


def _hard_cutoff_correlation(t: float) -> complex:
    """The integral of 0.7 w exp(-iwt) up to w = 1.3."""
    return complex(0.7 * (np.exp(-1.3j * t) * (1 + 1.3j * t) - 1) / t**2)


CHECKS = [
    Check(
        "spectrum-densities",
        "White frequency noise of h Hz^2/Hz, in any of the density units, dephases at the rate pi^2 h.",
        grid(density=_WHITE),
        lambda density: _kappa(_white_as(density)),
        lambda density: _kappa(WhiteNoise(np.pi**2 * _H)),
        1e-11,  # the table's ends leave out 2 f t + 1 / (pi^2 F t) = 4.5e-12 of kappa
    ),
    Check(
        "spectrum-phase-noise",
        "For a table in dBc/Hz, kappa is the variance of the change of the oscillator's phase over the shot.",
        [{}],
        lambda: _kappa(MeasuredSpectrum(_OFFSETS, _LEVELS, units="kHz", sided="one", density="dBc/Hz")),
        _variance_of_a_phase_difference,
        1e-11,  # ten times what quad is asked for
    ),
    Check(
        "qutip-undamped-exponents",
        "A QuTiP environment of undamped exponents is a thermal mode.",
        grid(t=[0.2, 0.7, 30.0]),
        lambda t: _pair(_undamped(), t),
        lambda t: _pair(DiscreteModes(3.0, 0.8, temperature=2.0), t),
    ),
    Check(
        "heom-coupling-operator",
        "A HEOM bath that couples through a multiple of Jz gives the state that the HEOM solver does.",
        [{}],
        lambda: exact.dicke_matrix(Sensor(OAT(2, 0.7, 0.4), _heom_bath(), Collective()), 1.0),
        _by_heom_with_its_operator,
        SOLVER,
        measure="largest",
    ),
    Check(
        "qutip-table-of-j",
        "A table of J(w) at T > 0 converges to the closed form like h^4 log(1 / h) in its step h.",
        grid(step=[0.1, 0.05, 0.025]),
        lambda step: _pair(_tabulated("spectral_density", step)),
        lambda step: _pair(_WARM),
        # The spline errs like h^4 everywhere, and the thermal factor weighs that by 1 / w down to w = h.
        order=Limit(4, "step", through=lambda h: h * (-np.log(h)) ** 0.25, label="h log^(1/4)(1/h)"),
    ),
    Check(
        "qutip-table-of-s",
        "A table of S(w) for w > 0, completed by detailed balance, converges like the fourth power of its step.",
        grid(step=[0.1, 0.05, 0.025]),
        lambda step: _pair(_tabulated("power_spectrum", step)),
        lambda step: _pair(_WARM),
        order=Limit(4, "step"),
    ),
    Check(
        "qutip-exported-correlation",
        "The correlation function of an exported bath with a hard cutoff equals its closed form.",
        grid(t=[-0.7, 0.7, 400.0]),
        lambda t: OhmicBath(0.7, 1, 1.3, shape="hard").to_qutip().correlation_function(t),
        _hard_cutoff_correlation,
    ),
    Check(
        "from-piqs",
        "A state of qutip.piqs with weight in every block equals that of the master equation on all qubits.",
        [{}],
        lambda: from_piqs(_decayed("dicke")).to_qobj(),
        lambda: _decayed("uncoupled"),
        1e-6,  # piqs computes its matrix elements in single precision
        measure="largest",
    ),
]
