import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import random_state

angles, times = st.floats(-4, 4), st.floats(0, 20)
baths = st.one_of(
    st.builds(rk.OhmicBath, st.floats(0, 3), st.floats(0, 6), st.floats(0.1, 5)),
    st.builds(rk.DiscreteModes, st.floats(0.1, 5), st.floats(0, 2), st.floats(0, 3), st.booleans()),
)


def symmetric_states(n):
    given_ones = st.builds(random_state, st.just(n), st.integers(1, 3), st.just("dicke"))
    return (
        st.sampled_from([rk.GHZ(n), rk.CSS(n)]) | st.builds(rk.OAT, st.just(n), angles, angles) | given_ones
    )


@st.composite
def sensors(draw):
    n = draw(st.integers(1, 5))
    state = draw(symmetric_states(n) | st.builds(random_state, st.just(n), st.integers(1, 3)))
    places = st.builds(rk.Positions, st.lists(angles, min_size=n, max_size=n))
    geometry = (
        st.sampled_from([rk.Collective(), rk.Independent()]) | st.builds(rk.Lattice, st.floats(0, 3)) | places
    )
    return rk.Sensor(state, draw(baths), draw(geometry))


@given(sensors(), times, angles)
def test_the_result_is_a_state_with_the_initial_populations(sensor, t, b):
    rho, initial = rk.exact.density_matrix(sensor, t, b).full(), sensor.state.to_qobj()
    assert np.trace(rho) == pytest.approx(1, abs=1e-13)
    assert_allclose(rho, rho.conj().T, atol=1e-15)
    assert np.linalg.eigvalsh(rho)[0] > -1e-12
    assert_allclose(rho.diagonal(), (initial.proj() if initial.isket else initial).diag(), atol=1e-14)


@given(sensors(), st.floats(0, 2), angles)
def test_moments_are_those_of_the_matrix(sensor, t, b):
    wanted = rk.solvers.measured_moments(rk.exact.density_matrix(sensor, t, b))
    assert_allclose(rk.exact.moments(sensor, t, b).as_array(), wanted.as_array(), atol=1e-10)


@given(st.integers(1, 6).flatmap(symmetric_states), baths, st.floats(0, 2), angles)
def test_the_dicke_state_embeds_into_the_qubit_state(state, bath, t, b):
    sensor = rk.Sensor(state, bath, rk.Collective())
    down = np.array([bin(index).count("1") for index in range(2**sensor.n)])
    embedding = down[:, None] == np.arange(sensor.n + 1)
    embedding = embedding / np.linalg.norm(embedding, axis=0)
    embedded = embedding @ rk.exact.dicke_matrix(sensor, t, b).full() @ embedding.T
    assert_allclose(embedded, rk.exact.density_matrix(sensor, t, b).full(), atol=1e-10)


@pytest.mark.parametrize("build", [rk.exact.density_matrix, rk.exact.dicke_matrix])
def test_tiny_coherences_survive(build):
    rho = build(rk.Sensor(rk.GHZ(4), rk.WhiteNoise(1.0), rk.Collective()), 2.5)
    assert isinstance(rho, qutip.Qobj)
    assert rho.full()[0, -1] == pytest.approx(np.exp(-40) / 2, rel=1e-12, abs=0)


def test_exponents_in_the_dicke_basis():
    sensor = rk.Sensor(rk.OAT(6), rk.OhmicBath(), rk.Collective())
    gamma, phi_0, phi_1 = rk.exact.exponents(sensor, 0.2, basis="dicke")
    rebuilt = sensor.state.to_qobj("dicke").proj().full() * np.exp(-gamma + 1j * phi_0)
    assert_allclose(rebuilt, rk.exact.dicke_matrix(sensor, 0.2).full(), atol=1e-15)
    assert not phi_1.any()
