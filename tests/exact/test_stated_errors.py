"""Each stated error against its derivation in docs/physics/exact-moments.md, written out term by term."""

import itertools
import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from numpy.polynomial import Chebyshev, Polynomial
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.special import binom

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.exact import selection
from ramseykit.exact.engines import classical, direct, nodes, series, sums
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.lattice_sums import Sums
from ramseykit.exact.engines.phase_series import PhaseSeries
from ramseykit.model.evolution import evolutions
from ramseykit.model.moments import Moments
from ramseykit.model.states.given import as_state

EPS = 2.0**-52
BATH = rk.OhmicBath(0.7, 2.5, 1.3)
STATE = rk.OAT(14, 0.3, 0.9)
GIVEN = as_state(random_state(14, basis="dicke"))


def evolved(state=STATE, t=0.3, geometry=rk.Lattice(0.45), **options):  # noqa: B008 - frozen
    return evolutions(rk.Sensor(state, BATH, geometry, **options), np.array([t]))[0]


def worst_change(moments_of, single_error, pair_error):
    """The most that each moment moves when the parts of the three sums move by their errors."""
    corners = [complex(*signs) for signs in itertools.product((1, -1), repeat=2)]
    moved = [
        moments_of(single_error * a, pair_error * b, pair_error * c) - moments_of(0, 0, 0)
        for a, b, c in itertools.product(corners, repeat=3)
    ]
    return np.abs(moved).max(axis=0)


def assert_pair_error(found, pair_error, single_error, rtol=1e-3):
    """The stated errors hold these two, and no more than the rounding of the last step beside them."""
    for stated, wanted, size in [
        (found.error.jx, single_error, abs(found.jx)),
        (found.error.var_y, pair_error + 2 * abs(found.jy) * single_error, found.var_y),
    ]:
        assert wanted * (1 - rtol) <= stated <= wanted * (1 + rtol) + 24 * EPS * (size + 1)


def test_the_errors_of_sums_spread_to_the_moments():
    def of(a, b, c, error=0.0):
        return sums.moments_from_sums("", 7, 1.3 - 0.6j + a, 2.1 + 0.8j + b, 9.0 + c, error)

    wanted = worst_change(lambda *moves: of(*moves).as_array(), 1e-7 / 7, 1e-7)
    assert_allclose(of(0, 0, 0, 1e-7).error.as_array(), wanted, rtol=1e-5)
    assert_allclose(of(0, 0, 0).error.as_array(), 8 * EPS * np.abs(of(0, 0, 0).as_array()))


@pytest.mark.parametrize("count", [1, 14])
def test_the_errors_of_changes_spread_to_the_moments(count):
    coherences, initial = 0.8 * np.exp(0.3j + 0.1j * np.arange(count)), STATE.correlators(0)

    def of(a, b, c, errors=(0.0, 0.0), initial=initial):
        changes = np.array([0.2 - 0.1j + a, 0.5 + 0.3j + b, 0.7 + c])
        return sums.moments_from_changes("", 14, initial, coherences, changes, np.array(errors))

    wanted = worst_change(lambda *moves: of(*moves).as_array(), 3e-8, 1e-7)
    assert_allclose(of(0, 0, 0, (1e-7, 3e-8)).error.as_array(), wanted, rtol=1e-4)
    inherited = worst_change(lambda *moves: of(*moves).as_array(), 14 * 1e-9, 14**2 * 1e-9)
    assert_allclose(of(0, 0, 0, initial=replace(initial, error=1e-9)).error.as_array(), inherited, rtol=1e-4)


@pytest.mark.parametrize("count", [1, 2000])
def test_rounding_is_counted_for_each_term_and_not_for_each_pair(count):
    state, coherences = rk.OAT(2000, 0.02, 0.9), np.full(count, 0.9 + 0j)
    found = sums.moments_from_changes("", 2000, state.correlators(0), coherences, np.zeros(3), np.zeros(2))
    adding_up = 2 * EPS * 1800 * (count > 1)
    assert found.error.jx == pytest.approx(4 * EPS * found.jx + adding_up, rel=1e-9, abs=0)
    connected = np.abs(state.correlators(0).connected).sum()
    pairs = 2000 * EPS * (1 + 4 * (1 + 1800 * connected) * (count > 1))
    last_step = found.error.var_y - pairs
    assert 4 * EPS * found.var_y * 0.999 < last_step < 4 * EPS * (found.var_y + 2000)


