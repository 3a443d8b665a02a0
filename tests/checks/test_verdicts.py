import math

import pytest

from ramseykit.checks.check import Check, Order, Printed, grid
from ramseykit.checks.running import run_check

CUBIC = {"tolerance": 0.01, "order": Order(3, "t")}


def printed(value):
    return {"printed": Printed(lambda t: value, "a", "b")}


@pytest.mark.parametrize(
    ("candidate", "options", "verdict"),
    [
        (lambda t: 1.0, {}, "agrees"),
        (lambda t: 1 + 1e-9, {}, "fails"),
        (lambda t: math.nan if t > 0.05 else 1.0, {}, "fails"),
        (lambda t: 1 / 0, {}, "fails"),
        (lambda t: [1.0, 1.0], {}, "fails"),
        (lambda t: 1 + t**3, CUBIC, "approximates"),
        (lambda t: 1 + 1e-3 * t**2, CUBIC, "fails"),
        (lambda t: 1 + 100 * t**3, CUBIC, "fails"),
        (lambda t: 1.0, CUBIC, "fails"),
        (lambda t: 1.0, printed(2.0), "erratum"),
        (lambda t: 1.0, printed(1.0), "fails"),
        (lambda t: 3.0, printed(2.0), "fails"),
        (lambda t: 1.05, {"gap": 0.1}, "unexplained"),
        (lambda t: 1.0, {"gap": 0.1}, "fails"),
        (lambda t: 1.5, {"gap": 0.1}, "fails"),
        (lambda t: 0.5, {"measure": "below"}, "agrees"),
        (lambda t: 1.5, {"measure": "below"}, "fails"),
        (lambda t: -math.inf, {"measure": "below"}, "fails"),
    ],
)
def test_verdict(candidate, options, verdict):
    assert (
        run_check(Check("a", "b", grid(t=[0.01, 0.1]), candidate, lambda t: 1.0, **options)).verdict
        == verdict
    )


def test_a_check_with_no_cases_fails():
    assert run_check(Check("a", "b", [], lambda: 1.0, lambda: 1.0)).verdict == "fails"
