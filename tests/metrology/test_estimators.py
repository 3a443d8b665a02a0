import itertools
import math

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import collective, on_lattice, random_state

QUIET = rk.OhmicBath(alpha=0)
GHZ, OAT = collective(rk.GHZ(5)), on_lattice(rk.OAT(6))


@pytest.mark.parametrize(
    ("state", "phase", "wanted"),
    [
        (rk.GHZ(5), 0.0, 1 / 5),
        (rk.GHZ(5), math.pi / 5, 1 / 5),
        (rk.CSS(9), math.pi / 2, 1 / 3),
        (rk.CSS(9).to_qobj(), math.pi / 2, 1 / 3),
    ],
)
@pytest.mark.parametrize("estimator", ["standard", "naive"])
def test_removable_points_give_their_limit(state, phase, wanted, estimator):
    sensor = rk.Sensor(state, QUIET, rk.Collective())
    assert rk.uncertainty(sensor, 1.0, phase, estimator) == pytest.approx(wanted, rel=1e-12)
    axis = "x" if sensor.state.is_ghz else "y"
    assert rk.classical_fisher(sensor, 1.0, phase, axis) == pytest.approx(wanted**-2, rel=1e-12)


def test_no_signal_means_infinite_uncertainty():
    assert rk.uncertainty(GHZ, 0.1, 0.0, "standard") == math.inf
    assert rk.uncertainty(OAT, 0.0) == math.inf
    assert rk.uncertainty(collective(rk.GHZ(1000)), 5.0) == math.inf
    with pytest.warns(UserWarning, match="no signal"):
        assert rk.uncertainty(collective(qutip.basis(7, 3)), 0.1) == math.inf


@pytest.mark.parametrize("estimator", ["standard", "ratio"])
@pytest.mark.parametrize("sensor", [GHZ, OAT, collective(rk.CSS(6)), on_lattice(random_state(3))], ids=repr)
def test_the_best_phase_is_the_least_over_all_phases(sensor, estimator):
    scanned = rk.uncertainty(sensor, 0.1, np.linspace(0, math.pi, 20_001) / 0.1, estimator).min()
    assert scanned * (1 - 1e-6) < rk.uncertainty(sensor, 0.1, estimator=estimator) <= scanned * (1 + 1e-12)


def expected_counts(sensor, t, b, axis, shots):
    outcomes, chances = rk.outcome_distribution(sensor, t, b, axis)
    return dict(zip(outcomes, np.rint(shots * chances), strict=True))


@pytest.mark.parametrize(
    ("sensor", "estimator", "axes"),
    [(GHZ, "standard", "x"), (GHZ, "ratio", "xy"), (OAT, "standard", "y"), (OAT, "ratio-atan2", "xy")],
)
@pytest.mark.parametrize("b", [1.1, -7.0, 23.0])
def test_estimate_finds_the_branch_of_the_prior_and_the_predicted_error(sensor, estimator, axes, b):
    data = {axis: expected_counts(sensor, 0.1, b, axis, 1e12) for axis in axes}
    found = rk.estimate(sensor, 0.1, estimator=estimator, prior=b + 0.2, **data)
    assert found.b == pytest.approx(b, abs=1e-8)
    wanted = rk.uncertainty(sensor, 0.1, b, estimator, total_time=0.1 * 1e12 * len(axes))
    assert found.standard_error == pytest.approx(wanted, rel=1e-7)


def test_atan2_doubles_the_range():
    b = 0.8 * math.pi / (5 * 0.1)
    data = {axis: expected_counts(GHZ, 0.1, b, axis, 1e12) for axis in "xy"}
    assert rk.estimate(GHZ, 0.1, estimator="ratio-atan2", **data).b == pytest.approx(b)
    assert rk.estimate(GHZ, 0.1, **data).b == pytest.approx(b - math.pi / (5 * 0.1))


def test_a_state_that_starts_off_the_x_axis_is_not_biased():
    sensor = rk.Sensor(qutip.spin_coherent(2, math.pi / 2, 2.5), rk.WhiteNoise(1), rk.Collective())
    data = {axis: expected_counts(sensor, 0.1, 1.0, axis, 1e12) for axis in "xy"}
    assert rk.estimate(sensor, 0.1, **data).b == pytest.approx(1.0)
    assert rk.estimate(sensor, 0.1, y=data["y"], estimator="standard").b == pytest.approx(1.0)


