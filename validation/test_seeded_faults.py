"""The suite can fail: each fault is planted in the library alone, and the named checks must notice."""

from dataclasses import replace

import numpy as np
import pytest

from ramseykit.analytic import spin_statistics
from ramseykit.checks.catalogue import CATALOGUE
from ramseykit.checks.running import run_check
from ramseykit.exact import density
from ramseykit.exact.engines.lattice_sums import Sums
from ramseykit.model.coefficients import Coefficients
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
