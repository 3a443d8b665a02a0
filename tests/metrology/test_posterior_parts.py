"""The bounds that let a posterior skip cells, and what is read from a density, against plain formulas."""

import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ramseykit as rk
from ramseykit.metrology.posteriors import grid, inference, interpolation
from ramseykit.metrology.posteriors.likelihood import Likelihood, Measured
from ramseykit.metrology.posteriors.priors import GaussianPrior, TabulatedPrior
from ramseykit.metrology.posteriors.result import Posterior

COUNTS = np.array([30.0, 0.0, 12.0, 8.0])


def chances(b):
    """Three qubits that each turn by b."""
    return stats.binom.pmf(np.arange(4), 3, np.sin(b[:, None] / 2) ** 2)


def bumps(centres, weights, width=0.01, level=0.95):
    b = np.linspace(min(centres) - 9 * width, max(centres) + 9 * width, 4001)
    return Posterior.from_logarithm(
        b, np.log(stats.norm.pdf(b[:, None], centres, width) @ weights + 1e-300), level, 1e-9
    )


def test_the_table_of_a_likelihood():
    b, shares = np.array([0.4, 1.1, 2.5]), COUNTS / 50
    likelihood = Likelihood([Measured(COUNTS, chances)] * 2, 3.0)
    table, p = likelihood.tabulated(b), chances(b)
    wanted = stats.multinomial.logpmf(COUNTS, 50, p) - stats.multinomial.logpmf(COUNTS, 50, shares)
    assert_allclose(likelihood.logarithm(table), 2 * wanted)
    assert_allclose(likelihood.rounding(table), 2 * 1e-15 * (COUNTS / p).sum(axis=1))
    # The amplitudes sqrt(p) move over a sphere by at most half the total gain for each unit of b.
    gradient, roots = 2 * COUNTS / np.sqrt(p), np.sqrt(p)
    along = np.linalg.norm(gradient - roots * (gradient * roots).sum(axis=1, keepdims=True), axis=1)
    for distance in (1e-3, 0.2, 2.0):
        nearest = np.maximum(np.arccos(roots @ np.sqrt(shares)) - 1.5 * distance, 0)
        bound = 2 * np.minimum(wanted + 1.5 * distance * along, 100 * np.log(np.cos(nearest)))
        assert_allclose(likelihood.highest_within(table, np.full(3, distance)), bound, atol=1e-9)
        for shift in np.linspace(-distance, distance, 9):
            assert (likelihood.logarithm(likelihood.tabulated(b + shift)) <= bound).all()


def test_rounding_and_impossible_outcomes_do_not_spoil_a_perfect_fit():
    table = Measured(COUNTS, lambda b: np.array([COUNTS / 50, [1, 0, 0, 0]])).summary(np.zeros(2))
    assert_allclose(table[0, :3], 0, atol=1e-5)
    assert table[0, 1] >= 100 * 2.0**-25
    assert table[1, 0] == pytest.approx(20 * math.log(2.0**-104) + 50 * stats.entropy(COUNTS))


@pytest.mark.parametrize("evidence", [1.0, 31.0, 33.0, 127.0, 129.0, 1e7])
def test_a_gaussian_prior_reaches_as_far_as_the_data_could_pull(evidence):
    prior = GaussianPrior(3.0, 0.2)
    steps = (prior.knots(evidence) - 3) / 0.2
    assert_allclose(steps, -steps[::-1], atol=1e-9)
    assert_allclose(np.diff(steps[np.abs(steps) < 8.1]), 0.5)
    assert_allclose(np.diff(np.log2(steps[steps > 7.9])), 1)
    assert evidence <= -prior.log_density(prior.knots(evidence)[0]) < max(4 * evidence, 33)


def test_the_grid_is_as_fine_as_its_rules_ask_and_no_finer():
    likelihood = Likelihood([Measured(40 * np.array([27.0, 27, 9, 1]), chances)], 3.0)
    found = grid.resolved(TabulatedPrior(np.array([0.1, 3.0]), np.ones(2)), likelihood)
    widths, logs = np.diff(found.b), found.log_density - found.log_density.max()
    finest, higher = 0.5 / (3 * math.sqrt(2560)), np.maximum(logs[1:], logs[:-1])
    assert finest / 2 < widths[higher > -36].max() <= finest
    assert widths[higher < -70].min() > finest
    # Near its peak the density is a Gaussian. A midpoint of a cell of the width h lies (h / sigma)^2 / 8 off its chord.
    coarsest = math.sqrt(8e-4 / (3 * 2560))
    assert coarsest / 4 < widths[np.argmax(logs)] <= coarsest / 2


def test_too_many_points_and_too_little_room_are_refused(monkeypatch):
    likelihood, prior = Likelihood([Measured(COUNTS, chances)], 3.0), GaussianPrior(1.0, 0.3)
    needed = len(grid.resolved(prior, likelihood).b)
    monkeypatch.setattr(grid, "MOST_POINTS", needed)
    grid.resolved(prior, likelihood)
    monkeypatch.setattr(grid, "MOST_POINTS", needed - 1)
    with pytest.raises(rk.ConvergenceError, match=f"as narrow as {1 / (3 * 50**0.5):.3g}\\."):
        grid.resolved(prior, likelihood)
    left, step = np.array([1.0, -(2.0**20), 2.0**30]), 2.0**-52 * np.array([1.0, 2.0**20, 2.0**30])
    grid._require_distinct(left, left + 65 * step)
    with pytest.raises(rk.ConvergenceError, match="near b = -1048576:"):
        grid._require_distinct(left, left + [65, 64, 3] * step)


