"""Fourier integrals of piecewise polynomials. Neither cost nor error grows with the frequency."""

import numpy as np
from numpy.polynomial import legendre
from scipy.special import factorial

from ramseykit.support.arrays import Array
from ramseykit.support.panels import TO_LEGENDRE, WEIGHTS, Panels

_TERMS = 30
_ORDERS = np.arange(_TERMS)
_BY_PARTS_FROM = 10  # radians across half a panel
_BLOCK = 2**17

# Entry (k, m) is the m-th derivative of the k-th Legendre polynomial at +1.
_AT_TOP = np.array([legendre.legval(1.0, legendre.legder(np.eye(_TERMS), m)) for m in range(_TERMS)]).T
_AT_BOTTOM = _AT_TOP * (-1.0) ** np.add.outer(_ORDERS, _ORDERS)


def fourier_integrals(panels: Panels, values: Array, x: Array) -> Array:
    """The integral of f(w) exp(i w x) over all panels, for each channel f of `values` and each x >= 0."""
    result = np.empty((len(values), len(x)), complex)
    masses = values * WEIGHTS * panels.half[:, None]
    result[:, x == 0] = masses.sum(axis=(1, 2))[:, None]
    octaves = np.frexp(x)[1]
    for octave in np.unique(octaves[x > 0]):
        chosen, least = np.flatnonzero((octaves == octave) & (x > 0)), 2.0 ** (octave - 1.0)
        fast = panels.half * least > _BY_PARTS_FROM
        still = (panels.high * least < 1) & (len(chosen) > _TERMS)
        slow = ~fast & ~still
        result[:, chosen] = (
            _by_parts(panels[fast], values[:, fast], x[chosen], least)
            + _by_gauss(panels[slow].nodes.ravel(), masses[:, slow].reshape(len(values), -1), x[chosen])
            + _by_taylor(panels[still].nodes.ravel() * least, masses[:, still], x[chosen] / least)
        )
    return result


def _blocks(x: Array, rows: int) -> list[Array]:
    return np.array_split(x, min(len(x), 1 + len(x) * rows // _BLOCK))


def _by_gauss(nodes: Array, masses: Array, x: Array) -> Array:
    parts = [masses @ np.exp(1j * np.outer(nodes, block)) for block in _blocks(x, len(nodes))]
    return np.concatenate(parts, axis=1)


def _by_taylor(nodes: Array, masses: Array, x: Array) -> Array | float:
    if not len(nodes):
        return 0.0
    moments = masses.reshape(len(masses), -1) @ np.vander(nodes, _TERMS, increasing=True)
    return np.asarray(np.polynomial.polynomial.polyval(1j * x, (moments / factorial(_ORDERS)).T))


def _by_parts(panels: Panels, values: Array, x: Array, least: float) -> Array | float:
    """Integration by parts, which ends after finitely many steps on a polynomial."""
    if not len(panels.low):
        return 0.0
    coefficients = values @ TO_LEGENDRE[:, :_TERMS]
    scales = np.vander(1 / (panels.half * least), _TERMS, increasing=True)
    edges, place = np.unique([panels.low, panels.high], return_inverse=True)
    bottom, top = place.reshape(2, -1)
    jumps = np.zeros((len(values), len(edges), _TERMS))
    jumps[:, top] += coefficients @ _AT_TOP * scales
    jumps[:, bottom] -= coefficients @ _AT_BOTTOM * scales
    by_term = jumps.transpose(2, 0, 1).reshape(-1, len(edges))
    parts = []
    for block in _blocks(x, len(edges) + _TERMS):
        waves = np.exp(1j * np.outer(edges, block))
        terms = (by_term @ waves.view(float)).view(complex).reshape(_TERMS, len(values), -1)
        parts.append(np.polynomial.polynomial.polyval(1j * least / block, terms, tensor=False) / (1j * block))
    return np.concatenate(parts, axis=1)
