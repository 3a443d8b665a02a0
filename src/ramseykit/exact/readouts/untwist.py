"""The mean and variance of the untwisting readout.

The measured operator is U^+ Jy U, with U = exp(i theta Jz^2 / 2) exp(i beta Jx). The twist gives
J+ -> J+ exp(-i theta (Jz + 1/2)), and the rotation tilts the axes: Jz' = Jz cos beta - Jy sin beta. So

    <Jy>   = Im <J+' exp(-i theta (Jz' + 1/2))>
    <Jy^2> = <J (J + 1) - Jz'^2> / 2 - Re <J+'^2 exp(-i theta (2 Jz' + 2))> / 2

The exponentials are rotations by small angles, which are banded matrices. The cost is the size of the band,
about theta N^2 for each total spin J.
"""

import cmath
import math
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

import numpy as np

from ramseykit.exact.readouts.harmonics import Harmonics, turning
from ramseykit.exact.symmetrised import DenseState, symmetric_noise, symmetric_parts
from ramseykit.model.fringes import Curve, Responses
from ramseykit.model.readouts import Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.progress import with_progress
from ramseykit.support.wigner import band_width, wigner_band

MAX_QUBITS = 100_000
_BLOCK = 2**20  # entries of a band at a time


def untwist_curve(sensor: Sensor, t: float, readout: Untwist) -> Curve:
    """The fringe at one time."""
    n, gains = sensor.n, sensor.gains(t)
    if n > MAX_QUBITS:
        raise TooLargeError(f"the untwisting readout takes at most {MAX_QUBITS:,} qubits, got {n:,}")
    at = _harmonics_at(sensor, t, readout)
    at_zero = at(0.0)
    along_y = turning(at_zero, gains, at)

    def with_error(b: Array) -> Callable[[Array], Responses]:
        response = along_y(b)
        return lambda turn: {"y": response(turn).with_flips(n, readout.error)}

    highest = at_zero.highest if len(gains) == 1 else n
    fastest = highest * float(np.abs(gains).mean())
    least = 16 * EPSILON * n
    has_signal = np.abs(at_zero.mean[1:]).sum() > least or np.abs(at_zero.slope).sum() > least * fastest
    return Curve(with_error, highest, fastest, 4 * EPSILON * n**2, bool(has_signal), least * fastest)


def _harmonics_at(sensor: Sensor, t: float, readout: Untwist) -> Callable[[float], Harmonics]:
    """The harmonics as a function of b. With equal gains, only those at b = 0 are ever asked for."""
    summed = partial(_summed, size=sensor.n + 1, theta=readout.theta, beta=readout.beta)
    if sensor.t1 is None and (noise := symmetric_noise(sensor, t)):
        parts, kappa = symmetric_parts(sensor.state.dicke_array(), *noise)
        mean, square = summed(parts) * np.exp(-kappa / 2 * np.arange(sensor.n + 1.0) ** 2)
        return lambda b: Harmonics.of_equal_gains(mean, square, float(sensor.gains(t)[0]))
    state = DenseState(sensor, t)

    def at(b: float) -> Harmonics:
        blocks = state.blocks(b, 1)
        (mean, square), (slope, _) = (summed(block[k] for block in blocks) for k in (0, 1))
        return Harmonics(mean, slope, square)

    return at


def _summed(parts: Iterable[Array], size: int, theta: float, beta: float) -> Array:
    """The series of <Jy> and of <Jy^2>, summed over blocks. A block is a matrix, or a ket."""
    sums = np.zeros((2, size), complex)
    for part in with_progress(parts, "total spins"):
        n = len(part) - 1
        widest = min(n, max(band_width(n, _euler_angles(k * theta, beta)[1]) for k in (1, 2)) + 2)
        for columns in np.array_split(np.arange(n + 1), 1 + n * widest // _BLOCK):
            if part.ndim == 1 and np.abs(part[columns]).max() < EPSILON**1.5:
                continue
            bands = _bands(n, range(columns[0], columns[-1] + 1), widest, theta, beta)
            rows = columns + np.arange(-widest, widest + 1)[:, None]
            inside = np.clip(rows, 0, n)  # the operators vanish outside
            entries = part[columns] * part[inside].conj() if part.ndim == 1 else part[columns, inside]
            first, second = ((band * entries).sum(axis=1) for band in bands)
            # Row `widest - d` holds the terms that turn with exp(i d phi).
            sums[0, : widest + 1] += (first[widest::-1] - first[widest:].conj()) / 1j
            sums[1, : widest + 1] += second[widest::-1] + second[widest:].conj()
    sums[:, 0] /= 2
    return sums


@lru_cache(maxsize=4)  # a search over times asks for the same ones again
def _bands(n: int, columns: range, width: int, theta: float, beta: float) -> tuple[Array, Array]:
    """Two operators, the first with <Jy> as its imaginary part and the second with <Jy^2> as its real part.

    Entry (width + d, j) lies d rows below the diagonal, in the column columns[j].
    """
    rows = np.array(columns) + np.arange(-width, width + 1)[:, None]
    m, cos, sin = n / 2 - rows, math.cos(beta), math.sin(beta)
    ladder = np.sqrt(np.maximum((rows[:-1] + 1.0) * (n - rows[:-1]), 0))

    def times(band: Array, raising: complex, lowering: complex, z: complex) -> Array:
        """(raising J+ + lowering J- + z Jz) times a banded operator."""
        product = z * m * band
        product[:-1] += raising * ladder * band[1:]
        product[1:] += lowering * ladder * band[:-1]
        return np.asarray(product)

    def rotation(angle: float) -> Array:
        """exp(-i angle Jz')."""
        outer, tilt = _euler_angles(angle, beta)
        phases = np.exp(2j * outer * m[width]) * np.exp(-1j * outer * np.arange(-width, width + 1))[:, None]
        return np.asarray(phases * wigner_band(n, tilt, rows[width], width))

    raised = partial(times, raising=(1 + cos) / 2, lowering=(1 - cos) / 2, z=1j * sin)
    tilted_z = partial(times, raising=0.5j * sin, lowering=-0.5j * sin, z=cos)
    identity = (rows == rows[width]).astype(complex)
    transverse = n / 2 * (n / 2 + 1) * identity - tilted_z(tilted_z(identity))
    return (
        cmath.exp(-0.5j * theta) * raised(rotation(theta)),
        (transverse - cmath.exp(-2j * theta) * raised(raised(rotation(2 * theta)))) / 2,
    )


def _euler_angles(angle: float, beta: float) -> tuple[float, float]:
    """a and c with exp(-i angle Jz') = exp(i a Jz) exp(-i c Jy) exp(i a Jz), as found for one spin 1/2."""
    stay = complex(math.cos(angle / 2), -math.sin(angle / 2) * math.cos(beta))
    return cmath.phase(stay), 2 * math.atan2(-math.sin(angle / 2) * math.sin(beta), abs(stay))
