"""Fisher information as a concave function of the input populations, with its first two derivatives.

Dephasing leaves in the environment a record e_a of the basis state a, and the overlaps of the records are
the factors by which coherences decay. With g_a the phase that a gathers per unit of b,

    F(p) = min over Hermitian h of  sum_a p_a f_a(h),    f_a(h) = 4 |(g_a - h) e_a|^2.

So for any h, no state exceeds the largest f_a(h). The derivation is in docs/physics/spin-blocks.md.

Flipping every spin changes only the sign of g, so a and -a share one population. Their records are
(u_a, v_a) and (u_a, -v_a), and h has only the block X that takes the odd part v to the even part u.
"""

from dataclasses import dataclass

import numpy as np

from ramseykit.exact.blocks import independent_factors
from ramseykit.model.states.bases import spin_values
from ramseykit.support.arrays import EPSILON, Array

DROPPED = 1e-30  # the most that any Dicke state has in the total-spin blocks that are left out
# 1/s = int exp(x - s e^x) dx. The trapezoid rule errs by 2 |Gamma(1 + 2 pi i / step)|, here 1.4%. That is
# enough for a Newton step, and neither F nor its certificate depends on it.
_STEP = 1.5


@dataclass(frozen=True)
class Records:
    """One block of the environment. Column a of `even` and of `odd` is u_a and v_a, for a in `states`."""

    states: slice
    even: Array
    odd: Array
    gains: Array

    @classmethod
    def from_overlaps(cls, states: slice, same: Array, flipped: Array, gains: Array) -> "Records":
        """From the factors of the coherences <a|rho|c> and <a|rho|-c>."""
        norms = np.sqrt(same.diagonal().real)
        units = np.where(norms > 0, norms, 1)
        even, odd = (_root((same + sign * flipped) / units[:, None] / units / 2) * norms for sign in (1, -1))
        return cls(states, even, odd, gains)


@dataclass(frozen=True)
class Fit:
    """The best X for one block, in the eigenbasis of the environment's state, and what it leaves over."""

    states: slice
    even_weights: Array
    odd_weights: Array
    even: Array
    odd: Array
    even_residual: Array
    odd_residual: Array

    @property
    def slopes(self) -> Array:
        """This block's part of f_a, which is also dF/dp_a."""
        return np.asarray(
            4 * sum((np.abs(r) ** 2).sum(axis=0) for r in (self.even_residual, self.odd_residual))
        )

    def curvature(self) -> Array:
        """This block's part of -d2F/dp_a dp_c = 8 Re sum_ij W*_aij W_cij / (even weight i + odd weight j).

        W_a = r_a v_a^+ + u_a s_a^+, with r and s the even and odd residuals. Writing the denominator as
        a sum of exponentials turns the sum over i and j into products of matrices.
        """
        total = np.zeros((self.even.shape[1],) * 2)
        if not (self.even_weights.size and self.odd_weights.size):
            return total
        low, high = (self.even_weights[end] + self.odd_weights[end] for end in (0, -1))
        low = max(low, EPSILON * high)  # smaller weights add nothing that a step would notice
        for rate in np.exp(np.arange(np.log(0.01 / high), np.log(5 / low) + _STEP, _STEP)):
            u, r = _damped(rate * self.even_weights, self.even, self.even_residual)
            v, s = _damped(rate * self.odd_weights, self.odd, self.odd_residual)
            mixed = _product(r, u, v, s)
            total += rate * (_product(r, r, v, v) + _product(u, u, s, s) + mixed + mixed.T)
        return 8 * _STEP * total


def fitted(records: Records, populations: Array) -> Fit:
    """Minimise sum_a p_a f_a over X: X_ij = 2 sum_a p_a g_a u_ia v*_ja / (even weight i + odd weight j)."""
    p, g = populations[records.states], records.gains
    (even_weights, u), (odd_weights, v) = (_in_eigenbasis(part, p) for part in (records.even, records.odd))
    x = 2 * (u * (p * g)) @ v.conj().T / np.add.outer(even_weights, odd_weights)
    return Fit(records.states, even_weights, odd_weights, u, v, g * u - x @ v, g * v - x.conj().T @ u)


def symmetric_records(n: int, own: float, shared: float) -> list[Records]:
    """For the Dicke states m = N/2 ... 0 or 1/2, whose gain is m. There is a block for each total spin."""
    m = n / 2 - np.arange(n + 1)
    collective = np.exp(-shared / 2 * np.subtract.outer(m, m) ** 2)
    records = []
    for p, factor in independent_factors(np.ones(n + 1), max(own - shared, 0), DROPPED):
        states, half = slice(p, n // 2 + 1), n // 2 + 1 - p
        overlaps = factor[:half] * collective[states, p : n + 1 - p]
        records.append(
            Records.from_overlaps(states, overlaps[:, :half], overlaps[:, ::-1][:, :half], m[states])
        )
    return records


def qubit_records(kappa: Array, xi: Array, gains: Array) -> list[Records]:
    """For the qubit-basis states whose first spin is up. phi_0 is a unitary, which leaves F alone."""
    spins = spin_values(len(kappa))[: 2 ** (len(kappa) - 1)]
    drift = spins @ (xi - xi.T) @ spins.T

    def overlaps(sign: int) -> Array:
        differences = spins[:, None] - sign * spins
        decay = np.exp(-np.einsum("acn,acn->ac", differences @ kappa, differences) / 2)
        return np.asarray(decay * np.exp(1j * sign * drift) if drift.any() else decay)

    return [Records.from_overlaps(slice(None), overlaps(1), overlaps(-1), spins @ gains)]


def _root(overlaps: Array) -> Array:
    """Columns with these overlaps, which are at most 1, without the directions that are only rounding."""
    weights, vectors = np.linalg.eigh(overlaps)
    kept = weights > EPSILON * max(weights[-1], 1)
    return np.asarray((vectors[:, kept] * np.sqrt(weights[kept])).conj().T)


def _in_eigenbasis(part: Array, populations: Array) -> tuple[Array, Array]:
    """The environment's weights, rising, and `part` in its eigenbasis. Singular values keep the small ones."""
    vectors, roots, _ = np.linalg.svd(part * np.sqrt(populations), full_matrices=False)
    floor = EPSILON * roots.max(initial=DROPPED)
    return np.maximum(roots[::-1], floor) ** 2, vectors[:, ::-1].conj().T @ part


def _damped(exponents: Array, *parts: Array) -> list[Array]:
    rows = int(np.searchsorted(exponents, 10))  # the others are damped by more than e^-10
    return [part[:rows] * np.exp(-exponents[:rows, None] / 2) for part in parts]


def _product(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Re (a^+ b) (c^+ d)*, entry by entry."""
    return np.asarray(((a.conj().T @ b) * (c.conj().T @ d).conj()).real)
