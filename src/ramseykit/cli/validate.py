"""`ramseykit validate`."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ramseykit.cli.outputs import STANDARD_OUTPUT, is_standard_output, require_writable, write_output

if TYPE_CHECKING:
    from ramseykit.checks.running import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.description = (
        "Run the catalogue of checks. Exits 1 if one does not end as expected, or a value drifts."
    )
    add = parser.add_argument
    add("-k", dest="text", default="", help="only the checks whose name or claim holds TEXT, and no figures")
    add("--full", action="store_true", help="include the slow checks")
    add(
        "--json",
        metavar="FILE",
        nargs="?",
        const=STANDARD_OUTPUT,
        help="write the results as JSON (default: print them)",
    )
    add("--html", metavar="FILE", help="write a self-contained report, with the figures")
    add("--baseline", metavar="FILE", help="compare the values with a stored baseline")
    add(
        "--save-baseline",
        metavar="FILE",
        help="store the values; checks that did not run keep their stored ones",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Run the checks and write what was asked for."""
    from ramseykit.agreement.baselines import Baseline

    require_writable(options.json, options.html, options.save_baseline)
    require_writable(options.json, options.html, reading=options.baseline)
    baseline = None if options.baseline is None else Baseline.load(options.baseline)
    replaced = (
        options.save_baseline
        and Path(options.save_baseline).is_file()
        and Path(options.save_baseline).stat().st_size
    )
    kept = Baseline.load(options.save_baseline).entries if replaced else {}

    from ramseykit.checks.catalogue import CATALOGUE, selected
    from ramseykit.checks.drift import drift_from
    from ramseykit.checks.running import run_check
    from ramseykit.report.records import report_json
    from ramseykit.report.text import report_text
    from ramseykit.support.progress import with_progress

    results = [run_check(check) for check in with_progress(selected(options.text, options.full), "checks")]
    taken = any(path and is_standard_output(path) for path in (options.json, options.html))
    stream = sys.stderr if taken else sys.stdout
    failures = any(result.problem for result in results)
    print(report_text(results), file=stream, flush=True)

    entries = {result.check.name: result.entry for result in results}
    not_run = {check.name for check in CATALOGUE} - entries.keys()
    drifted = False
    if baseline:
        drift, redefined = drift_from(baseline, entries, not_run)
        drifted = bool(drift.drifted)
        print(drift, file=stream)
        if redefined:
            print(f"  redefined since, and so not compared: {', '.join(redefined)}", file=stream)
    if options.save_baseline and failures:
        print("The baseline was not saved, because a check failed.", file=stream)
    elif options.save_baseline:
        Baseline({name: entry for name, entry in kept.items() if name in not_run} | entries).save(
            options.save_baseline
        )
    if options.json:
        write_output(options.json, report_json(results))
    if options.html:
        write_output(options.html, _page(results, with_figures=not options.text and not failures))
        print(f"Report: {Path(options.html).resolve()}", file=stream)
    return int(failures or drifted)


def _page(results: Sequence["Result"], with_figures: bool) -> str:
    from ramseykit.agreement import error_budget
    from ramseykit.checks.examples import on_lattice, paper_oat
    from ramseykit.checks.figures import FIGURES
    from ramseykit.report.page import report_html
    from ramseykit.support.progress import with_progress

    if not with_figures:
        return report_html(results)
    figures = [compute(False) for compute in with_progress(FIGURES.values(), "figures")]
    return report_html(results, figures, error_budget(on_lattice(paper_oat(1000), 0.36), 0.08))
