"""Plant a seeded sample of Cosmic Ray's mutants in a scratch copy, and list those that no test notices.

Run it with `make mutants`. docs/reference/testing.md describes the method. It needs `fork` and Linux's limits.
"""

import argparse
import compileall
import hashlib
import json
import os
import shutil
import signal
import sys
import tempfile
from collections import Counter
from itertools import accumulate
from pathlib import Path

from mutation import running
from mutation.reach import Reach
from mutation.sampling import Mutant, draw

ROOT = Path(__file__).resolve().parents[1]
MUTATED = ["model", "exact", "analytic", "metrology"]
TESTED = [*MUTATED, "design", "solvers", "support"]
# What compares with the library's own past output stays out: doctests, the manual, baselines and stored figures.
LEFT_OUT = {"tests/metrology/test_findings.py"}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--size", type=int, default=100, help="how many mutants to draw")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--patience", type=float, default=60, help="seconds of tests to try on each mutant")
    parser.add_argument(
        "--subtle", action="store_true", help="never put a bitwise operator in place of another"
    )
    parser.add_argument(
        "--within", nargs="+", default=MUTATED, help="folders or files of the package to mutate"
    )
    parser.add_argument("--only", nargs="+", type=int, help="run only the mutants with these numbers")
    parser.add_argument(
        "--keep", type=Path, help="a folder that keeps the copy and its coverage for later runs"
    )
    options = parser.parse_args()
    if min(options.size, options.workers, options.patience) <= 0:
        parser.error("--size, --workers and --patience must be positive")
    for part in options.within:
        if not (ROOT / "src" / "ramseykit" / part).exists():
            parser.error(f"--within takes paths inside src/ramseykit, such as model/baths; got {part!r}")
    return options


def enter_copy(scratch: Path) -> None:
    """Copy what the tests need, and make it the working folder and the source of `import ramseykit`."""
    copy = scratch / "ramseykit-mutants"
    shutil.rmtree(copy, ignore_errors=True)
    for folder in ("src", "tests", "validation"):
        shutil.copytree(ROOT / folder, copy / folder)
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy2(ROOT / name, copy)
    (copy / "temporary").mkdir()
    compileall.compile_dir(copy, quiet=1)  # or every child might compile the library afresh
    os.chdir(copy)
    sys.path.insert(0, str(copy / "src"))
    os.environ.update(PYTHONPATH=str(copy / "src"), NUMBA_CACHE_DIR=str(scratch / "kernels"))


def surveyed(scratch: Path, workers: int) -> dict[str, dict]:
    """The coverage of each test that passes, measured again only where the library or the tests changed."""
    library = b"".join(path.read_bytes() for path in sorted(Path("src").rglob("*.py")))
    files = [str(path) for folder in TESTED for path in sorted(Path("tests", folder).glob("test_*.py"))]
    texts = {running.CATALOGUE: b""} | {
        path: Path(path).read_bytes() for path in files if path not in LEFT_OUT
    }
    stores = {
        target: scratch / f"coverage-{hashlib.sha256(library + text).hexdigest()[:16]}.json"
        for target, text in texts.items()
    }
    missing = [target for target, store in stores.items() if not store.exists()]
    for target, messages, _ in running.in_children(running.survey, missing, workers):
        if not (messages and messages[0]):
            sys.exit(f"no test of {target} passes without a mutant")
        stores[target].write_text(json.dumps(messages[0]))
        seconds = sum(found["seconds"] for found in messages[0].values())
        print(f"{target}: {len(messages[0])} tests pass in {seconds:.0f} s", flush=True)
    return {test: found for store in stores.values() for test, found in json.loads(store.read_text()).items()}


def chosen_tests(mutant: Mutant, reach: Reach, patience: float) -> dict[str, float]:
    tests = reach.ordered(mutant.path, mutant.line)
    spent = accumulate((reach.seconds[test] for test in tests), initial=0)
    return {
        test: reach.seconds[test] for test, before in zip(tests, spent, strict=False) if before < patience
    }


def outcomes(sample: list[Mutant], reach: Reach, options: argparse.Namespace) -> dict[Mutant, str]:
    """Each mutant's fate. A kill stands only if the same test then passes alone without the mutant."""
    jobs = [(mutant, chosen_tests(mutant, reach, options.patience)) for mutant in sample]
    fates, killers = {}, {}
    for (mutant, tests), started, code in running.in_children(running.trial, jobs, options.workers):
        if not started:
            sys.exit(f"pytest did not start for mutant {mutant.number}")
        if started[-1] is None:
            fates[mutant], detail = "survived", f"{len(tests)} tests\n{mutant.diff}"
        else:
            fates[mutant] = "timed out" if code == -signal.SIGPROF else "killed"
            killers[mutant] = detail = started[-1]
        print(f"{mutant.number:4} {mutant.path}:{mutant.line} {fates[mutant]}: {detail}", flush=True)
    controls = [(None, {test: reach.seconds[test]}) for test in sorted(set(killers.values()))]
    for _, started, _ in running.in_children(running.trial, controls, options.workers):
        fates |= {mutant: "undecided" for mutant, test in killers.items() if test == started[-1]}
    return fates


def main() -> None:
    options = arguments()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (options.keep or Path(temporary)).resolve()
        enter_copy(scratch)
        parts = [Path("src", "ramseykit", part) for part in options.within]
        paths = [
            path.as_posix() for part in parts for path in (part.rglob("*.py") if part.is_dir() else [part])
        ]
        sample, population = draw(Path(), paths, options.seed, options.size, options.subtle)
        sample = [mutant for mutant in sample if not options.only or mutant.number in options.only]
        running.preload()
        fates = outcomes(sample, Reach(Path(), surveyed(scratch, options.workers)), options)
    print("\nNot killed by a failing test:")
    for mutant in sample:
        if fates[mutant] != "killed":
            print(f"\n{mutant.number}: {mutant.path}:{mutant.line}, {fates[mutant]}\n{mutant.diff}")
    counts = ", ".join(f"{count} {fate}" for fate, count in Counter(fates.values()).most_common())
    print(f"\nSeed {options.seed}, {len(sample)} of {population} mutants: {counts}.")


if __name__ == "__main__":
    main()
