"""The best input state and its certificate."""

import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.design.best_input import ascent, records


def white(n, independent, collective, **fields):
    noise = rk.WhiteNoise(independent).on(rk.Independent()) + rk.WhiteNoise(collective).on(rk.Collective())
    return rk.Sensor(rk.CSS(n), noise, **fields)


def random_sensor(seed, unit=1.0):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 6))
    bath = rk.OhmicBath(rng.uniform(0.1, 1), rng.uniform(1, 3), 1 / unit)
    signal = rk.Signal(rng.normal(size=n), rng.uniform(0, 6) / unit, rng.uniform(0, 6))
    pulses = [None, rk.Pulses.hahn()][seed % 2]
    return rk.Sensor(rk.CSS(n), bath, rk.Positions(rng.random(n) * unit), pulses=pulses, signal=signal)


@pytest.mark.parametrize("seed", range(8))
def test_any_state_is_below_the_best_which_is_below_the_bound(seed):
    sensor = random_sensor(seed)
    best = rk.best_state(sensor, 0.7)
    assert best.converged
    assert 0 < best.gap <= 1e-7 * best.fisher
    assert rk.quantum_fisher(best.sensor, 0.7) == pytest.approx(best.fisher, rel=1e-11)
    nearby = (best.state + 0.02 * random_state(sensor.n)).unit()
    for state in [
        rk.GHZ(sensor.n),
        rk.OAT(sensor.n),
        random_state(sensor.n),
        random_state(sensor.n, 2),
        nearby,
    ]:
        assert rk.quantum_fisher(replace(sensor, state=state), 0.7) <= best.fisher + best.gap
    assert best.fisher <= rk.fisher_bound(sensor, 0.7) * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_unit_of_time_changes_nothing_else(seed):
    plain, scaled = rk.best_state(random_sensor(seed), 0.7), rk.best_state(random_sensor(seed, 1e-6), 0.7e-6)
    assert scaled.fisher == pytest.approx(1e-12 * plain.fisher, rel=1e-7, abs=0)
    assert scaled.gap <= 1e-7 * scaled.fisher
    np.testing.assert_allclose(scaled.populations, plain.populations, atol=1e-6)


@pytest.mark.parametrize("n", [4, 5])
def test_the_symmetric_search_equals_the_general_one(n):
    signal = rk.Signal([-1.7] * n)
    blocks = rk.best_state(white(n, 0.3, 0.1, signal=signal), 0.8)
    # One qubit with the opposite sign of both signal and noise is the same problem, with no symmetry to see.
    signs = np.array([-1] + [1] * (n - 1))
    kappa = (0.48 * np.eye(n) + 0.16) * np.outer(signs, signs)
    dense = rk.best_state(
        rk.Sensor(rk.CSS(n), rk.GivenCoefficients(kappa), signal=rk.Signal(1.7 * signs)), 0.8
    )
    assert blocks.fisher == pytest.approx(dense.fisher, rel=1e-7)
    assert (blocks.state.dims[0], dense.state.dims[0]) == ([n + 1], [2] * n)
    assert ("Dicke" in repr(blocks), "qubit\n" in repr(dense) + "\n") == (True, True)


def test_weak_noise_gives_ghz_exactly():
    best = rk.best_state(white(9, 0.001, 0.0), 2.0)
    assert best.sensor.state.is_ghz
    assert best.fisher == pytest.approx(18**2 * math.exp(-9 * 0.004), rel=1e-13)
    assert best.populations.tolist() == pytest.approx([0.5, *[0] * 8, 0.5], abs=1e-15)


def test_a_state_hides_from_collective_noise_to_sense_a_gradient():
    best = rk.best_state(white(2, 0.0, 5.0, signal=rk.Signal([1, -1])), 3.0)
    assert best.fisher == pytest.approx(36)
    assert best.populations.tolist() == pytest.approx([0, 1, 0])


