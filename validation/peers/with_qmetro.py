"""The greatest Fisher information about a phase under independent dephasing, by QMetro++."""

from dataclasses import replace

import numpy as np
import qmetro
from speed.measuring import measure


def _channel(kappa):
    return qmetro.par_dephasing((1 + np.exp(-kappa / 2)) / 2)


def _purifications(n, kappa, eps):
    """This allows an ancilla, which gains nothing under dephasing."""
    return np.array(qmetro.mop_parallel_qfi(_channel(kappa), n, solver="SCS", eps=eps))


def best_fisher(n, kappa, wanted, accuracy):
    """By one semidefinite program, at the loosest tolerance that reaches the accuracy."""
    for eps in 10.0 ** -np.arange(2, 9):
        if abs(_purifications(n, kappa, eps) / wanted - 1) <= accuracy:
            break
    return [
        replace(
            measure(_purifications, n=n, kappa=kappa, eps=eps), settings=f"purifications, `eps={eps:.0e}`"
        )
    ]


def bound(n, kappa):
    return [measure(lambda: np.array(qmetro.par_bound_single_n(_channel(kappa), n)))]
