"""Fisher information about b, from one shot."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh

from ramseykit import exact
from ramseykit.metrology.fringe import AXES, ghz_decay
from ramseykit.metrology.outcomes import spin_probabilities
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states.bases import spins_down
from ramseykit.support.arrays import EPSILON, Array, Values, unwrapped
from ramseykit.support.inputs import one_of, real_array, times_and_frequencies
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress


def quantum_fisher(sensor: Sensor, t: ArrayLike) -> Values:
    """Quantum Fisher information about b. No estimate has a variance below t / (total_time F), Eq. 8.

    A GHZ state may have any size. A symmetric state under collective noise may have 8,000 qubits,
    and anything else 13.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(200, 0.07, 1.4), rk.OhmicBath(), rk.Collective())
        >>> round(rk.quantum_fisher(sensor, 0.02), 5)
        0.15607
    """
    require_sensor(sensor)
    times = real_array("t", t, at_least=0)
    if sensor.state.is_ghz:
        return unwrapped((sensor.n * times) ** 2 * np.exp(-2 * ghz_decay(sensor, times)))
    return unwrapped(times**2 * _for_each(lambda time: _quantum_phase_information(sensor, time), times))


def classical_fisher(sensor: Sensor, t: ArrayLike, b: ArrayLike = 0.0, axis: str = "y") -> Values:
    """Fisher information about b in one shot of Jx or Jy (for GHZ, O or O'), as in `outcome_distribution`.

    Where an outcome's probability just touches zero, the limit is returned.
    """
    require_sensor(sensor)
    times, frequencies = times_and_frequencies(t, b)
    one_of("axis", axis, AXES)
    if sensor.state.is_ghz:
        phase, decay = sensor.n * frequencies * times, ghz_decay(sensor, times)
        slope = (np.sin(phase) if axis == "x" else np.cos(phase)) ** 2 * np.exp(-2 * decay)
        with np.errstate(invalid="ignore"):
            return unwrapped(
                (sensor.n * times) ** 2 * np.where(decay > 0, slope / (slope - np.expm1(-2 * decay)), 1)
            )

    def phase_information(time: float, frequency: float) -> float:
        chance, slope, curvature = spin_probabilities(sensor, time, frequency, axis, 2)
        touching = chance <= 8 * EPSILON + 1e-10 * curvature / sensor.n**2
        return float(
            np.sum(slope[~touching] ** 2 / chance[~touching]) + 2 * max(curvature[touching].sum(), 0)
        )

    return unwrapped(times**2 * _for_each(phase_information, times, frequencies))


def _for_each(function: Callable[..., float], *arrays: Array) -> Array:
    points = np.broadcast(*arrays)
    return np.reshape(
        [function(*point) for point in with_progress(points, "times", points.size)], points.shape
    )


def _quantum_phase_information(sensor: Sensor, t: float) -> float:
    """2 sum_ij |<i|[Jz, rho]|j>|^2 / (p_i + p_j), over the pairs that the state does not leave empty."""
    n = sensor.n
    in_dicke = sensor.state.symmetric and sensor.coefficients(t).is_collective
    instead = "rk.uncertainty gives a bound on it at any size"
    require_memory(
        64 * ((n + 1) ** 2 if in_dicke else 4**n), f"the Fisher information of {n} qubits", instead
    )
    rho = (exact.dicke_matrix if in_dicke else exact.density_matrix)(sensor, t).data.as_ndarray()
    down = np.arange(n + 1.0) if in_dicke else spins_down(n).astype(float)
    if not (filled := rho.diagonal().real > EPSILON**2).all():
        rho, down = rho[np.ix_(filled, filled)], down[filled]
    weights, vectors = eigh(rho)
    # Taking the commutator first keeps the digits of coherences far below the populations.
    rho *= np.subtract.outer(down, down)
    changes = np.abs(vectors.conj().T @ rho @ vectors) ** 2
    sums = np.add.outer(weights, weights)
    occupied = sums > 16 * EPSILON * weights[-1]
    return float(2 * np.sum(changes[occupied] / sums[occupied]))
