"""What an experiment has done to its qubits by one time: all that an engine needs to know of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ramseykit.model.baths.accuracy import for_coherences
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.history import History, decay_history, leaves_phases
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array, Values

# A second time at which to look for a bath phase, as a fraction of the shot. No mode has a node at both.
_IRRATIONAL = 0.5**0.5


@dataclass(frozen=True, eq=False)
class Evolution:
    """The noise, the signal and the relaxation of a sensor at one time.

    The lattice engine also takes several times at once, as a first axis of the arrays and of `decay`.

    Attributes:
        coefficients: kappa and xi, with the pulses included.
        gains: The phase of each qubit per unit of b. There is one entry if all qubits are alike.
        decay: t / t1.
        decays: Where a decaying qubit changes the phases of the others, the ways in which it can.
        b: The frequency whose phases an engine must apply.
    """

    coefficients: Coefficients
    gains: Array
    decay: Values = 0.0
    decays: History | None = None
    b: float = 0.0

    @classmethod
    def stacked(cls, parts: Sequence["Evolution"]) -> "Evolution":
        """Several times that share a layout and have no `decays`, as one value."""
        first = parts[0].coefficients
        kappa = np.array([part.coefficients.kappa_values for part in parts])
        xi = np.array([part.coefficients.xi_values for part in parts])
        gains, decay = np.array([part.gains for part in parts]), np.array([part.decay for part in parts])
        return cls(Coefficients(first.n, first.layout, kappa, xi), gains, decay)

    @property
    def history(self) -> History:
        """What a qubit that starts up can do. Without relaxation it stays up."""
        found = self.coefficients
        return self.decays or History(found.n, found.layout, np.ones(1), found.xi_values[None])

    @cached_property
    def is_classical(self) -> bool:
        """Whether no qubit leaves a phase on another."""
        return self.decays is None and not leaves_phases(self.coefficients)

    @property
    def coherences(self) -> Array:
        """exp(i b g_n - kappa_nn / 2 - t / 2 t1) for each qubit, or once if all are alike."""
        sizes = np.exp(-(self.coefficients.own_kappa + np.expand_dims(self.decay, -1)) / 2)
        return np.asarray(sizes * np.exp(1j * self.b * self.gains) if self.b else sizes)

    @property
    def turns(self) -> Array:
        """exp(i b g_n) for each qubit, or once if all are alike."""
        return np.exp(1j * self.b * self.gains) if self.b else np.ones(1)

    def densified(self) -> "Evolution":
        """The same evolution, with every matrix written out."""
        return self._as_layout(Layout.GENERAL)

    def on_line(self) -> "Evolution":
        """The same evolution, with one entry for each |n - m|."""
        if self.coefficients.layout not in (Layout.UNIFORM, Layout.LATTICE):
            raise ValueError("it needs noise that depends only on |n - m|, as on an even rk.Lattice")
        return self._as_layout(Layout.LATTICE)

    def _as_layout(self, layout: Layout) -> "Evolution":
        if self.coefficients.layout is layout:
            return self
        coefficients = self.coefficients.as_layout(layout)
        return replace(self, coefficients=coefficients, decays=self.decays and self.decays.as_layout(layout))


def felt_coefficients(sensor: Sensor, t: Array | float) -> Coefficients:
    """kappa and xi for use on a state, which cannot feel the last digits of a kappa that pulses have suppressed."""
    with for_coherences(sensor.n):
        return sensor.coefficients(t)


def evolutions(sensor: Sensor, times: Array) -> list[Evolution]:
    """The evolution at each of a flat array of checked times, from one call to the bath."""
    gains = sensor.gains(times)
    found = felt_coefficients(sensor, times[0] if len(times) == 1 else times)
    if len(times) == 1:
        each = [found]
    else:
        pairs = zip(found.kappa_values, found.xi_values, strict=True)
        each = [Coefficients(found.n, found.layout, *pair) for pair in pairs]
    if (t1 := sensor.t1) is None:
        return [Evolution(*pair) for pair in zip(each, gains, strict=True)]
    commutes = sensor.bath.is_classical or _commutes(sensor, times, found)
    return [
        Evolution(now, gain, t / t1, None if commutes or t == 0 else decay_history(sensor, t, t1, now))
        for t, now, gain in zip(times.tolist(), each, gains, strict=True)
    ]


def _commutes(sensor: Sensor, times: Array, found: Coefficients) -> bool:
    """Whether relaxation commutes with the noise. Where it does not, it needs a history or is refused."""
    free, t1 = replace(sensor, pulses=None), sensor.t1
    # Pulses can cancel xi at the end of a shot, but not for a qubit that decays half way.
    at_end = free.coefficients(times) if sensor.is_pulsed else found
    if not (times.any() and (leaves_phases(at_end) or leaves_phases(free.coefficients(_IRRATIONAL * times)))):
        return True
    if sensor.is_pulsed:
        raise ValueError(
            f"t1 cannot be combined with pulses beside a quantum bath, got t1={t1:g} and {sensor.bath!r}: "
            "a qubit can then decay after every pulse, and the moments have no closed form. "
            "Leave out t1 or the pulses, or use classical noise"
        )
    try:
        sensor.bath.require_time_dependence()
    except ValueError:
        raise ValueError(
            f"t1 needs xi at every earlier time of a shot, got t1={t1:g} and {sensor.bath!r}, which has "
            "xi != 0 and no history. Leave out t1 or xi, or describe the bath by its spectrum"
        ) from None
    return False


def compact_coefficients(sensor: Sensor, t: float) -> Coefficients:
    """`felt_coefficients` at one time, as uniform noise if whole matrices turn out to treat all qubits alike."""
    found, n = felt_coefficients(sensor, t), sensor.n
    if found.layout is not Layout.GENERAL:
        return found
    kappa, xi, own = found.kappa_values, found.xi_values, np.eye(n, dtype=bool)
    if any((matrix != np.where(own, *matrix[0, [0, -1]])).any() for matrix in (kappa, xi)):
        return found
    return Coefficients(n, Layout.UNIFORM, kappa[0, [0, -1]], xi[0, [0, -1]])
