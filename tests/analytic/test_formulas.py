import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import collective, on_lattice

TIMES = np.array([0.02, 0.1, 0.4])


@pytest.mark.parametrize("n", [1, 2, 7, 10**6])
def test_css_variances_take_arrays_at_any_size(n):
    sensor, times = collective(rk.CSS(n)), TIMES / n**0.5
    found = sensor.coefficients(times)
    inputs = n, times, found.kappa_values[:, 0], found.xi_values[:, 0], 3.0
    ratio = rk.uncertainty(sensor, times, np.pi / 4 / times, total_time=3)
    assert_allclose(rk.analytic.css_ratio_variance(*inputs), ratio**2, rtol=1e-9)
    standard = rk.uncertainty(sensor, times, 0.0, "standard", 3)
    assert_allclose(rk.analytic.css_standard_variance(*inputs), standard**2, rtol=1e-9)


@pytest.mark.parametrize("name", ["standard", "ratio"])
def test_ghz_variances_take_arrays(name):
    sensor = on_lattice(rk.GHZ(9))
    formula = getattr(rk.analytic, f"ghz_{name}_variance")
    found = formula(9, TIMES, sensor.coefficients(TIMES).ghz_decay, 9 * 0.7 * TIMES)
    assert_allclose(found, rk.uncertainty(sensor, TIMES, 0.7, name) ** 2, rtol=1e-12)


def test_the_cumulant_expansion_refuses_a_state_whose_mean_only_the_bath_revives():
    with pytest.raises(ValueError, match="undefined"):
        rk.analytic.moments(on_lattice(rk.OAT(2, np.pi, 0.0)), 0.1)


def test_short_time_rungs_refuse_white_noise():
    with pytest.raises(ValueError, match=r"grow like t\^2"):
        rk.analytic.moments(
            rk.Sensor(rk.CSS(3), rk.WhiteNoise(1), rk.Independent()), 0.1, method="short-time"
        )


@pytest.mark.parametrize("estimator", ["standard", "ratio"])
def test_the_ghz_optimum_in_closed_form(estimator):
    best = rk.optimize(collective(rk.GHZ(50)), "time", estimator, 3.0, method="short-time")
    assert_allclose(
        rk.analytic.ghz_optimum(50, 6 * 50**2, estimator, 3.0), [best.time, best.uncertainty], rtol=1e-6
    )


def test_the_leading_quartic_has_the_asymptote_as_its_minimum():
    found = rk.analytic.oat_leading_quartic(10**4, s=2, alpha=0.3).optimum(5.0)
    assert_allclose(found, rk.analytic.oat_lattice_asymptote(10**4, 2, 0.3, 5.0), rtol=1e-13)
