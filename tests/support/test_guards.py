"""Each memory guard asks for a fixed number of bytes for each entry of its arrays, and each limit is as stated."""

import importlib
import sys

import numpy as np
import pytest
import qutip
from qutip import piqs

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.exact.engines.series import series_moments
from ramseykit.model.baths.pair_filter import PairFilter
from ramseykit.model.evolution import evolutions
from ramseykit.support import memory

BATH, SLOW, WHITE = rk.OhmicBath(0.2, 2.5, 1.3), rk.OrnsteinUhlenbeck(0.6, 2.5), rk.WhiteNoise(0.3)
LINE, SHARED = rk.Lattice(0.4), rk.Collective()


def sensor(n, geometry=LINE, bath=BATH, **options):
    return rk.Sensor(rk.OAT(n, 0.1, 0.9), bath, geometry, **options)


def spread(n):
    return rk.Positions(np.arange(n) ** 1.3)


def uneven(n, *arguments):
    return sensor(n, *arguments, signal=rk.Signal(np.arange(n)))


def times(n):
    return np.linspace(0.1, 0.2, n - 2)


def tabulated(make):
    return lambda n: make(n).coefficients(times(n))


def each_its_own(n):
    return [rk.Pulses.hahn(), *[rk.Pulses([0.3])] * (n - 1)]


def decaying(distance):
    return np.exp(-distance)


def in_a_run(made, b):
    return rk.uncertainty(made, 0.3, b, "standard", 1.0, consecutive=True)


def mixed(n):
    return rk.Sensor(random_state(n, 2, "dicke"), BATH, SHARED)


def stack(n):
    return (n - 2) * n * n


