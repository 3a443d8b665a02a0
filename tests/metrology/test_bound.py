import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import ramseykit as rk
from ramseykit.metrology import bound_search


def random_sensor(seed, unit=1.0):
    rng = np.random.default_rng(seed)
    n, strength = int(rng.integers(1, 5)), 10 ** rng.uniform(-1.5, 0.3)
    bath = [
        rk.OhmicBath(strength**2, 2, 1.4 / unit),
        rk.DiscreteModes([2.1 / unit], [strength / unit], one_way=True),
        rk.OrnsteinUhlenbeck(strength / unit, 0.6 * unit),
    ][seed % 3]
    return rk.Sensor(
        [rk.GHZ(n), rk.CSS(n), qutip.rand_ket([2] * n, seed=seed)][rng.integers(3)],
        bath,
        rk.Positions(2 * rng.random(n) * unit),
        pulses=[rk.Pulses(np.sort(rng.random(rng.integers(3)))) for _ in range(n)] if seed % 2 else None,
        signal=rk.Signal(rng.normal(size=n), 3 / unit, 0.4) if seed % 4 < 2 else None,
        t1=10 ** rng.uniform(-0.5, 1.5) * unit if seed % 6 in (2, 5) else None,
    )


@pytest.mark.parametrize("seed", range(36))
def test_no_state_exceeds_it(seed):
    sensor = random_sensor(seed)
    assert rk.quantum_fisher(sensor, 0.8) <= rk.fisher_bound(sensor, 0.8) * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_the_unit_of_time_changes_nothing(seed):
    found = rk.fisher_bound(random_sensor(seed, 1e-6), 0.8e-6)
    assert found == pytest.approx(1e-12 * rk.fisher_bound(random_sensor(seed), 0.8), rel=2e-6, abs=0)


@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_least_value_of_its_form(seed):
    rng = np.random.default_rng(seed)
    root, weights = rng.normal(size=(6, 4)), rng.normal(size=6) * [0, 1, 1, 1, 1, 1]
    sensor = rk.Sensor(rk.CSS(6), rk.GivenCoefficients(root @ root.T), signal=rk.Signal(weights))
    dual = minimize(
        lambda u: -(0.7 * u @ weights) / np.sqrt(1 + np.sum((u @ root) ** 2)),
        np.sign(weights),
        bounds=[(-1, 1)] * 6,
        tol=1e-14,
    )
    assert dual.fun**2 <= rk.fisher_bound(sensor, 0.7) <= dual.fun**2 * (1 + 1e-4)


def test_independent_dephasing_is_found_in_every_layout(monkeypatch):
    monkeypatch.setattr(bound_search, "_DENSE", 8)
    shared = lambda d: np.where(d == 0, 1, 0.2)  # noqa: E731
    for n, geometry in [(6, rk.Lattice(1, correlation=shared)), (30, rk.Grid((5, 6), 1, correlation=shared))]:
        wanted = (0.9 * n) ** 2 / (1 + n * (np.expm1(0.8 * 0.9) + n * 0.2 * 0.9))
        assert rk.fisher_bound(rk.Sensor(rk.CSS(n), rk.WhiteNoise(0.5), geometry), 0.9) == pytest.approx(
            wanted
        )
        noise = rk.WhiteNoise(0.4).on(rk.Independent()) + rk.WhiteNoise(0.1).on(rk.Collective())
        assert rk.fisher_bound(rk.Sensor(rk.CSS(n), noise), 0.9) == pytest.approx(wanted)


def test_phi_1_leaves_less_independent_dephasing():
    kappa, xi = 0.9 * np.eye(2), [[0, 0.5], [-0.1, 0]]
    found = rk.fisher_bound(rk.Sensor(rk.CSS(2), rk.GivenCoefficients(kappa, xi)), 1.0)
    assert found == pytest.approx(4 / (1 + 2 * (0.6 + np.expm1(0.3))))


@pytest.mark.parametrize("pulses", [None, rk.Pulses([0.7])])
def test_it_holds_with_relaxation_beside_a_quantum_bath(pulses):
    mode = rk.DiscreteModes([2.0], [0.5], one_way=True)
    sensor = rk.Sensor(rk.GHZ(2), mode, rk.Lattice(1.1), t1=6.0, pulses=pulses)
    low, rho, high = (rk.solvers.with_oscillators(sensor, 0.8, b, levels=7).full() for b in (-1e-3, 0, 1e-3))
    weights, basis = np.linalg.eigh(rho)
    slope = basis.conj().T @ (high - low) @ basis / 2e-3
    fisher = 2 * np.sum(np.abs(slope) ** 2 / np.add.outer(weights, weights))
    assert 0.7 < fisher / rk.fisher_bound(sensor, 0.8) < 1


