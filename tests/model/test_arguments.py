"""Bad values are refused with a message that names the argument and what was given."""

import numpy as np
import pytest
import qutip

import ramseykit as rk

BATH = rk.OhmicBath()
SENSOR = rk.Sensor(rk.CSS(3), BATH, rk.Lattice(0.4))


def given(state):
    return rk.Sensor(state, BATH, rk.Collective())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.GHZ(0), "n must .* got 0"),
        (lambda: rk.CSS(2.5), "n must .* got 2.5"),
        (lambda: rk.CSS(True), "n must"),
        (lambda: rk.OAT(4, theta=np.nan), "theta must .* got nan"),
        (lambda: rk.OhmicBath(alpha=-1), "alpha must .* got -1"),
        (lambda: rk.OhmicBath(s=-0.1), "s must"),
        (lambda: rk.OhmicBath(s="3"), "s must be a real number"),
        (lambda: rk.OhmicBath(cutoff=0), "cutoff must"),
        (lambda: rk.OhmicBath(temperature=np.inf), "temperature must"),
        (lambda: rk.OhmicBath(s=0, temperature=1), "kappa diverges"),
        (lambda: rk.OhmicBath(shape="soft"), "shape must be one of"),
        (lambda: rk.DiscreteModes([1, 2], [1, 2, 3]), "couplings must"),
        (lambda: rk.DiscreteModes([0], 1), "frequencies must"),
        (lambda: rk.WhiteNoise(-1), "rate must"),
        (lambda: rk.OneOverF(1, low=2, high=1), "high must"),
        (lambda: rk.OrnsteinUhlenbeck(1, 0), "correlation_time must"),
        (lambda: rk.DrudeLorentzBath(1, 0), "gamma must"),
        (lambda: rk.SpectralDensity(3), "function must"),
        (lambda: rk.CorrelatedWhiteNoise([[1, 2], [2, 1]]), "positive semidefinite, got eigenvalue -1"),
        (lambda: rk.CorrelatedWhiteNoise([[1, 1j], [1j, 1]]), "Hermitian"),
        (lambda: rk.GivenCoefficients([[1, 2], [2, 1]]), "kappa must be positive"),
        (lambda: rk.GivenCoefficients(np.eye(2), [[0, 2], [0, 0]]), r"kappa \+ i"),
        (
            lambda: rk.Sensor(rk.CSS(2), rk.GivenCoefficients(lambda t: -t * np.eye(2))).coefficients(2),
            "at t=2",
        ),
        (lambda: rk.Sensor(rk.CSS(3), rk.CorrelatedWhiteNoise(np.eye(2))), "3 x 3"),
        (
            lambda: rk.Sensor(rk.CSS(2), rk.CorrelatedWhiteNoise(np.eye(2)), rk.Lattice(1)),
            "geometry must be left",
        ),
        (lambda: rk.Lattice(-0.1), "spacing must"),
        (lambda: rk.Positions(np.zeros((3, 4))), "positions must"),
        (lambda: rk.Sensor(rk.CSS(3), BATH, rk.Positions([0, 1])), "each of 3 qubits, got 2"),
        (lambda: rk.Sensor(rk.CSS(3), BATH), "geometry must be given"),
        (lambda: rk.Sensor(rk.CSS(3), rk.Collective(), BATH), "bath must"),
        (lambda: given(np.ones(4)), "state must"),
        (lambda: given(2 * qutip.basis(2, 0)), "normalised"),
        (lambda: given(qutip.basis([2, 3], [0, 0])), "dims"),
        (lambda: given(qutip.Qobj([[1.5, 0], [0, -0.5]])), "positive"),
        (lambda: given(qutip.Qobj([[0.5, 0.2], [0, 0.5]])), "Hermitian"),
        (lambda: SENSOR.coefficients([0.1, -1]), "t must .* got -1"),
        (lambda: rk.exact.moments(SENSOR, [1, 2], [1, 2, 3]), "broadcast"),
        (lambda: rk.exact.moments(SENSOR, 1, engine="fast"), "engine must be one of"),
        (lambda: rk.exact.moments(SENSOR, 1, engine="dicke"), "symmetric"),
        (lambda: rk.exact.dicke_matrix(SENSOR, 1), "collective"),
        (lambda: rk.exact.dicke_matrix(given(qutip.basis([2, 2], [0, 1])), 1), "symmetric"),
        (lambda: rk.exact.density_matrix(SENSOR, [1, 2]), "single number"),
        (lambda: rk.analytic.moments(SENSOR, 1, method="exact"), "method must be one of"),
        (lambda: rk.uncertainty(SENSOR, 1, estimator="best"), "estimator must be one of"),
        (lambda: rk.uncertainty(SENSOR, 1, total_time=0), "total_time must"),
        (lambda: rk.shot_statistics(SENSOR, 1, 0.1, 0), "shots must"),
    ],
)
def test_refusal(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.exact.density_matrix(given(rk.CSS(15)), 1), "17,179,869,184 bytes.*rk.exact.moments"),
        (lambda: rk.exact.density_matrix(given(rk.CSS(10**6)), 1), "1000000 qubits"),
        (lambda: rk.exact.dicke_matrix(given(rk.OAT(10**5)), 1), "bytes.*rk.exact.moments"),
        (lambda: rk.Sensor(rk.CSS(10**6), BATH, rk.Lattice(1)).coefficients(1).kappa * 2, "bytes"),
        (lambda: rk.exact.moments(rk.Sensor(rk.CSS(10**9), BATH, rk.Lattice(1)), 1), "bytes"),
        (lambda: rk.quantum_fisher(rk.Sensor(rk.CSS(30), BATH, rk.Lattice(1)), 1), "bytes"),
        (lambda: rk.outcome_distribution(rk.Sensor(rk.CSS(30), BATH, rk.Lattice(1)), 1), "13 qubits"),
        (lambda: rk.shot_statistics(given(rk.GHZ(3)), 0.1, 1, 10**9), "at most"),
        (lambda: rk.sweep(max, {"a": range(10**4), "b": range(10**4)}), "at most"),
    ],
)
def test_too_large(call, message):
    with pytest.raises(rk.TooLargeError, match=message):
        call()