# By the function that asks: a call for n qubits, and how many entries it needs. Sizes other than n are n - 2.
GUARDS = {
    "blocks.require_blocks": (
        lambda n: rk.quantum_fisher(sensor(n, rk.Independent()), 0.1),
        lambda n: (n + 1) ** 2,
    ),
    "blocks_export.piqs_matrix": (
        lambda n: rk.exact.piqs_matrix(sensor(n, rk.Independent()), 0.1),
        lambda n: sum(size**2 for size in range(n + 1, 0, -2)),
    ),
    "blocks_export.piqs_matrix shared": (
        lambda n: rk.exact.piqs_matrix(sensor(n, SHARED), 0.1),
        lambda n: (n + 1) ** 2,
    ),
    "density.density_matrix": (lambda n: rk.exact.density_matrix(sensor(n), 0.1), lambda n: 4**n),
    "density.dicke_matrix": (lambda n: rk.exact.dicke_matrix(sensor(n, SHARED), 0.1), lambda n: (n + 1) ** 2),
    "exponent_arrays.exponents": (lambda n: rk.exact.exponents(sensor(n), 0.1), lambda n: 4**n),
    "classical._by_lag": (lambda n: rk.exact.moments(uneven(n, LINE, SLOW), 0.1, 0.5), lambda n: n),
    "direct.direct_moments": (lambda n: rk.exact.moments(sensor(n), 0.1, engine="direct"), lambda n: n * n),
    "lattice.lattice_moments": (lambda n: rk.exact.moments(sensor(n), 0.1, engine="lattice"), lambda n: n),
    "lattice_gains.__init__": (
        lambda n: rk.exact.moments(uneven(n), 0.1, 0.5, engine="lattice"),
        lambda n: n,
    ),
    "between_shots.at_frequency": (
        lambda n: in_a_run(uneven(n, LINE, SLOW), times(n)),
        lambda n: n * (n - 2),
    ),
    "between_shots.of_any_curve": (
        lambda n: in_a_run(sensor(n, SHARED, SLOW, readout=rk.Parity()), 0.5),
        lambda n: (2 * n + 1) ** 2,
    ),
    "distributions.__init__": (
        lambda n: rk.outcome_distribution(sensor(n, SHARED), 0.1),
        lambda n: (n + 1) ** 2,
    ),
    "outcomes.probabilities": (lambda n: rk.outcome_distribution(sensor(n, SHARED), 0.1), lambda n: n + 1),
    "outcomes.sample_outcomes": (lambda n: rk.sample_outcomes(sensor(2), 0.1, 0.0, n), lambda n: n),
    "shots._drawn": (lambda n: rk.shot_statistics(sensor(2), 0.1, 0.0, 9, trials=n), lambda n: n),
    "fisher._at_one_time": (lambda n: rk.quantum_fisher(sensor(n), 0.1), lambda n: 4**n),
    "fisher._at_one_time shared": (
        lambda n: rk.quantum_fisher(sensor(n, SHARED), 0.1),
        lambda n: (n + 1) ** 2,
    ),
    "bound_search.require_dense_bound": (lambda n: rk.fisher_bound(sensor(n), 0.1), lambda n: n * n),
    "bound_search.noise_operator long": (lambda n: rk.fisher_bound(sensor(400 + n), 1e-3), lambda n: 400 + n),
    "bayes.pulsed_coefficients": (lambda n: rk.bayes_error(uneven(n), 0.1, 0.5), lambda n: n * n),
    "cumulant._changes": (lambda n: rk.analytic.moments(sensor(n, spread(n)), 0.1), lambda n: n * n),
    "lattice_sums.lattice_changes": (lambda n: rk.analytic.moments(sensor(n), 0.1), lambda n: n),
    "spatial.spatial_function": (lambda n: rk.analytic.spatial_function(n, 0.4), lambda n: n),
    "matrices.coefficients": (
        tabulated(lambda n: sensor(n, None, rk.CorrelatedWhiteNoise(np.eye(n)))),
        stack,
    ),
    "matrices.coefficients given": (
        tabulated(lambda n: sensor(n, None, rk.GivenCoefficients(np.eye(n)))),
        stack,
    ),
    "modes._with_drift": (
        tabulated(lambda n: sensor(n, LINE, rk.DiscreteModes(1, 1, one_way=True))),
        lambda n: 3 * stack(n) + n * n,
    ),
    "filtered.by_pairs": (
        tabulated(lambda n: sensor(n, LINE, WHITE, pulses=each_its_own(n))),
        lambda n: n**3,
    ),
    "coefficients._matrix": (lambda n: sensor(n).coefficients(times(n)).kappa, stack),
    "coefficients.as_layout": (tabulated(lambda n: sensor(n, LINE, BATH + WHITE.on(spread(n)))), stack),
    "lattice.tabulate": (tabulated(sensor), lambda n: n * (n - 2)),
    "lattice.tabulate graded": (
        tabulated(lambda n: sensor(n, rk.Lattice(0.4, ends=[0.3]))),
        lambda n: (n - 1) * (2 * n - 2),
    ),
    "lattice._correlated": (
        tabulated(lambda n: sensor(n, rk.Lattice(0.4, ends=[0.3], correlation=decaying))),
        lambda n: (n - 1) * (2 * n - 2),
    ),
    "grid.tabulate": (
        lambda n: sensor(2 * n, rk.Grid((2, n), 0.4, correlation=decaying)).coefficients(times(n)),
        lambda n: n * (n - 1),
    ),
    "points._require_room": (tabulated(lambda n: sensor(n, spread(n))), lambda n: 2 * stack(n) + 5 * n * n),
    "points.__init__": (lambda n: rk.Correlated(np.eye(n)), lambda n: n * n),
    "points.tabulate": (tabulated(lambda n: sensor(n, rk.Correlated(np.diag(np.arange(n))))), stack),
    "covariance.require_valid_on_grid": (
        lambda n: sensor(n, rk.Lattice(0.4, correlation=decaying)),
        lambda n: n,
    ),
    "covariance.require_valid_on_line": (
        lambda n: sensor(n, rk.Lattice(0.4, ends=[0.3], correlation=decaying)),
        lambda n: n * n,
    ),
    "pair_filter.lags": (
        lambda n: PairFilter(rk.Pulses(np.geomspace(0.1, 0.9, n)), rk.Pulses([0.31])).lags,
        lambda n: 3 * (n + 2),
    ),
    "pulses._count": (rk.Pulses.cpmg, lambda n: n),
    "signal.gains": (lambda n: uneven(n).gains(times(n)), lambda n: n * (n - 2)),
    "bases.require_dicke_vector": (lambda n: rk.GHZ(n).to_qobj("dicke"), lambda n: n + 1),
    "state.qubit_array": (lambda n: rk.GHZ(n).to_qobj(), lambda n: 2**n),
    "state.qubit_array mixed": (lambda n: mixed(n).state.to_qobj(), lambda n: 4**n),
    "state.correlators": (lambda n: mixed(n).state.correlators(n - 3), lambda n: n * (n - 2)),
    "given.as_state": (mixed, lambda n: (n + 1) ** 2),
    "piqs.from_piqs": (lambda n: rk.from_piqs(piqs.dicke(n, n / 2 - 1, n / 2 - 1)), lambda n: 4**n),
}


@pytest.fixture
def asked(monkeypatch):
    """The most bytes that each function has asked for, by the names of its module and of itself."""
    found = {}

    def note(size, what, instead):
        frame = sys._getframe(1)
        frame = frame.f_back if frame.f_code.co_name == "require_entries" else frame
        name = f"{frame.f_globals['__name__'].rpartition('.')[2]}.{frame.f_code.co_name}"
        found[name] = max(size, found.get(name, 0))

    _ = rk.uncertainty, rk.bayes_error, rk.fisher_bound, rk.from_piqs  # they load on first use
    for module in [module for name, module in sys.modules.items() if name.startswith("ramseykit.")]:
        if vars(module).get("require_memory") is memory.require_memory and module is not memory:
            monkeypatch.setattr(module, "require_memory", note)
    return found


