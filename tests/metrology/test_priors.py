"""One-shot Bayesian errors, and posteriors from data."""

import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.metrology.outcomes import outcome_fringes
from ramseykit.metrology.posteriors import grid
from ramseykit.metrology.posteriors.interpolation import interpolated
from ramseykit.metrology.posteriors.likelihood import Likelihood, Measured

GHZ = rk.Sensor(rk.GHZ(5), rk.WhiteNoise(0.2), rk.Independent())  # at t = 0.4 the mean is exp(-0.4) cos 2b
SQUEEZED = rk.Sensor(rk.OAT(12), rk.OhmicBath(), rk.Collective(), readout=rk.SpinReadout(0.02))
BLIND = replace(GHZ, pulses=rk.Pulses.hahn())  # an echo has no gain, so the posterior is the prior


def expected_counts(sensor, t, b, shots, axis="y"):
    outcomes, chances = rk.outcome_distribution(sensor, t, b, axis)
    return dict(zip(outcomes.tolist(), np.round(shots * chances).tolist(), strict=True))


def in_units(unit):
    signal = rk.Signal([1.0, 0.4, -1.7], 4.0 / unit, 0.3)
    bath = rk.OrnsteinUhlenbeck(1.0 / unit, 0.5 * unit)
    return rk.Sensor(
        random_state(3), bath, rk.Lattice(0.2 * unit), pulses=rk.Pulses([0.3]), signal=signal, t1=4 * unit
    )


def test_one_shot_of_a_ghz_state_has_a_closed_form():
    t, sigma = np.array([[0.0, 0.1, 0.4]]), 0.6
    v = (5 * t * sigma) ** 2
    wanted = sigma * np.sqrt(1 - v * np.exp(-v - 2 * t))
    np.testing.assert_allclose(rk.bayes_error(GHZ, t, sigma), wanted, rtol=1e-13)
    np.testing.assert_allclose(rk.bayes_error(GHZ, t, sigma, "best", prior_mean=3.0), wanted, rtol=1e-13)
    assert rk.bayes_error(GHZ, 0.4, sigma, axis="x") == pytest.approx(sigma)
    assert rk.bayes_error(GHZ, 0.4, sigma, axis="x", prior_mean=math.pi / 4) == pytest.approx(wanted[0, 2])


def test_a_readout_lies_between_the_best_measurement_and_the_prior():
    assert rk.bayes_error(in_units(1), 0.9, 1.3, "best") < rk.bayes_error(in_units(1), 0.9, 1.3) < 1.3


def test_the_unit_of_time_changes_nothing_else():
    def results(unit):
        sensor, t = in_units(unit), 0.9 * unit
        errors = [
            rk.bayes_error(sensor, t, 1.3 / unit, kind, prior_mean=0.5 / unit) for kind in (None, "best")
        ]
        found = rk.posterior(
            sensor, t, y=[0.5, -0.5, 1.5], x=[0.5], prior_mean=0.5 / unit, prior_std=0.4 / unit
        )
        return unit * np.array([*errors, found.mean, found.std, *found.interval, *found.modes])

    np.testing.assert_allclose(results(1e-7), results(1.0), rtol=1e-8)


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"prior_std": 0}, "prior_std"),
        ({"measurement": "parity"}, "measurement"),
        ({"prior_mean": np.nan}, "prior_mean"),
        ({"axis": "z", "measurement": "best"}, "axis"),
        ({"t": -1}, "t must"),
        ({"sensor": rk.GHZ(2)}, "sensor"),
        ({"sensor": replace(SQUEEZED, readout=rk.Untwist(0.2, 1.0)), "axis": "x"}, "axis"),
    ],
)
def test_bayes_error_refusals(options, word):
    with pytest.raises(ValueError, match=word):
        rk.bayes_error(**{"sensor": GHZ, "t": 0.4, "prior_std": 1.0, **options})


def test_without_information_the_posterior_is_the_prior():
    found = rk.posterior(BLIND, 0.4, x=[1, -1, 1], prior_mean=-30.0, prior_std=2.0, level=0.9)
    assert (found.mean, found.std) == (pytest.approx(-30, abs=1e-9), pytest.approx(2, rel=1e-4))
    assert found.interval == pytest.approx(stats.norm.interval(0.9, -30, 2), abs=4e-4)
    assert (found.modes.tolist(), found.mode_probabilities.tolist()) == (
        pytest.approx([-30]),
        pytest.approx([1]),
    )


