"""Large jobs go in blocks, and small ones by shortcuts. Where the line is drawn changes no result."""

import importlib

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import ramseykit as rk
from ramseykit.checks.examples import random_state

BATH, SLOW = rk.OhmicBath(0.7, 2.5, 1.3), rk.OrnsteinUhlenbeck(0.6, 2.5)
TIMES, POINTS = np.array([0.31, 0.1, 0.35, 0.33, 0.2, 0.11, 0.34]), np.arange(7) ** 1.3 / 3
UNEVEN, SIGNAL = rk.Pulses([0.2, 0.45, 0.9]), rk.Signal(np.linspace(-0.4, 2, 7))
LINE, SCATTERED = (
    rk.Sensor(rk.OAT(7, 0.4, 0.9), BATH, where) for where in (rk.Lattice(0.4), rk.Positions(POINTS))
)
SHARED, GHZ = (
    rk.Sensor(rk.OAT(7, 0.4, 0.9), BATH, rk.Collective()),
    rk.Sensor(rk.GHZ(7), BATH, rk.Lattice(0.4)),
)
UNTWISTED = rk.Sensor(SHARED.state, SLOW, rk.Collective(), readout=rk.Untwist(0.4, 0.9))


def matrices(bath, geometry=LINE.geometry, t=TIMES, **options):
    found = rk.Sensor(rk.CSS(7), bath, geometry, **options).coefficients(t)
    return [found.kappa, found.xi]


def exact(sensor, **options):
    return rk.exact.moments(sensor, TIMES, 0.6, **options).as_array()


def approximate(sensor, method="cumulant"):
    return rk.analytic.moments(sensor, TIMES, 0.6, method).as_array()


def on_long_lattice(n):
    return approximate(rk.Sensor(rk.OAT(n), rk.OhmicBath(0.01), rk.Lattice(0.9)))


def statistics(sensor):
    found = rk.shot_statistics(sensor, 0.1, 0.5, 8, trials=23)
    return [found.mean, found.variance, found.undefined_probability]


def in_time():
    return rk.from_qutip(qutip.BosonicEnvironment.from_correlation_function(lambda t: 1 / (1 + 1j * t) ** 3))


def uneven(sensor):
    return rk.Sensor(sensor.state, sensor.bath, sensor.geometry, signal=SIGNAL)


JOBS = {
    "analytic.classical_sums._CHUNK": lambda: approximate(LINE, "classical"),
    "analytic.cumulant._DENSE_BLOCK": lambda: [approximate(SCATTERED), approximate(uneven(LINE))],
    "analytic.ladder._BLOCK": lambda: [approximate(LINE), approximate(uneven(LINE))],
    "analytic.lattice_pairs._BLOCK": lambda: [approximate(LINE), on_long_lattice(91)],
    "analytic.lattice_sums._BLOCK": lambda: [approximate(LINE), on_long_lattice(91)],
    "analytic.lattice_sums._SHORT": lambda: on_long_lattice(1501),
    "analytic.lattice_sums._MILD": lambda: approximate(
        rk.Sensor(LINE.state, rk.OhmicBath(90), LINE.geometry)
    ),
    "exact.branches._BLOCK": lambda: rk.uncertainty(uneven(GHZ), TIMES, 0.6),
    "exact.density._BLOCK": lambda: rk.exact.dicke_matrix(SHARED, 0.3, 0.6).full(),
    "exact.dispatch._BATCH_ENTRIES": lambda: exact(LINE, engine="lattice"),
    "exact.engines.classical._BLOCK": lambda: exact(
        rk.Sensor(LINE.state, SLOW, SCATTERED.geometry, signal=SIGNAL)
    ),
    "exact.engines.lattice._ALWAYS_WHOLE": lambda: exact(LINE, engine="lattice"),
    "exact.engines.lattice_rows._BLOCK": lambda: exact(uneven(LINE), engine="lattice"),
    "exact.engines.spins._FEW_QUBITS": lambda: [
        rk.uncertainty(uneven(s), 0.3, 0.6) for s in (LINE, SCATTERED)
    ],
    "exact.engines.symmetric._BLOCK": lambda: exact(SCATTERED),
    "exact.readouts.between_shots._BLOCK": lambda: [
        rk.uncertainty(sensor, 0.3, 0.6, "standard", 7.0, consecutive=True)
        for sensor in (UNTWISTED, rk.Sensor(LINE.state, SLOW, LINE.geometry))
    ],
    "exact.readouts.distributions._BLOCK": lambda: rk.outcome_distribution(SHARED, 0.3, 0.6).probabilities,
    "exact.readouts.harmonics._BLOCK": lambda: rk.uncertainty(UNTWISTED, 0.3, TIMES, "standard"),
    "exact.readouts.untwist._BLOCK": lambda: rk.uncertainty(UNTWISTED, 0.3, TIMES, "standard"),
    "exact.symmetrised._BLOCK": lambda: rk.classical_fisher(
        rk.Sensor(random_state(3), BATH, LINE.geometry), 0.3
    ),
    "metrology.bound._BLOCK": lambda: rk.fisher_bound(LINE, TIMES),
    "metrology.posteriors.likelihood._BLOCK": lambda: (
        rk.posterior(GHZ, 0.1, y=[1, 1, -1], prior_std=0.5).mean
    ),
    "metrology.shots._BLOCK": lambda: [statistics(GHZ), statistics(SHARED)],
    "model.baths.correlation._BLOCK": lambda: matrices(in_time(), t=0.7),
    "model.baths.directions._BLOCK": lambda: [
        rk.Sensor(rk.CSS(60), BATH, rk.Lattice(0.3, dimension)).coefficients(0.7).kappa_values
        for dimension in (2, 3)
    ],
    "model.baths.jumps._BLOCK": lambda: matrices(
        rk.DrudeLorentzBath(0.2, 1.5, 1.0).to_qutip().approximate("pade", Nk=1), pulses=UNEVEN
    ),
    "model.baths.ohmic_kernel._BLOCK": lambda: matrices(BATH, t=5 * TIMES),
    "model.baths.pair_filter._BLOCK": lambda: [
        matrices(bath, pulses=UNEVEN)
        for bath in (rk.WhiteNoise(0.4), rk.DiscreteModes([3.0], 0.4, one_way=True))
    ],
    "model.baths.quadrature._BLOCK": lambda: matrices(SLOW, rk.Collective(), pulses=rk.Pulses.cpmg(2)),
    "model.baths.quadrature._LARGEST_BLOCK": lambda: matrices(rk.DrudeLorentzBath(0.2, 1.5), t=TIMES[:3]),
    "model.geometry.points._BLOCK": lambda: matrices(BATH, SCATTERED.geometry),
    "model.pulse_transforms._BLOCK": lambda: UNEVEN.filter_function(20 * TIMES),
}


@pytest.mark.parametrize("name", JOBS)
def test_the_size_of_a_block_changes_nothing(name, monkeypatch):
    module, _, constant = name.rpartition(".")
    wanted = JOBS[name]()
    for size in (7, 17, 150):
        monkeypatch.setattr(importlib.import_module(f"ramseykit.{module}"), constant, size)
        assert_allclose(JOBS[name](), wanted, rtol=1e-10, atol=1e-12 * np.abs(wanted).max())
