"""Each approximation and closed form against the exact engines, with the order of its error."""

import numpy as np

from ramseykit import analytic, exact, solvers
from ramseykit.checks.check import Check, Headline, Limit, grid
from ramseykit.checks.examples import (
    classical_oat,
    collective,
    from_matrix,
    on_lattice,
    paper_oat,
    random_state,
    scattered,
    survival,
)
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Positions
from ramseykit.model.parameters import rescaled
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT

_THIRTY = on_lattice(OAT(30), 0.46)
_MILLION = on_lattice(OAT(10**6), 0.25)
# On a lattice the exact engine is about as quick as any approximation. Without that symmetry it costs N^3.
_MANY = scattered(paper_oat(400), 400)
_SIZE = "N = 400, irregular"


def _in_time(
    name: str,
    method: str,
    claim: str,
    sensor: Sensor,
    times: list[float],
    order: Limit,
    headline: Headline | None = None,
    full: bool = False,
) -> Check:
    return Check(
        name,
        claim,
        grid(t=times),
        lambda t, sensor=sensor: analytic.moments(sensor, t, method=method).var_y,
        lambda t, sensor=sensor: exact.moments(sensor, t).var_y,
        order=order,
        headline=headline,
        full=full,
    )


def _row(name: str, setting: str, sensor: Sensor, t: float) -> Headline:
    return Headline(name, "exact Var Jy", setting, {"sensor": sensor, "t": t}, _SIZE)


def _ghz_by_formula(n: int, t: float) -> float:
    decay = on_lattice(GHZ(n)).coefficients(t).ghz_decay
    return float(analytic.ghz_ratio_variance(n, t, decay, n * 0.7 * t, 3.0))


def _ghz_by_matrix(n: int, t: float) -> float:
    """Error propagation through arctan(<O'> / <O>), with each observable read 3 / (2t) times."""
    (x, y), _ = survival(on_lattice(GHZ(n)), t, 0.7)
    return float((x**2 * (1 - y**2) + y**2 * (1 - x**2)) / ((x**2 + y**2) * n * t) ** 2 * 2 * t / 3.0)


def _css_by_formula(n: int, t: float) -> float:
    kappa, _, xi = collective(CSS(n)).coefficients(t).uniform_values()
    return float(analytic.css_standard_variance(n, t, kappa, xi, 3.0))


def _css_by_matrix(n: int, t: float) -> float:
    moments = solvers.measured_moments(exact.dicke_matrix(collective(CSS(n)), t))
    return float(moments.var_y / (3.0 * t * moments.jx**2))


TOPIC = "Approximations against exact results"
CHECKS = [
    _in_time(
        "cumulant",
        "cumulant",
        "For 30 qubits and t <= 0.2 the cumulant expansion errs in Var Jy like t^9.",
        _THIRTY,
        [0.03, 0.04, 0.1, 0.2],
        Limit(9, "t", 0.3, within=1e-4),
        _row("cumulant expansion", "OAT, N = 30", _MANY, 0.05),
    ),
    _in_time(
        "classical",
        "classical",
        "For 30 qubits and t <= 0.1 dropping the bath phase errs like t^3.",
        _THIRTY,
        [0.002, 0.004, 0.1],
        Limit(3, "t", within=0.03),
        _row("no bath phase", "OAT, N = 30", _MANY, 0.05),
    ),
    _in_time(
        "short-time",
        "short-time",
        "Under classical noise, for t <= 0.1, taking kappa as quadratic errs like t^4.",
        classical_oat(30, 0.46),
        [0.005, 0.01, 0.1],
        Limit(4, "t", within=0.01),
        _row("short time", "OAT, N = 30, classical noise", rescaled(_MANY, xi=0), 0.03),
    ),
    Check(
        "large-n",
        "From 1,000 qubits on, the large-N correlators err in Var Jy like N^(-1/3).",
        grid(n=[10**3, 10**4, 10**5]),
        lambda n: analytic.moments(classical_oat(n, 0.3), 1e-3, method="large-n").var_y,
        lambda n: exact.moments(classical_oat(n, 0.3), 1e-3).var_y,
        order=Limit(-1 / 3, "n", within=0.3),
        headline=Headline("large N", "exact Var Jy", "OAT, classical noise", {"n": 10**6}, "N = 1,000,000"),
    ),
    Check(
        "ghz-closed-form",
        "The closed form of the GHZ ratio variance equals error propagation on the whole density matrix.",
        grid(n=[2, 5], t=[0.01, 0.3, 0.8]),
        _ghz_by_formula,
        _ghz_by_matrix,
        headline=Headline(
            "GHZ closed form, Eq. 14", "density matrix", "any N and t", {"n": 9, "t": 0.2}, "N = 9"
        ),
    ),
    Check(
        "css-closed-form",
        "The closed form of the CSS variance equals error propagation on the whole Dicke matrix.",
        grid(n=[2, 20], t=[0.01, 0.3, 0.5]),
        _css_by_formula,
        _css_by_matrix,
        headline=Headline(
            "CSS closed form, Eq. 20",
            "Dicke matrix",
            "any N and t, collective noise",
            {"n": 500, "t": 0.02},
            "N = 500",
        ),
    ),
    _in_time(
        "cumulant-collective",
        "cumulant",
        "Under collective noise too the cumulant expansion errs like t^9.",
        collective(OAT(6)),
        [0.015, 0.02, 0.1],
        Limit(9, "t", 0.3, within=1e-5),
    ),
    Check(
        "cumulant-any-state",
        "For a state with no symmetry, the cumulant expansion errs in every moment like t^9.",
        grid(t=[0.03, 0.04, 0.08]),
        lambda t: analytic.moments(scattered(random_state(4), 4), t, 1.5),
        lambda t: from_matrix(scattered(random_state(4), 4), t, 1.5),
        measure="largest",
        order=Limit(9, "t", 0.3, within=1e-5),
    ),
    Check(
        "classical-is-exact",
        "Where the noise is classical, the classical approximation is exact at any time.",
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
        speedup=True,
    ),
    Check(
        "classical-million",
        "At a million qubits the classical approximation equals the exact engine under classical noise.",
        grid(t=[0.03]),
        lambda t: analytic.moments(_MILLION, t, method="classical").var_y,
        lambda t: exact.moments(rescaled(_MILLION, xi=0), t).var_y,
        1e-9,  # terms of size N leave a remainder of size N^(1/3)
        speedup=True,
    ),
    Check(
        "cumulant-million",
        "At a million qubits and the best time, the cumulant expansion is within the exact engine's tolerance.",
        grid(t=[0.02]),
        lambda t: analytic.moments(_MILLION, t).var_y,
        lambda t: exact.moments(_MILLION, t).var_y,
        1e-6,
        speedup=True,
    ),
    _in_time(
        "short-time-million",
        "short-time",
        "At a million qubits too, the quadratic kappa errs like t^4.",
        rescaled(_MILLION, xi=0),
        [0.002, 0.004, 0.03],
        Limit(4, "t", within=0.01),
        full=True,
    ),
    Check(
        "large-n-million",
        "The large-N correlators keep their order up to a million qubits.",
        grid(n=[10**5, 10**6]),
        lambda n: analytic.moments(classical_oat(n, 0.25), 1e-3, method="large-n").var_y,
        lambda n: exact.moments(classical_oat(n, 0.25), 1e-3).var_y,
        order=Limit(-1 / 3, "n", within=0.1),
        full=True,
    ),
]
