"""How time and memory grow, for each method that the manual calls linear."""

from functools import partial
from itertools import pairwise

import numpy as np

import ramseykit as rk
from ramseykit.support.summary import in_seconds
from speed import workloads
from speed.measuring import measure, peak_bytes
from speed.tables import Row, megabytes, verdict

MOST_GROWTH = 12  # for ten times the size
T = 0.02
ENDS = [0.63, 0.51, 0.44, 0.39, 0.35, 0.32]
GRID_SHAPES = {10**5: (250, 400), 10**6: (1000, 1000)}
GEOMETRIES = {
    "collective": lambda n: rk.Collective(),
    "lattice": lambda n: rk.Lattice(0.25),
    "graded lattice": lambda n: rk.Lattice(0.3, ends=ENDS),
    "grid": lambda n: rk.Grid(GRID_SHAPES[n], 0.8),
}


def _sensor(n, geometry, state=rk.OAT, classical=False, uneven=False, pulses=0):
    return rk.Sensor(
        state(n),
        rk.OrnsteinUhlenbeck(1.0, 2.0) if classical else rk.OhmicBath(),
        GEOMETRIES[geometry](n),
        signal=rk.Signal(np.linspace(0.5, 1.5, n)) if uneven else None,
        pulses=rk.Pulses.cpmg(pulses) if pulses else None,
    )


def _of_qubits(function, geometry, options=None, **fields):
    return lambda size: function(_sensor(size, geometry, **fields), T, **(options or {}))


def _tenfold(label, work, size):
    sizes = (size, 10 * size)
    seconds = [measure(work, size=each).seconds for each in sizes]
    peaks = [peak_bytes(work, size=each) for each in sizes]
    growth = [seconds[1] / seconds[0], peaks[1] / peaks[0]]
    return Row(
        ("work", "size", "time", "peak memory", "growth of time", "of memory", f"{MOST_GROWTH}x at most"),
        (
            label,
            f"{sizes[1]:,}",
            in_seconds(seconds[1]),
            megabytes(peaks[1]),
            *(f"{ratio:.1f}x" for ratio in growth),
            verdict(max(growth) <= MOST_GROWTH),
        ),
    )


def qubits():
    exact, approximate = rk.exact.moments, rk.analytic.moments
    cases = {
        "exact moments, lattice": _of_qubits(exact, "lattice", {"rtol": 1e-9}),
        "the same with uneven gains": _of_qubits(exact, "lattice", {"b": 0.01}, uneven=True),
        "exact moments, `dicke` engine": lambda size: exact(
            _sensor(size, "collective"), 1e-3, engine="dicke"
        ),
    }
    for geometry in ("lattice", "graded lattice", "grid"):
        cases[f"exact moments, classical noise, {geometry}"] = _of_qubits(exact, geometry, classical=True)
        cases[f"GHZ uncertainty, {geometry}"] = _of_qubits(rk.uncertainty, geometry, state=rk.GHZ)
        cases[f"`classical`, {geometry}"] = _of_qubits(approximate, geometry, {"method": "classical"})
    for method in ("cumulant", "short-time", "large-n"):
        cases[f"`{method}`, lattice"] = _of_qubits(approximate, "lattice", {"method": method})
    cases["`cumulant`, collective, uneven gains"] = _of_qubits(
        approximate, "collective", {"b": 0.01}, uneven=True
    )
    for label, work in cases.items():
        yield _tenfold(f"qubits: {label}", work, 10**5)
    yield _tenfold("qubits: `optimize` of a GHZ lattice's six outer gaps", _best_ends, 10**4)


def _best_ends(size):
    return rk.optimize(_sensor(size, "graded lattice", rk.GHZ), ("time", "spacing", "ends"), total_time=2)


def times():
    yield _tenfold("times: exact moments, lattice of 100", lambda size: workloads.curve(100, size), 1000)
    yield _tenfold(
        "times: kappa, 1/f noise",
        lambda size: workloads.flicker_kappa(np.linspace(0.01, 10, size), 1e-3, 1e3),
        1000,
    )
    yield _tenfold(
        "times: kappa, 1,000 rows",
        lambda size: workloads.table_kappa(np.linspace(1e-4, 1e-2, size), 1000),
        1000,
    )


def rows():
    for dimension in (1, 3):
        work = partial(workloads.spectrum_kappa, 300, dimension=dimension)
        yield _tenfold(
            f"rows: kappa, N = 300, bath in {dimension}D", lambda size, work=work: work(size), 10**4
        )


def shots():
    def run_of(size, geometry):
        sensor = rk.Sensor(rk.CSS(10), rk.OrnsteinUhlenbeck(0.3, 1e4), GEOMETRIES[geometry](10))
        return rk.uncertainty(sensor, 0.5, None, "standard", 0.75 * size, dead_time=0.25, consecutive=True)

    for geometry, size in [("collective", 10**5), ("lattice", 10**4)]:
        yield _tenfold(f"consecutive shots: N = 10, {geometry}", partial(run_of, geometry=geometry), size)


CPMG_FLICKER = {"times": np.linspace(0.1, 10, 100), "low": 1e-3, "high": 1e4}
CPMG_TABLE = {"times": np.linspace(1e-4, 1e-2, 100), "rows": 1000}
PULSE_COUNTS = (1, 10, 100, 1000)


def pulses():
    def million(pulses, interval=None):
        return rk.exact.moments(
            _sensor(10**6, "lattice", pulses=pulses), interval * pulses if interval else T
        )

    cases = {
        "kappa, 1/f noise, 100 times": partial(workloads.flicker_kappa, **CPMG_FLICKER),
        "kappa, 1,000 rows, 100 times": partial(workloads.table_kappa, **CPMG_TABLE),
        "exact moments, lattice of 1,000,000, t = 0.02": million,
        "the same with t = 0.02 for each pulse": partial(million, interval=T),
    }
    header = ("CPMG pulses", *(f"{n:,}" for n in PULSE_COUNTS), "steepest growth of time", "of memory")
    for label, work in cases.items():
        seconds = [measure(work, pulses=n).seconds for n in PULSE_COUNTS]
        peaks = [peak_bytes(work, pulses=n) for n in PULSE_COUNTS]
        growth = [max(more / fewer for fewer, more in pairwise(costs)) for costs in (seconds, peaks)]
        cells = (*map(in_seconds, seconds), *(f"{ratio:.1f}x" for ratio in growth))
        yield Row((*header, f"{MOST_GROWTH}x at most"), (label, *cells, verdict(max(growth) <= MOST_GROWTH)))