def test_sampled_outcomes_are_seeded_and_estimate_b():
    x, y = (rk.sample_outcomes(OAT, 0.1, 2.0, 5000, axis, seed=k) for k, axis in enumerate("xy"))
    assert np.array_equal(x, rk.sample_outcomes(OAT, 0.1, 2.0, 5000, "x", seed=0))
    found = rk.estimate(OAT.state, 0.1, x=x, y=y)
    assert abs(found.b - 2.0) < 4 * found.standard_error < 0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": [1, -1], "y": [1, -1]}, "0/0"),
        ({"x": [1, 1, 1], "estimator": "standard"}, "imaginary"),
        ({"x": [1, 0], "y": [1, 1]}, "outcomes from -1 to 1 in steps of 2, got 0"),
        ({"x": [1, 1]}, "exactly x and y"),
        ({"x": [1], "y": [1]}, "at least 2 shots"),
        ({"x": {1: 2.5}, "y": [1, 1]}, "whole numbers"),
    ],
)
def test_estimate_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        rk.estimate(GHZ, 0.1, **options)


@pytest.mark.parametrize("estimator", ["ratio", "standard"])
def test_ghz_sums_equal_a_plain_enumeration(estimator):
    t, b, shots, rate = 0.1, 1.0, 6, 0.5
    visibility, weights, estimates = math.exp(-GHZ.coefficients(t).ghz_decay), [], []
    for survived in itertools.product(range(shots + 1), repeat=2):
        chances = [(1 + visibility * turn(rate * b)) / 2 for turn in (math.cos, math.sin)]
        x, y = (2 * k / shots - 1 for k in survived)
        if (x or y) if estimator == "ratio" else abs(x) <= visibility:
            pairs = zip(survived, chances, strict=True)
            weights.append(math.prod(math.comb(shots, k) * p**k * (1 - p) ** (shots - k) for k, p in pairs))
            ratio = math.atan(y / x) if x else math.copysign(math.pi / 2, y)
            estimates.append((ratio if estimator == "ratio" else math.acos(x / visibility)) / rate)
    mean = np.average(estimates, weights=weights)
    wanted = [mean, mean - b, np.average((estimates - mean) ** 2, weights=weights), 1 - sum(weights)]
    found = rk.shot_statistics(GHZ, t, b, shots, estimator)
    assert_allclose([found.mean, found.bias, found.variance, found.undefined_probability], wanted, rtol=1e-11)
    assert found.treatment.startswith("left out")


@pytest.mark.parametrize("estimator", ["ratio", "standard", "naive"])
def test_sampled_statistics_meet_the_many_shot_limit_within_their_error(estimator):
    found = rk.shot_statistics(OAT, 0.2, 2.0, 10**5, estimator, seed=1)
    budget = 0.2 * 10**5 * (2 if estimator == "ratio" else 1)
    assert (
        abs(found.variance - rk.uncertainty(OAT, 0.2, 2.0, estimator, budget) ** 2) < 4 * found.variance_error
    )
    assert (abs(found.bias) < 4 * found.mean_error) == (estimator != "naive")
    assert found == rk.shot_statistics(OAT, 0.2, 2.0, 10**5, estimator, seed=1)


def test_a_large_distribution_has_the_exact_moments():
    noise = rk.OhmicBath().on(rk.Collective()) + rk.WhiteNoise(0.5).on(rk.Independent())
    sensor = rk.Sensor(rk.OAT(1200), noise)
    outcomes, chances = rk.outcome_distribution(sensor, 0.01, 3.0)
    wanted, mean = rk.exact.moments(sensor, 0.01, 3.0), outcomes @ chances
    assert_allclose([mean, (outcomes - mean) ** 2 @ chances], [wanted.jy, wanted.var_y], rtol=1e-9)


def test_quantum_fisher_keeps_its_digits_when_the_signal_is_nearly_gone():
    ket = (qutip.basis(5, 0) + 1j * qutip.basis(5, 4)).unit()
    sensor = rk.Sensor(ket, rk.WhiteNoise(1.0), rk.Collective())
    assert_allclose(rk.quantum_fisher(sensor, [0.0, 2.0]), [0, 64 * math.exp(-64)], rtol=1e-10)
