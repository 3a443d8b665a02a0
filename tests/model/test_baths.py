import math

import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import ramseykit as rk

BATHS = [
    rk.OhmicBath(0.4, 0.5, 2.0, 0.7),
    rk.OhmicBath(shape="gaussian"),
    rk.OhmicBath(s=1, shape="hard"),
    rk.DrudeLorentzBath(0.2, 1.5, 0.5),
    rk.UnderdampedBath(0.8, 0.3, 2.0),
    rk.SpectralDensity(lambda w: w / (1 + w**4)),
    rk.DiscreteModes([1.0, 2.5], 0.5, temperature=1),
    rk.WhiteNoise(0.5),
    rk.OrnsteinUhlenbeck(1.0, 0.5),
    rk.OneOverF(0.3, 0.01, 20),
]


def pair(bath, t=0.7, d=0.3):
    found = rk.Sensor(rk.CSS(2), bath, rk.Lattice(d)).coefficients(t)
    return np.array([found.kappa_values, found.xi_values])


@given(st.sampled_from(BATHS), st.integers(1, 3), st.floats(0.01, 5), st.integers(0, 99))
def test_kappa_is_a_covariance_in_every_dimension(bath, dimension, t, seed):
    points = 3 * np.random.default_rng(seed).random((6, dimension))
    weights = np.linalg.eigvalsh(rk.Sensor(rk.CSS(6), bath, rk.Positions(points)).coefficients(t).kappa)
    assert weights[0] >= -1e-12 * weights[-1]


@pytest.mark.parametrize("bath", BATHS, ids=repr)
def test_every_bath_works_with_every_engine_and_the_optimiser(bath):
    lattice, together = (rk.Sensor(rk.OAT(7), bath, where) for where in (rk.Lattice(0.5), rk.Collective()))
    for sensor, engines in [(lattice, ["lattice", "series", "symmetric"]), (together, ["uniform", "dicke"])]:
        wanted = rk.solvers.measured_moments(rk.exact.density_matrix(sensor, 0.2, 1.0)).as_array()
        for engine in ["qubit", *engines]:
            assert_allclose(rk.exact.moments(sensor, 0.2, 1.0, engine=engine).as_array(), wanted, atol=1e-10)
    best = rk.optimize(rk.Sensor(rk.GHZ(20), bath, rk.Collective()))
    assert (rk.uncertainty(best.sensor, best.time * np.array([0.99, 1.01])) > best.uncertainty).all()


@pytest.mark.parametrize("bath", BATHS, ids=repr)
def test_times_broadcast_and_start_from_zero(bath):
    sensor, times = (
        rk.Sensor(rk.CSS(3), bath, rk.Lattice(0.4, dimension=2)),
        np.array([[0.0, 0.3], [1.0, 0.3]]),
    )
    found = sensor.coefficients(times)
    assert found.kappa.shape == found.xi.shape == (2, 2, 3, 3)
    assert not found.kappa[0, 0].any()
    assert_allclose(found.kappa[1, 0], sensor.coefficients(1.0).kappa, rtol=1e-13)


@pytest.mark.parametrize("dimension", [2, 3])
def test_averaging_over_directions_gives_the_bessel_and_sinc_kernels(dimension):
    modes, t, d = rk.DiscreteModes([1.0, 2.5], 0.5), np.array(3.0), np.array([0, 1e-5, 0.4, 3.0, 250.0])
    averaged = rk.model.baths.SpatialBath.kernel(modes, t, d, dimension)
    assert_allclose(averaged, modes.kernel(t, d, dimension), atol=1e-12)


def test_no_coupling_means_no_noise():
    assert not pair(rk.OhmicBath(alpha=0, s=0, temperature=1)).any()


def test_a_scalar_function_with_a_jump_needs_no_breakpoint():
    stepped = rk.SpectralDensity(lambda w: w**3 if w < 1.7 else 0)
    assert_allclose(pair(stepped), pair(rk.OhmicBath(1.7**2, 3, 1.7, shape="hard")), rtol=1e-11)


