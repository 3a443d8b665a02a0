"""Against `qutip.mesolve` and against the hardware, and each engine at its size."""

import time

import numpy as np

import ramseykit as rk
from ramseykit.support.summary import in_seconds
from speed.measuring import Measurement, measure, peak_bytes, relative_difference
from speed.tables import Row, megabytes, speedup, verdict
from speed.workloads import lattice, lattice_moments

ACCURACY, B, SPACING = 1e-9, 1.5, 0.43


def _solve(equation, t, rtol, method):
    cpu, wall = time.process_time(), time.perf_counter()
    result = equation.solve(t, rtol, method)
    busy_share = (time.process_time() - cpu) / (time.perf_counter() - wall)
    return Measurement(busy_share * result.stats["run time"], result.final_state.full())


def _at_loosest_tolerance(equation, t, wanted, method):
    """The solve time alone and its error, at the loosest power of ten that reaches the accuracy."""

    def attempt(digits):
        found = _solve(equation, t, 10.0**-digits, method)
        return found.seconds, relative_difference(found.values, wanted, of_largest=True)

    digits = 9
    best = attempt(digits)
    if best[1] <= ACCURACY / 5:  # the error follows the tolerance, so otherwise ten times looser fails
        while digits > 1 and (looser := attempt(digits - 1))[1] <= ACCURACY:
            best, digits = looser, digits - 1
    while best[1] > ACCURACY and digits < 13:
        digits += 1
        best = attempt(digits)
    return best


def _against_mesolve(label, matrix, sensor, t, basis):
    """Both sides start from a prepared initial state. Returns the rows, and the quicker solve time."""
    ours = measure(lambda: matrix(sensor, t, B), keep_caches=True)
    equation = rk.solvers.MasterEquation.from_sensor(sensor, B, basis)
    solves = {m: _at_loosest_tolerance(equation, t, ours.values.full(), m) for m in ("adams", "dop853")}
    rows = [
        speedup(f"{label}, against `{method}`", ours.seconds, seconds, error, ACCURACY, 1000, "`mesolve`")
        for method, (seconds, error) in solves.items()
    ]
    return rows, min(seconds for seconds, _ in solves.values())


def _unlike(work, ours, other, ratio, target, is_met):
    return Row(
        ("work", "ours", "other", "ratio", "target"),
        (work, ours, other, ratio, f"{target}, {verdict(is_met)}"),
    )


def _faster(work, ours, other, target):
    ratio = other / ours
    return _unlike(
        work, in_seconds(ours), in_seconds(other), f"{ratio:,.0f}x faster", f"{target:,}x", ratio >= target
    )


def _at_most(work, ours, other, target, unit=in_seconds):
    ratio = ours / other
    return _unlike(
        work, unit(ours), unit(other), f"{ratio:.3g}x as much", f"{target:g}x at most", ratio <= target
    )


def mesolve():
    dicke = rk.Sensor(rk.OAT(400), rk.OhmicBath(), rk.Collective())
    yield from _against_mesolve("Dicke state, N = 400", rk.exact.dicke_matrix, dicke, 0.02, "dicke")[0]
    ten = lattice(10, SPACING)
    rows, quickest = _against_mesolve("qubit-basis state, N = 10", rk.exact.density_matrix, ten, 0.3, "qubit")
    yield from rows
    million = measure(lattice_moments, n=10**6, t=0.02, spacing=0.25, rtol=ACCURACY).seconds
    yield _faster("lattice moments, N = 1,000,000, against `mesolve` for N = 10", million, quickest, 5)


def dense():
    twelve, times = lattice(12, SPACING), np.linspace(0.003, 0.3, 100)

    def state():
        rk.exact.density_matrix(twelve, 0.3, B)

    def fill():
        np.full(4**12, 1j)

    seconds = measure(state, keep_caches=True).seconds
    yield _at_most("qubit-basis state, N = 12, against filling an array", seconds, measure(fill).seconds, 5)
    yield _at_most("its peak memory, against the result", peak_bytes(state), 16 * 4**12, 1.3, megabytes)
    curve = measure(lambda: rk.analytic.moments(twelve, times, B), keep_caches=True).seconds
    yield _faster("cumulant moments per time, N = 12, against the state", curve / len(times), seconds, 1000)


def engines():
    def scattered(n):
        return rk.Positions(np.random.default_rng(0).random(n) * n / 2)

    def moments(engine, n, s, geometry, t):
        return rk.exact.moments(rk.Sensor(rk.OAT(n), rk.OhmicBath(s=s), geometry), t, engine=engine)

    for case in [
        ("qubit", 20, 3, scattered(20), 0.3),
        ("symmetric", 200, 3, scattered(200), 1.0),
        ("series", 1000, 3, scattered(1000), 0.08),
        ("direct", 300, 3, scattered(300), 1.0),
        ("chain", 600, 3, rk.Lattice(0.4), 1.0),
        ("lattice", 2000, 3, rk.Lattice(0.4), 1.0),
        ("lattice", 10**6, 3, rk.Lattice(0.25), 0.02),
        ("lattice", 10**6, 1, rk.Lattice(0.4), 0.03),
        ("uniform", 10**6, 3, rk.Collective(), 1e-3),
        ("dicke", 10**6, 3, rk.Collective(), 1e-3),
    ]:
        problem = dict(zip(("engine", "n", "s", "geometry", "t"), case, strict=True))
        found, peak = measure(moments, **problem), peak_bytes(moments, **problem)
        bound = found.values.error.var_y / found.values.var_y
        label = "N = {n:,}, s = {s}, t = {t:g}".format(**problem)
        cells = (f"`{case[0]}`", label, in_seconds(found.seconds), megabytes(peak), f"{bound:.0e}")
        yield Row(("engine", "case", "time", "peak memory", "error bound"), cells)
