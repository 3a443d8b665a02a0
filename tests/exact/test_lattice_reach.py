"""The lattice engine's bound, its reach, and curves of many times."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import on_lattice
from ramseykit.exact import dispatch
from ramseykit.exact.engines.lattice_bound import CutBound
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.lattice_sums import Sums
from ramseykit.exact.engines.nodes import Nodes
from ramseykit.model.evolution import evolutions


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_covers_the_cut_at_every_width(seed):
    rng = np.random.default_rng(seed)
    n, t = int(rng.integers(70, 130)), 10 ** rng.uniform(-1.7, 0.2)
    state = [rk.OAT(n), rk.OAT(n, *rng.uniform([0, -3], [0.1, 3])), rk.CSS(n)][seed % 3]
    bath, t1 = rk.OhmicBath(0.7, rng.choice([0, 0.5, 1, 3, 5])), t * rng.uniform(0.3, 5) if seed % 2 else None
    (evolution,) = evolutions(rk.Sensor(state, bath, rk.Lattice(rng.uniform(0.3, 1.2)), t1=t1), np.array([t]))
    sums = Sums(state, evolution, Phases.of(state, evolution, 1e-10))
    whole, uncoupled = sums.near(n - 1), sums.uncoupled(n - 1)[1]
    for width in (1, 4, 11, n // 3, n // 2 + 3):
        missed = sums.near(width) + uncoupled - sums.uncoupled(width)[1] - whole
        errors = sums.phases.nodes.changes(np.concatenate([0 * missed[:, :1], missed], axis=1))
        assert np.abs(errors).max() <= sums.bound().neglected(width)[0] + sums.error[0]


@pytest.mark.parametrize(
    ("linear", "mutual"), [(0.01, 0.01 + 0.3 * (0.003 / 2 + 0.2 + 4 * 0.033)), (0.3, 0.3)]
)
def test_the_bound_is_the_formula_in_the_manual(linear, mutual):
    sizes = np.array([[0, 0.02, 0.01, 0.002, 0.001]])
    tails = np.array([[0.033, 0.033, 0.013, 0.003, 0.001, 0]])
    nodes = Nodes(*[np.zeros(1)] * 3, 0.3, 0, 0, linear)
    whole, tail, between = 0.066, 0.003, 0.02 * 0.01 + 0.01 * 0.02 + 0.01 * 0.01
    wanted = 5 * 0.9 * (0.3 * (2 * between + 16 * tail * whole + 4 * tail * whole**2) + 4 * tail * mutual)
    found = CutBound(sizes, tails, np.array([0.9]), np.array([0.2]), nodes).neglected(2)
    assert found == pytest.approx([wanted], rel=1e-13)


@pytest.mark.parametrize(("n", "s", "t"), [(260, 3, 1.0), (261, 3, 1.6), (200, 1, 3.0), (201, 0, 1.0)])
def test_long_times_agree_with_the_engine_that_cuts_nothing(n, s, t):
    found, wanted = (
        rk.exact.moments(on_lattice(rk.OAT(n), 0.4, s), t, engine=e) for e in ("lattice", "chain")
    )
    assert (
        np.abs(found.as_array() - wanted.as_array()) <= found.error.as_array() + wanted.error.as_array()
    ).all()
    assert found.error.var_y <= 1e-10 * found.var_y


@pytest.mark.parametrize(
    "sensor",
    [
        on_lattice(rk.OAT(8)),
        on_lattice(rk.OAT(40, 0.1, 0.9)),
        on_lattice(rk.OAT(300, 0.02, 0.9)),
        rk.Sensor(
            rk.OAT(300),
            rk.OhmicBath(),
            rk.Lattice(0.4),
            pulses=rk.Pulses([0.3]),
            signal=rk.Signal(frequency=2),
        ),
        rk.Sensor(rk.OAT(300), rk.OrnsteinUhlenbeck(1.3, 0.4), rk.Grid((15, 20), 0.2), t1=0.6),
    ],
)
def test_a_curve_equals_its_points(sensor):
    times = np.random.default_rng(0).permutation(np.r_[0, 0.02, 0.02, np.linspace(0.2, 0.24, 40), 0.5])
    curve = rk.exact.moments(sensor, times[:, None], [0.0, 0.9])
    assert "lattice" in curve.engine
    for k in [*np.argsort(times)[:3], *range(0, len(times), 9)]:
        point = rk.exact.moments(sensor, times[k], 0.9)
        allowed = curve.error.as_array()[:, k, 1] + point.error.as_array()
        assert (np.abs(curve.as_array()[:, k, 1] - point.as_array()) <= allowed).all()
    assert (curve.error.var_y[:, 0] <= 1e-10 * curve.var_y[:, 0]).all()


def test_a_curve_that_ends_out_of_reach_is_refused_before_any_other_work(monkeypatch):
    asked = []

    def recorded(sensor, times):
        asked.extend(times)
        return evolutions(sensor, times)

    monkeypatch.setattr(dispatch, "evolutions", recorded)
    with pytest.raises(rk.ConvergenceError, match="t=10000") as refusal:
        rk.exact.moments(on_lattice(rk.OAT(10**4)), np.geomspace(0.01, 1e4, 50))
    assert asked == [pytest.approx(1e4)]
    assert refusal.value.partial is None


def test_a_refusal_in_the_middle_keeps_what_was_finished():
    def xi(t):
        if t == 2:
            raise rk.ConvergenceError("no xi at t=2")
        return np.full((3, 3), 0.01) * [1, 1, 0.5] * [[1], [1], [0.5]]

    sensor = rk.Sensor(rk.OAT(3, 0.4, 0.8), rk.GivenCoefficients(np.eye(3), xi))
    with pytest.raises(rk.ConvergenceError, match="t=2") as refusal:
        rk.exact.moments(sensor, [1, 2, 3], 0.5)
    kept = refusal.value.partial.as_array()
    assert np.isnan(kept[:, 1]).all()
    assert_allclose(kept[:, ::2], rk.exact.moments(sensor, [1, 3], 0.5).as_array(), atol=1e-13)
    assert "2 of 3 points" in refusal.value.__notes__[0]


@pytest.mark.parametrize("bath", [rk.OhmicBath(), rk.OrnsteinUhlenbeck(1.3, 0.4)])
def test_ghz_on_a_large_grid_needs_no_matrix(bath):
    found = rk.exact.moments(rk.Sensor(rk.GHZ(90_000), bath, rk.Grid((300, 300), 0.5)), 0.1)
    assert_allclose(found.as_array(), [0, 0, 22_500, 22_500, 0])


def test_a_large_grid_under_a_quantum_bath_is_refused_by_its_size():
    with pytest.raises(rk.TooLargeError, match="at most 4000 qubits"):
        rk.exact.moments(rk.Sensor(rk.OAT(4900), rk.DiscreteModes([1.0], [0.1]), rk.Grid((70, 70), 0.5)), 0.1)


@pytest.mark.parametrize("t1", [None, 0.4])
@pytest.mark.parametrize(
    ("n", "t", "rtol"), [(61, 0.5, 1e-10), (150, 0.05, 1e-9), (151, 0.3, 1e-4), (80, 0.3, 1e-4)]
)
def test_uneven_gains_on_a_lattice_agree_with_the_engine_that_cuts_nothing(n, t, rtol, t1):
    signal = rk.Signal(np.random.default_rng(n).uniform(0, 2, n))
    sensor = rk.Sensor(rk.OAT(n, 0.05, 0.9), rk.OhmicBath(0.7), rk.Lattice(0.45), signal=signal, t1=t1)
    found, wanted = (
        rk.exact.moments(sensor, t, 0.6 / t, rtol=rtol),
        rk.exact.moments(sensor, t, 0.6 / t, engine="chain"),
    )
    assert found.engine == "lattice"
    allowed = found.error.as_array() + wanted.error.as_array()
    assert (np.abs(found.as_array() - wanted.as_array()) <= allowed).all()


def test_nearly_equal_gains_on_a_long_lattice_are_a_rotation():
    even = on_lattice(rk.OAT(20_000), 0.4)
    uneven = replace(even, signal=rk.Signal(np.r_[1 + 1e-14, np.ones(19_999)]))
    found, wanted = (rk.exact.moments(sensor, 0.1, 3.0, rtol=1e-9) for sensor in (uneven, even))
    assert_allclose(found.as_array(), wanted.as_array(), rtol=2e-9)
