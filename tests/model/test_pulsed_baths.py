import pickle
from dataclasses import dataclass

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import j0

import ramseykit as rk
from ramseykit.checks import precise_pulses as precise
from ramseykit.model.baths import Bath, QuasiStaticNoise, SpatialBath
from ramseykit.model.baths.accuracy import for_coherences
from ramseykit.model.baths.base import RescaledBath
from ramseykit.model.baths.lagged import shot_covariances
from ramseykit.model.coefficients import Coefficients, Layout

OHMIC, SLOW = rk.OhmicBath(0.7, 2.5, 1.3), rk.OrnsteinUhlenbeck(1.2, 7.0)
PINK = rk.OneOverF(0.3, 1e-2, 1e4, 1.4)
CLOSED_FORMS = {
    OHMIC: precise.ohmic(0.7, 2.5, 1.3),
    SLOW: precise.ornstein_uhlenbeck(1.2, 7.0),
    PINK: precise.power_law(0.3, 1e-2, 1e4, 1.4),
    rk.WhiteNoise(0.3): precise.travelling(lambda t: 0.6 * t),
    QuasiStaticNoise(0.8): precise.travelling(lambda t: (0.8 * t) ** 2),
}
CLASSICAL = [bath for bath in CLOSED_FORMS if bath is not OHMIC]
EACH = [[0.5], [0.125, 0.75], []]
POINTS = np.array([0, 0.3, 1.9])
GAPS = np.abs(POINTS[:, None] - POINTS)


@dataclass(frozen=True)
class ByKernel(SpatialBath):
    """A user's bath, known only by its free evolution."""

    inner: SpatialBath

    @property
    def is_classical(self):
        return self.inner.is_classical

    def line_kernel(self, t, distance):
        return self.inner.line_kernel(t, distance)


def pulses(fractions):
    return rk.Pulses([float(each) for each in fractions])


def both(bath, geometry, sequences, t, n=3):
    found = rk.Sensor(rk.CSS(n), bath, geometry, pulses=sequences).coefficients(t)
    return np.array([found.kappa, found.xi])


def own(bath, sequence, t):
    return both(bath, rk.Collective(), sequence, t, 1)[0, ..., 0, 0]


def close(found, wanted, share=1e-12):
    assert_allclose(found, wanted, rtol=0, atol=share * np.abs(wanted).max())


@pytest.mark.parametrize("bath", CLOSED_FORMS, ids=repr)
@pytest.mark.parametrize("t", [0.6, 300.0])
def test_one_sequence_each_gives_the_sum_over_jumps(bath, t):
    wanted = [
        [precise.coefficients(CLOSED_FORMS[bath], EACH[n], EACH[m], t, GAPS[n, m]) for m in range(3)]
        for n in range(3)
    ]
    sequences = [pulses(each) for each in EACH]
    close(both(bath, rk.Positions(POINTS), sequences, t), np.moveaxis(wanted, -1, 0))
    if not isinstance(bath, QuasiStaticNoise):
        close(both(ByKernel(bath), rk.Positions(POINTS), sequences, t), np.moveaxis(wanted, -1, 0), 1e-10)


@pytest.mark.parametrize("bath", [OHMIC, SLOW, rk.WhiteNoise(0.3)], ids=repr)
@pytest.mark.parametrize(
    "fractions",
    [precise.cpmg(1), precise.cpmg(7), precise.cpmg(10), precise.udd(5), [0.25, 0.5, 0.75]],
    ids=len,
)
def test_a_shared_sequence_keeps_the_lattice_layout_at_all_times(bath, fractions):
    times = np.array([0, 0.7, 1.1, 900.0])
    found = rk.Sensor(rk.CSS(40), bath, rk.Lattice(0.2), pulses=pulses(fractions)).coefficients(times)
    assert found.layout is Layout.LATTICE
    assert not found.kappa_values[0].any()
    for row, t in list(enumerate(times))[1:]:
        lags = [0, 2, 39]
        wanted = np.transpose(
            [precise.coefficients(CLOSED_FORMS[bath], fractions, fractions, t, 0.2 * k) for k in lags]
        )
        close(found.kappa_values[row, lags], wanted[0], 1e-11)
        close(found.xi_values[row, lags], wanted[1], 1e-11)


@pytest.mark.parametrize(
    "bath",
    [
        rk.OhmicBath(0.4, 0.5, 2.0, 0.7),
        rk.UnderdampedBath(0.8, 0.9, 2.0, 0.5),
        rk.DiscreteModes([1.0, 2.5], 0.5, temperature=1),
        rk.OneOverF(0.3, 0.01, 60),
        rk.WhiteNoise(0.3),
        SLOW,
    ],
    ids=repr,
)
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_filters_and_jumps_agree_in_every_dimension(bath, dimension):
    geometry = rk.Positions(np.outer([0, 1e-7, 0.45, 3.1], np.eye(dimension)[0]))
    close(*(both(each, geometry, rk.Pulses([0.375]), 1.3, 4) for each in (bath, ByKernel(bath))), 1e-10)


