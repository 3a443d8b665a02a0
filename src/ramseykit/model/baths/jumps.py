"""Pulsed coefficients from those of free evolution, as a sum over pairs of jumps of the switching function.

eta_nm = -sum over t_i > t_j of u^n_i u^m_j E_nm(t_i - t_j), where E = kappa / 2 - i xi without pulses.
"""

from collections.abc import Callable

import numpy as np

from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.pulses import Pulses, Sequences
from ramseykit.support.arrays import Array


def summed_over_jumps(free: Callable[[Array], Coefficients], t: Array, pulses: Sequences) -> Coefficients:
    """kappa and xi under `pulses`, given them without."""
    sequences = (pulses,) if isinstance(pulses, Pulses) else pulses
    edges = np.unique(np.concatenate([sequence.edges for sequence in sequences]))
    jumps = np.zeros((len(sequences), len(edges)))
    for row, sequence in zip(jumps, sequences, strict=True):
        row[np.searchsorted(edges, sequence.edges)] = sequence.jumps
    later, earlier = np.tril_indices(len(edges), -1)
    found = free(np.multiply.outer(edges[later] - edges[earlier], t))
    if isinstance(pulses, Pulses):
        weights = -jumps[0, later] * jumps[0, earlier]
        kappa, xi = (np.tensordot(weights, part, 1) for part in (found.kappa_values, found.xi_values))
        return Coefficients(found.n, found.layout, kappa, xi)
    kappa, xi = (
        -np.einsum("nk,mk,k...nm->...nm", jumps[:, later], jumps[:, earlier], np.asarray(part))
        for part in (found.kappa, found.xi)
    )
    return Coefficients(found.n, Layout.GENERAL, (kappa + kappa.swapaxes(-1, -2)) / 2, xi)
