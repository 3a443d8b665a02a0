"""Eqs. 22, 23 and A3-A8: the spatial correlations, and their lattice sums in polygamma functions."""

import math
from functools import partial

from ramseykit import analytic
from ramseykit.checks.check import Check, Limit, Printed, grid
from ramseykit.checks.examples import on_lattice
from ramseykit.model.states import CSS, GHZ
from ramseykit.support.precision import Precise, mp

_POINTS = [{"n": 10, "x": 0.43}, {"n": 100, "x": 0.43}]
_INSTANT = 1e-9  # kappa is quadratic here to 18 digits


def exact_spatial_function(n: int, x: float, s: float = 3.0) -> float:
    """F_N, read from the exact decay of a GHZ state at a very short time."""
    return float(2 * on_lattice(GHZ(n), x, s).coefficients(_INSTANT).ghz_decay / _INSTANT**2)


def _chebyshev(order: int, x: float) -> float:
    u = (1 + x**2) ** -0.5
    return float(u**order * mp.chebyt(order, u))


def _term(j: Precise, x: float) -> Precise:
    square = (j * mp.mpf(x)) ** 2
    return (1 - 6 * square + square**2) / (1 + square) ** 4


def _tail(start: int, x: float) -> float:
    """The terms from `start` on: the first 200 one by one, and the rest by Euler-Maclaurin summation."""
    with mp.workdps(20):
        head = mp.fsum(_term(j, x) for j in range(start, start + 200))
        return float(head + mp.sumem(lambda j: _term(j, x), [start + 200, mp.inf]))


def _psi(order: int, shift: int, x: float, sign: int = 1) -> Precise:
    return mp.psi(order, shift + sign * 1j / mp.mpf(x))


def _lattice_sum(
    n: int, x: float, prefactor: float = 1 / 3, weight: int = 1, order: int = 3, sign: int = -1
) -> float:
    """Eq. A8 term by term. The defaults are the corrected values."""
    total = 3 * x * (_psi(2, 1, x) - _psi(2, n, x)).real - weight * _psi(3, 1, x).imag
    total += x * n * _psi(order, 1, x).real + _psi(3, n, x).imag + sign * x * n * _psi(3, n, x).real
    return float(prefactor / x**5 * total)


def _cot_derivative(m: int, at: Precise) -> Precise:
    return mp.pi * mp.diff(lambda z: mp.cot(mp.pi * z), at, m)


def _combined(m: int, x: float, u: Precise) -> complex:
    return complex((-1) ** m * math.factorial(m) * (1j / mp.mpf(x)) ** (-m - 1) - _cot_derivative(m, u))


def _hyperbolic(x: float) -> float:
    v = math.pi / x
    return -3 + v**4 * (2 + math.cosh(2 * v)) / math.sinh(v) ** 4


_Z = mp.mpc(0.3, 0.8)

