"""The dephased state as a density matrix."""

import math
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ramseykit.model.evolution import evolutions, felt_coefficients
from ramseykit.model.relaxation import Relaxation, relaxation
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.states.bases import spin_values, twist_factors
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_number
from ramseykit.support.memory import require_memory

if TYPE_CHECKING:
    from qutip import Qobj

_RUN_QUBITS = 3
_BLOCK = 2**15  # entries finished at a time, while they are still in cache


def density_matrix(sensor: Sensor, t: float, b: float = 0.0) -> "Qobj":
    """The state at time `t` and frequency `b` in the qubit basis, for up to 14 qubits.

    <a|rho|c> = <a|rho(0)|c> exp(-i b g.(a - c) - gamma + i phi_0 + i phi_1)

    The gains g are all t for a constant signal with no pulses. This is the state before the readout.
    Relaxation is included under classical noise, and refused where the bath couples qubits by a phase.

    Examples:
        >>> import ramseykit as rk
        >>> sensor = rk.Sensor(rk.GHZ(4), rk.OhmicBath(), rk.Collective())
        >>> print(f"{abs(rk.exact.density_matrix(sensor, 1.5)[0, 15]):.4e}")
        8.4708e-09
    """
    require_sensor(sensor)
    t, b, n = real_number("t", t, at_least=0), real_number("b", b), sensor.n
    instead = "use rk.exact.moments, or rk.exact.dicke_matrix for collective noise"
    require_memory(16 << 2 * n, f"the density matrix of {n} qubits", instead)
    initial, coefficients = sensor.state.qubit_array(), felt_coefficients(sensor, t)
    require_commuting_decay(sensor, t, "the density matrix")
    spins, xi = spin_values(n), coefficients.xi
    phases = np.exp(1j * (np.einsum("an,an->a", spins @ xi, spins) - b * basis_gains(sensor, t)))
    drift = spins @ (xi - xi.T)
    has_phi_1 = drift.any()

    # gamma depends only on a - c, so 3^N exponentials serve all 4^N entries.
    # They are laid out in runs over the last qubits of c, because copying runs beats picking entries.
    low = min(n, _RUN_QUBITS)
    by_part = _decay_by_difference(coefficients.kappa).reshape(-1, 3**low)
    runs = np.ascontiguousarray(by_part[:, _differences(low, np.arange(2**low))]).reshape(-1, 2**low)
    high_parts, low_parts = np.divmod(np.arange(2**n), 2**low)

    rho = np.empty((2**n, 2**n), complex)
    for rows in _row_blocks(len(rho)):
        chosen = (_differences(n - low, high_parts[rows]) << low) + low_parts[rows, None]
        _fill(rho, rows, initial, phases, runs.take(chosen, axis=0).reshape(len(chosen), -1))
        if has_phi_1:
            rho[rows] *= np.exp(1j * (drift[rows] @ spins.T))
    _with_populations(rho, initial)
    if sensor.t1 is not None:
        _relax(rho, relaxation(sensor, np.asarray(t)))
    return _as_qobj(rho, [2] * n)


def basis_gains(sensor: Sensor, t: float) -> Array:
    """g.a for every qubit-basis state a: the diagonal of the operator that generates b."""
    return over_basis(np.broadcast_to(sensor.gains(t), sensor.n))


def over_basis(weights: Array) -> Array:
    """weights.a for every qubit-basis state a, with no table of all their spins."""
    sums = np.zeros(1)
    for weight in weights:
        sums = np.add.outer(sums, [weight / 2, -weight / 2]).ravel()
    return sums


def require_commuting_decay(sensor: Sensor, t: float, what: str) -> None:
    """Raise if the sensor relaxes while its bath leaves a phase between different qubits."""
    if sensor.t1 is not None and evolutions(sensor, np.array([t]))[0].decays is not None:
        raise ValueError(
            f"with t1 beside a quantum bath, {what} has no exact form here, because decay and the bath's phase do "
            "not commute; rk.exact.moments, and rk.uncertainty with a spin or parity readout, stay exact"
        )


def _relax(rho: Array, decay: Relaxation) -> None:
    """Let each qubit relax, in place."""
    n = len(rho).bit_length() - 1
    kept = math.exp(-decay.exponent)
    to_up, to_down = (np.broadcast_to(chance, n) for chance in (decay.to_up, decay.to_down))
    for qubit in range(n):
        parts = rho.reshape([2**qubit, 2, 2 ** (n - 1 - qubit)] * 2)
        both = parts[:, 0, :, :, 0] + parts[:, 1, :, :, 1]
        for side, chance in enumerate([to_up[qubit], to_down[qubit]]):
            parts[:, side, :, :, side] *= kept
            parts[:, side, :, :, side] += chance * both
            parts[:, side, :, :, 1 - side] *= math.exp(-decay.exponent / 2)


