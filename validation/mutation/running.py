"""Running pytest in forked processes, which inherit every import but that of ramseykit itself."""

import gc
import importlib
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib.machinery import PathFinder, SourceFileLoader
from multiprocessing.connection import wait
from pathlib import Path

import coverage
import hypothesis
import numba
import pytest
from _pytest.runner import runtestprotocol

from mutation.reach import is_compiled
from mutation.sampling import Mutant

_SHARED = "matplotlib.pyplot mpmath pandas qutip qutip.piqs qutip.solver.heom scipy.signal scipy.stats xarray"
CATALOGUE = "catalogue"  # stands beside the names of test files for the default checks
_MEMORY = 4 * 2**30
_COMPILATION = 40  # seconds of processor time that Numba may take on top of a test's own


def preload() -> None:
    """Pay once for what every child would otherwise import."""
    for name in _SHARED.split():
        importlib.import_module(name)
    numba.njit(lambda x: x + 1)(1)
    gc.freeze()


def in_children(work: Callable, jobs: Iterable, workers: int) -> Iterator[tuple[object, list, int]]:
    """Run `work(job, send)` in a child for each job. Yields the job, all that was sent and the exit code."""
    context, waiting, running = multiprocessing.get_context("fork"), list(jobs)[::-1], {}
    while waiting or running:
        while waiting and len(running) < workers:
            job, (receiver, sender) = waiting.pop(), context.Pipe(duplex=False)
            child = context.Process(target=_confined, args=(work, job, sender.send))
            child.start()
            sender.close()
            running[receiver] = job, child, []
        for receiver in wait(list(running)):
            job, child, messages = running[receiver]
            try:
                messages.append(receiver.recv())
            except EOFError:
                child.join()
                del running[receiver]
                yield job, messages, child.exitcode


def _confined(work: Callable, job: object, send: Callable) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    work(job, send)


class _Session:
    """A pytest plugin that hands the session to `body`, which collects only the files that it gets to."""

    def __init__(self, body: Callable[["_Session"], None]):
        self.body, self.files = body, {}

    def start(self) -> None:
        options = "--assert=plain --tb=no -p no:cacheprovider -p no:benchmark -p no:faulthandler"
        pytest.main([*options.split(), f"--basetemp={tempfile.mkdtemp(dir='temporary')}"], plugins=[self])

    def pytest_collection(self, session: pytest.Session) -> bool:
        self.session = session
        return True

    def pytest_runtestloop(self) -> bool:
        phases = hypothesis.Phase.explicit, hypothesis.Phase.generate  # a failure need not be shrunk
        hypothesis.settings.register_profile("mutants", hypothesis.settings(), phases=phases)
        hypothesis.settings.load_profile("mutants")
        self.body(self)
        return True

    def collected(self, target: str) -> dict[str, Callable[[], bool]]:
        """The tests of a file or of the catalogue by their ids. Each runs when called, and says if it passed."""
        if target not in self.files:
            self.files[target] = _default_checks() if target == CATALOGUE else self._items(target)
        return self.files[target]

    def _items(self, path: str) -> dict[str, Callable[[], bool]]:
        return {
            item.nodeid: lambda item=item: all(report.passed for report in runtestprotocol(item, log=False))
            for item in self.session.perform_collect([path])
        }

    def passes(self, test: str) -> bool:
        """A file that cannot be collected fails. A test whose id has changed, as with an address, is skipped."""
        found = self.collected(test.partition("::")[0])
        return found[test]() if test in found else bool(found)


def _default_checks() -> dict[str, Callable[[], bool]]:
    from ramseykit.checks.catalogue import selected
    from ramseykit.checks.running import run_check

    def passes(check) -> bool:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):  # as under pytest
            return run_check(check).verdict == check.expected_verdict

    return {f"{CATALOGUE}::{check.name}": partial(passes, check) for check in selected()}


def survey(target: str, send: Callable) -> None:
    """Send the id, the processor time and the lines of each test of `target` that passes."""

    def body(session: _Session) -> None:
        tests = list(session.collected(target))
        tracer = coverage.Coverage(data_file=None, config_file=False, include=["src/ramseykit/*"])
        found = {}
        tracer.start()
        for test in tests:
            _forget()
            tracer.switch_context(test)
            start = time.process_time()
            if session.passes(test):
                found[test] = {"seconds": time.process_time() - start, "lines": {}}
        tracer.stop()
        data = tracer.get_data()
        for path in data.measured_files():
            name = Path(path).relative_to(Path.cwd()).as_posix()
            for line, contexts in data.contexts_by_lineno(path).items():
                for test in found.keys() & contexts:
                    found[test]["lines"].setdefault(name, []).append(line)
        send(found)

    _Session(body).start()


def _forget() -> None:
    """Empty the library's caches, or only the first test to ask for a value would reach its code."""
    for name, module in list(sys.modules.items()):
        if name.startswith("ramseykit.") and not name.startswith("ramseykit.checks"):
            for value in list(vars(module).values()):
                if hasattr(type(value), "cache_clear"):
                    value.cache_clear()


def trial(job: tuple[Mutant | None, dict[str, float]], send: Callable) -> None:
    """Send each test's id as it starts, up to the first that fails, and None if all pass.

    The job holds the mutant, or None for a control, and the tests with their usual processor time.
    """
    mutant, tests = job
    spare = 15
    if mutant:
        sys.meta_path.insert(0, _Planted(mutant))
        if is_compiled(mutant.source):  # the cache on disk holds the kernels as they were
            os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=Path("temporary").resolve())
            numba.core.config.reload_config()
            spare += _COMPILATION

    def body(session: _Session) -> None:
        for test, seconds in tests.items():
            send(test)
            signal.setitimer(signal.ITIMER_PROF, spare + 10 * seconds)  # its signal ends the process
            if not session.passes(test):
                return
        send(None)

    _Session(body).start()


class _Planted:
    """An import hook that compiles the mutant in place of its file."""

    def __init__(self, mutant: Mutant):
        self.mutant = mutant
        self.module = ".".join(Path(mutant.path).with_suffix("").parts[1:]).removesuffix(".__init__")

    def find_spec(self, name, path, target=None):
        if name != self.module:
            return None
        spec = PathFinder.find_spec(name, path)
        spec.loader = SourceFileLoader(name, spec.origin)
        spec.loader.get_code = lambda name: compile(
            self.mutant.source, spec.origin, "exec", dont_inherit=True
        )
        return spec
