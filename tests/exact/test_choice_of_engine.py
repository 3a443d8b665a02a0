"""Which engine is tried first, when its result is accepted, and where each refuses."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import ramseykit as rk
from ramseykit.checks.examples import random_state
from ramseykit.exact import dispatch, selection
from ramseykit.exact.engines import direct, lattice_sums, spins
from ramseykit.exact.engines.lattice_phases import Phases
from ramseykit.exact.engines.phase_series import exponentiated, log_coefficients
from ramseykit.model import history
from ramseykit.model.evolution import evolutions
from ramseykit.model.moments import Moments

BATH, LINE, SHARED = rk.OhmicBath(0.7, 2.5, 1.3), rk.Lattice(0.4), rk.Collective()


def evolved(state, geometry, bath=BATH, t=0.1, **options):
    sensor = rk.Sensor(state, bath, geometry, **options)
    return sensor.state, evolutions(sensor, np.array([t]))[0]


def spread(n):
    return rk.Positions(np.arange(n) ** 1.1)


def twisted(n):
    return rk.OAT(n, 0.1, 0.9)


@pytest.mark.parametrize(
    ("state", "geometry", "times", "b", "wanted"),
    [
        (random_state(3), SHARED, 1, 0, "qubit"),
        (random_state(3, basis="dicke"), SHARED, 1, 0, "dicke"),
        (twisted(3), SHARED, 1, 0, "uniform dicke"),
        (twisted(2000), SHARED, 1, 0, "dicke"),
        (twisted(2001), SHARED, 1, 0, "uniform dicke"),
        (rk.GHZ(5), LINE, 1, 0, "lattice symmetric"),
        (rk.GHZ(5), spread(5), 1, 0, "series symmetric"),
        (twisted(5), LINE, 1, 0, "symmetric lattice"),
        (twisted(12), LINE, 31, 0, "symmetric lattice"),
        (twisted(12), LINE, 32, 0, "lattice chain"),
        (twisted(12), LINE, 90, 0, "lattice chain"),
        (twisted(13), LINE, 1, 0, "lattice chain"),
        (twisted(13), LINE, 1, 1, "symmetric chain"),
        (twisted(40), LINE, 1, 1, "symmetric chain"),
        (twisted(41), LINE, 1, 1, "lattice chain"),
        (twisted(5), spread(5), 1, 0, "symmetric series"),
        (twisted(40), spread(40), 1, 0, "symmetric series"),
        (twisted(41), spread(41), 1, 0, "series direct symmetric"),
    ],
)
def test_the_order_of_the_engines(state, geometry, times, b, wanted):
    state, evolution = evolved(state, geometry)
    assert selection.cheapest_first(state, replace(evolution, b=b), times) == wanted.split()


@pytest.mark.parametrize(("total", "first"), [(0.0099, "uniform"), (-0.0101, "dicke")])
def test_the_series_is_preferred_only_while_it_is_short(total, first):
    bath = rk.GivenCoefficients(np.ones((7, 7)), np.full((7, 7), total / 7))
    assert rk.exact.moments(rk.Sensor(twisted(7), bath), 1.0).engine == first


def outcome(monkeypatch, errors, by_default, decay_error=None):
    """The engine that is accepted, if each has the given relative error or raises."""

    def pretend(name, error):
        def engine(state, evolution, rtol):
            if isinstance(error, type):
                raise error("no")
            return Moments(0, 0, 1, 1, 0, name, Moments(0, 0, 0, error, 0))

        return engine

    for name, error in zip(("series", "direct", "symmetric"), errors, strict=True):
        monkeypatch.setitem(selection.ENGINES, name, pretend(name, error))
    state, evolution = evolved(twisted(50), spread(50))
    if decay_error:
        evolution = replace(evolution, decays=replace(evolution.history, error=decay_error))
    try:
        return selection.at_one_time(state, evolution, 0.1, None, 1e-10, by_default).engine
    except ValueError as refusal:
        return type(refusal)


LARGE, ROUGH = rk.TooLargeError, rk.ConvergenceError


@pytest.mark.parametrize(
    ("errors", "by_default", "if_rtol_is_given"),
    [
        ((1e-10, 0, 0), "series", "series"),
        ((2e-10, 1e-11, 0), "direct", "direct"),
        ((2e-10, 2e-10, 2e-10), "symmetric", ROUGH),
        ((ROUGH, LARGE, 1e-6), "symmetric", ROUGH),
        ((2e-10, 1e-6, 2e-6), "direct", ROUGH),
        ((LARGE, 1e-7, LARGE), "direct", ROUGH),
        ((2e-10, 2e-6, 2e-6), ROUGH, ROUGH),
        ((LARGE, LARGE, LARGE), LARGE, LARGE),
        ((LARGE, ValueError, 0), ValueError, ValueError),
    ],
)
def test_only_the_default_tolerance_is_eased_and_only_for_rounding(
    errors, by_default, if_rtol_is_given, monkeypatch
):
    assert [outcome(monkeypatch, errors, each) for each in (True, False)] == [by_default, if_rtol_is_given]


@pytest.mark.parametrize(("decay_error", "eased"), [(1e-12, 16 * 50**2 * 1e-12), (1e-3, 1e-6)])
def test_the_default_allows_for_the_mean_over_decay_times(decay_error, eased, monkeypatch):
    assert outcome(monkeypatch, (0.99 * eased, 0, 0), True, decay_error) == "series"
    assert outcome(monkeypatch, (1.01 * eased, 0, 0), True, decay_error) == "direct"
    assert outcome(monkeypatch, (0.99 * eased, 0, 0), False, decay_error) == "direct"


def test_a_curve_starts_at_its_ends_and_batches_only_near_times():
    times = np.random.default_rng(0).permutation(1.1 ** np.arange(16) / 100)
    batches = [batch for batch, *_ in dispatch._in_batches(rk.Sensor(twisted(3), BATH, LINE), times)]
    assert [batch[0] for batch in batches] == np.sort(times)[[15, 0, 12, 6, 3, 9]].tolist()
    assert sorted(time for batch in batches for time in batch) == sorted(times)


def test_a_batch_that_fails_is_tried_one_time_at_a_time(monkeypatch):
    def refuse(*arguments):
        raise rk.ConvergenceError("no")

    sensor, times = rk.Sensor(twisted(20), BATH, LINE), [0.1, 0.11, 0.12]
    wanted = rk.exact.moments(sensor, times)
    for stand_in in (refuse, lambda *arguments: Moments.from_array(np.ones((5, 2)), "", np.ones((5, 2)))):
        monkeypatch.setattr(dispatch, "lattice_moments", stand_in)
        assert_allclose(rk.exact.moments(sensor, times).as_array(), wanted.as_array(), atol=1e-11)
    single = [rk.exact.moments(sensor, time) for time in times]
    stacked = Moments.stacked(single, (3, 1))
    assert stacked.engine == "lattice"
    assert_allclose(stacked.error.var_y, [[each.error.var_y] for each in single], strict=True)
    assert_allclose(stacked.as_array()[..., 0], wanted.as_array(), atol=1e-11)


def test_work_is_refused_at_the_stated_number_of_multiplications(monkeypatch):
    state, evolution = evolved(twisted(9), LINE, t1=0.8)
    fates, dense = len(evolution.history.weights), evolution.densified()
    for module, engine, work, message in [
        (
            direct,
            "direct",
            9**3 * (len(direct.nodes_for_matrix(state, dense, 1e-8)[0].points) + fates),
            "multiplications",
        ),
        (
            lattice_sums,
            "lattice",
            2 * 8**2 * (len(Phases.of(state, evolution, 1e-8).nodes.points) + fates),
            "over 8 sites",
        ),
    ]:
        monkeypatch.setattr(module, "MAX_PRODUCTS", work)
        selection.ENGINES[engine](state, evolution, 1e-8)
        monkeypatch.setattr(module, "MAX_PRODUCTS", work - 1)
        with pytest.raises(ValueError, match=message):
            selection.ENGINES[engine](state, evolution, 1e-8)


@pytest.mark.parametrize(
    ("n", "xi", "rtol", "message"),
    [
        (4, 0.5, 1e-6, "phase of 1 is"),
        (4, 0.7, 1e-6, "phase of 1.4 is"),
        (12, 0.48, 1e-9, "phase of 0.96 is"),
        (4, 0.2, 1e-18, "swamps"),
        (90, 0.2, 1e-6, "sum reaches 35.6"),
    ],
)
def test_the_series_says_why_it_refuses(n, xi, rtol, message):
    bath = rk.GivenCoefficients(np.eye(n), np.full((n, n), xi))
    with pytest.raises(rk.ConvergenceError, match=message):
        selection.ENGINES["series"](*evolved(twisted(n), None, bath), rtol)


@pytest.mark.parametrize("engine", ["lattice", "direct"])
def test_rounding_at_large_phases_is_refused_and_not_returned(engine):
    sensor = rk.Sensor(rk.OAT(70), rk.DiscreteModes(2 * np.pi, 1.2), rk.Lattice(0.01))
    with pytest.raises(rk.ConvergenceError, match="rounding reaches"):
        rk.exact.moments(sensor, 1.0, engine=engine, rtol=1e-12)


def test_no_time_has_no_history():
    start, later = evolutions(rk.Sensor(twisted(3), BATH, LINE, t1=0.8), np.array([0.0, 0.3]))
    assert start.is_classical
    assert later.decays


def test_the_logarithms_give_back_the_product_for_angles_in_any_quadrant():
    for angles in ([0.2, -0.7, 1.1], [0.2, 2.5, -0.9], [2.0, -2.5, 3.0]):
        product = np.prod([np.polynomial.Polynomial([np.cos(y), np.sin(y)]) for y in angles])
        assert_allclose(exponentiated(log_coefficients(np.array(angles), 3).sum(axis=1)), product.coef)


def test_a_mean_spin_falls_back_on_the_recurrence_as_far_as_that_reaches(monkeypatch):
    state, evolution = evolved(twisted(6), spread(6))
    wanted = spins.spins(state, evolution, 1e-10)
    monkeypatch.setattr(spins, "_FEW_QUBITS", 0)
    monkeypatch.setattr(spins, "MAX_QUBITS", 6)
    error = spins._by_nodes(state, evolution, 1e-18)[1]
    assert_allclose(spins.spins(state, evolution, error), wanted, atol=1e-15)
    monkeypatch.setattr(spins, "MAX_QUBITS", 5)
    assert_allclose(spins.spins(state, evolution, 2.1 * error), wanted, atol=1e-15)
    with pytest.raises(rk.ConvergenceError, match="mean spin"):
        spins.spins(state, evolution, 1.9 * error)


@pytest.mark.parametrize("geometry", [rk.Lattice(0.3), rk.Positions([0, 0.3, 0.6])])
def test_a_history_that_is_cut_short_states_twice_the_gap_between_its_rules(geometry, monkeypatch):
    monkeypatch.setattr(history, "MAX_PANELS", 1)
    sensor, t, t1 = rk.Sensor(rk.CSS(3), rk.DiscreteModes(1.0, 0.7), geometry, t1=5.0), 9.0, 5.0
    found, final = (
        evolutions(sensor, np.array([t]))[0].decays.as_layout(history.Layout.GENERAL),
        sensor.coefficients(t).xi,
    )

    def miss(lag):
        def turn(u):
            return (
                np.expm1(-2j * (final[0, lag] - 2 * sensor.coefficients(t - u).xi[0, lag]))
                * np.exp(-u / t1)
                / t1
            )

        return abs(
            found.weights[1:] @ np.expm1(-2j * found.angles[1:, 0, lag])
            - quad(turn, 0, t, complex_func=True)[0]
        )

    row = 2 * miss(1) + miss(2) if isinstance(geometry, rk.Lattice) else miss(1) + max(miss(1), miss(2))
    assert found.error == pytest.approx(2 * row, rel=0.15)  # the finer rule has an error of its own
    assert found.weights.sum() == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize(
    ("t", "t1", "quickest", "edges"),
    [
        (8, 3, 1, [0, 8]),
        (15, 1, 1, [0, 3.75, 7.5, 11.25, 15]),
        (160, 50, 1, [0, 140, 157.5, 160]),
        (64, 20, 4, [0, 64]),
        (800, 1, 1, np.linspace(0, 45, 13)),
    ],
)
def test_the_first_panels_span_four_lifetimes_and_shrink_towards_the_end(t, t1, quickest, edges):
    assert_allclose(history._first_edges(t, t1, min(t, 45 * t1), quickest), edges)