@pytest.mark.parametrize(
    "geometry",
    [
        rk.Collective(),
        rk.Independent(),
        rk.Lattice(3.0, speed=5.0, ends=[4.0]),
        rk.Lattice(1.0, correlation=lambda d: np.exp(-d)),
        rk.Grid((2, 2), 0.4),
        rk.Correlated(np.outer([1, -0.5, 2, 0.3], [1, -0.5, 2, 0.3]) + np.eye(4)),
    ],
    ids=repr,
)
@pytest.mark.parametrize("sequences", [rk.Pulses.cpmg(2), [pulses(each) for each in [*EACH, [0.5]]]])
def test_every_geometry_takes_pulses(geometry, sequences):
    close(*(both(each, geometry, sequences, [0.8, 1.5], 4) for each in (OHMIC, ByKernel(OHMIC))), 1e-11)


def test_sums_and_placed_baths_keep_the_digits_of_their_parts():
    total = OHMIC.on(rk.Collective()) + RescaledBath(OHMIC, kappa=2.0, xi=0.0)
    wanted = precise.coefficients(CLOSED_FORMS[OHMIC], precise.udd(6), precise.udd(6), 0.05)
    found = both(total, rk.Independent(), rk.Pulses.udd(6), 0.05, 2)
    assert_allclose(found[:, 0], [[3 * wanted[0], wanted[0]], [wanted[1], wanted[1]]], rtol=1e-9)


@pytest.mark.parametrize("count", [1, 2, 400])
def test_sum_adds_any_number_of_baths(count):
    total = sum(rk.WhiteNoise(k + 1) for k in range(count))
    assert own(total, None, 0.5) == count * (count + 1) / 2
    assert pickle.loads(pickle.dumps(total)) == total
    assert total.is_classical
    assert not (total + OHMIC).is_classical
    with pytest.raises(TypeError):
        1 + total


@pytest.mark.parametrize(
    "bath",
    [rk.SpectralDensity(lambda w: 0.7 * 1.3 * (w / 1.3) ** 2.5 * np.exp(-w / 1.3)), OHMIC, OHMIC.to_qutip()],
    ids=["function", "ohmic", "qutip"],
)
@pytest.mark.parametrize(("n", "t"), [(3, 1e-3), (9, 0.05), (25, 0.8)])
def test_a_deeply_suppressed_kappa_keeps_its_digits(bath, n, t):
    wanted = precise.coefficients(CLOSED_FORMS[OHMIC], precise.udd(n), precise.udd(n), t)[0]
    assert wanted < 1e-13
    assert own(bath, rk.Pulses.udd(n), t) == pytest.approx(wanted, rel=1e-8, abs=0)


def test_a_sum_over_jumps_says_when_it_has_cancelled():
    assert own(ByKernel(OHMIC), rk.Pulses.udd(4), 0.3) == pytest.approx(
        own(OHMIC, rk.Pulses.udd(4), 0.3), 1e-6
    )
    with pytest.raises(rk.ConvergenceError, match="not accurate to five digits"):
        own(ByKernel(OHMIC), rk.Pulses.udd(4), 0.03)
    with pytest.warns(UserWarning, match="not accurate to five digits"):
        own(ByKernel(OHMIC), rk.Pulses.udd(4), 1e-4)
    with pytest.warns(UserWarning, match="within 1e-14 of the truth"):
        assert own(ByKernel(QuasiStaticNoise(1.0)), rk.Pulses.hahn(), 2.0) == 0


def test_a_coherence_needs_only_a_small_absolute_error():
    with for_coherences(100):
        assert own(ByKernel(OHMIC), rk.Pulses.udd(4), 0.03) == pytest.approx(0, abs=1e-14)
    with for_coherences(10**7), pytest.raises(rk.ConvergenceError):
        own(ByKernel(OHMIC), rk.Pulses.udd(4), 0.03)


def test_the_rounding_of_a_users_own_formula_is_noticed():
    class Careless(SpatialBath):
        def line_kernel(self, t, distance):
            kappa = 1e6 * (1 - np.cos(1e-3 * t)) * np.cos(1e-3 * distance)
            return kappa, 0 * kappa

    with pytest.raises(rk.ConvergenceError, match="five digits"):
        own(Careless(), rk.Pulses.hahn(), 0.7)


