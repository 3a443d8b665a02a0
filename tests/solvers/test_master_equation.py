import pickle

import numpy as np
import pytest
import qutip

import ramseykit as rk
from ramseykit.solvers import MasterEquation

BATH, STATE, T, B = rk.OhmicBath(0.7, 2.0, 1.5), rk.OAT(4, 0.4, 0.3), 0.6, 1.3
SHARED = np.array([[1, 0.5, -0.2, 0], [0.5, 2, 0.1, 0], [-0.2, 0.1, 0.7, 0.3], [0, 0, 0.3, 1]])


def fading(distance):
    return np.exp(-distance / 0.7)


def by_definition(sensor, gains):
    """The state from kappa, xi and the gains, element by element."""
    found, spins = sensor.coefficients(T), 0.5 - np.array(list(np.ndindex(*[2] * sensor.n)))
    minus, plus = spins[:, None] - spins, spins[:, None] + spins
    gamma = np.einsum("acn,nm,acm->ac", minus, np.asarray(found.kappa), minus) / 2
    phi = np.einsum("acn,nm,acm->ac", minus, np.asarray(found.xi), plus)
    return sensor.state.to_qobj().proj().full() * np.exp(-gamma + 1j * phi - 1j * B * minus @ gains)


@pytest.mark.parametrize(
    "geometry",
    [
        rk.Independent(),
        rk.Lattice(1.2, speed=3.0),
        rk.Lattice(0.3, ends=[0.8]),
        rk.Lattice(0.3, correlation=fading),
        rk.Positions([0.0, 1.0, 1.5, 4.0], speed=2.5),
        rk.Positions([[0, 0], [0, 1], [0.5, 0.2], [2, 1]], correlation=fading),
        rk.Grid((2, 2), (0.3, 0.5), correlation=fading),
        rk.Correlated(SHARED),
    ],
    ids=repr,
)
def test_every_geometry_that_it_takes_is_honoured(geometry):
    sensor = rk.Sensor(STATE, BATH, geometry, readout=rk.Parity(0.1))
    solved = MasterEquation.from_sensor(sensor, B).solve(T).final_state.full()
    assert solved == pytest.approx(by_definition(sensor, np.full(4, T)), abs=1e-9)


@pytest.mark.parametrize("frequency", [0.0, 4.0])
def test_the_signal_is_honoured_and_the_equation_pickles(frequency):
    weights = np.array([1.0, -0.5, 2.0, 0.3])
    sensor = rk.Sensor(STATE, BATH, rk.Lattice(0.4), signal=rk.Signal(weights, frequency, 0.7))
    equation = pickle.loads(pickle.dumps(MasterEquation.from_sensor(sensor, B)))
    overlap = (np.sin(frequency * T + 0.7) - np.sin(0.7)) / frequency if frequency else T * np.cos(0.7)
    solved = pickle.loads(pickle.dumps(equation.solve(T))).final_state.full()
    assert solved == pytest.approx(by_definition(sensor, weights * overlap), abs=1e-9)


def test_the_dicke_basis_takes_equal_weights():
    sensor = rk.Sensor(STATE, BATH, rk.Collective(), signal=rk.Signal([2.0] * 4))
    solved = MasterEquation.from_sensor(sensor, B, "dicke").solve(T).final_state
    wanted = rk.exact.dicke_matrix(rk.Sensor(STATE, BATH, rk.Collective()), T, 2 * B)
    assert qutip.tracedist(solved, wanted) < 1e-8


def test_the_unit_of_time_changes_nothing():
    def solved(unit):
        bath, signal = rk.OhmicBath(0.7, 2.0, 1.5 / unit), rk.Signal(None, 4.0 / unit, 0.7)
        sensor = rk.Sensor(STATE, bath, rk.Lattice(0.4, speed=2.0 / unit), signal=signal)
        return MasterEquation.from_sensor(sensor, B / unit).solve(T * unit).final_state.full()

    assert solved(10 ** np.random.default_rng(0).uniform(-6, -3)) == pytest.approx(solved(1.0), abs=1e-9)


@pytest.mark.parametrize(
    ("geometry", "fields", "basis", "message"),
    [
        (rk.Collective(), {"pulses": rk.Pulses.hahn()}, "qubit", "pulses must be left out"),
        (rk.Collective(), {"t1": 3.0}, "qubit", "t1 must be left out"),
        (rk.Collective(), {"signal": rk.Signal([1, 2, 3, 4])}, "dicke", "weights must be equal"),
        (rk.Grid((2, 2), 0.3), {}, "qubit", "geometry must"),
        (rk.Lattice(0.3, 3), {}, "qubit", "geometry must"),
    ],
)
def test_the_rest_is_refused(geometry, fields, basis, message):
    with pytest.raises(ValueError, match=message):
        MasterEquation.from_sensor(rk.Sensor(STATE, BATH, geometry, **fields), B, basis)
