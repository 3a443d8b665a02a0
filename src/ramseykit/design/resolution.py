"""How finely a scan must step, read from the sensor's own frequencies.

Time is cut into octaves [T, 2T). The bath's frequencies are measured rather than declared, so that a faint
tail of a spectrum costs nothing and a user's own bath needs no more methods. The sixth difference of kappa(t)
at the step h, over 64, passes a ripple of frequency w with the factor sin(w h / 2)^6, and all but removes a
smooth trend. So the finest step at which it is still felt is one that resolves the fastest ripple.
"""

import math
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from ramseykit.model.coefficients import Layout
from ramseykit.model.geometry import Collective
from ramseykit.model.pulses import Pulses
from ramseykit.model.readouts import Parity
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS
from ramseykit.support.arrays import Array

_UNFELT = 1e-3  # of N^2 kappa, which bounds the relative effect of the noise on any variance
_FAINT = 1e-4  # of kappa: a ripple as strong as kappa itself then gets 7 to 14 points a period
_ROUGH = 3e-3  # the same for a scan whose values need only rank the designs
_DEAD = 80.0  # a kappa, or a t / t1, that leaves exp(-40) of the signal
_SIXTH_DIFFERENCE = np.array([1, -6, 15, -20, 15, -6, 1]) / 64
# Three probes, at unrelated places and steps, so that no frequency can hide from all by aliasing.
_PLACES, _STEPS = np.array([1.0, 1.19, 1.41]), np.array([1.0, 0.87, 0.76])
_DEEPEST = 42  # halvings of the step, beyond which a float cannot tell the times apart
_POINTS_PER_PERIOD = 8


