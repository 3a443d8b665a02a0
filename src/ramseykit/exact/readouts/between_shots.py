"""The covariance between a readout's outcomes in different shots, under classical noise.

Given the noise, shots are independent, and a mean is a sum of terms A exp(i d.phi) in the qubits' phases phi.
Those are Gaussian, so two terms in shots j apart have the covariance

    A A' exp(-d.kappa.d / 2 - d'.kappa.d' / 2) (exp(-d.kappa(j).d') - 1)

where kappa(j) is the covariance of the two shots' phases. Of the M^2 pairs in a run of M shots, 2 (M - j) are
j apart, so the variance of the run's mean is [Var + sum_j 2 (1 - j / M) Cov(j)] / M.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ramseykit.exact.branches import branch_decay
from ramseykit.model.baths import Bath
from ramseykit.model.baths.lagged import shot_covariances
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.evolution import felt_coefficients
from ramseykit.model.fringes import Curve, Sinusoid
from ramseykit.model.geometry import Geometry
from ramseykit.model.pulses import Sequences
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import State
from ramseykit.model.states.state import flip_amplitudes
from ramseykit.support.arrays import EPSILON, Array, exp_difference
from ramseykit.support.errors import TooLargeError
from ramseykit.support.memory import require_memory
from ramseykit.support.progress import with_progress

MAX_SHOTS = 10**8
_BLOCK = 2**18  # entries of kappa(j) at a time

# By two axes, such as "xy": the weighted sums over even j and over odd j, along a first axis.
Covariances: TypeAlias = dict[str, Array]
# As for a Curve: a function of b, and then of a further turn about z.
BetweenShots: TypeAlias = Callable[[Array], Callable[[Array], Covariances]]


class Run(NamedTuple):
    """Shots of length `t` that start `period` apart. `shots` need not be whole."""

    sensor: Sensor
    t: float
    period: float
    shots: float

    def lags(self, entries: int = 1) -> Iterator[tuple[Array, Coefficients]]:
        """Blocks of kappa(j), each with the weights of its even and of its odd j."""
        sensor = self.sensor

        def covariances(lags: Array) -> Coefficients:
            starts = lags * self.period
            return shot_covariances(sensor.bath, sensor.geometry, sensor.n, sensor.pulses, self.t, starts)

        step = max(1, _BLOCK // max(entries, covariances(np.ones(1)).kappa_values.size))
        for first in with_progress(range(1, math.ceil(self.shots), step), "shots"):
            lags = np.arange(first, min(first + step, math.ceil(self.shots)))
            yield 2 * (1 - lags / self.shots) * (lags % 2 == np.array([[0], [1]])), covariances(lags)


def require_shots(shots: float) -> None:
    """Raise if a run is too long to sum."""
    if shots > MAX_SHOTS:
        raise TooLargeError(
            f"a run of consecutive shots may hold at most {MAX_SHOTS:,}, got {shots:.3g}; "
            "shorten total_time, or lengthen t or dead_time"
        )


def of_spin(run: Run) -> BetweenShots:
    """For Jx and Jy, whose terms are the qubits' own spins."""
    sensor, t = run.sensor, run.t
    own = felt_coefficients(sensor, t).own_kappa + t / (sensor.t1 or math.inf)
    decay = own if own.size == 1 else np.add.outer(own, own) / 2
    start, gains = (1 - 2 * sensor.measurement.error) * _own_spins(sensor.state), sensor.gains(t)

    def sums(spins: Array) -> Array:
        """Cov(J+, J-) and Cov(J+, J+), by even and odd j, for each row of `spins`."""
        total = np.zeros((2, 2, len(spins)), complex)
        for weights, lagged in run.lags():
            for row, sign, others in [(0, 1, spins.conj()), (1, -1, spins)]:
                summed = np.tensordot(weights, exp_difference(-decay, sign * lagged.kappa_values), 1)
                total[row] += [
                    _form(replace(lagged, kappa_values=values), spins, others) for values in summed
                ]
        return total

    def at_frequency(b: Array) -> Callable[[Array], Covariances]:
        if len(gains) == 1:
            opposite, same = sums(start[None]).reshape(2, 2, *[1] * b.ndim)
            return _turning(opposite, same * np.exp(2j * gains[0] * b))
        require_memory(64 * b.size * sensor.n, "correlating the shots", "pass fewer values of b at once")
        return _turning(*sums(start * np.exp(1j * np.outer(b, gains))).reshape(2, 2, *b.shape))

    return at_frequency


def of_branches(run: Run, fringe: Sinusoid) -> BetweenShots:
    """For the parity between all up and all down, which is one qubit with the sum of all the phases."""
    sensor = run.sensor
    decay = 2 * branch_decay(sensor, np.asarray(run.t), partial(felt_coefficients, sensor))
    opposite, same = np.zeros((2, 2))
    for weights, lagged in run.lags():
        opposite += weights @ exp_difference(-decay, 2 * lagged.ghz_decay)
        same += weights @ exp_difference(-decay, -2 * lagged.ghz_decay)
    with np.errstate(divide="ignore"):
        undecayed = np.exp(2 * np.log(fringe.length) + decay)

    def at_frequency(b: Array) -> Callable[[Array], Covariances]:
        shape = (2, *[1] * b.ndim)
        turned = same.reshape(shape) * np.exp(2j * fringe.angle(b))
        return _turning(undecayed * opposite.reshape(shape), undecayed * turned)

    return at_frequency


