"""Exact distributions of measurement outcomes, and samples from them."""

from abc import ABC, abstractmethod
from typing import NamedTuple, TypeAlias

import numpy as np

from ramseykit.exact.readouts.distributions import SpinOutcomes
from ramseykit.metrology.estimators import standard_variance
from ramseykit.metrology.fringe import fringe
from ramseykit.model.fringes import Sinusoid
from ramseykit.model.readouts import Parity
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.inputs import real_number, whole_number
from ramseykit.support.memory import require_memory

Seed: TypeAlias = int | np.random.Generator | None


class Distribution(NamedTuple):
    """The possible outcomes of one shot, from the largest down, and their probabilities."""

    outcomes: Array
    probabilities: Array


def outcome_distribution(sensor: Sensor, t: float, b: float = 0.0, axis: str = "y") -> Distribution:
    """The exact distribution of one shot.

    Parity on a GHZ state may have any size. A symmetric state with equal gains, under collective or independent
    noise, may have 10,000 qubits (1,500 if it is untwisted after independent noise), and anything else 13.

    Args:
        sensor: The experiment. Its readout says what is measured.
        t: One time.
        b: Frequency.
        axis: "x" or "y": Jx or Jy, or the two quadratures of parity. Untwisting has only "y".

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.CSS(2), rk.WhiteNoise(0.1), rk.Independent())
        >>> rk.outcome_distribution(sensor, 1.0, axis="x").probabilities.round(4)
        array([0.9071, 0.0906, 0.0023])
    """
    require_sensor(sensor)
    t, b = real_number("t", t, at_least=0), real_number("b", b)
    found = outcome_fringes(sensor, t, axis)
    return Distribution(found.outcomes, found.probabilities(np.asarray(b)))


def sample_outcomes(
    sensor: Sensor, t: float, b: float, shots: int, axis: str = "y", *, seed: Seed = None
) -> Array:
    """`shots` independent outcomes from `outcome_distribution`. `seed` is as for NumPy's `default_rng`."""
    shots = whole_number("shots", shots)
    require_memory(24 * shots, f"sampling {shots} shots", "draw counts from rk.outcome_distribution")
    outcomes, probabilities = outcome_distribution(sensor, t, b, axis)
    return np.asarray(np.random.default_rng(seed).choice(outcomes, shots, p=probabilities))


class OutcomeFringes(ABC):
    """The probability of every outcome as a function of b, at one time.

    Attributes:
        outcomes: From the largest down.
        fastest: A bound on the angular frequencies of the probabilities, as functions of b.
    """

    def __init__(self, sensor: Sensor, t: float) -> None:
        self.outcomes = sensor.measurement.outcomes(sensor.n)
        self.fastest = sensor.n * float(np.abs(sensor.gains(t)).mean())

    @abstractmethod
    def probabilities(self, b: Array) -> Array:
        """Their shape is that of `b`, with a last axis over the outcomes."""

    @abstractmethod
    def fisher(self, b: Array) -> Array:
        """The Fisher information about b. Where a probability just touches zero, it is the limit."""


def outcome_fringes(sensor: Sensor, t: float, axis: str) -> OutcomeFringes:
    """The outcomes of the sensor's readout on that axis, at the checked time `t`."""
    sensor.measurement.require_axis(axis)
    return (_TwoValued if isinstance(sensor.measurement, Parity) else _Counted)(sensor, t, axis)


class _TwoValued(OutcomeFringes):
    """Outcomes of +1 and -1, which their mean describes in full."""

    def __init__(self, sensor: Sensor, t: float, axis: str) -> None:
        super().__init__(sensor, t)
        self._fringe, self._axis = fringe(sensor, t), axis

    def probabilities(self, b: Array) -> Array:
        mean = self._fringe.at(b)[self._axis].mean
        return np.asarray(np.clip(1 + np.multiply.outer(mean, self.outcomes), 0, 2) / 2)

    def fisher(self, b: Array) -> Array:
        found = self._fringe
        responses = found.at(b) if isinstance(found, Sinusoid) else found.regular_at(b, self._axis)
        return 1 / standard_variance(responses[self._axis])


class _Counted(OutcomeFringes):
    """Outcomes that count the qubits that read down."""

    def __init__(self, sensor: Sensor, t: float, axis: str) -> None:
        self._exact = SpinOutcomes(sensor, t, axis)
        super().__init__(sensor, t)

    def probabilities(self, b: Array) -> Array:
        require_memory(
            32 * b.size * len(self.outcomes), "tabulating the outcomes", "pass fewer values of b at once"
        )
        found = np.maximum(self._exact.derivatives(b.ravel(), 0)[0], 0)
        return np.asarray(found / found.sum(axis=1, keepdims=True)).reshape(*b.shape, -1)

    def fisher(self, b: Array) -> Array:
        if not self.fastest:
            return np.zeros(b.shape)
        chance, slope, curvature = self._exact.derivatives(b.ravel(), 2)
        # Next to a zero, p = p'' x^2 / 2, so that p'^2 / p tends to 2 p''.
        touching = chance <= 8 * EPSILON + 1e-10 * curvature / self.fastest**2
        regular = np.where(touching, 0, slope**2 / np.where(touching, 1, chance)).sum(axis=1)
        return np.reshape(regular + 2 * np.maximum((curvature * touching).sum(axis=1), 0), b.shape)
