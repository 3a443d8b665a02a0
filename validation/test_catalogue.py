"""Every check of the catalogue, and its values against the stored baseline."""

from pathlib import Path

import pytest

from ramseykit.agreement.baselines import Baseline
from ramseykit.checks.catalogue import CATALOGUE, DEFINITIONS
from ramseykit.checks.check import Limit
from ramseykit.checks.drift import drift_from

CHECKS = {check.name: check for check in CATALOGUE}


@pytest.fixture(params=CHECKS)
def result(request, result_of):
    if CHECKS[request.param].full and not request.config.getoption("--full"):
        pytest.skip("slow; run with --full")
    return result_of(CHECKS[request.param])


@pytest.fixture(scope="module")
def baseline():
    return Baseline.load(Path(__file__).with_name("baseline.json"))


def test_check(result):
    assert result.verdict == result.check.expected_verdict, result.problem


def test_no_drift(result, baseline):
    drift, redefined = drift_from(baseline, {result.check.name: result.entry}, not_run=CHECKS)
    assert not drift.drifted, f"{drift}\nIf the change is meant, run `make baseline`."
    assert not redefined, "the check has a new revision; run `make baseline`"


def test_baseline_covers_the_catalogue(baseline):
    assert baseline.entries.keys() == CHECKS.keys()


def test_names_are_unique():
    assert len(CHECKS) == len(CATALOGUE)


def test_every_equation_and_figure_is_accounted_for():
    numbered = {f"{part}{k}" for part in ("", "A") for k in range(1, 26)} | {f"Fig. {k}" for k in range(1, 8)}
    covered = {label for check in CATALOGUE for label in check.equations}
    assert numbered - covered == DEFINITIONS.keys()
    assert {label.removeprefix("above ").removeprefix("below ") for label in covered} <= numbered


def test_an_inherited_slip_names_an_earlier_independent_one():
    for place, check in enumerate(CATALOGUE):
        if check.inherited_from:
            source = CHECKS[check.inherited_from]
            assert source in CATALOGUE[:place]
            assert (source.expected_verdict, source.inherited_from) == (check.expected_verdict, None)


def test_only_uncorrected_claims_of_the_paper_hold_as_printed():
    for check in CATALOGUE:
        if check.as_printed:
            assert check.equations
            assert check.expected_verdict in ("agrees", "approximates")


def test_no_approximation_of_the_paper_has_a_chosen_tolerance():
    assert all(isinstance(check.order, Limit) for check in CATALOGUE if check.audit and check.order)
