"""The `ramseykit` command. Each subcommand imports the physics only when it runs, so `--help` is instant."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from decimal import Decimal

from ramseykit import __version__
from ramseykit.cli import design, figures, validate
from ramseykit.cli.wording import in_flags


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0 on success, 1 if a check fails or a value drifts, and 2 on bad usage."""
    parser = argparse.ArgumentParser(
        prog="ramseykit",
        description="Ramsey frequency estimation under correlated dephasing, exact and analytic.",
    )
    parser.add_argument("--version", action="version", version=f"ramseykit {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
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
    options = parser.parse_args([_plain(word) for word in (sys.argv[1:] if arguments is None else arguments)])

    def say(kind: str, message: object) -> None:
        text = in_flags(str(message), commands.choices[options.command].format_help())
        print(f"ramseykit: {kind}: {text}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say("warning", message)
            return int(options.run(options))
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("ramseykit: interrupted", file=sys.stderr)
        return 130
    except (ValueError, OSError) as problem:
        say("error", problem)
        return 2
    except Exception as problem:
        print(f"ramseykit: unexpected {type(problem).__name__}: {problem}", file=sys.stderr)
        return 1


def _plain(word: str) -> str:
    """A negative number without its exponent, since argparse takes -1e-3 for a flag."""
    return f"{Decimal(word):f}" if re.fullmatch(r"-(\d+\.?\d*|\.\d+)[eE][+-]?\d{1,3}", word) else word
