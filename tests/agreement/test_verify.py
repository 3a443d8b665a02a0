import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import ramseykit as rk
from ramseykit.checks.examples import collective, on_lattice

CSS, TIMES = collective(rk.CSS(8)), [0.02, 0.05, 0.1]


def jx(sensor, t, decay=1.0):
    found = sensor.coefficients(t)
    return sensor.n / 2 * np.exp(-decay * found.kappa[0, 0] / 2) * np.cos(found.xi[0, 1]) ** (sensor.n - 1)


def without_phase(sensor, t):
    return sensor.n / 2 * np.exp(-sensor.coefficients(t).kappa[0, 0] / 2)


def test_a_right_formula_passes():
    result = rk.verify(jx, [CSS, collective(rk.CSS(3))], TIMES, "jx", 1e-12)
    assert result
    assert result.errors.shape == (2, 3)
    assert result.valid_until.tolist() == [0.1, 0.1]
    assert np.isnan(result.orders).all()
    assert not result.hint
    assert "passed all 6 cases" in repr(result)


def test_an_approximation_gets_its_order_and_range():
    result = rk.verify(without_phase, CSS, [0.1, 0.01, 0.02], "jx")
    assert not result.passed
    assert result.worst.t == 0.1
    assert result.orders[0] == pytest.approx(6, abs=0.01)
    assert result.valid_until[0] == pytest.approx(
        (1e-6 / (3.5 * 16)) ** (1 / 6), rel=0.02
    )  # 7 xi^2 / 2, xi = 4 t^3
    assert "xi left out" in result.hint


@pytest.mark.parametrize(
    ("factor", "words"), [(-1, "-1"), (2, "2"), (0.5, "1/2"), (4, "4"), (2 * math.pi, "2 pi"), (1.37, "1.37")]
)
def test_a_factor_in_the_value_is_named(factor, words):
    assert f"is {words} times" in rk.verify(lambda s, t: factor * jx(s, t), CSS, TIMES, "jx").hint


@pytest.mark.parametrize(
    ("factor", "words"), [(-1, "-1"), (2, "2"), (0.5, "1/2"), (4, "4"), (2 * math.pi, "2 pi")]
)
def test_a_factor_in_the_decay_is_named(factor, words):
    hint = rk.verify(lambda s, t: jx(s, t, factor), CSS, TIMES, "jx").hint
    assert hint.endswith(f"decay exponent kappa multiplied by the factor {words}.")


def test_an_unrelated_error_gets_no_hint():
    assert not rk.verify(lambda s, t: jx(s, t) + math.sin(90 * t), CSS, TIMES, "jx").hint


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: math.nan, "NaN"),
        (lambda: None, "None"),
        (lambda: [1, 2], "one number"),
    ],
)
def test_a_point_with_no_value_fails_visibly(bad, words):
    result = rk.verify(lambda s, t: bad() if t == 0.05 else jx(s, t), CSS, TIMES, "jx")
    assert (result.passed, result.max_error, np.isinf(result.errors).sum()) == (False, math.inf, 1)
    assert words in repr(result)
    assert len(result.plot(Figure().subplots()).lines) == 3


@pytest.mark.parametrize(("sensors", "times"), [([], TIMES), ([CSS], [])])
def test_no_cases_is_an_error(sensors, times):
    with pytest.raises(ValueError, match="must not be empty"):
        rk.verify(jx, sensors, times)


def test_references_near_zero():
    assert rk.verify(lambda s, t: 0.0, on_lattice(rk.OAT(9)), TIMES, "jy")
    assert "atol" in rk.verify(lambda s, t: 1e-9, CSS, TIMES, "jy").hint
    assert rk.verify(lambda s, t: 1e-9, CSS, TIMES, "jy", atol=1e-8)


def test_an_imaginary_part_is_an_error():
    assert not rk.verify(lambda s, t: jx(s, t) + 0.1j, CSS, TIMES, "jx")


def test_matrices_are_compared_by_trace_distance():
    sensor = collective(rk.GHZ(2))
    result = rk.verify(lambda s, t: s.state.to_qobj(), sensor, 0.1, "density_matrix")
    assert result.max_error == pytest.approx(-np.expm1(-sensor.coefficients(0.1).ghz_decay) / 2)
    conjugated = rk.verify(lambda s, t: rk.exact.dicke_matrix(s, t).full().conj(), CSS, TIMES, "dicke_matrix")
    assert "xi multiplied by the factor -1" in conjugated.hint


def test_an_uncertainty_with_the_other_budget_is_off_by_root_two():
    result = rk.verify(lambda s, t: rk.uncertainty(s, t), CSS, TIMES, "uncertainty", total_time=2)
    assert "sqrt 2 times" in result.hint


def test_the_notebook_view_escapes_text():
    def hostile(sensor, t):
        raise RuntimeError("<script>")

    assert "<script>" not in rk.verify(hostile, CSS, TIMES)._repr_html_()


@pytest.mark.parametrize(
    ("grid", "t"),
    [
        ({"n": [10, 30], "t": TIMES}, None),
        ({"t": TIMES, "spacing": [0.3, 1.0]}, None),
        ({"s": [1, 3], "n": [5, 9]}, 0.1),
    ],
)
def test_a_validity_map_holds_the_errors_of_verify(grid, t):
    found = rk.validity_map("classical", on_lattice(rk.OAT(30)), grid, rtol=1e-3, t=t)
    last = {"n": 30, "spacing": 0.43, "s": 3, "t": t} | {name: values[-1] for name, values in grid.items()}
    sensor = on_lattice(rk.OAT(last["n"]), last["spacing"], last["s"])
    assert found.data["error"][-1, -1] == rk.verify("classical", sensor, last["t"]).max_error
    assert found.plot(Figure().subplots()).get_xlabel() == next(iter(grid))


@pytest.mark.filterwarnings("ignore:.*points failed")
def test_a_validity_map_names_an_unknown_parameter():
    with pytest.raises(ValueError, match="no parameter 'size'"):
        rk.validity_map("classical", CSS, {"size": [1, 2], "t": TIMES})


def test_the_error_budget_climbs_the_ladder_in_any_units():
    plain = rk.error_budget(on_lattice(rk.OAT(1000), 0.36), 0.08)
    scaled = rk.error_budget(
        rk.Sensor(rk.OAT(1000), rk.OhmicBath(cutoff=100), rk.Lattice(0.0036)), 0.0008, 0.01
    )
    assert [rung.uncertainty / 100 for rung in scaled.rungs] == pytest.approx(
        [r.uncertainty for r in plain.rungs]
    )
    assert plain.rungs[0].error == 0 < plain.rungs[1].error < 1e-6 < plain.rungs[2].error
    assert len(plain.plot(Figure().subplots()).lines) == 6
    assert "quartic does not apply" in repr(rk.error_budget(CSS, 0.1))
