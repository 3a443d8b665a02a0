"""Two questions that the paper leaves open."""

import warnings

import numpy as np

from ramseykit.checks.examples import best_lattice, on_lattice, paper_oat
from ramseykit.checks.figures.data import Curve, Figure, Panel
from ramseykit.checks.figures.lattices import oat_optimum
from ramseykit.design import optimize
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Independent, Lattice
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ, State
from ramseykit.support.progress import with_progress


def quantum_noise(full: bool) -> Figure:
    """Does N^(-3/4) survive the bath phase?"""
    sizes = np.array([30, 100, 1000] + [10**4, 10**5, 10**6] * full)
    rows = [
        [
            oat_optimum(n, "classical", 3).uncertainty,
            oat_optimum(n, "exact", 3).uncertainty,
            best_lattice(on_lattice(paper_oat(n)), ("time", "spacing", "beta")).uncertainty,
        ]
        for n in with_progress(sizes.tolist(), "sizes")
    ]
    kinds = [("classical noise", "C0^-"), ("quantum noise", "C3o-"), ("quantum noise, beta retuned", "C2s-")]
    middles, scaled, slopes = np.sqrt(sizes[1:] * sizes[:-1]), [], []
    for (label, style), values in zip(kinds, np.transpose(rows), strict=True):
        scaled.append(Curve(label, sizes, values * sizes**0.75, style))
        slopes.append(Curve(label, middles, np.diff(np.log(values)) / np.diff(np.log(sizes)), style))
    scaled.append(Curve("Eq. 25, corrected", sizes[[0, -1]], [(8 / 3) ** 0.5 * 6**0.25] * 2, "k--"))
    slopes += [
        Curve(name, middles[[0, -1]], [value] * 2, style)
        for name, value, style in [("-3/4", -3 / 4, "k--"), ("-13/18", -13 / 18, "k:")]
    ]
    return Figure(
        "An OAT lattice at the angles of Eq. 15, at the best time and spacing, for s = 3 and a total time of 2. "
        "A flat line on the left is N^(-3/4).",
        [
            Panel("Least uncertainty", "N", "uncertainty x N^(3/4)", scaled, "x"),
            Panel("Local exponent", "N", "d log uncertainty / d log N", slopes, "x"),
        ],
    )


def real_noise(full: bool) -> Figure:
    """Does the lattice keep its advantage when warm, or with another cutoff?"""
    sizes = [10, 100] + [1000, 10**4, 10**5] * full
    baths = {
        "s = 3, T = 0": OhmicBath(),
        "s = 3, T = 1": OhmicBath(temperature=1),
        "s = 3, T = 10": OhmicBath(temperature=10),
        "s = 3, Gaussian cutoff": OhmicBath(alpha=12, shape="gaussian"),  # the same kappa_0^2 = 6
        "s = 1, T = 1": OhmicBath(s=1, temperature=1),
    }
    shown = {
        label: bath
        for label, bath in baths.items()
        if full or label in ("s = 3, T = 0", "s = 3, Gaussian cutoff", "s = 3, T = 1")
    }

    def gain(state: State, bath: OhmicBath) -> float:
        apart = optimize(Sensor(state, bath, Independent()), "time")
        bounds = {"spacing": (0.15, 8.0) if bath.s > 1 else (0.15, 1e3)}
        with warnings.catch_warnings(
            action="ignore", category=UserWarning
        ):  # no gain means a spacing on its bound
            return apart.uncertainty / optimize(Sensor(state, bath, Lattice(1)), bounds=bounds).uncertainty

    panels = [
        Panel(
            title,
            "N",
            "gain over independent qubits",
            [
                Curve(label, counts, [gain(state(n), bath) for n in counts], "o-")
                for label, bath in with_progress(shown.items(), "baths")
            ],
            "xy",
        )
        for title, state, counts in [("GHZ", GHZ, sizes), ("OAT", paper_oat, sizes[:4])]
    ]
    return Figure(
        "The least uncertainty of independent qubits, divided by that of the best lattice in the same bath. "
        "Temperatures are in units of the cutoff. All values are exact, bath phase included.",
        panels,
    )


FIGURES = {"quantum-noise": quantum_noise, "real-noise": real_noise}
