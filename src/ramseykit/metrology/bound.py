"""An upper bound on the quantum Fisher information of every input state.

Part of the signal can be hidden in the noise. For the gains g and any vector z,

    F <= z.K.z + (sum_n |g_n - (K z)_n|)^2

where K is kappa, with relaxation and independent dephasing added to its diagonal at their own, higher
prices. This holds for a quantum bath too, with or without phi_1. The manual derives it.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.metrology.bound_search import ROUNDING, least_bound, noise_operator, require_dense_bound
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.geometry import Positions
from ramseykit.model.pulses import Pulses
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.arrays import Array, Values, unwrapped
from ramseykit.support.inputs import real_array
from ramseykit.support.progress import with_progress

_BLOCK = 2**20  # qubit pairs times time points in one pass
_STRONGEST = 200.0  # a larger exponent is taken as this: less noise only loosens the bound


def fisher_bound(sensor: Sensor, t: ArrayLike) -> Values:
    """A value that the quantum Fisher information about b cannot exceed, whatever the input state.

    It is at most the harmonic form 1 / (1 / g.kappa^-1.g + 1 / (sum |g_n|)^2), up to an allowance for
    the rounding of kappa. It takes time about linear in N on a lattice or a grid.

    Args:
        sensor: Its noise, pulses, signal and t1 count. Its state gives only the number of qubits, and the
            bound holds for every readout.
        t: Time, or an array of times.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.GHZ(10), rk.OhmicBath(), rk.Lattice(0.5))
        >>> round(rk.quantum_fisher(sensor, 0.2), 2), round(rk.fisher_bound(sensor, 0.2), 2)
        (2.69, 2.85)
    """
    require_sensor(sensor)
    times = real_array("t", t, at_least=0)
    if isinstance(sensor.geometry, Positions):  # tabulating all their pairs first would take long
        require_dense_bound(sensor.n)
    flat, step = times.ravel(), max(1, _BLOCK // sensor.n**2)
    bounds = np.empty(flat.size)
    for index in with_progress(range(flat.size), "times"):
        if not (place := index % step):
            block = sensor.coefficients(flat[index : index + step])
        now = replace(block, kappa_values=block.kappa_values[place], xi_values=block.xi_values[place])
        bounds[index] = _at_one_time(now, sensor.gains(flat[index]), _relaxation_noise(sensor, flat[index]))
    return unwrapped(bounds.reshape(times.shape))


def _at_one_time(coefficients: Coefficients, gains: Array, relaxation: Array) -> float:
    n, scale = coefficients.n, float(np.abs(gains).max())
    if scale == 0:
        return 0.0
    if coefficients.layout is Layout.UNIFORM and len(gains) == len(relaxation) == 1:
        own, shared, _ = coefficients.uniform_values()
        row = own + (n - 1) * shared
        extra = _dephasing_premium(min(own - shared, row) if n > 1 else own) + float(relaxation[0])
        return (n * scale) ** 2 / (1 + n * (row + extra)) * (1 + ROUNDING)
    noise = noise_operator(coefficients)
    diagonal = np.broadcast_to(_dephasing_premium(noise.independent) + relaxation, n)
    return scale**2 * least_bound(noise, diagonal, np.broadcast_to(gains / scale, n))


def _dephasing_premium(kappa: float) -> float:
    """Independent dephasing of the strength kappa counts as exp(kappa) - 1. This is the excess."""
    kappa = min(max(kappa, 0.0), _STRONGEST)
    return float(np.expm1(kappa) - kappa)


def _relaxation_noise(sensor: Sensor, t: float) -> Array:
    """The independent kappa that relaxation counts as, for each qubit or for all alike.

    The pulses keep one initial state up for the share f of the shot and the other for 1 - f. It is then
    (sqrt(exp(f t / t1) - 1) + sqrt(exp((1 - f) t / t1) - 1))^2 / 4.
    """
    if sensor.t1 is None:
        return np.zeros(1)
    sequences = (sensor.sequences,) if isinstance(sensor.sequences, Pulses) else sensor.sequences
    shares = np.array([[np.diff(each.edges)[first::2].sum() for each in sequences] for first in (0, 1)])
    return np.asarray(np.sqrt(np.expm1(np.minimum(shares * t / sensor.t1, _STRONGEST))).sum(axis=0) ** 2 / 4)
