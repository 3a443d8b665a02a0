"""Fisher information about b, from one shot."""

import warnings
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh

from ramseykit.exact.blocks import spin_blocks
from ramseykit.exact.branches import Branches, branch_decay, branch_gain, two_branches
from ramseykit.exact.density import basis_gains, density_matrix
from ramseykit.exact.symmetrised import symmetric_noise
from ramseykit.metrology.estimators import standard_variance
from ramseykit.metrology.fringe import sinusoid
from ramseykit.metrology.outcomes import outcome_fringes
from ramseykit.model.evolution import felt_coefficients
from ramseykit.model.readouts import Parity
from ramseykit.model.relaxation import relaxation
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import EPSILON, Array, Values, unwrapped
from ramseykit.support.inputs import real_array, times_and_frequencies
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress

_INSTEAD = "rk.uncertainty and rk.fisher_bound bound it from both sides at any size"


def quantum_fisher(sensor: Sensor, t: ArrayLike) -> Values:
    """Quantum Fisher information about b. No estimate has a variance below t / (total_time F), Eq. 8.

    It is the most that any measurement could give, so the sensor's readout plays no part. A GHZ state may have
    any size. A symmetric state with equal gains and no relaxation may have 8,000 qubits under collective noise,
    and 1,500 with independent noise too. Anything else may have 13.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.OAT(200, 0.07, 1.4), rk.OhmicBath(), rk.Collective())
        >>> round(rk.quantum_fisher(sensor, 0.02), 5)
        0.15607
    """
    require_sensor(sensor)
    times = real_array("t", t, at_least=0)
    _warn_without_gain(sensor, times)
    if branches := two_branches(sensor.state):
        return unwrapped(_between_branches(sensor, times, branches))
    found = [_at_one_time(sensor, time) for time in with_progress(times.ravel().tolist(), "times")]
    return unwrapped(np.reshape(found, times.shape))


def classical_fisher(sensor: Sensor, t: ArrayLike, b: ArrayLike = 0.0, axis: str = "y") -> Values:
    """Fisher information about b in one shot of the sensor's readout, as in `outcome_distribution`.

    Where an outcome's probability just touches zero, the limit is returned.
    """
    require_sensor(sensor)
    times, frequencies = times_and_frequencies(t, b)
    sensor.measurement.require_axis(axis)
    _warn_without_gain(sensor, times)
    if isinstance(sensor.measurement, Parity) and (fringe := sinusoid(sensor, times)):
        return unwrapped(1 / standard_variance(fringe.at(frequencies)[axis]))
    times, frequencies = np.broadcast_arrays(times, frequencies)
    found = np.empty(times.shape)
    for time in with_progress(np.unique(times).tolist(), "times"):
        found[times == time] = outcome_fringes(sensor, time, axis).fisher(frequencies[times == time])
    return unwrapped(found)


def information(rho: Array, generator: Array) -> float:
    """2 sum_ij |<i|[G, rho]|j>|^2 / (p_i + p_j) for a diagonal generator G, over the pairs that are not empty.

    It is linear in the trace of `rho`, so blocks add.
    """
    populations = rho.diagonal().real
    if not (filled := populations > EPSILON**2 * populations.max()).all():
        rho, generator = rho[np.ix_(filled, filled)], generator[filled]
    if len(rho) < 2:
        return 0.0
    weights, vectors = eigh(rho)
    # Taking the commutator first keeps the digits of coherences far below the populations.
    changes = np.abs(vectors.conj().T @ (rho * np.subtract.outer(generator, generator)) @ vectors) ** 2
    sums = np.add.outer(weights, weights)
    occupied = sums > 16 * EPSILON * weights[-1]
    return float(2 * np.sum(changes[occupied] / sums[occupied]))


def _at_one_time(sensor: Sensor, t: float) -> float:
    n, what = sensor.n, f"the Fisher information of {sensor.n} qubits"
    if sensor.t1 is None and (noise := symmetric_noise(sensor, t)):
        require_memory(64 * (n + 1) ** 2, what, _INSTEAD)
        blocks = spin_blocks(sensor.state.dicke_array(), *noise[:2], 0.0)  # the bath's twist commutes with Jz
        phase = sum(
            information(rho, np.arange(len(rho), dtype=float)) for rho in with_progress(blocks, "total spins")
        )
        return float(sensor.gains(t)[0] ** 2 * phase)
    require_memory(64 << 2 * n, what, _INSTEAD)
    return information(density_matrix(sensor, t).data.as_ndarray(), basis_gains(sensor, t))


@np.errstate(divide="ignore")
def _between_branches(sensor: Sensor, t: Array, start: Branches) -> Array:
    """4 g^2 |coherence|^2 / (weight of the two branches), as for one qubit. What relaxes out of them holds no b."""
    if start.coherence == 0:
        return np.zeros(t.shape)
    decay = relaxation(sensor, t)
    repeats = sensor.n // decay.to_up.shape[-1]

    def for_all(logarithms: Array) -> Array:
        return np.asarray(repeats * logarithms.sum(axis=-1))

    kept = np.exp(-decay.exponent)[..., None]
    stays_up, stays_down = (
        for_all(np.where(leaves < 0.5, np.log1p(-np.minimum(leaves, 0.5)), np.log(kept + returns)))
        for leaves, returns in [(decay.to_down, decay.to_up), (decay.to_up, decay.to_down)]
    )
    from_up = np.log(start.up) + np.logaddexp(stays_up, for_all(np.log(decay.to_down)))
    from_down = np.log(start.down) + np.logaddexp(stays_down, for_all(np.log(decay.to_up)))
    exponent = -2 * branch_decay(sensor, t, partial(felt_coefficients, sensor)) - np.logaddexp(
        from_up, from_down
    )
    return np.asarray((2 * abs(start.coherence) * branch_gain(sensor, t)) ** 2 * np.exp(exponent))


def _warn_without_gain(sensor: Sensor, t: Array) -> None:
    if t.any() and not any(sensor.gains(time).any() for time in t.flat):
        warnings.warn(
            "the pulses and weights leave no gain for the signal, so b leaves no trace", stacklevel=3
        )
