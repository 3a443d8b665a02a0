"""A kernel that is sampled at few distances keeps its digits at all, and never steps over a narrow feature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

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
