"""Every geometry against the same qubits written out as a full matrix."""

import math
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import j0

import ramseykit as rk
from ramseykit.model.baths.directions import averaged_over_directions
from ramseykit.model.coefficients import GradedLayout, GridLayout, Layout
from ramseykit.model.geometry.positivity import factorises_by_schur, least_wave_variance
from ramseykit.model.geometry.profiles import at_scattered, on_lattice

BATH = rk.OhmicBath(0.7, 2.5, 1.3)
TIMES = np.array([0.2, 1.5])
ENDS = [0.63, 0.51, 0.44]


def fading(distance):
    return 1.5 * np.exp(-distance / 0.9)


def coefficients(geometry, n, bath=BATH, t=TIMES):
    return rk.Sensor(rk.CSS(n), bath, geometry).coefficients(t)


def chain(n, spacing=0.34, ends=ENDS):
    return np.append(0, np.cumsum([*ends, *[spacing] * (n - 1 - 2 * len(ends)), *ends[::-1]]))[:, None]


def box(shape, spacing):
    return np.array(list(np.ndindex(shape))) * spacing


def written_out(points, dimension, speed, correlation):
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    if correlation:
        return [own[:, None, None] * correlation(distances) for own in BATH.kernel(TIMES, np.zeros(()), 1)]
    return BATH.kernel(TIMES[:, None, None], distances / speed, dimension)


SCATTERED = np.random.default_rng(0).random((7, 3))
ARRANGEMENTS = {
    "lattice": (lambda **medium: rk.Lattice(0.34, 2, **medium), chain(6, ends=[]), 2),
    "graded": (lambda **medium: rk.Lattice(0.34, ends=ENDS, **medium), chain(12), 1),
    "all ends": (lambda **medium: rk.Lattice(0.34, 3, ends=ENDS, **medium), chain(7), 3),
    "plane": (lambda **medium: rk.Grid((3, 4), 0.8, **medium), box((3, 4), 0.8), 2),
    "strip": (lambda **medium: rk.Grid((1, 5), 0.8, **medium), box((1, 5), 0.8), 2),
    "box": (
        lambda **medium: rk.Grid((2, 4, 3), (0.8, 0.3, 0.5), **medium),
        box((2, 4, 3), (0.8, 0.3, 0.5)),
        3,
    ),
    "points": (lambda **medium: rk.Positions(SCATTERED, **medium), SCATTERED, 3),
}


@pytest.mark.parametrize("medium", [{"speed": 2.5}, {"correlation": fading}], ids=["speed", "correlation"])
@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_matrices_sums_and_products(name, medium):
    build, points, dimension = ARRANGEMENTS[name]
    geometry, n = build(**medium), len(points)
    found = coefficients(geometry, n)
    kappa, xi = written_out(points, dimension, medium.get("speed"), medium.get("correlation"))
    vector = np.random.default_rng(n).normal(size=n)
    assert_allclose([found.kappa, found.xi], [kappa, xi], atol=1e-12)
    assert_allclose(found.ghz_decay, kappa.sum(axis=(1, 2)) / 2, rtol=1e-11)
    assert_allclose(found.kappa_product()(vector), kappa @ vector, atol=1e-11)
    assert_allclose(np.broadcast_to(found.own_kappa, (2, n)), kappa.diagonal(0, 1, 2))
    if found.is_by_lag:
        assert_allclose(np.cos(found.kappa_values) @ found.pair_counts, np.cos(kappa).sum(axis=(1, 2)))
    assert pickle.loads(pickle.dumps(geometry)) == replace(geometry) == geometry != build()
    assert hash(replace(geometry)) == hash(geometry)
    assert next(iter(medium)) in repr(geometry)

    transits, distances = geometry.transit_times(n), np.linalg.norm(points[:, None] - points, axis=-1)
    if "speed" in medium:
        assert_allclose(
            transits[[0, -1]] * 2.5,
            [distances[distances > 0].min() if name != "all ends" else 0.44, distances.max()],
        )
    else:
        assert transits.size == 0
        assert geometry.line_positions(n) is None


@pytest.mark.parametrize("name", ARRANGEMENTS)
@pytest.mark.parametrize("unit", [1e-9, 37.0])
def test_the_unit_of_time_changes_nothing(name, unit):
    build, points, _ = ARRANGEMENTS[name]
    wanted = coefficients(build(speed=2.5), len(points))
    found = coefficients(build(speed=2.5 / unit), len(points), replace(BATH, cutoff=1.3 / unit), TIMES * unit)
    assert_allclose([found.kappa, found.xi], [wanted.kappa, wanted.xi], atol=1e-12)


