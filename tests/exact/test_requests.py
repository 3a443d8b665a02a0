"""Calls that must give a value, although the first route to it is closed."""

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import ramseykit as rk


def test_the_series_engine_takes_large_phases_when_asked_for():
    sensor = rk.Sensor(rk.OAT(8, 0.4, 0.8), rk.OhmicBath(), rk.Positions(np.arange(8.0) ** 1.3 / 5))
    found, wanted = (rk.exact.moments(sensor, 0.8, engine=name) for name in ("series", "qubit"))
    assert_allclose(found.as_array(), wanted.as_array(), atol=1e-11)


def test_a_kappa_too_small_to_resolve_does_not_stop_what_cannot_feel_it():
    noise = qutip.ExponentialBosonicEnvironment([0.5, 0.5], [3j, -3j], [], [])
    sensor = rk.Sensor(
        rk.GHZ(2), noise, rk.Collective(), pulses=rk.Pulses.udd(4), signal=rk.Signal(frequency=900.0)
    )
    with pytest.raises(rk.ConvergenceError, match="five digits"):
        sensor.coefficients(0.02)
    information = (2 * sensor.gains(0.02)[0]) ** 2
    assert rk.quantum_fisher(sensor, 0.02) == pytest.approx(information)
    assert rk.uncertainty(sensor, 0.02, None, "standard", 0.02) == pytest.approx(information**-0.5)
    assert rk.exact.density_matrix(sensor, 0.02)[0, 3] == pytest.approx(0.5)


def test_exact_ghz_results_never_pass_through_the_approximations(monkeypatch):
    sensor = rk.Sensor(rk.GHZ(5), rk.OhmicBath(0.3, 2.0, 1.5), rk.Lattice(0.4))
    contrast = 2 * abs(rk.exact.density_matrix(sensor, 0.2)[0, 31])
    monkeypatch.delattr(rk.analytic, "ladder")
    monkeypatch.delattr(rk.analytic, "moments")
    assert rk.uncertainty(sensor, 0.2, None, "standard", 0.2) == pytest.approx(1 / contrast)
    assert rk.quantum_fisher(sensor, 0.2) == pytest.approx(contrast**2)
    assert rk.outcome_distribution(sensor, 0.2, axis="x").probabilities[0] == pytest.approx(
        (1 + contrast) / 2
    )
