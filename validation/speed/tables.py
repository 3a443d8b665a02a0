"""Rows of results, and the command that measures those chosen by name."""

import argparse
import platform
import sys
import time
import warnings
from dataclasses import dataclass

from ramseykit.support.summary import as_factor, in_seconds
from ramseykit.support.versions import library_versions
from speed.workloads import warm_up


@dataclass(frozen=True)
class Row:
    header: tuple[str, ...]
    cells: tuple[str, ...]
    agrees: bool = True


def megabytes(size):
    return f"{size / 1e6:,.0f} MB" if size >= 1e7 else f"{size / 1e6:.2g} MB"


def verdict(is_met):
    return "met" if is_met else "MISSED"


def speedup(work, ours, theirs, difference, allowed, target=None, other="other"):
    """Two times for one result. The ratio counts only if the results differ by no more than is allowed."""
    agrees, ratio = difference <= allowed, theirs / ours
    result = "DISAGREE" if not agrees else f"{target:,}x, {verdict(ratio >= target)}" if target else ""
    cells = (work, in_seconds(ours), in_seconds(theirs), as_factor(ratio), f"{difference:.0e}", result)
    return Row(("work", "ours", other, "speed-up", "difference", "target"), cells, agrees)


def _line(cells):
    return f"| {' | '.join(cells)} |"


def main(groups, description):
    """Print Markdown tables. The exit status is 1 if two results disagree; a missed target is only shown."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"any of {', '.join(groups)}; by default all"
    )
    names = parser.parse_args().names or list(groups)
    if unknown := [name for name in names if name not in groups]:
        parser.error(f"NAME must be one of {', '.join(groups)}; got {', '.join(unknown)}")
    warnings.simplefilter("ignore", UserWarning)  # such as those about the ends of a measured spectrum
    print(platform.machine(), ", ".join(map(" ".join, library_versions().items())))
    warm_up()
    header, all_agree, start = None, True, time.monotonic()
    for name in names:
        for row in groups[name]():
            if row.header != header:
                header = row.header
                print("", _line(header), _line(["---"] * len(header)), sep="\n")
            print(_line(row.cells), flush=True)
            all_agree &= row.agrees
    print(f"\nMeasured in {time.monotonic() - start:.0f} s.")
    sys.exit(not all_agree)
