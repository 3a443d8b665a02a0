"""Closed-form correlators of a one-axis-twisted state, at any N.

For one-qubit operators O_l on k of the qubits, taken before the rotation about x,

    <prod O_l> = sum_D cos(D theta/2)^(N - k) [w^D] prod_l (O_uu p^D + O_dd / p^D + O_ud w + O_du / w) / 2

with p = exp(i theta / 2), where [w^D] takes the coefficient of w^D. The sums are taken in `decimal`,
whose arithmetic is compiled, and so many times quicker than mpmath's.
"""

import decimal
from decimal import Decimal
from functools import lru_cache

import mpmath

from ramseykit.model.states.state import Correlators
from ramseykit.support.precision import mp

_STEPS = range(-2, 3)  # the powers of w in the product of two flips
_ZERO = Decimal(0)


@lru_cache(maxsize=64)
def twisted_correlators(n: int, theta: float, beta: float, order: int) -> Correlators:
    """The correlators of OAT(n, theta, beta) with up to `order` sigma_z."""
    # The engines combine them into Chebyshev polynomials, which loses log10(1 + sqrt 2) digits an order.
    context = _context(max(mp.dps, 40 + 2 * order // 5))
    arithmetic = decimal.Context(context.dps + len(str(n)), Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    with decimal.localcontext(arithmetic):
        twist, rotation = (_cos_sin(angle, arithmetic.prec) for angle in (theta / 2, beta))
        totals = _real_sums(n, twist, rotation, order)
    single, same, opposite = (
        tuple(context.mpc((1, 1j, -1, -1j)[r % 4]) * context.mpf(str(value)) for r, value in enumerate(row))
        for row in totals
    )
    return Correlators(single, same, opposite, complete=order >= n - 1)


@lru_cache(maxsize=32)
def _context(digits: int) -> mpmath.MPContext:
    if digits == mp.dps:
        return mp
    context = mpmath.MPContext()
    context.dps = digits
    return context


def _cos_sin(angle: float, digits: int) -> tuple[Decimal, Decimal]:
    cos, sin = _context(digits).cos_sin(angle)
    return Decimal(str(cos)), Decimal(str(sin))


def _real_sums(
    n: int, twist: tuple[Decimal, Decimal], rotation: tuple[Decimal, Decimal], order: int
) -> list[list[Decimal]]:
    """The correlators divided by i^r, from the cosine and sine of theta / 2 and of beta."""
    (cos, sin), last = rotation, min(order, n - 1)
    totals = [[_ZERO] * (order + 1) for _ in range(3)]
    spectator, tilt = Decimal(1), _ZERO  # the cosine and sine of D theta / 2
    for shift in range(last + 3):
        fewest = max(n - last - 2, 0)
        powers = [spectator**fewest]  # of the spectators' factor, from `fewest` spectators on
        if powers[0].adjusted() > -decimal.getcontext().prec:
            for _ in range(n - 1 - fewest):
                powers.append(powers[-1] * spectator)
            strings = list(
                zip(*(_z_strings(shift - k, cos * tilt, sin / 2, last) for k in _STEPS), strict=True)
            )
            both_ways = zip(_flips(cos, sin * tilt), _flips(cos, -sin * tilt), strict=True)
            for total, qubits, (flip, mirrored) in zip(totals, (1, 2, 2), both_ways, strict=True):
                # The term for -D has the same z strings in reverse order, times (-1)^r.
                by_parity = [
                    [a + sign * b for a, b in zip(flip, mirrored[::-1], strict=True)] if shift else flip
                    for sign in (1, -1)
                ]
                for r in range(max(shift - 2, 0), min(last, n - qubits) + 1):
                    coefficient = sum(map(Decimal.__mul__, by_parity[r % 2], strings[r]))
                    total[r] += coefficient * powers[n - r - qubits - fewest]
        spectator, tilt = spectator * twist[0] - tilt * twist[1], tilt * twist[0] + spectator * twist[1]
    return totals


def _flips(cos: Decimal, level: Decimal) -> list[list[Decimal]]:
    """The coefficients of w^-2 ... w^2 for s+, s+ s+ and s+ s-.

    Undoing the rotation turns s+- into (sx +- i (cos sy - sin sz)) / 2.
    """
    raising = [_ZERO, (1 - cos) / 4, level / 2, (1 + cos) / 4, _ZERO]
    lowering = [_ZERO, (1 + cos) / 4, -level / 2, (1 - cos) / 4, _ZERO]
    pairs = [
        [
            sum((raising[2 + j] * other[2 + k - j] for j in (-1, 0, 1) if abs(k - j) < 2), _ZERO)
            for k in _STEPS
        ]
        for other in (raising, lowering)
    ]
    return [raising, *pairs]


def _z_strings(power: int, level: Decimal, hop: Decimal, last: int) -> list[Decimal]:
    """Z_r = [w^power] (level + hop (1/w - w))^r for r = 0 ... last.

    They are associated Legendre functions, whose recurrence in the degree is stable:
    (r^2 - power^2) Z_r = r (2r - 1) level Z_(r-1) - r (r - 1) (level^2 + 4 hop^2) Z_(r-2).
    """
    first, square = abs(power), level * level + 4 * hop * hop
    before, value = _ZERO, (hop if power < 0 else -hop) ** first if power else Decimal(1)
    values = [_ZERO] * first + [value]
    for r in range(first + 1, last + 1):
        before, value = (
            value,
            r * ((2 * r - 1) * level * value - (r - 1) * square * before) / (r * r - first**2),
        )
        values.append(value)
    return values[: last + 1]
