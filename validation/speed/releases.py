"""Whole workloads against the first release, and one method against another."""

import tempfile
from pathlib import Path

import numpy as np

import ramseykit as rk
from ramseykit.support.summary import in_seconds
from speed import workloads
from speed.environments import in_first_release, run
from speed.measuring import measure, relative_difference
from speed.tables import Row, speedup, verdict

FLICKER = {"times": np.linspace(0.01, 10, 1000), "low": 1e-3, "high": 1e3}


def _against_release(label, target, allowed, work, of_largest=False, **arguments):
    ours, theirs = measure(work, **arguments), in_first_release(work, **arguments)
    difference = relative_difference(ours.values, theirs.values, of_largest)
    return speedup(label, ours.seconds, theirs.seconds, difference, allowed, target, "first release")


def curves():
    for n in (100, 1000):
        label = f"exact moments, N = {n:,}, 1,000 times"
        yield _against_release(label, 20, 2e-10, workloads.curve, n=n, times=1000)  # each promises 1e-10


def spectra():
    for dimension, target in [(1, 20), (3, 10)]:
        label = f"kappa, N = 300, 10,000 rows, bath in {dimension}D"
        problem = {"n": 300, "rows": 10_000, "dimension": dimension}
        yield _against_release(label, target, 2e-9, workloads.spectrum_kappa, of_largest=True, **problem)


def flicker():
    yield _against_release("kappa, 1/f noise, 1,000 times", 10, 2e-9, workloads.flicker_kappa, **FLICKER)


def optima():
    for n in (10**5, 10**6):
        yield _against_release(f"`optimize`, N = {n:,}", 3, 2e-6, workloads.best_lattice, n=n)


def _near_best_time(n):
    """Where the expansion is meant to be used. The angles are given, as their search belongs to neither method."""
    state = rk.OAT(n)
    return {"n": n, "t": 0.3 * n**-0.2, "angles": (state.theta, state.beta)}


def cumulant():
    """The expansion is an approximation, so here the difference is its own error."""
    problem = _near_best_time(1000)
    ours = measure(workloads.lattice_cumulant, **problem)
    exact = in_first_release(workloads.lattice_moments, **problem)
    difference = relative_difference(ours.values, exact.values)
    label = "cumulant expansion, N = 1,000, against exact moments"
    yield speedup(label, ours.seconds, exact.seconds, difference, 1e-5, 30, "first release")
    for n in 10 ** np.arange(1, 7):
        problem = _near_best_time(int(n))
        ours, exact = (
            measure(work, **problem) for work in (workloads.lattice_cumulant, workloads.lattice_moments)
        )
        difference = relative_difference(ours.values, exact.values)
        label = f"cumulant expansion, N = {n:,}"
        yield speedup(label, ours.seconds, exact.seconds, difference, 1e-3, 1, "exact engine")


def spectrum_optima():
    header = ("`optimize`, N = 100", "1,000-row spectrum", "Ohmic bath", "ratio", "target")
    for geometry, label in [
        ("collective", "time, collective noise"),
        ("lattice", "time and spacing, lattice"),
    ]:
        table, ohmic = (
            measure(workloads.best_in_bath, n=100, rows=rows, geometry=geometry).seconds for rows in (1000, 0)
        )
        ratio = table / ohmic
        cells = (
            in_seconds(table),
            in_seconds(ohmic),
            f"{ratio:.1f}x",
            f"50x at most, {verdict(ratio <= 50)}",
        )
        yield Row(header, (label, *cells))


def compilation():
    source = Path(rk.__file__).parents[1]
    with tempfile.TemporaryDirectory() as cache:
        for label in ("the first ever, which compiles", "any later one, which loads the compiled code"):
            calls = run(
                "speed.workloads", "first_calls", {}, source=source, variables={"NUMBA_CACHE_DIR": cache}
            )
            yield Row(
                ("program", "first call", "second call"), (label, *(in_seconds(c.seconds) for c in calls))
            )
