"""`optimize` with pulses, tones, readouts, dead time, laboratory units and graded ends."""

import json
import math
import shlex
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import ramseykit as rk
from ramseykit.cli import main

WHITE = rk.Sensor(rk.GHZ(4), rk.WhiteNoise(0.3), rk.Independent())


@pytest.mark.parametrize("dead_time", [0.05, 7.0])
def test_dead_time_and_relaxation_move_the_optimum_as_the_closed_form_says(dead_time):
    rate = 4 * (0.3 + 1 / (2 * 2.5))  # the variance goes like (t + dead_time) exp(2 rate t) / t^2
    wanted = max(np.roots([2 * rate, 2 * rate * dead_time - 1, -2 * dead_time]))
    best = rk.optimize(replace(WHITE, t1=2.5), None, "standard", 40.0, dead_time=dead_time)
    assert best.time == pytest.approx(wanted, rel=1e-6)
    assert best.uncertainty == pytest.approx(
        math.sqrt((wanted + dead_time) / 40) * math.exp(rate * wanted) / (4 * wanted)
    )
    assert best.shots == f"independent, with the dead time {dead_time:g}"


def test_dead_time_shortens_the_longest_shot():
    quiet = replace(WHITE, bath=rk.WhiteNoise(0))
    with pytest.warns(UserWarning, match="no optimum exists"):
        assert rk.optimize(quiet, total_time=6, dead_time=1).time == 2
    with pytest.raises(ValueError, match="leave room for a shot"):
        rk.optimize(quiet, total_time=6, dead_time=3)
    assert "only a scale" in rk.optimize(WHITE, total_time=6, dead_time=3).notes[0]


def test_consecutive_shots_are_optimised_as_such():
    sensor = rk.Sensor(rk.GHZ(3), rk.OrnsteinUhlenbeck(0.4, 6.0), rk.Collective())
    options = {"estimator": "standard", "total_time": 300.0, "dead_time": 0.5}
    best = rk.optimize(sensor, consecutive=True, **options)
    scanned = rk.uncertainty(sensor, np.linspace(0.2, 1.2, 21), consecutive=True, **options)
    assert best.uncertainty <= scanned.min()
    assert best.uncertainty == rk.uncertainty(sensor, best.time, consecutive=True, **options)
    assert best.time != pytest.approx(rk.optimize(sensor, **options).time, rel=0.02)
    with pytest.raises(ValueError, match="consecutive"):
        rk.optimize(replace(sensor, bath=rk.OhmicBath()), consecutive=True)


def test_a_readout_error_costs_its_contrast():
    ideal, flawed = (rk.optimize(replace(WHITE, readout=rk.Parity(e)), None, "standard") for e in (0, 0.05))
    assert flawed.uncertainty == pytest.approx(ideal.uncertainty / 0.9**4, rel=1e-10)


def test_a_tone_is_met_at_the_resonance_of_the_pulses_and_not_at_a_side_lobe():
    sensor = replace(
        WHITE, bath=rk.WhiteNoise(0.01), pulses=rk.Pulses.cpmg(16), signal=rk.Signal(frequency=50.0)
    )
    best = rk.optimize(sensor, total_time=100)
    assert best.time == pytest.approx(16 * math.pi / 50, rel=0.01)
    assert best.uncertainty <= rk.uncertainty(sensor, np.linspace(0.01, 20, 4000), total_time=100).min()
    assert not best.notes


def test_an_echo_with_no_gain_is_refused():
    with pytest.raises(ValueError, match="no gain"):
        rk.optimize(replace(WHITE, pulses=rk.Pulses.hahn()))


def test_a_fixed_time_with_no_gain_is_refused():
    sensor = rk.Sensor(rk.GHZ(4), rk.OhmicBath(), rk.Lattice(1), signal=rk.Signal(frequency=math.pi))
    with pytest.raises(ValueError, match="t must be a time at which the signal has a gain"):
        rk.optimize(sensor, t=1.0)


def untwisting(state, readout, rate=0.0):
    return rk.Sensor(rk.OAT(10, *state), rk.WhiteNoise(rate), rk.Collective(), readout=rk.Untwist(*readout))


def test_a_readout_that_undoes_the_state_keeps_undoing_it():
    start = (0.05, math.pi / 2)
    best = rk.optimize(untwisting(start, start), "theta", "standard", t=1.0, bounds={"theta": (0.01, 1.0)})
    state, readout = best.sensor.state, best.sensor.readout
    assert (readout.theta, readout.beta) == (state.theta, state.beta)
    half = math.atan(1 / math.sqrt(8))  # where sin(a) cos(a)^8 peaks
    assert best.uncertainty <= math.sqrt(10) / (90 * math.sin(half) * math.cos(half) ** 8) * (1 + 1e-9)


def test_the_readouts_own_angles_leave_the_state_alone():
    sensor = untwisting((0.5, 1.3), (0.1, 1.3), rate=0.02)
    best = rk.optimize(sensor, "readout_theta", "standard", t=0.7, bounds={"readout_theta": (0.0, 1.2)})
    readouts = [rk.Untwist(theta, 1.3) for theta in np.linspace(0, 1.2, 25)]
    assert best.sensor.state == sensor.state
    assert best.uncertainty <= min(
        rk.uncertainty(replace(sensor, readout=r), 0.7, None, "standard") for r in readouts
    )
    assert best.parameters["readout_theta"] == best.sensor.readout.theta


