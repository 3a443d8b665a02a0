"""The greatest Fisher information about a phase under independent dephasing, by QMetro++."""

from dataclasses import replace

import numpy as np
import qmetro
from speed.measuring import measure, once


def _channel(kappa):
    return qmetro.par_dephasing((1 + np.exp(-kappa / 2)) / 2)


def _see_saw(n, kappa, eps):
    np.random.seed(0)  # noqa: NPY002 (the package draws its starting point from the global generator)
    return np.array(qmetro.iss_parallel_qfi(_channel(kappa), n, ancilla_dim=1, eps=eps, min_iterations=1)[0])


def _purifications(n, kappa, eps):
    """This allows an ancilla, which gains nothing under dephasing."""
    return np.array(qmetro.mop_parallel_qfi(_channel(kappa), n, solver="SCS", eps=eps))


def best_fisher(n, kappa, wanted, accuracy, methods):
    """The quickest of the methods, each at the loosest of its tolerances that reaches the accuracy."""
    runs = []
    for name in methods:
        method = {"see-saw": _see_saw, "purifications": _purifications}[name]
        for eps in 10.0 ** -np.arange(2, 9):
            found = once(method, n=n, kappa=kappa, eps=eps)
            if abs(found.values / wanted - 1) <= accuracy:
                break
        if found.seconds < 1:
            found = measure(method, n=n, kappa=kappa, eps=eps)
        runs.append(replace(found, settings=f"{name}, `eps={eps:.0e}`"))
    return [min(runs, key=lambda found: (abs(found.values / wanted - 1) > accuracy, found.seconds))]


def bound(n, kappa):
    return [measure(lambda: np.array(qmetro.par_bound_single_n(_channel(kappa), n)))]
