"""Turning a function of frequency, or a table, into piecewise polynomials."""

from collections.abc import Sequence

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.panels import MAX_PANELS, NODES, Channels, Panels, points_within

_OCTAVES = 150  # searched on each side of w = 1
_PROBES = 1024  # per octave, to find narrow peaks
_AIM = 1e-13  # relative to the coefficient of one qubit
_SHORTEST_RUN = 20  # octaves: a function that is finite on fewer has a gap, not an overflow
# Pulses weigh a spectrum by a high power of w. So its tail is followed this far down, on so many more panels.
_DEEPEST_TAIL, _TAIL_PANELS = 1e-80, 100

NOT_FINITE = (
    "the spectral density must be finite for all w > 0, got NaN or infinity {where}. "
    "If it is zero there, say so, as in np.sqrt(np.maximum((w - 4) * (6 - w), 0)) or with np.where"
)


def from_function(weights: Channels, breakpoints: Sequence[float]) -> tuple[Panels, tuple[bool, bool]]:
    """The resolved weights, and whether values that are not finite ended them below and above."""
    octaves = 2.0 ** np.arange(-_OCTAVES, _OCTAVES + 1)
    edges = np.union1d(octaves, np.clip(breakpoints, octaves[0], octaves[-1]))
    sampled = Panels.sampled(weights, edges[:-1], edges[1:], _PROBES)
    start, stop = _longest_finite_run(weights, sampled)
    nearness = 4.0 ** -np.abs(np.subtract.outer(*[np.arange(len(octaves))] * 2))

    def allowed(panels: Panels) -> Array:
        # At any t, a frequency competes with the others at least as strongly as this.
        octave = np.searchsorted(octaves, panels.low, side="right") - 1
        masses = np.bincount(octave, panels.integrals(np.abs(panels.values).sum(axis=0)), len(octaves))
        return np.asarray(_AIM * (nearness @ masses)[octave] / panels.half)

    def allowed_in_tails(panels: Panels) -> Array:
        local = np.abs(panels.values).max(axis=(0, 2))
        return np.asarray(_AIM * np.maximum(local, _DEEPEST_TAIL * local.max()))

    panels = sampled[start:stop].refined(weights, allowed, _PROBES)
    if (broken := panels.nodes[~np.isfinite(panels.values).all(axis=0)]).size:
        raise ValueError(NOT_FINITE.format(where=f"at w={broken[0]:.6g}"))
    deeper = panels.refined(weights, allowed_in_tails, most=min(len(panels.low) + _TAIL_PANELS, MAX_PANELS))
    return deeper if np.isfinite(deeper.errors).all() else panels, (start > 0, stop < len(sampled.low))


def from_power_laws(frequencies: Array, decay: Array) -> Panels:
    """One channel that is a straight line in log-log between rising frequencies."""
    live = np.flatnonzero((decay[:-1] > 0) & (decay[1:] > 0))
    start, span = frequencies[live], np.log1p(np.diff(frequencies) / frequencies[:-1])[live]
    rise = np.log(decay[live + 1]) - np.log(decay[live])
    # A panel spans at most an octave and a factor e^4, which 22 terms resolve to rounding.
    pieces = np.ceil(np.maximum(span / np.log(2), np.abs(rise) / 4)).astype(int)
    row = np.repeat(np.arange(len(live)), pieces)
    step = np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]
    low, high = (start[row] * np.exp(span[row] * k / pieces[row]) for k in (step, step + 1))
    high = np.where(step + 1 == pieces[row], frequencies[live + 1][row], high)
    # Offsets from the row keep their digits between close rows, which the nodes themselves would not.
    values = points_within((low - start[row]) / start[row], (high - start[row]) / start[row], NODES)
    np.log1p(values, out=values)
    values *= (rise / span)[row, None]
    values += np.log(decay[live])[row, None]
    return Panels(low, high, np.exp(values, out=values)[None], np.zeros((1, len(row))))


def _longest_finite_run(weights: Channels, panels: Panels) -> tuple[int, int]:
    """Where it starts and stops. A formula may overflow far out, but what lies beyond must be a mere tail."""
    bad = np.flatnonzero(~np.isfinite(panels.errors).all(axis=0))
    if not len(bad):
        return 0, len(panels.low)
    broken = np.concatenate([[-1], bad, [len(panels.low)]])
    run = np.argmax(np.diff(broken))
    start, stop = int(broken[run] + 1), int(broken[run + 1])
    if stop - start < _SHORTEST_RUN or not panels.values[:, start:stop].any():
        raise ValueError(
            NOT_FINITE.format(where=f"near w={panels.low[bad[np.argmin(abs(bad - _OCTAVES))]]:.3g}")
        )
    # An octave adds to kappa or xi like w times the weight at low frequency, and the weight itself at high.
    for beyond, edge, power in [(slice(0, start), start, 1), (slice(stop, None), stop - 1, 0)]:
        w = points_within(panels.low[beyond], panels.high[beyond], np.linspace(-1, 1, _PROBES))
        if w.size:
            sizes = np.nan_to_num(np.abs(weights(w)), posinf=0).max(axis=0) * w**power
            if sizes.max() > 4 * np.abs(panels.values[:, edge]).max() * panels.high[edge] ** power:
                gap = panels.high[edge] if power == 0 else panels.low[edge]
                where = f"next to w={gap:.3g}, though it has weight at w={w.flat[sizes.argmax()]:.3g}"
                raise ValueError(NOT_FINITE.format(where=where))
    return start, stop
