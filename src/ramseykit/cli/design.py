"""`ramseykit optimize` and `ramseykit budget`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

import ramseykit as rk
from ramseykit.cli.outputs import STANDARD_OUTPUT, is_standard_output, require_writable, write_output
from ramseykit.cli.sensors import add_sensor_arguments, sensor_from
from ramseykit.support.documents import document_text
from ramseykit.support.files import write_atomically

if TYPE_CHECKING:
    from ramseykit.design import Optimum

OPTIMUM_FORMAT = 2


def add_optimize_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `optimize`."""
    parser.description = (
        "Minimise a sensor's uncertainty: the standard deviation of the estimated angular frequency after the "
        "total time. With times in seconds it is in rad/s, so divide by 2 pi for Hz. "
        "Example: ramseykit optimize --state oat --qubits 1000"
    )
    parser.usage = "%(prog)s --state {ghz,css,oat} --qubits N [options]"
    add = parser.add_argument
    add(
        "--over",
        nargs="+",
        metavar="NAME",
        help="any of time, spacing, theta, beta, readout_theta, readout_beta, ends "
        "(default: time and spacing, unless given)",
    )
    add("--time", type=float, help="the time of one shot, if it is not optimised")
    add("--total-time", type=float, default=1.0, help="the time for all shots together (default: 1)")
    add(
        "--dead-time",
        type=float,
        default=0.0,
        metavar="TIME",
        help="the time lost between shots (default: 0)",
    )
    add(
        "--consecutive",
        action="store_true",
        help="let classical noise carry on from shot to shot (default: shots are independent)",
    )
    add(
        "--estimator",
        choices=["ratio", "ratio-atan2", "standard"],
        default="ratio",
        help="ratio (default) needs no knowledge of the noise; standard needs it, and is more precise",
    )
    add(
        "--method",
        choices=["exact", "cumulant", "classical", "short-time", "large-n"],
        default="exact",
        help="default: exact",
    )
    add("--rtol", type=float, help="tolerance of the exact moments")
    add(
        "--json",
        metavar="FILE",
        nargs="?",
        const=STANDARD_OUTPUT,
        help="write the result as JSON; with no FILE, print it",
    )
    add_sensor_arguments(parser)
    parser.set_defaults(run=_optimize)


def add_budget_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `budget`."""
    parser.description = (
        "Show the error and the speed of each analytic approximation, for one sensor and time."
    )
    parser.usage = "%(prog)s --state {ghz,css,oat} --qubits N --time TIME [options]"
    parser.add_argument("--time", type=float, required=True, help="the time of one shot")
    parser.add_argument("--plot", metavar="FILE", help="also write a plot, as PNG, SVG or PDF")
    add_sensor_arguments(parser)
    parser.set_defaults(run=_budget)


def _optimize(options: argparse.Namespace) -> int:
    require_writable(options.json, reading=options.path)
    if options.over:
        over = [name for names in options.over for name in names.split(",")]
    else:
        over = ["time"] * (options.time is None) + ["spacing"] * (
            options.geometry in ("lattice", "grid") and options.spacing is None
        )
    sensor = sensor_from(options, "spacing" in over)
    best = rk.optimize(
        sensor,
        over,
        options.estimator,
        options.total_time,
        t=options.time,
        method=options.method,
        rtol=options.rtol,
        dead_time=options.dead_time,
        consecutive=options.consecutive,
    )
    if not is_standard_output(options.json):
        print(best)
    if options.json:
        write_output(options.json, _as_document(best, over, options))
    return 0


def _as_document(best: "Optimum", over: list[str], options: argparse.Namespace) -> str:
    content = {
        "uncertainty": best.uncertainty,
        **best.parameters,
        **{name: getattr(best, name) for name in ("spacing_range", "at_bound", "notes")},
        "over": over,
        "qubits": best.sensor.n,
        **{name: getattr(options, name) for name in ("state", "estimator", "total_time", "method")},
        "sensor": repr(best.sensor),
    }
    later = {
        "dead_time": options.dead_time,
        "consecutive": options.consecutive,
        "ends": getattr(best.sensor.geometry, "ends", ()),
    }
    # A result that needs nothing of format 2 is written as format 1, so that older readers still open it.
    if any(later.values()) or "readout_theta" in content:
        return document_text("optimum", OPTIMUM_FORMAT, content | later)
    return document_text("optimum", 1, content)


def _budget(options: argparse.Namespace) -> int:
    require_writable(options.plot, reading=options.path)
    budget = rk.error_budget(sensor_from(options), options.time)
    print(budget)
    if options.plot:
        from ramseykit.report.drawing import as_image, budget_canvas

        write_atomically(
            options.plot, as_image(budget_canvas(budget), Path(options.plot).suffix[1:] or "png")
        )
    return 0
