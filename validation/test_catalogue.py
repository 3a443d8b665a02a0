"""Every check of the catalogue, and its values against the stored baseline."""

from functools import cache
from pathlib import Path

import pytest

from ramseykit.agreement.baselines import Baseline
from ramseykit.checks.catalogue import CATALOGUE, DEFINITIONS
from ramseykit.checks.running import run_check
from ramseykit.pytest_plugin import record_agreement

CHECKS = {check.name: check for check in CATALOGUE}


@cache
def result_of(name):
    return run_check(CHECKS[name])


@pytest.fixture(params=CHECKS)
def result(request):
    if CHECKS[request.param].full and not request.config.getoption("--full"):
        pytest.skip("slow; run with --full")
    return result_of(request.param)


@pytest.fixture(scope="module")
def baseline():
    return Baseline.load(Path(__file__).with_name("baseline.json"))


def test_check(result):
    record_agreement(*result.line)
    assert result.verdict == result.check.expected_verdict, result.problem


def test_no_drift(result, baseline):
    drift = baseline.compare({result.check.name: result.entry}, not_run=CHECKS)
    assert not drift.drifted, f"{drift}\nIf the change is meant, run `make baseline`."


def test_baseline_covers_the_catalogue(baseline):
    assert baseline.entries.keys() == CHECKS.keys()


def test_names_are_unique():
    assert len(CHECKS) == len(CATALOGUE)


def test_every_equation_and_figure_is_accounted_for():
    numbered = {f"{part}{k}" for part in ("", "A") for k in range(1, 26)} | {f"Fig. {k}" for k in range(1, 8)}
    covered = {label for check in CATALOGUE for label in check.equations}
    assert numbered - covered == DEFINITIONS.keys()
    assert {label.removeprefix("above ").removeprefix("below ") for label in covered} <= numbered
