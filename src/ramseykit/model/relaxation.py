"""What energy relaxation does to one qubit in the course of a shot."""

from typing import NamedTuple

import numpy as np

from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array


class Relaxation(NamedTuple):
    """A qubit is left alone with the probability exp(-exponent), and otherwise reset to up or to down.

    Its coherence falls by exp(-exponent / 2). In the toggling frame each pulse swaps the direction of the
    decay, and the last reset decides. The chances have a last axis over qubits, of length 1 if all are alike.
    """

    exponent: Array
    to_up: Array
    to_down: Array


def relaxation(sensor: Sensor, t: Array) -> Relaxation:
    """The sensor's relaxation at the checked times `t`."""
    exponent = t / (sensor.t1 or np.inf)
    sequences = (sensor.sequences,) if isinstance(sensor.sequences, Pulses) else sensor.sequences
    chances = {sequence: _reset_chances(exponent, sequence) for sequence in set(sequences)}
    to_up, to_down = np.stack([chances[sequence] for sequence in sequences], axis=-1)
    return Relaxation(exponent, to_up, to_down)


def _reset_chances(exponent: Array, pulses: Pulses) -> Array:
    rate, edges = np.expand_dims(exponent, -1), pulses.edges
    last_reset = -np.expm1(-rate * np.diff(edges)) * np.exp(-rate * (1 - edges[1:]))
    return np.array([last_reset @ (pulses.signs < 0), last_reset @ (pulses.signs > 0)])