def dicke_matrix(sensor: Sensor, t: float, b: float = 0.0) -> "Qobj":
    """The state at time `t` and frequency `b` in the Dicke basis, m = N/2 ... -N/2.

    It needs a permutation-symmetric state, collective noise, equal gains and no relaxation. The limit is 16,383 qubits.
    """
    require_sensor(sensor)
    t, b, n = real_number("t", t, at_least=0), real_number("b", b), sensor.n
    require_memory(16 * (n + 1) ** 2, f"the Dicke matrix of {n} qubits", "use rk.exact.moments")
    kappa, xi = collective_coefficients(sensor, t)
    if b != 0 and np.ptp(gains := sensor.gains(t)):
        raise ValueError(
            f"the Dicke basis needs the same gain for all qubits, got gains from {gains.min():g} to "
            f"{gains.max():g}; use rk.exact.density_matrix or rk.exact.moments"
        )
    if sensor.t1 is not None:
        raise ValueError(
            "t1 takes the state out of the Dicke basis; use rk.exact.density_matrix or rk.exact.moments"
        )
    phase = b * float(sensor.gains(t)[0])
    return _as_qobj(dephased_dicke_array(sensor.state.dicke_array(), kappa, xi, phase), [n + 1])


def dephased_dicke_array(initial: Array, kappa: float, xi: float, phase: float) -> Array:
    """The density matrix that collective noise makes of a Dicke ket or matrix."""
    n = len(initial) - 1
    phases = twist_factors(n, xi) * np.exp(-1j * phase * (n / 2 - np.arange(n + 1)))
    by_offset = np.exp(-kappa / 2 * np.arange(-n, n + 1) ** 2).astype(complex)
    decays = np.lib.stride_tricks.sliding_window_view(by_offset, n + 1)[::-1]
    rho = np.empty((n + 1, n + 1), complex)
    for rows in _row_blocks(n + 1):
        _fill(rho, rows, initial, phases, decays[rows])
    return _with_populations(rho, initial)


def collective_coefficients(sensor: Sensor, t: float) -> tuple[float, float]:
    """The one kappa and the one xi of collective noise."""
    coefficients = felt_coefficients(sensor, t)
    if not coefficients.is_collective:
        raise ValueError(
            f"the Dicke basis needs collective noise, and {sensor.geometry or sensor.bath!r} does not keep "
            "the state permutation-symmetric; use rk.exact.density_matrix or rk.exact.moments"
        )
    return coefficients.uniform_values()[1:]


def _decay_by_difference(kappa: Array) -> Array:
    """exp(-gamma) for every a - c in {-1, 0, 1}^N, in ternary order."""
    half = len(kappa) // 2
    left, right = (
        np.indices([3] * size).reshape(size, 3**size).T - 1.0 for size in (half, len(kappa) - half)
    )
    exponent = left @ -kappa[:half, half:] @ right.T
    exponent -= np.einsum("an,an->a", left @ kappa[:half, :half], left)[:, None] / 2
    exponent -= np.einsum("an,an->a", right @ kappa[half:, half:], right) / 2
    return np.asarray(np.exp(exponent, out=exponent).ravel())


def _differences(n: int, rows: Array) -> Array:
    """The place of a - c in ternary order, for the given states a of `n` qubits and every c."""
    digits = _ternary(n)
    return np.asarray(digits[rows, None] + (digits[0] - digits))


@cache
def _ternary(n: int) -> Array:
    return np.asarray((spin_values(n) + 0.5) @ 3.0 ** np.arange(n - 1, -1, -1), np.intp)


def _row_blocks(size: int) -> list[slice]:
    step = max(1, _BLOCK // size)
    return [slice(start, start + step) for start in range(0, size, step)]


def _fill(rho: Array, rows: slice, initial: Array, phases: Array, decays: Array) -> None:
    block = rho[rows]
    factors = phases * initial if initial.ndim == 1 else phases
    np.multiply(factors[rows, None], factors.conj(), out=block)
    block *= decays
    if initial.ndim == 2:
        block *= initial[rows]


def _with_populations(rho: Array, initial: Array) -> Array:
    # Dephasing leaves the populations alone, so they need not carry the rounding of the phases.
    np.fill_diagonal(rho, np.abs(initial) ** 2 if initial.ndim == 1 else initial.diagonal().real)
    return rho


def _as_qobj(rho: Array, dims: list[int]) -> "Qobj":
    from ramseykit.model.qobj import wrap  # importing QuTiP is slow, and moments do not need it

    return wrap(rho, dims)
