"""A folder of finished points: `sweep.json` says whose they are, and each has a small file of its own.

Format 2 has a digest of content, and marks each point with its sweep. A folder of format 1 stays as it is, and
gains `content.json`, with the digests of format 2, when it is first resumed.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ramseykit.support.documents import document_text, read_document, write_document
from ramseykit.support.files import write_if_absent
from ramseykit.sweeps.fingerprints import Fingerprint, fingerprint
from ramseykit.sweeps.first_format import first_fingerprint

FORMAT = 2
_KIND, _MANIFEST, _CONTENT = "sweep checkpoint", "sweep.json", "content.json"


@dataclass(frozen=True)
class Identity:
    """What tells one sweep from another, and the kinds of object that it does not cover."""

    grid: list[list[str]]
    key: str
    unseen: frozenset[str]

    @classmethod
    def of(
        cls,
        function: Callable[..., Any],
        axes: Mapping[str, list[Any]],
        key: str | None,
        digest: Callable[[Any], Fingerprint] = fingerprint,
    ) -> "Identity":
        """With a key, the user vouches for the function and for whatever the grid's digest cannot see."""
        found = {name: digest(values) for name, values in axes.items()}
        grid = [[name, each.digits] for name, each in found.items()]
        if key is not None:
            return cls(grid, str(key), frozenset())
        digits, unseen = digest(function)
        return cls(grid, digits, unseen.union(*(each.unseen for each in found.values())))

    def claim(self, path: Path) -> None:
        """Store it, unless the file exists. Of several sweeps that try together, exactly one succeeds."""
        write_if_absent(path, document_text(_KIND, FORMAT, {"grid": self.grid, "key": self.key}))

    def require_same(self, stored: Mapping[str, Any], folder: Path, key: Any) -> None:
        """Raise unless this is the stored sweep. `key` is the one that would open the folder."""
        if stored.get("grid") != self.grid:
            raise ValueError(
                f"checkpoint {folder} belongs to a different sweep: the grids differ; use a new folder"
            )
        if stored.get("key") != self.key:
            raise ValueError(
                f"checkpoint {folder} belongs to a different sweep: the function, or data that it refers to, "
                f"has changed; use a new folder, or pass key={key!r} if its results are the same"
            )


@dataclass(frozen=True)
class Checkpoint:
    """The store of one sweep.

    Attributes:
        folder: Where it is.
        mark: What its points carry, so that those of another sweep are never taken. None in format 1.
        doubt: Why the stored points might be stale, and what to do about it. Empty if they cannot be.
        content: The digests that a folder of format 1 has yet to record.
    """

    folder: Path
    mark: str | None
    doubt: str = ""
    content: Identity | None = None

    @classmethod
    def opened(
        cls,
        path: str | os.PathLike[str],
        function: Callable[..., Any],
        axes: dict[str, list[Any]],
        key: str | None,
    ) -> "Checkpoint":
        """Start a folder, or make sure that an existing one belongs to this very sweep."""
        folder, identity = Path(path), Identity.of(function, axes, key)
        # The folder is listed first: a sweep that starts meanwhile writes its manifest before anything else.
        occupied = folder.is_file() or any(folder.glob("[!.]*"))
        if not (folder / _MANIFEST).exists():
            if occupied:
                raise ValueError(
                    f"checkpoint must be a new or empty folder, or a sweep's own; {folder} holds other data"
                )
            _require_seen(identity)
            identity.claim(folder / _MANIFEST)
        stored = read_document(folder / _MANIFEST, _KIND, FORMAT)
        if stored["format"] == 1:
            first = Identity.of(function, axes, key, first_fingerprint)
            return cls._from_first_format(folder, stored, identity, first, key)
        _require_seen(identity)
        identity.require_same(stored, folder, stored.get("key"))
        return cls(folder, fingerprint([identity.grid, identity.key]).digits)

    @classmethod
    def _from_first_format(
        cls, folder: Path, stored: Mapping[str, Any], identity: Identity, first: Identity, key: str | None
    ) -> "Checkpoint":
        first.require_same(stored, folder, stored.get("key"))
        if key is None and (folder / _CONTENT).exists():
            identity.require_same(read_document(folder / _CONTENT, _KIND, FORMAT), folder, first.key)
        doubt = (
            f"checkpoint {folder} was started by ramseykit 0.1.0, which could not see the content of "
            f"{', '.join(sorted(first.unseen))}; pass key={first.key!r} if that is unchanged, or use a new folder"
        )
        return cls(folder, None, doubt if first.unseen else "", identity if key is None else None)

    def finished(self, count: int) -> Iterator[tuple[int, dict[str, float]]]:
        """The stored points. One that is damaged, or another sweep's, is left out and so computed again."""
        for index in range(count):
            with suppress(FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
                stored = read_document(self._file(index), "sweep point", FORMAT)
                if stored.get("sweep") == self.mark:
                    yield index, {name: float(value) for name, value in stored["values"].items()}

    def adopt(self) -> None:
        """Record the content that a folder of format 1 is resumed with, so that a later change is seen."""
        if self.content is not None and os.access(self.folder, os.W_OK):
            self.content.claim(self.folder / _CONTENT)

    def save(self, index: int, values: dict[str, float]) -> None:
        """Keep one finished point."""
        version, mark = (1, {}) if self.mark is None else (FORMAT, {"sweep": self.mark})
        write_document(self._file(index), "sweep point", version, {**mark, "values": values})

    def _file(self, index: int) -> Path:
        return self.folder / f"point-{index}.json"


def _require_seen(identity: Identity) -> None:
    if identity.unseen:
        raise ValueError(
            f"key must be given, because the sweep refers to {', '.join(sorted(identity.unseen))}, whose content "
            "cannot be read, so a stale checkpoint would go unnoticed; pass a name such as key='run 1', "
            "and change it whenever the function or its data changes"
        )