def test_a_rotation_mixes_the_errors_as_it_does_the_moments():
    values, errors = np.array([3.0, -1.0, 2.0, 5.0, 0.7]), np.array([1.0, 2.0, 3.0, 4.0, 5.0])
    columns = np.array([Moments.from_array(unit).rotated(2.2).as_array() for unit in np.eye(5)])
    found = Moments.from_array(values, "", 1e-6 * errors).rotated(2.2)
    assert_allclose(found.error.as_array(), 1e-6 * errors @ np.abs(columns), rtol=1e-8)
    rounded = Moments.from_array(values, "", 0 * errors).rotated(2.2)
    assert_allclose(rounded.error.as_array(), 4 * EPS * np.abs(values) @ np.abs(columns))


@pytest.mark.parametrize("engine", ["symmetric", "qubit", "chain"])
def test_rounding_of_the_engines_that_cut_nothing(engine):
    state = rk.OAT(9, 0.3, 0.9)
    sensor = rk.Sensor(state, BATH, rk.Lattice(0.45))
    kappa, xi = (part[0] for part in (sensor.coefficients(0.9).kappa, sensor.coefficients(0.9).xi))
    wanted = 4 * EPS * 81 * (1 + np.abs(xi).max())
    if engine == "chain":
        wanted += EPS * 9**2.5 * np.exp(np.abs(kappa[1:]).max() - kappa[0]) / 2
    found = selection.ENGINES[engine](state, evolved(state, 0.9), 1e-10)
    assert found.error.jx - 8 * EPS * abs(found.jx) == pytest.approx(wanted / 9, rel=1e-9, abs=0)


@pytest.mark.parametrize("engine", sorted(set(selection.ENGINES) - {"series", "qubit"}))
def test_the_error_of_the_mean_over_decay_times_is_carried_through(engine):
    geometry = rk.Collective() if engine in ("uniform", "dicke") else rk.Lattice(0.45)
    evolution = evolved(geometry=geometry, t=0.2, t1=0.7)
    errors = [
        selection.ENGINES[engine](STATE, replace(evolution, decays=replace(evolution.decays, error=e)), 1e-2)
        for e in (0, 1e-8)
    ]
    added = errors[1].error.jx - errors[0].error.jx
    if engine in ("lattice", "direct"):
        phases = Phases.of(STATE, evolution, 1e-2)
        norm = (
            phases.nodes
            if engine == "lattice"
            else direct.nodes_for_matrix(STATE, evolution.densified(), 1e-2)[0]
        ).norm
        added /= norm * evolution.coherences[0]
    assert added == pytest.approx(14 * 1e-8, rel=1e-5)


@pytest.mark.parametrize("n", [3, 400])
def test_a_dicke_ket_states_the_rounding_of_squared_norms(n):
    ket = random_state(n, basis="dicke")
    evolution = evolved(as_state(ket), geometry=rk.Collective())
    found = selection.ENGINES["dicke"](as_state(ket), evolution, 1e-10)
    each = 8 * EPS * n * (1 + n**0.5 / 8)  # of a vector J |ket>, whose squared norm is a variance
    sizes = [
        *[evolution.coherences[0]] * 2,
        *1 + np.sqrt([found.var_x, found.var_y, found.var_x + found.var_y]),
    ]
    assert_allclose(found.error.as_array(), each * np.array(sizes) + 16 * EPS * np.abs(found.as_array()))


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("geometry", [rk.Lattice(0.45), rk.Positions(np.arange(14) ** 1.2)])
def test_classical_sums_round_with_the_sizes_of_their_terms(geometry, uneven):
    signal = rk.Signal(np.arange(14.0)) if uneven else None
    evolution = replace(evolved(geometry=geometry, signal=signal), b=0.4 * uneven)
    kappa = evolution.coefficients.kappa
    sizes = [np.abs(np.expm1(-sign * kappa[~np.eye(14, dtype=bool)])).sum() for sign in (1, -1)]
    wanted = 4 * EPS * math.exp(-kappa[0, 0]) * np.abs(STATE.correlators(0).plain[1:]) @ sizes
    by_transform = 4 if uneven and isinstance(geometry, rk.Lattice) else 1
    assert classical.classical_changes(STATE, evolution)[1] == pytest.approx(
        by_transform * wanted, rel=1e-9, abs=0
    )


