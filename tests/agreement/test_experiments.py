"""Comparisons take every field of a sensor, and say what they assumed."""

import ast
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import ramseykit as rk

PLAIN, TIMES = rk.Sensor(rk.CSS(4), rk.OhmicBath(0.3), rk.Lattice(0.5)), [0.2, 0.3, 0.5]
PAPER = rk.Sensor(rk.OAT(40), rk.OhmicBath(), rk.Lattice(0.4))
UNTWIST = rk.Sensor(rk.OAT(4, 0.5, 1.5), rk.OhmicBath(0.1), rk.Collective(), readout=rk.Untwist(0.5, 1.5))


def problems(sensor, **options):
    return {rung.name: rung.problem for rung in rk.error_budget(sensor, 0.1, **options).rungs if rung.problem}


def test_an_echo_with_a_tone_passes_its_closed_form():
    signal = rk.Signal([1.0, 2.0], frequency=3.0, phase=0.4)
    sensor = rk.Sensor(
        rk.CSS(2), rk.WhiteNoise(0.7), rk.Independent(), pulses=rk.Pulses.hahn(), signal=signal
    )

    def jy(sensor, t):
        gain = (2 * np.sin(1.5 * t + 0.4) - np.sin(0.4) - np.sin(3 * t + 0.4)) / 3
        return np.exp(-0.7 * t) * (np.sin(0.9 * gain) + np.sin(1.8 * gain)) / 2

    result = rk.verify(jy, sensor, TIMES, "jy", 1e-10, b=0.9)
    assert result
    assert all(repr(part) in repr(result) for part in (signal, sensor.pulses))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"pulses": rk.Pulses.hahn()}, "the pulses left out."),
        ({"t1": 2.0}, "relaxation (t1) left out."),
        ({"signal": rk.Signal([1, 2, 3, 4])}, "weights left out."),
        ({"signal": rk.Signal(frequency=2.0)}, "signal taken as constant."),
        ({"geometry": rk.Lattice(0.5, speed=3.0)}, "speed taken as 1."),
        ({"geometry": rk.Lattice(0.5, ends=[1.5])}, "end gaps left out."),
        ({"pulses": rk.Pulses([0.3]), "t1": 2.0}, "pulses left out, and relaxation (t1) left out."),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_forgotten_field_is_named(fields, words):
    sensor = replace(PLAIN, bath=rk.OrnsteinUhlenbeck(1.0, 0.5), **fields)
    forgetful = replace(PLAIN, bath=sensor.bath)
    result = rk.verify(lambda s, t: rk.exact.moments(forgetful, t, 0.8), sensor, TIMES, "var_y", b=0.8)
    assert result.hint.endswith(words)


def test_a_forgotten_readout_error_is_named():
    sensor = replace(PLAIN, readout=rk.SpinReadout(0.1))
    result = rk.verify(lambda s, t: rk.uncertainty(PLAIN, t), sensor, TIMES, "uncertainty")
    assert "readout error left out" in result.hint


def test_the_other_estimator_is_named():
    result = rk.verify(lambda s, t: rk.uncertainty(s, t, estimator="standard"), PLAIN, TIMES, "uncertainty")
    assert "standard estimator" in result.hint


def test_a_factor_in_the_decay_is_found_under_pulses():
    sensor = rk.Sensor(rk.CSS(1), rk.OhmicBath(), rk.Collective(), pulses=rk.Pulses.cpmg(2))
    result = rk.verify(lambda s, t: np.exp(-s.coefficients(t).kappa[0, 0]) / 2, sensor, [1, 2, 3], "jx")
    assert "kappa multiplied by the factor 2" in result.hint


def test_the_estimator_suits_the_readout_and_is_named():
    def standard(sensor, t):
        return rk.uncertainty(sensor, t, estimator="standard", total_time=3)

    result = rk.verify(standard, UNTWIST, TIMES, "uncertainty", total_time=3)
    assert result
    assert result.assumed == {
        "geometry": "Collective()",
        "readout": repr(UNTWIST.readout),
        "estimator": "standard",
        "b": "at the best phase",
        "total time": "3",
    }
    assert ["estimator", "standard"] in [line.split() for line in repr(result).splitlines()]
    assert rk.verify("classical", PLAIN, 0.1, "uncertainty").assumed["estimator"] == "ratio"
    assert rk.error_budget(UNTWIST, 0.2, 3).rungs[0].uncertainty == standard(UNTWIST, 0.2)
    with pytest.raises(ValueError, match="ratio"):
        rk.verify(standard, UNTWIST, TIMES, "uncertainty", estimator="ratio")


def test_a_bath_with_its_own_geometry_says_so():
    sensor = rk.Sensor(rk.CSS(2), rk.WhiteNoise(1).on(rk.Collective()))
    assert rk.verify("classical", sensor, 0.1, b=2).assumed == {"geometry": "the bath's own", "b": "2"}


