from dataclasses import dataclass, replace

import pytest

import ramseykit as rk
from ramseykit.model.parameters import with_parameters

TWISTED = rk.Sensor(rk.OAT(6, 0.3, 1.1), rk.OhmicBath(), rk.Lattice(0.4), readout=rk.Untwist(0.3, 1.1, 0.02))


def test_every_part_is_reached_and_the_rest_kept():
    sensor = rk.Sensor(rk.GHZ(3), rk.OhmicBath(), rk.Lattice(0.4), pulses=rk.Pulses.hahn())
    found = with_parameters(sensor, s=2, speed=5, frequency=7, signal_phase=0.2, error=0.1, t1=9)
    assert found == replace(
        sensor,
        bath=rk.OhmicBath(s=2),
        geometry=rk.Lattice(0.4, speed=5),
        signal=rk.Signal(None, 7, 0.2),
        readout=rk.Parity(0.1),
        t1=9,
    )
    assert with_parameters(sensor, s=3) == sensor


@pytest.mark.parametrize(
    ("values", "state", "readout"),
    [
        ({"theta": 0.5}, (0.5, 1.1), (0.5, 1.1)),
        ({"state_theta": 0.5}, (0.5, 1.1), (0.3, 1.1)),
        ({"readout_beta": 0.7}, (0.3, 1.1), (0.3, 0.7)),
        ({"theta": 0.5, "beta": 0.6, "readout_theta": 0.9}, (0.5, 0.6), (0.9, 0.6)),
    ],
)
def test_whose_angles_are_meant(values, state, readout):
    found = with_parameters(TWISTED, **values)
    assert (found.state, found.readout) == (rk.OAT(6, *state), rk.Untwist(*readout, 0.02))


def test_only_a_readout_that_undoes_the_state_follows_it():
    other = replace(TWISTED, readout=rk.Untwist(0.2, 1.1))
    assert with_parameters(other, theta=0.5).readout == other.readout
    larger = with_parameters(TWISTED, n=20)
    assert (larger.state, larger.readout) == (rk.OAT(20), rk.Untwist(rk.OAT(20).theta, rk.OAT(20).beta, 0.02))


def test_angles_turn_a_css_into_a_twisted_state_and_nothing_else_does():
    sensor = rk.Sensor(rk.CSS(4), rk.OhmicBath(), rk.Collective())
    assert with_parameters(sensor, theta=0.2).state == rk.OAT(4, 0.2, 0.0)
    assert with_parameters(sensor, n=5, s=1).state == rk.CSS(5)


@dataclass(frozen=True)
class Hum(rk.WhiteNoise):
    frequency: float = 50.0


def test_a_shared_name_needs_its_part():
    sensor = rk.Sensor(rk.CSS(2), Hum(0.1), rk.Collective())
    assert with_parameters(sensor, frequency=60.0) == replace(sensor, bath=Hum(0.1, 60.0))
    with pytest.raises(ValueError, match="'bath_frequency' or 'signal_frequency'"):
        with_parameters(replace(sensor, signal=rk.Signal(frequency=1)), frequency=60.0)


@pytest.mark.parametrize(
    ("values", "message"), [({"size": 1}, "no parameter 'size'"), ({"s": 1, "bath_s": 2}, "given once")]
)
def test_refusals(values, message):
    with pytest.raises(ValueError, match=message):
        with_parameters(TWISTED, **values)