def test_line_positions_are_transit_times():
    assert_allclose(rk.Lattice(0.34, ends=ENDS, speed=4).line_positions(9), chain(9)[:, 0] / 4)
    assert_allclose(rk.Positions([3.0, -1.0], speed=4).line_positions(2), [0.75, -0.25])
    assert_allclose(rk.Grid((2, 3), (0.5, 2)).points, box((2, 3), (0.5, 2)))


def test_released_reprs_stay():
    assert repr(rk.Lattice(0.4)) == "Lattice(spacing=0.4, dimension=1)"
    assert repr(rk.Positions([0, 1])) == "Positions(2 points in 1D)"


def test_ends_equal_to_the_spacing_leave_an_even_lattice():
    assert coefficients(rk.Lattice(0.4, ends=[0.4] * 2), 9).layout is Layout.LATTICE


def test_a_correlation_matrix_scales_both_coefficients():
    matrix = np.array([[1.0, -0.4], [-0.4, 2.0]])
    found, own = coefficients(rk.Correlated(matrix), 2), BATH.kernel(TIMES, np.zeros(()), 1)
    assert_allclose([found.kappa, found.xi], np.multiply.outer(own, matrix))
    assert rk.Correlated(matrix) == rk.Correlated(matrix.tolist()) != rk.Correlated(np.eye(2))


def test_a_matrix_that_treats_all_qubits_alike_is_uniform_noise():
    found = coefficients(rk.Correlated(0.3 + 0.9 * np.eye(3)), 3, rk.WhiteNoise(0.5), 2.0)
    assert found.uniform_values() == pytest.approx((2.4, 0.6, 0))


def test_a_correlation_may_take_only_numbers_or_be_constant():
    assert_allclose(
        coefficients(rk.Grid((2, 3), 0.5, correlation=lambda d: 1.5 * math.exp(-d / 0.9)), 6).kappa,
        coefficients(rk.Grid((2, 3), 0.5, correlation=fading), 6).kappa,
    )
    assert coefficients(rk.Lattice(0.5, correlation=lambda d: 1), 4).is_collective


LAYOUTS = [
    rk.Collective(),
    rk.Independent(),
    rk.Lattice(0.5),
    rk.Lattice(0.3, ends=ENDS),
    rk.Lattice(0.4, ends=[1.0]),
    rk.Grid((3, 4), 0.8),
    rk.Grid((2, 6), 0.8),
    rk.Positions(np.arange(12.0) ** 1.5),
]


@pytest.mark.parametrize("first", LAYOUTS, ids=repr)
def test_sums_of_different_layouts(first):
    left = coefficients(first, 12)
    for second in LAYOUTS:
        right = coefficients(second, 12, rk.DiscreteModes([1.1], [0.6]))
        total = left + right
        assert_allclose([total.kappa, total.xi], [left.kappa + right.kappa, left.xi + right.xi], atol=1e-14)
        assert_allclose(total.ghz_decay, left.ghz_decay + right.ghz_decay, rtol=1e-13)


def test_sums_stay_compact_where_they_can():
    grid, independent = coefficients(rk.Grid((3, 4), 0.8), 12), coefficients(rk.Independent(), 12)
    assert (grid + independent).layout == (independent + grid).layout == GridLayout((3, 4))
    with pytest.raises(ValueError, match="GRID or more general"):
        grid.as_layout(Layout.LATTICE)


def test_a_long_graded_lattice_is_interpolated_without_loss():
    n, rows = 2400, [0, 2, 3, 700, 2397, 2399]
    geometry, other = rk.Lattice(0.34, ends=ENDS), rk.OhmicBath(0.2, 1, 0.02)
    parts = coefficients(geometry, n, t=0.7), coefficients(geometry, n, other, 0.7)
    found, places = (
        parts[0] + parts[1] + coefficients(rk.Collective(), n, rk.WhiteNoise(1e-3), 0.7),
        chain(n)[:, 0],
    )
    assert isinstance(found.layout, GradedLayout)
    assert found.layout.size < 4 * n
    distances = np.abs(places[rows, None] - places)
    wanted = sum(bath.kernel(np.array(0.7), distances, 1)[0] for bath in (BATH, other)) + 1.4e-3
    kappa, vector = found.kappa, np.random.default_rng(1).normal(size=n)
    assert_allclose(kappa[rows], wanted, atol=1e-12)  # the reference's positions are rounded near 800
    assert_allclose(parts[0].kappa[0, 300:], BATH.kernel(np.array(0.7), places[300:], 1)[0], rtol=1e-11)
    assert_allclose(found.ghz_decay, kappa.sum() / 2, rtol=1e-13)
    assert_allclose(found.kappa_product()(vector), kappa @ vector, atol=1e-13)


