"""The paper's closing questions on echo protocols and on limited data."""

import math
from dataclasses import replace

import numpy as np

from ramseykit.checks import few_shots, untwisting
from ramseykit.checks.examples import collective, on_lattice
from ramseykit.checks.figures.data import Curve, Figure, Panel
from ramseykit.design import optimize
from ramseykit.model.baths import WhiteNoise
from ramseykit.model.states import CSS, GHZ, OAT
from ramseykit.support.arrays import Array
from ramseykit.support.progress import with_progress


def untwisting_readout(full: bool) -> Figure:
    """Is there an unbiased ratio for untwisting, and does untwisting beat the plain readout?"""
    panels = [_bias(), _collective([4, 10, 30, 100, 300, 1000] if full else [4, 10])]
    return Figure(
        "Left: three ratio estimators after many shots, for 20 qubits under collective noise with xi = 0. The others: "
        "the standard estimator at the best angles and time, for s = 3 and a total time of 1.",
        [*panels, _lattice([4, 6, 8, 10])] if full else panels,
    )


def _bias() -> Panel:
    n, phase, kappas = 20, 0.02, np.linspace(0, 0.1, 11)
    theta, beta, _ = untwisting.large_n_design(n)
    state = OAT(n, theta, beta)

    def relative_ratios(untwisted: bool) -> list[float]:
        x, y = np.transpose([untwisting.spin_after_untwisting(state, k, 0, phase, untwisted) for k in kappas])
        return list(y / x / (y[0] / x[0]))

    echo = untwisting.echo(collective(CSS(n)), theta, beta)
    sensors = [replace(echo, bath=WhiteNoise(kappa / 2)) for kappa in kappas]
    cycled = [untwisting.cycled_estimate(sensor, 1.0, phase, 2) / phase for sensor in sensors]
    curves = [
        Curve("Jy / Jx, plain", kappas, relative_ratios(False), "C0-"),
        Curve("Jy / Jx, untwisted", kappas, relative_ratios(True), "C3o-"),
        Curve("cycled ratio, untwisted", kappas, cycled, "C2s"),
    ]
    return Panel("Bias", "kappa", "value / value without noise", curves)


def _collective(sizes: list[int]) -> Panel:
    rows = []
    for n in with_progress(sizes, "sizes"):
        echo, plain = untwisting.best_design(n, True), untwisting.best_design(n, False)
        rows.append(
            np.array([plain.uncertainty, echo.uncertainty, untwisting.ghz_uncertainty(n)]) * math.sqrt(n)
        )
    limit = Curve("untwisting, large N", [sizes[0], sizes[-1]], [untwisting.LARGE_N_LIMIT] * 2, "k--")
    return Panel("Collective noise", "N", "uncertainty x sqrt(N)", [*_three(sizes, rows), limit], "x")


def _lattice(sizes: list[int]) -> Panel:
    rows = []
    for n in with_progress(sizes, "sizes"):
        plain = optimize(on_lattice(OAT(n)), ("time", "spacing", "theta", "beta"), "standard")
        ghz = optimize(on_lattice(GHZ(n)), ("time", "spacing"), "standard")
        rows.append(
            np.array([plain.uncertainty, untwisting.best_design(n, True, True).uncertainty, ghz.uncertainty])
        )
    return Panel("Best lattice", "N", "uncertainty", _three(sizes, rows))


def _three(sizes: list[int], rows: list[Array]) -> list[Curve]:
    kinds = [("OAT, plain", "C0^-"), ("OAT, untwisted", "C3o-"), ("GHZ, parity", "C2s-")]
    return [
        Curve(label, sizes, values, style)
        for (label, style), values in zip(kinds, np.transpose(rows), strict=True)
    ]


def limited_data(full: bool) -> Figure:
    """How do the standard and ratio estimators compare with the posterior mean?"""
    shots = [2, 4, 10, 20, 40, 100, 200] + [400, 1000, 2000] * full
    guess = Curve("no data", [shots[0], shots[-1]], [few_shots.WIDTH / math.sqrt(12)] * 2, "k:")
    panels = []
    for title, factor in [("Decay known", 1), ("Decay taken as half", 0.5), ("Decay taken as double", 2)]:
        errors = [few_shots.phase_errors(count, factor * few_shots.DECAY) for count in shots]
        curves = [
            Curve(name, shots, [row[name] for row in errors], style)
            for name, style in zip(few_shots.NAMES, ["C0^-", "C0--", "C3o-", "C3--"], strict=True)
        ]
        panels.append(Panel(title, "shots in all", "rms error of the phase", [*curves, guess], "xy"))
    return Figure(
        "A GHZ state of any size with the decay gamma = 1/4, and a phase that is uniform from 0 to pi/2. "
        "Every value is a sum over all possible records.",
        panels,
    )


FIGURES = {"untwisting": untwisting_readout, "few-shots": limited_data}
