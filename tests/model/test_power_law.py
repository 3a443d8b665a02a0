from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks import precise_pulses as precise
from ramseykit.model.baths.pair_filter import pair_filter


def own_kappa(bath, pulses, times):
    return rk.Sensor(rk.CSS(1), bath, rk.Collective(), pulses=pulses).coefficients(times).kappa[:, 0, 0]


@pytest.mark.parametrize("exponent", [-4, -2, -1, 0, 0.7, 1, 2.6, 4])
@pytest.mark.parametrize("n", [0, 1, 2, 7, 90])
def test_the_running_integral_equals_the_general_quadrature(exponent, n):
    spectrum, pulses = rk.OneOverF(2.3, 40.0, 7e8, exponent)._spectrum, rk.Pulses.cpmg(n)
    times = np.sort(10 ** np.random.default_rng(n).uniform(-7.5, -0.7, 9))
    pair, here = pair_filter(pulses, pulses), np.zeros(())
    assert spectrum.law.suits(pair, times)
    general = replace(spectrum, law=None).kernel(times, here, pair)
    assert_allclose(spectrum.kernel(times, here, pair), general, rtol=1e-13)


@pytest.mark.parametrize(
    ("low", "high", "exponent", "times"),
    [
        (3.0, 3.000001, 1.3, [0.5]),
        (1e4, 1e6, 1.3, [0.5, 0.6]),
        (0.1, 10.0, 2.5, [1e-6, 1.0, 1e3]),
        (0.1, 1e4, 7.5, [0.5, 0.6]),
        (1e-9, 1e4, 3.5, [1e-3, 1e3]),
    ],
    ids=["narrow band", "all far out", "no shared point", "steep", "most weight at the start"],
)
@pytest.mark.parametrize("n", [0, 2])
def test_curves_that_could_cancel_keep_their_digits(low, high, exponent, times, n):
    free, fractions = precise.power_law(0.8, low, high, exponent), precise.cpmg(n)
    with precise.mp.workdps(120):
        wanted = [precise.coefficients(free, fractions, fractions, t)[0] for t in times]
    found = own_kappa(rk.OneOverF(0.8, low, high, exponent), rk.Pulses.cpmg(n), times)
    assert_allclose(found, wanted, rtol=1e-12)


def test_times_may_repeat_and_come_in_any_order():
    bath, times = rk.OneOverF(0.8, 0.02, 3e4, 1.2), [0.7, 0.0, 0.01, 0.7, 4.0]
    singly = [own_kappa(bath, rk.Pulses.hahn(), [t])[0] for t in times]
    assert_allclose(own_kappa(bath, rk.Pulses.hahn(), times), singly, rtol=1e-13)