def test_a_table_is_linear_between_its_points():
    found, triangle = rk.posterior(BLIND, 0.4, x=[1], prior=([1, 2, 5], [0, 7, 0])), stats.triang(0.25, 1, 4)
    assert [found.mean, found.std, *found.interval] == pytest.approx(
        [triangle.mean(), triangle.std(), *triangle.interval(0.95)], rel=1e-12
    )
    assert rk.posterior(BLIND, 0.4, x=[1], prior=([1, 2, 3], [3, 0, 1])).modes.tolist() == [1, 3]
    assert len(rk.posterior(BLIND, 0.4, x=[1], prior=([1, 2], [1, 1])).modes) == 1


def test_every_mode_of_an_ambiguous_phase_is_found_however_narrow():
    data = expected_counts(GHZ, 0.4, 0.3, 1e9, "x")
    found = rk.posterior(GHZ, 0.4, x=data, prior_mean=1.0, prior_std=4.0)
    places = (np.pi * np.arange(-20, 21)[:, None] + [-0.3, 0.3]).ravel()
    chances = stats.norm.pdf(places, 1, 4) / stats.norm.pdf(places, 1, 4).sum()
    order = np.argsort(-chances)[: (chances > 1e-9).sum()]
    np.testing.assert_allclose(found.modes, places[order], atol=1e-7)
    np.testing.assert_allclose(found.mode_probabilities, chances[order], rtol=5e-3)
    assert f"and {len(order) - 4} more" in repr(found)


def test_two_modes_far_closer_than_a_fringe_are_told_apart():
    found = rk.posterior(GHZ, 0.4, x=expected_counts(GHZ, 0.4, 0.01, 1e10, "x"), prior=([-1, 1.1], [1, 2]))
    np.testing.assert_allclose(found.modes, [0.01, -0.01], rtol=1e-4)


def test_many_shots_reach_the_cramer_rao_bound():
    x, y = (expected_counts(SQUEEZED, 0.1, 2.0, shots, axis) for shots, axis in [(3e6, "x"), (1e6, "y")])
    found = rk.posterior(SQUEEZED, 0.1, x=x, y=y, prior_std=3.0)
    fisher = 3e6 * rk.classical_fisher(SQUEEZED, 0.1, 2.0, "x") + 1e6 * rk.classical_fisher(
        SQUEEZED, 0.1, 2.0
    )
    assert found.std == pytest.approx(fisher**-0.5, rel=2e-4)
    assert found.mean == pytest.approx(2.0, abs=0.02 * found.std)


def test_data_can_pull_far_into_the_tail_of_a_prior():
    found = rk.posterior(GHZ, 0.4, y=expected_counts(GHZ, 0.4, 0.3, 1e8), prior_std=0.01)
    assert found.mean == pytest.approx(0.3 / (1 + (found.std / 0.01) ** 2), abs=1e-6)


def test_a_posterior_serves_as_the_next_prior():
    first = rk.posterior(GHZ, 0.4, x={1: 20, -1: 9}, prior_std=1.0)
    second = rk.posterior(GHZ, 0.4, y={1: 14, -1: 6}, prior=first)
    both = rk.posterior(GHZ, 0.4, x={1: 20, -1: 9}, y={1: 14, -1: 6}, prior_std=1.0)
    assert [second.mean, second.std, *second.interval] == pytest.approx(
        [both.mean, both.std, *both.interval], abs=1e-3
    )


def test_the_forms_of_data_agree():
    sensor = rk.Sensor(rk.CSS(2), rk.WhiteNoise(0.1), rk.Independent())
    forms = [[1, 0, 1, -1], {1: 2, 0: 1, -1: 1}, ["00", "01", "00", "11"]]
    means = {rk.posterior(sensor, 1.0, x=[], y=data, prior_std=1.0).mean for data in forms}
    assert len(means) == 1
    assert means.pop() > 0


@pytest.mark.parametrize("seed", range(5))
def test_the_likelihood_stays_below_its_bound(seed):
    rng = np.random.default_rng(seed)
    fringes = outcome_fringes([GHZ, SQUEEZED][seed % 2], 0.1, "y")
    counts = rng.multinomial(10 ** (seed + 1), fringes.probabilities(np.array(1.0)))
    likelihood = Likelihood([Measured(counts, fringes.probabilities)], fringes.fastest)
    b, distance = rng.normal(1, 5, 500), 10 ** rng.uniform(-4, 1, 500)
    here = likelihood.tabulated(b)
    allowed = likelihood.highest_within(here, distance) - likelihood.logarithm(here)
    rises = [likelihood.logarithm(likelihood.tabulated(b + side * distance)) for side in (-1, -0.3, 0.3, 1)]
    used = (np.max(rises, axis=0) - likelihood.logarithm(here)) / allowed
    assert 0.4 < used.max() <= 1


