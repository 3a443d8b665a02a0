import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks import precise_pulses as precise
from ramseykit.model.baths.pair_filter import PairFilter
from ramseykit.support.precision import mp

SEQUENCES = [*(precise.cpmg(n) for n in (0, 1, 2, 3, 5, 8)), precise.udd(3), precise.udd(6), [0.125, 0.3125]]


def by_jumps(fractions, x):
    return complex(1j / mp.mpf(x) * sum(u * mp.expj(x * s) for s, u in precise.jumps(fractions)))


@pytest.mark.parametrize("fractions", SEQUENCES, ids=len)
def test_the_transform_keeps_its_relative_accuracy_at_small_angles(fractions):
    pulses, n = rk.Pulses([float(each) for each in fractions]), max(len(fractions), 1)
    small, large = np.array([1e-4, -0.03, 2.0]), n * np.pi * np.array([0.7, 1, 1.6, 2, 2.9, 3, 3.6, -5])
    assert_allclose(pulses.transform(small), [by_jumps(fractions, x) for x in small], rtol=1e-13)
    assert_allclose(pulses.transform(large), [by_jumps(fractions, x) for x in large], atol=1e-14)
    assert pulses.transform(np.zeros(())) == pytest.approx(by_jumps(fractions, 1e-25), abs=1e-16)


@pytest.mark.parametrize("pulses", [rk.Pulses.cpmg(3), rk.Pulses.udd(9), rk.Pulses([0.1, 0.33])], ids=repr)
def test_tables_and_closed_forms_give_the_integral_over_stretches(pulses):
    pair, x = PairFilter(pulses, pulses), np.append(np.linspace(0, 150, 3000), 1e7)
    wanted = pair.ordered_integral(x)
    assert_allclose(pair.product(x), 2 * wanted.real, rtol=0, atol=1e-14)
    assert_allclose(pair.phase(x), wanted.imag, rtol=0, atol=1e-14)
    assert (np.abs([pair.product(x[1:]), pair.phase(x[1:])]) <= pair.envelopes(x[1:])).all()


def test_the_filter_function_scales_with_the_time_and_broadcasts():
    w, t = np.array([0.4, 7.0]), np.array([[0.5], [3.0]])
    assert_allclose(rk.Pulses.hahn().filter_function(w, t), 16 * np.sin(w * t / 4) ** 4 / w**2, rtol=1e-14)
    assert rk.Pulses([]).filter_function(0, 3.0) == 9.0


def test_the_plot_shows_the_pass_band():
    ax = Figure().subplots()
    assert rk.Pulses.cpmg(20).plot_filter(2.0, ax=ax) is ax
    w, height = ax.lines[0].get_data()
    assert w[height.argmax()] == pytest.approx(10 * np.pi, rel=0.01)
    assert height.max() == pytest.approx((4 / np.pi) ** 2, rel=0.02)


@pytest.mark.parametrize(
    ("pulses", "text"),
    [
        (rk.Pulses([]), "Pulses([])"),
        (rk.Pulses.udd(1), "Pulses.hahn()"),
        (rk.Pulses.cpmg(1000), "Pulses.cpmg(1000)"),
        (rk.Pulses.udd(40), "Pulses.udd(40)"),
        (rk.Pulses([0.2, 0.7]), "Pulses([0.2, 0.7])"),
        (rk.Pulses(np.arange(1, 10) / 10), "Pulses(9 fractions from 0.1 to 0.9)"),
    ],
)
def test_the_repr_is_short(pulses, text):
    assert repr(pulses) == text


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rk.Pulses([0.6, 0.4]), "sorted"),
        (lambda: rk.Pulses([0.4, 0.4]), "distinct"),
        (lambda: rk.Pulses([0.0]), "between 0 and 1"),
        (lambda: rk.Pulses([1.0]), "between 0 and 1"),
        (lambda: rk.Pulses(0.5), "flat list"),
        (lambda: rk.Pulses.cpmg(-1), "whole number"),
        (lambda: rk.Pulses.udd(10**12), "memory"),
        (lambda: rk.Pulses.hahn().filter_function(1.0, -1.0), "t must be"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