def of_any_curve(run: Run, curve_of: Callable[[Sensor], Curve]) -> BetweenShots:
    """For any readout, if all qubits share the noise that outlasts a shot. The terms are then harmonics of a turn."""
    sensor = run.sensor
    found = felt_coefficients(sensor, run.t)
    refusal = ValueError(
        f"consecutive shots with {sensor.measurement!r} on this state need noise that is collective, apart from "
        "independent white noise; a spin readout, and parity on a GHZ state, take any classical noise"
    )
    if not found.is_uniform or (shared := found.uniform_values()[1]) < 0:
        raise refusal
    given_phase = curve_of(replace(sensor, bath=_LessCollective(sensor.bath)))
    offsets = np.arange(-given_phase.harmonics, given_phase.harmonics + 1.0)
    require_memory(64 * offsets.size**2, "correlating the shots", "use fewer qubits, or a spin readout")
    decay, products = shared * np.add.outer(offsets**2, offsets**2) / 2, np.outer(offsets, offsets)
    sums = np.zeros((2, *decay.shape))
    for weights, lagged in run.lags(decay.size):
        values = lagged.kappa_values.reshape(weights.shape[1], -1)
        if np.ptp(values, axis=1).max() > 16 * EPSILON * found.kappa_values.max():
            raise refusal
        sums += np.tensordot(weights, exp_difference(-decay, -values[:, -1, None, None] * products), 1)
    grid = 2 * np.pi * np.arange(offsets.size) / offsets.size

    def at_frequency(b: Array) -> Callable[[Array], Covariances]:
        sampled = [given_phase.turning(np.asarray(x))(grid) for x in b.flat]
        series = {
            axis: np.fft.fftshift(np.fft.fft([each[axis].mean for each in sampled], norm="forward"), -1)
            for axis in sensor.measurement.axes
        }

        def covariances(turn: Array) -> Covariances:
            phases, shape = (
                np.exp(1j * np.outer(turn, offsets)),
                (2, *np.broadcast_shapes(b.shape, turn.shape)),
            )
            terms = {axis: each * phases for axis, each in series.items()}
            pairs = [(first, second) for first in terms for second in terms if first <= second]
            return {p + q: (terms[p] @ sums * terms[q]).sum(axis=-1).real.reshape(shape) for p, q in pairs}

        return covariances

    return at_frequency


def _turning(opposite: Array, same: Array) -> Callable[[Array], Covariances]:
    """The covariances of X and Y, from Cov(Z, Z*) and Cov(Z, Z) for Z = X + iY. Both orders of two shots count."""

    def covariances(turn: Array) -> Covariances:
        shape = (*same.shape, *[1] * turn.ndim)
        fixed, turned = (
            np.broadcast_to(opposite.real, same.shape).reshape(shape),
            same.reshape(shape) * np.exp(2j * turn),
        )
        return {"xx": (fixed + turned.real) / 2, "yy": (fixed - turned.real) / 2, "xy": turned.imag / 2}

    return covariances


def _own_spins(state: State) -> Array:
    """<s+> of each qubit, or once if all are alike."""
    if state.symmetric:
        return np.array([complex(state.correlators(0).single[0])])
    amplitudes = state.qubit_array()
    return np.array([flip_amplitudes(amplitudes, (qubit,)).sum() for qubit in range(state.n)])


def _form(matrix: Coefficients, left: Array, right: Array) -> Array:
    """left.M.right for each row, with M held in place of kappa. A row of length 1 stands for equal entries."""
    if left.shape[1] == 1:
        return np.asarray(2 * matrix.ghz_decay * left[:, 0] * right[:, 0])
    product = matrix.kappa_product()
    return np.array(
        [
            row @ (product(other.real) + 1j * product(other.imag))
            for row, other in zip(left, right, strict=True)
        ]
    )


@dataclass(frozen=True)
class _LessCollective(Bath):
    """Uniform classical noise without the part that all qubits share."""

    bath: Bath

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        return self._own_part(self.bath.coefficients(t, geometry, n), t)

    def pulsed_coefficients(
        self, t: Array, geometry: Geometry | None, n: int, pulses: Sequences
    ) -> Coefficients:
        return self._own_part(self.bath.pulsed_coefficients(t, geometry, n, pulses), t)

    @property
    def needs_geometry(self) -> bool:
        return self.bath.needs_geometry

    @staticmethod
    def _own_part(found: Coefficients, t: Array) -> Coefficients:
        ends = found.kappa_values.reshape(*t.shape, -1)[..., [0, -1]]
        return Coefficients(found.n, Layout.UNIFORM, ends - ends[..., 1:], np.zeros_like(ends))
