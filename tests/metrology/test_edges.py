"""Standard errors, and results at the edges: few shots, no signal, and the ends of a branch."""

import math
import warnings
from functools import partial

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import brentq, minimize

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.metrology import bayes, bound_search, merit, precision
from ramseykit.metrology.estimators import ESTIMATORS
from ramseykit.metrology.fringe import fringe
from ramseykit.metrology.inversion import inverter
from ramseykit.model.coefficients import GridLayout
from ramseykit.model.fringes import Curve, Response, Sinusoid

BATH, QUIET, SHARED = rk.OhmicBath(0.7, 2.5, 1.3), rk.WhiteNoise(0), rk.Collective()


def shared(state, bath=BATH, **options):
    return rk.Sensor(state, bath, SHARED, **options)


@pytest.mark.parametrize("trials", [2, 7])
def test_sampled_statistics_are_those_of_the_drawn_experiments(trials):
    sensor, shots = shared(rk.CSS(3)), 40
    outcomes, chances = rk.outcome_distribution(sensor, 0.2, 0.9)
    means = np.random.default_rng(5).multinomial(shots, chances, trials) @ outcomes / shots
    estimates = np.arcsin(means / rk.exact.moments(sensor, 0.2).jx) / 0.2
    found = rk.shot_statistics(sensor, 0.2, 0.9, shots, "standard", trials=trials, seed=5)
    spread = np.std((estimates - estimates.mean()) ** 2) / trials**0.5
    wanted = [estimates.mean(), estimates.var(ddof=1), stats.sem(estimates), spread]
    assert_allclose([found.mean, found.variance, found.mean_error, found.variance_error], wanted, atol=1e-12)


@pytest.mark.parametrize(("shots", "b"), [(3000, 2.0), (3000, 0.1), (50_000, 4.9)])
def test_exact_sums_leave_out_no_experiment_that_matters(shots, b):
    survived = np.arange(shots + 1)
    weights = stats.binom.pmf(survived, shots, math.cos(0.3 * b) ** 2)
    estimates = np.arccos(2 * survived / shots - 1) / 0.6
    found = rk.shot_statistics(shared(rk.GHZ(3), QUIET), 0.2, b, shots, "standard")
    mean = weights @ estimates
    assert_allclose([found.mean, found.variance], [mean, weights @ (estimates - mean) ** 2], rtol=1e-11)
    assert (found.mean_error, found.variance_error) == (0, 0)


@pytest.mark.parametrize(
    ("data", "like"), [([0.5, -0.5], None), ([1.5, 0.5, -1.5, 0.5], None), ([0.5] * 5, [0.5] * 4 + [1.5])]
)
def test_the_standard_error_of_few_shots(data, like):
    found = rk.estimate(shared(rk.CSS(3), QUIET), 0.2, y=data, estimator="standard")
    assert found.standard_error == pytest.approx(stats.sem(like or data) / (0.3 * math.cos(0.2 * found.b)))
    assert f"{found.standard_error:.4g}"[:4] in repr(found)


def test_identical_parities_count_as_if_one_had_differed():
    found = rk.estimate(rk.GHZ(3), 0.2, x=[1] * 7, y=[1, -1] * 3 + [1])
    x, y, x_error, y_error = 1, 1 / 7, stats.sem([1] * 6 + [-1]), stats.sem([1, -1] * 3 + [1])
    assert found.standard_error == pytest.approx(math.hypot(y * x_error, x * y_error) / (x**2 + y**2) / 0.6)
    assert (
        rk.estimate(shared(rk.GHZ(3), QUIET), 0.2, x=[1] * 7, estimator="standard").standard_error == math.inf
    )


@pytest.mark.parametrize("name", ["standard", "ratio", "ratio-atan2"])
@pytest.mark.parametrize(
    ("gain", "direction", "prior"), [(0.7, 0.3, 0.0), (-1.3, 2.9, 0.1), (2.2, -3.0, 7.3)]
)
def test_a_curve_is_inverted_as_the_same_sinusoid_is(name, gain, direction, prior):
    wave, rule = Sinusoid(*np.array([gain, 0.8, direction, 0.1, 0.2, 0.03])), ESTIMATORS[name]
    angles = np.linspace(-3.13, 3.13, 41)
    means = {"x": np.cos(angles), "y": np.sin(angles)} if rule.period else {"y": np.linspace(-1, 1, 40)}
    wanted, found = (inverter(rule, tuple(means), model, prior)(means) for model in (wave, wave.as_curve()))
    assert_allclose([found.b, np.abs(found.slope)], [wanted.b, np.abs(wanted.slope)], atol=1e-12)
    assert np.isnan(found.b).sum() == (0 if rule.period else 8)


