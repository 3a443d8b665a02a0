"""Deciding whether a correlation is a valid covariance, that is, positive semidefinite.

A small matrix is factorised. A large one on a lattice or a grid is never built: it is accepted on a proof
that it is valid, refused on a vector whose variance is negative, and otherwise used with a warning.
"""

import hashlib
import math
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from ramseykit.model.geometry.lags import lag_distances
from ramseykit.model.geometry.medium import Correlation, correlation_at
from ramseykit.model.geometry.positivity import (
    embeds_in_ring,
    factorises_by_schur,
    gaussian_mixture,
    least_lanczos_variance,
    least_wave_variance,
    single_wave,
)
from ramseykit.model.layouts import GridLayout
from ramseykit.support.arrays import Array
from ramseykit.support.memory import require_memory

# Each entry may be off by this much of the largest, which moves an eigenvalue by at most N times that.
_ROUNDING = 1e-12
_FIT = 1e-9  # how near every entry must be to a function known to be valid, relative to the largest
_SMALL = 512  # the most qubits whose matrix is built
_LARGEST_RING = 2**22
_LARGEST_SCHUR = 20_000  # its time is quadratic in N: about a second here
_REMEMBERED = 64
_verdicts: dict[bytes, bool] = {}  # by the values, since a function's own results can change


def require_valid_matrix(name: str, matrix: Array) -> None:
    """Raise unless `matrix` is symmetric and positive semidefinite, up to rounding."""
    from scipy import linalg

    slack = _ROUNDING * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > slack:
        raise ValueError(f"{name} must be symmetric to be a valid covariance, and it is not")
    shifted = matrix.copy()
    shifted.flat[:: len(matrix) + 1] += slack * len(matrix)
    if slack and linalg.lapack.dpotrf(shifted.T, overwrite_a=True)[1]:
        lowest = linalg.eigvalsh(matrix, subset_by_index=(0, 0))[0]
        raise _invalid(name, f"got eigenvalue {lowest:.3g} among {len(matrix)} qubits")


def require_valid_on_grid(
    correlation: Correlation, shape: tuple[int, ...], spacings: tuple[float, ...]
) -> None:
    """Raise if `correlation` is no valid covariance on this grid or line, and warn if that cannot be decided."""
    n = math.prod(shape)
    require_memory(200 * n, f"testing the correlation of {n} qubits", "use fewer qubits")
    distances = lag_distances(shape, spacings)
    values = correlation_at(correlation, distances)
    if not _remembered(values, lambda: _proved_on_grid(correlation, distances, values, spacings)):
        _warn_undecided(n)


def require_valid_on_line(correlation: Correlation, coordinates: Array, spacing: float, ends: int) -> None:
    """The same for a lattice with `ends` other gaps at each end."""
    n = len(coordinates)
    outer = coordinates[np.unique(np.r_[: min(ends + _SMALL // 2, n), max(n - ends - _SMALL // 2, 0) : n])]
    require_memory(40 * len(outer) ** 2, f"testing the correlation of {n} qubits", "use fewer ends")
    among_outer = correlation_at(correlation, np.abs(outer[:, None] - outer))
    require_valid_matrix("correlation", among_outer)
    if len(outer) == n:
        return
    lags = spacing * np.arange(n - 2 * ends)
    values = correlation_at(correlation, lags)

    def proved() -> bool:
        _proved_on_grid(correlation, lags, values, (spacing,))
        nearest = np.abs(outer[:ends, None] - outer).ravel()
        distances = np.unique(np.concatenate([lags, coordinates, nearest]))
        return _of_valid_form(distances, correlation_at(correlation, distances), 1)

    if not _remembered(np.append(values, among_outer), proved):
        _warn_undecided(n)


def _proved_on_grid(
    correlation: Correlation, distances: Array, values: Array, spacings: tuple[float, ...]
) -> bool:
    """Whether the values by lag are proved valid. Raises if they are proved not to be."""
    n, largest = values.size, float(np.abs(values).max())
    if n <= _SMALL:
        require_valid_matrix("correlation", _matrix(values))
        return True
    # Short of N, an eigenvalue's rounding is bounded by that of a row, which has at most 2^d of each lag.
    slack = _ROUNDING * min(n * largest, 2**values.ndim * np.abs(values).sum())
    if embeds_in_ring(values, slack):
        return True
    if (lowest := least_wave_variance(values)) < -slack:
        raise _invalid("correlation", f"got the variance {lowest:.3g} for a wave across the {n} qubits")
    for part in _coarser_corners(values):
        require_valid_matrix("correlation", _matrix(part))
    distinct, first = np.unique(distances, return_index=True)
    if _of_valid_form(distinct, values.ravel()[first], values.squeeze().ndim):
        return True
    if values.squeeze().ndim == 1 and n <= _LARGEST_SCHUR:
        if not factorises_by_schur(values.ravel(), _ROUNDING * n * largest):
            raise _invalid("correlation", f"got a negative eigenvalue among {n} qubits")
        return True
    if (lowest := least_lanczos_variance(values)) < -slack:
        raise _invalid("correlation", f"got an eigenvalue of {lowest:.3g} or less among {n} qubits")
    return any(
        embeds_in_ring(padded, slack) for padded in _continuations(correlation, values.shape, spacings)
    )


def _of_valid_form(distances: Array, values: Array, dimension: int) -> bool:
    """Whether the values are those of a function that is valid for any points in this dimension."""
    tolerance = _FIT * np.abs(values).max()
    return gaussian_mixture(distances, values, tolerance) or single_wave(
        distances, values, dimension, tolerance
    )


def _matrix(values: Array) -> Array:
    return GridLayout(values.shape).dense(values.ravel(), values.size)


def _coarser_corners(values: Array) -> Iterator[Array]:
    """Small grids within this one, with every step from one site to a part of the whole."""
    side = int(_SMALL ** (1 / max(values.squeeze().ndim, 1)) + 1e-9)
    stride = 1
    while True:
        yield values[(slice(0, side * stride, stride),) * values.ndim]
        if side * stride >= max(values.shape):
            return
        stride *= 3


def _continuations(
    correlation: Correlation, shape: tuple[int, ...], spacings: tuple[float, ...]
) -> Iterator[Array]:
    """The values on ever larger grids, as long as the function is defined there."""
    while math.prod(shape := tuple(2 * length - 1 for length in shape)) <= _LARGEST_RING:
        try:
            yield correlation_at(correlation, lag_distances(shape, spacings))
        except (ValueError, LookupError, ArithmeticError):
            return


def _remembered(values: Array, decide: Callable[[], bool]) -> bool:
    key = (
        hashlib.sha1(np.ascontiguousarray(values).data, usedforsecurity=False).digest()
        + repr(values.shape).encode()
    )
    if key not in _verdicts:
        if len(_verdicts) >= _REMEMBERED:
            _verdicts.clear()
        _verdicts[key] = decide()
    return _verdicts[key]


def _invalid(name: str, evidence: str) -> ValueError:
    return ValueError(f"{name} must be a valid covariance, that is, positive semidefinite; {evidence}")


def _warn_undecided(n: int) -> None:
    warnings.warn(
        f"could not decide whether this correlation is a valid covariance for {n} qubits. No negative "
        "variance was found, so it is used as given; the results hold only if it is positive semidefinite",
        stacklevel=6,
    )
