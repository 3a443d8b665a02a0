"""The dephased state as a collective measurement sees it: one matrix for each total spin J.

Such a measurement cannot tell the qubits apart, so it sees only the average of rho over their permutations.
That average is block diagonal in J. Each block here includes its multiplicity, and has the rows m = J ... -J.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from ramseykit.exact.blocks import spin_blocks
from ramseykit.exact.density import basis_gains, density_matrix
from ramseykit.model.evolution import compact_coefficients
from ramseykit.model.sensor import Sensor
from ramseykit.model.states.bases import spins_down, twist_factors
from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError

MAX_DENSE_QUBITS = 13
_BLOCK = 2**18


def has_equal_gains(sensor: Sensor) -> bool:
    """Whether b turns all qubits alike, at every time."""
    return sensor.gains(0.0).size == 1


def symmetric_noise(sensor: Sensor, t: float) -> tuple[float, float, float] | None:
    """A qubit's own kappa, and the kappa and xi of any two, if state, gains and dephasing treat all alike."""
    if not (sensor.state.symmetric and has_equal_gains(sensor)):
        return None
    coefficients = compact_coefficients(sensor, t)
    return coefficients.uniform_values() if coefficients.is_uniform else None


def symmetric_parts(initial: Array, own: float, shared: float, xi: float) -> tuple[Iterator[Array], float]:
    """The blocks of a Dicke ket or matrix at b = 0, and a collective kappa that is still to be applied.

    Collective noise multiplies the entries d rows off the diagonal by exp(-kappa d^2 / 2). Leaving that
    to the caller lets a ket stay a ket.
    """
    if own != shared:
        return spin_blocks(initial, own, shared, xi), 0.0
    twist = twist_factors(len(initial) - 1, xi)
    return iter([initial * (twist if initial.ndim == 1 else np.outer(twist, twist.conj()))]), shared


class DenseState:
    """Any sensor of a few qubits at one time, whose blocks come from its whole density matrix."""

    def __init__(self, sensor: Sensor, t: float) -> None:
        if sensor.n > MAX_DENSE_QUBITS:
            raise TooLargeError(
                f"this needs the whole density matrix of {sensor.n} qubits, so the limit is {MAX_DENSE_QUBITS} "
                "qubits. More need a symmetric state, collective or independent noise, equal gains and no t1; "
                "rk.uncertainty with a spin readout gives the many-shot limit at any size"
            )
        self.n, self.gains = sensor.n, basis_gains(sensor, t)
        self.rho = density_matrix(sensor, t).data.as_ndarray()

    def blocks(self, b: float, order: int) -> list[Array]:
        """For each J, the block and its derivatives in b up to `order`, along a first axis."""
        n, index = self.n, np.arange(len(self.rho), dtype=np.uint32)
        down, phases = spins_down(n).astype(np.intp), np.exp(-1j * b * self.gains)
        # A permutation keeps the numbers of spins down in the row, in the column, and in both.
        sums = np.zeros((order + 1, (n + 1) ** 3), complex)
        for rows in np.array_split(index, 1 + self.rho.size // _BLOCK):
            kind = (
                (down[rows, None] * (n + 1) + down) * (n + 1) + np.bitwise_count(rows[:, None] & index)
            ).ravel()
            entries = self.rho[rows] * np.outer(phases[rows], phases.conj())
            for total in sums:
                total += np.bincount(kind, entries.real.ravel(), len(total))
                total += 1j * np.bincount(kind, entries.imag.ravel(), len(total))
                entries *= -1j * np.subtract.outer(self.gains[rows], self.gains)
        by_kind = sums.reshape(-1, n + 1, n + 1, n + 1)
        return [
            np.einsum("dijt,ijt->dij", by_kind[:, p : n + 1 - p, p : n + 1 - p], _block_weights(n, p))
            for p in range(n // 2 + 1)
        ]


@cache
def _block_weights(n: int, singlets: int) -> Array:
    """What the sum of each kind of entry adds to the block J = n/2 - `singlets`.

    One state of that block is the singlets times a Dicke state of the other qubits. Between two such states,
    each singlet either shares its spin down, with the weight +1, or does not, with the weight -1.
    """
    rest = n - 2 * singlets
    multiplicity = math.comb(n, singlets) * (rest + 1) / (n - singlets + 1)
    from_singlets = np.polynomial.polynomial.polypow([-1, 1], singlets)
    weights = np.zeros((rest + 1, rest + 1, n + 1))
    for i, j in np.ndindex(rest + 1, rest + 1):
        overlap = np.convolve(from_singlets, _pair_counts(rest, i, j))
        overlap /= math.sqrt(math.comb(rest, i) * math.comb(rest, j))
        entries = _pair_counts(n, i + singlets, j + singlets)[: len(overlap)]
        weights[i, j, : len(overlap)] = multiplicity * overlap / np.maximum(entries, 1)
    return weights


def _pair_counts(n: int, i: int, j: int) -> Array:
    """Entry t counts the pairs of basis states with i and j spins down that have t of them in common."""
    shared = range(min(i, j) + 1)
    return np.array([math.comb(n, i) * math.comb(i, t) * math.comb(n - i, j - t) for t in shared], float)