@pytest.mark.parametrize("name", GUARDS)
def test_a_guard_grows_as_its_arrays_do(name, asked):
    (call, entries), each = GUARDS[name], set()
    for n in (5, 6):
        asked.clear()
        call(n)
        each.add(asked[name.split()[0]] / entries(n))
    (size,) = each
    assert size % 4 == 0  # whole numbers of floats and indices
    assert 8 <= size <= 600


@pytest.mark.parametrize(
    ("call", "last", "guard"),
    [
        (lambda n: rk.exact.density_matrix(sensor(n), 0.1), 14, "exact.density"),
        (lambda n: rk.exact.dicke_matrix(sensor(n, SHARED), 0.1), 16_383, "exact.density"),
        (lambda n: rk.exact.exponents(sensor(n), 0.1), 13, "exact.exponent_arrays"),
        (lambda n: rk.exact.exponents(sensor(n, SHARED), 0.1, "dicke"), 11_584, "exact.exponent_arrays"),
        (lambda n: rk.exact.moments(sensor(n), 0.1, engine="qubit"), 27, "model.states.state"),
        (lambda n: rk.GHZ(n).to_qobj("dicke"), 2**25 - 1, "model.states.bases"),
    ],
)
def test_the_manuals_limits_are_where_4_gib_run_out(call, last, guard, monkeypatch):
    def stop(size, what, instead):
        raise StopIteration(size)

    monkeypatch.setattr(importlib.import_module(f"ramseykit.{guard}"), "require_memory", stop)
    for n in (last, last + 1):
        with pytest.raises(StopIteration) as stopped:
            call(n)
        assert (stopped.value.value <= 4 * 2**30) == (n == last)


def untwisted(n):
    return rk.uncertainty(sensor(n, SHARED, readout=rk.Untwist(0.1, 0.9)), 0.1, 0.0, "standard")


# The module's constant, its value in the manual, and a call of a given size.
LIMITS = [
    (
        "exact.engines.symmetric.MAX_QUBITS",
        500,
        lambda n: rk.exact.moments(sensor(n), 0.1, engine="symmetric"),
    ),
    ("exact.engines.chain.MAX_QUBITS", 4000, lambda n: rk.exact.moments(sensor(n), 0.1, engine="chain")),
    (
        "exact.engines.series.MAX_QUBITS",
        4000,
        lambda n: series_moments(sensor(n).state, evolutions(sensor(n), np.array([0.1]))[0], 1e-10),
    ),
    ("exact.engines.direct.MAX_QUBITS", 4000, lambda n: rk.exact.moments(sensor(n), 0.1, engine="direct")),
    ("exact.blocks.MOST_QUBITS", 1500, lambda n: rk.quantum_fisher(sensor(n, rk.Independent()), 0.1)),
    ("exact.symmetrised.MAX_DENSE_QUBITS", 13, lambda n: rk.outcome_distribution(sensor(n), 0.1)),
    ("exact.readouts.untwist.MAX_QUBITS", 100_000, untwisted),
    (
        "exact.readouts.parity.MAX_SUMMED_QUBITS",
        24,
        lambda n: rk.uncertainty(sensor(n, readout=rk.Parity()), 0.1),
    ),
    (
        "exact.readouts.between_shots.MAX_SHOTS",
        10**8,
        lambda n: rk.uncertainty(
            sensor(2, LINE, SLOW), [0.25, 1], total_time=n, dead_time=0.75, consecutive=True
        ),
    ),
    (
        "metrology.shots.MAX_SUMMED_SHOTS",
        10**7,
        lambda n: rk.shot_statistics(rk.Sensor(rk.GHZ(2), BATH, LINE), 0.1, 0, n),
    ),
    (
        "model.baths.measured.MAX_ROWS",
        200_000,
        lambda n: rk.MeasuredSpectrum(1 + np.arange(n), np.ones(n), units="Hz", sided="one"),
    ),
    ("model.states.piqs._MOST_QUBITS", 12, lambda n: rk.from_piqs(qutip.qeye((n + 2) ** 2 // 4).unit())),
]


@pytest.mark.parametrize(("name", "stated", "call"), LIMITS, ids=[name for name, *_ in LIMITS])
def test_a_limit_admits_its_own_size_and_no_more(name, stated, call, monkeypatch):
    path, _, constant = name.rpartition(".")
    module = importlib.import_module(f"ramseykit.{path}")
    assert getattr(module, constant) == stated
    monkeypatch.setattr(module, constant, 4)
    call(3), call(4)
    for size in (5, 6):
        with pytest.raises(ValueError, match=r"(at most|limited to|limit is) 4\b"):
            call(size)
