"""Sequences of ideal pi pulses."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.pulse_transforms import cpmg_transform, segment_transform, udd_transform
from ramseykit.support.arrays import EPSILON, Array, Values, read_only, unwrapped
from ramseykit.support.inputs import real_array, real_number, set_fields, whole_number
from ramseykit.support.memory import require_memory

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, init=False, repr=False)
class Pulses:
    """Instantaneous pi pulses about x, at fixed fractions of the time of a shot.

    Results are in the toggling frame: an odd sequence is closed by one more pulse at the end.

    Args:
        fractions: Strictly rising, and strictly between 0 and 1. None at all is free evolution.

    Examples:
        >>> import ramseykit as rk
        >>> rk.Pulses([0.25, 0.75])
        Pulses.cpmg(2)
        >>> echo = rk.Sensor(rk.CSS(1), rk.OneOverF(1, 1e-3, 1e3), rk.Collective(), pulses=rk.Pulses.hahn())
        >>> echo.coefficients(1.0).kappa.round(4)
        array([[0.2206]])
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
        return cls(_cpmg_fractions(_count(n)))

    @classmethod
    def udd(cls, n: int) -> "Pulses":
        """Uhrig's `n` pulses, at the fractions sin^2(pi k / (2n + 2))."""
        n = _count(n)
        return cls(_udd_fractions(n) if n > 2 else _cpmg_fractions(n))  # equal, and free of rounding

    @cached_property
    def edges(self) -> Array:
        """The start of the shot, each pulse, and the end, as fractions."""
        return read_only(np.array([0.0, *self.fractions, 1.0]))

    @property
    def signs(self) -> Array:
        """The switching function y between neighbouring edges: +1, -1, +1 and so on."""
        return 1.0 - 2 * (np.arange(len(self.fractions) + 1) % 2)

    @property
    def jumps(self) -> Array:
        """The step of y at each edge, with y = 0 outside the shot."""
        return np.diff(self.signs, prepend=0, append=0)

    @cached_property
    def family(self) -> str | None:
        """Which of "cpmg" and "udd" the fractions are, up to rounding, if either. Those have closed forms."""
        for name, ideal in [("cpmg", _cpmg_fractions), ("udd", _udd_fractions)]:
            if (np.abs(self.edges[1:-1] - ideal(len(self.fractions))) <= 2 * EPSILON).all():
                return name
        return None

    def transform(self, angle: Array) -> Array:
        """The integral of y(s) exp(i angle s) over a shot of unit length.

        For CPMG and UDD it keeps its relative accuracy at small angles. For other fractions its error is
        that which their own rounding causes.
        """
        angle, n = np.asarray(angle, float), len(self.fractions)
        if self.family == "cpmg":
            return cpmg_transform(n, angle)
        if self.family == "udd":
            return udd_transform(self.edges, angle)
        return segment_transform(self.edges, angle)

    def filter_function(self, frequency: ArrayLike, t: ArrayLike = 1.0) -> Values:
        """F(w) = |int_0^t y(s) exp(iws) ds|^2, the weight of the angular frequency w in a shot of length t.

        Classical noise with the two-sided spectrum S(w) gives kappa = int S(w) F(w) dw / (2 pi).
        Frequencies and times broadcast.

        Examples:
            >>> import numpy as np, ramseykit as rk
            >>> rk.Pulses.hahn().filter_function([0, 2 * np.pi]).round(4)
            array([0.    , 0.4053])
        """
        frequencies, times = real_array("frequency", frequency), real_array("t", t, at_least=0)
        return unwrapped(np.abs(times * self.transform(frequencies * times)) ** 2)

    def plot_filter(
        self, t: float = 1.0, frequencies: ArrayLike | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the filter function of a shot of length `t`, by default past its first two pass bands."""
        import matplotlib.pyplot as plt

        t = real_number("t", t, above=0)
        if frequencies is None:
            bands = len(self.fractions) + 1  # the first pass band is near pi n / t, and about 2 pi / t wide
            frequencies = np.linspace(0, 4 * np.pi * bands / t, max(400, 32 * bands))
        w = np.ravel(real_array("frequencies", frequencies))
        axes = plt.subplots()[1] if ax is None else ax
        axes.plot(w, self.filter_function(w, t), label=repr(self))
        axes.set(xlabel=r"angular frequency $\omega$", ylabel=r"filter function $F(\omega)$")
        axes.legend()
        return axes

    def __repr__(self) -> str:
        n = len(self.fractions)
        if n and self.family:
            return "Pulses.hahn()" if n == 1 else f"Pulses.{self.family}({n})"
        if n <= 6:
            return f"Pulses({list(self.fractions)})"
        return f"Pulses({n} fractions from {self.fractions[0]:g} to {self.fractions[-1]:g})"


def _count(n: int) -> int:
    n = whole_number("n", n, at_least=0)
    require_memory(64 * n, f"a sequence of {n} pulses", "use fewer")
    return n


def _cpmg_fractions(n: int) -> Array:
    return (np.arange(n) + 0.5) / max(n, 1)


def _udd_fractions(n: int) -> Array:
    return np.sin(np.pi * np.arange(1, n + 1) / (2 * n + 2)) ** 2


# One sequence for all qubits, or one each where they are not all equal.
Sequences: TypeAlias = Pulses | tuple[Pulses, ...]

FREE_EVOLUTION = Pulses([])


def as_sequences(pulses: Pulses | Sequence[Pulses], n: int) -> Sequences:
    """The checked pulses of `n` qubits."""
    if isinstance(pulses, Pulses):
        return pulses
    if not (isinstance(pulses, Sequence) and all(isinstance(each, Pulses) for each in pulses)):
        raise ValueError(
            f"pulses must be rk.Pulses(fractions) or a list of them, with rk.Pulses([]) for a qubit that has "
            f"none, got {reprlib.repr(pulses)}"
        )
    if len(pulses) != n:
        raise ValueError(f"pulses must list one sequence for each of {n} qubits, got {len(pulses)}")
    return pulses[0] if all(each == pulses[0] for each in pulses) else tuple(pulses)
