"""The closed forms away from alpha = cutoff = total_time = 1, and in other units of time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import ramseykit as rk
from ramseykit import analytic
from ramseykit.model.moments import Moments


def least(function, low, high):
    found = minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-12 * high})
    return found.x, found.fun


@pytest.mark.parametrize("seed", range(3))
def test_variances_scale_as_a_frequency_squared(seed):
    rng = np.random.default_rng(seed)
    unit, (t, total, gamma, phase, xi) = 10 ** rng.uniform(-9, 3), rng.uniform(0.1, 0.7, 5)
    moments = Moments(*rng.uniform(0.5, 2, 4), 0.1)
    forms = [
        lambda t, total: analytic.ghz_standard_variance(7, t, gamma, phase, total),
        lambda t, total: analytic.ghz_ratio_variance(7, t, gamma, phase, total),
        lambda t, total: analytic.css_standard_variance(7, t, gamma, xi, total),
        lambda t, total: analytic.css_ratio_variance(7, t, gamma, xi, total),
        lambda t, total: analytic.ratio_variance(moments, t, total),
        lambda t, total: analytic.standard_variance(moments, t, total),
        lambda t, total: analytic.oat_ratio_variance(moments, t, total),
    ]
    for form in forms:
        assert_allclose(form(t * unit, total * unit) * unit**2, form(t, total), rtol=1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_optima_follow_the_unit_of_time(seed):
    # At short times the noise enters only as alpha t^2, so another unit of time is another alpha.
    rng = np.random.default_rng(seed)
    unit, (alpha, total) = 10 ** rng.uniform(-6, 3), rng.uniform(0.2, 3, 2)
    forms = [
        lambda alpha, total: analytic.ghz_optimum(50, 9 * alpha, "ratio", total),
        lambda alpha, total: analytic.ghz_optimum(50, 9 * alpha, "standard", total),
        lambda alpha, total: analytic.ghz_lattice_asymptote(50, alpha, total),
        lambda alpha, total: analytic.css_collective_optimum(50, 2, alpha, total),
        lambda alpha, total: analytic.oat_lattice_asymptote(50, 2, alpha, total),
        lambda alpha, total: analytic.oat_leading_quartic(50, 2, alpha).optimum(total),
    ]
    for form in forms:
        time, uncertainty = form(alpha / unit**2, total * unit)
        assert_allclose([time / unit, uncertainty * unit], form(alpha, total), rtol=1e-12)


def test_spatial_functions_are_linear_in_alpha():
    forms = [
        lambda alpha: analytic.spatial_function(40, 0.5, 2, alpha),
        lambda alpha: analytic.spatial_function_polygamma(40, 0.5, alpha),
        lambda alpha: analytic.spatial_function_large_n(40, 0.5, alpha),
        lambda alpha: analytic.least_spatial_function(40, alpha),
    ]
    for form in forms:
        assert form(0.37) == pytest.approx(0.37 * form(1.0), rel=1e-13)


def test_variances_from_moments_off_axis():
    moments, t, total = Moments(3.0, -4.0, 0.7, 1.9, 0.4), 0.3, 5.0
    gradient = np.array([4.0, 3.0]) / 25  # of arctan(Jy / Jx); the two are measured in separate shots
    assert analytic.ratio_variance(moments, t, total) == pytest.approx(
        gradient**2 @ [0.7, 1.9] / (total / 2 * t)
    )
    assert analytic.standard_variance(moments, t, total) == pytest.approx(1.9 / 9 / (total * t))
    assert analytic.oat_ratio_variance(moments, t, total) == pytest.approx(1.9 / 9 / (total / 2 * t))


@pytest.mark.parametrize("n", [4, 5])
def test_the_css_variance_past_a_quarter_turn_of_phase(n):
    sensor = rk.Sensor(rk.CSS(n), rk.GivenCoefficients(np.full((n, n), 0.3), np.full((n, n), 1.1)))
    wanted = analytic.standard_variance(rk.exact.moments(sensor, 0.6), 0.6, 2.5)
    assert analytic.css_standard_variance(n, 0.6, 0.3, 1.1, 2.5) == pytest.approx(wanted)


def test_the_profiles_are_the_short_time_limits():
    bath, t, distances = rk.OhmicBath(0.4, 2, 1.7), 1e-6, np.array([0.0, 0.2, 1.5])
    kappa, xi = bath.kernel(np.array(t), distances, 1)
    assert_allclose(kappa, 0.4 * 2 * (1.7 * t) ** 2 * analytic.decay_profile(1.7 * distances, 2), rtol=1e-9)
    assert_allclose(xi, 0.4 * (1.7 * t) ** 3 * analytic.phase_profile(1.7 * distances, 2), rtol=1e-9)


def test_the_spatial_function_in_its_three_forms():
    summed = analytic.spatial_function(4000, [0.3, 0.45], 3, 0.6)
    assert_allclose(analytic.spatial_function_polygamma(4000, [0.3, 0.45], 0.6), summed, rtol=1e-11)
    # By Euler-Maclaurin, the large-N form leaves out kappa_0^2 (1 + x^2) / 6, and then terms in x^4.
    found = analytic.spatial_function_large_n(4000, 0.3, 0.6) + 3.6 * (1 + 0.3**2) / 6
    assert found == pytest.approx(summed[0], abs=3.6 * 0.3**4)


@pytest.mark.parametrize("n", [1, 2, 40])
def test_the_polygamma_form_keeps_its_digits_at_any_spacing(n):
    spacings = 10.0 ** np.arange(-14, 15, 2)
    summed = analytic.spatial_function(n, spacings, 3, 0.6)
    assert_allclose(analytic.spatial_function_polygamma(n, spacings, 0.6), summed, rtol=1e-13)


def test_the_best_spacing_minimises_the_large_n_form():
    n = 10**30
    spacing, value = least(lambda x: analytic.spatial_function_large_n(n, x), 0.01, 0.2)
    # Eq. A11 drops a factor 1 - 2 / v, with v = pi / x, which moves v by about 1 / v.
    assert analytic.lambert_spacing(n) == pytest.approx(spacing, rel=2 * (spacing / np.pi) ** 2)
    log = np.log(3 * np.pi ** (2 / 3) * 1e10)  # the next term of Lambert's function is log L / L
    assert analytic.asymptotic_spacing(n) == pytest.approx(
        analytic.lambert_spacing(n), rel=np.log(log) / log**2
    )
    at_asymptote = analytic.spatial_function_large_n(n, analytic.asymptotic_spacing(n))
    assert analytic.least_spatial_function(n) == pytest.approx(at_asymptote, rel=1e-12)
    assert at_asymptote > value


@pytest.mark.parametrize("alpha", [0.3, 2.0])
def test_the_quartic_has_the_taylor_coefficients_of_the_variance(alpha):
    n, x = 10**6, 0.3
    state = rk.OAT(n, *analytic.oat_angles(n))
    sensor, quartic = rk.Sensor(state, rk.OhmicBath(alpha), rk.Lattice(x)), analytic.oat_quartic(n, x, alpha)
    times = np.array([0.0, 0.004, 0.008])
    found = analytic.moments(sensor, times, method="classical")
    taylor = np.polynomial.polynomial.polyfit(times**2, found.var_y * (found.jx[0] / found.jx) ** 2, 2)
    # The coefficients are the first terms of series in (N / 3)^(-1/3), which is 0.014 here.
    assert_allclose([quartic.a0, quartic.a2, quartic.a4, quartic.h0], [*taylor, found.jx[0]], rtol=4 * 0.0145)


def test_the_quartic_depends_on_alpha_as_its_orders_do():
    one, two, three = (analytic.oat_quartic(300, 0.45, alpha) for alpha in (1, 2, 3))
    assert (three.a0, three.h0) == (one.a0, one.h0)
    assert three.a2 == pytest.approx(3 * one.a2)
    assert (two.a4 - 2 * one.a4) / 2 == pytest.approx(6**2 * 300 / 8)
    assert three.a4 == pytest.approx(3 * two.a4 - 3 * one.a4)


def test_the_quartic_optimum_is_its_minimum():
    quartic = analytic.oat_quartic(300, 0.45, 0.6)
    assert_allclose(quartic.optimum(2.5), least(lambda t: quartic.uncertainty(t, 2.5), 0.01, 0.5), rtol=1e-6)


def test_the_css_optimum_is_the_limit_of_its_variance():
    n, best = 10**12, analytic.css_collective_optimum(10**12, 2, 0.6, 2.5)
    found = least(lambda t: analytic.css_standard_variance(n, t, 1.2 * t**2, 0, 2.5) ** 0.5, 1e-8, 1e-5)
    assert_allclose(best, found, rtol=1e-6)


def test_the_ghz_asymptote_uses_the_leading_spatial_function():
    spatial = 0.6 * 6 * np.log(500) ** 2 / (12 * np.pi**2)
    found = least(
        lambda t: analytic.ghz_ratio_variance(500, t, spatial * t**2 / 2, np.pi / 4, 2.5) ** 0.5, 0.01, 2
    )
    assert_allclose(analytic.ghz_lattice_asymptote(500, 0.6, 2.5), found, rtol=1e-6)
