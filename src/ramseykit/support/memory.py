"""Refusing an array that is too large, before allocating it."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ramseykit.support.errors import TooLargeError

MAX_BYTES = 2**32  # the density matrix of 14 qubits
_ALWAYS_FITS = 2**25  # below this, asking the system would take longer than filling the array
# For each version of control groups: the file of the limit, that of the usage, and the prefix in memory.stat.
_FILES = {
    "cgroup": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    "cgroup2": ("memory.max", "memory.current", ""),
}


def require_memory(size: int, what: str, instead: str) -> None:
    """Raise unless `size` bytes for `what` are within the limit and free for this process."""
    if size <= _ALWAYS_FITS:
        return
    if size > MAX_BYTES:
        limit = f"the limit is {_in_words(MAX_BYTES)}"
    else:
        free, where = min(_allowances())
        if size <= free:
            return
        limit = f"{_in_words(max(free, 0))} are free{where}"
    raise TooLargeError(f"{what} needs {_in_words(size)} of memory and {limit}; {instead}")


def _allowances() -> Iterator[tuple[int, str]]:
    """The bytes left under each thing that bounds this process, and words that name it."""
    import psutil

    yield psutil.virtual_memory().available, ""
    if sys.platform == "linux":  # no other system enforces these
        import resource

        used = psutil.Process().memory_info()
        for kind, taken, flag in [
            (resource.RLIMIT_AS, used.vms, "-v"),
            (resource.RLIMIT_DATA, used.data, "-d"),
        ]:
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - taken, f" under ulimit {flag}"
        for free in free_in_control_groups(Path("/proc/self")):
            yield free, " under the limit of this container or job (its cgroup)"


def free_in_control_groups(process: Path) -> Iterator[int]:
    """The bytes left in each limited control group that holds `process`, a folder like /proc/self."""
    for folder, (limit, usage, prefix) in _control_groups(process):
        with suppress(OSError, ValueError):  # no such file, or the limit "max"
            free = int((folder / limit).read_text()) - int((folder / usage).read_text())
            with suppress(OSError):  # cached files count as used, but the kernel gives them up on demand
                counts = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                free += sum(int(counts.get(prefix + name, 0)) for name in ("active_file", "inactive_file"))
            yield free


def _control_groups(process: Path) -> Iterator[tuple[Path, tuple[str, str, str]]]:
    """The folder of the process's group and of each group above it, since any of them may hold the limit."""
    with suppress(OSError, ValueError):
        groups = [line.split(":", 2)[1:] for line in (process / "cgroup").read_text().splitlines()]
        for mount in (process / "mountinfo").read_text().splitlines():
            before, _, after = mount.partition(" - ")
            (root, top), kind = before.split()[3:5], after.partition(" ")[0]
            controller = "memory" if kind == "cgroup" else ""  # version 2 names none
            for controllers, group in groups:
                if (
                    kind in _FILES
                    and controller in controllers.split(",")
                    and Path(group).is_relative_to(root)
                ):
                    inside = Path(group).relative_to(root)
                    yield from ((top / part, _FILES[kind]) for part in (inside, *inside.parents))


def _in_words(size: int) -> str:
    if size < 10**15:
        return f"{size:,} bytes ({size / 2**30:,.1f} GiB)"
    exponent, fraction = divmod(math.log10(size), 1)  # the size may be past any float
    return f"{10**fraction:.1f}e{exponent:.0f} bytes"
