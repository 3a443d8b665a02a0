import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk

MODE, PAIR = rk.DiscreteModes(2.3, 0.5), rk.OAT(2, 0.7, 0.4)


@pytest.mark.parametrize("geometry", [rk.Independent(), rk.Correlated([[1, -0.4], [-0.4, 0.7]])], ids=repr)
def test_each_rank_of_the_correlation_gets_its_own_oscillator(geometry):
    sensor = rk.Sensor(PAIR, MODE, geometry, pulses=rk.Pulses([0.3]), signal=rk.Signal([1, -2], phase=0.5))
    found = rk.solvers.with_oscillators(sensor, 1.1, 0.7, levels=10)
    assert_allclose(found.full(), rk.exact.density_matrix(sensor, 1.1, 0.7).full(), atol=1e-10)


def test_decay_acts_in_the_laboratory_frame_between_the_pulses():
    sensor = rk.Sensor(
        rk.CSS(1), rk.DiscreteModes(1.0, 0.0), rk.Collective(), pulses=rk.Pulses([0.25]), t1=2.0
    )
    found = rk.solvers.with_oscillators(sensor, 1.2, levels=2).full()
    up_before_the_closing_pulse = (1 - np.exp(-0.15) / 2) * np.exp(-0.45)
    assert_allclose([found[1, 1], found[0, 1]], [up_before_the_closing_pulse, np.exp(-0.3) / 2], rtol=1e-10)


@pytest.mark.parametrize("geometry", [rk.Lattice(0.4, 2), rk.Lattice(0.4, correlation=lambda d: np.exp(-d))])
def test_a_geometry_without_explicit_modes_is_refused(geometry):
    with pytest.raises(ValueError, match="geometry must be"):
        rk.solvers.with_oscillators(rk.Sensor(PAIR, MODE, geometry), 1.0)
