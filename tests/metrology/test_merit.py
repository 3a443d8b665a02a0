import math

import numpy as np
import pytest
import qutip

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.solvers.operators import total_spin


def test_squeezing_is_taken_across_a_mean_spin_that_points_anywhere():
    sensor = rk.Sensor(
        random_state(4), rk.OhmicBath(0.4, 2, 1.5), rk.Lattice(0.6), readout=rk.SpinReadout(0.1)
    )
    rho, (jx, jy) = rk.exact.density_matrix(sensor, 0.3), (total_spin([2] * 4, axis) for axis in "xy")
    x, y = np.real(qutip.expect([jx, jy], rho))
    variance = qutip.variance((x * jy - y * jx) / math.hypot(x, y), rho).real
    assert rk.squeezing(sensor, 0.3) == pytest.approx(4 * (variance + 0.36 / 0.64) / (x**2 + y**2), rel=1e-11)


def test_squeezing_without_a_mean_spin():
    assert rk.squeezing(rk.Sensor(rk.GHZ(4), rk.WhiteNoise(1), rk.Collective()), 0.1) == math.inf
    with pytest.raises(ValueError, match="readout"):
        rk.squeezing(rk.Sensor(rk.CSS(4), rk.WhiteNoise(1), rk.Collective(), readout=rk.Parity()), 0.1)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e5])
def test_the_first_of_many_crossings_in_any_unit(unit):
    sensor = rk.Sensor(rk.CSS(1), rk.DiscreteModes([2 / unit], [1.5 / unit]), rk.Collective())
    assert rk.coherence_time(sensor) == pytest.approx(unit * math.acos(1 - 4 / 2.25) / 2, rel=1e-11)


def test_a_narrow_resonance_of_a_long_sequence_is_not_stepped_over():
    noise = rk.DiscreteModes([1.0], [0.025]) + rk.WhiteNoise(1e-4)
    sensor = rk.Sensor(rk.CSS(1), noise, rk.Collective(), pulses=rk.Pulses.cpmg(32))
    times = np.linspace(0, 110, 2201)
    first = times[np.argmax(sensor.coefficients(times).kappa[:, 0, 0] > 2)]
    assert first - 0.05 < rk.coherence_time(sensor) <= first


def test_the_bath_phase_and_parity_count():
    sensor = rk.Sensor(rk.CSS(50), rk.OhmicBath(0.01), rk.Collective())
    assert rk.exact.moments(sensor, rk.coherence_time(sensor)).jx == pytest.approx(25 / math.e, rel=1e-10)
    parity = rk.Sensor(rk.CSS(3), rk.WhiteNoise(2.0), rk.Independent(), readout=rk.Parity(0.1))
    assert rk.coherence_time(parity) == pytest.approx(1 / 6, rel=1e-10)


@pytest.mark.parametrize("noise", [rk.OhmicBath(0.1), rk.WhiteNoise(0)], ids=repr)
def test_a_decay_that_levels_off_has_no_coherence_time(noise):
    assert rk.coherence_time(rk.Sensor(rk.CSS(1), noise, rk.Collective())) == math.inf


def test_coherence_time_refuses_what_has_no_decay_in_time():
    with pytest.raises(ValueError, match="mean spin"):
        rk.coherence_time(rk.Sensor(qutip.basis(5, 2), rk.WhiteNoise(1), rk.Collective()))
    with pytest.raises(ValueError, match="time"):
        rk.coherence_time(rk.Sensor(rk.CSS(1), rk.GivenCoefficients([[1.0]])))
