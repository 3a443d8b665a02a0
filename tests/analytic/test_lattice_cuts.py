"""What the cumulant expansion drops on a lattice: against every pair, and against its own estimates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.analytic import lattice_pairs, lattice_sums
from ramseykit.analytic.spin_statistics import Cumulants, SpinStatistics, exact_statistics
from ramseykit.checks.examples import random_state
from ramseykit.model.states.given import as_state

DEPTHS = [size * 2**k for k in range(9) for size in (8, 12)][:-1]
SINGLE, SAME, OPPOSITE = Cumulants(0.4j, 0.3, -0.2), Cumulants(-0.2, 0.5j, 0.1), Cumulants(0.3, 0.1, -0.6)
STATISTICS = SpinStatistics(SINGLE, {1: SAME, -1: OPPOSITE}, (0, 0, 0), True)


def falling(n, power):
    return (-1) ** np.arange(n) / (1.0 + np.arange(n)) ** power


@pytest.mark.parametrize(("n", "wanted"), [(100, 64 * 2.0**-52 * 1e4), (8000, 2e-8)])
def test_the_tolerance_of_the_manual(n, wanted):
    assert lattice_pairs._tolerance(n) == pytest.approx(wanted, rel=1e-12, abs=0)


def test_the_slope_bounds_the_derivative_of_the_exponent():
    for cumulants in (SINGLE, SAME, Cumulants(1, -0.3, 0.2)):
        slopes = [
            abs(cumulants.exponent(x + 1e-7, (x + 1e-7) ** 2) - cumulants.exponent(x, x**2)) / 1e-7
            for x in (1.7, -1.7)
        ]
        assert max(slopes) <= cumulants.slope(1.7) + 1e-6
    assert max(slopes) == pytest.approx(cumulants.slope(1.7))


@pytest.mark.parametrize("lag", [8, 11, 45, 181])
@pytest.mark.parametrize("side", [0.999, 1.001])
def test_xi_is_cut_where_its_tail_could_not_move_the_sums(lag, side, monkeypatch):
    xi = 0.7 * falling(300, 2)
    slope = sum(abs(c.mean) * c.slope(4 * np.abs(xi[1:]).sum()) for c in (SINGLE, SAME, OPPOSITE))
    monkeypatch.setattr(
        lattice_pairs, "_tolerance", lambda n: side * 4 * slope * n**2 * np.abs(xi[lag:]).sum()
    )
    following = {8: 11, 11: 16, 45: 64, 181: 256}[lag]  # in steps of half an octave
    for rows in ([xi], [xi / 2, xi]):
        assert lattice_pairs.phase_range(STATISTICS, np.array(rows)) == (lag if side > 1 else following)


def remainder(xi, depth):
    """The estimate in the docstring of `end_depths`, term by term."""
    past = np.array([np.abs(xi[k + 1 :]).sum() for k in range(len(xi))])
    products = past.sum() * past[depth:].sum() + past[depth // 2 :].sum() ** 2 / 2
    return sum(
        abs(c.mean) * ((8 * c.slope(4 * past[0]) ** 2 + 4 * abs(c.own) + 8 * abs(c.zz)) * products)
        + abs(c.mean * c.zz) * 16 * past[0] * past[depth:].sum()
        for c in (SAME, OPPOSITE)
    )


@pytest.mark.parametrize("place", range(len(DEPTHS)))
def test_the_depth_is_the_first_whose_remainder_meets_the_tolerance(place, monkeypatch):
    n = 2 * DEPTHS[place] + 65
    xi, kappa = 0.7 * falling(n, 1.5), np.zeros((2, n))
    needed = remainder(xi, DEPTHS[place])
    monkeypatch.setattr(lattice_pairs, "_tolerance", lambda n: needed * (1 + 1e-9))
    following = next((depth for depth in DEPTHS[place + 1 :] if 2 * depth < n), n)
    found = lattice_pairs.end_depths(STATISTICS, kappa, np.array([xi, 1.00001 * xi]), n)
    assert found.tolist() == [DEPTHS[place], following]


@pytest.mark.parametrize(
    ("n", "noise", "depth"), [(4097, 0, 512), (4097, 0.5, 768), (4096, 0, 512), (4097, 0.5, 384)]
)
def test_long_lattices_may_settle_for_a_millionth(n, noise, depth, monkeypatch):
    xi, kappa = 0.7 * falling(n, 1.5), noise * np.exp(-np.arange(n)[None] / 3)
    scale = max(n ** (1 / 3), n * 0.16 * kappa.sum() * np.exp(-noise))
    assert lattice_pairs._LOOSEST_TOLERANCE == 1e-6
    for side, wanted in [(1.0001, depth), (0.9999, DEPTHS[DEPTHS.index(depth) + 1])]:
        monkeypatch.setattr(lattice_pairs, "_LOOSEST_TOLERANCE", side * remainder(xi, depth) / scale)
        assert lattice_pairs.end_depths(STATISTICS, kappa, xi[None], n) == (
            max(wanted, 512) if n > 4096 else n
        )


def test_every_pair_is_taken_up_to_12000_qubits():
    assert lattice_pairs.end_depths(STATISTICS, *np.ones((2, 1, 12_000)), 12_000) == 12_000
    with pytest.raises(rk.ConvergenceError) as refused:
        lattice_pairs.end_depths(STATISTICS, *np.ones((2, 1, 12_001)), 12_001)
    assert f"may reach {remainder(np.ones(12_001), 2048):.1e})" in str(refused.value)


@pytest.mark.parametrize("n", [130, 131])
@pytest.mark.parametrize("reach", [3, 20])
def test_cut_lags_and_ends_give_the_sum_over_all_pairs(n, reach, monkeypatch):
    statistics, rng = (
        exact_statistics(as_state(random_state(n, basis="dicke")), True),
        np.random.default_rng(n),
    )
    kappa, xi = 0.3 * rng.random((2, n)), 0.05 * rng.normal(size=(2, n)) * (np.arange(n) < reach)
    monkeypatch.setattr(lattice_pairs, "_ALWAYS_WHOLE", n)
    wanted = lattice_sums.lattice_changes(statistics, kappa, xi)
    monkeypatch.setattr(lattice_pairs, "_ALWAYS_WHOLE", 0)
    for short in (n, 0):
        monkeypatch.setattr(lattice_sums, "_SHORT", short)
        assert_allclose(lattice_sums.lattice_changes(statistics, kappa, xi), wanted, rtol=1e-11)
