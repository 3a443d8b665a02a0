"""A noise spectrum, resolved once as piecewise polynomials.

    kappa = int decay(w) 2 (1 - cos wt) / w^2 cos(wd) dw,    xi = int phase(w) (wt - sin wt) / w^2 cos(wd) dw

For a bosonic bath, decay = J coth(w / 2T) and phase = J. Pulses change only the two filters. This module
decides which frequencies matter and whether the result can be trusted; `quadrature` does the integrals.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ramseykit.model.baths.accuracy import require_five_digits
from ramseykit.model.baths.pair_filter import NO_PULSES, PairFilter
from ramseykit.model.baths.power_law import PowerLaw
from ramseykit.model.baths.quadrature import Integrals, Request, integrate, on_outer_grid
from ramseykit.model.baths.weights import NOT_FINITE, from_function, from_power_laws
from ramseykit.support.arrays import Array
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.panels import Channels, Panels
from ramseykit.support.regridding import merged

_AIM, _LOOSEST = 1e-13, 1e-9  # relative to the coefficient of one qubit
_NEGLIGIBLE = 1e-21  # small enough to stay so when 1e12 pairs share it
_TOLERATED_DIP = 1e-6  # of kappa: a spline through a table may dip just below zero
_FEW_PANELS = 64  # not worth merging
_KEPT_MERGERS = 24


@dataclass(frozen=True)
class Spectrum:
    """The decay and phase weights on positive frequencies."""

    panels: Panels
    below: float = 0.0  # the integral of the decay weight below the first panel
    below_error: float = 0.0
    endless: bool = False  # whether the weights go on past the last panel
    undefined: tuple[bool, bool] = (False, False)  # whether NaN ended the panels, below and above
    law: PowerLaw | None = None  # if the panels hold just one
    _mergers: dict[int, Panels] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def from_function(cls, weights: Channels, breakpoints: Sequence[float] = ()) -> "Spectrum":
        """Resolve `weights`, which gives both channels and may overflow far from where it matters."""
        panels, undefined = from_function(weights, breakpoints)
        below, error = _extrapolated_to_zero(panels)
        return cls(panels, below, error + below * undefined[0], True, undefined)

    @classmethod
    def from_power_laws(cls, frequencies: Array, decay: Array) -> "Spectrum":
        """Classical noise whose decay weight is a straight line in log-log between rising frequencies."""
        law = None
        if len(decay) == 2 and (decay > 0).all():
            low, high = frequencies
            law = PowerLaw(low, high, decay[0], -np.diff(np.log(decay))[0] / np.log1p((high - low) / low))
        return cls(from_power_laws(frequencies, decay), law=law)

    @property
    def typical_frequency(self) -> float:
        """Where the last channel's weight per octave first comes near its largest."""
        per_octave = (self.panels.values[-1] * self.panels.nodes).ravel()
        return float(self.panels.nodes.flat[np.argmax(per_octave >= per_octave.max() / 2)])

    def kernel(
        self,
        t: Array,
        distance: Array,
        pair: PairFilter = NO_PULSES,
        in_space: bool = False,
        directed: bool = False,
    ) -> tuple[Array, Array]:
        """kappa and xi, broadcast over times and distances. `Request` explains the options."""
        return on_outer_grid(partial(self._tabulated, pair, in_space, directed), t, distance)

    def exceeds(self, limit: Array, t: Array, pair: PairFilter) -> bool:
        """Whether one qubit's kappa is above `limit` at any of the times, which are flat and positive."""
        bounds = t**2 * (pair.envelopes(np.outer(t, self.panels.low))[0] @ self._masses[0][0])
        # Below the first pass band the envelope rises, by at most 4 across a panel.
        suspects = np.flatnonzero(4 * bounds > limit)
        suspects = suspects[np.argsort(limit[suspects] / bounds[suspects])]
        return any(
            (self.kernel(t[some], np.zeros(()), pair)[0] > limit[some]).any()
            for some in (suspects[:1], suspects[1:])
        )

    def _tabulated(self, pair: PairFilter, in_space: bool, directed: bool, times: Array, d: Array) -> Array:
        """Shape (2, times, distances), for rising times. Those within an octave share their panels."""
        result = np.zeros((2, len(times), len(d)))
        if self.law and not d.any() and self.law.suits(pair, times):
            result[0] = self.law.kappa(pair, times)[:, None]
            return result
        octaves = np.floor(np.log2(times[-1] / times))
        if pair.is_free and d.any() and not self.endless:
            # Times so short that no panel sees its filter oscillate can all share the waves over distances.
            octaves[times * self.panels.half.max(initial=0) <= 1] = -1
        for octave in np.unique(octaves):
            now = octaves == octave
            request = Request(pair, times[now], d, in_space, directed)
            found = self._integrated(request, _NEGLIGIBLE, careful=False)
            if not pair.is_free:
                found = self._made_sure(request, found)
            result[: len(found.values), now] = found.values
        return result

    def _made_sure(self, request: Request, found: Integrals) -> Integrals:
        """Pulses can leave far less than the envelope promised. Then more frequencies matter, and more digits."""
        share = _NEGLIGIBLE
        for _ in range(4):
            if (found.error <= _LOOSEST * found.size).all() or (share < _NEGLIGIBLE and not found.left_out):
                break
            share = min(share * 1e-20, _AIM * float((found.size / found.envelope).min()))
            found = self._integrated(request, share, careful=True)
        require_five_digits(
            found.size, found.error, request.times, "the spectrum is not resolved that deeply"
        )
        return found

    def _integrated(self, request: Request, share: float, careful: bool) -> Integrals:
        times, pair = request.times, request.pair
        sizes, totals = self._checked_sizes(float(times[-1]), pair)
        matters = (sizes > share * totals[:, None]).any(axis=0)
        if times[-1] > 2 * times[0]:
            early, early_totals = self._checked_sizes(float(times[0]), pair)
            matters |= (early > share * early_totals[:, None]).any(axis=0)
        matter = np.flatnonzero(matters)
        first, last = (matter[0], matter[-1] + 1) if len(matter) else (0, 0)
        panels = self.panels[first:last]
        if last - first > _FEW_PANELS and not careful:
            whole = self._merged(math.frexp(times[-1] + np.abs(request.distances).max())[1])
            panels = whole[(whole.high > panels.low[0]) & (whole.low < panels.high[-1])]
        found = integrate(panels, request, careful)
        at_zero = self.below * math.prod(pair.means) * times**2
        found.values[0] += at_zero[:, None]
        # Between the times of one octave, no envelope grows by more than 2^4 over its share at the last.
        dropped = 16 * (sizes[0, :first].sum() + sizes[0, last:].sum())
        size = found.size + np.abs(at_zero)
        left_out = bool((dropped > _AIM * size).any())
        return Integrals(found.values, size, found.error + dropped, max(totals[0], 1e-300), left_out)

    def _merged(self, level: int) -> Panels:
        """The panels for delays up to 2^level. Every fourth level starts afresh, and serves the three below."""
        if (found := self._mergers.get(level)) is None:
            found = merged(self._merged(level + -level % 4) if level % 4 else self.panels, 2.0**level)
            if len(self._mergers) >= _KEPT_MERGERS:
                self._mergers.clear()
            self._mergers[level] = found
        return found

    @cached_property
    def _masses(self) -> tuple[Array, Array]:
        """Each panel's integral of the size of each weight, and of the negative part of the decay weight."""
        panels = self.panels
        if not (panels.values < 0).any():
            return panels.integrals(panels.values), np.zeros(len(panels.low))
        return panels.integrals(np.abs(panels.values)), panels.integrals(np.maximum(-panels.values[0], 0))

    def _checked_sizes(self, t: float, pair: PairFilter) -> tuple[Array, Array]:
        """About the most that each panel adds at time `t`, and the sums. Raises if those have not converged."""
        panels, (masses, dips) = self.panels, self._masses
        envelopes = t**2 * pair.envelopes((panels.low + panels.half) * t)[: len(masses)]
        sizes, at_zero = masses * envelopes, abs(math.prod(pair.means)) * t**2
        totals = sizes.sum(axis=1)
        totals[0] += self.below * at_zero
        if dips @ envelopes[0] > _TOLERATED_DIP * totals[0]:
            worst = np.argmax(dips * envelopes[0])
            where = panels.nodes[worst, np.argmin(panels.values[0, worst])]
            raise ValueError(f"the spectral density must not be negative, and it is at w={where:.6g}")
        # Where xi is far below kappa, its own rounding need not be small beside it.
        limits = _LOOSEST * np.maximum(totals, 1e-6 * totals[0])
        if self.endless:
            lowest = 100 * sizes[0, panels.high <= 2 * panels.low[0]].sum()
            if (self.below_error * at_zero if at_zero else lowest) > limits[0]:
                raise self._unfinished(0, "kappa diverges at low frequency", panels.low[0], "")
            if (100 * sizes[:, panels.low >= panels.high[-1] / 2].sum(axis=1) > limits).any():
                problem = "kappa or xi diverges at high frequency"
                raise self._unfinished(1, problem, panels.high[-1], "; J(w) needs a cutoff")
        errors = panels.errors * 2 * panels.half * envelopes
        if not (errors.sum(axis=1) <= limits).all():
            raise ConvergenceError(
                f"the integral over the spectrum does not converge at t={t:g}: "
                f"it is too rough, noisy or singular near w={panels.low[np.argmax(errors.sum(axis=0))]:.6g}"
            )
        return sizes, totals

    def _unfinished(self, end: int, problem: str, reached: float, advice: str) -> ConvergenceError:
        if self.undefined[end]:
            where = f"{('below', 'above')[end]} about w={reached:.3g}, where it still matters"
            return ConvergenceError(NOT_FINITE.format(where=where))
        return ConvergenceError(f"{problem}, or converges too slowly (followed to w={reached:.3g}){advice}")


def _extrapolated_to_zero(panels: Panels) -> tuple[float, float]:
    """The decay weight below the first panel, as a power law, and how far two estimates of it differ."""
    octave = np.frexp(panels.low)[1]
    masses = np.bincount(octave - octave[0], panels.integrals(panels.values[0]))
    if masses[0] <= 0:
        return 0.0, 0.0
    growths = (np.maximum(masses[[4, 8]], 0) / masses[0]) ** [1 / 4, 1 / 8] - 1
    if growths.min() <= 1e-12:
        return 0.0, np.inf
    near, far = masses[0] / growths
    return float(near), float(abs(near - far))
