"""The parity readout.

The product of all sigma_x reverses every spin, so its mean is the sum of the entries <a|rho|-a>. These get no
phase from the bath, and nothing decays into them. So they are exact under any noise and relaxation:

    <prod sigma_x> = exp(-N t / 2 t1) sum_a <a|rho(0)|-a> exp(-2 i b g.a - 2 a.kappa.a)
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ramseykit.exact.branches import NEGLIGIBLE, CoefficientsAt, branch_decay, branch_gain, mirror_entries
from ramseykit.exact.density import over_basis
from ramseykit.exact.readouts.harmonics import Harmonics, folded, turning
from ramseykit.model.fringes import Curve, Responses, Sinusoid
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ, State
from ramseykit.model.states.bases import spins_down
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.errors import TooLargeError

MAX_SUMMED_QUBITS = 24


class ParityTerms(NamedTuple):
    """The mean parity is the sum of amplitudes * exp(i frequencies b), and a turn adds offsets * turn."""

    amplitudes: Array
    frequencies: Array
    offsets: Array


def parity_sinusoid(sensor: Sensor, t: Array, coefficients: CoefficientsAt) -> Sinusoid | None:
    """The fringe, if it comes from the coherence between all up and all down alone."""
    if (coherence := _lone_coherence(sensor.state)) is None:
        return None
    visibility = 1.0 if abs(coherence) > (1 - NEGLIGIBLE) / 2 else 2 * abs(coherence)
    with np.errstate(divide="ignore"):
        decay = branch_decay(sensor, t, coefficients) + _flip_exponent(sensor) - np.log(visibility)
    zero = np.zeros(t.shape)
    along = -np.expm1(-2 * decay)
    return Sinusoid(
        branch_gain(sensor, t),
        np.exp(-decay),
        zero - np.angle(coherence),
        along,
        zero + 1,
        zero,
        two_valued=True,
    )


def parity_curve(sensor: Sensor, t: float, coefficients: CoefficientsAt) -> Curve:
    """The fringe of any state at one time."""
    amplitudes, frequencies, offsets = parity_terms(sensor, t, coefficients)
    size = int(np.abs(offsets).max(initial=0)) + 1

    def at(b: float) -> Harmonics:
        terms = amplitudes * np.exp(1j * b * frequencies)
        mean, slope = (folded(part, offsets, size) for part in (terms, 1j * frequencies * terms))
        return Harmonics(mean, slope, np.eye(1, size)[0])

    at_zero = at(0.0)
    along_x, quarter = turning(at_zero, sensor.gains(t), at), math.pi / (2 * sensor.n)

    def both_axes(b: Array) -> Callable[[Array], Responses]:
        response = along_x(b)
        return lambda turn: {"x": response(turn), "y": response(turn - quarter)}

    fastest = float(np.abs(frequencies).max(initial=0))
    return Curve(both_axes, size - 1, fastest, 16 * EPSILON, bool(amplitudes[frequencies != 0].any()))


def parity_terms(sensor: Sensor, t: float, coefficients: CoefficientsAt) -> ParityTerms:
    """The terms of the mean parity: one for each Dicke state if all qubits are alike, else for each basis state."""
    n, found, gains = sensor.n, coefficients(np.asarray(t)), sensor.gains(t)
    if sensor.state.symmetric and found.is_uniform and len(gains) == 1:
        own, shared, _ = found.uniform_values()
        entries, offsets = mirror_entries(sensor.state.dicke_array()), np.arange(-n, n + 1, 2)
        decay, frequencies = (shared * offsets**2.0 + (own - shared) * n) / 2, gains[0] * offsets
    elif n <= MAX_SUMMED_QUBITS:
        entries, offsets = mirror_entries(sensor.state.qubit_array()), 2 * spins_down(n).astype(np.intp) - n
        decay, frequencies = (
            2 * _quadratic_form(np.asarray(found.kappa)),
            -2 * over_basis(np.broadcast_to(gains, n)),
        )
    else:
        raise TooLargeError(
            f"the parity of this state of {n} qubits is a sum of 2^N terms under this noise, so the limit is "
            f"{MAX_SUMMED_QUBITS} qubits; a GHZ state, or collective or independent noise with equal gains, has none"
        )
    decay = decay + _flip_exponent(sensor) + n * t / (2 * (sensor.t1 or math.inf))
    kept = np.abs(entries) > NEGLIGIBLE / len(entries)
    return ParityTerms(entries[kept] * np.exp(-decay[kept]), frequencies[kept], offsets[kept])


def _flip_exponent(sensor: Sensor) -> float:
    return -sensor.n * math.log1p(-2 * sensor.measurement.error)


def _lone_coherence(state: State) -> complex | None:
    """<up ... up|rho|down ... down>, if no other entry adds to the parity."""
    if isinstance(state, GHZ):  # which may be too large for a Dicke vector
        return 0.5
    entries = mirror_entries(state.dicke_array() if state.symmetric else state.qubit_array())
    return complex(entries[0]) if np.abs(entries[1:-1]).sum() <= NEGLIGIBLE else None


def _quadratic_form(kappa: Array) -> Array:
    """a.kappa.a for every qubit-basis state a."""
    values = np.zeros(1)
    for qubit, row in enumerate(kappa):
        cross = over_basis(row[:qubit])
        values = (values[:, None] + row[qubit] / 4 + np.outer(cross, [1, -1])).ravel()
    return values
