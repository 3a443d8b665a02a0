"""The exponents of N that the paper reports, each measured between N and 2N."""

import math
from collections.abc import Callable
from functools import partial

from ramseykit.checks.check import Check, Limit, grid
from ramseykit.checks.examples import (
    best_collective,
    classical_oat,
    on_lattice,
    paper_oat,
)
from ramseykit.checks.paper.searches import least_on_lattice
from ramseykit.metrology import uncertainty
from ramseykit.model.baths import OhmicBath
from ramseykit.model.geometry import Collective
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ


def local_exponent(least_uncertainty: Callable[[int], float], n: int) -> float:
    """The slope of log uncertainty against log N."""
    return math.log2(least_uncertainty(2 * n) / least_uncertainty(n))


def _ghz(n: int, s: float) -> float:
    return local_exponent(lambda size: least_on_lattice(on_lattice(GHZ(size), 1e3, s), s), n)


def _oat(n: int, s: float) -> float:
    return local_exponent(lambda size: least_on_lattice(classical_oat(size, 1e3, s), s), n)


def _scaling(
    name: str,
    claim: str,
    sizes: list[int],
    expected: Callable[[int], float],
    measured: Callable[[int], float],
    order: Limit,
    figure: str,
    as_printed: bool,
    full: bool = False,
) -> Check:
    return Check(
        f"scaling-{name}",
        claim,
        grid(n=sizes),
        expected,
        measured,
        order=order,
        equations=(figure,),
        full=full,
        as_printed=as_printed,
    )


def _with_logarithm(power: float) -> Callable[[int], float]:
    return lambda n: local_exponent(lambda size: math.log(size) ** power / size, n)


# The slope of the correction log log N / log N to the least uncertainty.
_IN_LOG = Limit(1, "n", 0.2, lambda n: math.log(math.log(n)) / math.log(n) ** 2, "log log N / log^2 N")

TOPIC = "The scalings"
CHECKS = [
    _scaling(
        "ghz-collective",
        "Under collective noise GHZ scales as N^(-1/2).",
        [10, 100],
        lambda n: -1 / 2,
        lambda n: local_exponent(lambda size: best_collective(GHZ, size).uncertainty, n),
        Limit(-2, "n"),
        "Fig. 3",
        as_printed=True,
    ),
    _scaling(
        "css-collective",
        "Under collective noise a CSS scales as N^(-1/4).",
        [100, 10**4],
        lambda n: -1 / 4,
        lambda n: local_exponent(lambda size: best_collective(CSS, size).uncertainty, n),
        Limit(-1, "n"),
        "Fig. 3",
        as_printed=True,
    ),
    _scaling(
        "oat-noiseless",
        "Without noise OAT scales as N^(-5/6).",
        [10**3, 10**5, 10**6],
        lambda n: -5 / 6,
        lambda n: local_exponent(
            lambda size: uncertainty(Sensor(paper_oat(size), OhmicBath(0), Collective()), 1.0), n
        ),
        Limit(-1 / 3, "n"),
        "below 7",
        as_printed=True,
    ),
    _scaling(
        "ghz-s0",
        "For s = 0, GHZ on a lattice scales as independent qubits do, N^(-3/4).",
        [100, 1000],
        lambda n: -3 / 4,
        lambda n: _ghz(n, 0),
        Limit(-1, "n"),
        "Fig. 5",
        as_printed=False,
    ),
    _scaling(
        "ghz-s1",
        "For s = 1, GHZ on a lattice scales as (log N)^(3/4) / N, the small loss that Fig. 5 shows.",
        [100, 1000, 10**4],
        _with_logarithm(3 / 4),
        lambda n: _ghz(n, 1),
        Limit(-2, "n", 0.2, math.log, "log N"),
        "Fig. 5",
        as_printed=False,
    ),
    *(
        _scaling(
            f"ghz-s{s}",
            f"For s = {s}, GHZ on a lattice scales as sqrt(log N) / N.",
            [100, 1000],
            _with_logarithm(1 / 2),
            partial(_ghz, s=s),
            _IN_LOG,
            "Fig. 5",
            as_printed=True,
        )
        for s in (2, 3, 4, 5)
    ),
    _scaling(
        "oat-s0",
        "For s = 0, OAT on a lattice scales as N^(-2/3).",
        [1000, 10**4],
        lambda n: -2 / 3,
        lambda n: _oat(n, 0),
        Limit(-1 / 3, "n"),
        "Fig. 5",
        as_printed=False,
    ),
    *(
        _scaling(
            f"oat-s{s}",
            f"For s = {s} and classical noise, OAT on a lattice scales as N^(-3/4)."
            + " The loss that the paper reports in Fig. 5 fades at large N." * (s == 1),
            [1000, 10**4],
            lambda n: -3 / 4,
            partial(_oat, s=s),
            Limit(-1 / 3, "n"),
            "Fig. 5",
            as_printed=s > 1,
            full=s != 3,
        )
        for s in (1, 2, 3, 4, 5)
    ),
]
