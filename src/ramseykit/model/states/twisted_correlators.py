"""Closed-form correlators of a one-axis-twisted state, at any N.

For one-qubit operators O_l on k of the qubits, taken before the rotation about x,

    <prod O_l> = sum_D cos(D theta/2)^(N - k) [w^D] prod_l (O_uu p^D + O_dd / p^D + O_ud w + O_du / w) / 2

with p = exp(i theta / 2), where [w^D] takes the coefficient of w^D.
"""

import math
from functools import lru_cache

from ramseykit.model.states.state import Correlators
from ramseykit.support.precision import Precise, mp


@lru_cache(maxsize=64)
def twisted_correlators(n: int, theta: float, beta: float, order: int) -> Correlators:
    """The correlators of OAT(n, theta, beta) with up to `order` sigma_z."""
    cos, sin = mp.cos(beta), mp.sin(beta)
    # Undoing the rotation: sz -> cos sz + sin sy, and s+- -> (sx +- i (cos sy - sin sz)) / 2.
    along, against = (1 + cos) / 4, (1 - cos) / 4
    totals = [[mp.mpc(0)] * (order + 1) for _ in range(3)]
    for shift in range(-order - 2, order + 3):
        angle = shift * mp.mpf(theta) / 2
        tilt, spectator = mp.sin(angle), mp.cos(angle)
        raising = {1: along, 0: sin * tilt / 2, -1: against}
        lowering = {1: against, 0: -sin * tilt / 2, -1: along}
        flips = [(1, raising), (2, _product(raising, raising)), (2, _product(raising, lowering))]
        levels, hops = ([base**k for k in range(order + 1)] for base in (cos * tilt, sin / 2))
        for r in range(max(abs(shift) - 2, 0), min(order, n - 1) + 1):
            z_string = {step: _z_string(r, shift - step, levels, hops) for step in range(-2, 3)}
            for total, (qubits, flip) in zip(totals, flips, strict=True):
                if r + qubits <= n:
                    coefficient = mp.fdot((weight, z_string[step]) for step, weight in flip.items())
                    total[r] += (1, 1j, -1, -1j)[r % 4] * coefficient * spectator ** (n - r - qubits)
    single, same, opposite = map(tuple, totals)
    return Correlators(single, same, opposite, complete=order >= n - 1)


def _product(left: dict[int, Precise], right: dict[int, Precise]) -> dict[int, Precise]:
    """The product of two Laurent polynomials with powers -1, 0 and 1."""
    return {k: mp.fsum(left[j] * right[k - j] for j in left if k - j in right) for k in range(-2, 3)}


def _z_string(r: int, power: int, levels: list[Precise], hops: list[Precise]) -> Precise:
    """[w^power] (level + hop (1/w - w))^r, given the powers of level and hop."""
    return mp.fdot(
        (
            (-1) ** ((k + power) // 2) * math.comb(r, k) * math.comb(k, (k + power) // 2) * hops[k],
            levels[r - k],
        )
        for k in range(abs(power), r + 1, 2)
    )
