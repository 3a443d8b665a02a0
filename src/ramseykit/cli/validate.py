"""`ramseykit validate`."""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from ramseykit.cli.outputs import STANDARD_OUTPUT, is_standard_output, require_writable, write_output

if TYPE_CHECKING:
    from ramseykit.agreement.baselines import Baseline, Entry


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
        help="write the results as JSON; with no FILE, print them",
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
    from ramseykit.checks.running import run_check
    from ramseykit.report.gallery import Gallery, gallery_in_background
    from ramseykit.report.records import report_json
    from ramseykit.report.text import report_text
    from ramseykit.support.progress import with_progress

    checks = selected(options.text, options.full)
    stream = sys.stderr if any(map(is_standard_output, (options.json, options.html))) else sys.stdout
    with gallery_in_background() if options.html and not options.text else nullcontext(Gallery) as gallery:
        results = [run_check(check) for check in with_progress(checks, "checks")]
        failed = any(result.problem for result in results)
        print(report_text(results), file=stream, flush=True)

        entries = {result.check.name: result.entry for result in results}
        not_run = {check.name for check in CATALOGUE} - entries.keys()
        drifted = baseline is not None and _has_drifted(baseline, entries, not_run, stream)
        if options.save_baseline and failed:
            print("The baseline was not saved, because a check failed.", file=stream)
        elif options.save_baseline:
            unchanged = {name: entry for name, entry in kept.items() if name in not_run}
            Baseline(unchanged | entries).save(options.save_baseline)
        if options.json:
            write_output(options.json, report_json(results))
        if options.html:
            from ramseykit.report.page import report_html

            write_output(options.html, report_html(results, Gallery() if failed else gallery()))
            print(f"Report: {Path(options.html).resolve()}", file=stream)
    return int(failed or drifted)


def _has_drifted(
    baseline: "Baseline", entries: dict[str, "Entry"], not_run: set[str], stream: TextIO
) -> bool:
    """Print the comparison, and say whether a value moved."""
    from ramseykit.checks.drift import drift_from

    drift, redefined = drift_from(baseline, entries, not_run)
    print(drift, file=stream)
    if redefined:
        print(f"  redefined since, and so not compared: {', '.join(redefined)}", file=stream)
    return bool(drift.drifted)
