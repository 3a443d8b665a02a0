"""The suite can fail: each fault is planted in the library alone, and the named checks must notice."""

import inspect
import sys
import textwrap
from dataclasses import replace

import numpy as np
import pytest

from ramseykit.analytic import quartic, spin_statistics
from ramseykit.checks.catalogue import CATALOGUE
from ramseykit.checks.running import run_check
from ramseykit.exact import density
from ramseykit.exact.engines import symmetric
from ramseykit.exact.engines.lattice_sums import Sums
from ramseykit.metrology import estimators
from ramseykit.model.baths import OhmicBath, OneOverF, WhiteNoise
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.fringes import Sinusoid
from ramseykit.model.moments import Moments
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import twisted

CHECKS = {check.name: check for check in CATALOGUE}


def alter_coefficients(patch, kappa=1.0, xi=1.0):
    original = Sensor.coefficients

    def altered(self, t):
        found = original(self, t)
        return replace(found, kappa_values=kappa * found.kappa_values, xi_values=xi * found.xi_values)

    patch.setattr(Sensor, "coefficients", altered)


def flip_xi(patch):
    alter_coefficients(patch, xi=-1)


def drop_xi(patch):
    alter_coefficients(patch, xi=0)


def double_kappa(patch):
    alter_coefficients(patch, kappa=2)


def plant_nan(patch):
    original = density._with_populations

    def spoiled(rho, initial):
        rho[0, 1] = np.nan
        return original(rho, initial)

    patch.setattr(density, "_with_populations", spoiled)


def keep_part_of_xi(patch, sign):
    whole = Coefficients.xi.fget
    patch.setattr(Coefficients, "xi", property(lambda self: (whole(self) + sign * whole(self).T) / 2))


def drop_phi_0(patch):
    keep_part_of_xi(patch, -1)
    patch.setattr(density, "twist_factors", lambda n, angle: np.ones(n + 1))


def drop_phi_1(patch):
    keep_part_of_xi(patch, 1)


def double_theta(patch):
    for name in ("twisted_amplitudes", "twisted_correlators"):
        original = getattr(twisted, name)
        patch.setattr(twisted, name, lambda n, theta, *rest, original=original: original(n, 2 * theta, *rest))


def drop_second_cumulant(patch):
    patch.setattr(spin_statistics.Cumulants, "exponent", lambda self, total, squares: self.drift * total)


def drop_lattice_coupling(patch):
    patch.setattr(Sums, "near", lambda self, width: self.uncoupled(width)[1])


def miswrite(patch, function, right, wrong):
    """Recompile a function with one slip in its text, for every module that has imported it."""
    function = inspect.unwrap(function)
    source = textwrap.dedent(inspect.getsource(function))
    assert right in source, "the function has changed, so this fault must be planted anew"
    names, text = {}, textwrap.indent(source[source.index("def ") :].replace(right, wrong), "    ")
    exec(f"class Holder:\n{text}", vars(sys.modules[function.__module__]), names)  # super() needs a class
    patch.setattr(function, "__code__", getattr(names["Holder"], function.__name__).__code__)


def temperature_not_over_cutoff(patch):
    miswrite(patch, OhmicBath.line_kernel, "self.temperature / self.cutoff", "self.temperature")


def one_over_f_exponent_ignored(patch):
    miswrite(patch, OneOverF._spectrum.func, "ends**-self.exponent", "ends**-1.0")


def white_noise_arrives_at_once(patch):
    miswrite(patch, WhiteNoise.line_kernel, "t - distance", "t - 0 * distance")


def flip_covariance_in_moments(patch):
    miswrite(patch, Moments.rotated, "2 * sin * cos", "-2 * sin * cos")


def flip_covariance_in_estimators(patch):
    miswrite(patch, Sinusoid.at_angle, "2 * self.covariance", "-2 * self.covariance")


def flip_covariance_in_best_standard_phase(patch):
    miswrite(patch, estimators.best_standard_angle, "fringe.covariance", "-fringe.covariance")


def flip_covariance_in_best_ratio_phase(patch):
    miswrite(patch, estimators.best_ratio_angle, "fringe.covariance", "-fringe.covariance")


def transpose_xi_in_an_engine(patch):
    miswrite(patch, symmetric.symmetric_moments, "history.angles[", "history.angles.swapaxes(1, 2)[")


def alpha_missing_from_quartic(patch):
    miswrite(patch, quartic.oat_quartic, "noise_curvature(5, alpha)", "noise_curvature(5, 1.0)")


def naive_variance_knows_the_noise(patch):
    miswrite(patch, estimators.naive_variance, "found.gain**2 * lost", "0 * lost")


WITNESSES = ["state-vs-oscillators", "state-vs-mesolve", "dicke-vs-mesolve"]
FAULTS = {
    flip_xi: [*WITNESSES, "heom-exponents", "quantum-noise-shear", "quantum-noise-retuned"],
    drop_xi: ["quantum-noise-fixed-angles"],
    double_kappa: [*WITNESSES, "piqs", "markovian-limit", "trajectories-converge", "trajectories-ghz"],
    drop_phi_0: WITNESSES,
    drop_phi_1: ["state-vs-oscillators", "white-matrix"],
    double_theta: ["oat-amplitudes", "oat-correlators", "best-twist"],
    plant_nan: [*WITNESSES, "qubit-vs-matrix"],
    drop_second_cumulant: ["cumulant"],
    drop_lattice_coupling: ["lattice-vs-series"],
    temperature_not_over_cutoff: ["ohmic-thermal-cutoff"],
    one_over_f_exponent_ignored: ["one-over-f-exponent"],
    white_noise_arrives_at_once: ["white-noise-transit"],
    flip_covariance_in_moments: ["engines-vs-oscillators", "estimators-vs-oscillator"],
    flip_covariance_in_estimators: ["estimators-vs-oscillator"],
    flip_covariance_in_best_standard_phase: ["best-phase-vs-oscillator"],
    flip_covariance_in_best_ratio_phase: ["best-phase-vs-oscillator"],
    transpose_xi_in_an_engine: ["engines-vs-oscillators"],
    alpha_missing_from_quartic: ["quartic-coupling"],
    naive_variance_knows_the_noise: ["estimators-vs-oscillator"],
}


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        pytest.param(fault, name, id=f"{fault.__name__}-{name}")
        for fault, names in FAULTS.items()
        for name in names
    ],
)
def test_fault_is_caught(fault, name, monkeypatch):
    fault(monkeypatch)
    result = run_check(CHECKS[name])
    assert result.verdict == "fails"
    assert result.example is not None, f"caught only by an exception: {result.problem}"
