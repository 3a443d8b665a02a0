"""A bath of discrete oscillator modes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths.base import SpatialBath
from ramseykit.model.baths.filters import decay_filter, phase_filter, spatial_factor, thermal_factor
from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.model.geometry import Geometry
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_array, real_number, set_fields


@dataclass(frozen=True, init=False)
class DiscreteModes(SpatialBath):
    """Oscillator modes: J(w) = sum_k g_k^2 delta(w - W_k).

    Args:
        frequencies: Angular frequencies W_k, all positive.
        couplings: Strengths g_k, one for each mode or one for all.
        temperature: In units of angular frequency.
        one_way: If true the modes travel only towards larger positions, which adds the phase phi_1.
            Otherwise each is shared evenly between all directions.
    """

    frequencies: tuple[float, ...]
    couplings: tuple[float, ...]
    temperature: float
    one_way: bool

    def __init__(
        self, frequencies: ArrayLike, couplings: ArrayLike, temperature: float = 0.0, one_way: bool = False
    ) -> None:
        modes = np.atleast_1d(real_array("frequencies", frequencies, above=0))
        strengths = real_array("couplings", couplings)
        if modes.ndim != 1 or modes.size == 0:
            raise ValueError(f"frequencies must be a flat list of at least one, got shape {modes.shape}")
        if strengths.shape not in [(), modes.shape]:
            raise ValueError(f"couplings must be one number or {modes.size}, got shape {strengths.shape}")
        set_fields(
            self,
            frequencies=tuple(modes.tolist()),
            couplings=tuple(np.broadcast_to(strengths, modes.shape).tolist()),
            temperature=real_number("temperature", temperature, at_least=0),
            one_way=bool(one_of("one_way", one_way, (False, True))),
        )

    @property
    def time_scales(self) -> tuple[float, ...]:
        return (1 / max(self.frequencies), 1 / min(self.frequencies))

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        return self.kernel(t, distance, 1)

    def kernel(self, t: Array, distance: Array, dimension: int) -> tuple[Array, Array]:
        kappa, xi = np.zeros((2, *np.broadcast_shapes(t.shape, distance.shape)))
        for frequency, coupling in zip(np.array(self.frequencies), self.couplings, strict=True):
            weight = coupling**2 * spatial_factor(frequency * distance, dimension)
            kappa += weight * thermal_factor(frequency, self.temperature) * decay_filter(frequency, t)
            xi += weight * phase_filter(frequency, t)
        return kappa, xi

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        super().require_placement(geometry, n)
        placed = self._placed(geometry)
        if self.one_way and placed.layout is not Layout.UNIFORM and placed.line_positions(n) is None:
            raise ValueError(f"geometry must be one-dimensional for one-way modes, got {geometry!r}")

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        both_ways = super().coefficients(t, geometry, n)
        positions = self._placed(geometry).line_positions(n) if self.one_way else None
        if positions is None:
            return both_ways
        require_entries((t.size + 1) * n * n, n)
        offsets = positions[:, None] - positions
        drift = np.zeros((*t.shape, n, n))
        for frequency, coupling in zip(np.array(self.frequencies), self.couplings, strict=True):
            drift += (
                coupling**2 / 2 * decay_filter(frequency, t)[..., None, None] * np.sin(frequency * offsets)
            )
        return Coefficients(n, Layout.GENERAL, both_ways.kappa, both_ways.xi + drift)
