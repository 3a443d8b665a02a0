import math

import pytest

from ramseykit.checks.check import Check, Headline, Limit, Order, Printed, grid
from ramseykit.checks.running import run_check

CUBIC = {"tolerance": 0.01, "order": Order(3, "t")}


def printed(value, *parts):
    forms = {f"part {k}": lambda t, part=part: part for k, part in enumerate(parts)}
    return {"printed": Printed(lambda t: value, "a", "b", forms)}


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
        (lambda t: 1.0, printed(2.0, 1.5, 3.0), "erratum"),
        (lambda t: 1.0, printed(2.0, 1.5, 1.0), "fails"),
        (lambda t: 1.0, printed(2.0) | {"convention": "halved"}, "convention"),
        (lambda t: 3.0, printed(2.0) | {"convention": "halved"}, "fails"),
        (lambda t: 1.0, printed(1.0) | {"convention": "halved"}, "fails"),
        (lambda t: 1.0, {"convention": "halved"}, "agrees"),
        (lambda t: 1.0, {"headline": Headline("a", "b", "c", {"t": 1.0})}, "agrees"),
        (lambda t: 1 + (t > 0.5), {"headline": Headline("a", "b", "c", {"t": 1.0})}, "fails"),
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


def in_the_limit(candidate, order=None, **options):
    order = order or Limit(-1, "n")
    return run_check(
        Check("a", "b", grid(n=[10, 1000, 100]), candidate, lambda n: 2.0, order=order, **options)
    )


def test_extrapolation_removes_the_leading_term():
    result = in_the_limit(lambda n: 2 * (1 + 3 / n + 5 / n**2))
    assert (result.verdict, result.in_the_limit) == ("approximates", True)
    assert result.case_error == pytest.approx(0.35)
    # Steps h and H leave -5 h H of the second term.
    assert (result.max_error, result.tolerance) == pytest.approx((5e-5, 3e-3 + 5e-6 + 5e-5))


def test_an_offset_too_small_to_change_the_order_fails_and_does_not_widen_the_tolerance():
    right, wrong = (in_the_limit(lambda n, c=c: 2 * (1 + c + 3 / n + 0.01 / n**2)) for c in (0, 1e-4))
    assert (right.verdict, wrong.verdict) == ("approximates", "fails")
    assert wrong.order == pytest.approx(-1, abs=0.02)
    assert wrong.tolerance == pytest.approx(right.tolerance)


@pytest.mark.parametrize(
    ("candidate", "verdict"),
    [
        (lambda n: 2 + 0.2 / n, "approximates"),
        (lambda n: 2 + 4 / n, "fails"),  # above the promise
        (lambda n: 2 + 0.2 / n + 0.1 * (n == 10), "fails"),  # within it, but no longer the leading term
        (lambda n: 2 + 1e-6 + 0.2 / n, "fails"),
        (lambda n: math.inf, "fails"),
    ],
)
def test_a_promise_about_the_range(candidate, verdict):
    assert in_the_limit(candidate, Limit(-1, "n", within=0.1)).verdict == verdict


def test_a_printed_form_is_judged_in_the_limit_too():
    def verdict(form):
        return in_the_limit(lambda n: 2 + 1 / n, printed=Printed(form, "a", "b")).verdict

    assert (verdict(lambda n: 2.001 + 1 / n), verdict(lambda n: 2 + 7 / n)) == ("erratum", "fails")


def test_the_scatter_of_samples():
    result = run_check(Check("a", "b", [{}], lambda: [4.0, 4.0], lambda: [1.0, 7.0], 1, "rms"))
    assert result.max_error == pytest.approx(3 / 5)


def test_a_speed_up_is_shown_only_where_it_is_asked_for():
    plain, timed = (
        run_check(Check("a", "b", [{}], lambda: 1, lambda: 1, speedup=flag)) for flag in (False, True)
    )
    assert (plain.speedup, timed.speedup) == (None, timed.reference_seconds / timed.candidate_seconds)


def test_other_readings_are_computed_into_the_finding():
    readings = {"near": lambda: 0.465, "far": lambda: 0.52}
    check = Check("a", "It gives 0.46.", [{}], lambda: 0.46, lambda: 0.5, 0.02, gap=0.5, readings=readings)
    assert run_check(check).finding == (
        "It gives 0.46. We find 0.5. Other readings: near is 0.465, which matches; far is 0.52."
    )
