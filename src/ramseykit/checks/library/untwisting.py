"""The paper's question about echo protocols: an estimator that ignores the noise, and what untwisting gains."""

import math
from dataclasses import replace

import numpy as np

from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import BATH, collective, on_lattice
from ramseykit.checks.untwisting import (
    LARGE_N_LIMIT,
    best_design,
    cycled,
    cycled_estimate,
    cycled_uncertainty,
    echo,
    ghz_uncertainty,
    large_n_design,
    spin_after_untwisting,
)
from ramseykit.design import optimize
from ramseykit.metrology import uncertainty
from ramseykit.model.baths import DiscreteModes, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Positions
from ramseykit.model.readouts import Untwist
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, OAT

TOPIC = "Untwisting under noise"
_ECHOES = [
    {"sensor": echo(collective(CSS(40)), 0.25, 1.2), "t": 0.05},
    {
        "sensor": echo(
            Sensor(CSS(12), BATH + WhiteNoise(0.5).on(Independent()), Collective()), 0.5, 1.0, 0.05
        ),
        "t": 0.1,
    },
    {"sensor": replace(on_lattice(OAT(5, 0.8, 0.7)), readout=Untwist(0.5, 1.1)), "t": 0.4},
    {
        "sensor": echo(
            Sensor(CSS(3), DiscreteModes([1.3], 0.6, one_way=True), Positions([0, 0.7, 1.9])), 1.0, 0.6
        ),
        "t": 1.1,
    },
]


def _noise_directions(n: int, untwisted: bool) -> float:
    """The sine of the angle between the changes of (Jx, Jy) with kappa and with xi, at a phase of 1 / N."""
    state, step = OAT(n, *large_n_design(n)[:2]), 1e-4 / n**2
    changes = [
        np.subtract(
            *(
                spin_after_untwisting(state, 2 / n**2 + k * sign, x * sign, 1 / n, untwisted)
                for sign in (1, -1)
            )
        )
        for k, x in step * np.eye(2)
    ]
    return float(abs(np.linalg.det(changes)) / np.prod(np.linalg.norm(changes, axis=1)))


def _near_large_n_optimum(n: int) -> float:
    theta, beta, t = large_n_design(n)
    return float(uncertainty(echo(collective(CSS(n)), theta, beta), t, 0.0, "standard") * math.sqrt(n))


def _cycled_by_differences(n: int) -> float:
    """The uncertainty of the cycled estimate, from its numerical derivative with respect to each mean."""
    theta, beta, t = large_n_design(n)
    turns, means, variances = cycled(echo(collective(CSS(n)), theta, beta), t, 0.0, 2 * n + 1)
    shifted, found = means + 1e-20j * np.eye(len(turns)), []
    for d in range(1, n + 1):
        slopes = np.arctan((shifted @ np.cos(d * turns)) / (shifted @ np.sin(d * turns))).imag / (
            1e-20 * d * t
        )
        found.append(math.sqrt(slopes**2 @ variances * len(turns) * t))
    return min(found)


def _ranking(n: int) -> list[float]:
    untwisted, plain = best_design(n, True), best_design(n, False).uncertainty
    cycling = cycled_uncertainty(untwisted.sensor, untwisted.t)
    return [ghz_uncertainty(n) / untwisted.uncertainty, untwisted.uncertainty / plain, plain / cycling]


CHECKS = [
    Check(
        "untwist-cycled-ratio",
        "With the phase cycled through N + d + 1 settings, the ratio of the two quadratures of the harmonic d "
        "returns b under any dephasing: collective, independent, on a lattice and with phi_1.",
        [case | {"harmonic": harmonic} for case in _ECHOES for harmonic in (1, 2)],
        lambda sensor, t, harmonic: cycled_estimate(sensor, t, 0.6, harmonic),
        lambda sensor, t, harmonic: 0.6,
    ),
    Check(
        "untwist-no-two-mean-estimator",
        "After untwisting, kappa and xi move (Jx, Jy) in directions whose sine exceeds 0.01, so no function of the "
        "two means ignores both. With no untwisting the directions agree to 1e-6.",
        grid(n=[4, 20]),
        # Below 1e-7 the sine is only rounding, which a baseline should not record.
        lambda n: [0.01 / _noise_directions(n, True), max(_noise_directions(n, False), 1e-7)],
        lambda n: [1.0, 1e-6],
        measure="below",
        drift=1e-5,  # finite differences
    ),
    Check(
        "untwist-cycled-uncertainty",
        "The uncertainty given for the cycled ratio is that of error propagation through the estimator.",
        grid(n=[4, 9]),
        lambda n: cycled_uncertainty(echo(collective(CSS(n)), *large_n_design(n)[:2]), large_n_design(n)[2]),
        _cycled_by_differences,
    ),
    Check(
        "untwist-large-n",
        "Under collective noise the untwisting readout's uncertainty tends to (24 / W(1/e))^(1/4) / sqrt N.",
        grid(n=[200, 400, 800]),
        _near_large_n_optimum,
        lambda n: LARGE_N_LIMIT,
        order=Limit(-1, "n"),
        full=True,
    ),
    Check(
        "untwist-ranking",
        "Under collective noise GHZ beats untwisting, which beats the best plain readout of an OAT state, which "
        "beats the cycled ratio.",
        grid(n=[10]),
        _ranking,
        lambda n: [1.0] * 3,
        measure="below",
        drift=1e-2,  # the cycled ratio is not stationary at the optimum that the search finds
        full=True,
    ),
    Check(
        "untwist-lattice",
        "On the best lattice, untwisting beats the best plain readout that the global optimiser finds.",
        grid(n=[4]),
        lambda n: best_design(n, True, True).uncertainty,
        lambda n: optimize(on_lattice(OAT(n)), ("time", "spacing", "theta", "beta"), "standard").uncertainty,
        measure="below",
        drift=1e-5,
        full=True,
    ),
]
