"""kappa and xi of any spectrum, by error-controlled quadrature.

    kappa = int decay(w) 2 (1 - cos wt) / w^2 cos(wd) dw,    xi = int phase(w) (wt - sin wt) / w^2 cos(wd) dw

For a bosonic bath, decay = J coth(w / 2T) and phase = J. The two weights are resolved once as
piecewise polynomials. The oscillating factors are then integrated exactly, at any time and distance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramseykit.model.baths.filters import decay_filter, phase_filter
from ramseykit.support.arrays import Array, for_each_time
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.fourier import fourier_integrals
from ramseykit.support.panels import NODES, Channels, Panels, points_within

_OCTAVES = 150  # searched on each side of w = 1
_PROBES = 1024  # per octave, to find narrow peaks
_AIM, _LOOSEST = 1e-13, 1e-9  # relative to the coefficient of one qubit
_NEGLIGIBLE = 1e-21  # small enough to stay so when 1e12 pairs share it
_TOLERATED_DIP = 1e-6  # of kappa: a spline through a table may dip just below zero
_SMOOTH_FILTER = 8  # up to this w t, a filter is as smooth as the spectrum


@dataclass(frozen=True)
class Spectrum:
    """The decay and phase weights on positive frequencies."""

    panels: Panels
    below: float = 0.0  # the integral of the decay weight below the first panel
    below_error: float = 0.0
    endless: bool = False  # whether the weights go on past the last panel

    @classmethod
    def from_function(cls, weights: Channels, breakpoints: Sequence[float] = ()) -> "Spectrum":
        """Resolve `weights`, which gives both channels and may overflow far from where it matters."""
        octaves = 2.0 ** np.arange(-_OCTAVES, _OCTAVES + 1)
        edges = np.union1d(octaves, np.clip(breakpoints, octaves[0], octaves[-1]))
        first = _longest_finite_run(Panels.sampled(weights, edges[:-1], edges[1:], _PROBES))
        nearness = 4.0 ** -np.abs(np.subtract.outer(*[np.arange(len(octaves))] * 2))

        def allowed(panels: Panels) -> Array:
            # At any t, a frequency competes with the others at least as strongly as this.
            octave = np.searchsorted(octaves, panels.low, side="right") - 1
            masses = np.bincount(octave, panels.integrals(np.abs(panels.values).sum(axis=0)), len(octaves))
            return np.asarray(_AIM * (nearness @ masses)[octave] / panels.half)

        panels = first.refined(weights, allowed, _PROBES)
        for where in panels.nodes[~np.isfinite(panels.values).all(axis=0)][:1]:
            raise ValueError(f"the spectral density must be finite, got NaN or infinity at w={where:.6g}")
        return cls(panels, *_extrapolated_to_zero(panels), endless=True)

    @classmethod
    def from_power_laws(cls, frequencies: Array, decay: Array) -> "Spectrum":
        """Classical noise whose decay weight is a straight line in log-log between rising frequencies."""
        live = np.flatnonzero((decay[:-1] > 0) & (decay[1:] > 0))
        start, span = frequencies[live], np.log1p(np.diff(frequencies) / frequencies[:-1])[live]
        rise = np.log(decay[live + 1]) - np.log(decay[live])
        pieces = np.ceil(np.maximum(span / np.log(2), np.abs(rise) / 4)).astype(int)
        row = np.repeat(np.arange(len(live)), pieces)
        step = np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]
        low, high = (start[row] * np.exp(span[row] * k / pieces[row]) for k in (step, step + 1))
        high = np.where(step + 1 == pieces[row], frequencies[live + 1][row], high)
        along = np.log(points_within(low, high, NODES) / start[row, None]) / span[row, None]
        values = np.exp(np.log(decay[live])[row, None] + rise[row, None] * np.clip(along, 0, 1))
        return cls(Panels(low, high, values[None], np.zeros((1, len(row)))))

    @property
    def typical_frequency(self) -> float:
        """Where the last channel's weight per octave first comes near its largest."""
        per_octave = (self.panels.values[-1] * self.panels.nodes).ravel()
        return float(self.panels.nodes.flat[np.argmax(per_octave >= per_octave.max() / 2)])

    def kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        """kappa and xi on a line, broadcast over times and distances."""
        return for_each_time(self._at_time, t, distance)

    def _at_time(self, t: float, d: Array) -> Array:
        result = np.zeros((2, len(d)))
        panels = self._that_matter(t)
        w, channels = panels.nodes, len(panels.values)
        smooth = panels.high * t <= _SMOOTH_FILTER
        filters = np.array([2 / w**2, t / w][:channels])
        for channel, exact_filter in zip(filters, (decay_filter, phase_filter), strict=False):
            channel[smooth] = exact_filter(w[smooth], np.asarray(t))
        result[:channels] = fourier_integrals(panels, panels.values * filters, d).real
        result[0] += self.below * t**2
        if not smooth.all():
            rest = panels[~smooth]
            both = fourier_integrals(rest, rest.values / rest.nodes**2, np.append(d + t, np.abs(d - t)))
            ahead, behind = np.split(both, 2, axis=1)
            result[0] -= (ahead[0] + behind[0]).real
            result[1:channels] -= (ahead[1:] + np.sign(t - d) * behind[1:]).imag / 2
        return result

    def _that_matter(self, t: float) -> Panels:
        """The panels that contribute at time `t`. Raises if the integral has not converged there."""
        panels, w = self.panels, self.panels.nodes
        envelopes = np.array([np.minimum(t**2, 4 / w**2), np.minimum(w * t**3 / 6, t / w)])
        envelopes = envelopes[: len(panels.values)]
        sizes = panels.integrals(np.abs(panels.values) * envelopes)
        totals = sizes.sum(axis=1)
        totals[0] += self.below * t**2
        negative = panels.integrals(np.maximum(-panels.values[0], 0) * envelopes[0])
        if negative.sum() > _TOLERATED_DIP * totals[0]:
            where = w[np.argmax(negative), np.argmin(panels.values[0, np.argmax(negative)])]
            raise ValueError(f"the spectral density must not be negative, and it is at w={where:.6g}")
        # Where xi is far below kappa, its own rounding need not be small beside it.
        limits = _LOOSEST * np.maximum(totals, 1e-6 * totals[0])
        if self.below_error * t**2 > limits[0]:
            raise ConvergenceError(
                f"kappa diverges at low frequency, or converges too slowly (followed to w={panels.low[0]:.3g})"
            )
        last = panels.low >= panels.high[-1:] / 2
        if self.endless and (100 * sizes[:, last].sum(axis=1) > limits).any():
            raise ConvergenceError(
                "kappa or xi diverges at high frequency, or converges too slowly "
                f"(followed to w={panels.high[-1]:.3g}); J(w) needs a cutoff, and must be finite"
            )
        errors = panels.errors * panels.integrals(envelopes)
        if not (errors.sum(axis=1) <= limits).all():
            where = panels.low[np.argmax(errors.sum(axis=0))]
            raise ConvergenceError(
                f"the integral over the spectrum does not converge at t={t:g}: "
                f"it is too rough, noisy or singular near w={where:.6g}"
            )
        return panels[(sizes > _NEGLIGIBLE * totals[:, None]).any(axis=0)]


def _longest_finite_run(panels: Panels) -> Panels:
    broken = np.concatenate(
        [[-1], np.flatnonzero(~np.isfinite(panels.errors).all(axis=0)), [len(panels.low)]]
    )
    run = np.argmax(np.diff(broken))
    if broken[run + 1] - broken[run] < 20:
        raise ValueError("the spectral density must be finite for w > 0, got NaN or infinity")
    return panels[broken[run] + 1 : broken[run + 1]]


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
