"""The approximate moments against the expansion written out, and against exact results where they coincide."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.analytic import lattice_pairs, lattice_sums
from ramseykit.model.parameters import rescaled

BATH = rk.OhmicBath(0.7, 3, 1.3)
TIMES = np.array([0.03, 0.25, 0.7])


def off_axis(n):
    """A squeezed state with <Jy>, <Jz> and a covariance."""
    turned = np.exp((0.7j + n**-0.5) * np.arange(n + 1)) * rk.OAT(n, 1.5 / n, 0.9).dicke_array()
    return qutip.Qobj(turned / np.linalg.norm(turned))


def approximate(sensor, t=TIMES, b=0.0, method="cumulant"):
    return rk.analytic.moments(sensor, t, b, method).as_array()


def written_out(sensor, t, b):
    """The definition of the expansion, with QuTiP's operators."""
    n, found, state = sensor.n, sensor.coefficients(t), sensor.state.to_qobj()
    angles = b * np.broadcast_to(sensor.gains(t), n)
    up, z = (
        [qutip.expand_operator(op, [2] * n, k) for k in range(n)] for op in (qutip.sigmap(), qutip.sigmaz())
    )

    def mean(operator, change):
        phase = sum(((change @ found.xi)[k] * z[k] for k in range(n) if not change[k]), 0 * z[0])
        zeroth, first, second = (qutip.expect(operator @ phase**k, state) for k in range(3))
        bath = -1j * first / zeroth - (second / zeroth - (first / zeroth) ** 2) / 2
        return zeroth * np.exp(bath + 1j * change @ angles - change @ found.kappa @ change / 2)

    one, pairs = np.eye(n), list(itertools.permutations(range(n), 2))
    spin = sum(mean(up[k], one[k]) for k in range(n))
    same = sum(mean(up[j] @ up[k], one[j] + one[k]) for j, k in pairs)
    opposite = sum(mean(up[j] @ up[k].dag(), one[j] - one[k]) for j, k in pairs).real
    x, y = spin.real, spin.imag
    return [
        x,
        y,
        n / 4 + (opposite + same.real) / 2 - x**2,
        n / 4 + (opposite - same.real) / 2 - y**2,
        same.imag / 2 - x * y,
    ]


GRADIENT = rk.Signal([1.0, -0.4, 0.7, 0.2], 2.0, 0.3)
EXPERIMENTS = {
    "lattice": (BATH, rk.Lattice(0.4), {}),
    "tone": (
        BATH,
        rk.Lattice(0.8, speed=2),
        {"signal": rk.Signal(frequency=5.0), "pulses": rk.Pulses([0.3])},
    ),
    "gradient": (BATH, rk.Lattice(0.4), {"signal": GRADIENT}),
    "collective": (BATH, rk.Collective(), {"signal": GRADIENT}),
    "grid": (BATH, rk.Grid((2, 2), (0.3, 0.5)), {}),
    "graded": (BATH, rk.Lattice(0.3, ends=[0.5]), {"signal": GRADIENT}),
    "couplings": (BATH, rk.Correlated(np.outer(*[[1, 0.5, -0.8, 0.2]] * 2)), {}),
    "one way": (rk.DiscreteModes([2.0], [0.7], one_way=True), rk.Lattice(0.4), {"signal": GRADIENT}),
    "own pulses": (BATH, rk.Collective(), {"pulses": [rk.Pulses([f]) for f in (0.2, 0.4, 0.7, 0.9)]}),
}


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_expansion_is_its_definition(name, symmetric):
    bath, geometry, rest = EXPERIMENTS[name]
    state = off_axis(4) if symmetric else (qutip.rand_ket([2] * 4, seed=1) + 2 * rk.CSS(4).to_qobj()).unit()
    sensor = rk.Sensor(state, bath, geometry, **rest)
    assert_allclose(approximate(sensor, 0.4, 1.3), written_out(sensor, 0.4, 1.3), atol=1e-12)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_classical_method_is_exact_without_xi(name):
    bath, geometry, rest = EXPERIMENTS[name]
    sensor, b = rk.Sensor(off_axis(4), bath, geometry, **rest, t1=1.7), np.array([[0.0], [1.3]])
    found = approximate(sensor, TIMES, b, "classical")
    assert_allclose(found, rk.exact.moments(rescaled(sensor, xi=0), TIMES, b).as_array(), atol=1e-12)


@pytest.mark.parametrize("n", [1, 2, 3, 65, 150, 151])
@pytest.mark.parametrize("s", [1, 3])
def test_the_lattice_sums_equal_those_over_all_pairs(n, s):
    sensor = rk.Sensor(off_axis(n), replace(BATH, s=s), rk.Lattice(0.5))
    everywhere = replace(sensor, geometry=rk.Positions(0.5 * np.arange(n)))
    assert_allclose(approximate(sensor), approximate(everywhere), atol=1e-12 * n**2)


