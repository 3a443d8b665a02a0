"""Signals, relaxation and units, in every engine."""

from dataclasses import replace

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.integrate import quad

import ramseykit as rk
from ramseykit import solvers
from ramseykit.checks.examples import random_state
from ramseykit.exact.dispatch import ENGINES, spin_slope
from ramseykit.model.evolution import evolutions

BATH = rk.OhmicBath(alpha=0.7, s=2.5, cutoff=1.3)
SLOW = rk.OrnsteinUhlenbeck(1.3, 0.4)


def geometry_for(engine, spacing=0.45):
    return rk.Collective() if engine in ("uniform", "dicke") else rk.Lattice(spacing)


def assert_within_errors(found, wanted):
    allowed = found.error.as_array() + wanted.error.as_array()
    assert (np.abs(found.as_array() - wanted.as_array()) <= allowed).all()
    assert allowed.max() < 1e-8 * np.abs(wanted.as_array()).max()


@pytest.mark.parametrize("engine", sorted(set(ENGINES) - {"qubit"}))
@pytest.mark.parametrize("n", [2, 3, 7])
@pytest.mark.parametrize("t1", [None, 0.9])
@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("bath", [BATH, SLOW])
def test_every_engine_agrees_with_the_amplitudes(engine, n, t1, uneven, bath):
    signal = rk.Signal(np.linspace(-0.4, 2, n) if uneven else None, frequency=1.2, phase=0.3)
    sensor = rk.Sensor(random_state(n, basis="dicke"), bath, geometry_for(engine), signal=signal, t1=t1)
    assert_within_errors(*(rk.exact.moments(sensor, 0.35, 0.8, engine=name) for name in (engine, "qubit")))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(3))
def test_the_unit_of_time_changes_nothing(engine, seed):
    rng = np.random.default_rng(seed)
    t, b, spacing, t1, theta, beta = rng.uniform(0.2, 0.45, 6)

    def in_unit(unit):
        bath = rk.OhmicBath(0.7, 2.5, 1.3 / unit, temperature=0.4 / unit)
        sensor = rk.Sensor(
            rk.OAT(6, theta, 3 * beta),
            bath,
            geometry_for(engine, spacing * unit),
            signal=rk.Signal(frequency=2 / unit, phase=0.3),
            t1=None if engine == "series" else 4 * t1 * unit,
        )
        return rk.exact.moments(sensor, t * unit, b / unit, engine=engine).as_array()

    assert_allclose(in_unit(10 ** rng.uniform(-9, 6)), in_unit(1.0), atol=1e-12)


@pytest.mark.parametrize("engine", ["qubit", "symmetric", "direct"])
def test_decay_under_a_one_way_mode_matches_mesolve(engine):
    mode = rk.DiscreteModes([1.7], [0.45], one_way=True)
    state, signal = random_state(3, rank=2, basis="dicke"), rk.Signal([1, -0.5, 2])
    sensor = rk.Sensor(state, mode, rk.Positions([0, 0.5, 1.4]), signal=signal, t1=1.3)
    wanted = solvers.measured_moments(solvers.with_oscillators(sensor, 1.1, 0.6, levels=12))
    assert_allclose(
        rk.exact.moments(sensor, 1.1, 0.6, engine=engine).as_array(), wanted.as_array(), atol=1e-9
    )


def test_decay_under_cascaded_white_noise_matches_mesolve():
    jump = np.array([1, 0.6j, -0.4 + 0.3j])
    noise = rk.CorrelatedWhiteNoise(np.outer(jump.conj(), jump))
    state, dims = random_state(3), [2] * 3
    z, down = (
        [qutip.expand_operator(op, dims, q) for q in range(3)] for op in (qutip.sigmaz(), qutip.sigmam())
    )
    jumps = [sum(c * spin for c, spin in zip(jump, z, strict=True)) / 2, *(op / 1.3**0.5 for op in down)]
    rho = qutip.mesolve(0 * z[0], state, [0, 0.9], jumps, options={"atol": 1e-13, "rtol": 1e-12}).final_state
    found = rk.exact.moments(rk.Sensor(state, noise, t1=1.3), 0.9)
    assert_allclose(found.as_array(), solvers.measured_moments(rho).as_array(), atol=1e-9)


