import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from qutip import piqs

import ramseykit as rk

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TIGHT = {"atol": 1e-12, "rtol": 1e-10}


def sensor(state):
    return rk.Sensor(state, rk.OhmicBath(0.3), rk.Collective())


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 30])
def test_a_coherent_state_of_piqs(n):
    state = rk.from_piqs(piqs.css(n, 0.6, 0.8j))
    found = rk.exact.moments(sensor(state), 0)
    assert (state.n, state.symmetric) == (n, True)
    assert_allclose([found.jx, found.jy], [0, 0.48 * n], atol=1e-12)


def test_named_states_of_piqs():
    assert rk.from_piqs(piqs.ghz(5)).is_ghz
    assert rk.from_piqs(piqs.ghz(3, basis="uncoupled")).is_ghz


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_weight_in_lower_blocks_gives_the_state_of_the_full_master_equation(n):
    def evolved(basis, generator, jumps=()):
        return qutip.mesolve(
            generator, piqs.css(n, 0.6, 0.8j, basis), [0, 0.8], jumps, options=TIGHT
        ).final_state

    def twist(basis):
        jx, _, jz = piqs.jspin(n, basis=basis)
        return jz**2 + 0.4 * jx

    rates = {"emission": 0.5, "dephasing": 0.25}
    blocks = evolved("dicke", piqs.Dicke(n, hamiltonian=twist("dicke"), **rates).liouvillian())
    full = evolved("uncoupled", twist("uncoupled"), piqs.collapse_uncoupled(n, **rates))
    state = rk.from_piqs(blocks)
    assert not state.symmetric
    assert_allclose(
        state.to_qobj().full(), full.full(), atol=1e-6
    )  # piqs holds its rates in single precision


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (np.eye(4) / 4, "must be a qutip.Qobj"),
        (qutip.basis(9, 0), "density matrix of size"),
        (qutip.maximally_mixed_dm(5), "density matrix of size"),
        (qutip.spin_coherent(4, 1, 0).proj(), "block diagonal"),
        (2 * piqs.css(4), "normalised"),
        (piqs.dicke(14, 6, 2), "weight 1 outside the block .* 12 qubits"),
    ],
)
def test_what_from_piqs_refuses(state, message):
    with pytest.raises(ValueError, match=message):
        rk.from_piqs(state)


@pytest.mark.parametrize("n", range(2, 9))
def test_the_block_form_is_noticed(n):
    with pytest.warns(UserWarning, match=f"piqs gives to {n} qubits.*from_piqs"):
        sensor(piqs.css(n))


def test_dicke_states_of_the_same_size_raise_no_alarm():
    for state in (rk.CSS(8).to_qobj("dicke").proj(), rk.GHZ(3).to_qobj("dicke").proj(), qutip.basis(9, 0)):
        assert sensor(state).n == state.shape[0] - 1


@pytest.mark.parametrize("basis", ["dicke", "qubit"])
@pytest.mark.parametrize("mixed", [False, True])
def test_a_state_from_a_solver_at_its_default_tolerance(basis, mixed):
    n = 10 if basis == "dicke" else 4
    jz = qutip.jmat(n / 2, "z") if basis == "dicke" else piqs.jspin(n, "z", "uncoupled")
    start = rk.CSS(n).to_qobj(basis)

    def evolved(**options):
        jumps = [0.01 * jz] * mixed
        return qutip.mesolve(
            jz**2, start, [0, 2.3], jumps, options={"normalize_output": False, **options}
        ).final_state

    rough, fine = sensor(evolved()), sensor(evolved(**TIGHT))
    assert rough.state.symmetric
    assert_allclose(
        rk.exact.moments(rough, 0.2).as_array(), rk.exact.moments(fine, 0.2).as_array(), atol=2e-3
    )
    held = rough.state.to_qobj("dicke")
    held = held if mixed else held.proj()
    assert held.tr() == pytest.approx(1, abs=1e-14)
    assert held.eigenenergies()[0] > -1e-9


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1.001, 0], [0, -0.001]], "positive"),
        ([[0.5, 0.001], [0, 0.5]], "Hermitian"),
        ([[0.5, 0], [0, 0.501]], "normalised"),
    ],
)
def test_errors_beyond_a_solvers_are_still_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        sensor(qutip.Qobj(matrix))
