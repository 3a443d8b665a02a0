"""Where a command's files go."""

import os
from pathlib import Path

from ramseykit.support.files import write_atomically

STANDARD_OUTPUT = "-"


def require_writable(*paths: str | None, reading: str | None = None) -> None:
    """Refuse now what could not be written after a long run, or would replace another output or an input."""
    files = [Path(path).resolve() for path in paths if path is not None and path != STANDARD_OUTPUT]
    for path in files:
        folder = next(parent for parent in path.parents if parent.exists())
        if path.is_dir() or not folder.is_dir() or not os.access(path if path.exists() else folder, os.W_OK):
            raise ValueError(f"cannot write the file {path}")
        if files.count(path) > 1 or (reading and Path(reading).resolve() == path):
            raise ValueError(f"each output needs its own file, got {path} twice")


def write_output(path: str, content: str) -> None:
    """Write a file atomically, or print it for "-"."""
    if path == STANDARD_OUTPUT:
        print(content, end="")
    else:
        write_atomically(path, content)