@pytest.mark.parametrize("n", [700, 701])
def test_lags_without_xi_are_cut_without_loss(n, monkeypatch):
    near = rk.OhmicBath(0.7, 3, 1.3).on(rk.Lattice(1, correlation=lambda d: np.exp(-d / 1.5)))
    far = rk.WhiteNoise(0.02).on(rk.Lattice(1, correlation=lambda d: (1 + d) ** -0.5))
    sensor = rk.Sensor(off_axis(n), near + far)
    wanted = approximate(sensor)
    monkeypatch.setattr(lattice_sums, "_SHORT", 100)
    assert (
        lattice_pairs.phase_range(
            rk.analytic.spin_statistics.exact_statistics(sensor.state, True),
            sensor.coefficients(TIMES).xi_values,
        )
        < n / 4
    )
    assert_allclose(approximate(sensor), wanted, atol=1e-8)


def test_a_long_lattice_agrees_with_the_exact_engine_at_short_times():
    sensor = rk.Sensor(rk.OAT(10_000), BATH, rk.Lattice(0.25))
    wanted = rk.exact.moments(sensor, 0.02, rtol=1e-8).var_y
    assert rk.analytic.moments(sensor, 0.02).var_y == pytest.approx(wanted, rel=1e-8)
    wanted = rk.exact.moments(rescaled(sensor, xi=0), 0.02, rtol=1e-8).var_y
    assert rk.analytic.moments(sensor, 0.02, method="classical").var_y == pytest.approx(wanted, rel=1e-8)


def test_a_strong_decay_does_not_overflow():
    found = approximate(rk.Sensor(rk.OAT(100), rk.WhiteNoise(500), rk.Lattice(1e-3)), 2.0)
    assert_allclose(found[:2], 0, atol=1e-300)
    assert 25 < found[3] < 100**2 / 8


@pytest.mark.parametrize("method", rk.analytic.METHODS)
@pytest.mark.parametrize("unit", [1e-9, 30.0])
def test_the_unit_of_time_changes_nothing(method, unit):
    def in_units(unit):
        bath, signal = (
            replace(BATH, cutoff=1.3 / unit, temperature=0.4 / unit),
            rk.Signal(None, 2 / unit, 0.3),
        )
        t1 = None if method == "cumulant" else 3 * unit
        sensor = rk.Sensor(
            rk.OAT(80), bath, rk.Lattice(0.8, speed=2 / unit), pulses=rk.Pulses([0.8]), signal=signal, t1=t1
        )
        return approximate(sensor, TIMES * unit, 1.3 / unit, method)

    assert_allclose(in_units(unit), in_units(1.0), rtol=1e-9)


def test_the_short_time_method_takes_the_t_squared_term():
    sensor = rk.Sensor(rk.GHZ(30), BATH, rk.Lattice(0.4), pulses=rk.Pulses([0.8]))
    found = rk.analytic.ladder.rung_coefficients(sensor, TIMES, "short-time")
    wanted = rk.analytic.spatial_function(30, 0.4 * 1.3, 3, 0.7) * (0.6 * 1.3 * TIMES) ** 2 / 2
    assert_allclose(found.ghz_decay, wanted, rtol=1e-10)
    assert not found.xi_values.any()


def test_relaxation_is_honoured_where_no_qubit_feels_another():
    sensor = rk.Sensor(off_axis(4), BATH, rk.Independent(), t1=0.8)
    assert_allclose(approximate(sensor), rk.exact.moments(sensor, TIMES).as_array(), atol=1e-12)


@pytest.mark.parametrize(
    ("sensor", "method", "message"),
    [
        (rk.Sensor(rk.CSS(3), BATH, rk.Lattice(0.4), t1=1), "cumulant", "does not apply to t1"),
        (rk.Sensor(rk.CSS(3), BATH, rk.Positions([0, 1, 3]), t1=1), "cumulant", "does not apply to t1"),
        (rk.Sensor(rk.CSS(3), BATH, rk.Collective(), pulses=rk.Pulses.udd(3)), "short-time", "pulses cancel"),
        (rk.Sensor(rk.GHZ(3), BATH, rk.Collective()), "large-n", "rk.OAT or rk.CSS"),
        (rk.Sensor(rk.CSS(10**4), BATH, rk.Grid((100, 100), 0.5)), "cumulant", "method='classical'"),
        (
            rk.Sensor(rk.OAT(20_000), rk.DiscreteModes([1], [3]), rk.Lattice(0.5)),
            "cumulant",
            "falls too slowly",
        ),
    ],
)
def test_a_method_that_does_not_apply_says_so(sensor, method, message):
    with pytest.raises(ValueError, match=message):
        approximate(sensor, 0.5, 0.0, method)