def rest_of_exponential(size, order):
    return float(mpmath.nsum(lambda r: size**r / mpmath.factorial(r), [order + 1, order + 200]))


@pytest.mark.parametrize(("n", "size", "rtol"), [(100, 0.3, 1e-10), (100, 4.0, 1e-10), (10**6, 1.5, 1e-6)])
def test_the_series_takes_the_fewest_terms_that_meet_its_share(n, size, rtol):
    plan, target = PhaseSeries.plan(rk.OAT(n), size, rtol), min(rtol / 4 / n**2 / 100, EPS)
    assert sums.series_target(n, rtol) == pytest.approx(target, rel=1e-9, abs=0)
    rest = rest_of_exponential(size, plan.order)
    assert rest <= plan.term_error <= target < 1.01 * rest_of_exponential(size, plan.order - 1)
    assert plan.term_error == pytest.approx(rest, rel=0.002, abs=0)


def test_the_series_carries_the_rounding_of_a_given_state_and_its_own():
    plan = PhaseSeries.plan(GIVEN, 1.5, 1e-10)
    assert plan.order == 13
    assert plan.term_error == pytest.approx(8 * EPS * math.exp(1.5), rel=1e-6, abs=0)
    # A / x angles of the size x give terms no larger than those of (1 - z tan x)^(-A / x).
    terms = [binom(1.5 / 0.4 + r - 1, r) * math.tan(0.4) ** r * plan.sizes[r] for r in range(1, 14)]
    assert plan.rounding(0.4) == pytest.approx(8 * EPS * sum(terms), rel=1e-9, abs=0)
    assert plan.sensitivity(2, 5) == pytest.approx(
        sum(1.5**r / math.factorial(r) * plan.sizes[r + 2] for r in range(6))
    )
    assert plan.sensitivity(0) == plan.sensitivity(0, 13)
    assert PhaseSeries.plan(rk.CSS(14), 1.5, 1e-10).rounding(0.4) == 0


def test_the_series_engine_bounds_the_powers_of_the_angles_that_it_drops():
    evolution = evolved(t=0.5).densified()
    xi = evolution.coefficients.xi * (1 - np.eye(14))
    largest, size = 2 * np.abs(xi).max(), 2 * np.abs(xi).sum(axis=1).max()
    plan, table = PhaseSeries.plan(STATE, size, 1e-4), series._taylor_table(13)
    assert plan.order == 13

    def left_out(kept):
        return sum(
            plan.sensitivity(r, 13 - r) * abs(table[r, k]) * size * largest ** (k - 1)
            for r in range(14)
            for k in range(kept + 1, 60)
        )

    cut = next(rest for rest in map(left_out, itertools.count()) if rest <= 1e-4 / 4 / 14**2 / 10)
    assert_pair_error(series.series_moments(STATE, evolution, 1e-4), 14**2 * cut, 14 * cut)


def chebyshev_means(state, count):
    """L(T_k) for s+, s+ s+ and s+ s-."""
    found = state.correlators(count)
    rows = np.array([found.single, found.same, found.opposite], complex)
    return np.array(
        [rows[:, : k + 1] @ Chebyshev.basis(k).convert(kind=Polynomial).coef for k in range(count)]
    )


