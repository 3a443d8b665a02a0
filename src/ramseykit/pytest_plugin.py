"""pytest support: `assert_agrees`, its closing summary, and the `ramseykit_baseline` fixture.

pytest loads this module in every project of the environment, so it imports nothing heavy until it is used,
asks nothing of pytest or pluggy that their old versions lack, and leaves alone the tests that do not use it.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ramseykit.agreement import Verification

__all__ = ["assert_agrees"]

_LINES, _UNGUARDED, _PASSED = "ramseykit_lines", "ramseykit_unguarded", "ramseykit_passed"
_unreported: list[tuple[Any, ...]] = []


def assert_agrees(candidate: Any, sensors: Any, times: Any, *args: Any, **options: Any) -> Verification:
    """Run `rk.verify` with these arguments, add a line to pytest's summary, and fail unless it passes."""
    __tracebackhide__ = True
    from ramseykit.agreement import verify

    try:
        result = verify(candidate, sensors, times, *args, **options)
    except ValueError as mistake:  # its message says it all, and pytest would list the source of every frame
        raise mistake.with_traceback(None) from None
    record_agreement("", "agrees" if result else "fails", result.max_error, result.rtol, *result.seconds)
    if not result:
        raise AssertionError(repr(result))
    return result


def record_agreement(
    name: str,
    verdict: str,
    error: float,
    tolerance: float,
    candidate_seconds: float,
    reference_seconds: float,
) -> None:
    """Add a line to the summary. With no name it takes that of the running test."""
    _unreported.append((name, verdict, *map(float, (error, tolerance, candidate_seconds, reference_seconds))))


@pytest.fixture
def ramseykit_baseline(request: pytest.FixtureRequest) -> Iterator[Callable[..., None]]:
    """A function `(values, name=None, rtol=1e-9, atol=0)` that compares values with those stored for this test.

    The values may be a number, an array, a `Qobj`, a result such as `Moments`, the Dataset of a sweep, or a
    list or mapping of these. `pytest --ramseykit-update` stores them, under `baselines/` beside the test file.
    """
    from ramseykit.agreement.recordings import Recording, baseline_path

    path = baseline_path(request.path, request.node.nodeid.partition("::")[2])
    recording = Recording(path, request.config.getoption("--ramseykit-update"))
    setattr(request.node, _UNGUARDED, recording.unguarded)

    def compare(values: Any, name: str | None = None, rtol: float = 1e-9, atol: float = 0.0) -> None:
        __tracebackhide__ = True
        _briefly(recording.add, values, name, rtol, atol)

    yield compare
    if getattr(request.node, _PASSED, False):
        _briefly(recording.finish, show_call=False)


def _briefly(step: Callable[..., None], *arguments: Any, show_call: bool = True) -> None:
    """Run a step of a baseline, so that a failure shows the test's own line and none of ours."""
    __tracebackhide__ = True
    from ramseykit.agreement.recordings import DriftError

    try:
        step(*arguments)
    except ValueError as mistake:
        raise mistake.with_traceback(None) from None
    except DriftError as drift:
        message = str(drift)
    else:
        return
    pytest.fail(message, pytrace=show_call)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Register --ramseykit-update."""
    explanation = "store the values given to the ramseykit_baseline fixture, instead of comparing them"
    parser.getgroup("ramseykit").addoption("--ramseykit-update", action="store_true", help=explanation)


@pytest.hookimpl(hookwrapper=True)  # the newer wrapper=True needs pluggy 1.1
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    """Attach the lines to the test's report, which also carries them home from other processes."""
    outcome = yield
    if outcome.excinfo or not (_unreported or hasattr(item, _UNGUARDED)):
        return
    report = outcome.get_result()
    setattr(report, _LINES, [(name or item.name, *rest) for name, *rest in _unreported])
    _unreported.clear()
    if report.when == "call":
        setattr(item, _PASSED, report.passed)
        setattr(report, _UNGUARDED, len(getattr(item, _UNGUARDED, ())))


def pytest_terminal_summary(terminalreporter: Any) -> None:
    """Print the agreement and speed of everything that was compared."""
    reports = [
        getattr(report, "__dict__", {}) for group in terminalreporter.stats.values() for report in group
    ]
    if lines := [tuple(line) for report in reports for line in report.get(_LINES, ())]:
        from ramseykit.report.terminal import agreement_table

        terminalreporter.section("ramseykit: agreement and speed")
        terminalreporter.line(agreement_table(lines))
    if unguarded := sum(report.get(_UNGUARDED, 0) for report in reports):
        terminalreporter.line(
            f"ramseykit: {unguarded} values were not compared, because the baselines of version 0.1.0 left them "
            "out; run pytest --ramseykit-update to store them"
        )
