"""What a bath says of its own accuracy: the bounds, and the thresholds at which it warns or refuses."""

import math
import re
import warnings

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.interpolate import CubicSpline

import ramseykit as rk
from ramseykit.model.baths import SpatialBath, accuracy, positivity, quadrature, tabulated
from ramseykit.model.baths.lagged import shot_covariances
from ramseykit.model.baths.pair_filter import NO_PULSES, PairFilter
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.support.panels import Panels

EPS = 2.0**-52
Environment = qutip.BosonicEnvironment
UNEVEN, OTHER = rk.Pulses([0.2, 0.45, 0.9]), rk.Pulses([0.3])


def said(call, *arguments):
    """The refusal or the warnings of a call, or "" if it has none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call(*arguments)
        except ValueError as refusal:
            return f"refused: {refusal}"
    return "; ".join(f"warned: {each.message}" for each in caught)


def assert_says(pattern, call, *arguments):
    assert re.match(pattern or "$", said(call, *arguments))


def kappa(bath, t, pulses=None):
    return rk.Sensor(rk.CSS(1), bath, rk.Collective(), pulses=pulses).coefficients(t).kappa[..., 0, 0]


@pytest.mark.parametrize(
    ("size", "error", "removed", "pattern"),
    [
        (-1.0, 1e-5, False, ""),
        (1.0, 1.1e-5, False, "refused: kappa at t=2 .* cancels to 1.0e.00"),
        (1.0, np.nan, False, "refused"),
        (0.0, 1e-18, False, "refused"),
        (0.0, 3e-25, False, "warned: .* within 1e-18 "),
        (0.0, 3e-9, True, "warned: .* within 1e-08 "),
        (0.0, 1e-290, False, "warned"),
        (0.0, 1e-291, False, ""),
    ],
)
def test_five_digits_are_kept_or_their_loss_is_told(size, error, removed, pattern):
    arguments = np.array([1e9, size]), np.array([1.0, error]), np.array([1.0, 2.0]), "why", removed
    assert_says(pattern, accuracy.require_five_digits, *arguments)


def test_an_error_that_no_coherence_feels_is_let_through():
    with accuracy.for_coherences(30):
        for share, pattern in [(0.99, ""), (1.01, "refused")]:
            assert_says(pattern, accuracy.require_five_digits, 0.0, share * 1e-5 / 900, 1.0, "why")
    assert_says("refused", accuracy.require_five_digits, 0.0, 1e-12, 1.0, "why")


@pytest.mark.parametrize(
    ("first", "second"), [(UNEVEN, OTHER), (rk.Pulses([]),) * 2, (rk.Pulses.cpmg(4),) * 2]
)
def test_the_envelopes_bound_the_filters_and_have_their_limits(first, second):
    pair, x = PairFilter(first, second), np.geomspace(1e-3, 1e3, 400)
    assert (np.abs([pair.product(x), pair.phase(x)]) <= pair.envelopes(x) * (1 + 1e-9)).all()
    # |Y| is at most the sum of the jumps over x, and its slope at most the mean of |s - 1/2|.
    jumps = max(np.abs(each.jumps).sum() for each in (first, second))
    assert_allclose(pair.envelopes(np.array(1e4)), [(jumps / 1e4) ** 2, jumps / 1e4])
    means = [abs(each.signs @ np.diff(each.edges)) for each in (first, second)]
    assert_allclose(pair.envelopes(np.array(0.02)), [np.minimum(np.add(means, 0.005), 1).prod(), 0.02 / 6])


def test_closed_forms_have_no_rounding_of_their_pulses():
    cpmg, udd = rk.Pulses.cpmg(3), rk.Pulses.udd(3)
    for first, second, plain, careful in [
        (cpmg, cpmg, 0, 0),
        (cpmg, udd, 4, 0),
        (udd, cpmg, 4, 0),
        (UNEVEN, cpmg, 4, 4),
    ]:
        assert [
            PairFilter(first, second).rounding() / EPS,
            PairFilter(first, second).rounding(True) / EPS,
        ] == [plain, careful]


@pytest.mark.parametrize("pulses", [rk.Pulses.cpmg(40), rk.Pulses(np.arange(1, 40) / 40), UNEVEN])
def test_the_count_of_lags_is_a_close_bound(pulses):
    pair = PairFilter(pulses, pulses)
    assert len(pair.lags[0]) <= pair.lag_count <= 1.4 * len(pair.lags[0])


@pytest.mark.parametrize(("low", "high"), [(1.0, 3.0), (3e3, 6e3)])
def test_a_quadrature_states_the_size_of_kappa_and_what_an_error_in_the_weight_would_do(low, high):
    pair, t = PairFilter(UNEVEN, UNEVEN), np.array([1.7])
    exact = Panels.sampled(lambda w: 0.3 * np.ones((1, *w.shape)), np.array([low]), np.array([high]))
    found, rough = (
        quadrature.integrate(
            Panels(exact.low, exact.high, exact.values, np.full((1, 1), error)),
            quadrature.Request(pair, t, np.zeros(1)),
            False,
        )
        for error in (0.0, 1e-6)
    )
    assert_allclose([found.size, rough.error], np.array([[1], [1e-6 / 0.3]]) * found.values[0, 0], rtol=2e-3)
    if low > 1:  # as waves, each of the four stretches rounds
        assert_allclose(found.error, 16 * EPS * found.size)
    else:  # Y is off by 4 roundings, and the weight by one at each of its 32 nodes
        moved = quad(lambda w: 2 * 4 * EPS * 0.3 * 1.7 * UNEVEN.filter_function(w, 1.7) ** 0.5, low, high)[0]
        assert_allclose(found.error, moved + 32 * EPS * found.size, rtol=1e-6)


@pytest.mark.parametrize("power", [-0.9, -0.3, 1.0])
def test_the_weight_below_the_first_panel_continues_its_power_law(power):
    spectrum = Spectrum.from_function(lambda w: np.array([w**power * np.exp(-w)] * 2))
    assert spectrum.below == pytest.approx(
        spectrum.panels.low[0] ** (power + 1) / (power + 1), rel=1e-9, abs=0
    )
    assert spectrum.below_error <= 1e-9 * spectrum.below


@pytest.mark.parametrize(
    ("density", "pulses", "pattern"),
    [
        (lambda w: np.exp(-w) / w, None, "refused: kappa diverges at low .*w=7.01e-46"),
        (lambda w: np.exp(-w) * (w**-0.97 + w**-0.9), None, "refused: kappa diverges at low"),
        (lambda w: np.exp(-w) * w**-0.97, None, ""),
        (lambda w: np.exp(-w) / w**2, rk.Pulses.hahn(), ""),
        (lambda w: np.exp(-w) / w**2.8, rk.Pulses.hahn(), "refused: kappa diverges at low"),
        (lambda w: np.exp(-w) / w**2.75, rk.Pulses.hahn(), ""),
        (
            lambda w: (1 + w) ** -0.2,
            None,
            "refused: kappa or xi diverges at high .*w=1.43e.45.*needs a cutoff",
        ),
        (lambda w: (1 + w) ** -0.25, None, ""),
        (lambda w: np.where(w < 1e6, 1 / (1 + w), np.nan), None, "refused: .*above about w=5.24e.05"),
        (lambda w: np.where(w > 1e-3, np.exp(-w), np.nan), None, "refused: .*below about w=0.00195"),
        (
            lambda w: 1.0 * (w < 1) - 1e-4 * (abs(w - 3) < 1) * np.exp(-9 * (w - 3) ** 2),
            None,
            "refused: .*negative.* w=(2.9|3.0)",
        ),
        (lambda w: 1.0 * (w < 1) - 1e-6 * (abs(w - 3) < 1) * np.exp(-9 * (w - 3) ** 2), None, ""),
        (lambda w: np.where(abs(w - 2.7) < 1e-4, np.nan, np.exp(-w) * (w < 2.7)), None, "refused: .*NaN"),
    ],
)
def test_a_spectrum_is_refused_only_where_its_integral_is_in_doubt(density, pulses, pattern):
    assert_says(pattern, kappa, rk.SpectralDensity(density), 0.7, pulses)


def test_a_spectrum_exceeds_a_limit_exactly_when_its_kappa_does():
    spectrum, t = (
        Spectrum.from_power_laws(np.array([1.0, 40]), np.array([2.0, 0.3])),
        np.array([0.002, 0.3, 30]),
    )
    for pair in (NO_PULSES, PairFilter(*[rk.Pulses.hahn()] * 2)):
        own = spectrum.kernel(t, np.zeros(()), pair)[0]
        assert not spectrum.exceeds(1.001 * own, t, pair)
        assert all(spectrum.exceeds(own * (1.001 - 0.002 * row), t, pair) for row in np.eye(3))


@pytest.mark.parametrize(
    ("slope", "below", "above"),
    [(-1.3, -1.3, -1.3), (-2.5, -2, -2.5), (0.7, 0.7, 0), (25, 20, 0), (-25, -2, -20)],
)
@pytest.mark.parametrize("w", [np.array([0.7, 9, 50, 800]), np.geomspace(0.7, 800, 30)])
def test_a_table_is_continued_for_a_decade_with_the_trend_of_its_ends(w, slope, below, above):
    values = 3 * w**slope * np.where((w > 10) & (w < 40), 5, 1)  # a step that is far from both ends
    for end, power, edges, found in zip(
        (0, -1), (below, above), ([0.07, 0.7], [800, 8000]), tabulated.beyond_the_ends(w, values), strict=True
    ):
        assert_allclose([found.panels.low[0], found.panels.high[-1]], edges)
        assert_allclose(
            found.panels.values[0], values[end] * (found.panels.nodes / w[end]) ** power, rtol=1e-9
        )


@pytest.mark.parametrize(
    ("rows", "power", "temperature", "wanted"),
    [
        ([2, 4, 6, 8], 0.7, 1.0, 0.7),
        ([2, 4, 6], 0.26, 1.0, 0.26),
        ([2, 4, 6, 8], 0.24, 1.0, None),
        ([2, 4, 6, 8], 0.1, 0.0, 0.1),
        ([2, 4, 6, 8], -0.24, 0.0, 0),
        ([2, 4, 6, 8], -0.26, 0.0, None),
        ([2.01, 4.01, 6.025, 9], 0.7, 0.0, 0.7),
        ([2.03, 4.03, 6.03, 8], 0.7, 0.0, None),
        ([2, 4, 6.03, 8], 0.7, 0.0, None),
        ([2, 4], 0.7, 0.0, None),
    ],
)
def test_an_even_table_that_lacks_only_its_first_row_is_bridged_to_zero(rows, power, temperature, wanted):
    spline = CubicSpline(rows, 0.01 * np.power(rows, power))
    spectrum = tabulated.SplineSpectrum(spline, True, temperature, np.inf).spectrum
    first = spectrum.panels[spectrum.panels.high < rows[0] + 1e-9]
    assert_allclose(
        np.pi * first.values[1], 0 if wanted is None else spline(rows[0]) * (first.nodes / rows[0]) ** wanted
    )


@pytest.mark.parametrize(
    ("share", "pattern"),
    [
        (0.0099, ""),
        (0.0101, "warned: .* over 1%"),
        (0.099, "warned"),
        (0.101, "refused: .*w=7,.* t=2 by over 10%"),
    ],
)
def test_a_negative_part_is_judged_by_its_share_of_kappa(share, pattern):
    spectrum, weight = np.array([1 + share, -share / 0.3]) * 40, np.array([1, 0.3])
    limits = positivity.NOTABLE_DIP, positivity.REFUSED_DIP
    assert_says(pattern, positivity.judge_dip, np.array([3, 7]), spectrum, weight, 2.0, *limits)


def exponentials(c, v, imaginary=(), rates=()):
    return rk.from_qutip(qutip.ExponentialBosonicEnvironment(list(c), list(v), list(imaginary), list(rates)))


def test_the_smoothed_spectrum_of_a_correlation_is_its_lorentzian():
    c, v, t = 0.8 + 0.3j, 0.6 + 2j, 0.9
    in_time = rk.from_qutip(Environment.from_correlation_function(lambda s: c * np.exp(-v * s)))
    by_terms = rk.from_qutip(
        qutip.ExponentialBosonicEnvironment(exponents=[qutip.CFExponent("RI", c.real, v, c.imag)])
    )
    w, both = by_terms._smoothed_spectrum(t)
    assert_allclose(both, 2 * (c / (v + 1e-4 / t - 1j * np.array([w, -w]))).real, rtol=1e-9)
    assert (np.diff(w) < 0.11 * np.abs(v - 1j * w[1:])).all()
    assert w[0] < 0.3 < 1e8 < w[-1]
    w, both = in_time._smoothed_spectrum(t)  # the window is the power of 16 past 256 decay times
    rates = v - 1j * np.array([w, -w])
    assert_allclose(both, 2 * (c / rates * (1 - 1 / (4096 * rates))).real, atol=1e-8)
    assert_allclose(w[[0, -1]], [0.1 / 4096, 1e3 / in_time.time_scales[0]])


@pytest.mark.parametrize(
    ("given", "margin"), [("terms", 1.25), ("function", 2)]
)  # the second is sampled coarsely
@pytest.mark.parametrize(
    ("limit", "side", "pattern"),
    [(0.01, -1, ""), (0.01, 1, "warned"), (0.1, -1, "warned"), (0.1, 1, "refused")],
)
def test_a_dip_in_the_spectrum_is_weighed_by_the_filter_of_the_shot(given, margin, limit, side, pattern):
    pulses, t, share = rk.Pulses([0.3]), 1.9, limit * margin**side
    # Two narrow lines, of which the one at w = 3 is negative.
    ratio = pulses.filter_function(2.0, t) / pulses.filter_function(3.0, t)
    c, v = np.array([1, 1, *[-ratio * share / (1 + share)] * 2]), 0.004 + 1j * np.array([2, -2, 3, -3])
    if given == "function":
        v += 0.016
    function = Environment.from_correlation_function(lambda s: (np.exp(-np.multiply.outer(s, v)) @ c).real)
    assert_says(pattern, kappa, exponentials(c, v) if given == "terms" else function, t, pulses)


@pytest.mark.parametrize(("t", "pattern"), [(0.99, ""), (1.01, r"refused: .*exponent -2\+0j .* delay 1.01")])
def test_a_growing_term_is_harmless_until_it_adds_a_hundredth(t, pattern):
    small = 0.01 * 3 / (math.expm1(2) - 0.01)
    assert_says(pattern, kappa, exponentials([3, small], [0.5, -2]), t)


@pytest.mark.parametrize("distance", [0.0, 2.7, 2.95, 2.99, 3.1, 9.0])
def test_a_correlation_that_ends_is_refused_once_the_missing_delays_could_add_a_hundredth(distance):
    t = 0.6
    own = quad(lambda s: 2 * (t - s) * np.exp(-s * 1.65), 0, t)[0]
    bath = rk.from_qutip(Environment.from_correlation_function(lambda s: np.exp(-s * 1.65), tMax=3.0))
    missed = math.exp(-0.98 * 3 * 1.65) * np.clip(t + distance - 3, 0, t) * t
    found = said(bath.line_kernel, np.array(t), np.array(distance))
    assert (f"ends at 3, where it has not died out, but delays up to {t + distance:g} " in found) == (
        missed > 0.01 * own
    )
    assert bool(found) == (distance > 2.96)


@pytest.mark.parametrize(
    ("start", "pattern"), [(0.0, ""), (0.0502, ""), (0.051, "refused: .*start at t=0, got 0.051 to")]
)
def test_a_table_of_correlations_may_lack_only_its_first_row(start, pattern):
    delays = start + 0.05 * np.arange(100)
    assert_says(pattern, kappa, Environment.from_correlation_function(np.exp(-(delays**2)), delays), 0.7)


@pytest.mark.parametrize(
    ("share", "pattern"), [(0.009, ""), (0.011, "warned"), (0.09, "warned"), (0.11, "refused")]
)
def test_a_spectrum_that_is_negative_on_one_side_is_judged_at_the_baths_own_time(share, pattern):
    def bath(depth):
        return rk.from_qutip(
            Environment.from_power_spectrum(
                lambda w: w**2 * np.exp(-np.abs(w) / 3) * np.where(w > 0, 1, -depth)
            )
        )

    assert_says(pattern, kappa, bath(share / (1 + share)), 0.7)

    def lines(w):  # the positive one is far higher, so the envelope of the filter weighs it less
        return (
            np.exp(-((w - 40) ** 2))
            + np.exp(-((w - 3) ** 2) * 9) * depth
            - np.exp(-((w + 3) ** 2) * 9) * depth
        )

    depth = 3 * share * (4 + (3 / 40) ** 2) / (4 + 1)
    assert_says(pattern, kappa, Environment.from_power_spectrum(lines), 0.7)


@pytest.mark.parametrize(
    ("share", "pattern"), [(0.2, ""), (0.3, "warned"), (0.8, "warned"), (1.25, "refused")]
)
def test_terms_that_are_negative_on_one_side_are_weighed_by_the_filters_envelope(share, pattern):
    """Narrow lines at w = 2, 5 and -5. The last two cancel in kappa, and the envelope falls as 1 / w^2."""
    t = 3.0
    depth = share * (4 + (5 * t) ** 2) / (4 + (2 * t) ** 2)
    assert_says(pattern, kappa, exponentials([1, depth, -depth], 1e-3 + 1j * np.array([2, 5, -5])), t)


def test_what_an_exported_bath_refuses():
    exported = rk.SpectralDensity(lambda w: 1 / (1 + w)).to_qutip()
    assert_says("refused: .*diverges at t=0,", exported.correlation_function, [0.0, 1.0])
    assert_says("", exported.correlation_function, [0.5, 1.0])
    assert_says(
        "refused: .*low frequency",
        rk.SpectralDensity(lambda w: np.exp(-w), 1.0).to_qutip().correlation_function,
        1.0,
    )
    for bath, temperature in [(exported, 2), (rk.SpectralDensity(np.exp, 3.0).to_qutip(), 2)]:
        bath.T = temperature
        assert_says("refused: T must stay", bath.correlation_function, 1.0)
    cold = Environment.from_spectral_density(np.exp, T=-0.5)
    assert_says("refused: .*at least 0, got -0.5", rk.from_qutip, cold)
    assert_says("refused: .*finite", kappa, exponentials([np.nan], [1]), 1.0)


class Brownian(rk.WhiteNoise):
    """A user's subclass, which is known only by its free evolution."""

    def line_kernel(self, t, distance):
        return super().line_kernel(t, distance)