def test_a_function_that_overflows_far_out_is_fine():
    def density(w):
        return w**4 / math.expm1(w)

    wanted = quad(lambda w: 4 * density(w) * (math.sin(0.35 * w) / w) ** 2, 0, 80, epsabs=1e-13)[0]
    assert pair(rk.SpectralDensity(density))[0, 0] == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize(("width", "breakpoints"), [(5e-3, ()), (1e-5, (5.3,))])
def test_a_narrow_peak_acts_like_one_mode(width, breakpoints):
    peak = rk.SpectralDensity(
        lambda w: np.exp(-(((w - 5.3) / width) ** 2)) / width / np.pi**0.5, 0, breakpoints
    )
    assert_allclose(pair(peak), pair(rk.DiscreteModes(5.3, 1)), atol=width**2 + 1e-9)


@pytest.mark.parametrize(
    ("bath", "message"),
    [
        (rk.SpectralDensity(lambda w: w), "diverges at high frequency"),
        (rk.SpectralDensity(lambda w: np.exp(-w), temperature=1), "diverges at low frequency"),
        (rk.SpectralDensity(lambda w: np.exp(-w) / abs(w - 1.3)), "singular near w=1.3"),
        (rk.SpectralDensity(lambda w: np.exp(-w) * np.sin(w)), "negative"),
        (rk.SpectralDensity(lambda w: np.where(w < 2, w, np.nan)), "finite"),
        (rk.SpectralDensity(lambda w: 1j * w), "real"),
    ],
)
def test_a_spectrum_that_cannot_be_integrated_raises(bath, message):
    with pytest.raises(ValueError, match=message):
        pair(bath)


@pytest.mark.parametrize("bath", BATHS[:6], ids=repr)
def test_the_way_to_qutip_and_back(bath):
    environment, w = bath.to_qutip(), np.array([0.3, 0.9])
    assert_allclose(environment.spectral_density(w), np.pi * bath.spectral_density(w), rtol=1e-13)
    assert_allclose(pair(environment), pair(bath), rtol=1e-8)


def test_a_tabulated_qutip_environment_is_zero_past_its_table():
    w = np.linspace(0, 40, 4001)
    table = qutip.BosonicEnvironment.from_spectral_density(np.pi * w**3 * np.exp(-w), w, T=0.5)
    assert_allclose(
        pair(table), pair(rk.OhmicBath(temperature=0.5)), rtol=1e-7
    )  # the spline errs like step^4


def test_a_sum_takes_the_most_general_layout():
    parts = [
        rk.OhmicBath().on(rk.Collective()),
        rk.CorrelatedWhiteNoise(np.diag([1.0, 2, 3])),
        rk.WhiteNoise(1),
    ]
    whole = rk.Sensor(rk.CSS(3), parts[0] + parts[1] + parts[2], rk.Lattice(0.2)).coefficients(0.5)
    alone = [rk.Sensor(rk.CSS(3), p, rk.Lattice(0.2) if p.needs_geometry else None) for p in parts]
    assert_allclose(whole.kappa, sum(sensor.coefficients(0.5).kappa for sensor in alone))


def test_given_coefficients_reproduce_the_bath_that_they_came_from():
    sensor = rk.Sensor(rk.OAT(4), rk.DiscreteModes(1.3, 0.6, one_way=True), rk.Lattice(0.7))
    supplied = rk.GivenCoefficients(
        lambda t: sensor.coefficients(t).kappa, lambda t: sensor.coefficients(t).xi
    )
    found = rk.exact.density_matrix(rk.Sensor(sensor.state, supplied), 0.9).full()
    assert_allclose(found, rk.exact.density_matrix(sensor, 0.9).full(), atol=1e-15)


def test_one_way_modes_carry_a_signal_only_towards_smaller_positions():
    # A broad band makes a short pulse, which needs the time 6 / 2 to get from one qubit to the other.
    w = np.arange(0.05, 60, 0.1)
    bath = rk.DiscreteModes(w, np.sqrt(0.1 * w**3) * np.exp(-((w / 8) ** 2) / 2), one_way=True)
    sensor = rk.Sensor(rk.CSS(2), bath, rk.Positions([0.0, 6.0], speed=2.0))
    before, arriving = np.abs(sensor.coefficients([1.0, 2.8]).xi)
    # xi[n, m] is the phase that qubit m leaves on qubit n.
    assert arriving[0, 1] > 100 * max(arriving[1, 0], before[0, 1])
