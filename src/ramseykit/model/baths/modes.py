"""A bath of discrete oscillator modes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths.accuracy import require_five_digits
from ramseykit.model.baths.filtered import RESTATED, FilteredBath
from ramseykit.model.baths.filters import spatial_factor, thermal_factor
from ramseykit.model.baths.jumps import distinct_sequences
from ramseykit.model.baths.pair_filter import NO_PULSES, PairFilter, pair_filter
from ramseykit.model.coefficients import Coefficients, Layout, require_entries
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import FREE_EVOLUTION, Pulses, Sequences
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_array, real_number, set_fields


@dataclass(frozen=True, init=False)
class DiscreteModes(FilteredBath):
    """Oscillator modes: J(w) = sum_k g_k^2 delta(w - W_k).

    Args:
        frequencies: Angular frequencies W_k, all positive.
        couplings: Strengths g_k, one for each mode or one for all.
        temperature: In units of angular frequency.
        one_way: If true the modes travel only towards smaller positions, which adds the phase phi_1. That
            is the paper's coupling exp(i W r) to the creation operator. Otherwise each is shared evenly
            between all directions.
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
        return self.filtered_kernel(NO_PULSES, t, distance, dimension)

    def filtered_kernel(
        self, pair: PairFilter, t: Array, distance: Array, dimension: int
    ) -> tuple[Array, Array]:
        kappa, xi = np.zeros((2, *np.broadcast_shapes(t.shape, distance.shape)))
        own, error = np.zeros((2, *t.shape))
        rounding = pair.rounding(careful=True) if pair.is_own else 0.0
        for frequency, coupling in zip(np.array(self.frequencies), self.couplings, strict=True):
            x, strength = np.asarray(frequency * t), (coupling * t) ** 2
            heat = strength * thermal_factor(frequency, self.temperature)
            decay, shared = (
                pair.product(x, careful=True).real,
                spatial_factor(frequency * distance, dimension),
            )
            kappa += shared * (heat * decay)
            xi += shared * (strength * pair.phase(x))
            own += heat * decay
            error += heat * rounding * (2 * np.sqrt(np.abs(decay)) + rounding)
        if rounding:
            require_five_digits(own, error, t, "the fractions are themselves rounded")
        return kappa, xi

    def require_placement(self, geometry: Geometry | None, n: int) -> None:
        super().require_placement(geometry, n)
        placed = self._placed(geometry)
        if self.one_way and placed.layout is not Layout.UNIFORM and placed.line_positions(n) is None:
            raise ValueError(f"geometry must be one-dimensional for one-way modes, got {geometry!r}")

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self._with_drift(super().coefficients(t, geometry, n), t, geometry, FREE_EVOLUTION)

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        if self._redefines(*RESTATED) and self.one_way and not isinstance(pulses, Pulses):
            raise ValueError(
                "pulses must be one sequence for all qubits in a subclass of one-way modes that changes the kernel"
            )
        found = super().pulsed_coefficients(t, geometry, n, pulses)
        return found if self._redefines(*RESTATED) else self._with_drift(found, t, geometry, pulses)

    def _with_drift(
        self, both_ways: Coefficients, t: Array, geometry: Geometry | None, pulses: Sequences
    ) -> Coefficients:
        """One way, cos(w r) becomes exp(i w r) for the offset r = r_n - r_m. This adds the terms in sin(w r)."""
        n = both_ways.n
        positions = self._placed(geometry).line_positions(n) if self.one_way else None
        if positions is None:
            return both_ways
        require_entries((3 * t.size + 1) * n * n, n)
        sequences, kinds = distinct_sequences(pulses)
        found = both_ways.as_layout(Layout.GENERAL)
        kappa, xi = found.kappa_values.copy(), found.xi_values.copy()
        for frequency, coupling in zip(np.array(self.frequencies), self.couplings, strict=True):
            x = np.asarray(frequency * t)
            pairs = [pair_filter(first, second) for first in sequences for second in sequences]
            real = [
                each.product(x, True) / 2 if each.is_own else each.ordered_integral(x).real for each in pairs
            ]
            imaginary = [each.product(x, True).imag for each in pairs]
            which = kinds[:, None] * len(sequences) + kinds
            sines = (coupling * t[..., None, None]) ** 2 * np.sin(
                frequency * (positions[:, None] - positions)
            )
            xi += sines * np.stack(real, axis=-1)[..., which]
            kappa -= (
                thermal_factor(frequency, self.temperature) * sines * np.stack(imaginary, axis=-1)[..., which]
            )
        return Coefficients(n, Layout.GENERAL, kappa, xi)
