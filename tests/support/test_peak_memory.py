"""Work that goes in blocks never holds more than a few of them."""

import tracemalloc

import numpy as np
import pytest

import ramseykit as rk
from ramseykit.checks.examples import on_lattice, random_state, scattered

BATH, SLOW, LINE = rk.OhmicBath(0.7, 2.5, 1.3), rk.OrnsteinUhlenbeck(0.6, 2.5), rk.Lattice(0.4)


def times(count):
    return np.linspace(0.01, 0.03, count)


def peak_bytes(job, *arguments):
    tracemalloc.start()
    try:
        job(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


# A job, its size, and the entries of its largest array if it were done in one piece.
JOBS = {
    "pairs of a symmetric state": (
        lambda n: rk.exact.moments(scattered(rk.OAT(n), n), 0.3, engine="symmetric"),
        130,
        130**3 // 2,
    ),
    "the cumulant expansion where the ends reach far": (
        lambda k: rk.analytic.moments(rk.Sensor(rk.OAT(400), rk.OhmicBath(0.1, 1), LINE), 30 * times(k)),
        150,
        150 * 400**2 // 4,
    ),
    "the cumulant expansion on a long lattice": (
        lambda k: rk.analytic.moments(rk.Sensor(rk.OAT(20_000), BATH, LINE), times(k)),
        300,
        300 * 20_000,
    ),
    "the cumulant expansion at any positions": (
        lambda k: rk.analytic.moments(scattered(rk.OAT(100), 100), times(k)),
        400,
        400 * 100**2,
    ),
    "exact moments on a lattice": (
        lambda k: rk.exact.moments(rk.Sensor(rk.OAT(5000), BATH, LINE), times(k)),
        300,
        300 * 5000,
    ),
    "a GHZ curve": (
        lambda k: rk.uncertainty(rk.Sensor(rk.GHZ(50_000), BATH, LINE), times(k)),
        500,
        500 * 50_000,
    ),
    "a curve of the Fisher bound": (
        lambda k: rk.fisher_bound(
            rk.Sensor(rk.CSS(150), rk.CorrelatedWhiteNoise(np.eye(150) + 0.3)), times(k)
        ),
        300,
        300 * 150**2,
    ),
    "a filter function": (
        lambda k: rk.Pulses.udd(k).filter_function(np.linspace(1, 1e3, 5000)),
        400,
        400 * 5000,
    ),
    "simulated runs": (
        lambda k: rk.shot_statistics(
            rk.Sensor(rk.OAT(200), SLOW, rk.Collective()), 0.03, 0.1, 50, trials=100 * k
        ),
        100,
        10_000 * 201,
    ),
}


@pytest.mark.parametrize("name", JOBS)
def test_a_job_needs_less_than_one_array_of_its_whole(name):
    job, size, entries = JOBS[name]
    job(3)  # imports and compilation do not count
    assert peak_bytes(job, size) < 8 * entries


def test_classical_moments_add_less_than_two_matrices_to_kappa_and_xi():
    def job(n):
        rk.exact.moments(rk.Sensor(rk.OAT(n), rk.WhiteNoise(0.3), rk.Positions(np.arange(n) / 128)), 0.3)

    job(3)  # imports and compilation do not count
    assert peak_bytes(job, 1600) < 4 * 8 * 1600**2


@pytest.mark.parametrize(
    ("build", "limit"),
    [(lambda: scattered(random_state(20), 20), 1e9), (lambda: on_lattice(rk.OAT(10**6)), 2e9)],
)
def test_memory_stays_within_the_promise(build, limit):
    assert peak_bytes(lambda: rk.exact.moments(build(), 0.02)) < limit
