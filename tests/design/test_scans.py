"""The search against dense scans, and what it says when it cannot resolve a range."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ramseykit as rk
from ramseykit.design.curves import Curve, around_lowest, before_first_rise
from ramseykit.design.objective import Objective
from ramseykit.design.resolution import Resolution
from ramseykit.support.errors import ConvergenceError

pytestmark = pytest.mark.filterwarnings("ignore:.*(bound|no optimum exists)")


def random_sensor(seed, unit=1.0, pulsed=False):
    """A GHZ sensor whose times are all `unit` times larger."""
    rng = np.random.default_rng(seed)

    def size(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    modes = rk.DiscreteModes([size(2, 30) / unit for _ in range(1 + seed % 3)], size(0.05, 2) / unit)
    bath = [
        modes,
        modes + rk.WhiteNoise(size(1e-3, 0.05) / unit).on(rk.Independent()),
        rk.OhmicBath(size(1e-3, 0.3), 1 + seed % 3, size(1, 10) / unit),
        rk.OrnsteinUhlenbeck(size(0.05, 1) / unit, size(0.1, 3) * unit),
    ][seed % 4]
    geometry = rk.Lattice(size(0.05, 2) * unit) if seed % 5 else rk.Collective()
    tone = rk.Signal(frequency=size(2, 20) / unit, phase=rng.uniform(0, 6))
    extras = {"pulses": rk.Pulses.cpmg(1 + seed % 4), "signal": tone} if pulsed else {}
    return rk.Sensor(rk.GHZ(int(rng.integers(3, 20))), bath, geometry, **extras)


@pytest.mark.parametrize(("seed", "pulsed"), [(seed, seed >= 8) for seed in range(12)])
def test_a_bounded_time_is_no_worse_than_a_dense_scan(seed, pulsed):
    sensor, options = random_sensor(seed, pulsed=pulsed), {"total_time": 50, "dead_time": 0.3 * (seed % 2)}
    best = rk.optimize(sensor, "time", bounds={"time": (0.01, 6)}, **options)
    scanned = rk.uncertainty(sensor, np.linspace(0.01, 6, 3000), **options)
    assert 0.01 <= best.time <= 6
    assert best.uncertainty <= scanned.min() * (1 + 1e-9)
    assert not any("resolve" in note for note in best.notes)


@pytest.mark.parametrize("seed", range(12))
def test_the_default_time_is_the_first_minimum_of_a_dense_scan(seed):
    sensor, times = random_sensor(seed), np.geomspace(1e-3, 25, 3000)
    rises = np.diff(np.minimum(rk.uncertainty(sensor, times, total_time=50), 1e300)) > 0
    best = rk.optimize(sensor, "time", total_time=50)
    if rises.any():
        assert best.time == pytest.approx(times[rises.argmax()], rel=4e-3)
    else:
        assert best.time >= 25


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_time_and_spacing_together_are_no_worse_than_a_dense_scan(seed):
    sensor, bounds = random_sensor(seed), {"time": (0.05, 1), "spacing": (0.1, 0.5)}
    best = rk.optimize(sensor, bounds=bounds, total_time=10)
    times = np.linspace(0.05, 1, 100)
    designs = [replace(sensor, geometry=rk.Lattice(x)) for x in np.linspace(0.1, 0.5, 150)]
    assert best.uncertainty <= min(rk.uncertainty(each, times, total_time=10).min() for each in designs) * (
        1 + 1e-9
    )


@pytest.mark.parametrize(("seed", "unit"), [(0, 3e-7), (1, 4e5), (2, 1e-9), (7, 77.0), (9, 2e-6), (12, 1e3)])
def test_the_unit_of_time_changes_nothing_else(seed, unit):
    wanted, found = (
        rk.optimize(random_sensor(seed, u, seed > 8), "time", total_time=20 * u, dead_time=0.1 * u)
        for u in (1.0, unit)
    )
    assert found.uncertainty * unit == pytest.approx(wanted.uncertainty, rel=1e-9)
    assert found.time / unit == pytest.approx(wanted.time, rel=1e-5)
    assert (found.at_bound, len(found.notes)) == (wanted.at_bound, len(wanted.notes))


def test_a_weak_mode_on_two_qubits_still_sets_the_first_minimum():
    bath = rk.DiscreteModes([8.28], [0.53]) + rk.OhmicBath(0.0205)
    sensor, times = rk.Sensor(rk.GHZ(2), bath, rk.Lattice(0.053)), np.linspace(0.01, 5, 2000)
    first = times[np.argmax(np.diff(rk.uncertainty(sensor, times)) > 0)]
    assert rk.optimize(sensor, "time", total_time=40).time == pytest.approx(first, abs=3e-3)


def test_a_later_minimum_at_one_spacing_does_not_hide_the_best_first_one():
    # A faint fast mode and slow noise widen the range; shots as long as a transit time then do well.
    bath = rk.OhmicBath() + rk.OrnsteinUhlenbeck(0.02, 3.0) + rk.OhmicBath(1e-12, 3, 1e3)
    sensor, bounds = rk.Sensor(rk.GHZ(100), bath, rk.Lattice(3.0)), {"spacing": (0.2, 4.0)}
    best = rk.optimize(sensor, bounds=bounds)
    firsts = [
        rk.optimize(replace(sensor, geometry=rk.Lattice(x)), "time").uncertainty for x in (0.4, 0.5, 0.7)
    ]
    assert best.uncertainty <= min(firsts)
    assert best.time == pytest.approx(rk.optimize(best.sensor, "time").time, rel=1e-5)


@pytest.mark.parametrize("total_time", [100, 1e4])
def test_the_bath_phase_alone_can_set_the_optimum(total_time):
    sensor = rk.Sensor(rk.CSS(100), rk.OhmicBath(0.001), rk.Collective())
    best = rk.optimize(sensor, estimator="standard", total_time=total_time)
    scanned = rk.uncertainty(sensor, np.linspace(5, 6, 41), None, "standard", total_time)
    assert 0 < scanned.argmin() < 40
    assert best.uncertainty == pytest.approx(scanned.min(), rel=1e-5)
    assert not best.at_bound


@pytest.mark.parametrize("n", [100, 10_000])
def test_the_last_revival_of_a_mode_is_found_even_where_the_signal_underflows_between(n):
    sensor = rk.Sensor(rk.GHZ(n), rk.DiscreteModes([13000.0], [1000.0]), rk.Collective())
    best = rk.optimize(sensor, estimator="standard", bounds={"time": (1e-6, 0.01)})
    revival = 20 * 2 * math.pi / 13000
    assert best.time == pytest.approx(revival, rel=1e-5)
    assert best.uncertainty == pytest.approx(1 / (n * math.sqrt(revival)), rel=1e-6)


def test_a_range_with_too_many_periods_is_reported():
    sensor = rk.Sensor(rk.GHZ(3), rk.DiscreteModes([1e4], [1e3]), rk.Collective())
    with pytest.warns(UserWarning, match="could not resolve time beyond"):
        best = rk.optimize(sensor, "time", total_time=1e4, bounds={"time": (100.0, 1e3)})
    assert "narrower bounds" in repr(best)


def test_a_range_with_too_many_spacings_is_reported(monkeypatch):
    monkeypatch.setattr("ramseykit.design.axes._MOST_SPACINGS", 80)
    sensor = rk.Sensor(rk.GHZ(9), rk.DiscreteModes([5.0], [1.0]), rk.Lattice(1))
    with pytest.warns(UserWarning, match="could not resolve spacing beyond"):
        best = rk.optimize(sensor, "spacing", t=0.4)
    # The nine qubits can cancel the mode altogether, which leaves the noiseless ratio estimator.
    assert best.uncertainty == pytest.approx(1 / (9 * math.sqrt(0.4)), rel=1e-6)


def test_the_step_follows_the_fastest_frequency_that_matters():
    def points(coupling):
        bath = rk.DiscreteModes([1.0, 400.0], [1.0, coupling])
        resolution = Resolution(rk.Sensor(rk.GHZ(2), bath, rk.Collective()), 1.0)
        octave = resolution.octave_of(2.0)
        return resolution.points_in(octave, False) / (400 * resolution.start_of(octave) / (2 * math.pi))

    assert 6 < points(400.0) < 20
    assert points(1e-2) < 0.2


def test_halving_finds_a_minimum_between_samples():
    def function(x):
        return 0.01 * x + 1 - np.cos(5 * x)

    x = np.linspace(-3, 3, 16)
    curve = around_lowest(Curve(x, function(x)), function, 1e-9, 40)
    wanted = -(4 * math.pi + math.asin(0.002)) / 5
    assert curve.vertex(curve.dips()[0]) == pytest.approx((wanted, function(wanted)), abs=1e-7)


def test_halving_finds_a_shallow_minimum_that_the_samples_step_over():
    def function(x):
        return 0.01 * x - x**3

    x = np.linspace(-2.25, 2.25, 10)
    assert Curve(x, function(x)).first_rise() is None
    curve = before_first_rise(Curve(x, function(x)), function, 8)
    assert curve.x[curve.first_rise()] == pytest.approx(-math.sqrt(0.01 / 3), abs=0.06)


def test_refused_times_are_left_out_and_the_rest_kept():
    def measure(sensor, times):
        if times.max() > 6:
            raise ConvergenceError("too late")
        return np.exp(times)

    objective = Objective(lambda point: None, measure)
    np.testing.assert_allclose(objective.curve(None, np.arange(1.0, 12)), [1, 2, 3, 4, 5, 6] + [np.nan] * 5)
    assert (objective({"time": 7.0}), str(objective.refusals[0])) == (math.inf, "too late")


class EndsEarly(rk.Bath):
    """White noise that is known only up to t = 1."""

    def __init__(self, rate):
        self.inner = rk.WhiteNoise(rate).on(rk.Independent())

    def coefficients(self, t, geometry, n):
        if np.max(t) > 1:
            raise ConvergenceError("known only up to t = 1")
        return self.inner.coefficients(t, geometry, n)


def test_a_refusal_is_never_taken_for_the_lack_of_a_minimum():
    with pytest.raises(ConvergenceError, match="known only up to"):
        rk.optimize(rk.Sensor(rk.GHZ(2), EndsEarly(0.01)), total_time=100)
    with pytest.warns(UserWarning, match="could not"):
        best = rk.optimize(rk.Sensor(rk.GHZ(2), EndsEarly(1.0)), None, "standard", bounds={"time": (0.01, 5)})
    assert best.time == pytest.approx(0.25, rel=1e-6)
