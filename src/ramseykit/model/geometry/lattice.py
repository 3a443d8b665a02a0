"""Qubits on a line, evenly spaced but for a few gaps at the ends."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from ramseykit.model.coefficients import Coefficients, GradedLayout, Layout, require_entries
from ramseykit.model.geometry.base import Geometry, Kernel, scaled_copies
from ramseykit.model.geometry.covariance import require_valid_on_grid, require_valid_on_line
from ramseykit.model.geometry.medium import Correlation, checked_speed, correlation_at, described, travelling
from ramseykit.model.geometry.profiles import on_lattice
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_array, real_number, set_fields


@dataclass(frozen=True, repr=False)
class Lattice(Geometry):
    """Evenly spaced qubits on a line.

    Args:
        spacing: Distance between neighbours. At the default speed it is their transit time.
        dimension: Dimension of the bath that the line lies in: 1, 2 or 3.
        speed: How fast the noise travels, so that distance / speed is a transit time.
        correlation: A function f of distance, in place of travelling noise. Two qubits then share f times
            one qubit's kappa and xi, and the dimension plays no part.
        ends: The outer gaps, outermost first, in the units of `spacing`. The other end is their mirror image.

    Examples:
        >>> import ramseykit as rk
        >>> rk.Lattice(1.0, ends=[3.0, 2.0]).coordinates(7)
        array([ 0.,  3.,  5.,  6.,  7.,  9., 12.])
    """

    spacing: float
    dimension: int = 1
    _: KW_ONLY
    speed: float = 1.0
    correlation: Correlation | None = field(default=None, hash=False)
    ends: Sequence[float] | Array = ()

    def __post_init__(self) -> None:
        ends = real_array("ends", () if self.ends is None else self.ends, at_least=0)
        if ends.ndim != 1:
            raise ValueError(f"ends must be a flat list of gaps, outermost first, got shape {ends.shape}")
        set_fields(
            self,
            spacing=real_number("spacing", self.spacing, at_least=0),
            dimension=int(one_of("dimension", self.dimension, (1, 2, 3))),
            speed=checked_speed(self.speed, self.correlation),
            ends=tuple(ends.tolist()),
        )

    @property
    def is_even(self) -> bool:
        """Whether all gaps are equal."""
        return all(gap == self.spacing for gap in self.ends)

    @property
    def layout(self) -> Layout:
        return Layout.LATTICE if self.is_even else Layout.GENERAL

    def coordinates(self, n: int) -> Array:
        """The distance of each of `n` qubits from the first."""
        self._require_room(n)
        return self._between(np.zeros(1, int), np.arange(n), n)

    def line_positions(self, n: int) -> Array | None:
        return self.coordinates(n) / self.speed if self.dimension == 1 and self.correlation is None else None

    def transit_times(self, n: int) -> Array:
        """Those within the bulk, those from the first qubit, and those across each outer gap."""
        if self.correlation is not None:
            return np.zeros(0)
        distances = self.spacing * np.arange(n if self.is_even else n - 2 * len(self.ends))
        if not self.is_even:
            distances = np.unique(np.concatenate([distances, self.coordinates(n), self.ends]))
        return distances[distances > 0] / self.speed

    def require_qubits(self, n: int) -> None:
        self._require_room(n)
        if self.correlation is None:
            return
        if self.is_even:
            require_valid_on_grid(self.correlation, (n,), (self.spacing,))
        else:
            require_entries(n, n)
            require_valid_on_line(self.correlation, self.coordinates(n), self.spacing, len(self.ends))

    def tabulate(self, kernel: Kernel, t: Array, n: int) -> Coefficients:
        self._require_room(n)
        require_entries(max(t.size, 1) * n, n)
        if self.correlation is not None:
            return self._correlated(self.correlation, kernel, t, n)
        profile, reach = travelling(kernel, t, self.dimension, self.speed), self.speed * t.max(initial=0)
        if self.is_even:
            return Coefficients(n, Layout.LATTICE, *on_lattice(profile, self.spacing, n, reach)[:2])
        *by_lag, smooth = on_lattice(profile, self.spacing, n - 2 * len(self.ends), reach)
        layout = GradedLayout.whole(n, len(self.ends))
        if smooth < layout.bulk:
            layout = GradedLayout.smooth_from(n, np.cumsum(self.ends[::-1])[::-1] / self.spacing, smooth)
        require_entries((t.size + 1) * layout.size, n)
        kappa, xi = np.empty((2, *by_lag[0].shape[:-1], layout.size))
        kappa[..., : layout.bulk], xi[..., : layout.bulk] = by_lag
        columns, start = layout.columns, layout.bulk
        for rows in np.array_split(
            np.arange(layout.ends), min(layout.ends, 1 + layout.ends * len(columns) // 2**20)
        ):
            distances = self._between(rows[:, None], columns, n).ravel()
            block = slice(start, start := start + len(distances))
            kappa[..., block], xi[..., block] = profile(distances)
        return Coefficients(n, layout, kappa, xi)

    def __repr__(self) -> str:
        ends = f", ends={self.ends!r}" if len(self.ends) else ""
        medium = described(self.speed, self.correlation)
        return f"Lattice(spacing={self.spacing!r}, dimension={self.dimension!r}{medium}{ends})"

    def _correlated(self, correlation: Correlation, kernel: Kernel, t: Array, n: int) -> Coefficients:
        if self.is_even:
            factors = correlation_at(correlation, self.spacing * np.arange(n))
            return Coefficients(n, Layout.LATTICE, *scaled_copies(kernel, t, factors))
        layout = GradedLayout.whole(n, len(self.ends))
        require_entries((t.size + 1) * layout.size, n)
        rows = [self._between(np.array([row]), np.arange(n), n) for row in range(layout.ends)]
        rows = [correlation_at(correlation, row) for row in (self.spacing * np.arange(layout.bulk), *rows)]
        return Coefficients(n, layout, *scaled_copies(kernel, t, np.concatenate(rows)))

    def _between(self, first: Array, second: Array, n: int) -> Array:
        """Distances between qubits. The steps and the ends' excess over them are kept apart, for accuracy."""
        ends = len(self.ends)
        excess = np.append(0.0, np.cumsum(np.subtract(self.ends, self.spacing)))

        def shift(qubit: Array) -> Array:
            return np.asarray(
                excess[np.minimum(qubit, ends)] + (excess[-1] - excess[np.minimum(n - 1 - qubit, ends)])
            )

        return np.asarray(np.abs(self.spacing * (second - first) + (shift(second) - shift(first))))

    def _require_room(self, n: int) -> None:
        if 2 * len(self.ends) >= n:
            raise ValueError(
                f"ends must list at most {(n - 1) // 2} gaps for {n} qubits, as they are mirrored at the "
                f"other end, got {len(self.ends)}"
            )
