"""Figs. 4-7: the lattice sensor."""

from functools import cache

import numpy as np

from ramseykit import analytic
from ramseykit.checks.examples import best_lattice, classical_oat, least, on_lattice, paper_oat
from ramseykit.checks.figures.data import Curve, Figure, Panel
from ramseykit.checks.paper.searches import least_on_lattice
from ramseykit.design import Optimum, optimize
from ramseykit.metrology import uncertainty
from ramseykit.model.states import GHZ


def sizes_for(full: bool) -> list[int]:
    """The qubit numbers of a curve."""
    return [10, 30, 100, 300, 1000, 3000, 10**4] if full else [10, 30, 100, 1000]


@cache
def ghz_optimum(n: int, s: float) -> Optimum:
    """The best GHZ lattice. For s = 0 the qubits are best far apart."""
    sensor = on_lattice(GHZ(n), 1e3, s)
    return best_lattice(sensor) if s else optimize(sensor, "time", total_time=2)


@cache
def oat_optimum(n: int, method: str, s: float) -> Optimum:
    """The best OAT lattice at the angles of Eq. 15. The classical method is exact for classical noise."""
    sensor = on_lattice(paper_oat(n), 1e3, s)
    return best_lattice(sensor, method=method) if s else optimize(sensor, "time", total_time=2, method=method)


def optima(full: bool) -> Figure:
    """Fig. 4."""
    sizes, times = sizes_for(full), np.linspace(0.03, 0.3, 30)
    ghz, oat = on_lattice(GHZ(100), 0.4296), on_lattice(paper_oat(30), 0.46)
    closed = [
        analytic.ghz_optimum(n, analytic.least_spatial_function(n), total_time=2).uncertainty for n in sizes
    ]
    left = [
        Curve("exact", sizes, [ghz_optimum(n, 3).uncertainty for n in sizes], "C7o"),
        Curve("Eq. A14, corrected", sizes, closed, "C0-"),
        Curve(
            "Eq. 24, corrected",
            sizes,
            [analytic.ghz_lattice_asymptote(n, 1, 2).uncertainty for n in sizes],
            "C1--",
        ),
    ]
    right = [
        Curve("exact, quantum noise", sizes, [oat_optimum(n, "exact", 3).uncertainty for n in sizes], "C7o"),
        Curve("classical noise", sizes, [oat_optimum(n, "classical", 3).uncertainty for n in sizes], "C0^"),
        Curve(
            "Eq. 25, corrected",
            sizes,
            [analytic.oat_lattice_asymptote(n, 3, 1, 2).uncertainty for n in sizes],
            "C1--",
        ),
    ]
    methods = [("exact", "C7-"), ("classical", "C0--"), ("short-time", "C1:")]
    insets = [
        Panel(
            title,
            "t",
            "uncertainty",
            [
                Curve(m, times, uncertainty(sensor, times, total_time=2, method=m), style)
                for m, style in shown
            ],
        )
        for title, sensor, shown in [
            ("N = 100, spacing 0.4296", ghz, methods[::2]),
            ("N = 30, spacing 0.46", oat, methods),
        ]
    ]
    return Figure(
        "Fig. 4. The ratio estimator on a lattice, at the best time and spacing, for a total time of 2.",
        [
            Panel("GHZ", "N", "least uncertainty", left, "xy", inset=insets[0]),
            Panel("OAT", "N", "least uncertainty", right, "xy", inset=insets[1]),
        ],
    )


def ohmicities(full: bool) -> Figure:
    """Fig. 5."""
    sizes = sizes_for(True) if full else [30, 100, 1000]

    def curve(s: int, squeezed: bool) -> Curve:
        if full:
            values = [
                (oat_optimum(n, "classical", s) if squeezed else ghz_optimum(n, s)).uncertainty for n in sizes
            ]
        else:
            sensors = [classical_oat(n, 1e3, s) if squeezed else on_lattice(GHZ(n), 1e3, s) for n in sizes]
            values = [least_on_lattice(sensor, s) for sensor in sensors]
        return Curve(f"s = {s}", sizes, values, f"C{s}o-")

    ghz = [curve(s, squeezed=False) for s in range(6)]
    ghz.append(
        Curve(
            "Eq. 24, corrected",
            sizes,
            [analytic.ghz_lattice_asymptote(n, 1, 2).uncertainty for n in sizes],
            "k--",
        )
    )
    oat = [curve(s, squeezed=True) for s in range(6)]
    for s in range(6) if full else [3]:
        oat.append(
            Curve(
                f"s = {s}, quantum",
                sizes,
                [oat_optimum(n, "exact", s).uncertainty for n in sizes],
                f"C{s}x",
                s == 3,
            )
        )
    oat.append(
        Curve(
            "Eq. 25 for s = 2, corrected",
            sizes,
            [analytic.oat_lattice_asymptote(n, 2, 1, 2).uncertainty for n in sizes],
            "k--",
        )
    )
    return Figure(
        "Fig. 5. The same for other Ohmicities. OAT lines are for classical noise, and crosses are exact with the "
        "bath phase. For s = 0 no spacing cancels the noise, and the qubits are best kept far apart.",
        [
            Panel("GHZ", "N", "least uncertainty", ghz, "xy"),
            Panel("OAT", "N", "least uncertainty", oat, "xy"),
        ],
    )


def ghz_spacing(full: bool) -> Figure:
    """Fig. 6."""
    x, sizes = np.linspace(0.1, 0.8, 100), [10, 30, 100, 300, 1000, 3000, 10**4]
    function = [
        Curve("Eq. A3", x, analytic.spatial_function(100, x), "C7-"),
        Curve("Eq. A9, corrected", x, analytic.spatial_function_large_n(100, x), "C0--"),
    ]

    def least_at(n: int) -> float:
        return least(lambda spacing: analytic.spatial_function(n, spacing), 0.2, 0.8)[0]

    spacings = [
        Curve("least F_N", sizes, [least_at(n) for n in sizes], "C7o"),
        Curve("Eq. A12, corrected", sizes, [analytic.asymptotic_spacing(n) for n in sizes], "C0--"),
        Curve("Eq. A11", sizes, [analytic.lambert_spacing(n) for n in sizes], "C1:"),
    ]
    return Figure(
        "Fig. 6. The spatial function of a GHZ lattice, and the spacing at which it is least.",
        [
            Panel("N = 100", "spacing", "F_N", function, "y"),
            Panel("Best spacing", "N", "spacing", spacings, "x"),
        ],
    )


def oat_spacing(full: bool) -> Figure:
    """Fig. 7."""
    sizes = sizes_for(full)
    curves = [
        Curve(label, sizes, [oat_optimum(n, method, 3).parameters["spacing"] for n in sizes], style)
        for label, method, style in [
            ("classical noise", "classical", "C7o"),
            ("exact, quantum noise", "exact", "C3x"),
        ]
    ]
    curves.append(Curve("Eq. A12, corrected", sizes, [analytic.asymptotic_spacing(n) for n in sizes], "C0--"))
    return Figure("Fig. 7. The best spacing of an OAT lattice.", [Panel("OAT", "N", "spacing", curves, "x")])


FIGURES = {"fig4": optima, "fig5": ohmicities, "fig6": ghz_spacing, "fig7": oat_spacing}
