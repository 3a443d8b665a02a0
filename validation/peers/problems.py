"""Our side of each comparison."""

import numpy as np
from scipy.linalg import block_diag
from speed import workloads
from speed.environments import in_peer
from speed.growth import CPMG_FLICKER, CPMG_TABLE, PULSE_COUNTS
from speed.measuring import measure, relative_difference
from speed.releases import FLICKER
from speed.tables import Row, speedup

import ramseykit as rk
from ramseykit.support.summary import as_factor


def _row(peer, problem, ours, theirs, difference, allowed, target=None):
    row = speedup(problem, ours.seconds, theirs.seconds, difference, allowed, target, "theirs")
    return Row(("peer", *row.header, "their settings"), (peer, *row.cells, theirs.settings), row.agrees)


def _parts(array):
    return np.array([array.real, array.imag])


def _dicke_ket(state):
    return _parts(state.to_qobj("dicke").full().ravel())


def filter_functions():
    """To six digits, and for an echo on a table also to the nine that each of our results is checked to."""
    hertz, one_sided = workloads.scattered_table(CPMG_TABLE["rows"])
    table = (2 * np.pi * hertz, 2 * np.pi**2 * one_sided)  # angular and two-sided

    def flicker(problem):
        band = np.array([problem["low"], problem["high"]])
        return workloads.flicker_kappa, problem, (band, 1 / band)

    cases = [("1/f, 1,000 times", 50, 0, *flicker(FLICKER))]
    cases += [(f"1/f, CPMG-{n}", 20, n, *flicker(CPMG_FLICKER)) for n in PULSE_COUNTS]
    cases += [
        (f"1,000 rows, CPMG-{n}", 20, n, workloads.table_kappa, CPMG_TABLE, table) for n in PULSE_COUNTS
    ]
    for label, target, pulses, work, problem, (frequencies, densities) in cases:
        ours, times = measure(work, pulses=pulses, **problem), problem["times"]
        given = {"frequencies": frequencies, "densities": densities, "times": times, "pulses": pulses}
        # With more pulses, the search for a grid that gives nine digits takes too long.
        for digits in (6, 9) if problem is CPMG_TABLE and pulses == 1 else (6,):
            accuracy, sampled = 10.0**-digits, np.arange(16, len(times), 33) if digits == 6 else []
            goal = {"wanted": ours.values, "accuracy": accuracy, "sampled": sampled}
            found = in_peer("filter_functions", "kappa", **given, **goal)
            for theirs, route, wanted in zip(
                found, ["`analytic`", "`PulseSequence`"], [ours.values, ours.values[sampled]], strict=False
            ):
                difference = relative_difference(theirs.values, wanted)
                peer, name = f"filter_functions, {route}", f"{label}, {digits} digits"
                yield _row(peer, name, ours, theirs, difference, accuracy, target)


def oqupy():
    """No parameter is 1, so that a wrong factor in the translation of alpha, J or the coupling would show."""

    def ours_for(n, bath, echo):
        pulses = rk.Pulses.hahn() if echo else None
        sensor = rk.Sensor(rk.OAT(n, 0.3, 0.7), rk.OhmicBath(**bath), rk.Collective(), pulses=pulses)
        return _parts(rk.exact.dicke_matrix(sensor, t, b).full())

    t, b = 0.4, 1.5
    for n, s, temperature, echo in [(1, 3, 0, False), (4, 1, 0.8, False), (8, 3, 0, False), (4, 3, 0, True)]:
        bath = {"alpha": 0.3, "s": s, "cutoff": 1.7, "temperature": temperature}
        ours = measure(ours_for, n=n, bath=bath, echo=echo)
        ket = _dicke_ket(rk.OAT(n, 0.3, 0.7))
        (theirs,) = in_peer("oqupy", "dicke_matrix", ket=ket, bath=bath, t=t, b=b, echo=echo)
        label = f"state, N = {n}, s = {s}, T = {temperature}" + ", echo" * echo
        difference = relative_difference(theirs.values, ours.values, of_largest=True)
        yield _row("OQuPy", label, ours, theirs, difference, 1e-7)  # its quadrature aims at 1.5e-8


def piqs():
    local, collective, t = 0.25, 0.0625, 0.2

    def ours_for(state):
        noise = rk.WhiteNoise(local).on(rk.Independent()) + rk.WhiteNoise(collective)
        return rk.exact.piqs_matrix(rk.Sensor(state, noise, rk.Collective()), t)

    for n in (10, 30, 100):
        ours = measure(ours_for, state=rk.OAT(n).to_qobj("dicke"))
        (theirs,) = in_peer(
            "piqs", "blocks", ket=_dicke_ket(rk.OAT(n)), local=local, collective=collective, t=t
        )
        inside = block_diag(*(np.ones((size, size), bool) for size in range(n + 1, 0, -2)))
        difference = relative_difference(theirs.values, _parts(ours.values.full()[inside]), of_largest=True)
        yield _row(
            "`qutip.piqs`", f"state, N = {n}", ours, theirs, difference, 1e-5
        )  # single-precision rates


def qmetro(kappa=0.4, accuracy=1e-5):
    def sensor(n):
        return rk.Sensor(rk.CSS(n), rk.WhiteNoise(kappa / 2), rk.Independent())

    def best(n):
        return rk.best_state(sensor(n), 1.0).fisher

    for n in (2, 3):
        ours = measure(best, n=n)
        goal = {"wanted": ours.values, "accuracy": accuracy}
        (theirs,) = in_peer("qmetro", "best_fisher", n=n, kappa=kappa, **goal)
        difference = relative_difference(theirs.values, ours.values)
        yield _row("QMetro++", f"best state, N = {n}", ours, theirs, difference, accuracy)

    n = 100
    attained, ours = best(n), measure(lambda: rk.fisher_bound(sensor(n), 1.0))
    (theirs,) = in_peer("qmetro", "bound", n=n, kappa=kappa)
    bounds = (ours.values, theirs.values)
    yield Row(
        ("qubits", "our best state", "our bound", "QMetro++'s bound", "our speed-up"),
        (str(n), *(f"{f:.1f}" for f in (attained, *bounds)), as_factor(theirs.seconds / ours.seconds)),
        agrees=attained <= min(bounds),
    )