@pytest.mark.parametrize(("observables", "factor"), [(1, 0.99), (1, 1.01), (2, 0.99), (2, 1.01)])
def test_a_misfit_is_told_once_its_chance_is_below_one_in_a_million(observables, factor, recwarn):
    from scipy.optimize import brentq

    # Chernoff's bound for the gamma distribution with one unit of shape for each free frequency
    free = 3 * observables
    misfit = factor * brentq(lambda m: math.exp(free - m) * (m / free) ** free - 1e-6, free, 99)
    table = np.zeros((3, observables, 4))
    table[:, 0, 0] = -misfit - 5, -misfit, 0
    found = Posterior(np.arange(3.0), np.array([1, 1e-3, 0]), np.zeros(1), np.ones(1), 0.95)
    likelihood = Likelihood([Measured(COUNTS, chances)] * observables, 3.0)
    inference._warn_of_misfit(found, grid.Grid(found.b, table[:, 0, 0], table), likelihood)
    assert len(recwarn) == (factor > 1)


def test_rounding_is_averaged_over_the_posterior():
    b, table = np.array([0.0, 1, 2, 4]), np.zeros((4, 1, 4))
    logs, likelihood = np.log([1e-9, 1, 1, 0.5]) - 900, Likelihood([Measured(COUNTS, chances)], 3.0)
    table[:, 0, 3] = 1e9, 0, 0, 5.9e-3
    assert inference._rounding(grid.Grid(b, logs, table), likelihood) == pytest.approx(2.95e-3 / 3)
    table[3, 0, 3] = 6.1e-3
    with pytest.raises(ValueError, match="rounding hides"):
        inference._rounding(grid.Grid(b, logs, table), likelihood)


def test_interpolation_keeps_every_digit_and_bounds_the_calls():
    asked = []

    def wave(b):
        asked.extend(b)
        return np.stack([np.cos(7 * b + 0.3), np.sin(2 * b)], axis=1)

    function, b = interpolation.interpolated(wave, 7.0), np.linspace(-1.7, 2.8, 400)
    found = np.concatenate([function(b[::40]), function(b), function(b)])
    assert len(asked) == 10 + 4 * 25  # a few direct values, then four panels
    assert_allclose(found, wave(np.concatenate([b[::40], b, b])), rtol=0, atol=2e-14)


def test_a_density_of_straight_lines_has_exact_moments_and_quantiles():
    wanted, b = stats.triang(0.25, loc=2, scale=4), np.array([2, 2.3, 3, 4.9, 6])
    found = Posterior(b, wanted.pdf(b), np.array([3.0]), np.ones(1), 0.8)
    assert_allclose(
        [found.mean, found.std, *found.interval], [wanted.mean(), wanted.std(), *wanted.interval(0.8)]
    )
    assert_allclose(found.credible_interval(0.99), wanted.interval(0.99))


def test_modes_are_the_tops_of_parabolas_or_the_ends():
    b = np.array([0, 0.7, 0.9, 1.6, 3])
    for top, wanted in [(0.75, 0.75), (1.1, 1.1), (1.7, 1.7), (-1, 0), (4, 3)]:
        assert Posterior.from_logarithm(b, 900 - (b - top) ** 2, 0.9, 1e-9).modes == pytest.approx([wanted])
    assert len(Posterior.from_logarithm(b, np.array([0, 1, 0.8, 1.1, 0]), 0.9, 0.19).modes) == 2
    assert len(Posterior.from_logarithm(b, np.array([0, 1, 0.8, 1.1, 0]), 0.9, 0.21).modes) == 1
    found = bumps([0, 0.3, 0.6, 0.9], [0.3, 2e-9, 0.7, 5e-10])
    assert_allclose(
        [found.modes, found.mode_probabilities], [[0.6, 0, 0.3], [0.7, 0.3, 2e-9]], rtol=1e-6, atol=1e-16
    )


def test_a_posterior_prints_four_digits_of_its_width_and_four_modes():
    text = " ".join(repr(bumps([1000.0], [1], 0.02, 0.9)).split())
    assert (
        text
        == "Posterior mean 1000.00000 std 0.02000 90% interval 999.96710 to 1000.03290 modes 1000.00000 (100%)"
    )
    assert "std 30000 " in " ".join(repr(bumps([0.0], [1], 3e4 - 0.05)).split())
    for count, end in [
        (3, "2.0000 (16.7%)"),
        (4, "3.000 (10%)"),
        (5, "(13.3%) and 1 more"),
        (7, " and 3 more"),
    ]:
        assert repr(bumps(np.arange(count), np.arange(count, 0, -1), 0.05)).endswith(end)


def test_the_plot_shows_the_density_with_a_margin():
    found = bumps([3.0], [1], 0.2, 0.9)
    ax = found.plot()
    plt.close(ax.figure)
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "posterior",
        "90% interval",
        "modes",
        "mean",
    ]
    assert_allclose(ax.get_xlim(), 3 + 1.1 * 0.2 * np.array(stats.norm.interval(0.9999)), rtol=1e-5)
    assert 0 < ax.patches[0].get_alpha() < 1
