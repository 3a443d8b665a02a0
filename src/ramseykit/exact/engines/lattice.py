"""A symmetric state on a lattice, by the phase series. Cost about N.

Each qubit has its own polynomial, the product over its row of xi. A pair's polynomial is the product
of the two, times a coupling that fades with distance. So the sum over pairs has two parts:

- all N^2 pairs without the coupling, which factorises, with kappa kept whole;
- the coupling of pairs up to W sites apart, one by one near the ends and once for the bulk.

W grows until a bound on the neglected coupling meets the tolerance. At W = N - 1 nothing is neglected.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ramseykit.exact.engines.phase_series import PhaseSeries, exponentiated, log_coefficients
from ramseykit.exact.engines.sums import SIGNS, allowed_error, moments_from_sums, require_symmetric
from ramseykit.model.coefficients import Coefficients, Layout
from ramseykit.model.moments import Moments
from ramseykit.model.states import State
from ramseykit.support.arrays import EPSILON, Array, exp_difference
from ramseykit.support.errors import ConvergenceError
from ramseykit.support.memory import require_memory
from ramseykit.support.precision import Precise, mp
from ramseykit.support.progress import with_progress

MAX_WIDTH = 4096


def lattice_moments(state: State, coefficients: Coefficients, rtol: float) -> Moments:
    """Exact moments of a permutation-symmetric state under translation-invariant noise."""
    require_symmetric(state)
    if coefficients.layout is Layout.GENERAL:
        raise ValueError("it needs noise that depends only on |n - m|, as on rk.Lattice")
    require_memory(160 * state.n, f"the lattice sums for {state.n} qubits", "use rk.analytic.oat_quartic")
    n, profile = state.n, coefficients.as_layout(Layout.LATTICE)
    kappa, xi = profile.kappa_values, np.append(0.0, profile.xi_values[1:])
    tails = np.append(np.cumsum(np.abs(xi)[::-1])[::-1], 0.0)  # the sum of |xi| from each distance on
    series = PhaseSeries.plan(state, 4 * tails[0], rtol)
    error = n**2 * (series.term_error + series.rounding(2 * np.abs(xi).max()))

    rows = _Rows.build(xi, tails, series.order)
    totals = rows.totals()
    single = mp.exp(-mp.mpf(kappa[0]) / 2) * mp.fdot(series.single, totals)
    sums = {}
    for sign in SIGNS:
        excess = exp_difference(-kappa[0], -sign * kappa)
        excess[0] = -np.exp(-kappa[0])  # a qubit does not pair with itself
        sums[sign] = _uncoupled_sum(series.pairs[sign], sign, kappa[0], totals, rows.pair_sums(excess))
        error += 8 * EPSILON * n * series.sensitivity(0) * (np.abs(excess).sum() + tails[0] ** 2)

    budget = allowed_error(rtol, moments_from_sums("", n, single, sums[1], sums[-1], 0).var_y) / 4
    width, neglected = _choose_width(kappa, xi, tails, series, budget)
    if error > 4 * budget:
        raise ConvergenceError(f"rounding in its series reaches {error:.1e}")
    for sign in SIGNS:
        sums[sign] += _coupling_sum(series.pairs[sign], sign, kappa, xi, rows, width)
    return moments_from_sums("lattice", n, single, sums[1], sums[-1], error + neglected)


@dataclass(frozen=True)
class _Rows:
    """Each qubit's own polynomial. Only qubits near an end differ from the middle one."""

    n: int
    logs: Array  # shape (order + 1, depth + 1), by distance from the end; the last serves all deeper qubits
    middle: Array
    edge: Array  # shape (order + 1, depth): the polynomials less the middle one

    @classmethod
    def build(cls, xi: Array, tails: Array, order: int) -> "_Rows":
        n = len(xi)
        reach = int(np.count_nonzero(tails > EPSILON / 16 * tails[0]))  # further phases vanish in rounding
        depth = np.arange(min(reach, n // 2) + 1)
        beyond = log_coefficients(np.append(xi[:reach], 0.0), order)
        np.cumsum(beyond[:, ::-1], axis=1, out=beyond[:, ::-1])
        logs = 2 * beyond[:, :1] - beyond[:, np.minimum(depth + 1, reach)]
        logs -= beyond[:, np.minimum(n - depth, reach)]
        del beyond
        polynomials = exponentiated(logs)
        middle = polynomials[:, -1].copy()
        polynomials -= middle[:, None]
        return cls(n, logs, middle, polynomials[:, :-1])

    def logs_at(self, sites: Array) -> Array:
        return self.logs[:, np.clip(np.minimum(sites, self.n - 1 - sites), 0, self.logs.shape[1] - 1)]

    def totals(self) -> list[Precise]:
        """The sum of all the polynomials."""
        ends = 2 * self.edge.sum(axis=1)
        return [self.n * mp.mpf(bulk) + end for bulk, end in zip(self.middle, ends, strict=True)]

    def pair_sums(self, weights: Array) -> Array:
        """Entry (r, s) is the sum over all n and m of weights[|n - m|] u_r(n) u_s(m)."""
        n, depth = self.n, self.edge.shape[1]
        whole = n * weights[0] + 2 * np.sum(weights[1:] * np.arange(n - 1, 0, -1.0))
        sums = whole * np.outer(self.middle, self.middle)
        if depth == 0:
            return np.asarray(sums)
        beyond = np.cumsum(weights[::-1])[::-1]
        sites = np.arange(depth)
        by_row = 2 * beyond[0] - weights[0] - beyond[sites + 1] - np.append(0.0, beyond[n - sites[1:]])
        mixed = 2 * np.outer(self.middle, self.edge @ by_row)
        size = fft.next_fast_len(2 * depth, real=True)
        same_end = fft.rfft(weights[np.abs(np.arange(1 - depth, depth))], size)
        far_end = fft.rfft(weights[n - 1 - np.arange(2 * depth - 1)], size)
        delay = np.exp(-2j * np.pi * (np.arange(size // 2 + 1) * (depth - 1) % size) / size)
        for r, values in enumerate(self.edge):
            spectrum = fft.rfft(values, size)
            spread = fft.irfft(same_end * spectrum + far_end * delay * spectrum.conj(), size)
            sums[r] += 2 * (self.edge @ spread[depth - 1 : 2 * depth - 1])
        return np.asarray(sums + mixed + mixed.T)


def _uncoupled_sum(
    weights: list[Precise], sign: int, own: float, totals: list[Precise], excess: Array
) -> Precise:
    """The sum over pairs of the product of their own polynomials. Terms of size N^2 cancel in it."""
    decay, terms = mp.exp(-mp.mpf(own)), len(weights)
    return mp.fsum(
        weights[r + s] * sign**s * (decay * totals[r] * totals[s] + excess[r, s])
        for r in range(terms)
        for s in range(terms - r)
    )


def _coupling_sum(
    weights: list[Precise], sign: int, kappa: Array, xi: Array, rows: _Rows, width: int
) -> complex:
    """What the coupling adds, for pairs up to `width` apart and sites up to `width` from either."""
    n, order = len(xi), len(weights) - 1
    floats, flip = np.array(weights, dtype=complex), sign ** np.arange(order + 1.0)[:, None, None]
    xi = np.append(xi[: 2 * width + 1], np.zeros(2 * width + 1))
    site_logs = log_coefficients(xi[: 2 * width + 1], order)
    step = max(1, 2**18 // ((order + 1) * (3 * width + 1)))
    total = 0j
    for start in with_progress(range(1, width + 1, step), "lattice distances"):
        d = np.arange(start, min(start + step, width + 1))[:, None]
        offsets = np.arange(-width, d[-1, 0] + width + 1)  # of a third qubit, from the pair's first
        to_first, to_second = np.abs(offsets), np.abs(offsets - d)
        phases = np.where((to_first > 0) & (to_second > 0), xi[to_first] + sign * xi[to_second], 0)
        per_site = (
            log_coefficients(phases, order) - site_logs[:, None, to_first] - flip * site_logs[:, to_second]
        )
        running = np.concatenate([np.zeros((order + 1, len(d), 1)), np.cumsum(per_site, axis=-1)], axis=-1)

        # Pairs (n, n + d) from one end stand for their mirror images too; the middle pair for the rest.
        ends = np.arange(min(width, n // 2))
        first = np.concatenate([np.broadcast_to(ends, (len(d), len(ends))), (n - 1 - d) // 2], axis=1)
        count = np.clip(n - d - 2 * first, 0, 2)
        count[:, -1] = n - d[:, 0] - count[:, :-1].sum(axis=1)
        low, high = (np.clip(edge - first + width, 0, len(offsets)) for edge in (0, n))
        coupling = running[:, d - start, high] - running[:, d - start, low]
        coupling *= count > 0

        apart = rows.logs_at(first) + flip * rows.logs_at(first + d)
        apart[0] -= kappa[0] + sign * kappa[d]
        change = exponentiated(apart + coupling) - exponentiated(apart)
        change[0] = exp_difference(apart[0], coupling[0]).real
        total += 2 * floats @ (change * count).sum(axis=(1, 2))
    return total


def _choose_width(
    kappa: Array, xi: Array, tails: Array, series: PhaseSeries, budget: float
) -> tuple[int, float]:
    """The least W whose neglected coupling is within `budget`, and the bound on it.

    With f(y) = cos y + z sin y, a shared site gives f(a) f(b) - f(a + b) = (1 + z^2) sin a sin b, and
    each qubit of the pair leaves the other's product, which changes it by f(xi) - 1.
    """
    n, whole = len(xi), tails[0]
    if whole == 0:
        return 0, 0.0
    m0, m1, m2, m3 = map(series.sensitivity, range(4))
    decay = np.exp(np.abs(kappa[1:]).max() - kappa[0])
    by_depth = 16 * (max(m1, m2, m3) + whole * m0) * (8 * whole**2 + 2 * whole)
    width = min(8, n - 1)
    while width < n - 1:
        shared = np.abs(xi[1 : width + 1]) @ tails[width:0:-1] + 6 * whole * tails[width + 1]
        far_pairs = 2 * n * ((m0 + m2) * shared + 2 * m1 * tails[width + 1])
        neglected = float(decay * (far_pairs + by_depth * tails[width + 1 : n // 2 + 1].sum()))
        if neglected <= budget:
            return width, neglected
        if width >= MAX_WIDTH:
            raise ConvergenceError(
                f"xi falls too slowly with distance: pairs over {width} sites apart may add {neglected:.1e}"
            )
        width = min(width * 4 // 3, n - 1, MAX_WIDTH)
    return width, 0.0