TOPIC = "Lattice sums"
CHECKS = [
    Check(
        "short-time-coefficients",
        "At short times kappa and xi factor into a power of t and a Chebyshev form in the distance.",
        grid(s=[1, 3], t=[1e-4, 1e-3, 0.03]),
        lambda s, t: [
            math.gamma(s + 1) * t**2 * _chebyshev(s + 1, 0.2),
            math.gamma(s + 2) / 6 * t**3 * _chebyshev(s + 2, 0.2),
        ],
        lambda s, t: [
            getattr(on_lattice(CSS(2), 0.2, s).coefficients(t), name)[0, 1] for name in ("kappa", "xi")
        ],
        order=Limit(2, "t"),
        equations=("22", "23"),
        as_printed=True,
    ),
    Check(
        "spatial-profiles",
        "The library's delta_1 and delta_2 are the Chebyshev forms of Eqs. 22 and 23.",
        grid(s=[2, 3], x=[0.2, 0.9, 7.0]),
        lambda s, x: [analytic.decay_profile(x, s), analytic.phase_profile(x, s)],
        lambda s, x: [_chebyshev(s + 1, x), _chebyshev(s + 2, x)],
        equations=("22", "23"),
    ),
    Check(
        "spatial-function",
        "The single sum F_N is the curvature of the exact GHZ decay.",
        grid(n=[100], x=[0.43], s=[0.5, 3]),
        analytic.spatial_function,
        exact_spatial_function,
        equations=("A3",),
        as_printed=True,
    ),
    Check(
        "spatial-function-rational",
        "For s = 3 the terms of F_N are the rational functions of Eq. A4.",
        _POINTS,
        lambda n, x: float(6 * (n + 2 * mp.fsum((n - j) * _term(j, x) for j in range(1, n)))),
        exact_spatial_function,
        equations=("A4",),
        as_printed=True,
    ),
    Check(
        "polygamma-series",
        "The whole series is the real part of a polygamma function.",
        grid(x=[0.43]),
        lambda x: float(_psi(3, 1, x).real),
        lambda x: 6 * x**4 * _tail(1, x),
        equations=("A5",),
        as_printed=True,
    ),
    Check(
        "polygamma-tail",
        "The tail in Eq. A6 starts at j = N.",
        _POINTS[:1],
        lambda n, x: 6 * x**4 * _tail(n, x),
        lambda n, x: float(_psi(3, n, x).real),
        printed=Printed(
            lambda n, x: 6 * x**4 * _tail(n + 1, x),
            r"6x_0^4\sum_{j=N+1}^{\infty}\delta_1(jx_0)",
            r"6x_0^4\sum_{j=N}^{\infty}\delta_1(jx_0)",
        ),
        equations=("A6",),
    ),
    Check(
        "polygamma-difference",
        "The factor in Eq. A7 is N / (3 x^4).",
        _POINTS[:1],
        lambda n, x: float(n / (3 * x**4) * (_psi(3, 1, x) - _psi(3, n, x)).real),
        lambda n, x: float(2 * n * mp.fsum(_term(j, x) for j in range(1, n))),
        printed=Printed(
            lambda n, x: float(n * 6 / x**4 * (_psi(3, 1, x) - _psi(3, n, x)).real),
            r"N\kappa_0^2x_0^{-4}\,\mathrm{Re}\,D_3",
            r"\frac{N}{3x_0^4}\,\mathrm{Re}\,D_3,\quad D_m=\psi^{(m)}(1+i/x_0)-\psi^{(m)}(N+i/x_0)",
        ),
        equations=("A7",),
    ),
    Check(
        "polygamma-sum",
        "The closed form of the lattice sum S_N needs another prefactor, and a change in three of its terms.",
        _POINTS,
        _lattice_sum,
        lambda n, x: exact_spatial_function(n, x) / 6 - n,
        printed=Printed(
            lambda n, x: _lattice_sum(n, x, n / 6, 2, 2, 1),
            r"\frac{N}{6x_0^5}\left[3x_0\mathrm{Re}D_2-2\,\mathrm{Im}\psi^{(3)}_1+x_0N\,\mathrm{Re}\psi^{(2)}_1"
            r"+\mathrm{Im}\psi^{(3)}_N+x_0N\,\mathrm{Re}\psi^{(3)}_N\right]",
            r"\frac{1}{3x_0^5}\left[Nx_0\,\mathrm{Re}D_3-\mathrm{Im}D_3+3x_0\,\mathrm{Re}D_2\right]",
            parts={
                "the prefactor": lambda n, x: _lattice_sum(n, x, n / 6),
                "the weight of the third term": partial(_lattice_sum, weight=2),
                "the order of the fourth": partial(_lattice_sum, order=2),
                "the sign of the last": partial(_lattice_sum, sign=1),
            },
        ),
        equations=("A8",),
    ),
    Check(
        "spatial-function-closed-form",
        "With the corrected Eq. A8, the library's closed form of F_N is the curvature of the exact GHZ decay.",
        _POINTS,
        analytic.spatial_function_polygamma,
        exact_spatial_function,
        equations=("A8",),
    ),
    Check(
        "polygamma-recurrence",
        "The polygamma recurrence has a plus sign.",
        grid(m=[2, 3]),
        lambda m: complex(mp.psi(m, _Z) + (-1) ** m * math.factorial(m) * _Z ** (-m - 1)),
        lambda m: complex(mp.psi(m, _Z + 1)),
        measure="largest",
        printed=Printed(
            lambda m: complex(mp.psi(m, _Z) - (-1) ** m * math.factorial(m) * _Z ** (-m - 1)),
            r"\psi^{(m)}(z)-(-1)^m\,m!\,z^{-m-1}",
            r"\psi^{(m)}(z)+(-1)^m\,m!\,z^{-m-1}",
        ),
        equations=("below A8",),
    ),
    Check(
        "polygamma-reflection",
        "The reflection formula holds.",
        grid(m=[2, 3]),
        lambda m: complex(-_cot_derivative(m, _Z)),
        lambda m: complex(mp.psi(m, _Z) - (-1) ** m * mp.psi(m, 1 - _Z)),
        measure="largest",
        equations=("below A8",),
        as_printed=True,
    ),
    Check(
        "polygamma-combined",
        "In the combined identity the cotangent is taken at u = i / x.",
        grid(m=[2, 3], x=[0.43]),
        lambda m, x: _combined(m, x, 1j / mp.mpf(x)),
        lambda m, x: complex(_psi(m, 1, x) - (-1) ** m * _psi(m, 1, x, -1)),
        measure="largest",
        printed=Printed(lambda m, x: _combined(m, x, 1 / mp.mpf(x)), r"u=1/x_0", r"u=i/x_0"),
        equations=("below A8",),
    ),
    Check(
        "polygamma-hyperbolic",
        "The hyperbolic closed form is Re psi^(3) divided by x^4.",
        grid(x=[0.43]),
        lambda x: x**4 * _hyperbolic(x),
        lambda x: float(_psi(3, 1, x).real),
        printed=Printed(
            _hyperbolic,
            r"-3+v^4\frac{2+\cosh2v}{\sinh^4v},\quad v=\pi/x_0",
            r"x_0^4\left[-3+v^4\frac{2+\cosh2v}{\sinh^4v}\right]",
        ),
        equations=("below A8",),
    ),
]
