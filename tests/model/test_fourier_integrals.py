import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.support.fourier import FourierTransform
from ramseykit.support.panels import Panels
from ramseykit.support.regridding import cut_up, merged

EDGES = np.geomspace(0.01, 8, 700)
HEIGHTS = np.random.default_rng(0).uniform(0.5, 2, len(EDGES) - 1) * (np.arange(len(EDGES) - 1) % 50 > 0)


def stepped(rates):
    """exp(-rate w) times a height that changes at every edge, with a gap here and there."""
    smooth = Panels.sampled(lambda w: np.exp(-np.multiply.outer(rates, w)), EDGES[:-1], EDGES[1:])
    return Panels(smooth.low, smooth.high, smooth.values * HEIGHTS[:, None], smooth.errors)[HEIGHTS > 0]


def closed_form(rates, x):
    z = (1j * x - rates.reshape(-1, *[1] * x.ndim))[..., None]
    return np.exp(z * EDGES[:-1]) * np.expm1(z * np.diff(EDGES)) / z @ HEIGHTS


@pytest.mark.parametrize("channels", [1, 9])
@pytest.mark.parametrize(
    "x",
    [
        np.linspace(-900, 6000, 70),
        np.arange(2100) * 40.0,
        np.add.outer([0.0, -3e3], 90.0 * np.arange(40)),
        np.append(np.random.default_rng(1).uniform(0.5, 1, 40), [0, -3.0, 700, 1e5, -4e7]),
    ],
    ids=["even", "long", "rows", "scattered"],
)
def test_every_route_gives_the_closed_form(channels, x):
    rates = np.linspace(0.3, 2, channels)
    panels, some = stepped(rates), slice(None, None, 1 + x.size // 100)
    found = FourierTransform(panels, panels.values)(x)
    assert_allclose(found[..., some], closed_form(rates, x[..., some]), rtol=0, atol=1e-13)


def test_merging_and_cutting_keep_the_integrals():
    rates, x = np.array([0.3, 2.0]), np.array([0.0, 1.0, 13.0, 32.0])
    fewer = merged(stepped(rates), 32.0)
    assert len(fewer.low) < 100
    for panels in (fewer, cut_up(fewer, np.arange(len(fewer.low)) % 5)):
        assert_allclose(FourierTransform(panels, panels.values)(x), closed_form(rates, x), rtol=0, atol=1e-13)


def test_a_curve_under_many_uneven_pulses_equals_its_points():
    """The curve is long enough to be read from tables of the filters."""
    pulses, times = rk.Pulses.udd(40), np.linspace(1, 300, 1500)
    sensor = rk.Sensor(rk.CSS(1), rk.DiscreteModes(1.3, 0.5), rk.Collective(), pulses=pulses)
    curve = sensor.coefficients(times).xi[:, 0, 0]
    assert_allclose(curve[::107], [sensor.coefficients(t).xi[0, 0] for t in times[::107]], rtol=1e-10)
