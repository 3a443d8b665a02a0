"""What the expansion needs to know of a symmetric initial state."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ramseykit.model.states import CSS, GHZ, OAT, State
from ramseykit.support.arrays import Array
from ramseykit.support.precision import Precise, mp

VANISHING = 1e-13  # a correlator this small is rounding
_REAL = 1e-30  # an imaginary part this small is the rounding of extended precision, even times N^2


class Changes(NamedTuple):
    """What the bath's correlations add to the sums of s+, s+ s+ and s+ s-, at each time."""

    single: Array
    same: Array
    opposite: Array


@dataclass(frozen=True)
class Cumulants:
    """The mean of an operator O, and the first two cumulants of the sigma_z under <O .> / <O>.

    They are held as floats where they are real, as for OAT states, so that the sums stay real.
    """

    mean: complex
    drift: complex = 0.0  # -i times the first cumulant
    zz: complex = 0.0  # the second, of two different qubits

    @property
    def own(self) -> complex:
        """How much a qubit's second cumulant with itself exceeds `zz`."""
        return 1 + self.drift**2 - self.zz

    def exponent(self, phase_sum: Array, square_sum: Array) -> Array:
        """-i <X> - Var X / 2 for X = sum_l x_l sz_l, given sum x_l and sum x_l^2."""
        return np.asarray((self.drift - self.zz / 2 * phase_sum) * phase_sum - self.own / 2 * square_sum)

    def slope(self, size: Array) -> Array:
        """The most that the exponent changes for a unit change of one x_l, if sum |x_l| is at most `size`."""
        return np.asarray(abs(self.drift) + (abs(self.zz) + abs(self.own)) * size)


@dataclass(frozen=True)
class SpinStatistics:
    """One- and two-spin statistics."""

    single: Cumulants  # s+
    pairs: dict[int, Cumulants]  # by sign: s+ s+ and s+ s-
    connected: tuple[float, float, float]  # <sx sx>, <sy sy> and <sx sy>, less the products of the means
    feels_phases: bool = False  # whether there are bath phases, and a mean for them to act on


def exact_statistics(state: State, with_phases: bool) -> SpinStatistics:
    """The state's own statistics. The cumulants of sigma_z are found only if bath phases need them."""
    # Only the named states are known to be small and never to change.
    find = _remembered_statistics if type(state) in (OAT, CSS, GHZ) else _statistics
    return find(state, with_phases)


def _statistics(state: State, with_phases: bool) -> SpinStatistics:
    found = state.correlators(2 if with_phases else 0)
    single, same, opposite = (
        _cumulants(means) if with_phases else Cumulants(complex(means[0]))
        for means in (found.single, found.same, found.opposite)
    )
    connected = _connected(found.single[0], found.same[0], found.opposite[0])
    feels_phases = with_phases and any(c.mean for c in (single, same, opposite))
    return SpinStatistics(single, {1: same, -1: opposite}, connected, feels_phases)


_remembered_statistics = lru_cache(maxsize=64)(_statistics)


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
        drift, zz = complex(-1j * with_z / mean), complex(with_zz / mean - (with_z / mean) ** 2)
        if max(abs(drift.imag), abs(zz.imag)) <= _REAL:
            return Cumulants(complex(mean), drift.real, zz.real)
        return Cumulants(complex(mean), drift, zz)
    if max(abs(with_z), abs(with_zz)) > VANISHING:
        raise undefined_expansion()
    return Cumulants(complex(mean))  # zero to second order, as for GHZ


def _connected(single: Precise, same: Precise, opposite: Precise) -> tuple[float, float, float]:
    xx = 2 * (opposite.real + same.real) - 4 * single.real**2
    yy = 2 * (opposite.real - same.real) - 4 * single.imag**2
    xy = 2 * same.imag - 4 * single.real * single.imag
    return float(xx), float(yy), float(xy)
