"""The outer gaps of a lattice that give a GHZ state the least decay.

Parity sees the positions r_i only through gamma = (1/2) sum_ij k(r_i - r_j), where k is kappa as a function
of distance. So at a given time and spacing, k is tabulated once and gamma is minimised by Newton's method,
with its exact gradient and Hessian. Only the qubits near one end matter to its gaps, so a long lattice is
replaced by a short one, and the cost does not depend on N.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.optimize import minimize
from scipy.special import expit, logit

from ramseykit.model.coefficients import Layout
from ramseykit.model.geometry import Lattice
from ramseykit.model.pulses import Pulses
from ramseykit.model.readouts import Parity
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ
from ramseykit.support.arrays import Array

MOST_ENDS = 40
_BULK = 256  # qubits kept between the ends; the rest pull on a gap only through the far tail of k
_SAMPLES = (12, 48, 192)  # of k in each spacing, until it is smooth
_SMOOTH = 1e-3  # an eighth difference of the table; a spline of degree 7 errs by a thousand times less
_RATIO = 20.0  # by default a gap stays within this factor of the spacing


class EndGrader:
    """The best ends for each time and spacing. Each search starts from the last one's result.

    Args:
        sensor: A GHZ state on a lattice. If that has ends, their number is kept.
        limits: The least and the greatest gap.
    """

    def __init__(self, sensor: Sensor, limits: tuple[float, float] | None) -> None:
        lattice = _checked_lattice(sensor)
        self.limits = limits
        self.count = len(lattice.ends) or min(MOST_ENDS, (sensor.n - 2) // 2)
        self._qubits = min(sensor.n, 2 * self.count + _BULK)
        # A density of qubits that rises from the end like a square root, or linearly, is a good first guess.
        depth = (np.arange(self.count) + 1) / (self.count + 1)
        self._guesses = [depth**-0.25, depth**-0.5, np.ones(self.count)]
        if len(lattice.ends) and lattice.spacing:
            self._guesses.append(np.divide(lattice.ends, lattice.spacing))
        self._known: dict[tuple[float, float], Array] = {}
        self.is_resolved = True  # whether the last table of k was fine enough

    def graded(self, sensor: Sensor, t: float) -> Sensor:
        """`sensor`, whose own spacing is kept, with the best ends for the time `t`."""
        lattice = _checked_lattice(sensor)
        if not lattice.spacing:
            raise ValueError("spacing must be positive for 'ends' to be optimised, got 0")
        if (key := (t, lattice.spacing)) not in self._known:
            low, high = np.divide(self.limits, lattice.spacing) if self.limits else (1 / _RATIO, _RATIO)
            decay = _Decay(sensor, lattice, t, self._qubits, self.count, (low, high))
            best = min(map(decay.minimum_from, self._guesses), key=lambda found: found[0])[1]
            self._guesses, self._known[key] = [best], best
            self.is_resolved = decay.is_resolved
        gaps = np.clip(self._known[key] * lattice.spacing, *self.limits or (0, math.inf))
        return replace(sensor, geometry=replace(lattice, ends=gaps))

    def is_at_limit(self, sensor: Sensor) -> bool:
        """Whether one of the sensor's gaps has all but reached the least or the greatest allowed."""
        lattice = _checked_lattice(sensor)
        low, high = self.limits or (lattice.spacing / _RATIO, lattice.spacing * _RATIO)
        return min(lattice.ends) < 1.001 * low or max(lattice.ends) > 0.999 * high


