"""Runs each check of the catalogue once, and closes pytest's output with the report of those that ran."""

import pytest

from ramseykit.checks.running import run_check
from ramseykit.report.text import report_text

RESULTS = pytest.StashKey[dict]()
collect_ignore = ["mutants.py", "mutation"]  # `make mutants` has its own dependencies


@pytest.fixture(scope="session")
def result_of(request):
    results = request.config.stash.setdefault(RESULTS, {})

    def result_of(check):
        if check.name not in results:
            results[check.name] = run_check(check)
        return results[check.name]

    return result_of


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    if results := config.stash.get(RESULTS, None):
        terminalreporter.section("ramseykit: the catalogue")
        terminalreporter.line(report_text(list(results.values())))
