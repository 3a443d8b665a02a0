"""A symmetric state under collective plus independent noise, one block of total spin at a time.

The derivation is in docs/physics/spin-blocks.md. A block is named by p = N/2 - J, the number of
singlet pairs, so it has N + 1 - 2p rows, which are the Dicke rows p ... N - p.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import xlogy

from ramseykit.exact.density import dephased_dicke_array
from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.inputs import real_number
from ramseykit.support.memory import require_memory

# The polynomials of `_overlaps` span a factor 2^N. A float spans 2^2046, and the rest is kept for small coherences.
MOST_QUBITS = 1500
_LARGEST_POWER = 1000  # of two, that a coefficient may reach
_LARGEST_GROWTH = 300.0  # e^300 times a coherence that has underflowed is still below 1e-20


def spin_blocks(
    dicke_array: Array, own: float, shared: float, xi: float, dropped: float = 1e-16
) -> Iterator[Array]:
    """The blocks of the dephased state at b = 0, from the lowest total spin J up.

    Block J has the 2J + 1 rows m = J ... -J. Its multiplicity is included, so the traces add up to 1.

    Args:
        dicke_array: The initial ket or density matrix, in the Dicke basis.
        own: A qubit's own kappa.
        shared: The kappa that any two qubits share.
        xi: The xi that any two qubits share.
        dropped: The most that the traces of all the blocks left out may add up to.
    """
    n, dropped = len(dicke_array) - 1, real_number("dropped", dropped, at_least=0)
    require_blocks(n, own, shared)
    if n == 1 or own <= shared:
        return iter([dephased_dicke_array(dicke_array, own, xi, 0.0)])
    rho = dephased_dicke_array(dicke_array, shared, xi, 0.0)
    factors = independent_factors(rho.diagonal().real, own - shared, dropped)
    return (rho[p : n + 1 - p, p : n + 1 - p] * factor for p, factor in factors)


def require_blocks(n: int, own: float, shared: float) -> None:
    """Refuse blocks that would not fit in memory, or in the range of a float."""
    instead = "rk.exact.moments and rk.uncertainty need no density matrix"
    if own > shared and n > MOST_QUBITS:
        raise TooLargeError(f"total-spin blocks are limited to {MOST_QUBITS:,} qubits, got {n:,}; {instead}")
    if -shared * n**2 / 2 > _LARGEST_GROWTH and n > 1:
        raise TooLargeError(
            f"total-spin blocks of anticorrelated qubits need N^2 |kappa_nm| <= {2 * _LARGEST_GROWTH:g}, "
            f"got {-shared * n**2:g}; {instead}"
        )
    require_memory((72 if own > shared else 16) * (n + 1) ** 2, f"a total-spin block of {n} qubits", instead)


def independent_factors(populations: Array, kappa: float, dropped: float) -> Iterator[tuple[int, Array]]:
    """p, and the real matrix by which independent noise multiplies a Dicke matrix to give block p.

    A block is left out if, for these Dicke populations, its trace is at most its share of `dropped`.
    """
    n = len(populations) - 1
    if kappa == 0:
        yield 0, np.ones((n + 1, n + 1))
        return
    start = 2.0 ** min(0, _LARGEST_POWER - n)
    binomials = [math.comb(n, k) for k in range(n + 1)]
    log_binomials = np.array([math.log(binomial) for binomial in binomials])
    for half in _overlaps(n, math.exp(-kappa / 2), start):
        size = half.shape[1]
        p = (n + 1 - size) // 2
        rows, mirrored = slice(p, p + size), slice(0, size // 2)
        diagonal = np.concatenate([half.diagonal(), half.diagonal()[mirrored][::-1]])
        multiplicity = binomials[p] * size // (n - p + 1)
        log_scale = math.log(multiplicity) + xlogy(p, -math.expm1(-kappa)) - math.log(start)
        chances = np.exp(log_scale + np.log(diagonal) - log_binomials[rows])  # of J, in each Dicke state
        if chances @ populations[rows] > dropped / (n // 2 + 1):
            root = np.sqrt(np.concatenate([half, half[mirrored][::-1, ::-1]]))
            root *= (np.sqrt(chances) / np.sqrt(diagonal))[:, None]
            yield p, root * root.T


def _overlaps(n: int, h: float, start: float) -> Iterator[Array]:
    """T[k, l] = start [x^l] (1 + h x)^(r - k) (h + x)^k for k <= r/2, at each degree r = n mod 2 ... n - 2, n.

    The symmetric power of [[1, h], [h, 1]] is sqrt(T[k, l] T[l, k]), and T[r - k, r - l] = T[k, l] gives
    the other rows. Nothing is subtracted, so every entry keeps its relative accuracy.
    """
    table = np.zeros((n // 2 + 1, n + 1))
    table[0, 0] = start
    for degree in range(n + 1):
        known = (degree + 1) // 2
        if degree and degree % 2 == 0:
            table[known] = h * table[known - 1] + np.roll(table[known - 1], 1)
        table[:known, 1 : degree + 1] += h * table[:known, :degree]
        if (n - degree) % 2 == 0:
            yield table[: degree // 2 + 1, : degree + 1]