def counted(function):
    def profile(distances):
        profile.calls += len(distances)
        return function(distances), -function(distances) / (1 + distances)

    profile.calls = 0
    return profile


@pytest.mark.parametrize(
    ("function", "share"),
    [
        (lambda d: (1 + d) ** -2.5, 0.03),
        (lambda d: np.abs(d - 7777.7) + 1, 0.05),  # a kink
        (lambda d: 1 + np.cos(2 * np.pi * d / 0.3001), 1.1),  # it looks smooth on the lattice itself
        (lambda d: 1 + (np.abs(d - 150) < 0.2), 0.05),  # a narrow front, within reach
    ],
)
def test_interpolation_in_distance(function, share):
    profile = counted(function)
    kappa, xi, _ = on_lattice(profile, 0.3, 50_000, reach=200)
    assert profile.calls < share * 50_000
    distances = 0.3 * np.arange(50_000)
    wanted = np.array(profile(distances))
    rounding = np.abs(profile(distances * (1 + 4e-16)) - wanted)  # of the distances themselves
    assert (np.abs([kappa, xi] - wanted) <= 1e-13 * np.abs(wanted) + rounding).all()


def test_interpolation_among_scattered_distances():
    distances = np.append(0, np.sort(300 * np.random.default_rng(2).random(60_000) ** 0.5))
    profile = counted(lambda d: 1.5 + j0(d / 10) + np.abs(d - 111))
    found = at_scattered(profile, distances, reach=20)
    assert profile.calls < 0.2 * len(distances)
    assert_allclose(found, profile(distances), rtol=1e-12)


@pytest.mark.parametrize(
    "geometry",
    [
        rk.Collective(),
        rk.Independent(),
        rk.Lattice(0.4),
        rk.Lattice(0.4, ends=ENDS),
        rk.Grid((400, 250), 0.4),
    ],
    ids=repr,
)
def test_a_matrix_too_large_to_build_can_be_indexed(geometry):
    n = 100_000
    found, own = coefficients(geometry, n), BATH.kernel(TIMES, np.zeros(()), 1)[0]
    kappa = found.kappa
    assert kappa.shape == (2, n, n)
    assert_allclose([kappa[0, 0, 0], kappa[1, -1, -1]], own)
    assert_allclose(kappa[..., 5, 9], kappa[:, [9], 5][:, 0])
    assert_allclose(kappa.diagonal(1, 1, 2)[:, 7], kappa[:, 7, 8])
    assert_allclose(kappa.sum(axis=(1, 2)), 2 * found.ghz_decay)
    assert_allclose(kappa.sum(axis=-1)[1, 2], kappa[1, 2].sum(), rtol=1e-9)
    for whole in (np.asarray, np.exp, lambda k: k * 2, lambda k: k.copy(), lambda k: k[0]):
        with pytest.raises(rk.TooLargeError, match="bytes"):
            whole(kappa)


def test_a_matrix_that_fits_is_a_plain_array():
    kappa = coefficients(rk.Lattice(0.4), 50).kappa
    assert type(kappa) is np.ndarray
    assert kappa.flags.writeable


def test_too_many_positions_are_refused_before_any_work():
    with pytest.raises(rk.TooLargeError, match="9000 positions"):
        rk.Positions(np.arange(9000.0)).tabulate(None, np.array(0.1), 9000)


def placed(correlation, shape):
    if shape == "graded":
        return rk.Lattice(1, correlation=correlation, ends=[2.3, 1.4]).require_qubits(1500)
    geometry = (
        rk.Grid(shape, 1, correlation=correlation) if shape[1:] else rk.Lattice(1, correlation=correlation)
    )
    return geometry.require_qubits(math.prod(shape))


@pytest.mark.parametrize("shape", [(9,), (1500,), (40, 50), (11, 12, 13), "graded"], ids=str)
def test_valid_correlations_are_accepted_in_silence(shape):
    valid = [
        lambda d: np.exp(-d / 300),
        lambda d: np.exp(-((d / 777) ** 2)),
        lambda d: 0.3 + np.exp(-((d / 17) ** 2)),
        lambda d: (1 + d**2) ** -0.2,
        lambda d: np.sinc(d / 9),
    ]
    with warnings.catch_warnings(action="error"):
        for correlation in valid:
            placed(correlation, shape)


