"""The time-local master equation, with rates from the bath's correlation function.

With S_n = sigma_z^n / 2 and R_nm(t) = int_0^t C_nm(s) ds:

    d rho / dt = -i [b Jz + sum Im R_nm S_n S_m, rho] + sum 2 Re R_nm (S_n rho S_m - {S_m S_n, rho} / 2)
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import qutip

from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Collective, Independent
from ramseykit.model.sensor import Sensor, require_sensor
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
            sensor: The state, bath and geometry.
            b: Frequency.
            basis: "qubit", or "dicke" for a symmetric state under collective noise.
        """
        require_sensor(sensor)
        b, n, bath = real_number("b", b), sensor.n, sensor.bath
        if not isinstance(bath, OhmicBath) or bath.temperature > 0 or bath.shape != "exponential":
            raise ValueError(f"bath must be an exponential OhmicBath at temperature 0, got {bath!r}")
        in_dicke = one_of("basis", basis, ("qubit", "dicke")) == "dicke"
        if in_dicke and sensor.geometry != Collective():
            raise ValueError(f"geometry must be Collective() in the Dicke basis, got {sensor.geometry!r}")
        size = (n + 1) ** 2 if in_dicke else 4**n * n
        require_memory(100 * size, f"the master equation of {n} qubits", "use rk.exact.density_matrix")
        spins = [qutip.jmat(n / 2, "z", dtype="csr")] if in_dicke else qubit_spins(n, "z")
        distances = np.zeros((1, 1)) if in_dicke else _distances(sensor)

        terms = [qutip.liouvillian(b * sum(spins))]
        for distance in np.unique(distances[np.isfinite(distances)]):
            pairs = [(spins[i], spins[j]) for i, j in np.argwhere(distances == distance)]
            rate = _rate(bath, float(distance))
            decay = sum(qutip.lindblad_dissipator(left, right) for left, right in pairs)
            twist = qutip.liouvillian(sum(left @ right for left, right in pairs))
            terms.append([_diagonal(decay), _part(rate, lambda value: 2 * value.real)])
            terms.append([_diagonal(twist), _part(rate, lambda value: value.imag)])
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


def _distances(sensor: Sensor) -> Array:
    if sensor.geometry == Independent():
        return np.where(np.eye(sensor.n), 0, np.inf)
    positions = places_on_line(sensor)
    # Rounding lets a lattice's equal distances share one term.
    scale = np.ptp(positions) or 1.0
    return np.asarray(scale * np.round(np.abs(positions[:, None] - positions) / scale, 14))


def _rate(bath: OhmicBath, distance: float) -> Callable[[float], complex]:
    """R(t), for C(s) = int J(w) cos(w distance) exp(-i w s) dw."""

    def antiderivative(delay: float) -> complex:
        base = 1 + 1j * bath.cutoff * delay
        return -1j * cmath.log(base) if bath.s == 0 else 1j * math.gamma(bath.s) * base**-bath.s

    def rate(t: float) -> complex:
        arrivals = (antiderivative(t + d) - antiderivative(d) for d in (distance, -distance))
        return bath.alpha * bath.cutoff / 2 * sum(arrivals)

    return rate


def _part(rate: Callable[[float], complex], take: Callable[[complex], float]) -> Callable[[float], float]:
    return lambda t: take(rate(t))
