"""The times that guide a search: those of each bath, and those that noise takes between qubits."""

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.spatial.distance import pdist

import ramseykit as rk

Environment = qutip.BosonicEnvironment
DENSITY = rk.SpectralDensity(lambda w: w * np.exp(-w / 30))
HALF_OF_PEAK = 30 * brentq(lambda x: x**2 * np.exp(-x) - 2 * np.exp(-2), 0, 2)  # of w J(w)


def exponential(*rates):
    return rk.from_qutip(qutip.ExponentialBosonicEnvironment([1] * len(rates), rates, [], []))


@pytest.mark.parametrize(
    ("bath", "frequencies", "classical"),
    [
        (rk.OhmicBath(cutoff=2.5), [2.5], False),
        (rk.DrudeLorentzBath(0.3, 2.5), [2.5], False),
        (rk.UnderdampedBath(0.3, 0.2, 2.5), [2.5], False),
        (rk.DiscreteModes([3, 7, 0.4], 1), [7, 0.4], False),
        (rk.OrnsteinUhlenbeck(3, 0.4), [2.5], True),
        (rk.OneOverF(1, 0.3, 70), [70, 0.3], True),
        (rk.MeasuredSpectrum([0.3, 2, 9, 70], [1] * 4, units="rad/s", sided="one"), [70, 0.3], True),
        (rk.MeasuredSpectrum([0.3, 70], [1, 1], units="kHz", sided="one"), [14e4 * np.pi, 600 * np.pi], True),
        (rk.WhiteNoise(2), [], True),
        (rk.CorrelatedWhiteNoise([[1, 1j], [-1j, 1]]), [], False),
        (rk.CorrelatedWhiteNoise(np.eye(2)), [], True),
        (rk.GivenCoefficients(np.eye(2)), [], False),
        (exponential(3, 0, 0.4, 7), [7, 0.4], True),
        (exponential(0), [], True),
        (exponential(3 + 4j), [5, 5], False),
        (rk.OhmicBath(cutoff=2.5) + rk.OneOverF(1, 0.3, 70).on(rk.Collective()), [2.5, 70, 0.3], False),
    ],
)
def test_a_baths_times_are_those_of_its_parameters(bath, frequencies, classical):
    assert_allclose(bath.time_scales, 1 / np.array(frequencies, float))
    assert bath.is_classical == classical


def test_a_function_has_the_time_at_which_it_is_half_way():
    def spectrum(w):
        return np.abs(w) * np.exp(-np.abs(w) / 30)

    for bath in (DENSITY, rk.from_qutip(Environment.from_power_spectrum(spectrum))):
        assert bath.time_scales == pytest.approx([1 / HALF_OF_PEAK], rel=0.04)  # the spacing of the nodes
    (found,) = rk.from_qutip(Environment.from_correlation_function(lambda t: 7 * np.exp(-30 * t))).time_scales
    assert 1 <= found / (np.log(2) / 30) < 1.42  # the ratio of neighbouring samples


def test_an_exported_bath_says_where_its_density_ends():
    last = DENSITY.to_qutip().wMax / 30
    assert (1 + last) * np.exp(-last) < 1e-10 < (1 + last / 2) * np.exp(-last / 2)


@pytest.mark.parametrize(
    ("geometry", "points"),
    [
        (rk.Lattice(0.25, speed=4), 0.25 * np.arange(6)[:, None]),
        (rk.Lattice(0.0), np.zeros((6, 1))),
        (rk.Grid((2, 3), (0.25, 0.5), speed=4), [[x, y] for x in (0, 0.25) for y in (0, 0.5, 1)]),
        (rk.Positions([0, 0.25, 0.25, 3, 7, 8], speed=4), [[0], [0.25], [0.25], [3], [7], [8]]),
        (rk.Collective(), np.zeros((6, 1))),
        (rk.Lattice(0.25, correlation=np.cos), np.zeros((6, 1))),
        (rk.Grid((2, 3), 1, correlation=np.ones_like), np.zeros((6, 1))),
        (rk.Positions(np.arange(6), correlation=np.cos), np.zeros((6, 1))),
    ],
)
def test_transit_times_are_the_distinct_distances_over_the_speed(geometry, points):
    assert_allclose(geometry.transit_times(6), np.setdiff1d(pdist(points), 0) / 4)


def test_a_graded_lattice_lists_its_bulk_its_first_row_and_its_gaps():
    lattice = rk.Lattice(1, speed=0.5, ends=[0.25, 4.5])
    assert_allclose(lattice.transit_times(7), 2 * np.array([0.25, 1, 2, 4.5, 4.75, 5.75, 6.75, 11.25, 11.5]))
    assert_allclose(lattice.line_positions(7), 2 * np.array([0, 0.25, 4.75, 5.75, 6.75, 11.25, 11.5]))
    assert_allclose(rk.Positions([0.5, -3], speed=0.4).line_positions(2), [1.25, -7.5])
    assert_allclose(rk.Grid((2, 2), (0.5, 3)).points, [[0, 0], [0, 3], [0.5, 0], [0.5, 3]])
