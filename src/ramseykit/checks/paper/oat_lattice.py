"""Eqs. A15-A22: the moments of an OAT lattice at short times, and their expansion."""

import math
from functools import partial

import numpy as np

from ramseykit import analytic, exact
from ramseykit.checks.check import Check, Headline, Limit, Printed, grid
from ramseykit.checks.examples import classical_oat, collective, on_lattice, paper_oat
from ramseykit.checks.paper.ghz_estimators import DECAY
from ramseykit.metrology import uncertainty
from ramseykit.model.states import OAT
from ramseykit.support.arrays import Array

_SIZES = [10**3, 10**4, 10**5]
_THIRD = Limit(-1 / 3, "n")
_PHASE = 0.3


def _short_time_moments(t: float) -> list[float]:
    """Eqs. A15-A17 for 30 qubits, with the state's exact Q_0, C_1 and C_2."""
    n, j, kappa = 30, np.arange(1, 30), 3 * t**2
    q, c1, c2 = _correlators(paper_oat(n))
    plus, minus = (
        np.sum((n - j) * np.exp(2 * sign * kappa * analytic.decay_profile(0.46 * j))) for sign in (1, -1)
    )
    seconds = [
        n / 4 + math.exp(-2 * kappa) * (c1 * plus + sign * math.cos(2 * _PHASE) * c2 * minus)
        for sign in (1, -1)
    ]
    return [math.exp(-kappa) * q * math.cos(_PHASE), math.exp(-kappa) * q * math.sin(_PHASE), *seconds]


def _exact_moments(t: float) -> list[float]:
    m = exact.moments(on_lattice(paper_oat(30), 0.46), t, _PHASE / t)
    return [m.jx, m.jy, m.var_x + m.jx**2, m.var_y + m.jy**2]


def _correlators(state: OAT, method: str = "exact") -> tuple[float, float, float]:
    """Q_0, C_1 and C_2, from the moments at t = 0."""
    n, sensor = state.n, collective(state)
    m = exact.moments(sensor, 0.0) if method == "exact" else analytic.moments(sensor, 0.0, method=method)
    xx = m.var_x + m.jx**2
    return m.jx, (xx + m.var_y - n / 2) / (n * (n - 1)), (xx - m.var_y) / (n * (n - 1))


def _twisted(n: int) -> OAT:
    """N theta^2 and beta stay fixed, so that the last term of C_1 stands above the error of the formula.

    At the angles of Eq. 15 its exponent matters only as much as that error does.
    """
    return OAT(n, 2 / math.sqrt(n), 0.9)


def _c1(n: int, sign: int = 1, divisor: int = 8) -> float:
    """Eq. A19. The defaults here and below are the corrected values."""
    theta, beta = _twisted(n).theta, _twisted(n).beta
    second = (1 + math.exp(-n * theta**2 / 2)) * math.sin(beta) ** 2
    last = 2 * math.exp(-n * theta**2 / divisor) * math.sin(2 * beta) * math.sin(theta / 2)
    return (2 * math.cos(beta) ** 2 + sign * second - last) / 8


def _taylor(n: int, x: float) -> Array:
    """The coefficients of 1, t^2 and t^4 in the exact Var Jy over the squared one-qubit coherence."""
    sensor, steps = classical_oat(n, x), np.arange(6.0)
    times = 0.02 * np.sqrt(steps)
    own = sensor.coefficients(times).kappa_values[:, 0]
    return np.asarray(
        np.polynomial.polynomial.polyfit(steps, exact.moments(sensor, times).var_y * np.exp(own), 5)[:3]
        / 0.02 ** np.arange(0, 6, 2)
    )


def _a4(n: int, x: float, sign: int) -> float:
    """a_4 with that sign of N / 90, and with its first term in our normalisation."""
    v, root = math.pi / x, (n / 3) ** (1 / 3)
    waves = math.exp(-2 * v) * v**6 * ((root**2 - root) / 30 + sign * n / 90)
    return float(120 * ((root - root**2) / 16 - 1 / (480 * x**2) + waves) + n * 36 / 8)


def _leading(n: int, printed: tuple[int, ...]) -> list[float]:
    """The leading a_0, a_2 and a_4 for s = 3, with the powers of 2 as printed at the places named."""
    powers = [(7 / 3, 5 / 3, 2)[k] if k in printed else (3, 2, 3)[k] for k in range(3)]
    sizes = 3 ** (2 / 3) * n ** (1 / 3), 3 ** (1 / 3) * 6 * n ** (2 / 3), 36 * n
    return [size / 2**power for size, power in zip(sizes, powers, strict=True)]