def test_relaxation_alone():
    quiet = rk.WhiteNoise(0), rk.Independent()
    free = rk.Sensor(rk.CSS(10**6), *quiet, t1=2.0)
    assert rk.fisher_bound(free, 0.7) == pytest.approx(0.7**2 / (1e-12 + np.expm1(0.35) / 4e6))
    pulsed = rk.Sensor(rk.CSS(5), *quiet, t1=2.0, pulses=rk.Pulses([0.8]))
    noise = (np.expm1(0.8 * 0.35) ** 0.5 + np.expm1(0.2 * 0.35) ** 0.5) ** 2 / 4
    assert rk.fisher_bound(pulsed, 0.7) == pytest.approx((5 * 0.6 * 0.7) ** 2 / (1 + 5 * noise))


@pytest.mark.parametrize(
    ("bath", "geometry"),
    [
        (rk.OhmicBath(0.6, 3, 1.2), rk.Lattice(0.3)),
        (rk.OhmicBath(0.6, 3, 1.2), rk.Lattice(0.02)),  # singular to rounding
        (rk.OhmicBath(0.6, 3, 1.2), rk.Lattice(0.3, ends=[0.6, 0.4])),
        (rk.OhmicBath(0.6, 3, 1.2), rk.Grid((7, 8), 0.3)),
        (rk.DiscreteModes([0.3], [1.0]), rk.Lattice(0.3)),
        (rk.OhmicBath(0.6, 3, 1.2), rk.Collective()),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_the_matrix_free_search_agrees_with_the_dense_one(bath, geometry, monkeypatch):
    sensor = rk.Sensor(rk.CSS(56), bath, geometry, signal=rk.Signal(np.linspace(0.2, 1, 56)))
    monkeypatch.setattr(bound_search, "_ROUNDS", 4)
    dense = rk.fisher_bound(sensor, 0.2)
    monkeypatch.setattr(bound_search, "_DENSE", 8)
    assert rk.fisher_bound(sensor, 0.2) == pytest.approx(dense, rel=1e-4)


def test_a_long_lattice_lies_between_ghz_and_the_limit_of_its_bulk(monkeypatch):
    monkeypatch.setattr(bound_search, "_ROUNDS", 1)
    n, t = 50_000, 0.2
    sensor = rk.Sensor(rk.GHZ(n), rk.OhmicBath(), rk.Lattice(0.3))
    found = sensor.coefficients(t)
    in_bulk = found.kappa[n // 2].sum()
    assert (
        (n * t) ** 2 / (1 + 2 * found.ghz_decay)
        < rk.fisher_bound(sensor, t)
        < (n * t) ** 2 / (1 + n * in_bulk)
    )


def test_an_unfinished_search_warns_and_stays_valid(monkeypatch):
    sensor = rk.Sensor(rk.CSS(56), rk.OhmicBath(), rk.Grid((7, 8), 0.5))
    settled = rk.fisher_bound(sensor, 0.5)
    for name, value in {"_DENSE": 8, "_ITERATIONS": 1, "_ROUNDS": 1}.items():
        monkeypatch.setattr(bound_search, name, value)
    with pytest.warns(UserWarning, match="did not settle"):
        assert rk.fisher_bound(sensor, 0.5) > settled


def test_times_broadcast_and_no_gain_gives_zero():
    sensor, times = (
        rk.Sensor(rk.CSS(4), rk.OhmicBath(), rk.Lattice(0.5)),
        np.array([[0.0, 0.2], [0.5, 900.0]]),
    )
    assert_allclose(
        rk.fisher_bound(sensor, times), np.vectorize(lambda t: rk.fisher_bound(sensor, t))(times), rtol=2e-6
    )
    assert rk.fisher_bound(sensor, 0.0) == 0
    assert (
        rk.fisher_bound(rk.Sensor(rk.CSS(4), rk.OhmicBath(), rk.Lattice(0.5), pulses=rk.Pulses.hahn()), 1)
        == 0
    )
    with pytest.raises(ValueError, match="t must"):
        rk.fisher_bound(sensor, -1)
