"""Spin operators, states and moments, built only from QuTiP's operators."""

import numpy as np
import qutip

from ramseykit.model.geometry import Collective
from ramseykit.model.moments import Moments
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array


def qubit_spins(n: int, axis: str) -> list[qutip.Qobj]:
    """sigma / 2 along `axis` for each of `n` qubits."""
    return [qutip.expand_operator(qutip.jmat(0.5, axis), [2] * n, qubit, dtype="csr") for qubit in range(n)]


def total_spin(dims: list[int], axis: str) -> qutip.Qobj:
    """J along `axis`, in the qubit basis (dims [2] * N) or the Dicke basis (dims [N + 1])."""
    return qutip.jmat((dims[0] - 1) / 2, axis) if len(dims) == 1 else sum(qubit_spins(len(dims), axis))


def places_on_line(sensor: Sensor) -> Array:
    """Each qubit's position in a one-dimensional bath, as a transit time."""
    if sensor.geometry == Collective():
        return np.zeros(sensor.n)
    if sensor.geometry is None or (positions := sensor.geometry.line_positions(sensor.n)) is None:
        raise ValueError(
            f"geometry must be collective, or a line in a one-dimensional bath, got {sensor.geometry!r}"
        )
    return positions


def as_density(state: qutip.Qobj) -> qutip.Qobj:
    """A dense density matrix."""
    dense = state.to("dense")
    return dense.proj() if dense.isket else dense


def reference_ket(dims: list[int], theta: float = 0.0, beta: float = 0.0) -> qutip.Qobj:
    """exp(-i beta Jx) exp(-i theta Jz^2 / 2) |+>^N by matrix exponentials."""
    jx, jy, jz = (total_spin(dims, axis).to("dense") for axis in "xyz")
    ket = qutip.basis(dims, [0] * len(dims))
    for generator in (np.pi / 2 * jy, theta / 2 * jz @ jz, beta * jx):
        ket = (-1j * generator).expm() @ ket
    return ket


def measured_moments(state: qutip.Qobj) -> Moments:
    """The moments of a ket or density matrix, by `qutip.expect`."""
    jx, jy = (total_spin(state.dims[0], axis) for axis in "xy")
    x, y, xx, yy, xy = np.real(qutip.expect([jx, jy, jx @ jx, jy @ jy, jx @ jy], state))
    return Moments.from_array(np.array([x, y, xx - x**2, yy - y**2, xy - x * y]), "qutip")