def test_one_qubit_and_no_gain():
    assert rk.best_state(white(1, 0.2, 0.1), 2.0).fisher == pytest.approx(4 * math.exp(-1.2))
    for best in (rk.best_state(white(3, 0.2, 0.1), 0.0), rk.best_state(random_sensor(0), 0.0)):
        assert (best.fisher, best.gap, best.converged) == (0, 0, True)


def test_a_gap_that_stays_open_is_still_a_bound_and_is_announced(monkeypatch):
    sensor = white(12, 0.05, 0.02)
    true = rk.best_state(sensor, 1.5).fisher
    monkeypatch.setattr(ascent, "MOST_STEPS", 2)
    with pytest.warns(UserWarning, match="did not close"):
        early = rk.best_state(sensor, 1.5)
    assert not early.converged
    assert "did not close" in repr(early)
    assert early.fisher < true * (1 - 1e-5) < true < early.fisher + early.gap


def test_a_tolerance_below_rounding_is_not_claimed():
    with pytest.warns(UserWarning, match="did not close"):
        assert rk.best_state(white(6, 0.3, 0.1), 1.0, rtol=1e-17).gap < 1e-10


def test_few_newton_steps_are_needed(monkeypatch):
    monkeypatch.setattr(ascent, "MOST_STEPS", 16)
    assert rk.best_state(white(30, 0.1, 0.001), 1.0).converged


def test_the_curvature_is_the_derivative_of_the_slopes():
    rng = np.random.default_rng(1)
    root = rng.normal(size=(3, 3)) + 1j * rng.normal(size=(3, 3))
    c = root @ root.conj().T / 8
    (block,) = records.qubit_records(c.real, -c.imag / 2, np.array([1.0, -0.4, 0.7]))
    p, step = np.array([0.5, 0.3, 0.15, 0.05]), 1e-6
    wanted = [
        (records.fitted(block, p - h).slopes - records.fitted(block, p + h).slopes) for h in step * np.eye(4)
    ]
    wanted = np.array(wanted) / (2 * step)
    np.testing.assert_allclose(records.fitted(block, p).curvature(), wanted, atol=0.02 * np.abs(wanted).max())


def test_the_result_prints_and_plots():
    best = rk.best_state(white(4, 0.001, 0.0, readout=rk.SpinReadout(0.1)), 1.0)
    assert best.sensor.readout == rk.SpinReadout(0.1)
    assert repr(best).startswith("Best state of 4 qubits\n  fisher        15.8725\n")
    assert "spread of Jz  2\n" in repr(best)
    ax = Figure().subplots()
    assert best.plot(ax) is ax
    assert [(bar.get_center()[0], bar.get_height()) for bar in ax.patches][:2] == [
        pytest.approx((2, 0.5)),
        (1, 0),
    ]


@pytest.mark.parametrize(
    ("sensor", "t", "options", "word"),
    [
        (white(3, 0.1, 0.1, t1=2.0), 1.0, {}, "t1"),
        (white(401, 0.1, 0.1), 1.0, {}, "got 401"),
        (rk.Sensor(rk.CSS(12), rk.OhmicBath(), rk.Lattice(0.4)), 1.0, {}, "got 12"),
        (white(3, 0.1, 0.1), [1.0, 2.0], {}, "single number"),
        (white(3, 0.1, 0.1), -1.0, {}, "t must"),
        (white(3, 0.1, 0.1), 1.0, {"rtol": 0}, "rtol"),
        (rk.CSS(3), 1.0, {}, "sensor must"),
    ],
)
def test_refusals(sensor, t, options, word):
    with pytest.raises(ValueError, match=word):
        rk.best_state(sensor, t, **options)


def test_ghz_is_best_where_anticorrelated_noise_cancels():
    n = 40
    sensor = rk.Sensor(rk.CSS(n), rk.WhiteNoise(1.5), rk.Correlated((n * np.eye(n) - 1) / (n - 1)))
    best = rk.best_state(sensor, 1.0)
    assert best.converged
    assert best.fisher == pytest.approx(n**2, rel=1e-11)
