"""How the unknown frequency b couples to the qubits."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.pulses import Pulses, Sequences
from ramseykit.support.arrays import EPSILON, Array, read_only
from ramseykit.support.inputs import real_array, real_number, set_fields
from ramseykit.support.memory import require_memory


@dataclass(frozen=True, init=False, eq=False)
class Signal:
    """The term (b / 2) sum_n w_n cos(frequency s + phase) sigma_z^n, at the time s into a shot.

    Qubit n gathers the phase b g_n. Its gain g_n is w_n times the integral of the tone against the
    switching function of its pulses, and takes the place of t.

    Args:
        weights: w_n, one for each qubit, as for a gradient or uneven coupling. By default all are 1.
        frequency: Angular frequency of the tone. Zero is a constant signal.
        phase: Of the tone, at the start of every shot.

    Examples:
        >>> import numpy as np, ramseykit as rk
        >>> tone = rk.Signal(frequency=2 * np.pi, phase=-np.pi / 2)
        >>> sensor = rk.Sensor(rk.CSS(3), rk.WhiteNoise(0.1), rk.Independent(), pulses=rk.Pulses.hahn(), signal=tone)
        >>> sensor.gains(1.0).round(4)
        array([0.6366])
    """

    weights: Array | None
    frequency: float
    phase: float

    def __init__(self, weights: ArrayLike | None = None, frequency: float = 0.0, phase: float = 0.0) -> None:
        given = None if weights is None else read_only(real_array("weights", weights))
        if given is not None and given.ndim != 1:
            raise ValueError(f"weights must be a flat list with one for each qubit, got shape {given.shape}")
        set_fields(
            self,
            weights=given,
            frequency=real_number("frequency", frequency, at_least=0),
            phase=real_number("phase", phase),
        )

    def require_qubits(self, n: int) -> None:
        """Raise unless this signal can act on `n` qubits."""
        if self.weights is not None and len(self.weights) != n:
            raise ValueError(f"weights must list one for each of {n} qubits, got {len(self.weights)}")

    def gains(self, t: Array, pulses: Sequences) -> Array:
        """g_n at the checked times `t`, along a last axis that has length 1 if all qubits are alike."""
        sequences = (pulses,) if isinstance(pulses, Pulses) else pulses
        weights = np.ones(1) if self.weights is None else self.weights
        weights = weights if np.ptp(weights) else weights[:1]
        size = 16 * t.size * max(len(sequences), len(weights))
        require_memory(size, "tabulating the gains", "pass fewer times at once")
        overlaps = {sequence: self._overlap(t, sequence) for sequence in set(sequences)}
        return np.asarray(np.stack([t * overlaps[sequence] for sequence in sequences], axis=-1) * weights)

    def _overlap(self, t: Array, pulses: Pulses) -> Array:
        """The mean over a shot of the tone times the switching function."""
        angle = self.frequency * t
        overlap = (np.exp(1j * self.phase) * pulses.transform(angle)).real
        # Each fraction and each phase is rounded, so an overlap that should vanish is left at this size.
        rounding = EPSILON * (2 * len(pulses.fractions) + 1 + abs(self.phase))
        return np.where(np.abs(overlap) > rounding, overlap, 0.0)

    def _key(self) -> tuple[bytes | None, float, float]:
        return None if self.weights is None else (self.weights + 0.0).tobytes(), self.frequency, self.phase

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Signal) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        weights = (
            self.weights
            if self.weights is None
            else np.array2string(self.weights, threshold=6, separator=", ")
        )
        return f"Signal(weights={weights}, frequency={self.frequency!r}, phase={self.phase!r})"