@pytest.mark.parametrize(
    ("bath", "t", "t1"),
    [(BATH, 0.4, 2.0), (BATH, 12.0, 9.0), (BATH, 6.0, 0.1), (rk.DiscreteModes([2.0], [0.7]), 15.0, 7.0)],
)
def test_the_history_gives_the_mean_over_decay_times(bath, t, t1):
    sensor = rk.Sensor(rk.CSS(2), bath, rk.Lattice(0.3), t1=t1)
    history = evolutions(sensor, np.array([t]))[0].decays

    def angle(time):
        return sensor.coefficients(time).xi_values[1]

    def integrand(u):
        return np.exp(-u / t1 - 1j * (final - 2 * angle(t - u))) / t1

    final = angle(t)
    decayed = quad(integrand, 0, t, complex_func=True, epsabs=1e-12, epsrel=1e-12, limit=200)[0]
    up, down = history.factors(history.angles[:, 1])
    assert up == pytest.approx(np.exp(-t / t1 - 1j * final) + decayed, abs=1e-11)
    assert down == pytest.approx(np.exp(1j * final), abs=1e-14)
    assert 0 < history.error < 1e-11


def test_a_long_shot_does_not_miss_the_moment_in_which_xi_sets_in():
    sensor = rk.Sensor(rk.CSS(2), rk.OhmicBath(alpha=1e-5), rk.Collective(), t1=1e4)
    history = evolutions(sensor, np.array([1e4]))[0].decays
    # xi = alpha (2 t - Im (1 - i t)^-2), and the second term integrates to alpha over all times.
    wanted = 2e-5 * 1e4 * (1 - 2 / np.e) + 2e-5 / (1e4 * np.e)
    assert history.weights @ history.angles[:, 1] == pytest.approx(wanted, rel=1e-11)


@pytest.mark.parametrize(
    ("sensor", "reason"),
    [
        (rk.Sensor(rk.CSS(2), BATH, rk.Collective(), pulses=rk.Pulses.hahn(), t1=1.0), "with pulses"),
        (rk.Sensor(rk.CSS(2), rk.GivenCoefficients(np.eye(2), np.ones((2, 2))), t1=1.0), "no history"),
        (
            rk.Sensor(
                rk.CSS(2), rk.GivenCoefficients(np.eye(2), lambda t: (t - 0.5) * np.ones((2, 2))), t1=1.0
            ),
            "no history",
        ),
    ],
)
def test_relaxation_with_no_exact_form_is_refused(sensor, reason):
    with pytest.raises(ValueError, match=f"t1 .*{reason}"):
        rk.exact.moments(sensor, 0.5)


@pytest.mark.parametrize(
    "sensor",
    [
        rk.Sensor(rk.OAT(5, 0.4, 0.8), BATH, rk.Independent(), pulses=rk.Pulses.hahn(), t1=0.7),
        rk.Sensor(rk.OAT(2, 0.4, 0.8), rk.GivenCoefficients([[1, 0.3], [0.3, 0.5]], np.eye(2)), t1=0.7),
        rk.Sensor(rk.OAT(10**5), SLOW, rk.Grid((250, 400), 0.2), pulses=rk.Pulses.cpmg(2), t1=0.7),
    ],
)
def test_where_no_qubit_turns_another_the_decay_only_shrinks_the_spins(sensor):
    found, without = (rk.exact.moments(each, 0.5) for each in (sensor, replace(sensor, t1=None)))
    kept = np.exp(-0.5 / 0.7)
    assert found.jx == pytest.approx(kept**0.5 * without.jx, rel=1e-13)
    assert found.var_y == pytest.approx(kept * without.var_y + (1 - kept) * sensor.n / 4, rel=1e-11)


