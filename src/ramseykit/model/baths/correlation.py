"""kappa and xi straight from a correlation function, with no detour through its spectrum.

kappa = sum_+- int_0^t (t - s) Re C(d +- s) ds,    xi = -(1/2) sum_+- +- int_0^t (t - s) Im C(d +- s) ds
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from ramseykit.model.baths.positivity import TimeDomainEnvironment, one_per_octave
from ramseykit.model.baths.tabulated import NOTABLE, table_behind
from ramseykit.model.pulses import Pulses
from ramseykit.support.arrays import Array, for_each_time
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.fourier import FourierTransform
from ramseykit.support.panels import NODES, WEIGHTS, Panels, points_within

_AIM, _LOOSEST = 1e-13, 1e-9
_BLOCK = 2**15


class CorrelationEnvironment(TimeDomainEnvironment):
    """An environment that was given by its correlation function, which must have died out where that ends."""

    @cached_property
    def support(self) -> float:
        """The longest delay at which C is known."""
        if (table := table_behind(self.environment)) is None:
            return float(self.environment.tMax or np.inf)
        start, second, end = table.x[[0, 1, -1]]
        # A gap of under one step at zero is as well bridged by the spline as any other.
        if start > 1.01 * (second - start) + 1e-6 * end or end <= 0:
            raise ValueError(
                f"the table of the correlation function must start at t=0, got {start:g} to {end:g}"
            )
        return float(min(end, self.environment.tMax or np.inf))

    @cached_property
    def _samples(self) -> tuple[Array, Array]:
        delays = np.geomspace(1e-30, min(self.support, 1e30), 400)
        with np.errstate(all="ignore"):
            return delays, self.environment.correlation_function(delays)

    @property
    def time_scales(self) -> tuple[float, ...]:
        delays, values = self._samples
        return (float(delays[np.argmin(np.append(np.abs(values[:-1]) > abs(values[0]) / 2, False))]),)

    @property
    def is_classical(self) -> bool:
        values = self._samples[1]
        return not values[np.isfinite(values)].imag.any()

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        at_time = partial(kernel_from_correlation, self.environment.correlation_function, self.support)
        if (short := t + distance > self.support).any():
            # Were C to go on at its last size, it would add that times the area of the delays that are missed.
            last = np.abs(
                self.environment.correlation_function(self.support * np.linspace(0.98, 1, 16))
            ).max()
            missed = last * np.clip(t + distance - self.support, 0, np.minimum(t, self.support)) * t
            if (missed > NOTABLE * np.abs(for_each_time(at_time, t, np.zeros(()))[0]))[short].any():
                raise ConvergenceError(
                    f"the correlation function ends at {self.support:g}, where it has not died out, but delays "
                    f"up to {np.max(t + distance):g} are needed; give a longer table or a larger tMax"
                )
        return for_each_time(at_time, t, distance)

    def _judge(self, times: Array, pulses: Pulses) -> None:
        super()._judge(times, pulses)
        if pulses.fractions or (table := table_behind(self.environment)) is None:
            return  # pulsed coefficients are sums of free ones, which have been judged
        from scipy.interpolate import CubicSpline

        whole, fewer = self.environment.correlation_function, np.union1d(table.x[::2], table.x[-1])
        spline = CubicSpline(fewer, whole(fewer).real)
        functions = whole, lambda delay: spline(np.abs(delay))
        for t in one_per_octave(times):
            fine, coarse = (kernel_from_correlation(c, self.support, t, np.zeros(1))[0, 0] for c in functions)
            if abs(coarse - fine) > NOTABLE * abs(fine):
                warnings.warn(
                    "the environment's table is coarse or noisy: leaving out every other row would change "
                    f"kappa by over {NOTABLE:.0%}",
                    stacklevel=4,
                )

    def _smoothed_spectrum(self, t: float) -> tuple[Array, Array]:
        # A long window shows narrow dips. A function that cannot be followed so far gets the shot's own length.
        with suppress(ValueError, ArithmeticError), np.errstate(all="ignore"):
            length = max(16 * t, 256 * self.time_scales[0])
            return self._windowed(
                min(16.0 ** np.ceil(np.log2(length) / 4), max(self.support, t)), self.time_scales[0]
            )
        return self._windowed(t, t)

    @cached_property
    def _windows(self) -> dict[float, tuple[Array, Array]]:
        return {}

    def _windowed(self, length: float, finest: float) -> tuple[Array, Array]:
        """The spectrum of C(s) (1 - |s| / length)."""
        if length not in self._windows:
            finest = min(finest, length)
            panels = _resolved(
                self.environment.correlation_function, min(length, self.support), finest, _LOOSEST
            )
            w = np.geomspace(0.1 / length, 1e3 / finest, 500)
            real, imaginary = FourierTransform(panels, panels.values * (1 - panels.nodes / length))(w)
            self._windows[length] = w, 2 * (real.real - np.outer([1, -1], imaginary.imag))
        return self._windows[length]


def _parts(correlation: Callable[[Array], Array], delay: Array) -> Array:
    found = np.reshape(correlation(delay.ravel()), delay.shape)
    return np.array([found.real, found.imag])


def _resolved(correlation: Callable[[Array], Array], reach: float, t: float, aim: float = _AIM) -> Panels:
    """The real and imaginary parts of C up to the delay `reach`, well enough for a shot of length `t`."""

    def allowed(panels: Panels, tolerance: float = aim) -> Array:
        masses = panels.integrals(np.abs(panels.values).sum(axis=0))
        size = np.sum(masses * t / np.maximum(panels.high, t))
        return np.asarray(tolerance * size / np.minimum(panels.half, t))

    parts = partial(_parts, correlation)
    edges = np.append(0, reach * 2.0 ** np.arange(np.floor(np.log2(min(t / reach, 1))) - 30, 1))
    panels = Panels.sampled(parts, edges[:-1], edges[1:]).refined(parts, allowed)
    if not (panels.errors <= allowed(panels, _LOOSEST)).all():
        raise ConvergenceError(
            f"the correlation function is too rough, or not finite, at delays up to {reach:g}"
        )
    return panels


def kernel_from_correlation(
    correlation: Callable[[Array], Array], support: float, t: float, d: Array
) -> Array:
    """kappa and xi on a line at one time, for a C that is zero beyond the delay `support`."""
    parts, panels = partial(_parts, correlation), _resolved(correlation, min(support, d.max() + t), t)
    edges = np.concatenate([-panels.high[::-1], [0], panels.high])

    def integrated(block: Array) -> Array:
        total = np.zeros((2, len(block)))
        for sign in (1, -1):
            cuts = np.clip(sign * (edges - block[:, None]), 0, t)[:, ::sign]
            row, column = np.nonzero(np.diff(cuts) > 0)
            low, high = cuts[row, column], cuts[row, column + 1]
            s = points_within(low, high, NODES)
            real, imaginary = parts(block[row, None] + sign * s) * (t - s) @ WEIGHTS * (high - low) / 2
            total += [np.bincount(row, piece, len(block)) for piece in (real, -sign * imaginary / 2)]
        return total

    blocks = np.array_split(d, min(len(d), 1 + len(d) * len(edges) // _BLOCK))
    return np.concatenate([integrated(block) for block in blocks], axis=1)
