"""Total-spin blocks, and their export."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import qutip
from qutip import piqs

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.exact.blocks import MOST_QUBITS, require_blocks, spin_blocks
from ramseykit.exact.blocks_export import piqs_matrix

NOISE = rk.OhmicBath(0.7, 2.0, 1.3) + rk.WhiteNoise(0.8).on(rk.Independent())


def projected(rho, n):
    """Each block of a dense state, by lowering every highest-weight vector."""
    jz, lower = (rk.solvers.operators.total_spin([2] * n, axis) for axis in "zx")
    lower = (lower - 1j * rk.solvers.operators.total_spin([2] * n, "y")).full()
    values, vectors = np.linalg.eigh(lower @ lower.conj().T + 1e-3 * (jz.full() + n * np.eye(2**n)))
    blocks = []
    for j in np.arange(n % 2 / 2, n / 2 + 1):
        rows = [vectors[:, np.isclose(values, 1e-3 * (j + n))]]
        for _ in range(int(2 * j)):
            lowered = lower @ rows[-1]
            rows.append(lowered / np.linalg.norm(lowered, axis=0))
        blocks.append(np.einsum("kac,ab,lbc->kl", np.conj(rows), rho, rows))
    return blocks


@pytest.mark.parametrize(("own", "shared"), [(0.9, 0.2), (0.9, -0.1), (40.0, 0.0), (0.3 + 1e-9, 0.3)])
@pytest.mark.parametrize(("n", "rank"), [(2, 1), (3, 2), (4, 1), (5, 3)])
def test_every_entry_is_that_of_the_dense_state(n, rank, own, shared):
    kappa = shared + (own - shared) * np.eye(n)
    sensor = rk.Sensor(random_state(n, rank, "dicke"), rk.GivenCoefficients(kappa, np.full((n, n), 0.37)))
    found = spin_blocks(sensor.state.dicke_array(), own, shared, 0.37, dropped=0)
    for block, wanted in zip(found, projected(rk.exact.density_matrix(sensor, 1).full(), n), strict=True):
        np.testing.assert_allclose(block, wanted, rtol=0, atol=1e-12)


def test_collective_noise_and_one_qubit_have_one_block():
    (block,) = spin_blocks(rk.OAT(3000).dicke_array(), 0.1, 0.1, 0.0)
    assert block.shape == (3001, 3001)
    (block,) = spin_blocks(rk.CSS(1).dicke_array(), 0.6, 0.0, 0.0)
    assert block[0, 1] == pytest.approx(math.exp(-0.3) / 2)


def test_a_tiny_coherence_keeps_its_digits():
    (block,) = spin_blocks(rk.GHZ(200).dicke_array(), 1.0, 0.0, 0.0)
    assert block[0, -1].real == pytest.approx(math.exp(-100) / 2, rel=1e-12, abs=0)


@pytest.mark.parametrize("dropped", [0.3, 1e-3, 1e-9])
def test_what_is_dropped_is_within_the_allowance(dropped):
    traces = [block.trace().real for block in spin_blocks(rk.CSS(80).dicke_array(), 0.4, 0.0, 0.0, dropped)]
    assert 0 < 1 - sum(traces) <= dropped
    assert dropped / 41 < min(traces) < dropped


def test_past_a_thousand_qubits_few_blocks_are_held():
    n, mean = 1030, 0.0
    tracemalloc.start()
    for block in spin_blocks(rk.CSS(n).dicke_array(), 0.002, 0.0, 0.0):
        k = np.arange(1, len(block))
        mean += block.diagonal(1).real @ np.sqrt(k * (len(block) - k))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert mean == pytest.approx(n / 2 * math.exp(-0.001), rel=1e-12)
    assert peak < 80 * (n + 1) ** 2


def test_sizes_are_refused_at_the_call():
    require_blocks(MOST_QUBITS, 1.0, 0.0)
    with pytest.raises(rk.TooLargeError, match="1,500 qubits"):
        spin_blocks(np.zeros(MOST_QUBITS + 2), 1.0, 0.0, 0.0)
    with pytest.raises(rk.TooLargeError, match="memory"):
        spin_blocks(np.zeros(20_000), 1.0, 1.0, 0.0)
    with pytest.raises(rk.TooLargeError, match="anticorrelated"):
        spin_blocks(np.zeros(101), 10.0, -0.061, 0.0)
    with pytest.raises(ValueError, match="dropped"):
        spin_blocks(np.zeros(3), 1.0, 0.0, 0.0, dropped=-1)
    with pytest.raises(rk.TooLargeError, match="piqs matrix"):
        piqs_matrix(rk.Sensor(rk.CSS(900), NOISE, rk.Collective()), 0.1)


@pytest.mark.parametrize("n", [1, 4, 7])
def test_the_export_honours_pulses_and_the_signal(n):
    signal = rk.Signal([0.7] * n, frequency=9.0, phase=-1.1)
    sensor = rk.Sensor(
        random_state(n, 2, "dicke"), NOISE, rk.Collective(), pulses=rk.Pulses.hahn(), signal=signal
    )
    found, dense = piqs_matrix(sensor, 0.6, 2.3), rk.exact.density_matrix(sensor, 0.6, 2.3)
    x, y, z = (rk.solvers.operators.total_spin([2] * n, axis) for axis in "xyz")
    jx, jy, jz = piqs.jspin(n)
    wanted = qutip.expect([x, y, x @ y @ z, y @ y], dense)
    np.testing.assert_allclose(qutip.expect([jx, jy, jx @ jy @ jz, jy @ jy], found), wanted, atol=1e-13)


def test_the_export_leaves_dropped_blocks_empty_and_ignores_the_unit_of_time():
    def exported(unit):
        noise = rk.OhmicBath(cutoff=1 / unit) + rk.WhiteNoise(0.1 / unit).on(rk.Independent())
        return piqs_matrix(
            rk.Sensor(rk.OAT(12), noise, rk.Collective()), 0.2 * unit, 1.5 / unit, dropped=1e-3
        )

    found = exported(1.0).full()
    assert found.shape == (49, 49)
    assert not found[-4:].any()
    assert 0.999 < found.trace().real < 1
    np.testing.assert_allclose(exported(1e-6).full(), found, atol=1e-14)


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"t1": 3.0}, "t1"),
        ({"signal": rk.Signal([1, 2, 3])}, "same gain"),
        ({"geometry": rk.Lattice(0.4)}, "collective, independent"),
        ({"state": random_state(3)}, "symmetric"),
    ],
)
def test_the_export_refuses_what_breaks_the_symmetry(change, word):
    with pytest.raises(ValueError, match=word):
        piqs_matrix(replace(rk.Sensor(rk.CSS(3), NOISE, rk.Collective()), **change), 0.3)


def test_a_symmetric_matrix_reaches_as_far_as_the_sum_that_it_stands_for():
    n, t = 20, 0.7
    c = 0.4 * np.eye(n) + 0.06
    summed = rk.WhiteNoise(0.2).on(rk.Independent()) + rk.WhiteNoise(0.03).on(rk.Collective())

    def results(bath):
        sensor = rk.Sensor(rk.OAT(n, 0.1, 0.9), bath, readout=rk.Untwist(0.1, 0.9))
        chances = rk.outcome_distribution(sensor, t, 0.05).probabilities
        return [rk.quantum_fisher(sensor, t), *chances, *piqs_matrix(sensor, t).diag().real]

    for bath in (rk.CorrelatedWhiteNoise(c), rk.GivenCoefficients(t * c)):
        np.testing.assert_allclose(results(bath), results(summed), rtol=1e-11, atol=1e-15)
        best = [rk.best_state(rk.Sensor(rk.CSS(n), noise), t).fisher for noise in (bath, summed)]
        assert best[0] == pytest.approx(best[1], rel=1e-7)


@pytest.mark.parametrize(("in_kappa", "entry"), [(True, (2, 2)), (True, (1, 2)), (False, (3, 1))])
def test_one_odd_entry_breaks_the_symmetry(in_kappa, entry):
    kappa, xi = 0.4 * np.eye(4) + 0.06, np.full((4, 4), 0.02)
    (kappa if in_kappa else xi)[entry] += 1e-6
    with pytest.raises(ValueError, match="collective, independent or a sum"):
        piqs_matrix(rk.Sensor(rk.CSS(4), rk.GivenCoefficients((kappa + kappa.T) / 2, xi)), 1.0)
