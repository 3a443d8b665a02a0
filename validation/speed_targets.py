"""The speed and memory figures of docs/performance.md, measured side by side in one run."""

import platform
import tracemalloc

import numpy as np

import ramseykit as rk
from ramseykit.support.summary import aligned_table, as_factor, in_seconds
from ramseykit.support.timing import timed
from ramseykit.support.versions import library_versions

ACCURACY = 1e-9
BATH, B = rk.OhmicBath(), 1.5


def fastest(function, *arguments, repeats=7, **options):
    """The least time of several calls. The first of them prepares the initial state."""
    return min(timed(function, *arguments, **options)[1] for _ in range(repeats))


def peak_bytes(function, *arguments, **options):
    tracemalloc.start()
    function(*arguments, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def mesolve_seconds(sensor, t, basis):
    """The solve time alone, with the default integrator and with the one that is quickest here."""
    equation = rk.solvers.MasterEquation.from_sensor(sensor, B, basis)
    wanted = (rk.exact.dicke_matrix if basis == "dicke" else rk.exact.density_matrix)(sensor, t, B).full()

    def at_loosest_tolerance(method):
        for rtol in 10.0 ** np.arange(-7, -14, -1):
            result = equation.solve(t, rtol, method)
            if np.abs(result.final_state.full() - wanted).max() <= ACCURACY * np.abs(wanted).max():
                return result.stats["run time"]
        raise RuntimeError(f"{method} does not reach the accuracy")

    return {"mesolve": at_loosest_tolerance("adams"), "mesolve with dop853": at_loosest_tolerance("dop853")}


def lattice(n, spacing=0.43):
    return rk.Sensor(rk.OAT(n), BATH, rk.Lattice(spacing))


def faster(work, ours, theirs, target):
    met = "met" if theirs / ours >= target else "MISSED"
    return [
        work,
        in_seconds(ours),
        in_seconds(theirs),
        f"{as_factor(theirs / ours)} faster",
        f"{target:,}x",
        met,
    ]


def at_most(work, ours, theirs, target, unit=in_seconds):
    met = "met" if ours / theirs <= target else "MISSED"
    return [work, unit(ours), unit(theirs), f"{ours / theirs:.3g}x as much", f"{target:g}x", met]


def megabytes(size):
    return f"{size / 1e6:,.0f} MB"


def targets():
    dicke = rk.Sensor(rk.OAT(400), BATH, rk.Collective())
    ours = fastest(rk.exact.dicke_matrix, dicke, 0.02, B, repeats=50)
    for solver, seconds in mesolve_seconds(dicke, 0.02, "dicke").items():
        yield faster(f"Dicke state, N = 400, against {solver}", ours, seconds, 1000)

    mesolve = mesolve_seconds(lattice(10), 0.3, "qubit")
    ours = fastest(rk.exact.density_matrix, lattice(10), 0.3, B, repeats=20)
    for solver, seconds in mesolve.items():
        yield faster(f"qubit-basis state, N = 10, against {solver}", ours, seconds, 1000)

    twelve = (rk.exact.density_matrix, lattice(12), 0.3, B)
    state = fastest(*twelve)
    yield at_most(
        "qubit-basis state, N = 12, against filling an array", state, fastest(np.full, 4**12, 1j), 5
    )
    yield at_most("its peak memory, against the result", peak_bytes(*twelve), 16 * 4**12, 1.3, megabytes)

    small, large = ((rk.exact.moments, lattice(n, 0.25), 0.02) for n in (10**5, 10**6))
    million = fastest(*large, rtol=ACCURACY)
    yield faster("lattice moments, N = 1e6, against the quicker of those", million, min(mesolve.values()), 5)
    yield at_most("their time, against N = 1e5", million, fastest(*small, rtol=ACCURACY), 12)
    peaks = (peak_bytes(*call, rtol=ACCURACY) for call in (large, small))
    yield at_most("their peak memory, against N = 1e5", *peaks, 12, megabytes)

    cumulant = fastest(rk.analytic.moments, lattice(12), np.linspace(0.003, 0.3, 100), B) / 100
    yield faster("cumulant moments per time, N = 12, against the state", cumulant, state, 1000)


def engines():
    def scattered(n):
        return rk.Sensor(rk.OAT(n), BATH, rk.Positions(np.random.default_rng(0).random(n) * n / 2))

    collective = rk.Sensor(rk.OAT(10**6), BATH, rk.Collective())
    for engine, sensor, t in [
        ("qubit", scattered(20), 0.3),
        ("symmetric", scattered(200), 1.0),
        ("series", scattered(1000), 0.08),
        ("lattice", lattice(10**6, 0.25), 0.02),
        ("lattice", rk.Sensor(rk.OAT(10**6), rk.OhmicBath(s=1), rk.Lattice(0.4)), 0.03),
        ("uniform", collective, 1e-3),
        ("dicke", collective, 1e-3),
    ]:
        found, first = timed(rk.exact.moments, sensor, t, engine=engine)
        peak = peak_bytes(rk.exact.moments, sensor, t, engine=engine)
        again = fastest(rk.exact.moments, sensor, t, engine=engine, repeats=1)
        case = f"N = {sensor.n:,}, s = {sensor.bath.s:g}, t = {t:g}"
        yield [
            engine,
            case,
            in_seconds(first),
            in_seconds(again),
            megabytes(peak),
            f"{found.error.var_y / found.var_y:.0e}",
        ]


if __name__ == "__main__":
    print(platform.machine(), ", ".join(map(" ".join, library_versions().items())), end="\n\n")
    print(aligned_table(["work", "ours", "other", "ratio", "target", ""], list(targets())), end="\n\n")
    print(
        aligned_table(
            ["engine", "case", "first call", "again", "peak memory", "error bound"], list(engines()), 2
        )
    )
