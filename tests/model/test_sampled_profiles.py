"""A kernel that is sampled at few distances keeps its digits at all, and never steps over a narrow feature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.model.baths import SpatialBath
from ramseykit.model.geometry import profiles

STEP, COUNT = 0.3, 30_000


def smooth(d):
    return np.array([1 / (1 + d) ** 2, 0.1 * np.sin(d / 700) / (1 + d)])


KERNELS = {
    "smooth": (smooth, 0.0, 0.05),
    "a kink": (lambda d: smooth(d) * np.maximum(5000 - d, 1), 0.0, 0.08),
    "a small step": (lambda d: smooth(d) * (1 + 1e-10 * (d > 200)), 0.0, 0.08),
    "a wave front": (lambda d: smooth(d) * (1 + np.exp(-(((d - 2500) / 3) ** 2))), 2600.0, 0.4),
    "a wave": (lambda d: smooth(d) * np.cos(d), 0.0, 1.05),
}


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("even", [True, False])
def test_sampling_keeps_the_digits_and_saves_the_calls(name, even):
    (kernel, reach, share), asked = KERNELS[name], []

    def profile(d):
        asked.append(len(d))
        return tuple(kernel(d))

    distances = STEP * np.arange(COUNT) * (1 if even else np.linspace(0.9, 1, COUNT))
    found = (
        profiles.on_lattice(profile, STEP, COUNT, reach)
        if even
        else profiles.at_scattered(profile, distances, reach)
    )
    wanted = kernel(distances)
    floor = 1e-14 * wanted[0, 0] / (1 + np.arange(COUNT)) ** (1 if even else 0.5)
    assert_allclose(found[1], wanted[1], rtol=0, atol=1e-13 * np.abs(wanted[1]).max())
    assert (np.abs(found[0] - wanted[0]) <= 1e-13 * np.abs(wanted[0]) + 4 * floor).all()
    assert sum(asked) < share * COUNT
    if even:  # graded lattices interpolate from there on
        least = {
            "smooth": 256,
            "a kink": 4999 / STEP,
            "a small step": 200 / STEP,
            "a wave front": reach / STEP,
        }.get(name, COUNT)
        assert least <= found[2] <= least + 128


@pytest.mark.parametrize("t", [37.3, 61.0, 83.9])
def test_a_sharp_front_is_not_stepped_over_among_many_positions_on_a_line(t):
    class SharpFront(SpatialBath):
        def line_kernel(self, t, distance):
            kappa = t / (1 + distance) + 0.01 * np.exp(-(((distance - 2 * t) / 0.02) ** 2))
            return kappa, np.zeros_like(kappa)

    points, bath = np.random.default_rng(3).uniform(0, 400, 300), SharpFront()
    found = rk.Sensor(rk.CSS(300), bath, rk.Positions(points)).coefficients(t).kappa
    assert_allclose(found, bath.line_kernel(t, np.abs(points[:, None] - points))[0], rtol=1e-13)
