"""A folder of finished points: `sweep.json` says whose they are, and each has a small file of its own."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ramseykit.support.documents import read_document, write_document
from ramseykit.sweeps.fingerprints import fingerprint

FORMAT = 1
_MANIFEST = "sweep.json"


@dataclass(frozen=True)
class Checkpoint:
    """The store of one sweep."""

    folder: Path

    @classmethod
    def opened(
        cls,
        path: str | os.PathLike[str],
        function: Callable[..., Any],
        axes: dict[str, list[Any]],
        key: str | None,
    ) -> "Checkpoint":
        """Start a folder, or make sure that an existing one belongs to this very sweep."""
        folder, grid = Path(path), [[name, fingerprint(values)] for name, values in axes.items()]
        key = fingerprint(function) if key is None else str(key)
        if (folder / _MANIFEST).exists():
            stored = read_document(folder / _MANIFEST, "sweep checkpoint", FORMAT)
            if stored.get("grid") != grid:
                raise ValueError(
                    f"checkpoint {folder} belongs to a different sweep: the grids differ; use a new folder"
                )
            if stored.get("key") != key:
                raise ValueError(
                    f"checkpoint {folder} belongs to a different sweep: the function, or data that it refers to, "
                    f"has changed; use a new folder, or pass key={stored.get('key')!r} if its results are the same"
                )
        elif folder.is_file() or any(folder.glob("[!.]*")):
            raise ValueError(
                f"checkpoint must be a new or empty folder, or a sweep's own; {folder} holds other data"
            )
        else:
            write_document(folder / _MANIFEST, "sweep checkpoint", FORMAT, {"grid": grid, "key": key})
        return cls(folder)

    def finished(self, count: int) -> Iterator[tuple[int, dict[str, float]]]:
        """The stored points. One whose file is damaged is left out, and so is computed again."""
        for index in range(count):
            with suppress(FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
                stored = read_document(self._file(index), "sweep point", FORMAT)
                yield index, {name: float(value) for name, value in stored["values"].items()}

    def save(self, index: int, values: dict[str, float]) -> None:
        """Keep one finished point."""
        write_document(self._file(index), "sweep point", FORMAT, {"values": values})

    def _file(self, index: int) -> Path:
        return self.folder / f"point-{index}.json"