def test_metres_and_seconds_give_the_same_design():
    wanted = rk.optimize(rk.Sensor(rk.GHZ(30), rk.OhmicBath(), rk.Lattice(1)), total_time=2)
    lab = rk.Sensor(rk.GHZ(30), rk.OhmicBath(cutoff=2e6), rk.Lattice(1.0, speed=340.0))
    found = rk.optimize(lab, total_time=1e-6)
    assert found.uncertainty == pytest.approx(2e6 * wanted.uncertainty, rel=1e-8)
    assert np.divide(found.spacing_range, 340 / 2e6) == pytest.approx(wanted.spacing_range, rel=3e-3)


def test_a_correlation_gives_the_scale_of_the_spacing():
    def correlation(d):  # the transform of a spectrum that vanishes at zero wave number
        return (1 - (d / 3e-6) ** 2) * np.exp(-((d / 3e-6) ** 2) / 2)

    def chain(spacing):
        return rk.Sensor(rk.GHZ(6), rk.WhiteNoise(40.0), rk.Lattice(spacing, correlation=correlation))

    best = rk.optimize(chain(1.0), "spacing", t=0.01)
    assert best.uncertainty <= min(rk.uncertainty(chain(x), 0.01) for x in np.linspace(1e-6, 9e-6, 60))
    with pytest.raises(ValueError, match="bounds must be given for 'spacing'"):
        rk.optimize(replace(chain(1.0), geometry=rk.Lattice(1.0, correlation=np.ones_like)))


def test_a_grid_keeps_its_proportions():
    def array(x):
        return rk.Sensor(rk.GHZ(6), rk.DiscreteModes([2.0], [1.0]), rk.Grid((2, 3), (x, x / 2)))

    best = rk.optimize(array(7.0), t=0.5, bounds={"spacing": (0.5, 3)})
    assert best.sensor.geometry.spacing == (best.parameters["spacing"], best.parameters["spacing"] / 2)
    assert best.uncertainty <= min(rk.uncertainty(array(x), 0.5) for x in np.linspace(0.5, 3, 60))


@pytest.mark.parametrize("n", [9, 400])
def test_the_ends_reach_the_minimum_of_a_direct_search(n):
    def chain(ends):
        return rk.Sensor(
            rk.GHZ(n), rk.OhmicBath(0.5, 2.5, 3.0), rk.Lattice(0.7, speed=6.0, ends=np.abs(ends))
        )

    options = {"xatol": 1e-6, "fatol": 1e-14}
    wanted = minimize(
        lambda ends: rk.uncertainty(chain(ends), 0.07), [1.2, 0.8], method="Nelder-Mead", options=options
    )
    best = rk.optimize(chain([5.0, 0.1]), "ends", t=0.07)
    assert best.uncertainty == pytest.approx(wanted.fun, rel=1e-8)
    assert best.sensor.geometry.ends == pytest.approx(wanted.x, rel=1e-3)
    assert "ends" in repr(best)


def test_the_ends_keep_their_bounds():
    sensor = rk.Sensor(rk.GHZ(30), rk.OhmicBath(), rk.Lattice(0.35, ends=[0.35] * 2))
    with pytest.warns(UserWarning, match="ends lies on its bound"):
        best = rk.optimize(sensor, "ends", t=0.2, bounds={"ends": (0.3, 0.5)})
    assert best.at_bound == ("ends",)
    assert best.sensor.geometry.ends[0] == pytest.approx(0.5, rel=1e-4)


def test_ends_that_cannot_be_resolved_are_reported():
    kinked = rk.Sensor(rk.GHZ(6), rk.WhiteNoise(0.1), rk.Lattice(0.3, ends=[0.3]))
    with pytest.warns(UserWarning, match="too sharply with distance"):
        rk.optimize(kinked, "ends", t=0.5, bounds={"ends": (0.1, 2.0)})


def test_a_lattice_with_no_ends_gets_as_many_as_fit():
    best = rk.optimize(rk.Sensor(rk.GHZ(11), rk.OhmicBath(), rk.Lattice(0.4)), "ends", t=0.2)
    assert len(best.sensor.geometry.ends) == 4


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"state": rk.CSS(100)}, {}, "only for rk.GHZ"),
        ({"geometry": rk.Collective()}, {}, "only on rk.Lattice"),
        ({"geometry": rk.Lattice(0.4, ends=[1] * 41)}, {}, "at most 40"),
        ({"state": rk.GHZ(3)}, {}, "at least 4"),
        ({}, {"consecutive": True}, "graded for one shot"),
        ({}, {"dead_time": -1}, "dead_time must be"),
        ({}, {"over": ("time", "readout_beta")}, "only for rk.Untwist"),
    ],
)
def test_refusals(changes, options, message):
    sensor = replace(rk.Sensor(rk.GHZ(100), rk.OhmicBath(), rk.Lattice(0.4)), **changes)
    with pytest.raises(ValueError, match=message):
        rk.optimize(sensor, **{"over": ("time", "ends")} | options)


def test_the_command_names_its_assumptions_and_versions_its_file(capsys):
    line = shlex.split("optimize --state ghz --qubits 4 --geometry independent --bath white --rate 0.3")
    main(line)
    rows = dict(row.split(None, 1) for row in capsys.readouterr().out.splitlines()[1:])
    assert (rows["geometry"], rows["estimator"], rows["readout"]) == ("Independent", "ratio", "Parity")
    main([*line, "--json"])
    plain = json.loads(capsys.readouterr().out)
    main([*line, "--json", "--dead-time", "0.1"])
    paused = json.loads(capsys.readouterr().out)
    assert (plain["format"], paused["format"], paused["dead_time"]) == (1, 2, 0.1)
    assert paused.keys() - plain.keys() == {"dead_time", "consecutive", "ends"}
    assert paused["uncertainty"] == rk.optimize(WHITE, dead_time=0.1).uncertainty
