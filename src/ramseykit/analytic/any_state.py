"""The cumulant expansion for a state with no symmetry, from its qubit-basis amplitudes."""

import itertools

import numpy as np

from ramseykit.analytic.spin_statistics import VANISHING, undefined_expansion
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.states import State
from ramseykit.model.states.bases import spin_values
from ramseykit.model.states.state import flip_amplitudes
from ramseykit.support.arrays import Array


def any_state_moments(state: State, coefficients: Coefficients, angles: Array | None) -> Array:
    """jx, jy, var_x, var_y and cov_xy for times along the first axis, with each qubit turned by its angle."""
    n, amplitudes = state.n, state.qubit_array()
    kappa, xi = coefficients.kappa, coefficients.xi
    signs = {flipped: 2 * spin_values(n - flipped) for flipped in (1, 2)}

    def expanded(raised: tuple[int, ...], lowered: tuple[int, ...] = ()) -> Array:
        flipped = [*raised, *lowered]
        change = np.zeros(n)
        change[list(raised)], change[list(lowered)] = 1, -1
        decay, phases = change @ kappa @ change / 2, np.delete(change @ xi, flipped, axis=1)
        decay = np.asarray(decay if angles is None else decay - 1j * angles @ change)
        flips, z = flip_amplitudes(amplitudes, raised, lowered), signs[len(flipped)]
        mean = flips.sum()
        if not phases.any():
            return np.asarray(mean * np.exp(-decay))
        with_z, with_zz = flips @ z, (z.T * flips) @ z
        if abs(mean) <= VANISHING:
            if max(np.abs(with_z).max(), np.abs(with_zz).max()) > VANISHING:
                raise undefined_expansion()
            return np.zeros(len(decay))
        first, second = phases @ with_z / mean, np.sum(phases @ with_zz * phases, axis=1) / mean
        return np.asarray(mean * np.exp(-decay - 1j * first - (second - first**2) / 2))

    pairs = list(itertools.combinations(range(n), 2))
    spin = np.sum([expanded((qubit,)) for qubit in range(n)], axis=0)
    same = np.sum([expanded(pair) for pair in pairs], axis=0)
    opposite = np.sum([expanded(pair[:1], pair[1:]) for pair in pairs], axis=0)
    jx, jy = spin.real, spin.imag
    var_x, var_y = n / 4 + (opposite + same).real - jx**2, n / 4 + (opposite - same).real - jy**2
    return np.array([jx, jy, var_x, var_y, same.imag - jx * jy])
