"""`best_state` and what it returns."""

import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.design.best_input.ascent import maximised
from ramseykit.design.best_input.records import DROPPED, qubit_records, symmetric_records
from ramseykit.exact.blocks import require_blocks
from ramseykit.model.evolution import compact_coefficients
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states.bases import spins_down
from ramseykit.support.arrays import EPSILON, Array, read_only
from ramseykit.support.errors import TooLargeError
from ramseykit.support.inputs import real_number
from ramseykit.support.memory import require_memory
from ramseykit.support.summary import aligned_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from qutip import Qobj

# The work grows like N^4 and 8^N, and takes minutes at these sizes.
MOST_SYMMETRIC, MOST_GENERAL = 400, 11


@dataclass(frozen=True, eq=False)
class BestState:
    """The input state with the most quantum Fisher information about b.

    Attributes:
        state: A ket with real amplitudes that are not negative. It is in the Dicke basis if the noise and
            the gains treat all qubits alike, and else in the qubit basis.
        fisher: Its Fisher information, from one shot.
        gap: No state has more than `fisher + gap`, not even a mixed one or one entangled with an ancilla.
        converged: Whether the gap is within the tolerance that was asked for.
        sensor: The sensor that was given, with this state.
        populations: The probability of each Jz = N/2 ... -N/2.
    """

    state: "Qobj"
    fisher: float
    gap: float
    converged: bool
    sensor: Sensor
    populations: Array

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of Jz, on `ax` or in a new figure."""
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        ax.bar(self.sensor.n / 2 - np.arange(self.sensor.n + 1), self.populations)
        ax.set(xlabel="Jz", ylabel="probability", title=f"Best state, F = {self.fisher:.6g}")
        return ax

    def __repr__(self) -> str:
        m = self.sensor.n / 2 - np.arange(self.sensor.n + 1)
        rows = {
            "fisher": self.fisher,
            "gap": f"{self.gap:.1e}" + ("" if self.converged else " (did not close)"),
            "spread of Jz": float(np.sqrt(self.populations @ m**2)),
            "basis": "Dicke" if len(self.state.dims[0]) < self.sensor.n else "qubit",
        }
        return aligned_summary(f"Best state of {self.sensor.n:,} qubits", rows)


def best_state(sensor: Sensor, t: float, *, rtol: float = 1e-7) -> BestState:
    """The input with the most quantum Fisher information about b, and a certificate of how near the best it is.

    Up to 400 qubits if the noise is collective plus independent and all gains are equal, and else 11.
    The information is that of the best measurement, so the readout plays no part.

    Args:
        sensor: Its bath, geometry, pulses and signal. The state gives only N. Relaxation is refused.
        t: Time of one shot.
        rtol: The gap to reach, relative to the Fisher information. A warning says if it was not reached.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.CSS(2), rk.WhiteNoise(0.5), rk.Independent())
        >>> best = rk.best_state(sensor, 1.0)
        >>> round(best.fisher, 6), round(rk.quantum_fisher(best.sensor, 1.0), 6)
        (0.77514, 0.77514)
    """
    from ramseykit.model.qobj import wrap

    require_sensor(sensor)
    t, rtol, n = real_number("t", t, at_least=0), real_number("rtol", rtol, above=0), sensor.n
    if sensor.t1 is not None:
        raise ValueError(
            f"t1 must be None for best_state, got {sensor.t1:g}: with relaxation the Fisher information depends "
            "on more than the populations, so no maximum can be certified. Relaxation cannot add "
            "information under classical noise, so there the result without t1 is an upper bound"
        )
    _require_size(n, MOST_SYMMETRIC)
    coefficients, gains = compact_coefficients(sensor, t), sensor.gains(t)
    unit = float(np.abs(gains).max())
    symmetric = coefficients.is_uniform and not np.ptp(gains) and n > 1
    if symmetric:
        own, shared, _ = coefficients.uniform_values()
        require_blocks(n, own, shared)
        require_memory(8 * n**3, f"the best state of {n} qubits", "rk.fisher_bound needs far less")
        records, size = symmetric_records(n, own, shared), n // 2 + 1
    else:
        _require_size(n, MOST_GENERAL)
        require_memory(160 * 4**n, f"the best state of {n} qubits", "rk.fisher_bound needs far less")
        relative = np.broadcast_to(gains / unit if unit else 1.0, n)
        records, size = qubit_records(coefficients.kappa, coefficients.xi, relative), 2 ** (n - 1)

    point, bound = maximised(records, size, rtol / 2)
    fisher = point.fisher * unit**2
    gap = (max(bound - point.fisher, 0) + _rounding(n, size, bound)) * unit**2
    converged = gap <= rtol * fisher
    if not converged:
        warnings.warn(
            f"the gap did not close to rtol={rtol:g}: the state found has the Fisher information {fisher:.9g}, "
            f"and the best may have up to {gap:.2g} more",
            stacklevel=2,
        )
    amplitudes = np.sqrt(_unfolded(point.populations, n + 1 if symmetric else 2**n))
    state = wrap(amplitudes.astype(complex), [n + 1] if symmetric else [2] * n)
    populations = amplitudes**2 if symmetric else np.bincount(spins_down(n), amplitudes**2)
    return BestState(state, fisher, gap, converged, replace(sensor, state=state), read_only(populations))


def _require_size(n: int, most: int) -> None:
    if n > most:
        raise TooLargeError(
            f"best_state is limited to {MOST_SYMMETRIC} qubits if the noise is on rk.Collective and rk.Independent and "
            f"all gains are equal, and else to {MOST_GENERAL}; got {n:,}. rk.fisher_bound reaches further"
        )


def _rounding(n: int, size: int, bound: float) -> float:
    """What the blocks left out may hold, and what a residual of length sqrt(F) / 2 gains by rounding.

    Its terms are of length N/2, and each is a sum of `size` products.
    """
    error = n * size * EPSILON
    return float(DROPPED * n**2 + error * (2 * np.sqrt(bound) + error))


def _unfolded(shared: Array, size: int) -> Array:
    """Give a state and its mirror image half each of the population that they share."""
    half = np.pad(shared / 2, (0, size - len(shared)))
    return np.asarray(half + half[::-1])