@pytest.mark.parametrize(("count", "folded"), [(5, False), (6, False), (6, True)])
def test_the_norms_of_the_weights_at_the_chebyshev_points(count, folded):
    found, points = nodes._nodes(GIVEN.correlators(7), count, folded), Chebyshev.basis(count).roots()
    rows = np.array(
        [getattr(GIVEN.correlators(7), name)[:count] for name in ("single", "same", "opposite")], complex
    )
    weights = rows @ np.linalg.inv(np.vander(points, increasing=True))
    assert found.norm == pytest.approx(np.abs(weights).sum(axis=1).max())
    assert found.linear == pytest.approx(np.abs(rows[:, 1]).max())
    for norm, sign in [(found.real_norm, 1), (found.imaginary_norm, -1)]:
        paired = (weights + sign * weights[:, ::-1]) / 2 if folded else weights
        assert norm == pytest.approx(np.abs(paired).sum(axis=1).max())
    for angle, real, imaginary in [(0.3, 0.045, 0.3), (1.5, 1.125, 1), (7.0, 2, 1)]:  # the parts of p - 1
        size = real * found.real_norm + imaginary * found.imaginary_norm
        assert found.rounding(angle, 25) == pytest.approx(18 * EPS * size, rel=1e-9, abs=0)


def cauchy_bound(size, k):
    best = minimize_scalar(
        lambda eta: size * math.sinh(eta) - k * eta, bounds=(0, 12), options={"xatol": 1e-9}
    )
    return 2 * math.exp(best.fun)


@pytest.mark.parametrize("size", [0.02, 0.7, 3.0])
def test_the_chebyshev_coefficients_have_cauchys_bound(size):
    bounds, beyond = nodes._coefficient_bounds(size, 1000, 1e-12)
    assert_allclose(bounds, [cauchy_bound(size, k) for k in range(len(bounds))], rtol=1e-6)

    def rest(first):  # with the ellipse that is best for the first of them
        eta = math.acosh(first / size)
        return sum(
            2 * math.exp(size * math.sinh(eta) - k * eta) * (1 + 2**0.5) ** k for k in range(first, 200)
        )

    assert beyond == pytest.approx(rest(len(bounds)), rel=1e-9, abs=0)
    assert beyond <= 1e-12 < rest(len(bounds) - 1)


@pytest.mark.parametrize("size", [0.02, 0.7])
@pytest.mark.parametrize("may_fold", [False, True])
def test_the_fewest_points_are_taken_and_their_error_is_stated(size, may_fold):
    state, target = rk.OAT(300, 0.05, 0.9), sums.series_target(300, 1e-10)
    bounds, beyond = nodes._coefficient_bounds(size, 300, target / 2)
    means = np.abs(chebyshev_means(state, len(bounds))).max(axis=1)

    def error(count):
        return beyond + sum(bounds[k] * (means[k] + means[:count].max()) for k in range(count, len(bounds)))

    count = next(count for count in itertools.count(1) if error(count) <= target)
    count += may_fold * (count % 2)
    found, stated = nodes.choose_nodes(state, size, 1e-10, may_fold)
    assert len(found.points) == count // (1 + may_fold)
    assert stated == pytest.approx(error(count), rel=1e-6, abs=0)


@pytest.mark.parametrize("size", [0.7, 3.0])
def test_the_points_carry_the_rounding_of_a_given_state(size):
    state = as_state(random_state(60, basis="dicke"))
    terms = sum(cauchy_bound(size, k) * (1 + 2**0.5) ** k for k in range(1, 60))
    stated = nodes.choose_nodes(state, size, 1e-14, False)[1]
    assert stated == pytest.approx(8 * EPS * (min(size, 2) + terms), rel=1e-4, abs=0)


