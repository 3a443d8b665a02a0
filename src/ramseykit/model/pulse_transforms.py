"""Y(x) = int_0^1 y(s) exp(ixs) ds for the switching function y of a sequence, in forms that do not cancel."""

import math

import numpy as np
from scipy.special import jv

from ramseykit.support.arrays import Array

_BLOCK = 2**15
_SINE, _COSINE = np.array([[0.0, 1, 0, -1], [1, 0, -1, 0]])  # of 0 to 3 quarter turns


def sinc(x: Array) -> Array:
    """sin(x) / x."""
    safe = np.where(x == 0, 1e-300, x)
    return np.asarray(np.sin(safe) / safe)


def segment_pieces(edges: Array, signs: Array, angle: Array) -> Array:
    """What each stretch between two edges adds to Y exp(-ix/2), along a new last axis."""
    widths, middles = np.diff(edges), (edges[1:] + edges[:-1] - 1) / 2
    x = angle[..., None]
    return np.asarray(signs * widths * sinc(x * widths / 2) * np.exp(1j * (x * middles)))


def segment_transform(edges: Array, angle: Array) -> Array:
    """Y for any edges, at a cost that is linear in their number."""
    flat, signs = angle.ravel(), (-1.0) ** np.arange(len(edges) - 1)
    centred, step = np.empty(flat.shape, complex), max(1, _BLOCK // len(edges))
    for start in range(0, len(flat), step):
        centred[start : start + step] = segment_pieces(edges, signs, flat[start : start + step]).sum(axis=-1)
    return np.asarray(centred.reshape(angle.shape) * np.exp(0.5j * angle))


def cpmg_amplitude(n: int, angle: Array) -> Array:
    """Y exp(-ix/2) for n CPMG pulses, without its factor i at odd n.

    The sequence is n echoes of alternating sign, each spanning the angle h = x / n. Their geometric sum is

        -(4 / x) sin^2(h / 4) sin(x / 2) / cos(h / 2),    with cos(x / 2) in place of sin(x / 2) at odd n.

    In a pass band, at an odd multiple of pi in h, the ratio is 0 / 0. So both angles are taken from the
    nearest multiple.
    """
    if n == 0:
        return sinc(angle / 2)
    x = np.where(angle == 0, 1e-300, angle)
    if n == 1:
        quarter = np.sin(x / 4)
        return np.asarray(-4 * quarter / x * quarter * (angle != 0))
    m = np.rint(x / (n * np.pi))
    rest = x / (2 * n) - np.pi / 2 * m
    rest = np.where(rest == 0, 1e-300, rest)
    # h / 2 lies m quarter turns past `rest`, and x / 2 lies n m quarter turns past n times it.
    m = np.clip(m, -(2.0**62), 2.0**62).astype(np.int64) & 3
    sine = np.sin(rest)
    cosine = np.sqrt(1 - sine * sine)
    bottom = _COSINE.take(m) * cosine - _SINE.take(m) * sine
    echo = np.where(m == 0, sine * sine / (1 + cosine), 1 - bottom)  # 2 sin^2(h / 4)
    turns = (n * np.arange(4) + n % 2) % 4
    top = np.sin(n * rest + (np.pi / 2 * (turns % 2)).take(m) if n % 2 else n * rest)
    return np.asarray((-2 * (_SINE + _COSINE)[turns]).take(m) * (echo / x) * (top / bottom))


def cpmg_transform(n: int, angle: Array) -> Array:
    """Y for n CPMG pulses, at a cost that does not depend on n."""
    return np.asarray(1j ** (n % 2) * np.exp(0.5j * angle) * cpmg_amplitude(n, angle))


def udd_transform(edges: Array, angle: Array) -> Array:
    """Y for Uhrig's sequence, which below its pass band is far smaller than the rounding of its pieces.

    The pulses lie at s = (1 - cos a) / 2 for evenly spaced a. In the expansion of exp(ixs) in cos(ka), the
    alternating sum over them keeps only the odd multiples k of n + 1:

        Y = (4i (n + 1) / x) exp(ix/2) sum_k (-i)^k J_k(x / 2).
    """
    order = len(edges) - 1
    stopped = np.abs(angle) < 2 * order
    result = np.empty(angle.shape, complex)
    result[~stopped] = segment_transform(edges, angle[~stopped])
    x = angle[stopped]
    # Here J_k / J_order falls at least like exp(-(k - order)), so 40 more orders leave 4e-18.
    orders = range(order, 2 * order + 41, 2 * order)
    series = sum((1, -1j, -1, 1j)[k % 4] * jv(k, x / 2) for k in [*orders, orders[-1] + 2 * order])
    result[stopped] = 4j * order * np.exp(0.5j * x) * series / np.where(x == 0, math.inf, x)
    return result