@pytest.mark.parametrize(
    ("factor", "count", "pattern"),
    [(0.99, 1, ""), (1.01, 1, "refused"), (0.5, 19_900, ""), (0.5, 20_100, "refused")],
)
def test_later_shots_from_free_evolution_are_refused_when_rounding_would_show(factor, count, pattern):
    # kappa grows like the delay, so four terms of that size cancel, and each rounds twice.
    starts = np.full(count, 0.3 * factor * 1e-9 / (4 * EPS))
    assert_says(pattern, shot_covariances, Brownian(7.0), rk.Collective(), 1, None, 0.3, starts)


def test_times_and_distances_may_be_paired():
    t, distance, pair = (
        np.array([0.0, 0.4, 0.9, 0.3]),
        np.array([0.2, 0.0, 1.5, 0.8]),
        PairFilter(OTHER, OTHER),
    )
    for bath in (rk.OrnsteinUhlenbeck(1.3, 0.4), rk.DrudeLorentzBath(0.2, 1.5)):
        table = np.array(bath.filtered_kernel(pair, t[:, None], distance, 1))
        assert_allclose(bath.filtered_kernel(pair, t, distance, 1), table.diagonal(0, 1, 2), atol=1e-14)


@pytest.mark.parametrize("dimension", [2, 3])
def test_an_average_over_directions_that_cannot_be_resolved_is_refused(dimension):
    class Rough(SpatialBath):
        def line_kernel(self, t, distance):
            return np.sin(1e9 * distance), 0 * distance

    assert_says(
        "refused: the average over directions .* up to 2$",
        Rough().kernel,
        np.array(1.0),
        np.array([1, 2.0]),
        dimension,
    )