@pytest.mark.parametrize("axis", ["x", "y"])
@pytest.mark.parametrize("direction", [0.4, 2.0, -0.4, -2.0])
@pytest.mark.parametrize("gain", [0.7, -0.7])
def test_with_no_prior_the_branch_holds_zero(axis, direction, gain):
    wave = Sinusoid(*np.array([gain, 0.8, direction, 0.1, 0.2, 0.03]))
    b = np.array([-0.5, 0.0, 0.5])
    assert_allclose(
        inverter(ESTIMATORS["standard"], (axis,), wave, None)({axis: wave.at(b)[axis].mean}).b, b, atol=1e-14
    )


@pytest.mark.parametrize("place", [0, 1])
def test_the_best_turn_is_found_in_a_narrow_dip_that_the_scan_ranks_fourth(place):
    step = np.pi / 40  # of the scan, for one harmonic
    centres, depths = step * np.array([-30, -11, 7, 20.5 + (place - 0.5) / 9]), [0.8, 0.79, 0.78, 0.9]

    def responses(turn):
        dips = np.exp(-(((turn[..., None] - centres) / step) ** 2)) @ depths
        return {"y": Response(turn, np.ones(turn.shape), 1 - dips)}

    curve = Curve(lambda b: responses, 1, 1.0, 0.0, True)
    assert precision._at_best_turn(ESTIMATORS["standard"], "y", curve) == pytest.approx(0.1, rel=1e-12)


def test_a_long_branch_is_followed_to_its_ends():
    # One qubit turns 60 times as fast as the other, but hardly shows, so the slow one sets the branch.
    ket = qutip.tensor(qutip.spin_coherent(0.5, np.pi / 2, 0), qutip.spin_coherent(0.5, 1e-4, 0))
    sensor = shared(ket, QUIET, signal=rk.Signal([1, 60]))
    model, b = fringe(sensor, 1.0), np.array([-1.55, 0.3, 1.5])
    found = inverter(ESTIMATORS["standard"], ("y",), model, None)({"y": model.at(b)["y"].mean})
    assert_allclose(found.b, b, atol=1e-11)


@pytest.mark.parametrize(
    ("readout", "fastest", "harmonics", "rounding"),
    [
        (rk.Parity(), 0.3 * 3.5, 3, 16),
        (rk.Untwist(0.4, 0.9), 0.3 * 3.5, 3, 4 * 3**2),
        (rk.SpinReadout(), 0.3 * 2, 1, None),
    ],
)
def test_a_curve_knows_its_fastest_wave_and_its_rounding(readout, fastest, harmonics, rounding):
    sensor = shared(random_state(3), readout=readout, signal=rk.Signal([1, -0.5, 2]))
    found, error = fringe(sensor, 0.3), rk.exact.moments(sensor, 0.3).error
    wanted = rounding * 2.0**-52 if rounding else error.var_x + error.var_y
    assert_allclose([found.fastest, found.harmonics, found.rounding], [fastest, harmonics, wanted])


@pytest.mark.parametrize("readout", [rk.Parity(), rk.Untwist(0.4, 0.0), rk.SpinReadout()])
@pytest.mark.parametrize("weights", [None, [1, 3]])
def test_a_faint_signal_is_told_from_none(readout, weights):
    for size, seen in [(1e-11, True), (0, False)]:
        rho = (1 - size) * qutip.qeye([2, 2]) / 4 + size * random_state(2).proj()
        assert fringe(shared(rho, readout=readout, signal=rk.Signal(weights)), 0.3).has_signal == seen


def test_spins_that_cancel_still_give_a_signal_if_their_gains_differ():
    ket = qutip.tensor([qutip.spin_coherent(0.5, np.pi / 2, angle) for angle in (0, np.pi)])
    sensor = shared(ket, QUIET, readout=rk.SpinReadout(), signal=rk.Signal([1, 4]))
    assert rk.uncertainty(sensor, 1.0, 0.0, "standard") == pytest.approx(0.5**0.5 / 1.5)