@pytest.mark.parametrize(("t", "t1"), [(0.3, None), (0.3, 0.8), (3.5, None)])
def test_the_cut_on_a_lattice_has_the_bound_of_the_manual(t, t1):
    evolution = evolved(t=t, t1=t1)
    phases = Phases.of(STATE, evolution, 1e-10)
    sigma = np.minimum(np.abs(evolution.history.angles).max(axis=0), 2)
    kappa, decay, norm = evolution.coefficients.kappa_values, t / (t1 or math.inf), phases.nodes.norm
    bound, whole = Sums(STATE, evolution, phases).bound(), 2 * sigma[1:].sum()
    for width in (1, 4, 9):
        tail, lags = sigma[width + 1 :].sum(), range(1, width + 1)
        between = sum(sigma[j] * sigma[k] for j in lags for k in lags if j + k > width)
        mutual = min(norm, phases.nodes.linear + norm * (tail / 2 - math.expm1(-decay) + 2 * whole))
        each = norm * (2 * between + 16 * tail * whole + 4 * tail * whole**2) + 4 * tail * mutual
        largest = math.exp(np.abs(kappa[1:]).max() - kappa[0] - decay)
        assert bound.neglected(width) == pytest.approx(14 * largest * each)


@pytest.mark.parametrize("least", [4, 5, 17, 60, 230, 250])
def test_the_width_is_within_a_tenth_of_the_least_that_meets_the_budget(least):
    state = rk.OAT(400)
    evolution = evolved(state, 0.1)
    bound = Sums(state, evolution, Phases.of(state, evolution, 1e-10)).bound()
    width, neglected = bound.least_width(bound.neglected(least))
    assert least <= width <= 1.1 * least + 1 or (least > 200 and width == 399)
    assert neglected == (bound.neglected(width) if width < 399 else 0)


@pytest.mark.parametrize("t", [0.3, 2.5])
@pytest.mark.parametrize("engine", ["lattice", "direct"])
def test_the_error_of_one_mean_counts_for_every_pair(engine, t):
    evolution = evolved(t=t)
    kappa, xi = evolution.coefficients.kappa, np.abs(evolution.coefficients.xi) * (1 - np.eye(14))
    if engine == "lattice":  # as if every qubit had all lags on both sides
        sines, angles = (4 * np.minimum(xi[0], cap).sum() for cap in (1, 2))
        phases = Phases.of(STATE, evolution, 1e-6)
        stated, pairs, steps = phases.error[0], ~np.eye(14, dtype=bool), 13
    else:
        sines, angles = (2 * np.minimum(xi, cap).sum(axis=1).max() for cap in (1, 2))
        stated, pairs, steps = direct.nodes_for_matrix(STATE, evolution.densified(), 1e-6)[1], True, 14
    rule, cut = nodes.choose_nodes(STATE, sines, 1e-6, True)
    assert stated == pytest.approx(cut + rule.rounding(angles, steps), rel=1e-9, abs=0)
    decays = max((np.exp(-kappa[0, 0] - sign * kappa) * pairs).sum() for sign in (1, -1))
    pair_error = stated * decays + classical.classical_changes(STATE, evolution)[1] + 14 * EPS
    single_error = 14 * stated * math.exp(-kappa[0, 0] / 2)
    if engine == "direct":  # which adds up a coherence for each qubit
        total = 14 * math.exp(-kappa[0, 0] / 2)
        single_error += 2 * EPS * total
        pair_error += 4 * EPS * 14 * (1 + total * np.abs(STATE.correlators(0).connected).sum())
    assert_pair_error(selection.ENGINES[engine](STATE, evolution, 1e-6), pair_error, single_error)


def test_rtol_is_relative_to_var_y_and_never_to_less_than_one_qubits_variance():
    def needed(var_x, var_y, on_x, on_y):
        return selection.relative_error(Moments(0, 0, var_x, var_y, 0, "", Moments(0, 0, on_x, on_y, 0)))

    assert_allclose([needed(50, 2, 1, 3), needed(50, 2, 100, 3), needed(1, 4, 12, 1)], [1.5, 2, 3])
    assert needed(0.1, 0.01, 0, 3) == pytest.approx(12)
    assert [selection.default_tolerance(rk.OAT(n)) for n in (5, 2000, 2001)] == [1e-10, 1e-10, 1e-6]
    given = as_state(random_state(1000, basis="dicke"))
    assert selection.default_tolerance(given) == pytest.approx(16 * 1000**2 * 8 * EPS)
    assert selection.default_tolerance(as_state(random_state(3))) == 1e-10
