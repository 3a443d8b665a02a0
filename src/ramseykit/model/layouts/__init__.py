"""The ways to store a matrix over qubit pairs, keeping only the entries that differ."""

from typing import TypeAlias

from ramseykit.model.layouts.graded import GradedLayout
from ramseykit.model.layouts.storage import PLAIN, GridLayout, Layout, Storage

__all__ = ["AnyLayout", "GradedLayout", "GridLayout", "Layout", "Storage", "common_layout", "storage_of"]

AnyLayout: TypeAlias = Layout | GridLayout | GradedLayout


def storage_of(layout: AnyLayout, n: int) -> Storage:
    """What reads the values that `n` qubits have in this layout."""
    return layout if isinstance(layout, Storage) else PLAIN[layout](n)


def common_layout(first: AnyLayout, second: AnyLayout) -> AnyLayout:
    """The most compact layout that can hold the matrices of both."""
    if first == second or second is Layout.UNIFORM:
        return first
    if first is Layout.UNIFORM:
        return second
    for graded, other in [(first, second), (second, first)]:
        if isinstance(graded, GradedLayout) and (other is Layout.LATTICE or isinstance(other, GradedLayout)):
            return graded.merged(other if isinstance(other, GradedLayout) else None)
    return Layout.GENERAL
