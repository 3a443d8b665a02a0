"""Sequences of ideal pi pulses."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.support.arrays import Array
from ramseykit.support.inputs import real_array, set_fields, whole_number


@dataclass(frozen=True, init=False)
class Pulses:
    """Instantaneous pi pulses about x, at fixed fractions of the time of a shot.

    Results are in the toggling frame: an odd sequence is closed by one more pulse at the end.

    Args:
        fractions: Strictly rising, and strictly between 0 and 1. None at all is free evolution.
    """

    fractions: tuple[float, ...]

    def __init__(self, fractions: ArrayLike) -> None:
        given = real_array("fractions", fractions)
        if given.ndim != 1:
            raise ValueError(f"fractions must be a flat list such as [0.25, 0.75], got shape {given.shape}")
        if (outside := given[(given <= 0) | (given >= 1)]).size:
            raise ValueError(f"fractions must lie strictly between 0 and 1, got {outside[0]:g}")
        if (falls := np.flatnonzero(np.diff(given) <= 0)).size:
            first, second = given[falls[0] : falls[0] + 2]
            raise ValueError(f"fractions must be sorted and distinct, got {first:g} before {second:g}")
        set_fields(self, fractions=tuple(given.tolist()))

    @classmethod
    def hahn(cls) -> "Pulses":
        """The spin echo: one pulse, half way."""
        return cls([0.5])

    @classmethod
    def cpmg(cls, n: int) -> "Pulses":
        """`n` evenly spaced pulses, at the fractions (k - 1/2) / n."""
        n = whole_number("n", n, at_least=0)
        return cls((np.arange(n) + 0.5) / max(n, 1))

    @classmethod
    def udd(cls, n: int) -> "Pulses":
        """Uhrig's `n` pulses, at the fractions sin^2(pi k / (2n + 2))."""
        n = whole_number("n", n, at_least=0)
        return cls(np.sin(np.pi * np.arange(1, n + 1) / (2 * n + 2)) ** 2)

    @property
    def edges(self) -> Array:
        """The start of the shot, each pulse, and the end, as fractions."""
        return np.array([0.0, *self.fractions, 1.0])

    @property
    def signs(self) -> Array:
        """The switching function y between neighbouring edges: +1, -1, +1 and so on."""
        return np.asarray((-1.0) ** np.arange(len(self.fractions) + 1))

    @property
    def jumps(self) -> Array:
        """The step of y at each edge, with y = 0 outside the shot."""
        return np.diff(self.signs, prepend=0, append=0)

    def transform(self, angle: Array) -> Array:
        """The integral of y(s) exp(i angle s) over a shot of unit length."""
        widths, middles = np.diff(self.edges), (self.edges[1:] + self.edges[:-1]) / 2
        pieces = np.sinc(angle[..., None] * widths / (2 * np.pi)) * np.exp(1j * angle[..., None] * middles)
        return np.asarray(pieces @ (self.signs * widths))


# One sequence for all qubits, or one each where they are not all equal.
Sequences: TypeAlias = Pulses | tuple[Pulses, ...]

FREE_EVOLUTION = Pulses([])


def as_sequences(pulses: Pulses | Sequence[Pulses], n: int) -> Sequences:
    """The checked pulses of `n` qubits."""
    if isinstance(pulses, Pulses):
        return pulses
    if not (isinstance(pulses, Sequence) and all(isinstance(each, Pulses) for each in pulses)):
        raise ValueError(f"pulses must be rk.Pulses(fractions) or a list of them, got {reprlib.repr(pulses)}")
    if len(pulses) != n:
        raise ValueError(f"pulses must list one sequence for each of {n} qubits, got {len(pulses)}")
    return pulses[0] if all(each == pulses[0] for each in pulses) else tuple(pulses)