def test_intervals_cover_as_stated():
    rng, runs = np.random.default_rng(3), 100_000
    b = rng.normal(0.5, 1.5, runs)
    ups = rng.binomial(12, (1 + math.exp(-0.4) * np.sin(2 * b)) / 2)
    found = [
        rk.posterior(GHZ, 0.4, y={1: k, -1: 12 - k}, prior_mean=0.5, prior_std=1.5, level=0.7)
        for k in range(13)
    ]
    low, high = np.array([each.interval for each in found])[ups].T
    hits = np.count_nonzero((low <= b) & (b <= high))
    assert abs(hits - 0.7 * runs) < 3 * math.sqrt(0.21 * runs)


def test_what_cannot_be_resolved_is_refused(monkeypatch):
    with pytest.raises(rk.ConvergenceError, match="rounding of b"):
        rk.posterior(GHZ, 0.4, x=[1], prior_mean=1e15, prior_std=1.0)
    monkeypatch.setattr(grid, "MOST_POINTS", 5000)
    with pytest.raises(rk.ConvergenceError, match="too many fringes"):
        rk.posterior(GHZ, 0.4, x={1: 800, -1: 200}, prior_std=1e3)


def test_data_that_contradict_the_sensor_are_announced():
    with pytest.warns(UserWarning, match="do not fit"):
        rk.posterior(GHZ, 0.4, x={1: 990, -1: 10}, prior_std=0.3)
    narrow = rk.Sensor(rk.CSS(60), rk.WhiteNoise(0.0), rk.Independent())
    with pytest.raises(ValueError, match="outcomes that the sensor can give"):
        rk.posterior(narrow, 1.0, y={0: 50, 30: 1}, prior_std=0.1)


def test_the_result_prints_and_plots():
    found = rk.posterior(BLIND, 0.4, x=[1], prior=([1e6, 1e6 + 1, 1e6 + 4], [0, 7, 0]), level=0.5)
    assert repr(found).splitlines()[:4] == [
        "Posterior",
        "  mean          1000001.6667",
        "  std           0.8498",
        "  50% interval  1000001.0000 to 1000002.2679",
    ]
    ax = Figure().subplots()
    assert found.plot(ax) is ax
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), found.density)
    assert 1e6 - 0.5 < ax.get_xlim()[0] < 1e6 < 1e6 + 4 < ax.get_xlim()[1] < 1e6 + 4.5


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"prior_std": None}, "give prior_std"),
        ({"prior_std": -1}, "prior_std"),
        ({"prior": ([0, 1], [1, 1])}, "got both"),
        ({"prior_std": None, "prior_mean": 0.0, "prior": ([0, 1], [1, 1])}, "got both"),
        ({"prior_std": None, "prior": 0.3}, "pair"),
        ({"prior_std": None, "prior": (0.3, 1.0)}, "flat arrays"),
        ({"prior_std": None, "prior": ([0, 1], [1, 1, 1])}, "one length"),
        ({"prior_std": None, "prior": ([0, 1, 1], [1, 1, 1])}, "increase"),
        ({"prior_std": None, "prior": ([0, 1], [0, 0])}, "positive somewhere"),
        ({"prior_std": None, "prior": ([0, 1], [1, -1])}, "density"),
        ({"level": 1}, "level"),
        ({"level": 0}, "level"),
        ({"x": None}, "at least one shot"),
        ({"x": [0.5]}, "outcomes"),
        ({"t": 0}, "t must"),
        ({"sensor": rk.GHZ(5)}, "sensor"),
        ({"sensor": replace(GHZ, readout=rk.Untwist(0.2, 1.0)), "x": [0.5]}, "axis"),
    ],
)
def test_posterior_refusals(options, word):
    with pytest.raises(ValueError, match=word):
        rk.posterior(**{"sensor": GHZ, "t": 0.4, "x": [1], "prior_std": 1.0, **options})


def test_interpolation_is_exact_to_rounding_and_saves_calls():
    calls = []

    def waves(b):
        calls.append(len(b))
        return np.stack([np.cos(7.0 * b + 1), np.sin(2.3 * b)], axis=1)

    b, quick = np.linspace(-1.5, 1.5, 900), interpolated(waves, 7.0)
    found = np.concatenate([quick(part) for part in np.split(b, 90)] + [quick(np.array([40.0]))])
    assert sum(calls) < 150
    assert calls[-1] == 1
    np.testing.assert_allclose(found, waves(np.append(b, 40.0)), rtol=0, atol=3e-14)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_normalisation_of_a_prior_changes_nothing(scale):
    b, density, data = np.array([-0.2, 0.1, 0.6]), np.array([0.5, 3.0, 1.0]), {1: 12, -1: 7}
    plain, scaled = (rk.posterior(GHZ, 0.4, y=data, prior=(b, k * density)) for k in (1, scale))
    assert scaled.mean == pytest.approx(plain.mean, rel=1e-12)
