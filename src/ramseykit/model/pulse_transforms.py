"""Y(x) = int_0^1 y(s) exp(ixs) ds for the switching function y of a sequence, in forms that do not cancel."""

import math

import numpy as np
from scipy.special import jv

from ramseykit.support.arrays import Array

_BLOCK = 2**15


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
    h = angle / n
    echo = -np.sin(h / 4) * sinc(h / 4) / n
    if n == 1:
        return np.asarray(echo)
    m = np.rint(h / np.pi)
    rest = (h - np.pi * m) / 2
    rest = np.where(rest == 0, 1e-300, rest)
    m = np.fmod(m, 4).astype(int) & 3
    odd = (m & 1).astype(bool)
    # x / 2 and h / 2 lie n m and m quarter turns past n rest and rest.
    turns = n * np.arange(4) + n % 2
    signs = (1 - (turns & 2)) * np.array([1, -1, -1, 1])
    top = np.sin(n * rest) if n % 2 == 0 else _sine_or_cosine(n * rest, odd)
    return np.asarray(echo * signs[m] * top / _sine_or_cosine(rest, odd))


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


def _sine_or_cosine(x: Array, sine: Array) -> Array:
    result = np.sin(x, where=sine, out=np.empty(x.shape))
    return np.asarray(np.cos(x, where=~sine, out=result))