class Resolution:
    """The time scales of one sensor. They do not depend on its spacing or its angles.

    Octave k starts at `unit * 2**k`. The unit is the bath's own, so the unit of time changes nothing.

    Args:
        sensor: Whose noise and signal are probed.
        fallback_unit: The unit, if the bath has no time of its own.
        levels_off: False for a method in which kappa grows like t^2 for ever.
    """

    def __init__(self, sensor: Sensor, fallback_unit: float, levels_off: bool = True) -> None:
        self.sensor, self.levels_off = sensor, levels_off
        self.scales = tuple(float(x) for x in sensor.bath.time_scales if 0 < x < math.inf)
        self.unit = min(self.scales, default=fallback_unit)
        sequences = sensor.sequences
        self.sequences = [sequences] if isinstance(sequences, Pulses) else list(dict.fromkeys(sequences))
        self.intervals = 1 + max(len(sequence.fractions) for sequence in self.sequences)
        self.tone = sensor.signal.frequency if sensor.signal else 0.0
        self._probes = _probes(sensor, self.sequences)
        self._unpulsed = [replace(self._probes[0], pulses=None)]
        self.ripple = cache(self._ripple)
        self.points_in = cache(self._points_in)
        self.grows_in = cache(self._grows_in)

    def start_of(self, octave: int) -> float:
        """The time at which an octave starts."""
        return math.ldexp(self.unit, octave)

    def octave_of(self, time: float) -> int:
        """The octave that holds `time`."""
        return math.floor(math.log2(time / self.unit))

    def octave_reaching(self, kappa: float, latest: float) -> int:
        """The last octave, up to that of `latest`, before one qubit's free decay first exceeds `kappa`."""
        last = self.octave_of(latest)
        lowest = min(last, 0) - (48 if self.scales else 96)
        for first in range(lowest, last + 1, 16):
            octaves = np.arange(first, min(first + 16, last + 1))
            felt = octaves[_decay(self._unpulsed, np.ldexp(self.unit, octaves)) > kappa]
            if felt.size:
                return int(felt[0]) - 1
        return last

    def decay_time(self) -> float:
        """About when one qubit's free kappa reaches 1: the scale of noise that has no time of its own."""
        time = self.start_of(self.octave_reaching(1.0, 2**40 * self.unit))
        reached = float(_decay(self._unpulsed, np.array(time)))
        return time / reached if reached > 0.01 else self.unit

    def first_octave(self, longest: float) -> int:
        """An octave before which neither noise, relaxation nor the tone can make a minimum."""
        n, t1 = self.sensor.n, self.sensor.t1 or math.inf
        latest = min(longest / 4, _UNFELT * t1 / n**2, 0.25 / self.tone if self.tone else math.inf)
        return self.octave_reaching(_UNFELT / (n * self.intervals) ** 2, latest)

    @cached_property
    def end_of_growth(self) -> float:
        """When one qubit's decay levels off: it no longer grows by 1.4 in two octaves."""
        if self.sensor.t1 is not None or not self.levels_off:
            return math.inf
        octaves = np.arange(-8, self.octave_of(max(self.scales, default=self.unit)) + 40)
        times = np.ldexp(self.unit, octaves)
        decay = np.fmax.accumulate(_decay(self._probes, times))
        growing = ~(decay[2:] <= 1.4 * decay[:-2])
        return math.inf if growing[-1] else float(times[2:][growing].max(initial=0))

    @cached_property
    def end_of_rise(self) -> float:
        """Up to here kappa follows a power of time, so the uncertainty has one minimum at most."""
        times = np.ldexp(self.unit, np.arange(-24, 1))
        decay = _decay(self._probes, times)
        slowing = times[:-1][~(decay[1:] >= 1.9 * decay[:-1])]
        return float(slowing.min(initial=self.unit)) if self.scales else 0.0

    def _grows_in(self, octave: int) -> bool:
        """Whether kappa grows smoothly through an octave, and by half or more."""
        before, after = _decay(self._probes, self.start_of(octave) * np.array([1.0, 2.0]))
        return bool(after >= 1.5 * before) and self.points_in(octave, False, False) == 3

    def _ripple(self, octave: int, faint: float) -> tuple[float, float, float]:
        """The step that resolves the ripples of kappa (infinite if none), their size, and the least kappa."""
        start, step, size, least = self.start_of(octave), math.inf, 0.0, math.inf
        for coarsest in range(0, _DEEPEST, 3):
            steps = start / 8 * 0.5 ** np.arange(coarsest, coarsest + 3)
            times = (start * _PLACES)[:, None] + (steps[:, None] * _STEPS)[..., None] * np.arange(7)
            decay = _decay(self._probes, times)
            sizes = np.abs(decay @ _SIXTH_DIFFERENCE).max(axis=-1)
            # A ripple also goes unfelt where even N^2 times it is small, as it is under very weak noise.
            felt = (sizes > faint * decay.max()) & (sizes * self.sensor.n**2 > faint / 10)
            step, size = min([step, *steps[felt]]), max([size, *sizes[felt]])
            least = min(least, decay.min())
            if not felt[1:].any():
                break
        return float(step), float(size), float(least)

    def _points_in(self, octave: int, revivals: bool, thorough: bool = True) -> int:
        """How many points an octave needs. With `revivals` they also find a signal that died and returns.

        Such a return must not fall between two points at which the signal has underflowed. Near the foot of
        a ripple of size A, the exponent that underflows at 300 is N^2 A (w dt)^2 / 4 for parity. For a spin it is
        A (w dt)^2 / 4, or N xi^2 / 2 from the bath phase, and rounding hides the signal from about 30.
        """
        start, n = self.start_of(octave), self.sensor.n
        parity = isinstance(self.sensor.measurement, Parity)
        step, size, least = (
            self.ripple(octave, _FAINT if thorough else _ROUGH)
            if start >= self.unit / 8 or not self.scales
            else (math.inf, 0, 0)
        )
        if least - 2 * size > _DEAD or start > _DEAD * (self.sensor.t1 or math.inf):
            return 3
        if revivals:
            step /= math.sqrt(max(1.0, size * (n**2 / 2000 if parity else 1 / 200)))
        needed = [3, start / step, _POINTS_PER_PERIOD * self.tone * start / (2 * math.pi)]
        if not parity and self._shares_a_phase:  # parity never sees the bath phase
            turn = min(math.pi / _POINTS_PER_PERIOD, 4 / math.sqrt(n) if revivals else math.inf)
            needed.append(self._phase_gained(start) / turn)
        return math.ceil(max(needed))

    def _phase_gained(self, start: float) -> float:
        try:
            phases = [probe.coefficients([start, 2 * start]).xi_values for probe in self._probes]
        except ValueError:
            return 0.0
        return max(float(np.abs(later - earlier).max()) for earlier, later in phases)

    @cached_property
    def _shares_a_phase(self) -> bool:
        """Whether one qubit's bath phase may reach another."""
        if self.sensor.n == 1:
            return False
        if self.sensor.geometry is not None and self.sensor.geometry.layout is not Layout.UNIFORM:
            return True
        try:
            found = replace(self.sensor, pulses=None).coefficients(self.unit)
        except ValueError:
            return True
        return found.layout is not Layout.UNIFORM or bool(found.xi_values[-1])


def _probes(sensor: Sensor, sequences: list[Pulses]) -> list[Sensor]:
    """One qubit in the sensor's bath under each sequence, or the whole sensor if the bath needs them all."""
    place = None if sensor.geometry is None else Collective()
    try:
        return [Sensor(CSS(1), sensor.bath, place, pulses=sequence) for sequence in sequences]
    except ValueError:
        return [sensor]


def _decay(probes: list[Sensor], times: Array) -> Array:
    """The size of kappa, summed over the probes. It is NaN from the first time that the bath refuses."""
    flat = times.ravel()
    try:
        tables = [probe.coefficients(flat).kappa_values.reshape(flat.size, -1) for probe in probes]
    except ValueError:
        if flat.size == 1:
            return np.full(times.shape, np.nan)
        early = _decay(probes, flat[: flat.size // 2])
        late = np.full(flat.size - early.size, np.nan)
        if not np.isnan(early[-1]):
            late = _decay(probes, flat[early.size :])
        return np.append(early, late).reshape(times.shape)
    sizes = [
        table[:, 0] if probe.n == 1 else np.linalg.norm(table, axis=1)
        for probe, table in zip(probes, tables, strict=True)
    ]
    return np.asarray(np.sum(sizes, axis=0).reshape(times.shape))
