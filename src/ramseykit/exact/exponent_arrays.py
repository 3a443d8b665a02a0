"""gamma, phi_0 and phi_1 as plain arrays, for teaching."""

from typing import NamedTuple

import numpy as np

from ramseykit.exact.density import collective_coefficients
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states.bases import spin_values
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_number
from ramseykit.support.memory import require_memory


class Exponents(NamedTuple):
    """At b = 0, rho(t) = rho(0) * exp(-gamma + 1j * (phi_0 + phi_1)), entry by entry."""

    gamma: Array
    phi_0: Array
    phi_1: Array


def exponents(sensor: Sensor, t: float, basis: str = "qubit") -> Exponents:
    """The decay and the bath phases of every entry of the density matrix.

    For basis states with spin values a and c, gamma = (a - c).kappa.(a - c) / 2,
    phi_0 = a.xi.a - c.xi.c and phi_1 = a.xi.c - c.xi.a.

    Args:
        sensor: Only its bath, geometry, pulses and size matter. It must have no `t1`.
        t: One time.
        basis: "qubit" for shape (2^N, 2^N), or "dicke" for (N + 1, N + 1) under collective noise.
    """
    require_sensor(sensor)
    t, n = real_number("t", t, at_least=0), sensor.n
    if sensor.t1 is not None:
        raise ValueError("t1 moves populations, which no exponent describes; use rk.exact.density_matrix")
    in_qubits = one_of("basis", basis, ("qubit", "dicke")) == "qubit"
    size = 2**n if in_qubits else n + 1
    require_memory(4 * 8 * size**2, f"gamma and phi for {n} qubits", "use sensor.coefficients")
    if in_qubits:
        coefficients = sensor.coefficients(t)
        spins, kappa, xi = spin_values(n), coefficients.kappa, coefficients.xi
    else:
        spins = (n / 2 - np.arange(n + 1))[:, None]
        kappa, xi = (np.full((1, 1), value) for value in collective_coefficients(sensor, t))
    gamma = np.empty((size, size))
    for row, a in zip(gamma, spins, strict=True):
        row[:] = np.einsum("cn,cn->c", (a - spins) @ kappa, a - spins) / 2
    twist = np.einsum("an,an->a", spins @ xi, spins)
    return Exponents(gamma, twist[:, None] - twist, spins @ (xi - xi.T) @ spins.T)
