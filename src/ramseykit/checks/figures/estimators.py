"""Figs. 1-3: the estimators under collective noise."""

import numpy as np

from ramseykit.checks.examples import best_collective, collective
from ramseykit.checks.figures.data import Curve, Figure, Panel
from ramseykit.metrology import shot_statistics, uncertainty
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Collective
from ramseykit.model.parameters import rescaled
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ

_N, _SHOTS = 100, 400


def bias(full: bool) -> Figure:
    """Fig. 1."""

    def sensor(alpha: float) -> Sensor:
        return Sensor(GHZ(_N), OhmicBath(alpha), Collective())

    times, b, tau = np.linspace(0.01, 0.3, 60), 0.1, 0.2067
    spreads = [shot_statistics(sensor(0), t, b, _SHOTS, "naive").variance ** 0.5 for t in times]
    limit = [uncertainty(sensor(0), t, b, "standard", _SHOTS * t) for t in times]
    noiseless = [Curve("method of moments", times, limit, "C7-"), Curve("exact sum", times, spreads, "C0--")]

    frequencies = np.linspace(0, np.pi / (_N * tau), 50)
    noisy = [Curve("true b", frequencies, frequencies, "C7-")]
    for k, alpha in enumerate([1e-4, 5e-4, 2e-3]):
        means = [shot_statistics(sensor(alpha), tau, x, _SHOTS, "naive").mean for x in frequencies]
        noisy.append(Curve(f"alpha = {alpha:g}", frequencies, means, f"C{k}--"))
    return Figure(
        "Fig. 1. The estimator that ignores the decay, for a GHZ state of 100 qubits and 400 shots. Left: without "
        "noise, at b = 0.1. Right: its mean under collective noise at t = 0.2067. The caption in the paper gives "
        "neither b nor the noise strengths, so these are ours.",
        [
            Panel("No noise", "t", "uncertainty", noiseless, "y"),
            Panel("Noise-induced bias", "true b", "mean estimate", noisy),
        ],
    )


def ratio_estimator(full: bool) -> Figure:
    """Fig. 2."""
    sensor, tau = collective(GHZ(_N)), 0.0028
    b = np.linspace(-0.75, 1.25, 160) * np.pi / (_N * tau)
    few, many = ([shot_statistics(sensor, tau, x, shots) for x in b] for shots in (30, _SHOTS))
    means = [
        Curve("unlimited shots", b, np.arctan(np.tan(_N * b * tau)) / (_N * tau), "C7-"),
        Curve("30 shots", b, [found.mean for found in few], "C3-"),
        Curve("400 shots", b, [found.mean for found in many], "C0--"),
    ]
    variances = [
        Curve("Eq. 14", b, uncertainty(sensor, tau, b, total_time=2 * _SHOTS * tau) ** 2, "C7-"),
        Curve("400 shots", b, [found.variance for found in many], "C0--"),
    ]
    return Figure(
        "Fig. 2. The ratio estimator for a GHZ state of 100 qubits under collective noise at t = 0.0028, by exact "
        "binomial sums. Its variance peaks where the estimate jumps between branches.",
        [
            Panel("Mean", "true b", "mean estimate", means),
            Panel("Variance", "true b", "variance", variances, "y"),
        ],
    )


def collective_optima(full: bool) -> Figure:
    """Fig. 3."""
    sizes = [10, 30, 100, 300, 1000] + [10**4, 10**5, 10**6] * full
    panels = []
    for state, power, times in [
        (GHZ, "-1/2", np.linspace(4e-4, 6e-3, 60)),
        (CSS, "-1/4", np.linspace(5e-3, 0.3, 60)),
    ]:
        sensor = collective(state(_N))
        best = [
            Curve(name, sizes, [best_collective(state, n, name).uncertainty for n in sizes], style)
            for name, style in [("standard", "C7o-"), ("ratio", "C0^--")]
        ]
        in_time = [
            Curve(name, times, uncertainty(sensor, times, None, name, 2), style)
            for name, style in [("standard", "C7-"), ("ratio", "C0--")]
        ]
        if state is CSS:
            in_time.append(
                Curve("xi = 0", times, uncertainty(rescaled(sensor, xi=0), times, None, "standard", 2), "C1:")
            )
        inset = Panel("N = 100", "t", "uncertainty", in_time)
        panels.append(
            Panel(f"{state.__name__}: slope {power}", "N", "least uncertainty", best, "xy", inset=inset)
        )
    return Figure("Fig. 3. Both estimators under collective noise, for the same total time of 2.", panels)


FIGURES = {"fig1": bias, "fig2": ratio_estimator, "fig3": collective_optima}
