import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import collective, on_lattice, random_state, scattered
from ramseykit.exact.engines import nodes


@pytest.mark.parametrize(
    ("sensor", "t", "engine"),
    [
        (on_lattice(random_state(5)), 0.1, "qubit"),
        (collective(rk.OAT(10**6)), 1e-3, "uniform"),
        (collective(rk.OAT(3000)), 3.0, "dicke"),
        (scattered(rk.OAT(20), 20), 0.1, "symmetric"),
        (scattered(rk.OAT(100), 100), 0.1, "series"),
        (scattered(rk.OAT(60), 60), 0.7, "direct"),
        (on_lattice(rk.OAT(10**4)), 0.05, "lattice"),
        (on_lattice(rk.OAT(10)), 0.1, "symmetric"),
        (on_lattice(rk.OAT(600), 0.4), 1.0, "lattice"),
        (on_lattice(random_state(80, basis="dicke"), 0.1), 30.0, "chain"),
    ],
)
def test_the_cheapest_engine_that_converges_is_chosen(sensor, t, engine):
    assert rk.exact.moments(sensor, t).engine == engine


@settings(max_examples=30)
@given(
    st.sampled_from(["lattice", "series", "direct"]),
    st.integers(20, 110),
    st.sampled_from([0, 0.5, 1, 2, 3, 5]),
    st.floats(0.1, 1.5),
    st.floats(0.02, 0.3),
    st.sampled_from([1e-2, 1e-4, 1e-6, 1e-9]),
)
def test_the_error_estimate_covers_the_error(engine, n, s, spacing, t, rtol):
    sensor = on_lattice(rk.OAT(n), spacing, s)
    try:
        found = rk.exact.moments(sensor, t, 0.7, engine=engine, rtol=rtol)
    except rk.ConvergenceError:
        assume(False)
    wanted = rk.exact.moments(sensor, t, 0.7, engine="chain")
    assert (
        np.abs(found.as_array() - wanted.as_array()) <= found.error.as_array() + wanted.error.as_array()
    ).all()


@pytest.mark.parametrize(("n", "s", "t"), [(10**4, 1, 0.1), (10**6, 3, 0.03)])
def test_a_cut_that_shows_is_covered_and_within_the_tolerance(n, s, t):
    sensor = on_lattice(rk.OAT(n), 0.4, s)
    rough, fine = (rk.exact.moments(sensor, t, rtol=rtol) for rtol in (1e-3, 1e-7))
    assert fine.error.var_y / 100 < abs(rough.var_y - fine.var_y) <= rough.error.var_y <= 1e-3 * rough.var_y


@pytest.mark.parametrize(("s", "t"), [(3, 1e4), (0, 30.0)])
def test_what_cannot_converge_is_refused_with_the_reason(s, t):
    with pytest.raises(rk.ConvergenceError, match=r"Engine 'lattice': .*Try a larger rtol"):
        rk.exact.moments(on_lattice(rk.OAT(10**5), 0.3, s), t)


def test_a_million_unentangled_qubits_match_the_product_formula():
    sensor = on_lattice(rk.CSS(10**6), 0.3)
    found = sensor.coefficients(0.2)
    reach = np.cumsum(np.log(np.cos(np.append(0, found.xi_values[1:]))))
    wanted = np.exp(reach + reach[::-1] - found.kappa_values[0] / 2).sum() / 2
    assert rk.exact.moments(sensor, 0.2).jx == pytest.approx(wanted, rel=1e-11)


def test_a_million_ghz_qubits_have_no_mean_spin():
    assert_allclose(rk.exact.moments(on_lattice(rk.GHZ(10**6)), 0.1).as_array(), [0, 0, 250_000, 250_000, 0])


@pytest.mark.parametrize("moments", [rk.exact.moments, rk.analytic.moments])
def test_times_and_frequencies_broadcast(moments):
    sensor = on_lattice(rk.OAT(8))
    found = moments(sensor, [[0.2], [0.0], [0.1]], [0.0, 2.0])
    assert found.var_y.shape == (3, 2)
    assert found.jy[2, 1] == pytest.approx(moments(sensor, 0.1, 2.0).jy, rel=1e-13)
    assert isinstance(moments(sensor, 0.1).jx, float)
    assert moments(sensor, []).jx.shape == (0,)


def test_the_largest_lattice_that_needs_no_cut_takes_any_phases():
    n = nodes.MAX_ORDER + 1
    bounds, beyond = nodes._coefficient_bounds(1e4, n, 1e-12)
    assert (len(bounds), beyond) == (n, 0)
    with pytest.raises(rk.ConvergenceError, match="phases are too large"):
        nodes._coefficient_bounds(1e4, n + 1, 1e-12)
