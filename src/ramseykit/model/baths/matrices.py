"""Noise given as matrices over the qubits, which need no geometry."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths.base import Bath
from ramseykit.model.baths.jumps import distinct_sequences
from ramseykit.model.baths.pair_filter import pair_filter
from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import Sequences
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.inputs import real_array, set_fields

_ROUNDING = 1e-12  # relative to the largest entry, for each qubit

MatrixOfTime: TypeAlias = ArrayLike | Callable[[float], ArrayLike]


@dataclass(frozen=True, init=False, eq=False)
class CorrelatedWhiteNoise(Bath):
    """Markovian noise with <B_n(t) B_m(0)> = c_nm delta(t), so kappa = t Re c and xi = -t Im c / 2.

    Args:
        c: A Hermitian, positive semidefinite N x N matrix. `WhiteNoise(rate)` has c_nn = 2 rate.
    """

    c: Array

    def __init__(self, c: ArrayLike) -> None:
        parts = (np.real(c), np.imag(c)) if np.iscomplexobj(c) else (c, 0)
        matrix = real_array("c", parts[0]) + 1j * real_array("c", parts[1])
        set_fields(self, c=read_only(_positive("c", _square("c", matrix))))

    @property
    def is_classical(self) -> bool:
        return not self.c.imag.any()

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        _square("c", self.c, n)

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        require_entries(t.size * n * n, n)
        kappa, xi = (np.multiply.outer(t, part) for part in (self.c.real, -self.c.imag / 2))
        return Coefficients(n, Layout.GENERAL, kappa, xi)

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        """With no memory, pulses matter only through the mean of y_n y_m."""
        sequences, kinds = distinct_sequences(pulses)
        overlaps = np.ones((len(sequences), len(sequences)))
        for row, column in zip(*np.triu_indices(len(sequences), 1), strict=True):
            overlap = pair_filter(sequences[row], sequences[column]).overlap(np.zeros(()))
            overlaps[row, column] = overlaps[column, row] = overlap
        free, factors = self.coefficients(t, geometry, n), overlaps[kinds[:, None], kinds]
        return Coefficients(n, Layout.GENERAL, factors * free.kappa_values, factors * free.xi_values)

    def lagged_coefficients(
        self, t: float, starts: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        return Coefficients(n, Layout.UNIFORM, *np.zeros((2, *starts.shape, 2)))

    def __repr__(self) -> str:
        return f"CorrelatedWhiteNoise({len(self.c)} x {len(self.c)} matrix)"


@dataclass(frozen=True, init=False, eq=False)
class GivenCoefficients(Bath):
    """kappa and xi supplied directly.

    They must keep every state positive: kappa + i (xi - xi^T) has to be positive semidefinite.

    Args:
        kappa: A function from one time to a symmetric N x N array, or one array for whatever time is asked.
        xi: Likewise, and need not be symmetric. By default zero.
    """

    kappa: Array | Callable[[float], ArrayLike]
    xi: Array | Callable[[float], ArrayLike] | None

    def __init__(self, kappa: MatrixOfTime, xi: MatrixOfTime | None = None) -> None:
        set_fields(
            self,
            kappa=kappa if callable(kappa) else read_only(_square("kappa", real_array("kappa", kappa))),
            xi=xi if xi is None or callable(xi) else read_only(_square("xi", real_array("xi", xi))),
        )
        if not callable(self.kappa) and not callable(self.xi):
            self._at(0.0, len(self.kappa))

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        for name, given in [("kappa", self.kappa), ("xi", self.xi)]:
            if isinstance(given, np.ndarray):
                _square(name, given, n)

    def require_time_dependence(self) -> None:
        raise ValueError(
            "pulses and consecutive shots need the noise's time dependence, which GivenCoefficients does not "
            "hold: its matrices describe one whole shot. Give those of the pulsed shot and leave pulses out, "
            "or use a bath with rk.Correlated(matrix)"
        )

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        require_entries(t.size * n * n, n)
        found = np.array([self._at(float(time), n) for time in t.flat]).reshape(*t.shape, 2, n, n)
        return Coefficients(n, Layout.GENERAL, found[..., 0, :, :], found[..., 1, :, :])

    def _at(self, t: float, n: int) -> tuple[Array, Array]:
        def evaluated(name: str, given: MatrixOfTime) -> Array:
            return _square(name, real_array(name, given(t) if callable(given) else given), n)

        when = f" at t={t:g}" if callable(self.kappa) or callable(self.xi) else ""
        kappa = _positive(f"kappa{when}", evaluated("kappa", self.kappa))
        xi = np.zeros((n, n)) if self.xi is None else evaluated("xi", self.xi)
        if (xi != xi.T).any():
            _positive(f"kappa + i (xi - xi^T){when}", kappa + 1j * (xi - xi.T), np.abs(xi).max())
        return kappa, xi

    def __repr__(self) -> str:
        return f"GivenCoefficients({reprlib.repr(self.kappa)}, {reprlib.repr(self.xi)})"


def _square(name: str, matrix: Array, n: int | None = None) -> Array:
    if matrix.ndim != 2 or matrix.size == 0 or matrix.shape != (n or len(matrix),) * 2:
        wanted = "a square matrix" if n is None else f"{n} x {n} for {n} qubits"
        raise ValueError(f"{name} must be {wanted}, got shape {matrix.shape}")
    return matrix


def _positive(name: str, matrix: Array, scale: float = 0.0) -> Array:
    slack = _ROUNDING * max(np.abs(matrix).max(), scale)
    if np.abs(matrix - matrix.conj().T).max() > slack:
        raise ValueError(f"{name} must be symmetric (Hermitian, if complex), and it is not")
    matrix = (matrix + matrix.conj().T) / 2
    if (lowest := np.linalg.eigvalsh(matrix)[0]) < -slack * len(matrix):
        raise ValueError(f"{name} must be positive semidefinite, got eigenvalue {lowest:.3g}")
    return np.asarray(matrix)
