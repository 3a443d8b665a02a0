"""Every bath away from its defaults, and in other units of time."""

import math

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.integrate import quad

import ramseykit as rk
from ramseykit.model.baths import QuasiStaticNoise

C = np.array([[1.0, 0.3 + 0.4j, -0.2], [0.3 - 0.4j, 0.8, 0.1j], [-0.2, -0.1j, 0.5]])
ROWS = np.array([0.02, 0.7, 3.0, 90.0])

# Each takes the factor by which all frequencies grow.
BATHS = {
    "ohmic": lambda k: rk.OhmicBath(0.4, 2.5, 2.0 * k),
    "warm": lambda k: rk.OhmicBath(0.4, 0.5, 2.0 * k, 0.7 * k),
    "gaussian": lambda k: rk.OhmicBath(0.4, 1.5, 2.0 * k, 0.7 * k, "gaussian"),
    "hard": lambda k: rk.OhmicBath(0.4, 1.0, 2.0 * k, shape="hard"),
    "drude": lambda k: rk.DrudeLorentzBath(0.2 * k, 1.5 * k, 0.5 * k),
    "underdamped": lambda k: rk.UnderdampedBath(0.8 * k**1.5, 0.3 * k, 2.0 * k, 0.4 * k),
    "function": lambda k: rk.SpectralDensity(lambda w: w / (1 + (w / k) ** 4), 0.3 * k),
    "modes": lambda k: rk.DiscreteModes([1.1 * k, 2.5 * k], [0.5 * k, 0.2 * k], 0.9 * k, one_way=True),
    "white": lambda k: rk.WhiteNoise(0.5 * k),
    "static": lambda k: QuasiStaticNoise(0.7 * k),
    "ornstein-uhlenbeck": lambda k: rk.OrnsteinUhlenbeck(1.3 * k, 0.5 / k),
    "1/f": lambda k: rk.OneOverF(0.3 * k**2.4, 0.01 * k, 20 * k, 1.4),
    "measured": lambda k: rk.MeasuredSpectrum(ROWS * k, k / ROWS**2, units="Hz", sided="one"),
    "white matrix": lambda k: rk.CorrelatedWhiteNoise(k * C),
    "sum": lambda k: rk.WhiteNoise(0.5 * k).on(rk.Lattice(0.1 / k)) + rk.OhmicBath(cutoff=2 * k),
    "qutip spectrum": lambda k: rk.from_qutip(
        qutip.BosonicEnvironment.from_spectral_density(lambda w: w * np.exp(-w / k), T=0.6 * k)
    ),
    "qutip correlation": lambda k: rk.from_qutip(
        qutip.BosonicEnvironment.from_correlation_function(lambda t: k**2 / (1 + 1j * k * t) ** 3)
    ),
    "qutip exponents": lambda k: rk.from_qutip(
        qutip.DrudeLorentzEnvironment(1.5 * k, 0.2 * k, 1.1 * k).approximate("pade", Nk=2)
    ),
}


def kappa(bath, t, geometry=rk.Collective(), pulses=None):  # noqa: B008 - frozen
    return rk.Sensor(rk.CSS(2), bath, geometry, pulses=pulses).coefficients(t).kappa[0, 1]


@pytest.mark.filterwarnings("ignore:the measured spectrum")
@pytest.mark.parametrize(("seed", "name"), list(enumerate(BATHS)))
def test_the_unit_of_time_changes_nothing(seed, name):
    random = np.random.default_rng(seed)
    factor, times, points = 10 ** random.uniform(-9, 9), random.uniform(0.5, 2, 2), random.random(3)
    baths = {k: BATHS[name](k) for k in (1.0, factor)}
    for pulses in (None, rk.Pulses([0.3]), [rk.Pulses.hahn(), rk.Pulses([0.3]), rk.Pulses([0.3])]):
        results = []
        for k, bath in baths.items():
            where = rk.Positions(points / k) if bath.needs_geometry else None
            found = rk.Sensor(rk.CSS(3), bath, where, pulses=pulses).coefficients(times / k)
            results.append(np.array([found.kappa, found.xi]))
        assert_allclose(*results, rtol=0, atol=1e-11 * np.abs(results[0]).max())


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("name", ["ohmic", "drude", "modes", "white", "static", "ornstein-uhlenbeck", "1/f"])
def test_the_unit_of_time_changes_nothing_in_a_plane_or_in_space(name, dimension):
    times = np.array([0.4, 1.7])  # before and after the transit
    for pulses in (None, rk.Pulses([0.3])):
        results = []
        for k in (1e-6, 1e6):
            bath = rk.DiscreteModes([1.1 * k, 2.5 * k], 0.5 * k) if name == "modes" else BATHS[name](k)
            sensor = rk.Sensor(rk.CSS(2), bath, rk.Lattice(0.9 / k, dimension), pulses=pulses)
            found = sensor.coefficients(times / k)
            results.append(np.array([found.kappa, found.xi]))
        assert_allclose(*results, rtol=0, atol=1e-11 * np.abs(results[0]).max())


@pytest.mark.parametrize("densities", [[0.0, 3.0], [3.0, 0.0]])
@pytest.mark.filterwarnings("ignore:the measured spectrum")
def test_an_interval_that_ends_at_zero_density_holds_no_noise(densities):
    short, long = (
        rk.MeasuredSpectrum([0.2, 5.0, 6.0][:rows], [*densities, 0.0][:rows], units="Hz", sided="one")
        for rows in (2, 3)
    )
    assert kappa(short, 0.7) == kappa(long, 0.7) == 0


