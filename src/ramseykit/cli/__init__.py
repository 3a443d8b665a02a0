"""The `ramseykit` command. Each subcommand imports the physics only when it runs, so `--help` is instant."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from ramseykit import __version__
from ramseykit.cli import design, figures, validate


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0 on success, 1 if a check fails or a value drifts, and 2 on bad usage."""
    parser = argparse.ArgumentParser(
        prog="ramseykit",
        description="Ramsey frequency estimation under correlated dephasing, exact and analytic.",
    )
    parser.add_argument("--version", action="version", version=f"ramseykit {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    validate.add_arguments(
        commands.add_parser("validate", help="run the checks and print agreement and speed")
    )
    design.add_optimize_arguments(
        commands.add_parser("optimize", help="find a sensor's best time, spacing and angles")
    )
    design.add_budget_arguments(
        commands.add_parser("budget", help="show what each approximation costs and gains")
    )
    figures.add_arguments(commands.add_parser("figures", help="compute the paper's figures, as PNG and CSV"))
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"ramseykit: warning: {message}", file=sys.stderr
            )
            return int(options.run(options))
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("ramseykit: interrupted", file=sys.stderr)
        return 130
    except (ValueError, OSError) as problem:
        print(f"ramseykit: error: {problem}", file=sys.stderr)
        return 2
    except Exception as problem:
        print(f"ramseykit: unexpected {type(problem).__name__}: {problem}", file=sys.stderr)
        return 1
