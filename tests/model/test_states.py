import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import ramseykit as rk


def var_y(state):
    return qutip.variance(qutip.jmat(state.n / 2, "y"), state.to_qobj("dicke"))


@pytest.mark.parametrize("n", [3, 10, 200])
def test_default_angles_give_the_least_variance(n):
    best = rk.OAT(n)
    for theta, beta in [(1.01, 1), (0.99, 1), (1, 1.001), (1, 0.999)]:
        assert var_y(rk.OAT(n, theta * best.theta, beta * best.beta)) > var_y(best)


@pytest.mark.parametrize("basis", ["qubit", "dicke"])
@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("state", [rk.GHZ(4), rk.CSS(4), rk.OAT(4)], ids=repr)
def test_a_qobj_acts_like_the_named_state(state, mixed, basis):
    given = state.to_qobj(basis).proj() if mixed else 1j * state.to_qobj(basis)
    named, other = (rk.Sensor(x, rk.OhmicBath(), rk.Lattice(0.4)) for x in (state, given))
    assert_allclose(*(rk.exact.density_matrix(x, 0.3, 1).full() for x in (named, other)), atol=1e-15)
    assert rk.uncertainty(other, 0.3, 1.0) == pytest.approx(rk.uncertainty(named, 0.3, 1.0), rel=1e-12)


def test_qubit_zero_is_the_leftmost_factor():
    plus, up = (qutip.basis(2, 0) + qutip.basis(2, 1)).unit(), qutip.basis(2, 0)
    sensor = rk.Sensor(qutip.tensor(plus, up), rk.CorrelatedWhiteNoise(np.diag([2.0, 0.0])))
    assert rk.exact.density_matrix(sensor, 1.0).ptrace(0)[0, 1] == pytest.approx(np.exp(-1) / 2)


def test_a_returned_state_does_not_share_the_cache():
    rk.OAT(5).to_qobj("dicke").data.as_ndarray()[:] = 0
    assert rk.OAT(5).to_qobj("dicke").norm() == pytest.approx(1)
