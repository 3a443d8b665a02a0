"""The time-local master equation, with rates from the bath's correlation function.

With S_n = sigma_z^n / 2 and R_nm(t) = int_0^t C_nm(s) ds:

    d rho / dt = -i [H + sum Im R_nm S_n S_m, rho] + sum 2 Re R_nm (S_n rho S_m - {S_m S_n, rho} / 2)

The signal is H = b cos(frequency t + phase) sum w_n S_n, which by default is b Jz.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import qutip
from scipy.spatial.distance import cdist

from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Collective, Correlated, Grid, Independent, Lattice, Positions
from ramseykit.model.geometry.medium import correlation_at
from ramseykit.model.sensor import Sensor, require_sensor
from ramseykit.model.signal import Signal
from ramseykit.solvers.operators import as_density, places_on_line, qubit_spins
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_number
from ramseykit.support.memory import require_memory


@dataclass(frozen=True)
class MasterEquation:
    """A problem for `qutip.mesolve`. Building it is kept apart from solving it, so each can be timed."""

    liouvillian: qutip.QobjEvo
    initial: qutip.Qobj

    @classmethod
    def from_sensor(cls, sensor: Sensor, b: float = 0.0, basis: str = "qubit") -> "MasterEquation":
        """The equation for a zero-temperature `OhmicBath` in one dimension.

        Args:
            sensor: Any signal, and any geometry but noise that travels in two or three dimensions. Pulses
                and relaxation are refused. The result is the state before the readout.
            b: Frequency.
            basis: "qubit", or "dicke" for a symmetric state under collective noise and equal weights.
        """
        require_sensor(sensor)
        b, n, bath = real_number("b", b), sensor.n, sensor.bath
        if not isinstance(bath, OhmicBath) or bath.temperature > 0 or bath.shape != "exponential":
            raise ValueError(f"bath must be an exponential OhmicBath at temperature 0, got {bath!r}")
        in_dicke = one_of("basis", basis, ("qubit", "dicke")) == "dicke"
        if in_dicke and sensor.geometry != Collective():
            raise ValueError(f"geometry must be Collective() in the Dicke basis, got {sensor.geometry!r}")
        _require_free_evolution(sensor)
        size = (n + 1) ** 2 if in_dicke else 4**n * n
        require_memory(100 * size, f"the master equation of {n} qubits", "use rk.exact.density_matrix")
        spins = [qutip.jmat(n / 2, "z", dtype="csr")] if in_dicke else qubit_spins(n, "z")
        distances, shares = (np.zeros((1, 1)), np.ones((1, 1))) if in_dicke else _pairs(sensor)

        terms = [_signal_term(sensor.signal or Signal(), b, spins)]
        for distance in np.unique(distances[shares != 0]):
            chosen = np.argwhere((distances == distance) & (shares != 0))
            pairs = [(float(shares[i, j]), spins[i], spins[j]) for i, j in chosen]
            rate = _Rate(bath, float(distance))
            decay = sum(share * qutip.lindblad_dissipator(left, right) for share, left, right in pairs)
            twist = qutip.liouvillian(sum(share * left @ right for share, left, right in pairs))
            terms += [[_diagonal(decay), rate.of_decay], [_diagonal(twist), rate.of_twist]]
        return cls(qutip.QobjEvo(terms), as_density(sensor.state.to_qobj(basis)))

    def solve(self, t: float, rtol: float = 1e-12, method: str = "adams") -> qutip.solver.Result:
        """Run `mesolve` to time `t`. The state is `.final_state` and the solve time `.stats["run time"]`."""
        rtol = real_number("rtol", rtol, above=0)
        atol = rtol * np.abs(self.initial.diag()).max() / 100
        options = {"method": method, "rtol": rtol, "atol": atol, "nsteps": 10**6, "normalize_output": False}
        return qutip.mesolve(
            self.liouvillian, self.initial, [0, real_number("t", t, at_least=0)], options=options
        )


def _diagonal(generator: qutip.Qobj) -> qutip.Qobj:
    """Pure dephasing has a diagonal generator, and QuTiP is quickest with it stored as one."""
    return qutip.Qobj(qutip.data.diag["dia"](generator.data.as_scipy().diagonal(), 0), dims=generator.dims)


def _require_free_evolution(sensor: Sensor) -> None:
    if sensor.is_pulsed:
        raise ValueError(
            "pulses must be left out for the master equation, which is built before the length of a shot "
            "is known; use rk.solvers.with_oscillators or rk.exact.density_matrix"
        )
    if sensor.t1 is not None:
        raise ValueError(
            f"t1 must be left out for the master equation, got {sensor.t1:g}: the equation is exact only for "
            "pure dephasing, since a qubit that decays changes the phase it was leaving; use rk.exact.moments"
        )


def _signal_term(signal: Signal, b: float, spins: list[qutip.Qobj]) -> qutip.Qobj | list[Any]:
    weights = np.ones(len(spins)) if signal.weights is None else signal.weights
    if len(weights) > len(spins) and np.ptp(weights):
        raise ValueError(f"weights must be equal in the Dicke basis, got {signal!r}; use basis='qubit'")
    generator = qutip.liouvillian(b * sum(float(w) * spin for w, spin in zip(weights, spins, strict=False)))
    tone = _Tone(signal.frequency, signal.phase)
    return [generator, tone.at] if signal.frequency else tone.at(0.0) * generator


def _pairs(sensor: Sensor) -> tuple[Array, Array]:
    """For each pair of qubits, the noise's transit time between them and the share of it that they both feel."""
    geometry, n = sensor.geometry, sensor.n
    if geometry == Independent():
        return np.zeros((n, n)), np.eye(n)
    if isinstance(geometry, Correlated):
        return np.zeros((n, n)), geometry.matrix
    if isinstance(geometry, Lattice | Positions | Grid) and geometry.correlation is not None:
        points = geometry.coordinates(n)[:, None] if isinstance(geometry, Lattice) else geometry.points
        return np.zeros((n, n)), correlation_at(geometry.correlation, cdist(points, points))
    positions = places_on_line(sensor)
    # Rounding lets a lattice's equal distances share one term.
    scale = np.ptp(positions) or 1.0
    return scale * np.round(np.abs(positions[:, None] - positions) / scale, 14), np.ones((n, n))


# The coefficients are methods of plain values, and not closures, so that the equation pickles.
@dataclass(frozen=True)
class _Tone:
    frequency: float
    phase: float

    def at(self, t: float) -> float:
        return math.cos(self.frequency * t + self.phase)


@dataclass(frozen=True)
class _Rate:
    """R(t), for C(s) = int J(w) cos(w distance) exp(-i w s) dw."""

    bath: OhmicBath
    distance: float

    def of_decay(self, t: float) -> float:
        return 2 * self._at(t).real

    def of_twist(self, t: float) -> float:
        return self._at(t).imag

    def _at(self, t: float) -> complex:
        delays = (self.distance, -self.distance)
        arrivals = (self._antiderivative(t + d) - self._antiderivative(d) for d in delays)
        return self.bath.alpha * self.bath.cutoff / 2 * sum(arrivals)

    def _antiderivative(self, delay: float) -> complex:
        base, s = 1 + 1j * self.bath.cutoff * delay, self.bath.s
        return -1j * cmath.log(base) if s == 0 else 1j * math.gamma(s) * base**-s