def test_sensors_that_would_read_alike_are_told_apart():
    sensors = [PLAIN, replace(PLAIN, bath=rk.WhiteNoise(1)), replace(PLAIN, t1=2.0), PLAIN]
    legend = rk.verify(lambda s, t: 1, sensors, 0.1).plot(Figure().subplots()).get_legend()
    labels = [text.get_text() for text in legend.get_texts()][:4]
    assert len(set(labels)) == 4
    assert "WhiteNoise" in labels[1]
    assert "t1=2" in labels[2]


def test_a_candidate_that_always_raises_gets_a_short_summary_without_nan():
    def broken(sensor, t):
        raise RuntimeError("line\n" * 640)

    sensor = replace(PLAIN, bath=rk.WhiteNoise(1), pulses=[rk.Pulses.cpmg(k) for k in (1, 2, 3, 40)])
    text = repr(rk.verify(broken, sensor, TIMES))
    assert "nan" not in text
    assert len(text.splitlines()) < 15


def test_a_wrong_argument_is_a_short_error():
    matrix = rk.exact.density_matrix(PLAIN, 0.1)
    for call in [
        lambda: rk.verify(matrix.full(), PLAIN, 0.1),
        lambda: rk.verify("classical", [matrix], 0.1),
        lambda: rk.validity_map("classical", matrix, {"n": [2], "t": TIMES}),
        lambda: rk.validity_map("classical", PLAIN, {"t": np.linspace(0, 1, 640)}),
        lambda: rk.sweep(matrix.full(), {"k": [1]}),
    ]:
        with pytest.raises(ValueError, match=r"^[^\n]{,300}$"):
            call()


def test_a_map_keeps_the_fields_that_it_does_not_vary():
    fields = {"pulses": rk.Pulses([0.3]), "signal": rk.Signal(frequency=2.0), "readout": rk.SpinReadout(0.1)}
    sensor = replace(PLAIN, geometry=rk.Lattice(1.0, speed=2.0), **fields)
    grid = {"spacing": [0.4, 0.8], "t": TIMES}
    found = rk.validity_map(lambda s, t: 1 / (t - 0.2), sensor, grid, "uncertainty")
    last = replace(sensor, geometry=rk.Lattice(0.4))
    assert found.data["reference"][-1, -1] == pytest.approx(rk.uncertainty(last, 0.5), rel=1e-9)
    assert "2, the first with ZeroDivisionError" in repr(found)
    assert (found.assumed["estimator"], found.assumed["readout"]) == ("ratio", repr(fields["readout"]))


def test_a_map_varies_the_new_fields():
    found = rk.validity_map(lambda s, t: 1, replace(PLAIN, t1=9.0), {"t1": [1.0, 2.0], "t": TIMES}, "jx")
    assert found.data["reference"][1, 0] == pytest.approx(rk.exact.moments(replace(PLAIN, t1=2.0), 0.2).jx)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"pulses": rk.Pulses([0.3])}, "pulses"),
        ({"signal": rk.Signal(frequency=1.0)}, "signal"),
        ({"signal": rk.Signal(phase=1.0)}, "signal"),
        ({"signal": rk.Signal([2.0] * 40)}, "signal"),
        ({"readout": rk.SpinReadout(0.1)}, "readout"),
        ({"t1": 5.0}, "relaxation"),
        ({"geometry": rk.Lattice(0.4, ends=[0.6])}, "even lattice"),
        ({"geometry": rk.Lattice(0.4, correlation=lambda d: np.exp(-d))}, "correlation"),
        ({"geometry": rk.Grid((5, 8), 0.4)}, "even lattice"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_the_papers_formulas_say_when_they_do_not_apply(fields, words):
    found = problems(replace(PAPER, **fields))
    assert words in found["quartic"]
    assert words in found["asymptote"]


def test_they_are_for_the_ratio_estimator_and_take_defaults_spelled_out():
    assert "standard estimator" in problems(PAPER, estimator="standard")["quartic"]
    assert not problems(
        replace(PAPER, pulses=rk.Pulses([]), signal=rk.Signal([1] * 40), readout=rk.SpinReadout())
    )


def test_the_units_of_time_and_length_change_nothing_in_a_budget():
    second, metre = 10 ** np.random.default_rng(3).uniform(-4, 4, 2)
    scaled = rk.Sensor(
        PAPER.state, rk.OhmicBath(cutoff=1 / second), rk.Lattice(0.4 * metre, speed=metre / second)
    )
    found, wanted = rk.error_budget(scaled, 0.1 * second, second), rk.error_budget(PAPER, 0.1)
    assert [r.uncertainty * second for r in found.rungs] == pytest.approx(
        [r.uncertainty for r in wanted.rungs]
    )


def test_a_budget_with_no_signal_left_prints_no_nan():
    budget = rk.error_budget(rk.Sensor(rk.GHZ(50), rk.WhiteNoise(10), rk.Collective()), 10.0)
    assert budget.rungs[0].uncertainty == math.inf
    assert "nan" not in repr(budget)


def test_the_plots_import_none_of_the_results():
    from ramseykit.agreement import plots

    tree = ast.parse(Path(plots.__file__).read_text())
    assert not [n for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and "agreement" in n.module]