@pytest.mark.parametrize("factor", [1e-7, 1.0, 1e7])
@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("name", ["gaussian", "underdamped", "1/f"])
def test_qubits_that_nearly_touch_share_their_noise_in_any_unit(name, dimension, factor):
    """The spectra fall fast enough for kappa to change as the square of the distance, here by under 1e-18."""
    bath, near = BATHS[name](factor), rk.Lattice(1e-11 / factor, dimension)
    for pulses in (None, rk.Pulses([0.3])):
        shared = kappa(bath, 40 / factor, pulses=pulses)
        assert kappa(bath, 40 / factor, near, pulses) == pytest.approx(shared, 1e-11)


@pytest.mark.parametrize("shape", ["exponential", "gaussian"])
def test_temperature_counts_against_the_frequency_not_the_cutoff(shape):
    def integrand(w):
        cut = math.exp(-((w / 3.0) ** (1 if shape == "exponential" else 2)))
        density = 0.4 * 3.0 * (w / 3.0) ** 2 * cut
        return 4 * density / math.tanh(w / 1.4) * (math.sin(0.3 * w) / w) ** 2 * math.cos(0.2 * w)

    wanted = quad(integrand, 0, 150, epsabs=0, epsrel=1e-12, limit=200)[0]
    assert kappa(rk.OhmicBath(0.4, 2, 3.0, 0.7, shape), 0.6, rk.Lattice(0.2)) == pytest.approx(wanted, 1e-10)


@pytest.mark.parametrize("exponent", [-0.5, 0.6, 2.3])
def test_the_exponent_of_one_over_f_noise(exponent):
    wanted = quad(lambda w: 0.3 * w**-exponent * (math.sin(0.4 * w) / w) ** 2, 0.2, 30, epsrel=1e-12)[0]
    assert kappa(rk.OneOverF(0.3, 0.2, 30, exponent), 0.8) == pytest.approx(4 / math.pi * wanted, 1e-10)


def test_white_noise_is_shared_only_for_the_time_left_after_the_transit():
    found = rk.Sensor(rk.CSS(4), rk.WhiteNoise(0.7), rk.Lattice(0.6, speed=2.0)).coefficients(0.8)
    assert_allclose(found.kappa[0], [1.12, 0.7, 0.28, 0], atol=1e-15)


@pytest.mark.parametrize("t2", [2.00001e-6, 3e-6, 4e-5, 2e-2])
def test_two_coherence_times_fix_ornstein_uhlenbeck_noise(t2):
    noise = rk.OrnsteinUhlenbeck.from_coherence_times(2e-6, t2)
    assert_allclose([kappa(noise, 2e-6), kappa(noise, t2, pulses=rk.Pulses.hahn())], 2, rtol=1e-11)


@pytest.mark.parametrize(
    ("noise", "pulses"),
    [
        (rk.WhiteNoise.from_t2(3e-5), rk.Pulses.hahn()),
        (rk.WhiteNoise.from_t2_star(3e-5), None),
        (QuasiStaticNoise.from_t2_star(3e-5), None),
        (rk.OrnsteinUhlenbeck.from_t2_star(3e-5, 1e-5), None),
        (rk.OrnsteinUhlenbeck.from_t2(3e-5, 1e-3), rk.Pulses.hahn()),
        (rk.OneOverF.from_t2_star(3e-5, 1, 1e8, 1.2), None),
        (rk.OneOverF.from_t2(3e-5, 1, 1e8, 0.8, rk.Pulses.cpmg(4)), rk.Pulses.cpmg(4)),
    ],
)
def test_noise_from_a_coherence_time_has_that_time(noise, pulses):
    assert kappa(noise, 3e-5, pulses=pulses) == pytest.approx(2, 1e-12)
    assert noise.is_classical


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rk.OrnsteinUhlenbeck.from_coherence_times(2.0, 2.0), "longer than t2_star"),
        (lambda: rk.OrnsteinUhlenbeck.from_t2(0, 1.0), "t2 must be"),
        (lambda: rk.OneOverF.from_t2(1.0, 1, 10, pulses=[0.5]), "one sequence"),
        (lambda: QuasiStaticNoise(-1), "sigma"),
    ],
)
def test_impossible_coherence_times_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_an_echo_removes_quasi_static_noise_exactly():
    assert kappa(QuasiStaticNoise(1e6), 2.0, pulses=rk.Pulses.udd(7)) == 0


@pytest.mark.parametrize(
    "density",
    [
        lambda w: np.sqrt((w - 4) * (6 - w)),
        lambda w: np.where(w < 10, np.sqrt((w - 4) * (6 - w)), 0),
        lambda w: np.where(w < 10, np.sqrt((w - 5) * (5.02 - w)), np.exp(-w / 30) * (w > 100)),
        lambda w: np.where(w < 0.1, w * np.exp(-1000 * w), np.sqrt((w - 4) * (6 - w))),
        lambda w: np.sqrt(w - 5) * np.exp(-w),
        lambda w: w * np.sqrt(6 - w),
        lambda w: np.where(w > 0.01, w * np.exp(-w), np.nan),
    ],
)
def test_weight_next_to_nan_is_never_lost(density):
    with pytest.raises(ValueError, match=r"NaN.*np\.where"):
        kappa(rk.SpectralDensity(density), 0.7)


def test_the_way_out_for_a_band_works():
    def density(w):
        return np.sqrt(np.maximum((w - 4) * (6 - w), 0))

    wanted = quad(lambda w: 4 * (math.sin(0.35 * w) / w) ** 2, 4, 6, weight="alg", wvar=(0.5, 0.5))[0]
    assert kappa(rk.SpectralDensity(density), 0.7) == pytest.approx(wanted, 1e-11)
