"""A check's values in a baseline, and their comparison with those of an earlier run or release."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ramseykit.agreement.baselines import Baseline, Drift, Entry
from ramseykit.checks.check import Check
from ramseykit.support.arrays import Array

_REFERENCE_DRIFT = 1e-4  # a reference may come from a search or from another library's solver
_STORED_WHOLE = 6  # a longer result enters a baseline through a few fixed projections
_LABEL = re.compile(r"(?:revision (\d+), )?case (\d+)")


def entry_for(
    check: Check, candidates: Sequence[Array], references: Sequence[Array], seconds: float
) -> Entry:
    """Both sides of every case, with the drift that each value is allowed."""
    revision = f"revision {check.revision}, " if check.revision > 1 else ""
    values, allowed = {}, {}
    for index, (got, wanted) in enumerate(zip(candidates, references, strict=True), start=1):
        for side, numbers, drift in [("", got, check.drift), (" reference", wanted, _REFERENCE_DRIFT)]:
            for label, value, size in _digest(numbers, check.measure):
                name = f"{revision}case {index}{side}{label}"
                values[name], allowed[name] = value, drift * size
    return Entry(values, seconds, allowed)


def drift_from(
    baseline: Baseline, entries: Mapping[str, Entry], not_run: Collection[str] = ()
) -> tuple[Drift, list[str]]:
    """The drift of a run, and the names of the checks that have been redefined since the baseline was stored.

    A redefined check has nothing to be compared with, and neither has a case added at the end of a check.
    """
    comparable, redefined = dict(entries), []
    for name in sorted(entries.keys() & baseline.entries.keys()):
        stored, current = _extent(baseline.entries[name].values), _extent(entries[name].values)
        if stored is None or current is None:
            continue
        if stored[0] != current[0]:
            redefined.append(name)
            del comparable[name]
        else:
            values = entries[name].values
            shared = {label: x for label, x in values.items() if (_extent([label]) or stored) <= stored}
            comparable[name] = replace(entries[name], values=shared)
    return baseline.compare(comparable, {*not_run, *redefined}), redefined


def _extent(labels: Collection[str]) -> tuple[int, int] | None:
    """The revision and the last case that the labels speak of."""
    matches = filter(None, map(_LABEL.match, labels))
    return max(((int(match[1] or 1), int(match[2])) for match in matches), default=None)


def _digest(got: Array, measure: str) -> list[tuple[str, float, float]]:
    """Labels, values, and the sizes that their drift is relative to."""
    sizes = np.abs(got) if measure == "each" else np.full(got.shape, np.abs(got).max())
    if got.size <= _STORED_WHOLE:
        return [(f" [{k}]" * (got.size > 1), float(got[k]), float(sizes[k])) for k in range(got.size)]
    weights = np.cos(np.outer([1, 2], np.arange(1.0, got.size + 1)))
    return [
        (f" projection {k + 1}", float(row @ got), float(np.linalg.norm(sizes)))
        for k, row in enumerate(weights)
    ]
