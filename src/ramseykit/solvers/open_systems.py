"""White noise by Lindblad equations, and a bath with memory by the hierarchical equations of motion."""

import numpy as np
import qutip

from ramseykit.solvers.operators import as_density, qubit_spins, total_spin
from ramseykit.solvers.oscillators import SOLVER_OPTIONS
from ramseykit.support.arrays import Array


def by_lindblad(state: qutip.Qobj, c: Array, t: float) -> qutip.Qobj:
    """A qubit-basis state after white noise with <B_n(t) B_m(0)> = c_nm delta(t)."""
    rates, modes = np.linalg.eigh(c)
    spins = qubit_spins(len(c), "z")
    jumps = [
        np.sqrt(max(rate, 0)) * sum(weight * spin for weight, spin in zip(mode.conj(), spins, strict=True))
        for rate, mode in zip(rates, modes.T, strict=True)
    ]
    return qutip.mesolve(0 * spins[0], as_density(state), [0, t], jumps, options=SOLVER_OPTIONS).final_state


def piqs_state(state: qutip.Qobj, local: float, collective: float, t: float, b: float) -> qutip.Qobj:
    """A Dicke state in the block form of `qutip.piqs`, after one qubit's coherence has decayed at both rates."""
    from qutip import piqs

    n = state.shape[0] - 1
    jz = piqs.jspin(n, "z")
    system = piqs.Dicke(n, hamiltonian=b * jz, dephasing=2 * local, collective_dephasing=2 * collective)
    start = np.zeros(jz.shape, complex)
    start[: n + 1, : n + 1] = as_density(state).full()
    return qutip.mesolve(system.liouvillian(), qutip.Qobj(start), [0, t], options=SOLVER_OPTIONS).final_state


def by_piqs(state: qutip.Qobj, local: float, collective: float, t: float, b: float) -> Array:
    """jx, jy, var_x, var_y and cov_xy of `piqs_state`."""
    from qutip import piqs

    final = piqs_state(state, local, collective, t, b)
    jx, jy, _ = piqs.jspin(state.shape[0] - 1)
    x, y, xx, yy, xy = np.real(qutip.expect([jx, jy, jx @ jx, jy @ jy, jx @ jy], final))
    return np.array([x, y, xx - x**2, yy - y**2, xy - x * y])


def by_heom(
    state: qutip.Qobj,
    environment: qutip.ExponentialBosonicEnvironment,
    t: float,
    depth: int,
    remainder: float = 0.0,
) -> qutip.Qobj:
    """A state coupled through Jz to an environment. `remainder` is the terminator of its expansion."""
    from qutip.solver.heom import HEOMSolver

    jz = total_spin(state.dims[0], "z").to("csr")
    solver = HEOMSolver(
        qutip.system_terminator(jz, remainder),
        (environment, jz),
        depth,
        options=SOLVER_OPTIONS | {"progress_bar": False},
    )
    return solver.run(as_density(state), [0, t]).states[-1]