@pytest.mark.parametrize("shape", [(30,), (1500,), (40, 50), (11, 12, 13), "graded"], ids=str)
def test_invalid_correlations_are_refused(shape):
    for correlation in (lambda d: d < 3.5, lambda d: np.exp(-((d / 500) ** 2.2)), lambda d: -np.exp(-d)):
        with pytest.raises(ValueError, match="positive semidefinite"):
            placed(correlation, shape)


def test_validity_depends_on_the_dimension_and_the_size():
    placed(np.cos, (3000,))
    with pytest.raises(ValueError, match="covariance"):
        placed(np.cos, (40, 50))
    placed(lambda d: np.where(d == 0, 1, -1 / 1999.5), (2000,))
    for shape in [(2001,), (41, 50)]:
        with pytest.raises(ValueError, match="covariance"):
            placed(lambda d: np.where(d == 0, 1, -1 / 1999.5), shape)


def test_an_undecided_correlation_warns():
    with pytest.warns(UserWarning, match="could not decide"):
        placed(lambda d: np.cos(d) + np.cos(0.3 * d), "graded")


@pytest.mark.parametrize("seed", range(5))
def test_the_tests_of_positivity_against_eigenvalues(seed):
    values = np.random.default_rng(seed).normal(size=40)
    lowest = np.linalg.eigvalsh(values[np.abs(np.arange(40)[:, None] - np.arange(40))])[0]
    assert factorises_by_schur(values, -lowest + 1e-9)
    assert not factorises_by_schur(values, -lowest - 1e-9)
    waves = np.sin(np.pi * np.arange(1, 41) / 41) * np.exp(
        1j * np.pi * np.outer(np.arange(41), np.arange(40)) / 40
    )
    variances = np.sum(waves.conj() @ values[np.abs(np.arange(40)[:, None] - np.arange(40))] * waves, axis=1)
    assert least_wave_variance(values) == pytest.approx(variances.real.min() / 20.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.Lattice(1, speed=0), "speed must"),
        (lambda: rk.Lattice(1, speed=2, correlation=fading), "speed must be left out"),
        (lambda: rk.Lattice(1, correlation=np.eye(2)), "rk.Correlated"),
        (lambda: rk.Lattice(1, ends=[-1]), "ends must"),
        (lambda: rk.Lattice(1, ends=0.5), "ends must be a flat list"),
        (lambda: coefficients(rk.Lattice(1, ends=ENDS), 6), "at most 2 gaps for 6 qubits"),
        (lambda: rk.Grid((4,), 1), "two or three"),
        (lambda: rk.Grid((4, 0), 1), "length in shape"),
        (lambda: rk.Grid((4, 2), (1, 2, 3)), "spacing must be one number or 2"),
        (lambda: coefficients(rk.Grid((4, 2), 1), 9), "each of 9 qubits"),
        (
            lambda: coefficients(rk.Lattice(1, correlation=lambda d: np.sin(d) / d), 3),
            "nan at the distance 0",
        ),
        (lambda: coefficients(rk.Lattice(1, correlation=lambda d: np.exp(1j * d)), 3), "one real number"),
        (lambda: rk.Positions([0, 1, 2], correlation=lambda d: d < 1.5), "eigenvalue -0.414"),
        (lambda: rk.Correlated([[1, 2], [2, 1]]), "eigenvalue -1"),
        (lambda: rk.Correlated([[1, 0.5], [0.4, 1]]), "symmetric"),
        (lambda: rk.Correlated([1, 2]), "square"),
        (lambda: coefficients(rk.Correlated(np.eye(2)), 3), "3 x 3"),
        (lambda: coefficients(rk.Positions([0, 1]), 2).pair_counts, "even lattice"),
    ],
)
def test_refusal(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "geometry", [rk.Lattice(0.4), rk.Lattice(0, ends=ENDS), rk.Grid((100, 90), 0.4)], ids=repr
)
def test_no_times_and_no_time(geometry):
    assert coefficients(geometry, 9000, t=[]).ghz_decay.shape == (0,)
    assert coefficients(geometry, 9000, t=0.0).ghz_decay == 0


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_average_over_directions_at_many_distances(dimension):
    distances = 900 * np.random.default_rng(dimension).random(3000)
    found = averaged_over_directions(
        lambda t, d: (np.cos(3 * d), np.cos(0.1 * d)), np.array(0.5), distances, dimension, ()
    )
    shape = j0 if dimension == 2 else lambda x: np.sinc(x / np.pi)
    assert_allclose(found, [shape(3 * distances), shape(0.1 * distances)], atol=1e-12)
