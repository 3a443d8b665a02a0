"""Every compact layout, and the stand-in for a matrix too large to build, against the plain array."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ramseykit as rk
from ramseykit.model.coefficients import Coefficients, GradedLayout, GridLayout, Layout
from ramseykit.model.layouts import storage_of
from ramseykit.model.layouts.lazy_matrix import LazyMatrix


def by_lag(shape, values):
    points = np.indices(shape).reshape(len(shape), -1)
    return values[..., np.ravel_multi_index(np.abs(points[:, :, None] - points[:, None]), shape)]


def smooth(distance):
    return np.array([1 / (1 + (distance / 400) ** 2), np.cos(distance / 90)])


def graded(n, offsets, lag):
    """The layout, its values and its matrices, for a kernel that is smooth on the scale of one step."""
    places = np.arange(n) - np.pad(
        np.subtract(offsets, np.arange(len(offsets), 0, -1)), (0, n - len(offsets))
    )
    places += (np.arange(n) - places)[::-1]
    layout, matrices = (
        GradedLayout.smooth_from(n, np.array(offsets), lag),
        smooth(np.abs(places[:, None] - places)),
    )
    return layout, n, matrices[:, *layout.stored_pairs()], matrices


VALUES = np.random.default_rng(0).normal(size=(2, 25))
CASES = {
    "uniform": (Layout.UNIFORM, 5, VALUES[:, :2], VALUES[:, 1 - np.eye(5, dtype=int)]),
    "two uniform": (Layout.UNIFORM, 2, VALUES[:, :2], VALUES[:, 1 - np.eye(2, dtype=int)]),
    "lattice": (Layout.LATTICE, 7, VALUES[:, :7], by_lag((7,), VALUES)),
    "grid": (GridLayout((2, 4, 3)), 24, VALUES[:, :24], by_lag((2, 4, 3), VALUES)),
    "graded, whole": graded(9, [2.9, 1.3], 5),
    "graded, narrow ends": graded(40, [1.2, 0.9, 0.3], 0),
    "graded, wide ends": graded(41, [5.7, 1.3], 6),
    "graded, one skipped": graded(19, [2.9, 1.3], 5),
    "general": (Layout.GENERAL, 5, VALUES, VALUES.reshape(2, 5, 5)),
}


@pytest.mark.parametrize("name", CASES)
def test_a_layout_reads_sums_and_multiplies_as_its_matrix_does(name):
    layout, n, values, matrices = CASES[name]
    storage, vectors = storage_of(layout, n), np.random.default_rng(n).normal(size=(2, n))
    assert storage.size == values.shape[1]
    assert_allclose(storage.dense(values, n), matrices, atol=1e-13)
    assert_allclose(storage.entries(values, *np.indices((n, n))), matrices, atol=1e-13)
    assert_array_equal(matrices[:, *storage.stored_pairs()], values)
    assert_allclose(values @ storage.weights(), matrices.sum(axis=(1, 2)), atol=1e-11)
    assert_allclose(storage.product(values)(vectors), np.einsum("tnm,tm->tn", matrices, vectors), atol=1e-12)


def test_a_graded_layout_skips_columns_wherever_it_can():
    layouts = [CASES[f"graded, {kind}"][0] for kind in ("whole", "narrow ends", "wide ends", "one skipped")]
    # The stencil reaches 3 lags down from the first smooth one, and 4 up from the largest offset.
    assert [(layout.near, layout.far) for layout in layouts] == [(9, 0), (7, 8), (11, 11), (10, 8)]
    assert graded(18, [2.9, 1.3], 5)[0] == GradedLayout.whole(18, 2)


@pytest.mark.parametrize(
    ("offsets", "lag"), [([5.7, 1.3], 9), ([5.7, 1.3], 40), ([2.5, 1.3], 6), ([3.5, 2, 1], 6)]
)
def test_graded_layouts_add(offsets, lag):
    parts = [CASES["graded, wide ends"], graded(41, offsets, lag)]
    first, second = (Coefficients(n, layout, values, 2 * values) for layout, n, values, _ in parts)
    for total in (first + second, second + first):
        assert_allclose([total.kappa, total.xi / 2], [parts[0][3] + parts[1][3]] * 2, atol=1e-13)
        assert (total.layout.far > 0) == (lag == 9)


@pytest.mark.parametrize("lead", [(), (2,), (1, 2)])
def test_a_lazy_matrix_behaves_like_the_array(lead):
    _, n, values, matrices = CASES["lattice"]
    values, matrix = (
        each.reshape(*lead, *each.shape[1:]) if lead else each[0] for each in (values, matrices)
    )
    lazy, vector = LazyMatrix(GridLayout((n,)), values, n, "too large"), np.arange(n) + 1j * np.arange(n) ** 2
    assert (lazy.shape, lazy.ndim, lazy.size, len(lazy)) == (
        matrix.shape,
        matrix.ndim,
        matrix.size,
        len(matrix),
    )
    for key in [(..., 2, 5), (..., slice(1, 4), [0, 6]), -1]:
        assert_array_equal(lazy[key], matrix[key], strict=True)
    for offset in (0, 1, -1, 3, -2):
        assert_array_equal(lazy.diagonal(offset, -2, -1), matrix.diagonal(offset, -2, -1))
    for axis in [None, -1, -2, (-1, -2), len(lead), *([(0, -1)] if lead else [])]:
        assert_allclose(np.sum(lazy, axis=axis), matrix.sum(axis=axis), atol=1e-13, strict=True)
    assert_allclose([lazy @ vector, vector @ lazy], [matrix @ vector] * 2, atol=1e-12)
    assert (lazy @ vector.real).dtype == float
    refused = [np.asarray, np.exp, lambda m: m.T, lambda m: m.sum(keepdims=True), lambda m: vector * m]
    refused += [lambda m: np.matmul(m, vector), lambda m: np.matmul(vector, m, dtype=complex)]
    refused += [lambda m: m.sum(0), lambda m: m.diagonal()] if lead else [lambda m: m.diagonal(0, 1, 0)]
    for call in refused:
        with pytest.raises(rk.TooLargeError, match="too large"):
            call(lazy)
    for wrong in (vector[1:], np.ones(n + 1)):
        with pytest.raises(ValueError, match=rf"shape \(7,\), got \({len(wrong)},\)"):
            lazy @ wrong
    assert not hasattr(lazy, "colour")
    assert not hasattr(lazy, "__array_interface__")
    if not lead:
        assert_array_equal(lazy.diagonal(), matrix.diagonal())
