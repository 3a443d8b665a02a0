"""Dicke amplitudes of a one-axis-twisted state, in time proportional to N.

|+>^N lives on a window of about 13 sqrt(N) Dicke states. On that window the twist is a finite Fourier
series in Jz, so the twisted state is a sum of coherent states around the equator. Rotating each of
those about x gives another coherent state, whose amplitudes are known and just as narrow.
"""

import math
from functools import lru_cache

import numpy as np

from ramseykit.model.states.bases import equator_amplitudes, require_dicke_vector, twist_factors
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.precision import mp
from ramseykit.support.progress import with_progress

_NEGLIGIBLE = 40  # amplitudes below exp(-40) of the peak are left out


@lru_cache(maxsize=8)
def twisted_amplitudes(n: int, theta: float, beta: float) -> Array:
    """Amplitudes of exp(-i beta Jx) exp(-i theta Jz^2 / 2) |+>^n, each with a small absolute error."""
    require_dicke_vector(n)
    twist = twist_factors(n, -theta / 2)
    if beta == 0:
        return read_only(equator_amplitudes(n) * twist)
    first = max(0, int(n / 2 - math.sqrt(_NEGLIGIBLE * n)))
    window = twist[first : n + 1 - first]
    # exp(-i theta m^2 / 2) = sum_j weight_j exp(i azimuth_j (k - first))
    weights = np.fft.fft(window, norm="forward")
    amplitudes = np.zeros(n + 1, complex)
    log_steps = np.log(np.arange(n, 0, -1.0) / np.arange(1, n + 1)) / 2
    cos, sin = mp.cos(mp.mpf(beta) / 2), mp.sin(mp.mpf(beta) / 2)
    for j in with_progress(range(len(window)), "Dicke amplitudes"):
        azimuth = 2 * mp.pi * j / len(window)
        turn = mp.expj(azimuth)
        up, down = cos - 1j * sin * turn, cos * turn - 1j * sin
        odds = float(abs(down) ** 2 / 2)
        peak = min(n, int((n + 1) * odds))
        reach = int(math.sqrt(4 * _NEGLIGIBLE * n * odds * abs(1 - odds))) + 2 * _NEGLIGIBLE
        low, high = max(0, peak - reach), min(n, peak + reach)
        tiny = mp.mpf(1e-50)  # keeps the logarithm finite at a pole
        log_ratio = mp.log((down or tiny) / (up or tiny))
        steps = log_steps[low:high] + float(log_ratio.real)
        above, below = np.cumsum(steps[peak - low :]), -np.cumsum(steps[: peak - low][::-1])
        profile = np.exp(np.concatenate([below[::-1], [0.0], above]))
        # Phases of size N would lose digits in double precision, so the one at the peak is reduced first.
        phase = complex(mp.expj(n * mp.arg(up) + peak * log_ratio.imag - azimuth * first))
        scale = weights[j] * phase / math.sqrt(np.square(profile).sum())
        amplitudes[low : high + 1] += profile * _ramp(float(log_ratio.imag), low - peak, len(profile), scale)
    return read_only(amplitudes / np.linalg.norm(amplitudes))


def _ramp(step: float, start: int, count: int, scale: complex) -> Array:
    """scale * exp(i step k) for k = start ... start + count - 1, from two short tables."""
    width = math.isqrt(count) + 1
    coarse = scale * np.exp(1j * step * np.arange(start, start + count, width))
    return np.outer(coarse, np.exp(1j * step * np.arange(width))).ravel()[:count]
