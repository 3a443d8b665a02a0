"""The search: scan each parameter in turn, then refine the lowest minima over all of them at once."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ramseykit.design.axes import Axes
from ramseykit.design.curves import Curve, around_lowest
from ramseykit.design.objective import SAME, Objective
from ramseykit.design.refinement import refined
from ramseykit.design.timing import Found, TimeSearch
from ramseykit.design.variables import Point
from ramseykit.support.arrays import Array
from ramseykit.support.progress import with_progress

_KEPT = 3  # minima that go on from each scan
_MISMATCH = 0.4  # if the fast approximation misses the least value by more, the scans are redone exactly
_COARSE = 0.02  # the precision of the refinement that chooses between minima
_ROW_TOLERANCE, _ROW_ROUNDS = 0.03, 6


@dataclass(frozen=True)
class Search:
    """One search for the least uncertainty.

    Attributes:
        final: The objective that counts.
        rough: A fast approximation for the scans over spacings and angles. It may be `final` itself.
        axes: The free parameters.
        timing: The scans over time, which are not used if time is fixed.
        precision: Of the refinement.
    """

    final: Objective
    rough: Objective
    axes: Axes
    timing: TimeSearch
    precision: float

    def holding_time(self) -> "Search":
        """The same search at a fixed time."""
        free = tuple(name for name in self.axes.free if name != "time")
        return replace(self, axes=replace(self.axes, free=free))

    def best(self, starts: list[Point]) -> Found | None:
        """The least uncertainty, or None if the most promising design has no minimum."""
        if self.axes.free in [(), ("time",)]:
            return self.settled(self._timed(self.final, starts[0], thorough=True))
        candidates = self._scanned(self.rough, starts)
        best = self._best_of(candidates)
        if self.rough is self.final or (best and abs(best.value - candidates[0].value) < _MISMATCH):
            return best
        return self._best_of(self._scanned(self.final, starts))

    def settled(self, start: Found) -> Found | None:
        """`start` refined, and with its time confirmed by a thorough scan."""
        if start.value == math.inf:
            return None
        found = self._refined(self.axes, start)
        if found.value == math.inf or "time" not in self.axes.free or self.axes.free == ("time",):
            return found if found.value < math.inf else None
        scanned = self.timing.best(self.final, found.point, thorough=True)
        if scanned.value == math.inf:
            return None
        only_time = replace(self.axes, free=("time",))
        if abs(math.log(scanned.point["time"] / found.point["time"])) <= scanned.widths["time"]:
            # Where the spacing sits in a narrow ripple, the joint refinement can stall short of the best time.
            return self._refined(only_time, replace(found, widths=scanned.widths))
        if self.timing.span is not None:
            return min(
                found,
                self._refined(self.axes, replace(scanned, widths=found.widths | scanned.widths)),
                key=_value,
            )
        # The refinement has followed a minimum that is no longer the first.
        firsts = [scanned, self.timing.best(self.final, start.point, thorough=True)]
        return min(
            (self._refined(only_time, first) for first in firsts if first.value < math.inf), key=_value
        )

    def _refined(self, axes: Axes, start: Found) -> Found:
        return refined(self.final, axes, start, self.precision, self.timing.is_past_the_end)

    def _timed(self, objective: Objective, point: Point, thorough: bool = False) -> Found:
        if "time" in self.axes.free:
            return self.timing.best(objective, point, thorough)
        return Found(objective(point), point)

    def _best_of(self, candidates: list[Found]) -> Found | None:
        if len(candidates) < 2:
            return self._best_settled(candidates)
        shortlist = self._shortlisted(candidates)
        best = self._best_settled(shortlist)
        # A favourite that turns out not to be a first minimum may have displaced a true one.
        misled = best and best.value > min(map(_value, shortlist)) + _COARSE**2
        return self._best_settled(candidates) if misled else best

    def _best_settled(self, candidates: list[Found]) -> Found | None:
        best: Found | None = None
        for candidate in candidates:
            found = self.settled(candidate)
            if found is None and best is None:
                return None
            if found and (best is None or found.value < best.value - SAME):
                best = found
        return best

    def _shortlisted(self, candidates: list[Found]) -> list[Found]:
        """Those that a coarse refinement cannot tell from the best, in their first order."""
        coarse: list[Found] = []
        for candidate in candidates:
            if coarse and candidate.value > min(map(_value, coarse)) + 2 * _ROW_TOLERANCE:
                break
            coarse.append(refined(self.final, self.axes, candidate, _COARSE, self.timing.is_past_the_end))
            if coarse[0].value == math.inf:  # it falls for ever, so the others are beside the point
                return []
        return [found for found in coarse if found.value < min(map(_value, coarse)) + _COARSE**2]

    def _scanned(self, objective: Objective, starts: list[Point]) -> list[Found]:
        candidates = [Found(math.inf, start) for start in starts]
        # A minimum further above the lowest cannot overtake it through the errors of the scans.
        margin = 2 * _ROW_TOLERANCE + _MISMATCH * (objective is not self.final)
        for name in self.axes.free:
            if name != "time":
                dips = [dip for candidate in candidates for dip in self._row(objective, candidate, name)]
                # Of two senses of twist that do equally well, the positive one is kept.
                dips.sort(key=lambda dip: (round(dip.value, 6), dip.point.get("theta", 0) < 0))
                candidates = [dip for dip in dips[:_KEPT] if dip.value < dips[0].value + margin] or candidates
        return [candidate for candidate in candidates if candidate.value < math.inf]

    def _row(self, objective: Objective, start: Found, name: str) -> list[Found]:
        """The lowest minima over one parameter, with each sample at its best time."""
        seen: dict[float, Found] = {}

        def function(coordinates: Array) -> Array:
            for x in with_progress(coordinates.tolist(), name):
                usable = [known for known, found in seen.items() if found.value < math.inf]
                nearest = seen[min(usable, key=lambda known: abs(known - x))] if usable else start
                point = start.point | {"time": nearest.point["time"]}
                seen[x] = self._timed(objective, self.axes.moved(point, name, self.axes.value(name, x)))
            return np.array([seen[x].value for x in coordinates.tolist()])

        row = self.axes.samples(name, start.point)
        curve = around_lowest(Curve(row, function(row)), function, _ROW_TOLERANCE, _ROW_ROUNDS)
        dips = []
        for index in curve.dips()[: 2 * _KEPT]:
            found = seen[float(curve.x[index])]
            dips.append(replace(found, widths=start.widths | found.widths | {name: curve.width_at(index)}))
        return dips


def _value(found: Found) -> float:
    return found.value