class _Decay:
    """The part of gamma that depends on the gaps. Lengths are in spacings, and k is relative to k(0)."""

    def __init__(
        self, sensor: Sensor, lattice: Lattice, t: float, qubits: int, count: int, limits: tuple[float, float]
    ) -> None:
        self.count, self.bulk = count, qubits - 2 * count
        self.low, self.range = math.log(limits[0]), math.log(limits[1] / limits[0])
        self.reach = math.ceil(self.bulk + 2 * count * min(limits[1], 5 * _RATIO))
        for samples in _SAMPLES:
            fine = replace(lattice, spacing=lattice.spacing / samples, ends=())
            lags = np.arange(-16, samples * self.reach + 1)  # k is even, which the spline must know near zero
            table = _kappa_by_lag(sensor, fine, lags[-1] + 1, t)
            table = table[np.abs(lags)] / (table[0] or 1.0)
            self.is_resolved = bool(np.abs(np.diff(table, 8)).max() < _SMOOTH)
            if self.is_resolved:
                break
        spline = make_interp_spline(lags / samples, table, k=7)
        self.derivatives = spline, spline.derivative(1), spline.derivative(2)
        self._last: tuple[bytes, tuple[float, Array, Array]] | None = None

    def minimum_from(self, gaps: Array) -> tuple[float, Array]:
        """The least value that Newton's method reaches from these gaps, and its gaps."""
        start = logit(np.clip((np.log(gaps) - self.low) / self.range, 1e-3, 1 - 1e-3))
        found = minimize(
            lambda z: self._expansion(z)[:2],
            start,
            jac=True,
            hess=lambda z: self._expansion(z)[2],
            method="trust-exact",
            options={"gtol": 1e-7, "initial_trust_radius": 0.05, "maxiter": 300},
        )
        return float(found.fun), np.exp(self.low + self.range * expit(found.x))

    def _expansion(self, z: Array) -> tuple[float, Array, Array]:
        """The value, gradient and Hessian in z, which maps the whole line onto the allowed gaps."""
        if self._last is None or self._last[0] != z.tobytes():
            share = expit(z)
            gaps = np.exp(self.low + self.range * share)
            rate = self.range * share * (1 - share)
            slope, bend = gaps * rate, gaps * rate * (rate + 1 - 2 * share)
            summed = np.triu(np.ones((self.count, self.count)))  # from gaps to distances from the bulk
            value, gradient, hessian = self._in_offsets(summed @ gaps)
            gradient, hessian = summed.T @ gradient, summed.T @ hessian @ summed
            hessian = hessian * np.outer(slope, slope) + np.diag(gradient * bend)
            self._last = z.tobytes(), (value, gradient * slope, hessian)
        return self._last[1]

    def _in_offsets(self, a: Array) -> tuple[float, Array, Array]:
        """With a_i an end qubit's distance from the bulk, and L the length of the bulk, the value is

        2 sum_ij k(a_i + j) + sum_ij k(a_i - a_j) + sum_ij k(a_i + a_j + L).
        """
        to_bulk = self._k(a[:, None] + np.arange(self.bulk))
        within, across = self._k(a[:, None] - a), self._k(a[:, None] + a + self.bulk - 1)
        value = 2 * to_bulk[0].sum() + within[0].sum() + across[0].sum()
        gradient, diagonal = (
            2 * sum(part[order].sum(axis=1) for part in (to_bulk, within, across)) for order in (1, 2)
        )
        return float(value), np.asarray(gradient), np.diag(diagonal) + 2 * (across[2] - within[2])

    def _k(self, distances: Array) -> tuple[Array, Array, Array]:
        sizes = np.minimum(np.abs(distances), self.reach)
        value, slope, bend = (derivative(sizes) for derivative in self.derivatives)
        return value, slope * np.sign(distances), bend


def _kappa_by_lag(sensor: Sensor, lattice: Lattice, count: int, t: float) -> Array:
    """kappa between the first of `count` qubits on `lattice` and each of them."""
    found = Sensor(GHZ(count), sensor.bath, lattice, pulses=sensor.pulses).coefficients(t)
    return np.asarray(found.as_layout(Layout.LATTICE).kappa_values)


def _checked_lattice(sensor: Sensor) -> Lattice:
    lattice = sensor.geometry
    if not isinstance(lattice, Lattice):
        raise ValueError(f"over may hold 'ends' only on rk.Lattice, got the geometry {lattice!r}")
    if not (isinstance(sensor.state, GHZ) and isinstance(sensor.measurement, Parity)):
        raise ValueError(
            "over may hold 'ends' only for rk.GHZ read out by rk.Parity, "
            f"got {sensor.state!r} and {sensor.measurement!r}"
        )
    if not isinstance(sensor.sequences, Pulses):
        raise ValueError("over may hold 'ends' only with one pulse sequence for all qubits, got one for each")
    if sensor.n < 4:
        raise ValueError(f"over may hold 'ends' only for at least 4 qubits, got {sensor.n}")
    if len(lattice.ends) > MOST_ENDS:
        raise ValueError(f"ends must list at most {MOST_ENDS} gaps to be optimised, got {len(lattice.ends)}")
    return lattice
