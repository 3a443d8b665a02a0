"""A progress bar that appears only when work turns out to be long."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """Yield `items`. In a terminal or a notebook, show a bar once two seconds have passed."""
    if not ((sys.stderr and sys.stderr.isatty()) or "ipykernel" in sys.modules):
        return iter(items)
    from tqdm import tqdm

    return iter(tqdm(items, desc=label, total=total, delay=2, leave=False))
