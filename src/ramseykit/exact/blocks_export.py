"""The total-spin blocks as one matrix, in the form of `qutip.piqs`."""

from typing import TYPE_CHECKING

import numpy as np

from ramseykit.exact.blocks import spin_blocks
from ramseykit.model.evolution import compact_coefficients
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.support.inputs import real_number
from ramseykit.support.memory import require_memory

if TYPE_CHECKING:
    from qutip import Qobj


def piqs_matrix(sensor: Sensor, t: float, b: float = 0.0, *, dropped: float = 1e-16) -> "Qobj":
    """The state at time `t` and frequency `b` as a sparse matrix in the Dicke basis of `qutip.piqs`.

    The blocks run from J = N/2 down, and m = J ... -J within each. A block includes its multiplicity, so the
    trace is 1 and `qutip.expect` works with `piqs.jspin(N)`. The limit is about 850 qubits.

    Args:
        sensor: A symmetric state under collective plus independent noise, with equal gains and no relaxation.
        t: One time.
        b: Frequency.
        dropped: The most that the traces of all the blocks left empty may add up to.

    Examples:
        >>> import qutip, ramseykit as rk
        >>> from qutip import piqs
        >>> sensor = rk.Sensor(rk.CSS(20), rk.WhiteNoise(0.1), rk.Independent())
        >>> rho = rk.exact.piqs_matrix(sensor, 1.0)
        >>> rho.shape, round(qutip.expect(piqs.jspin(20, "x"), rho), 5)
        ((121, 121), 9.04837)
    """
    import qutip

    require_sensor(sensor)
    t, b, n = real_number("t", t, at_least=0), real_number("b", b), sensor.n
    instead = "use rk.exact.density_matrix or rk.exact.moments"
    if sensor.t1 is not None:
        raise ValueError(f"t1 must be None for piqs_matrix, got {sensor.t1:g}; {instead}")
    gains, coefficients = sensor.gains(t), compact_coefficients(sensor, t)
    if np.ptp(gains):
        raise ValueError(f"signal and pulses must give all qubits the same gain for piqs_matrix; {instead}")
    if not coefficients.is_uniform:
        raise ValueError(
            f"the noise must be collective, independent or a sum of both for piqs_matrix; {instead}"
        )
    sizes = np.arange(n + 1, 0, -2)
    entries = (n + 1) ** 2 if coefficients.is_collective else (n + 1) * (n + 2) * (n + 3) // 6
    # A value and a column index take 20 bytes, and each is held twice while the blocks are joined.
    require_memory(40 * entries, f"the piqs matrix of {n} qubits", "use rk.exact.moments")

    starts, lengths = np.cumsum(sizes) - sizes, np.zeros(sizes.sum() + 1, np.int32)
    values, columns = [np.zeros(0, complex)], [np.zeros(0, np.int32)]
    for block in spin_blocks(sensor.state.dicke_array(), *coefficients.uniform_values(), dropped):
        size = len(block)
        start, turn = starts[(n + 1 - size) // 2], np.exp(1j * b * gains[0] * np.arange(size))
        values.append((block * np.outer(turn, turn.conj())).ravel())
        columns.append(np.tile(np.arange(start, start + size, dtype=np.int32), size))
        lengths[start + 1 : start + 1 + size] = size
    parts = np.concatenate(values[::-1]), np.concatenate(columns[::-1]), np.cumsum(lengths, dtype=np.int32)
    return qutip.Qobj(
        qutip.data.CSR(parts, shape=(len(lengths) - 1,) * 2, copy=False), isherm=True, copy=False
    )