def test_a_graded_lattice_needs_no_matrix_under_classical_noise():
    line = rk.Lattice(0.3, ends=[0.9, 0.5, 0.35])
    sensor = rk.Sensor(rk.OAT(300, 0.02, 0.9), SLOW, line, signal=rk.Signal(np.linspace(0, 2, 300)))
    scattered = replace(sensor, geometry=rk.Positions(line.coordinates(300)))
    for b in (0.0, 0.7):
        found, wanted = (rk.exact.moments(each, 0.5, b) for each in (sensor, scattered))
        assert (found.engine, wanted.engine) == ("lattice", "series")
        assert_allclose(found.as_array(), wanted.as_array(), rtol=1e-10)


@pytest.mark.parametrize("t1", [None, 1.5])
@pytest.mark.parametrize(
    ("state", "bath", "geometry", "t"),
    [
        (random_state(4), BATH, rk.Lattice(0.4), 0.4),
        (rk.OAT(9, 0.3, 0.8), BATH, rk.Lattice(0.4), 0.4),
        (rk.OAT(50, 0.1, 0.8), BATH, rk.Collective(), 0.2),
        (rk.OAT(60, 0.1, 0.8), SLOW, rk.Grid((6, 10), 0.4), 0.4),
        (rk.OAT(103, 0.1, 0.8), BATH, rk.Lattice(0.4), 0.6),
        (rk.OAT(104, 0.1, 0.8), BATH, rk.Grid((8, 13), 0.8), 0.3),
        (random_state(102, basis="dicke"), rk.DiscreteModes([2.0], [1.0]), rk.Lattice(0.4), 1.0),
    ],
)
def test_the_slope_is_the_derivative_of_the_mean_spin(state, bath, geometry, t, t1):
    sensor = rk.Sensor(state, bath, geometry, t1=t1)
    sensor = replace(sensor, signal=rk.Signal(np.linspace(-0.5, 2, sensor.n)))
    above, below = (rk.exact.moments(sensor, t, 0.7 + step) for step in (1e-5, -1e-5))
    wanted = complex(above.jx - below.jx, above.jy - below.jy) / 2e-5
    found = spin_slope(sensor, [[t], [0.0]], [0.0, 0.7])
    assert found[0, 1] == pytest.approx(wanted, rel=1e-7)
    assert found.shape == (2, 2)
    assert not found[1].any()


@pytest.mark.parametrize("uneven", [False, True])
def test_thousands_of_decaying_qubits_in_one_bath_agree_between_the_two_engines(uneven):
    signal = rk.Signal(np.linspace(0, 2, 5000) if uneven else None)
    sensor = rk.Sensor(rk.OAT(5000, 0.004, 1.1), BATH, rk.Collective(), signal=signal, t1=0.05)
    assert_within_errors(*(rk.exact.moments(sensor, 0.03, 9.0, engine=name) for name in ("uniform", "dicke")))


def test_decay_times_that_cannot_be_resolved_are_refused():
    sensor = rk.Sensor(rk.OAT(3, 0.7, 0.9), rk.DiscreteModes([2.0], [0.7]), rk.Collective(), t1=1e6)
    with pytest.raises(rk.ConvergenceError, match="its error may reach"):
        rk.exact.moments(sensor, 1e6, engine="qubit")


def test_only_the_default_tolerance_is_eased_where_rounding_exceeds_it():
    sensor = rk.Sensor(rk.OAT(60), rk.OhmicBath(), rk.Positions(np.random.default_rng(60).random(60) * 30))
    found, wanted = (rk.exact.moments(sensor, 0.9, engine=name) for name in ("direct", "symmetric"))
    assert 1e-10 < found.error.var_y / found.var_y < 1e-6
    assert abs(found.var_y - wanted.var_y) < found.error.var_y
    assert rk.exact.moments(sensor, 0.9).engine == "symmetric"
    with pytest.raises(rk.ConvergenceError):
        rk.exact.moments(sensor, 0.9, engine="direct", rtol=1e-10)