@pytest.mark.parametrize("bath", [OHMIC, rk.DiscreteModes(1.0, 1.0)], ids=repr)
def test_fractions_whose_rounding_shows_are_reported(bath):
    nearly = rk.Pulses(np.add(rk.Pulses.udd(8).fractions, [1e-15, 1e-15, 0, 0, 0, 0, 0, 0]))
    with pytest.warns(UserWarning, match="five digits"):
        own(bath, nearly, 0.01)


def test_a_subclass_that_changes_the_kernel_is_honoured():
    class Doubled(rk.OhmicBath):
        def line_kernel(self, t, distance):
            kappa, xi = super().line_kernel(t, distance)
            return 2 * kappa, 2 * xi

    found, plain = (
        both(kind(), rk.Lattice(0.4, 3), rk.Pulses.hahn(), 0.9) for kind in (Doubled, rk.OhmicBath)
    )
    close(found, 2 * plain)


def test_a_bath_that_gives_whole_matrices_takes_pulses():
    class Cubic(Bath):
        def coefficients(self, t, geometry, n):
            kappa = np.multiply.outer(t**2 - t**3 / 10, np.eye(n))
            return Coefficients(n, Layout.GENERAL, kappa, 0 * kappa)

    close(both(Cubic(), None, rk.Pulses.hahn(), 2.0)[0], 0.4 * np.eye(3))


def test_a_correlation_function_from_qutip_takes_pulses():
    given = qutip.BosonicEnvironment.from_correlation_function(lambda t: 6 / (1 + 1j * t) ** 4)
    close(*(both(each, rk.Lattice(0.4), rk.Pulses.cpmg(2), 0.9) for each in (given, rk.OhmicBath())), 1e-10)


def test_white_matrices_are_weighed_by_the_overlap_of_the_sequences():
    c = np.array([[1.0, 0.3 + 0.4j, -0.2], [0.3 - 0.4j, 0.8, 0.1j], [-0.2, -0.1j, 0.5]])
    overlaps = np.array([[1, -0.25, 0], [-0.25, 1, -0.25], [0, -0.25, 1]])
    found = both(rk.CorrelatedWhiteNoise(c), None, [pulses(each) for each in EACH], 2.0)
    close(found, [2 * c.real * overlaps, -c.imag * overlaps])
    close(both(rk.CorrelatedWhiteNoise(c), None, rk.Pulses.udd(3), 2.0), [2 * c.real, -c.imag])


def test_given_matrices_refuse_pulses_inside_a_sum_too():
    given = rk.GivenCoefficients(np.eye(2))
    for bath in (given, rk.WhiteNoise(1).on(rk.Collective()) + given):
        with pytest.raises(ValueError, match="time dependence"):
            rk.Sensor(rk.CSS(2), bath, pulses=rk.Pulses.hahn())


def test_a_spectrum_too_steep_for_free_evolution_is_fine_under_an_echo():
    steep = rk.SpectralDensity(lambda w: np.exp(-w) / w**2)
    wanted = quad(lambda w: 16 * np.exp(-w) * (np.sin(w / 4) / w) ** 4, 0, 60, epsabs=0, epsrel=1e-12)[0]
    assert own(steep, rk.Pulses.hahn(), 1.0) == pytest.approx(wanted, rel=1e-11)
    with pytest.raises(rk.ConvergenceError, match="low frequency"):
        own(steep, rk.Pulses([0.4]), 1.0)
    with pytest.raises(rk.ConvergenceError, match="low frequency"):
        own(rk.SpectralDensity(lambda w: np.exp(-w) / w**3), rk.Pulses.hahn(), 1.0)


def test_the_warning_about_a_tables_end_follows_the_pulses(recwarn):
    flat = rk.MeasuredSpectrum([1e-3, 1e3], [1, 1], units="rad/s", sided="two")
    assert own(flat, rk.Pulses.cpmg(2), 1.0) == pytest.approx(1, rel=1e-2)
    assert not recwarn
    with pytest.warns(UserWarning, match="high end"):
        own(flat, rk.Pulses.cpmg(40), 1.0)


