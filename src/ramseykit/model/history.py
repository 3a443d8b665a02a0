"""How a qubit that decays beside a quantum bath changes the phases that it leaves on the others.

A qubit l that stays up turns qubit n by the angle xi_nl(t). If it decays at the time u, its pull
reverses for the remaining t - u, and the angle is xi_nl(t) - 2 xi_nl(t - u). The time u is
exponentially distributed, and a quadrature turns the mean over it into a weighted list of angles.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.layouts import AnyLayout, storage_of
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.memory import require_memory

MAX_PANELS = 256
_RULE = np.polynomial.legendre.leggauss(12)
_CHECKING_RULE = np.polynomial.legendre.leggauss(17)
_LIFETIMES = 45  # a later decay has a probability below 3e-20
_TARGET = 32 * EPSILON  # relative to the angles: what rounding leaves of the difference of two rules
_STALLED = 1e-9  # an error this small that halving does not reduce is the noise in xi itself


@dataclass(frozen=True, eq=False)
class History:
    """The fates of a qubit that starts up. The first is to stay up.

    Attributes:
        n: The number of qubits.
        layout: How each matrix of angles is stored.
        weights: The probability of each fate.
        angles: For each fate, the matrix that takes the place of xi.
        error: The quadrature's estimated error in the product of all the factors on a pair of qubits.
    """

    n: int
    layout: AnyLayout
    weights: Array
    angles: Array
    error: float = 0.0

    def factors(self, angles: Array) -> tuple[Array, Array]:
        """The means of exp(-i angle) for a qubit that starts up, and for one that starts down."""
        turned = np.exp(-1j * angles)
        # The weights add up to 1 only to rounding, and N factors would all repeat that same error.
        return 1 + np.tensordot(self.weights, turned - 1, 1), turned[0].conj()

    def as_layout(self, layout: Layout) -> "History":
        """The same history in a layout that is at least as general."""
        _require_angles(len(self.weights) * storage_of(layout, self.n).size, self.n)
        widened = Coefficients(self.n, self.layout, self.angles, self.angles).as_layout(layout)
        return replace(self, layout=layout, angles=widened.xi_values)


def leaves_phases(coefficients: Coefficients) -> bool:
    """Whether xi has an entry off its diagonal."""
    xi = coefficients.xi_values
    if coefficients.layout is Layout.GENERAL:
        return bool(np.count_nonzero(xi) > np.count_nonzero(xi.diagonal(axis1=-2, axis2=-1)))
    return coefficients.n > 1 and bool(xi[..., 1:].any())


def decay_history(sensor: Sensor, t: float, t1: float, final: Coefficients) -> History:
    """The history over a shot of length `t` without pulses, at whose end the coefficients are `final`.

    Each panel of decay times is halved until Gauss rules of two orders agree on it.
    """
    layout = final.layout if final.is_by_lag else Layout.GENERAL
    n, xi = final.n, final.as_layout(layout).xi_values
    # No qubit has more than two neighbours at one lag of a line, or 2^dimension on a grid.
    neighbours = np.ones(1) if layout is Layout.GENERAL else np.ceil(final.pair_counts / n)
    neighbours = neighbours * (1 - np.eye(n) if layout is Layout.GENERAL else np.arange(len(xi)) > 0)

    def row_sum(values: Array) -> float:
        return float((np.abs(values) * neighbours).sum(axis=-1).max())

    def sampled(start: float, stop: float, rule: tuple[Array, Array]) -> tuple[Array, Array]:
        half = (stop - start) / 2
        times = start + half * (1 + rule[0])
        remaining = sensor.coefficients(t - times).as_layout(layout).xi_values
        return half / t1 * rule[1] * np.exp(-times / t1), xi - 2 * remaining

    def mean_turns(weights: Array, angles: Array) -> Array:
        # A pair of qubits feels the sum of two angles, which varies up to twice as fast as one.
        return np.asarray(sum(w * np.expm1(-2j * angle) for w, angle in zip(weights, angles, strict=True)))

    end = min(t, _LIFETIMES * t1)
    edges = _first_edges(t, t1, end, min(sensor.bath.time_scales, default=t))
    waiting = [(start, stop, math.inf) for start, stop in pairwise(edges)]
    weights, angles, error = [np.array([math.exp(-end / t1)])], [xi[None]], 0.0
    while waiting:
        start, stop, earlier = waiting.pop(0)
        panels = len(weights) + len(waiting)
        _require_angles((panels + 3) * len(_RULE[0]) * xi.size, n)
        shares, found = sampled(start, stop, _RULE)
        miss = row_sum(mean_turns(shares, found) - mean_turns(*sampled(start, stop, _CHECKING_RULE)))
        # Measured against the whole shot, so that an unlikely panel is not refined for nothing.
        size = row_sum(np.abs(xi) + np.abs(found).max(axis=0)) * -math.expm1(-end / t1)
        stalled = earlier / 3 < miss < _STALLED * size
        if miss <= _TARGET * size or stalled or panels >= MAX_PANELS:
            weights.append(shares)
            angles.append(found)
            error += 2 * miss
        else:
            waiting += [(start, (start + stop) / 2, miss), ((start + stop) / 2, stop, miss)]
    return History(n, layout, np.concatenate(weights), np.concatenate(angles), error)


def _first_edges(t: float, t1: float, end: float, quickest: float) -> list[float]:
    """Panels of a few lifetimes. They shrink towards the end of the shot, where xi(t - u) is still setting in."""
    edges, remaining = set(np.linspace(0, end, math.ceil(end / (4 * t1)) + 1).tolist()), t
    while remaining > 16 * quickest and t - remaining / 8 < end:
        remaining /= 8
        edges.add(t - remaining)
    return sorted(edges)


def _require_angles(count: int, n: int) -> None:
    # The engines turn each angle into a complex factor, and need room to do so.
    require_memory(
        40 * count, f"following the decay of {n} qubits beside a quantum bath", "use fewer qubits or no t1"
    )
