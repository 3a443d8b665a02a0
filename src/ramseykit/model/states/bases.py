"""The qubit and Dicke bases. The Dicke index k counts the spins that are down, so m = N/2 - k."""

import math

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.memory import require_memory
from ramseykit.support.precision import mp


def require_dicke_vector(n: int) -> None:
    """Refuse a Dicke vector that would not fit, along with the few copies that work on it needs."""
    require_memory(8 * 16 * (n + 1), f"the Dicke vector of {n} qubits", "use rk.analytic.moments")


def spins_down(n: int) -> Array:
    """How many spins are down in each of the 2^n qubit-basis states."""
    return np.asarray(np.bitwise_count(np.arange(2**n, dtype=np.uint32)))


def spin_values(n: int) -> Array:
    """Shape (2^n, n): +1/2 or -1/2 for each qubit in each qubit-basis state."""
    return np.asarray(0.5 - ((np.arange(2**n)[:, None] >> np.arange(n - 1, -1, -1)) & 1))


def embedding_weights(n: int) -> Array:
    """The amplitude that each Dicke state has on any one of its qubit-basis states."""
    return np.array([math.comb(n, k) ** -0.5 for k in range(n + 1)])


def raising_elements(n: int) -> Array:
    """<k|J+|k + 1> for k = 0 ... n - 1."""
    k = np.arange(n, dtype=float)
    return np.asarray(np.sqrt((k + 1) * (n - k)))


def twist_factors(n: int, angle: float) -> Array:
    """exp(i angle m^2) for m = n/2 ... -n/2, accurate even where the phase is many turns."""
    # In 64-bit fixed point, integer overflow discards the whole turns exactly.
    turns = mp.frac(mp.mpf(angle) / (8 * mp.pi)) * 2**64
    squares = (np.arange(n, -n - 1, -2) ** 2).astype(np.uint64)
    wrapped = (squares * np.uint64(int(turns) % 2**64)).view(np.int64)
    return np.asarray(np.exp(2j * np.pi / 2**64 * (wrapped + float(mp.frac(turns)) * squares)))


def _log_binomial_amplitudes(n: int) -> Array:
    """log sqrt(C(n, k) / C(n, n // 2)), summed outwards from the middle so that it stays accurate there."""
    k = np.arange(n // 2, 0, -1.0)
    lower = np.concatenate([np.cumsum(np.log1p((2 * k - n - 1) / (n - k + 1)))[::-1] / 2, [0.0]])
    return np.concatenate([lower, lower[: (n + 1) // 2][::-1]])


def equator_amplitudes(n: int) -> Array:
    """Dicke amplitudes of |+>^n."""
    require_dicke_vector(n)
    amplitudes = np.exp(_log_binomial_amplitudes(n))
    return np.asarray(amplitudes / np.linalg.norm(amplitudes))


def z_string_means(n: int, order: int) -> Array:
    """Mean of a product of r different sigma_z in Dicke state k, with shape (order + 1, n + 1).

    These are normalised Krawtchouk polynomials. Rows past r = n are zero.
    """
    means = np.zeros((order + 1, n + 1))
    means[0] = 1
    k = np.arange(n + 1)
    for r in range(1, min(order, n) + 1):
        if 2 * r > n:  # the recurrence is unstable past the middle, where symmetry gives the rest
            means[r] = (-1.0) ** k * means[n - r]
        else:
            means[r] = ((n - 2 * k) * means[r - 1] - (r - 1) * means[max(r - 2, 0)]) / (n - r + 1)
    return means