@pytest.mark.filterwarnings("ignore:the measured spectrum")
@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("sequence", [rk.Pulses([]), rk.Pulses.cpmg(3), rk.Pulses.udd(6)], ids=repr)
def test_a_rough_table_gives_the_plain_quadrature_of_each_row(dimension, sequence):
    w = np.geomspace(0.01, 60, 1500)
    density = np.exp(np.random.default_rng(1).normal(size=len(w))) / w
    nodes, weights = np.polynomial.legendre.leggauss(24)
    x = (w[1:] + w[:-1])[:, None] / 2 + np.diff(w)[:, None] / 2 * nodes
    masses = (
        np.exp(np.interp(np.log(x), np.log(w), np.log(density))) * np.diff(w)[:, None] / 2 * weights / np.pi
    )
    spread = [np.cos, j0, lambda angle: np.sinc(angle / np.pi)][dimension - 1]
    times, lags = np.array([0.11, 0.2, 9.0]), np.array([0, 1, 30, 59])
    wanted = np.einsum(
        "ij,tij,dij->td",
        masses,
        sequence.filter_function(x, times[:, None, None]),
        spread(0.02 * lags[:, None, None] * x),
    )
    table = rk.MeasuredSpectrum(w, density, units="rad/s", sided="two")
    found = rk.Sensor(rk.CSS(60), table, rk.Lattice(0.02, dimension), pulses=sequence).coefficients(times)
    close(found.kappa_values[:, lags] / wanted[:, :1], wanted / wanted[:, :1])


def test_a_long_lattice_under_pulses_keeps_its_far_entries():
    found = rk.Sensor(rk.GHZ(10**5), OHMIC, rk.Lattice(0.3), pulses=rk.Pulses.cpmg(2)).coefficients(0.8)
    lags = [0, 5, 700, 99_999]
    wanted = [
        precise.coefficients(CLOSED_FORMS[OHMIC], [0.25, 0.75], [0.25, 0.75], 0.8, 0.3 * k)[0] for k in lags
    ]
    close(found.kappa_values[lags], wanted, 1e-13)
    assert abs(found.kappa_values[1000:].sum()) < 1e-12 * wanted[0]


@pytest.mark.parametrize("bath", CLASSICAL, ids=repr)
@pytest.mark.parametrize("fractions", [[[]] * 3, [[0.375]] * 3, EACH], ids=["free", "shared", "each"])
def test_later_shots_equal_the_sum_over_jumps(bath, fractions):
    starts, sequences = [0.8, 1.3, 3e5], tuple(pulses(each) for each in fractions)
    found = shot_covariances(
        bath, rk.Positions(POINTS), 3, sequences if fractions is EACH else sequences[0], 0.8, starts
    )
    one_shot = precise.coefficients(CLOSED_FORMS[bath], fractions[2], fractions[2], 0.8)[0]
    for n, m in [(0, 0), (0, 1), (1, 0), (2, 1)]:
        wanted = [
            precise.between_shots(CLOSED_FORMS[bath], fractions[n], fractions[m], 0.8, start, GAPS[n, m])
            for start in starts
        ]
        assert_allclose(found.kappa[:, n, m], wanted, rtol=0, atol=1e-12 * one_shot)
    assert not found.xi.any()


@pytest.mark.parametrize("bath", [SLOW, rk.WhiteNoise(0.3), rk.OneOverF(0.3, 0.01, 20)], ids=repr)
@pytest.mark.parametrize("geometry", [rk.Lattice(0.7, 2), rk.Lattice(0.7, 3), rk.Independent()], ids=repr)
def test_later_shots_agree_with_the_route_for_a_users_bath(bath, geometry):
    found, wanted = (
        shot_covariances(each, geometry, 3, rk.Pulses.hahn(), 0.8, [0.8, 1.9])
        for each in (bath, ByKernel(bath))
    )
    assert found.layout is geometry.layout
    assert_allclose(found.kappa, wanted.kappa, rtol=0, atol=1e-10 * own(bath, rk.Pulses.hahn(), 0.8))


def test_later_shots_of_a_sum_add_and_white_matrices_add_nothing():
    total = SLOW.on(rk.Collective()) + rk.CorrelatedWhiteNoise(np.eye(2))
    alone = shot_covariances(SLOW, rk.Collective(), 2, None, 0.5, [0.5, 2])
    close(shot_covariances(total, None, 2, None, 0.5, [0.5, 2]).kappa, alone.kappa)


@pytest.mark.parametrize(
    ("bath", "starts", "message"),
    [
        (OHMIC, [1.0], "classical"),
        (SLOW + OHMIC, [1.0], "classical"),
        (rk.GivenCoefficients(np.eye(2)), [1.0], "time dependence"),
        (rk.CorrelatedWhiteNoise([[1, 0.5j], [-0.5j, 1]]), [1.0], "classical"),
        (SLOW, [0.4], "starts must be finite and at least 0.5"),
        (ByKernel(QuasiStaticNoise(1.0)), [1e5], "lost to rounding"),
    ],
)
def test_later_shots_refuse_what_they_cannot_know(bath, starts, message):
    with pytest.raises(ValueError, match=message):
        shot_covariances(bath, rk.Collective(), 2, None, 0.5, starts)
