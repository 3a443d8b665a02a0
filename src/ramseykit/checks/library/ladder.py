"""Each rung of the analytic ladder against the exact engines, with the order of its error."""

import numpy as np

from ramseykit import analytic, exact
from ramseykit.checks.check import Check, Order, grid
from ramseykit.checks.examples import (
    classical_oat,
    collective,
    from_matrix,
    on_lattice,
    paper_oat,
    random_state,
    scattered,
)
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Positions
from ramseykit.model.parameters import rescaled
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import GHZ, OAT

_THIRTY = on_lattice(OAT(30), 0.46)
_MILLION = on_lattice(OAT(10**6), 0.25)


def _rung(
    name: str,
    method: str,
    claim: str,
    sensor: Sensor,
    times: list[float],
    tolerance: float,
    order: float,
    slack: float = 0.1,
    full: bool = False,
) -> Check:
    return Check(
        name,
        claim,
        grid(t=times),
        lambda t: analytic.moments(sensor, t, method=method).var_y,
        lambda t: exact.moments(sensor, t).var_y,
        tolerance,
        order=Order(order, "t", slack),
        full=full,
    )


CHECKS = [
    _rung(
        "cumulant",
        "cumulant",
        "For 30 qubits and t <= 0.2 the cumulant expansion errs in Var Jy like t^9.",
        _THIRTY,
        [0.03, 0.04, 0.1, 0.2],
        1e-4,
        9,
        0.3,
    ),
    _rung(
        "classical",
        "classical",
        "For 30 qubits and t <= 0.1 dropping the bath phase errs like t^3.",
        _THIRTY,
        [0.002, 0.004, 0.1],
        0.03,
        3,
    ),
    _rung(
        "short-time",
        "short-time",
        "Under classical noise, for t <= 0.1, taking kappa as quadratic errs like t^4.",
        classical_oat(30, 0.46),
        [0.005, 0.01, 0.1],
        0.01,
        4,
    ),
    Check(
        "large-n",
        "From 1,000 qubits on, the large-N correlators err in Var Jy like N^(-1/3).",
        grid(n=[10**3, 10**4, 10**5]),
        lambda n: analytic.moments(classical_oat(n, 0.3), 1e-3, method="large-n").var_y,
        lambda n: exact.moments(classical_oat(n, 0.3), 1e-3).var_y,
        0.3,
        order=Order(-1 / 3, "n"),
    ),
    _rung(
        "cumulant-collective",
        "cumulant",
        "Under collective noise too the cumulant expansion errs like t^9.",
        collective(OAT(6)),
        [0.015, 0.02, 0.1],
        1e-5,
        9,
        0.3,
    ),
    Check(
        "cumulant-any-state",
        "For a state with no symmetry, the cumulant expansion errs in every moment like t^9.",
        grid(t=[0.03, 0.04, 0.08]),
        lambda t: analytic.moments(scattered(random_state(4), 4), t, 1.5),
        lambda t: from_matrix(scattered(random_state(4), 4), t, 1.5),
        1e-5,
        measure="largest",
        order=Order(9, "t", 0.3),
    ),
    Check(
        "classical-is-exact",
        "Where the noise is classical, the classical rung is exact at any time.",
        grid(
            sensor=[
                rescaled(sensor, xi=0)
                for sensor in (scattered(OAT(8), 8), on_lattice(random_state(5)), on_lattice(GHZ(2)))
            ]
        ),
        lambda sensor: analytic.moments(sensor, 0.9, 1.5, "classical"),
        lambda sensor: from_matrix(sensor, 0.9, 1.5),
        measure="largest",
    ),
    Check(
        "cumulant-lattice-sums",
        "The cumulant expansion summed in linear time equals the sum over all pairs.",
        grid(s=[1, 3]),
        lambda s: analytic.moments(on_lattice(paper_oat(700), 0.4, s), 0.1).var_y,
        lambda s: (
            analytic.moments(
                Sensor(paper_oat(700), OhmicBath(s=s), Positions(0.4 * np.arange(700))), 0.1
            ).var_y
        ),
        1e-9,  # the cut that those sums aim for
    ),
    Check(
        "classical-million",
        "At a million qubits the classical rung equals the exact engine under classical noise.",
        grid(t=[0.03]),
        lambda t: analytic.moments(_MILLION, t, method="classical").var_y,
        lambda t: exact.moments(rescaled(_MILLION, xi=0), t).var_y,
        1e-9,  # terms of size N leave a remainder of size N^(1/3)
    ),
    Check(
        "cumulant-million",
        "At a million qubits and the best time, the cumulant rung is within the exact engine's tolerance.",
        grid(t=[0.02]),
        lambda t: analytic.moments(_MILLION, t).var_y,
        lambda t: exact.moments(_MILLION, t).var_y,
        1e-6,
    ),
    _rung(
        "short-time-million",
        "short-time",
        "At a million qubits too, the quadratic kappa errs like t^4.",
        rescaled(_MILLION, xi=0),
        [0.002, 0.004, 0.03],
        0.01,
        4,
        full=True,
    ),
    Check(
        "large-n-million",
        "The large-N correlators keep their order up to a million qubits.",
        grid(n=[10**5, 10**6]),
        lambda n: analytic.moments(classical_oat(n, 0.25), 1e-3, method="large-n").var_y,
        lambda n: exact.moments(classical_oat(n, 0.25), 1e-3).var_y,
        0.1,
        order=Order(-1 / 3, "n"),
        full=True,
    ),
]
