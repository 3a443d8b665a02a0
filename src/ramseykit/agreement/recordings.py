"""The baseline of one test, which the `ramseykit_baseline` fixture checks or stores."""

import hashlib
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ramseykit.agreement.baselines import Baseline, Entry
from ramseykit.agreement.labelling import labelled_numbers
from ramseykit.support.excerpts import excerpt
from ramseykit.support.inputs import real_number

_UPDATE = "run pytest --ramseykit-update"


class DriftError(Exception):
    """The values of a test are not those of its baseline."""


def baseline_path(test_file: Path, test: str) -> Path:
    """Where the baseline of a test is kept."""
    stem = re.sub(r"[^a-z0-9_]+", "-", test.lower())[:80].strip("-")
    if stem != test:  # keeps apart the tests whose names differ only in what a file name cannot hold
        stem += "-" + hashlib.sha256(test.encode()).hexdigest()[:8]
    return test_file.parent / "baselines" / test_file.stem / f"{stem}.json"


@dataclass(frozen=True)
class Recording:
    """The calls that one test has made so far.

    Attributes:
        path: Its baseline file.
        update: Whether to store the values, instead of comparing them.
        seen: The values of each call.
        unguarded: The labels that a baseline of ramseykit 0.1.0 lacks, and that were not compared.
    """

    path: Path
    update: bool
    seen: dict[str, Entry] = field(default_factory=dict)
    unguarded: list[str] = field(default_factory=list)

    def add(self, values: Any, name: str | None, rtol: float, atol: float) -> None:
        """Compare or store the values of one call."""
        rtol, atol = real_number("rtol", rtol, at_least=0), real_number("atol", atol, at_least=0)
        name = f"call {len(self.seen) + 1}" if name in (None, "") else str(name)
        if name in self.seen:
            raise ValueError(f"name must differ between the calls of one test, got {name!r} twice")
        found, stored = labelled_numbers(values), self._stored()
        if name in stored.entries and not (self.update or stored.entries[name].whole):
            lacking = {each.label for each in found if each.optional} - stored.entries[name].values.keys()
            self.unguarded.extend(sorted(lacking))
            found = [each for each in found if each.label not in lacking]
        if not found or any(math.isnan(each.number) for each in found):
            raise DriftError(f"{name}: the values must not be empty or NaN")
        allowed = {each.label: max(rtol * each.size, atol) for each in found}
        self.seen[name] = Entry({each.label: each.number for each in found}, allowed=allowed, whole=True)
        if self.update:
            Baseline(stored.entries | self.seen).save(self.path)
            return
        drift = stored.compare({name: self.seen[name]}, not_run=stored.entries)
        if drift.appeared:
            raise DriftError(f"{self.path} holds no baseline for {name!r}; {_UPDATE} to store one")
        if drift.drifted:
            raise DriftError(f"{drift}\nIf the change is meant, {_UPDATE}")

    def finish(self) -> None:
        """After a test that ran to its end: a stored call that it did not make is drift, or is now dropped."""
        missed = sorted(self._stored().entries.keys() - self.seen.keys())
        if missed and not self.update:
            raise DriftError(
                f"{self.path} holds {excerpt(missed)}, which the test no longer checks. "
                f"If the change is meant, {_UPDATE}"
            )
        if missed and self.seen:
            Baseline(self.seen).save(self.path)
        elif missed:
            self.path.unlink()

    def _stored(self) -> Baseline:
        try:
            return Baseline.load(self.path) if self.path.exists() else Baseline({})
        except ValueError as problem:
            raise DriftError(str(problem)) from None
