"""`ramseykit figures`."""

import argparse
from pathlib import Path

from ramseykit.cli.outputs import require_writable
from ramseykit.support.files import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.description = "Compute fig1 to fig7 of arXiv:2305.00954, and our quantum-noise and real-noise."
    add = parser.add_argument
    add("--out", metavar="FOLDER", default="figures", help="where the files go (default: %(default)s)")
    add("-k", dest="text", default="", help="only the figures whose name holds TEXT")
    add("--full", action="store_true", help="go up to a million qubits, which takes several minutes")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Write each figure and its data."""
    from ramseykit.checks.figures import FIGURES
    from ramseykit.report.drawing import as_csv, as_image, drawn
    from ramseykit.support.progress import with_progress

    names = [name for name in FIGURES if options.text.lower() in name]
    if not names:
        raise ValueError(f"no figure matches {options.text!r}; there are {', '.join(FIGURES)}")
    folder = Path(options.out)
    require_writable(*(str(folder / f"{name}.{kind}") for name in names for kind in ("csv", "png")))
    for name in with_progress(names, "figures"):
        figure = FIGURES[name](options.full)
        write_atomically(folder / f"{name}.csv", as_csv(figure))
        write_atomically(folder / f"{name}.png", as_image(drawn(figure)))
    print(f"Wrote {', '.join(names)} as PNG and CSV to {folder.resolve()}")
    return 0