TOPIC = "The squeezed lattice"
CHECKS = [
    Check(
        "oat-short-time-moments",
        "The short-time moments hold up to the bath phase, which enters like t^3.",
        grid(t=[0.001, 0.002, 0.1]),
        _short_time_moments,
        _exact_moments,
        order=Limit(3, "t"),
        equations=("A15", "A16", "A17"),
        convention=DECAY,
        as_printed=True,
    ),
    Check(
        "oat-mean-spin",
        "The exponent of Q_0 is negative.",
        grid(n=_SIZES),
        lambda n: _correlators(paper_oat(n), "large-n")[0],
        lambda n: _correlators(paper_oat(n))[0],
        order=Limit(-4 / 3, "n"),
        printed=Printed(
            lambda n: n / 2 * math.exp(n * paper_oat(n).theta ** 2 / 8),
            r"\frac{N}{2}e^{N\theta^2/8}",
            r"\frac{N}{2}e^{-N\theta^2/8}",
        ),
        equations=("A18",),
    ),
    Check(
        "oat-c1",
        "In C_1 the second term is added, and the last decays with N theta^2 / 8.",
        grid(n=_SIZES),
        lambda n: _correlators(_twisted(n), "large-n")[1],
        lambda n: _correlators(_twisted(n))[1],
        order=Limit(-1, "n"),
        printed=Printed(
            partial(_c1, sign=-1, divisor=2),
            r"\frac{1}{8}\left[2\cos^2\beta-(1+e^{-N\theta^2/2})\sin^2\beta-2e^{-N\theta^2/2}\sin2\beta\,\sin\frac{\theta}{2}\right]",
            r"\frac{1}{8}\left[2\cos^2\beta+(1+e^{-N\theta^2/2})\sin^2\beta-2e^{-N\theta^2/8}\sin2\beta\,\sin\frac{\theta}{2}\right]",
            parts={"the sign": partial(_c1, sign=-1), "the exponent": partial(_c1, divisor=2)},
        ),
        equations=("A19",),
        revision=2,
    ),
    Check(
        "oat-c2",
        "C_2 holds at large N.",
        grid(n=_SIZES),
        lambda n: _correlators(paper_oat(n), "large-n")[2],
        lambda n: _correlators(paper_oat(n))[2],
        order=Limit(-4 / 3, "n"),
        equations=("A20",),
        as_printed=True,
    ),
    Check(
        "oat-quartic",
        "With the corrected a_4, the quartic gives the uncertainty near its minimum, under classical noise.",
        grid(n=_SIZES),
        lambda n: analytic.oat_quartic(n, analytic.asymptotic_spacing(n)).uncertainty(
            analytic.oat_lattice_asymptote(n).time
        ),
        lambda n: uncertainty(
            classical_oat(n, analytic.asymptotic_spacing(n)), analytic.oat_lattice_asymptote(n).time
        ),
        order=_THIRD,
        equations=("A22",),
        headline=Headline(
            "quartic, Eq. A22", "exact uncertainty", "OAT, classical noise", {"n": 10**6}, "N = 1,000,000"
        ),
    ),
    Check(
        "oat-a0-a2",
        "a_0 and a_2 are Taylor coefficients of Var Jy over the squared one-qubit coherence.",
        grid(n=_SIZES),
        lambda n: [(q := analytic.oat_quartic(n, analytic.asymptotic_spacing(n))).a0, q.a2],
        lambda n: _taylor(n, analytic.asymptotic_spacing(n))[:2],
        order=Limit(-2 / 3, "n"),
        equations=("below A22",),
        as_printed=True,
    ),
    Check(
        "oat-a4",
        "The last term of a_4 is -N / 90.",
        grid(n=_SIZES, x=[0.4]),
        lambda n, x: analytic.oat_quartic(n, x).a4,
        lambda n, x: _taylor(n, x)[2],
        order=Limit(-1, "n"),
        printed=Printed(
            partial(_a4, sign=1),
            r"\ldots+\Gamma(s+3)\,v^6e^{-2v}\left(\ldots+\frac{N}{90}\right)",
            r"\ldots+\Gamma(s+3)\,v^6e^{-2v}\left(\ldots-\frac{N}{90}\right)",
        ),
        equations=("below A22",),
        revision=2,
    ),
    Check(
        "oat-a4-normalisation",
        "The leading term of a_4 is four times ours.",
        grid(n=_SIZES),
        lambda n: n * (math.gamma(4) / 2) ** 2 / 2,
        lambda n: _taylor(n, analytic.asymptotic_spacing(n))[2],
        order=_THIRD,
        printed=Printed(
            lambda n: n * math.gamma(4) ** 2 / 2,
            r"\frac{N}{2}\Gamma(s+1)^2",
            r"\frac{N}{2}\left[\frac{\Gamma(s+1)}{2}\right]^2",
        ),
        equations=("below A22",),
        convention="It holds where one qubit's coherence is exp(-kappa), as in Eqs. A15-A17. "
        "The other terms of a_2 and a_4 take exp(-kappa / 2), as we do.",
    ),
    Check(
        "oat-leading-coefficients",
        "The leading coefficients are those of the expansion below Eq. A22, with other powers of 2 than printed.",
        grid(n=_SIZES),
        lambda n: [(q := analytic.oat_leading_quartic(n)).a0, q.a2, q.a4],
        lambda n: _taylor(n, analytic.asymptotic_spacing(n)),
        order=_THIRD,
        printed=Printed(
            partial(_leading, printed=(0, 1, 2)),
            r"\frac{3^{2/3}N^{1/3}}{2^{7/3}},\ \frac{3^{1/3}\Gamma N^{2/3}}{2^{5/3}},\ \frac{\Gamma^2N}{4}",
            r"\frac{3^{2/3}N^{1/3}}{8},\ \frac{3^{1/3}\Gamma N^{2/3}}{4},\ \frac{\Gamma^2N}{8}",
            parts={f"a_{2 * k}": partial(_leading, printed=(k,)) for k in range(3)},
        ),
        equations=("above A25",),
    ),
]
