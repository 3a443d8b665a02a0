"""Exact distributions of measurement outcomes, and samples from them."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ramseykit import exact
from ramseykit.exact.density import dephased_dicke_array
from ramseykit.metrology.fringe import AXES, ghz_decay
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states import State
from ramseykit.model.states.bases import raising_elements, spins_down, z_string_means
from ramseykit.support.arrays import Array
from ramseykit.support.errors import TooLargeError
from ramseykit.support.inputs import one_of, real_number, whole_number
from ramseykit.support.memory import require_memory

Seed: TypeAlias = int | np.random.Generator | None
_LARGEST_IN_QUBIT_BASIS = 13


class Distribution(NamedTuple):
    """The possible outcomes of one shot, from the largest down, and their probabilities."""

    outcomes: Array
    probabilities: Array


def outcome_distribution(sensor: Sensor, t: float, b: float = 0.0, axis: str = "y") -> Distribution:
    """The exact distribution of one shot.

    A GHZ state may have any size. A symmetric state under collective or independent noise may have
    8,000 qubits, and anything else 13.

    Args:
        sensor: The state, bath and geometry.
        t: One time.
        b: Frequency.
        axis: "x" or "y": Jx or Jy, or for a GHZ state the survival observable O or O'.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.CSS(2), rk.WhiteNoise(0.1), rk.Independent())
        >>> rk.outcome_distribution(sensor, 1.0, axis="x").probabilities.round(4)
        array([0.9071, 0.0906, 0.0023])
    """
    require_sensor(sensor)
    t, b = real_number("t", t, at_least=0), real_number("b", b)
    one_of("axis", axis, AXES)
    if sensor.state.is_ghz:
        wave = math.cos if axis == "x" else math.sin
        mean, outcomes = (
            np.exp(-ghz_decay(sensor, np.asarray(t))) * wave(sensor.n * b * t),
            np.array([1.0, -1.0]),
        )
        return Distribution(outcomes, (1 + mean * outcomes) / 2)
    probabilities = np.maximum(spin_probabilities(sensor, t, b, axis, 0)[0], 0)
    outcomes = sensor.n / 2 - np.arange(sensor.n + 1)
    return Distribution(outcomes, probabilities / probabilities.sum())


def sample_outcomes(
    sensor: Sensor, t: float, b: float, shots: int, axis: str = "y", *, seed: Seed = None
) -> Array:
    """`shots` independent outcomes from `outcome_distribution`. `seed` is as for NumPy's `default_rng`."""
    shots = whole_number("shots", shots)
    require_memory(24 * shots, f"sampling {shots} shots", "draw counts from rk.outcome_distribution")
    outcomes, probabilities = outcome_distribution(sensor, t, b, axis)
    return np.asarray(np.random.default_rng(seed).choice(outcomes, shots, p=probabilities))


def spin_probabilities(sensor: Sensor, t: float, b: float, axis: str, order: int) -> Array:
    """Row k is the k-th derivative, with respect to the phase b t, of the probabilities of Jx or Jy."""
    n, coefficients = sensor.n, sensor.coefficients(t)
    # Measuring along y is measuring along x a quarter turn earlier.
    phase = b * t - np.pi / 2 * AXES.index(axis)
    if sensor.state.symmetric and coefficients.is_uniform:
        return _in_dicke_space(sensor.state, coefficients, phase, order)
    if n > _LARGEST_IN_QUBIT_BASIS:
        raise TooLargeError(
            f"the outcome distribution of {n} qubits needs their whole density matrix under this noise, so "
            f"the limit is {_LARGEST_IN_QUBIT_BASIS} qubits; rk.uncertainty gives the many-shot limit at any size"
        )
    return _in_qubit_basis(exact.density_matrix(sensor, t).data.as_ndarray(), n, phase, order)


def _by_offset(n: int, phase: float, order: int) -> Array:
    """What turning by `phase`, and its derivatives, does to entries with k - k' = -n ... n."""
    offsets = np.arange(-n, n + 1)
    return np.asarray((1j * offsets) ** np.arange(order + 1)[:, None] * np.exp(1j * offsets * phase))


def _in_qubit_basis(rho: Array, n: int, phase: float, order: int) -> Array:
    """From the means of all strings of sigma_x, which matter only through their length."""
    down, index = spins_down(n).astype(np.intp), np.arange(len(rho))
    sums = np.zeros((n + 1) * (2 * n + 1), complex)
    for a, row in enumerate(rho):
        np.add.at(sums, down[index ^ a] * (2 * n + 1) + (down[a] - down + n), row)
    strings = (_by_offset(n, phase, order) @ sums.reshape(n + 1, -1).T).real
    return np.asarray(strings @ z_string_means(n, n) * [math.comb(n, k) / 2**n for k in range(n + 1)])


def _in_dicke_space(state: State, coefficients: Coefficients, phase: float, order: int) -> Array:
    """The collective part acts on the state. The independent part flips each qubit's outcome at random."""
    n = state.n
    require_memory(64 * (n + 1) ** 2, f"the outcome distribution of {n} qubits", "use rk.uncertainty")
    own, shared, xi = coefficients.uniform_values()
    rho = dephased_dicke_array(state.dicke_array(), shared, xi, 0.0)
    basis = eigh_tridiagonal(np.zeros(n + 1), raising_elements(n) / 2)[1][:, ::-1]
    turned = (
        np.lib.stride_tricks.sliding_window_view(row[::-1], n + 1)[::-1]
        for row in _by_offset(n, phase, order)
    )
    found = np.array(
        [np.einsum("km,km->m", basis, np.ascontiguousarray((rho * x).real) @ basis) for x in turned]
    )
    return found if own == shared else _with_flips(found, -math.expm1((shared - own) / 2) / 2)


def _with_flips(counts: Array, chance: float) -> Array:
    """Distributions of the number of spins down, after each spin has flipped with the given chance."""
    # Horner's rule on sum_k P_k (chance + kept z)^k (kept + chance z)^(n - k).
    kept, size = 1 - chance, counts.shape[1]
    total, power = np.zeros_like(counts), np.eye(1, size)[0]
    for k in reversed(range(size)):
        total = chance * total + kept * np.roll(total, 1, axis=1) + counts[:, k, None] * power
        power = kept * power + chance * np.roll(power, 1)
    return total
