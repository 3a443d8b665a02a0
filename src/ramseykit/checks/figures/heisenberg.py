"""Can the design of a lattice reach the Heisenberg limit?"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ramseykit.checks.figures.data import Curve, Figure, Panel
from ramseykit.checks.graded_lattice import (
    TOTAL_TIME,
    best_chain,
    least_possible,
    position_noise,
    retimed,
    with_local_noise,
)
from ramseykit.metrology import uncertainty
from ramseykit.model.baths import WhiteNoise
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ
from ramseykit.support.progress import with_progress


def heisenberg_limit(full: bool) -> Figure:
    """N times the uncertainty of GHZ lattices: even, graded, and graded with imperfections."""
    ends, sizes = (40, [10**k for k in range(2, 7)]) if full else (2, [12, 40])
    graded = [best_chain(n, ends) for n in with_progress(sizes, "sizes")]
    rows = {
        ("even lattice", "C0o-"): [best_chain(n, 0).uncertainty for n in sizes],
        (f"{ends} graded gaps", "C3o-"): [best.uncertainty for best in graded],
        ("the same, standard estimator", "C3s:"): [
            uncertainty(best.sensor, best.time, None, "standard", TOTAL_TIME) for best in graded
        ],
        ("bound for any state there", "k:"): [least_possible(best.sensor, best.time) for best in graded],
    }
    designs = [
        Curve(label, sizes, np.multiply(sizes, values), style) for (label, style), values in rows.items()
    ]

    if full:
        for count, style in [(0, "C0^--"), (ends, "C3^--")]:
            warm = [n * best_chain(n, count, 1.0).uncertainty for n in with_progress(sizes[1:], "warm sizes")]
            designs.append(Curve(f"{'graded' if count else 'even'}, temperature 1", sizes[1:], warm, style))

    built = graded[-1].sensor
    counts = np.geomspace(100, 10**6, 13).round().astype(int).tolist() if full else sizes
    displaced = position_noise(0.01 * graded[-1].parameters["spacing"])
    flaws: dict[tuple[str, str], Callable[[int], Sensor]] = {
        ("ideal", "C3-"): lambda n: replace(built, state=GHZ(n)),
        ("1% errors in position", "C2-"): lambda n: with_local_noise(built, n, displaced),
        ("independent noise, rate 1e-4", "C4-"): lambda n: with_local_noise(built, n, WhiteNoise(1e-4)),
        ("independent noise, rate 1e-6", "C4--"): lambda n: with_local_noise(built, n, WhiteNoise(1e-6)),
    }
    flawed = [
        Curve(label, counts, [n * retimed(sensor(n)) for n in counts], style)
        for (label, style), sensor in with_progress(flaws.items(), "imperfections")
    ]
    return Figure(
        "A GHZ lattice at s = 3, with the ratio estimator, a total time of 2 and the first minimum in time. A flat "
        "line is Heisenberg scaling. Left: each size has its own best design. Right: the design of the largest "
        "size, with only the time chosen anew. Rates and temperatures are in units of the cutoff.",
        [
            Panel("Best designs", "N", "N x uncertainty", designs, "x"),
            Panel("One design, with imperfections", "N", "N x uncertainty", flawed, "xy"),
        ],
    )


FIGURES = {"heisenberg-limit": heisenberg_limit}
