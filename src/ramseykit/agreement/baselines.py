"""Stored values, to notice when results drift. They say nothing of whether the values are right."""

import math
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ramseykit.support.documents import damaged, read_document, write_document
from ramseykit.support.excerpts import first_few
from ramseykit.support.summary import in_seconds
from ramseykit.support.versions import library_versions

FORMAT = 1
_NOTABLE_RATIO, _NOTABLE_SECONDS = 2.0, 0.05


@dataclass(frozen=True)
class Entry:
    """The labelled values of one check or test.

    Attributes:
        values: Each label, with its number.
        seconds: The time taken.
        allowed: How far each value may drift. It belongs to a run, and is not stored.
        whole: Whether every number of a test's result was taken, which ramseykit 0.1.0 did not do.
    """

    values: dict[str, float]
    seconds: float = 0.0
    allowed: dict[str, float] = field(default_factory=dict)
    whole: bool = False


@dataclass(frozen=True)
class Baseline:
    """The content of a baseline file."""

    entries: dict[str, Entry]
    versions: dict[str, str] = field(default_factory=library_versions)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Baseline":
        """Read a file of this or an earlier format."""
        content = read_document(path, "baseline", FORMAT)
        try:
            entries = {
                name: Entry(
                    {label: float(x) for label, x in entry["values"].items()},
                    float(entry["seconds"]),
                    whole=entry.get("whole") is True,
                )
                for name, entry in content["entries"].items()
            }
            return cls(entries, dict(content["versions"]))
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as problem:
            raise damaged(path, "baseline", f"an entry cannot be read ({problem!r})") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file atomically."""
        entries = {
            name: {"seconds": round(e.seconds, 4), "values": e.values} | ({"whole": True} if e.whole else {})
            for name, e in self.entries.items()
        }
        write_document(path, "baseline", FORMAT, {"versions": self.versions, "entries": entries})

    def compare(self, current: Mapping[str, Entry], not_run: Collection[str] = ()) -> "Drift":
        """How a run differs. Entries named in `not_run` still exist, and are neither compared nor missed."""
        drifted, speed = [], []
        for name in sorted(current.keys() & self.entries.keys()):
            old, new = self.entries[name], current[name]
            for label in {**old.values, **new.values}:
                was, now = old.values.get(label), new.values.get(label)
                if was is None or now is None or not _close(was, now, new.allowed.get(label, 0.0)):
                    was_text, now_text = ("absent" if x is None else repr(x) for x in (was, now))
                    drifted.append(f"{name}, {label}: was {was_text}, now {now_text}")
            quick, slow = sorted([old.seconds, new.seconds])
            if slow > max(_NOTABLE_RATIO * quick, _NOTABLE_SECONDS):
                speed.append(f"{name}: was {in_seconds(old.seconds)}, now {in_seconds(new.seconds)}")
        versions = [
            f"{library}: was {self.versions.get(library)}, now {version}"
            for library, version in library_versions().items()
            if self.versions.get(library) != version
        ]
        vanished = sorted(self.entries.keys() - current.keys() - set(not_run))
        return Drift(drifted, sorted(current.keys() - self.entries.keys()), vanished, speed, versions)


@dataclass(frozen=True)
class Drift:
    """The differences from a baseline. Only `drifted` is a failure."""

    drifted: list[str]
    appeared: list[str]
    vanished: list[str]
    speed: list[str]
    versions: list[str]

    def __str__(self) -> str:
        title = f"Baseline: {len(self.drifted)} values drifted." if self.drifted else "Baseline: no drift."
        return "\n".join(
            [title, *(f"  {kind}: {line}" for kind, lines in vars(self).items() for line in first_few(lines))]
        )


def _close(was: float, now: float, allowed: float) -> bool:
    return was == now or (math.isfinite(was - now) and abs(was - now) <= allowed)
