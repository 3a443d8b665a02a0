"""Versioned JSON files."""

import json
import math
import os
from pathlib import Path
from typing import Any

from ramseykit.support.files import write_atomically

_MAX_BYTES = 2**28


def write_document(path: str | os.PathLike[str], kind: str, version: int, content: dict[str, Any]) -> None:
    """Write `content` atomically, marked with its kind and format version."""
    write_atomically(path, document_text(kind, version, content))


def document_text(kind: str, version: int, content: dict[str, Any]) -> str:
    """Strict JSON. It has no NaN or infinity, so those become the strings that `float` reads back."""
    marked = {"format": version, "kind": f"ramseykit {kind}", **content}
    return json.dumps(_finite(marked), indent=1, allow_nan=False) + "\n"


def read_document(path: str | os.PathLike[str], kind: str, newest: int) -> dict[str, Any]:
    """The content of a file of that kind, in any format up to `newest`."""
    with Path(path).open("rb") as stream:
        data = stream.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        raise damaged(path, kind, f"it is larger than {_MAX_BYTES:,} bytes")
    try:
        content = json.loads(data)
    except (ValueError, RecursionError) as problem:
        raise damaged(path, kind, f"it is not valid JSON ({problem})") from None
    version = content.get("format") if isinstance(content, dict) else None
    if type(version) is not int or version < 1:
        raise damaged(path, kind, "it has no format number")
    if version > newest:
        raise ValueError(
            f"{os.fspath(path)} has format {version}, which is newer than this ramseykit reads "
            f"(format {newest}); upgrade ramseykit"
        )
    if content.get("kind") != f"ramseykit {kind}":
        raise damaged(path, kind, f"its kind is {content.get('kind')!r}")
    return dict(content)


def damaged(path: str | os.PathLike[str], kind: str, why: str) -> ValueError:
    """The error for a file that cannot be used."""
    return ValueError(
        f"{os.fspath(path)} is damaged or is not a {kind}: {why}; restore it, or delete it to start anew"
    )


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(float(value)) if isinstance(value, float) and not math.isfinite(value) else value
