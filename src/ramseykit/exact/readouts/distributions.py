"""The probability of each outcome of a collective spin component, with or without untwisting first."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import eigh_tridiagonal

from ramseykit.exact.density import dephased_dicke_array, require_commuting_decay
from ramseykit.exact.readouts.harmonics import fourier_sum
from ramseykit.exact.symmetrised import DenseState, has_equal_gains, symmetric_noise, symmetric_parts
from ramseykit.model.readouts import Readout, Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.model.states.bases import raising_elements, twist_factors
from ramseykit.support.arrays import Array
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress

_FEW_FREQUENCIES = 8  # up to here matrix products at each b cost less than the whole Fourier series
_BLOCK = 2**21


class SpinOutcomes:
    """The distribution of the number of qubits that read down, as a function of b, at one time."""

    def __init__(self, sensor: Sensor, t: float, axis: str) -> None:
        self.sensor, self.t, self.axis, self.readout = sensor, t, axis, sensor.measurement
        self.gain = float(sensor.gains(t)[0]) if has_equal_gains(sensor) else None
        self.contrast = math.log1p(-2 * self.readout.error)  # the logarithm of 1 - 2 (chance of a flip)
        untwisted = isinstance(self.readout, Untwist)
        self.noise = None if untwisted and sensor.t1 is not None else symmetric_noise(sensor, t)
        if self.noise is None:
            self.dense = DenseState(sensor, t)
            return
        what = f"the outcome distribution of {sensor.n} qubits"
        require_memory(40 * (sensor.n + 1) ** 2, what, "use rk.uncertainty")
        if not untwisted:
            # To a component in the plane, a qubit's own dephasing and decay are only more flips.
            require_commuting_decay(sensor, t, "the outcome distribution")
            own, shared, xi = self.noise
            self.contrast -= (own - shared + t / (sensor.t1 or math.inf)) / 2
            self.noise = shared, shared, xi

    def derivatives(self, b: Array, order: int) -> Array:
        """The probabilities and their derivatives in b, with the shape (order + 1, len(b), N + 1)."""
        if self.gain is not None and (len(b) > _FEW_FREQUENCIES or self._stays_a_ket):
            rates = 1j * self.gain * np.arange(len(self._series))[:, None]
            terms = (self._series * rates**k if k else self._series for k in range(order + 1))
            found = np.array([fourier_sum(each, self.gain * b) for each in terms])
        else:
            found = np.stack([self._at(x, order) for x in with_progress(b.tolist(), "frequencies")], axis=1)
        chance = -math.expm1(self.contrast) / 2
        return (
            _with_flips(found.reshape(-1, found.shape[-1]), chance).reshape(found.shape) if chance else found
        )

    @property
    def _stays_a_ket(self) -> bool:
        return (
            self.noise is not None
            and self.noise[0] == self.noise[1]
            and self.sensor.state.dicke_array().ndim == 1
        )

    def _parts(self) -> tuple[Iterator[Array], float]:
        if self.noise is None:
            return (block[0] for block in self.dense.blocks(0.0, 0)), 0.0
        return symmetric_parts(self.sensor.state.dicke_array(), *self.noise)

    @cached_property
    def _series(self) -> Array:
        """Entry (d, k) is the harmonic d of the probability that k qubits read down."""
        size, (parts, kappa) = self.sensor.n + 1, self._parts()
        series = np.zeros((size, size), complex)
        for part in with_progress(parts, "total spins"):
            for outcomes, amplitudes in self._measured_states(len(part) - 1):
                series[: len(part), outcomes] += _offset_sums(amplitudes, part).T
        series[1:] *= 2 * np.exp(-kappa / 2 * np.arange(1.0, size) ** 2)[:, None]
        return series

    def _at(self, b: float, order: int) -> Array:
        found = np.zeros((order + 1, self.sensor.n + 1))
        for block in with_progress(self._blocks(b, order), "total spins"):
            for outcomes, amplitudes in self._measured_states(len(block[0]) - 1):
                for row, matrix in zip(found, block, strict=True):
                    row[outcomes] += np.einsum("ok,ok->o", amplitudes @ matrix, amplitudes.conj()).real
        return found

    def _blocks(self, b: float, order: int) -> Iterator[list[Array]]:
        """Each block with its derivatives."""
        if self.noise is None or self.gain is None:
            yield from map(list, self.dense.blocks(b, order))
            return
        parts, kappa = self._parts()
        for part in parts:
            block, down = [dephased_dicke_array(part, kappa, 0.0, self.gain * b)], np.arange(len(part))
            for _ in range(order):
                block.append(1j * self.gain * np.subtract.outer(down, down) * block[-1])
            yield block

    def _measured_states(self, n: int) -> Iterator[tuple[Array, Array]]:
        """A few outcomes at a time, and <outcome|k> for the Dicke states k of the spin n/2."""
        along_x = eigh_tridiagonal(np.zeros(n + 1), -raising_elements(n) / 2)[1] if n else np.eye(1)
        # Measuring along y is measuring along x a quarter turn earlier.
        quarter = np.array([1, -1j, -1, 1j])[np.arange(n + 1) % 4] if self.axis == "y" else 1 + 0j
        for rows in with_progress(np.array_split(np.arange(n + 1), 1 + n**2 // _BLOCK), "outcomes"):
            yield rows + (self.sensor.n - n) // 2, _undone(along_x.T[rows] * quarter, along_x, self.readout)


def _undone(bras: Array, along_x: Array, readout: Readout) -> Array:
    """`bras` times the operator that the readout applies first. `along_x` holds the eigenvectors of Jx."""
    if not isinstance(readout, Untwist):
        return bras
    n = len(along_x) - 1
    rotation = np.exp(1j * readout.beta * (n / 2 - np.arange(n + 1)))
    for phases, basis in [(twist_factors(n, readout.theta / 2), along_x), (rotation, along_x.T)]:
        turned = bras * phases
        real, imaginary = np.split(np.concatenate([turned.real, turned.imag]) @ basis, 2)
        bras = real + 1j * imaginary
    return bras


def _offset_sums(amplitudes: Array, part: Array) -> Array:
    """Entry (o, d) is the sum over k of <o|k + d> rho[k + d, k] <k|o>, for a ket or a matrix."""
    size = len(part)
    if part.ndim == 1:
        return np.asarray(
            fft.ifft(np.abs(fft.fft(amplitudes * part, fft.next_fast_len(2 * size))) ** 2)[:, :size]
        )
    kets = amplitudes.conj()
    return np.array([(amplitudes[:, d:] * kets[:, : size - d]) @ part.diagonal(-d) for d in range(size)]).T


def _with_flips(counts: Array, chance: float) -> Array:
    """Distributions of the number of spins down, after each spin has flipped with the given chance."""
    kept, size = 1 - chance, counts.shape[1]
    if len(counts) > size:
        return np.asarray(counts @ _with_flips(np.eye(size), chance))
    # Horner's rule on sum_k P_k (chance + kept z)^k (kept + chance z)^(n - k).
    total, power = np.zeros_like(counts), np.eye(1, size)[0]
    for k in reversed(range(size)):
        total = chance * total + kept * np.roll(total, 1, axis=1) + counts[:, k, None] * power
        power = kept * power + chance * np.roll(power, 1)
    return total
