"""The figures of the web page. They cost about as much as the checks, so a second process computes them meanwhile.

That process runs this module as a program. Unlike `multiprocessing`, it then imports no script of the caller's.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Gallery:
    """Pairs of a text and its inlined picture: one for each figure, and one for the error budget."""

    figures: Sequence[Sequence[str]] = ()
    budget: Sequence[str] = ()


def computed_gallery() -> Gallery:
    """Every figure at its small sizes, and the error budget of one sensor."""
    from ramseykit.agreement import error_budget
    from ramseykit.checks.examples import on_lattice, paper_oat
    from ramseykit.checks.figures import FIGURES
    from ramseykit.report.drawing import budget_canvas, drawn, picture

    figures = [compute(False) for compute in FIGURES.values()]
    budget = error_budget(on_lattice(paper_oat(1000), 0.36), 0.08)
    return Gallery(
        [(figure.caption, picture(drawn(figure))) for figure in figures],
        (repr(budget), picture(budget_canvas(budget))),
    )


@contextmanager
def gallery_in_background() -> Iterator[Callable[[], Gallery]]:
    """Start computing the gallery, and give a function that waits for it. Leaving the block ends the process."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "gallery.json"
        # -P keeps the working folder out of the search for modules.
        command = [sys.executable, "-P", "-m", __name__, str(path)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:

            def finished() -> Gallery:
                if process.wait():  # computed here, the figures either succeed or show what is wrong
                    return computed_gallery()
                return Gallery(**json.loads(path.read_text(encoding="utf-8")))

            try:
                yield finished
            finally:
                process.kill()


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(asdict(computed_gallery())), encoding="utf-8")
