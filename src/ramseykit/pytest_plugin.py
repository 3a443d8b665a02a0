"""pytest support: `assert_agrees`, its closing summary, and the `ramseykit_baseline` fixture.

pytest loads this module in every project of the environment, so it imports nothing heavy until it is used.
"""

import hashlib
import re
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ramseykit.agreement import Verification

__all__ = ["assert_agrees"]

_PROPERTY = "ramseykit"
_unreported: list[tuple[Any, ...]] = []


def assert_agrees(candidate: Any, sensors: Any, times: Any, *args: Any, **options: Any) -> "Verification":
    """Run `rk.verify` with these arguments, add a line to pytest's summary, and fail unless it passes."""
    __tracebackhide__ = True
    from ramseykit.agreement import verify

    result = verify(candidate, sensors, times, *args, **options)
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
def ramseykit_baseline(request: pytest.FixtureRequest) -> Callable[..., None]:
    """A function `(values, name=None, rtol=1e-9, atol=0)` that compares values with those stored for this test.

    The values may be a number, an array, a `Qobj`, a result such as `Moments`, or a mapping of these.
    `pytest --ramseykit-update` stores them, under `baselines/` beside the test file.
    """
    from ramseykit.agreement.baselines import Baseline, Entry

    test = request.node.nodeid.partition("::")[2]
    stem = re.sub(r"[^a-z0-9_]+", "-", test.lower())[:80].strip("-")
    if stem != test:  # keeps apart the tests whose names differ only in what a file name cannot hold
        stem += "-" + hashlib.sha256(test.encode()).hexdigest()[:8]
    path = request.path.parent / "baselines" / request.path.stem / f"{stem}.json"
    seen: dict[str, Entry] = {}

    def compare(values: Any, name: str | None = None, rtol: float = 1e-9, atol: float = 0.0) -> None:
        __tracebackhide__ = True
        from ramseykit.support.inputs import real_number

        rtol, atol = real_number("rtol", rtol, at_least=0), real_number("atol", atol, at_least=0)
        name = name or f"call {len(seen) + 1}"
        if name in seen:
            raise ValueError(f"name must differ between the calls of one test, got {name!r} twice")
        found = list(_labelled(values, "value"))
        if not found or any(number != number for _, number, _ in found):
            pytest.fail(f"{name}: the values must not be empty or NaN")
        allowed = {label: max(rtol * size, atol) for label, _, size in found}
        seen[name] = Entry({label: number for label, number, _ in found}, allowed=allowed)
        try:
            stored = Baseline.load(path) if path.exists() else Baseline({})
        except ValueError as problem:
            raise pytest.fail.Exception(str(problem), pytrace=False) from None
        if request.config.getoption("--ramseykit-update"):
            Baseline(stored.entries | seen).save(path)
            return
        drift = stored.compare({name: seen[name]}, not_run=stored.entries)
        if drift.appeared:
            pytest.fail(f"{path} holds no baseline for {name!r}; run pytest --ramseykit-update to store one")
        if drift.drifted:
            pytest.fail(f"{drift}\nIf the change is meant, run pytest --ramseykit-update")

    return compare


def _labelled(values: Any, label: str) -> Iterator[tuple[str, float, float]]:
    """Each real number with its label, and the size that its tolerance is relative to."""
    import dataclasses

    import numpy as np

    if dataclasses.is_dataclass(values):
        own = vars(values) | getattr(values, "parameters", {})
        values = {name: value for name, value in own.items() if isinstance(value, float | np.ndarray)}
    if isinstance(values, Mapping):
        for name, value in values.items():
            yield from _labelled(value, str(name) if label == "value" else f"{label}.{name}")
        return
    array = np.asarray(values.full() if hasattr(values, "full") else values)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{label} must be numbers, got {values!r}")
    for index, number in np.ndenumerate(array):
        place, value = f"{label}{list(index) or ''}", complex(number)
        yield place, value.real, abs(value)
        if array.dtype.kind == "c":
            yield f"{place}.imag", value.imag, abs(value)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Register --ramseykit-update."""
    explanation = "store the values given to the ramseykit_baseline fixture, instead of comparing them"
    parser.getgroup("ramseykit").addoption("--ramseykit-update", action="store_true", help=explanation)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    """Attach the lines to the test's report, which also carries them home from other processes."""
    report = yield
    report.user_properties.extend((_PROPERTY, (name or item.name, *rest)) for name, *rest in _unreported)
    _unreported.clear()
    return report


def pytest_terminal_summary(terminalreporter: Any) -> None:
    """Print the agreement and speed of everything that was compared."""
    reports = [report for group in terminalreporter.stats.values() for report in group]
    lines = [
        line for report in reports for key, line in getattr(report, "user_properties", ()) if key == _PROPERTY
    ]
    if lines:
        from ramseykit.report.terminal import agreement_table

        terminalreporter.section("ramseykit: agreement and speed")
        terminalreporter.line(agreement_table(lines))
