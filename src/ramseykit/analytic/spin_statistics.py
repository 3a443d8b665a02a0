"""What the expansion needs to know of a symmetric initial state."""

from dataclasses import dataclass

import numpy as np

from ramseykit.model.states import CSS, OAT, State
from ramseykit.support.arrays import Array
from ramseykit.support.precision import Precise, mp

VANISHING = 1e-13  # a correlator this small is rounding


@dataclass(frozen=True)
class Cumulants:
    """The mean of an operator O, and the first two cumulants of the sigma_z under <O .> / <O>."""

    mean: complex
    z: complex = 0
    zz: complex = 0  # of two different qubits

    def exponent(self, phase_sum: Array, square_sum: Array) -> Array:
        """-i <X> - Var X / 2 for X = sum_l x_l sz_l, given sum x_l and sum x_l^2."""
        variance = self.zz * phase_sum**2 + (1 - self.z**2 - self.zz) * square_sum
        return np.asarray(-1j * self.z * phase_sum - variance / 2)


@dataclass(frozen=True)
class SpinStatistics:
    """One- and two-spin statistics."""

    single: Cumulants  # s+
    pairs: dict[int, Cumulants]  # by sign: s+ s+ and s+ s-
    connected: tuple[float, float, float]  # <sx sx>, <sy sy> and <sx sy>, less the products of the means


def exact_statistics(state: State, with_phases: bool) -> SpinStatistics:
    """The state's own statistics. The cumulants of sigma_z are found only if bath phases need them."""
    found = state.correlators(2 if with_phases else 0)
    single, same, opposite = (
        _cumulants(means) if with_phases else Cumulants(complex(means[0]))
        for means in (found.single, found.same, found.opposite)
    )
    connected = _connected(found.single[0], found.same[0], found.opposite[0])
    return SpinStatistics(single, {1: same, -1: opposite}, connected)


def large_n_statistics(state: State) -> SpinStatistics:
    """Q_0 / N, C_1 and C_2 of Eqs. A18-A20, corrected: powers of cosines become Gaussians."""
    if not isinstance(state, OAT | CSS):
        raise ValueError(f"state must be rk.OAT or rk.CSS for method 'large-n', got {state!r}")
    theta, beta = (mp.mpf(getattr(state, angle, 0)) for angle in ("theta", "beta"))
    length, width = mp.exp(-state.n * theta**2 / 8), mp.exp(-state.n * theta**2 / 2)
    shear = length * mp.sin(2 * beta) * mp.sin(theta / 2)
    c1 = (2 * mp.cos(beta) ** 2 + (1 + width) * mp.sin(beta) ** 2 - 2 * shear) / 8
    c2 = (2 * mp.sin(beta) ** 2 + 4 * shear + (mp.cos(2 * beta) + 3) * width) / 16
    pairs = {1: Cumulants(complex(c2)), -1: Cumulants(complex(c1))}
    return SpinStatistics(Cumulants(complex(length / 2)), pairs, _connected(length / 2, c2, c1))


def undefined_expansion() -> ValueError:
    """The error for an operator whose mean vanishes though the bath phase would revive it."""
    return ValueError(
        "method 'cumulant' is undefined for this state, as it divides by a mean such as <s+> that is "
        "zero here; use rk.exact.moments"
    )


def _cumulants(means: tuple[Precise, ...]) -> Cumulants:
    mean, with_z, with_zz = means
    if abs(mean) > VANISHING:
        return Cumulants(
            complex(mean), complex(with_z / mean), complex(with_zz / mean - (with_z / mean) ** 2)
        )
    if max(abs(with_z), abs(with_zz)) > VANISHING:
        raise undefined_expansion()
    return Cumulants(complex(mean))  # zero to second order, as for GHZ


def _connected(single: Precise, same: Precise, opposite: Precise) -> tuple[float, float, float]:
    xx = 2 * (opposite.real + same.real) - 4 * single.real**2
    yy = 2 * (opposite.real - same.real) - 4 * single.imag**2
    xy = 2 * same.imag - 4 * single.real * single.imag
    return float(xx), float(yy), float(xy)
