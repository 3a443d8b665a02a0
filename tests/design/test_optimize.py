import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import ramseykit as rk
from ramseykit.checks.examples import collective, on_lattice


@pytest.mark.parametrize(("start", "cutoff"), [(0.0, 1.0), (50.0, 1.0), (1.0, 1e9), (1e-3, 1e-6)])
def test_the_result_depends_on_neither_the_start_nor_the_units(start, cutoff):
    wanted = rk.optimize(on_lattice(rk.OAT(50)))
    found = rk.optimize(
        rk.Sensor(rk.OAT(50), rk.OhmicBath(cutoff=cutoff), rk.Lattice(start)), total_time=1 / cutoff
    )
    assert found.uncertainty / cutoff == pytest.approx(wanted.uncertainty, rel=1e-8)
    assert found.sensor.geometry.spacing * cutoff == pytest.approx(wanted.sensor.geometry.spacing, rel=1e-3)
    assert found.uncertainty == rk.uncertainty(found.sensor, found.time, total_time=1 / cutoff)


@pytest.mark.parametrize("state", [rk.CSS(12), rk.OAT(12, 2.0, -1.0)], ids=repr)
def test_all_four_parameters_reach_the_minimum_of_an_independent_search(state):
    def objective(x):
        return rk.uncertainty(on_lattice(rk.OAT(12, x[2], x[3]), abs(x[1])), abs(x[0]))

    options = {"xatol": 1e-5, "fatol": 1e-11}
    starts = [[0.2, 0.5, sign * 0.3, sign] for sign in (1, -1)]
    wanted = min(minimize(objective, start, method="Nelder-Mead", options=options).fun for start in starts)
    found = rk.optimize(on_lattice(state, 3.0), ("time", "spacing", "theta", "beta"))
    assert found.uncertainty == pytest.approx(wanted, rel=1e-7)


@pytest.mark.filterwarnings("ignore:the default readout")  # the largest twists of the scan leave no mean spin
@pytest.mark.parametrize("name", ["theta", "beta"])
def test_one_angle_at_a_fixed_time(name):
    start = {"theta": 0.05, "beta": 1.2}
    best = rk.optimize(collective(rk.OAT(40, **start)), name, t=0.01)
    scanned = [
        rk.uncertainty(collective(rk.OAT(40, **start | {name: x})), 0.01) for x in np.linspace(0.01, 1.6, 80)
    ]
    assert best.uncertainty <= min(scanned)
    assert best.parameters == {"time": 0.01, **start, name: getattr(best.sensor.state, name)}


def test_the_spacing_range_ends_five_percent_up():
    best = rk.optimize(on_lattice(rk.GHZ(100)))
    for spacing in best.spacing_range:
        assert rk.uncertainty(
            on_lattice(rk.GHZ(100), spacing), best.time
        ) / best.uncertainty == pytest.approx(1.05, abs=2e-3)
    assert not best.at_bound


def test_no_noise_has_no_optimum():
    with pytest.warns(UserWarning, match="no optimum exists"):
        best = rk.optimize(rk.Sensor(rk.GHZ(10), rk.OhmicBath(alpha=0), rk.Collective()), total_time=4)
    assert (best.at_bound, best.time) == (("time",), 2)
    assert "no optimum exists" in repr(best)


def test_noise_at_zero_frequency_sends_the_spacing_to_its_bound():
    with pytest.warns(UserWarning, match="bound spacing"):
        best = rk.optimize(on_lattice(rk.GHZ(30), s=0))
    assert best.at_bound == ("spacing",)
    assert best.spacing_range[1] == math.inf


def test_bounds_are_kept_and_reported():
    with pytest.warns(UserWarning, match="bound"):
        best = rk.optimize(on_lattice(rk.GHZ(100)), bounds={"time": (0.01, 0.05), "spacing": (0.6, 2)})
    assert (best.parameters, best.at_bound) == ({"time": 0.05, "spacing": 0.6}, ("time", "spacing"))


def test_a_better_later_time_is_pointed_out():
    sensor = rk.Sensor(rk.CSS(10), rk.OhmicBath(), rk.Independent())
    assert "does better" in rk.optimize(sensor, total_time=1e4).notes[0]
    assert not rk.optimize(sensor).notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"over": ("time", "spacing")}, "only on rk.Lattice"),
        ({"over": ("time", "theta")}, "only for rk.OAT"),
        ({"over": ("size",)}, "must be one of"),
        ({"over": ()}, "at least one"),
        ({"over": "time", "t": 0.1}, "t must be given exactly"),
        ({"estimator": "naive"}, "bias"),
        ({"bounds": {"time": (2, 1)}}, "least, greatest"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        rk.optimize(collective(rk.GHZ(3)), **options)


@pytest.mark.parametrize("state", [rk.GHZ(100), rk.CSS(5)], ids=repr)
def test_weak_noise_that_levels_off_has_no_optimum_among_its_echoes(state):
    sensor = rk.Sensor(state, rk.OhmicBath(alpha=0.1), rk.Lattice(2))
    with pytest.warns(UserWarning, match="no optimum exists"):
        best = rk.optimize(sensor, total_time=2)
    scanned = [
        rk.uncertainty(replace(sensor, geometry=rk.Lattice(x)), 1, total_time=2)
        for x in np.geomspace(0.1, 9, 50)
    ]
    assert best.time == 1
    assert best.uncertainty <= min(scanned)


def test_a_minimum_beyond_the_budget_is_given_as_a_scale():
    best = rk.optimize(rk.Sensor(rk.CSS(4), rk.WhiteNoise(1e-3), rk.Independent()), estimator="standard")
    assert best.time == pytest.approx(500, rel=1e-6)
    assert "longer than total_time" in best.notes[0]


def test_a_twist_of_either_sense_may_undo_that_of_the_bath():
    for sensor, sign in [(collective(rk.CSS(30)), 1), (on_lattice(rk.CSS(30)), -1)]:
        best = rk.optimize(sensor, "theta", t=0.2)
        assert sign * best.sensor.state.theta > 1e-4
        assert best.uncertainty < rk.uncertainty(sensor, 0.2)
