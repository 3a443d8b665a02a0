"""Each test of positivity against the eigenvalues of the whole matrix, on both sides of its threshold."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.special import j0

import ramseykit as rk
from ramseykit.model.coefficients import GridLayout
from ramseykit.model.geometry import covariance, positivity

DISTANCES = 0.37 * np.arange(60)


def matrix_of(values):
    return GridLayout(values.shape).dense(values.ravel(), values.size)


def with_lowest(values, lowest):
    """The values with the diagonal moved so that this is their least eigenvalue."""
    moved = values.copy()
    moved.flat[0] += lowest - np.linalg.eigvalsh(matrix_of(values))[0]
    return moved


@pytest.mark.parametrize("shape", [(9,), (4, 6), (3, 1, 4)])
def test_the_least_wave_variance_is_that_of_windowed_plane_waves(shape):
    values, variances = np.random.default_rng(1).normal(size=shape), []
    for turns in np.ndindex(*(side + 1 for side in shape)):
        wave = np.ones(1)
        for side, k in zip(shape, turns, strict=True):
            places = np.arange(1, side + 1)
            wave = np.kron(wave, np.sin(np.pi * places / (side + 1)) * np.exp(1j * np.pi * k * places / side))
        variances.append((wave.conj() @ matrix_of(values) @ wave).real / np.vdot(wave, wave).real)
    assert positivity.least_wave_variance(values) == pytest.approx(min(variances))


@pytest.mark.parametrize("shape", [(60,), (8, 9)])
def test_lanczos_finds_the_least_eigenvalue(shape):
    values = np.random.default_rng(2).normal(size=shape)
    assert positivity.least_lanczos_variance(values) == pytest.approx(
        np.linalg.eigvalsh(matrix_of(values))[0]
    )
    assert positivity.least_lanczos_variance(0 * values) == 0


@pytest.mark.parametrize("size", [2, 3, 30])
def test_schur_and_the_ring_decide_at_their_thresholds(size):
    values = with_lowest(np.random.default_rng(size).normal(size=size), -0.3)
    assert positivity.factorises_by_schur(values, 0.3001)
    assert not any(positivity.factorises_by_schur(values, shift) for shift in (0.2999, -values[0], -50))
    assert positivity.factorises_by_schur(values / 1000, 0.0003001)
    ring = np.linalg.eigvalsh(toeplitz(np.concatenate([values, values[-2:0:-1]])))[0]
    assert positivity.embeds_in_ring(values, 1e-9 - ring)
    assert not positivity.embeds_in_ring(values, -1e-9 - ring)


@pytest.mark.parametrize(
    "function",
    [lambda d: 3 * np.exp(-d / 4), lambda d: 0.2 * np.exp(-(d**2) / 7), lambda d: 1 / (1 + d**2) + (d == 0)],
)
def test_mixtures_of_gaussians_are_told_from_near_misses(function):
    values = function(DISTANCES)
    assert positivity.gaussian_mixture(DISTANCES, values, 1e-9)
    assert not positivity.gaussian_mixture(DISTANCES, values + 1e-7 * (np.arange(60) == 23), 1e-9)
    assert not positivity.gaussian_mixture(DISTANCES, np.exp(-(DISTANCES**3)), 1e-9)
    many = np.arange(3000) / 140  # of which only some are fitted
    for error, accepted in [(0.7e-9, True), (1.5e-9, False)]:
        assert (
            positivity.gaussian_mixture(many, function(many) + error * (np.arange(3000) == 2990), 1e-9)
            == accepted
        )
    assert not positivity.gaussian_mixture(DISTANCES[:1], values[:1], 1e-9)
    assert positivity.gaussian_mixture(DISTANCES[:2], values[:2], 1e-9)


@pytest.mark.parametrize("k", [0.3, 7.9])
@pytest.mark.parametrize(("most", "shape"), [(1, np.cos), (2, j0), (3, lambda x: np.sinc(x / np.pi))])
def test_a_wave_is_valid_up_to_its_own_dimension(most, shape, k):
    values = 0.02 * shape(k * DISTANCES)
    assert [positivity.single_wave(DISTANCES, values, d, 1e-11) for d in (1, 2, 3)] == [
        d <= most for d in (1, 2, 3)
    ]
    for error, accepted in [(5e-12, True), (2e-11, False)]:
        assert positivity.single_wave(DISTANCES, values + error * (np.arange(60) == 57), 1, 1e-11) == accepted
    for wrong in (-values, 0 * values, 1 + DISTANCES):
        assert not positivity.single_wave(DISTANCES, wrong, 1, 1e-11)
    assert not positivity.single_wave(DISTANCES[:1], values[:1], 1, 1e-11)


@pytest.mark.parametrize("make", [rk.Correlated, rk.CorrelatedWhiteNoise, rk.GivenCoefficients])
@pytest.mark.parametrize("scale", [1e-6, 3e5])
def test_a_matrix_may_be_off_by_1e_12_of_its_largest_entry_for_each_qubit(make, scale):
    make(scale * (np.ones((5, 5)) - 4.5e-12 * np.eye(5)))
    with pytest.raises(ValueError, match=f"positive semidefinite.*eigenvalue {-5.5e-12 * scale:.3g}"):
        make(scale * (np.ones((5, 5)) - 5.5e-12 * np.eye(5)))
    make(scale * (np.eye(3) + 0.9e-12 * np.eye(3, k=1)))
    with pytest.raises(ValueError, match="symmetric"):
        make(scale * (np.eye(3) + 1.1e-12 * np.eye(3, k=1)))
    make(np.zeros((2, 2))), make([[scale]])
    for shape in [(2, 3), (3, 2), (3,), (0, 0), (2, 2, 2)]:
        with pytest.raises(ValueError, match="square"):
            make(np.ones(shape))


def verdict(geometry, n):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            rk.Sensor(rk.CSS(n), rk.WhiteNoise(1), geometry)
        except ValueError as problem:
            return str(problem).partition("; got ")[2]
    assert all(each.filename == __file__ for each in caught)
    return "undecided" if caught else "valid"


def tent(distance):
    return np.maximum(1 - distance / 3.3, 0)


def two_waves(distance):
    return np.cos(0.9 * distance) + np.cos(0.35 * distance)


def damped(distance):
    return np.exp(-distance / 25) * j0(0.4 * distance)


@pytest.mark.parametrize(
    ("geometry", "n", "wanted"),
    [
        (rk.Lattice(1.0, correlation=two_waves), 70, "valid"),
        (rk.Lattice(1.0, correlation=lambda d: two_waves(d) - 3e-9 * (d == 50)), 70, "a negative eigenvalue"),
        (rk.Lattice(1.0, correlation=lambda d: 1.0 * (d < 1.5)), 70, "the variance -0.99"),
        (rk.Lattice(1.0, correlation=lambda d: 1.0 * (d < 1.5)), 16, "eigenvalue -0.966"),
        (rk.Lattice(1.0, ends=[0.3], correlation=tent), 18, "valid"),
        (rk.Lattice(1.0, ends=[0.3], correlation=tent), 19, "undecided"),
        (rk.Lattice(1.0, ends=[0.3], correlation=lambda d: np.exp(-d / 5)), 70, "valid"),
        (rk.Lattice(1.0, ends=[0.3], correlation=lambda d: np.cos(d)), 70, "valid"),
        (
            rk.Lattice(1.0, ends=[0.3], correlation=lambda d: 1.0 * (d < 0.5) + 0.5 * (d == 1)),
            70,
            "eigenvalue",
        ),
        (rk.Grid((9, 8), 1.0, correlation=damped), 72, "valid"),
        (
            rk.Grid((9, 8), 1.0, correlation=lambda d: np.where(d < 11, damped(d), np.nan)),
            72,
            "undecided",
        ),
        (rk.Grid((9, 8), 1.0, correlation=lambda d: j0(d) - 1e-3 * (d > 10)), 72, "an eigenvalue of"),
    ],
)
def test_large_arrays_get_the_verdict_of_their_eigenvalues_or_none(geometry, n, wanted, monkeypatch):
    monkeypatch.setattr(covariance, "_SMALL", 16)
    monkeypatch.setattr(covariance, "_verdicts", {})
    assert verdict(geometry, n).startswith(wanted)
    points = geometry.points if isinstance(geometry, rk.Grid) else geometry.coordinates(n)[:, None]
    matrix = geometry.correlation(np.linalg.norm(points[:, None] - points, axis=-1))
    assert (np.linalg.eigvalsh(matrix)[0] > -1e-12) == wanted.startswith(("valid", "undecided"))


@pytest.mark.parametrize("n", [40, 41, 42])
def test_a_correlation_is_asked_for_no_distance_that_the_lattice_lacks(n, monkeypatch):
    monkeypatch.setattr(covariance, "_SMALL", 16)
    lattice = rk.Lattice(1.0, ends=[0.25], correlation=lambda d: np.where(d <= n - 2.5, np.exp(-d), np.nan))
    assert verdict(lattice, n) == "valid"


def test_coarser_corners_are_sub_grids_that_reach_across():
    values = np.arange(300.0 * 70).reshape(300, 70)
    corners = list(covariance._coarser_corners(values))
    assert len(corners) == 4  # 22 x 22 points at the most, with steps of 1, 3, 9 and 27
    for corner, step in zip(corners, (1, 3, 9, 27), strict=True):
        assert_allclose(corner, values[::step, ::step][:22, :22])
    assert [len(corner) for corner in covariance._coarser_corners(np.ones(512))] == [512]
    assert next(covariance._coarser_corners(np.ones((9, 9, 9)))).shape == (8, 8, 8)
