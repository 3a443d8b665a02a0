"""A posterior density of b, and the numbers read from it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ramseykit.support.arrays import Array, read_only
from ramseykit.support.inputs import real_number
from ramseykit.support.summary import aligned_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEAST_MODE = 1e-9  # the probability below which a peak is not listed


@dataclass(frozen=True, eq=False)
class Posterior:
    """What is known of b after the measurements.

    Attributes:
        b: A rising grid, which is finest where the density is high.
        density: The probability density on it. It is linear between the points.
        modes: Every peak that holds a probability above 1e-9, the most probable first. If there are
            several, the mean and the interval may lie where b is unlikely.
        mode_probabilities: The probability of each, between the lowest points on either side.
        level: The probability in `interval`.
    """

    b: Array
    density: Array
    modes: Array
    mode_probabilities: Array
    level: float

    @classmethod
    def from_logarithm(cls, b: Array, logs: Array, level: float, rounding: float) -> "Posterior":
        """From the logarithm of an unnormalised density. Bumps in it of up to `rounding` are not peaks."""
        density = np.exp(logs - logs.max())
        density /= np.trapezoid(density, b)
        logs = np.maximum(logs - logs.max(), np.log(LEAST_MODE) * 4)
        peaks = _peaks(logs, rounding)
        dips = [start + np.argmin(logs[start:end]) for start, end in pairwise(peaks)]
        chances = np.diff(cumulative_trapezoid(density, b, initial=0)[[0, *dips, -1]])
        order = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances > LEAST_MODE)]
        modes = np.array([_summit(b, logs, peak) for peak in peaks[order]])
        return cls(read_only(b), read_only(density), read_only(modes), read_only(chances[order]), level)

    @property
    def mean(self) -> float:
        """The estimate with the least mean squared error."""
        centre = self.b[np.argmax(self.density)]
        return float(centre + self._moment(centre, 1))

    @property
    def std(self) -> float:
        """The standard deviation."""
        return float(np.sqrt(self._moment(self.mean, 2)))

    @property
    def interval(self) -> tuple[float, float]:
        """The credible interval at `level`."""
        return self.credible_interval(self.level)

    def credible_interval(self, level: float) -> tuple[float, float]:
        """The interval that holds the probability `level`, with equal probabilities below and above it."""
        tail = (1 - checked_level(level)) / 2
        return _quantile(self.b, self.density, tail), -_quantile(-self.b[::-1], self.density[::-1], tail)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the density, the interval, the modes and the mean, on `ax` or in a new figure."""
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        (line,) = ax.plot(self.b, self.density, label="posterior")
        colour = line.get_color()
        ax.axvspan(*self.interval, color=colour, alpha=0.15, label=f"{100 * self.level:g}% interval")
        ax.plot(self.modes, np.interp(self.modes, self.b, self.density), "o", color=colour, label="modes")
        ax.axvline(self.mean, color=colour, linestyle="--", label="mean")
        low, high = self.credible_interval(max(self.level, 0.9999))
        ax.set(
            xlim=(low - (high - low) / 20, high + (high - low) / 20), xlabel="b", ylabel="probability density"
        )
        ax.legend(fontsize="small")
        return ax

    def _moment(self, centre: float, power: int) -> float:
        """By Simpson's rule, which is exact for a straight line times a square."""
        offsets = self.b - centre
        ends = self.density * offsets**power
        middles = (self.density[1:] + self.density[:-1]) / 2 * ((offsets[1:] + offsets[:-1]) / 2) ** power
        return float(np.diff(self.b) @ (ends[1:] + 4 * middles + ends[:-1]) / 6)

    def __repr__(self) -> str:
        # Enough decimals to show the standard deviation to four digits, however far b is from zero.
        decimals = max(0, 3 - int(np.floor(np.log10(self.std))))
        low, high, mean, std = (f"{x:z.{decimals}f}" for x in (*self.interval, self.mean, self.std))
        pairs = zip(self.modes[:4], self.mode_probabilities, strict=False)
        modes = [f"{mode:z.{decimals}f} ({100 * chance:.3g}%)" for mode, chance in pairs]
        more = f" and {len(self.modes) - 4} more" if len(self.modes) > 4 else ""
        rows = {"mean": mean, "std": std, f"{100 * self.level:g}% interval": f"{low} to {high}"}
        return aligned_summary("Posterior", rows | {"modes": ", ".join(modes) + more})


def checked_level(level: object) -> float:
    """`level` as a probability strictly between 0 and 1."""
    value = real_number("level", level, above=0)
    if value >= 1:
        raise ValueError(f"level must be a probability below 1, such as 0.95, got {value:g}")
    return value


def _peaks(logs: Array, rounding: float) -> Array:
    """The highest point between each rise and the next fall by more than `rounding`. An end can be one."""
    slopes = np.sign(np.diff(logs))
    turns = np.flatnonzero(np.concatenate([[True], slopes[1:] != slopes[:-1], [True]]))
    peaks, extreme, rising = [], 0, True
    for index in turns.tolist():
        change = logs[index] - logs[extreme] if rising else logs[extreme] - logs[index]
        if change < -rounding:
            peaks += [extreme] * rising
            extreme, rising = index, not rising
        elif change > 0:
            extreme = index
    return np.array(peaks + [extreme] * rising)


def _summit(b: Array, logs: Array, peak: int) -> float:
    """The top of the parabola through a peak of the grid and its two neighbours."""
    if peak in (0, len(b) - 1):
        return float(b[peak])
    before, after = np.diff(b[peak - 1 : peak + 2])
    rise, fall = (logs[peak] - logs[peak - 1]) / before, (logs[peak] - logs[peak + 1]) / after
    return float(b[peak] + (rise * after - fall * before) / (2 * (rise + fall)))


def _quantile(b: Array, density: Array, chance: float) -> float:
    """Where the probability below reaches `chance`. Within a cell it grows as a parabola."""
    below = cumulative_trapezoid(density, b, initial=0)
    cell = int(np.searchsorted(below, chance)) - 1
    width = b[cell + 1] - b[cell]
    rest, left, right = chance - below[cell], density[cell] * width, density[cell + 1] * width
    return float(b[cell] + width * 2 * rest / (left + np.sqrt(max(left**2 + 2 * (right - left) * rest, 0))))
