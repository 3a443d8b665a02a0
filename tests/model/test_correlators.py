"""Few-spin means against QuTiP's operators, and the sums of many baths."""

import mpmath
import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.model.states.given import as_state

KINDS = {
    "ghz": rk.GHZ,
    "css": rk.CSS,
    "oat": lambda n: rk.OAT(n, 0.7, 0.4),
    "ket": lambda n: as_state(random_state(n, basis="dicke")),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 2, 5])
def test_correlators_are_qutips_means_and_say_when_nothing_follows(kind, n):
    state, raising = KINDS[kind](n), qutip.sigmap()

    def mean(flips, count):
        rest = n - len(flips) - count
        factors = [*flips, *[qutip.sigmaz()] * count, *[qutip.qeye(2)] * rest]
        return qutip.expect(qutip.tensor(factors), state.to_qobj()) if rest >= 0 else 0

    wanted = np.array(
        [[mean(flips, r) for r in range(7)] for flips in ([raising], [raising] * 2, [raising, raising.dag()])]
    )
    for order in range(6):
        found = state.correlators(order)
        assert_allclose(
            np.array([found.single, found.same, found.opposite], complex), wanted[:, : order + 1], atol=1e-14
        )
        assert found.complete == (np.abs(wanted[:, order + 1 :]).max() < 1e-14)
        assert (found.error > 0) == (kind == "ket")


@pytest.mark.parametrize("basis", ["qubit", "dicke"])
@pytest.mark.parametrize("mixed", [False, True])
def test_a_given_state_is_ghz_or_symmetric_only_to_within_rounding(basis, mixed):
    def given(ket):
        return as_state(ket.unit().proj() if mixed else ket.unit())

    ghz, css = rk.GHZ(4).to_qobj(basis), rk.CSS(4).to_qobj(basis)
    other = (css - css.overlap(ghz) * ghz).unit()
    assert [given(ghz + size * other).is_ghz for size in (0.9e-6, 1.1e-6)] == [True, False]
    if basis == "qubit":
        lopsided = qutip.basis([2] * 4, [0, 1, 0, 0]) / 4
        assert [given(css + size * lopsided).symmetric for size in (4e-13, 1.1e-12)] == [True, False]
        assert not given(rk.GHZ(1).to_qobj()).is_ghz


def test_correlators_of_high_order_keep_the_digits_that_chebyshev_polynomials_need():
    order = 200
    with mpmath.workdps(150):
        found = rk.OAT(400, 0.25, 0.0).correlators(order).single
        cos, sin = mpmath.cos_sin(0.125)
        wanted = (
            (1j * sin) ** 3 * cos ** (399 - 3) / 2
        )  # each spectator gives a cosine, or a sine with its sigma_z
        assert abs(wanted - found[3]) < 1e-16 * (1 + 2**0.5) ** -order * abs(wanted)


def test_a_long_sum_of_baths_is_rearranged_without_losing_a_term():
    terms = [rk.WhiteNoise(k) for k in range(50)]
    assert [sum(terms[:count]).depth for count in (2, 3, 49, 50)] == [1, 2, 48, 6]
    assert sum(terms).terms == terms
