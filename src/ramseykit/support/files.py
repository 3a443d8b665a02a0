"""Writing a file whole or not at all."""

import os
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_DESCRIPTORS = re.compile(r"/dev/fd|/proc/(\d+)(/task/\d+)?/fd")
_MAX_LINKS = 40  # as many as Linux follows


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` with `content` (text as UTF-8). A failure leaves the old file as it was.

    A device, a pipe or an open stream such as /dev/stdout is written to, and never replaced.
    """
    data = content.encode() if isinstance(content, str) else content
    if is_stream(path):
        descriptor = own_descriptor(path)
        for text_stream in filter(None, (sys.stdout, sys.stderr)):
            text_stream.flush()
        # Through the descriptor itself, since opening its file again would lose the place in it.
        with Path(path).open("ab") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
            stream.write(data)
        return
    target = Path(path).resolve()
    with _draft(target, data) as draft:
        if target.is_file():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


def write_if_absent(path: Path, content: str) -> None:
    """Create `path` unless it exists. If several processes try at once, one writes it and the rest do nothing."""
    with _draft(path, content.encode()) as draft:
        try:
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # a file system without hard links, where a reader may briefly see half of the file
            with suppress(FileExistsError), path.open("xb") as stream:
                stream.write(content.encode())


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether `path` is a device, a pipe, or the name of a process's open file."""
    return Path(path).is_char_device() or Path(path).is_fifo() or _descriptor(path) is not None


def own_descriptor(path: str | os.PathLike[str]) -> int | None:
    """The number of this process's open file that `path` names, such as 1 for /dev/stdout."""
    process, number = _descriptor(path) or (None, None)
    return number if process == os.getpid() else None


def _descriptor(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    """The process and the descriptor that `path` leads to through its links, if it does."""
    place = Path(path).absolute()
    for _ in range(_MAX_LINKS):
        folder = place.parent.resolve()
        if (match := _DESCRIPTORS.fullmatch(folder.as_posix())) and place.name.isdecimal():
            return int(match[1] or os.getpid()), int(place.name)
        if not place.is_symlink():
            break
        place = folder / place.readlink()
    return None


@contextmanager
def _draft(target: Path, data: bytes) -> Iterator[Path]:
    """A hidden file beside `target` that holds `data`, safely on disk."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)
