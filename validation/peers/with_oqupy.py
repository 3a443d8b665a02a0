"""A spin coupled through Jz to an Ohmic bath, by OQuPy.

Pure dephasing has no Trotter error, so the best settings take as few steps as the problem allows.
"""

from functools import partial

import numpy as np
import oqupy
from speed.measuring import Measurement, measure

TRUNCATION = 1e-10  # of singular values


def _bath(jz, alpha, s, cutoff, temperature):
    """This is the translation that docs/physics/conventions.md states."""
    return oqupy.Bath(jz, oqupy.PowerLawSD(alpha / 2, s, cutoff, "exponential", temperature))


def _tempo(rho, jz, bath, t, b, unique):
    parameters = oqupy.TempoParameters(dt=t, epsrel=TRUNCATION)
    tempo = oqupy.Tempo(oqupy.System(b * jz), _bath(jz, **bath), parameters, rho, 0.0, unique=unique)
    return tempo.compute(t, progress_type="silent").states[-1]


def _process_tensor(rho, jz, bath, t, b, unique, echo):
    parameters = oqupy.TempoParameters(dt=t / 2, epsrel=TRUNCATION)
    process = oqupy.pt_tempo_compute(_bath(jz, **bath), 0.0, t, parameters, unique, progress_type="silent")
    flip, control = np.eye(len(jz))[::-1], oqupy.Control(len(jz))
    for step in (1, 2) if echo else ():
        control.add_single(step, oqupy.operators.left_right_super(flip, flip))
    found = oqupy.compute_dynamics(
        oqupy.System(b * jz), rho, process_tensor=process, control=control, progress_type="silent"
    )
    return found.states[-1]


def dicke_matrix(ket, bath, t, b, echo):
    """The quickest of both methods, with and without the search for degeneracies."""
    ket = np.array(ket[0]) + 1j * np.array(ket[1])
    jz = np.diag((len(ket) - 1) / 2 - np.arange(len(ket)))
    methods = {"PT-TEMPO, 2 steps": partial(_process_tensor, echo=echo)}
    if not echo and len(ket) <= 5:  # TEMPO builds a tensor of (N + 1)^8 entries, and is far slower beyond
        methods["TEMPO, 1 step"] = _tempo
    runs = [
        (measure(method, rho=np.outer(ket, ket.conj()), jz=jz, bath=bath, t=t, b=b, unique=unique), name)
        for name, method in methods.items()
        for unique in ((False, True) if len(ket) <= 5 else (True,))
    ]
    best, name = min(runs, key=lambda run: run[0].seconds)
    return [Measurement(best.seconds, np.array([best.values.real, best.values.imag]), name)]
