"""Where a command's files go."""

import os
from pathlib import Path

from ramseykit.support.files import is_stream, own_descriptor, write_atomically

STANDARD_OUTPUT = "-"


def require_writable(*paths: str | None, reading: str | None = None) -> None:
    """Refuse now what could not be written after a long run, or would replace another output or an input."""
    named = [path for path in paths if path is not None and path != STANDARD_OUTPUT]
    for stream in filter(is_stream, named):
        if not (Path(stream).exists() if own_descriptor(stream) is not None else os.access(stream, os.W_OK)):
            raise ValueError(f"cannot write the file {stream}")
    files = [Path(path).resolve() for path in named if not is_stream(path)]
    for path in files:
        folder = next(parent for parent in path.parents if parent.exists())
        needed = [folder, path] if path.exists() else [folder]  # a draft is written in the folder first
        if path.is_dir() or not folder.is_dir() or not all(os.access(each, os.W_OK) for each in needed):
            raise ValueError(f"cannot write the file {path}")
        if files.count(path) > 1 or (reading and Path(reading).resolve() == path):
            raise ValueError(f"each output needs its own file, got {path} twice")


def is_standard_output(path: str | None) -> bool:
    """Whether `path` is "-", or another name for standard output such as /dev/stdout."""
    return path is not None and (path == STANDARD_OUTPUT or own_descriptor(path) == 1)


def write_output(path: str, content: str) -> None:
    """Write a file atomically, or print it for "-"."""
    if path == STANDARD_OUTPUT:
        print(content, end="")
    else:
        write_atomically(path, content)