@pytest.mark.parametrize(("tilt", "warns"), [(0.9e-4, True), (1.1e-4, False)])
def test_a_mean_spin_within_a_solvers_tolerance_draws_a_warning_at_the_callers_line(tilt, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rk.uncertainty(shared(qutip.spin_coherent(2.5, tilt, 0.3), rk.WhiteNoise(3)), 0.3)
    assert [each.filename for each in caught] == [__file__] * warns


@pytest.mark.parametrize(
    "call",
    [
        lambda: rk.uncertainty(shared(rk.GHZ(2), signal=rk.Signal([1, -1])), 0.3),
        lambda: rk.quantum_fisher(shared(rk.CSS(2), pulses=rk.Pulses.hahn()), 0.3),
        lambda: rk.classical_fisher(shared(rk.CSS(2), pulses=rk.Pulses.hahn()), 0.3),
        lambda: rk.posterior(shared(rk.CSS(2)), 0.3, y={0: 500}, prior_std=0.1),
        lambda: rk.Sensor(qutip.fock_dm(4, 0), BATH, SHARED),
    ],
)
def test_a_warning_points_at_the_users_line(call):
    with pytest.warns(UserWarning, match="gain|fit|piqs") as caught:
        call()
    assert (caught[0].filename, caught[0].lineno) == (__file__, call.__code__.co_firstlineno)


def test_no_coherence_and_no_time_give_no_information():
    mixture = (qutip.fock_dm(3, 0) + qutip.fock_dm(3, 2)) / 2
    assert rk.quantum_fisher(shared(mixture), [0.1, 0.2]).tolist() == [0, 0]
    assert rk.classical_fisher(shared(rk.CSS(3)), 0.0, [0.1, 0.2]).tolist() == [0, 0]
    assert rk.quantum_fisher(shared(qutip.basis(3, 1)), 0.1) == 0


@pytest.mark.parametrize("faint", [1e-6, 1e-13])
def test_a_faint_part_of_a_mixture_keeps_its_information(faint):
    pair = (qutip.basis(7, 5) + qutip.basis(7, 6)).unit().proj()
    rho = (1 - faint) * qutip.qdiags([0.2] * 5 + [0, 0]) + faint * pair
    assert rk.quantum_fisher(shared(rho, QUIET), 3.0) == pytest.approx(9 * faint, rel=1e-9, abs=0)


def test_the_top_of_a_fringe_has_no_slope_and_a_noiseless_one_has_its_limit():
    assert fringe(shared(rk.GHZ(3)), 0.3).at_angle(np.zeros(()))["x"].slope == 0
    assert 0 < fringe(shared(rk.GHZ(3), QUIET), 0.3).at_angle(np.zeros(()))["y"].mean < 1e-30
    sensor = shared(rk.CSS(2), QUIET, readout=rk.Parity())
    assert rk.uncertainty(sensor, 1.0, 0.0, "standard") == pytest.approx(0.5**0.5, rel=1e-7)


def test_a_negative_variance_and_a_divergence_are_refused(monkeypatch):
    monkeypatch.setattr(rk.analytic.ladder, "_in_one_pass", lambda sensor, t, *_: np.exp(np.ones((5, 1)) * t))
    with pytest.raises(rk.ConvergenceError, match="diverges at t=900;"):
        rk.analytic.moments(shared(rk.CSS(2)), [0.01, 900, 1000])
    monkeypatch.setattr(rk.analytic, "moments", lambda *_: rk.Moments(1.0, 0.0, 1.0, -0.01, 0.0))
    with pytest.raises(ValueError, match="negative variance"):
        rk.uncertainty(shared(rk.CSS(2)), 0.1, 0.0, method="large-n")


def test_coherence_is_followed_to_the_crossing_even_if_later_times_are_refused():
    def excess(times, crossing):
        if times.max() > 6.5:
            raise rk.ConvergenceError("too late")
        return crossing - times

    for crossing in np.arange(6) + 0.5:
        assert merit._first_crossing(lambda t, at=crossing: excess(t, at), np.arange(12.0)) == (
            crossing - 0.5,
            crossing + 0.5,
        )
    with pytest.raises(rk.ConvergenceError, match="too late"):
        merit._first_crossing(lambda t: excess(t, 9.5), np.arange(12.0))
    jump = rk.GivenCoefficients(lambda t: np.eye(1) * (t > 0))
    with pytest.raises(ValueError, match="jumps"):
        rk.coherence_time(rk.Sensor(rk.CSS(1), jump))


@pytest.mark.parametrize("count", [0, 1, 9, 24])
@pytest.mark.parametrize("frequency", [3e-4, 70.0])
def test_a_brief_collapse_under_a_mode_is_not_stepped_over(count, frequency):
    pulses, angles = rk.Pulses.cpmg(count), np.linspace(0, 2 * np.pi * (count + 1), 4001)
    shape, peak = pulses.filter_function(1.0, angles), 2.2  # kappa just passes 2, at which 1 / e is left
    first = np.argmax(shape * peak > 2 * shape.max())
    wanted = brentq(
        lambda x: pulses.filter_function(1.0, x) * peak - 2 * shape.max(), *angles[first - 1 : first + 1]
    )
    mode = rk.DiscreteModes(frequency, frequency * math.sqrt(peak / shape.max()))
    assert rk.coherence_time(shared(rk.CSS(1), mode, pulses=pulses)) == pytest.approx(
        wanted / frequency, rel=1e-10
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_fisher_bound_is_the_least_that_its_form_allows(seed):
    rng = np.random.default_rng(seed)
    root, gains, extra = rng.normal(size=(6, 2 + seed)) / 2, rng.normal(size=6), rng.random(6) / 9
    kappa = root @ root.T
    noise = bound_search.noise_operator(rk.Sensor(rk.CSS(6), rk.GivenCoefficients(kappa)).coefficients(1.0))
    whole = kappa + np.diag(extra)
    # The dual problem, by a general optimiser: the most of (u.g)^2 / (1 + u.K.u) within the unit cube.
    best = minimize(
        lambda u: -((u @ gains) ** 2) / (1 + u @ whole @ u), np.sign(gains), bounds=[(-1, 1)] * 6, tol=1e-14
    )
    assert 0 <= bound_search.least_bound(noise, extra, gains) / -best.fun - 1 <= 1e-6


@pytest.mark.parametrize(
    "geometry", [SHARED, rk.Lattice(0.9), rk.Grid((3, 4), 0.9), rk.Lattice(0.9, ends=[0.4])]
)
@pytest.mark.parametrize("dense", [0, 400])
def test_the_noise_operator_never_overstates_the_independent_part(geometry, dense, monkeypatch):
    monkeypatch.setattr(bound_search, "_DENSE", dense)
    found = rk.Sensor(rk.CSS(12), BATH + rk.WhiteNoise(0.4).on(rk.Independent()), geometry).coefficients(0.6)
    noise, lowest = bound_search.noise_operator(found), np.linalg.eigvalsh(found.kappa)[0]
    assert noise.error == pytest.approx(1e-13 * np.abs(found.kappa).sum(axis=1).max(), rel=1e-9, abs=0)
    assert noise.independent <= lowest - noise.error / 2
    if dense or geometry is SHARED:
        assert noise.independent >= lowest - 1.5 * noise.error


@pytest.mark.parametrize(("excess", "warns"), [(0.9e-6, 0), (1.1e-6, 1)])
def test_a_bound_above_the_harmonic_form_is_owned_up_to(excess, warns, recwarn):
    bound_search._warn_if_loose(stats.hmean([5.0, 9.0]) / 2 * (1 + excess), 5.0, 3.0)
    assert len(recwarn) == warns


def test_a_prior_so_wide_that_rounding_hides_the_error_is_refused(monkeypatch):
    for remainder in (1.1e-9, 0.9e-9):
        monkeypatch.setattr(bayes, "quantum_fisher", lambda *_, left=remainder: (1 - left) / 9)
        if remainder > 1e-9:
            assert rk.bayes_error(shared(rk.CSS(2)), 0.1, 3.0, "best") == pytest.approx(3 * remainder**0.5)
        else:
            with pytest.raises(rk.ConvergenceError, match="prior_std=3 "):
                rk.bayes_error(shared(rk.CSS(2)), 0.1, 3.0, "best")


@pytest.mark.parametrize(
    "geometry", [rk.Lattice(0.5), rk.Grid((5, 8), 0.7), rk.Lattice(0.5, ends=[0.2, 0.4]), SHARED]
)
def test_the_search_without_a_matrix_reaches_the_same_fisher_bound(geometry, monkeypatch):
    found, bounds = rk.Sensor(rk.CSS(40), BATH, geometry).coefficients(0.5), []
    for dense in (0, 40):
        monkeypatch.setattr(bound_search, "_DENSE", dense)
        noise = bound_search.noise_operator(found)
        bounds.append(bound_search.least_bound(noise, np.full(40, 0.02), np.cos(np.arange(40) / 9)))
    assert bounds[0] == pytest.approx(bounds[1], rel=1e-6)


@pytest.mark.parametrize("shape", [(30,), (6, 8)])
def test_standing_waves_nearly_invert_noise_that_depends_on_the_lag(shape):
    by_lag = np.exp(-np.linalg.norm(np.indices(shape), axis=0) / 1.5)
    matrix = GridLayout(shape).dense(by_lag.ravel(), by_lag.size) + 0.05 * np.eye(by_lag.size)
    divide = bound_search._by_waves(by_lag)(np.full(by_lag.size, 0.05))
    products = np.linalg.eigvals([divide(column) for column in matrix]).real
    assert 0 < products.min() < 1 < products.max() < products.min() * np.linalg.cond(matrix) / 2


@pytest.mark.parametrize("readout", [rk.SpinReadout(0.02), rk.Parity(0.02), rk.Untwist(0.4, 0.9)], ids=repr)
@pytest.mark.parametrize("function", [rk.classical_fisher, partial(rk.uncertainty, estimator="standard")])
def test_arrays_of_times_and_frequencies_give_what_their_entries_do(function, readout):
    sensor, times, frequencies = (
        shared(rk.OAT(5, 0.4, 0.9), readout=readout),
        [0.3, 0.1, 0.3, 0.2],
        [0.5, -0.2],
    )
    wanted = [[function(sensor, t, b) for b in frequencies] for t in times]
    assert_allclose(function(sensor, np.array(times)[:, None], frequencies), wanted, rtol=1e-11)
