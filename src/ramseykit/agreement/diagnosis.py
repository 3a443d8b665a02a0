"""Recognising the field's commonest mistakes: a constant factor, or a part of the experiment left out."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ramseykit.agreement.assumptions import estimator_for
from ramseykit.agreement.comparison import Case, Comparison
from ramseykit.model.parameters import rescaled
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.support.arrays import Array

Change: TypeAlias = Callable[[Sensor], Sensor]

_SIZES = {"2": 2.0, "4": 4.0, "2 pi": 2 * math.pi, "pi": math.pi}
FACTORS = {"-1": -1.0} | _SIZES | {f"1/{k}" if " " not in k else f"1/({k})": 1 / v for k, v in _SIZES.items()}
_VALUE_FACTORS = FACTORS | {"-2": -2.0, "-1/2": -0.5, "sqrt 2": 2**0.5, "1/sqrt 2": 0.5**0.5}
_EXPLAINED = 0.1  # the part of the discrepancy that an explanation may leave
_SETTLED = 1e-6  # one that leaves less than this ends the search
_NEAR = 0.02
_MATCHES = "The candidate matches the exact result with {}."


def diagnose(comparison: Comparison, cases: Sequence[Case]) -> str:
    """One sentence on what would explain the failed cases, or nothing."""
    failed = [case for case in cases if case.error > comparison.rtol and not case.problem]
    failed.sort(key=lambda case: (case.sensor.n, case.t))
    sample = [failed[k] for k in sorted({0, len(failed) // 2, len(failed) - 1})] if failed else []
    if sample and all(
        case.reference and abs(case.reference) < 1e-12 > abs(case.candidate) for case in failed
    ):
        suffix = "The exact values are near zero; if differences this small do not matter, pass atol."
    else:
        suffix = "The exact value is zero; pass atol." if any(case.reference == 0 for case in failed) else ""
    try:
        wanted = [comparison.reference(case.sensor, case.t)[0] for case in sample]
        got = [
            comparison.as_array(comparison.call(c.sensor, c.t), w.shape)
            for c, w in zip(sample, wanted, strict=True)
        ]
    except Exception:  # a candidate need not be repeatable
        return suffix
    if not sample or not all(np.isfinite(x).all() for x in got + wanted) or not all(x.any() for x in wanted):
        return suffix

    ratios = np.array([np.vdot(w, g).real / np.vdot(w, w).real for g, w in zip(got, wanted, strict=True)])
    factor = float(np.median(ratios))
    constant = all(_left(g, w, factor * w) < _EXPLAINED for g, w in zip(got, wanted, strict=True))

    def left_by(altered: Comparison, change: Change, bound: float) -> float:
        """The largest part of the discrepancy that a slip leaves. It stops at the first case past `bound`."""
        parts = []
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                for case, g, w in zip(sample, got, wanted, strict=True):
                    parts.append(_left(g, w, altered.reference(change(case.sensor), case.t)[0]))
                    if not parts[-1] < bound:
                        return math.inf
        except (ValueError, OverflowError):  # that slip is past what the engines can do
            return math.inf
        return max(parts)

    # A forgotten part can look like a constant factor, so the one that explains more is named.
    hint, least = "", _EXPLAINED
    for name, value in _VALUE_FACTORS.items():
        if constant and abs(factor / value - 1) < _NEAR:
            hint = f"The candidate is off by a constant factor: it is {name} times the exact value."
            least = max(_left(g, w, value * w) for g, w in zip(got, wanted, strict=True))
    for sentence, altered, change in _omissions(comparison, [case.sensor for case in sample]):
        if least > _SETTLED and (left := left_by(altered, change, least)) < least:
            hint, least = _MATCHES.format(sentence), left
    if hint:
        return hint
    for sentence, kappa, xi, b in _factors(comparison):
        altered = replace(comparison, b=comparison.b and comparison.b * b)
        if left_by(altered, partial(rescaled, kappa=kappa, xi=xi), _EXPLAINED) < math.inf:
            return _MATCHES.format(sentence)
    if constant and len(sample) > 1 and np.ptp(ratios) < _NEAR * abs(factor - 1):
        return f"The candidate is off by a constant factor: it is {factor:.6g} times the exact value."
    return suffix


def _left(got: Array, wanted: Array, alternative: Array) -> float:
    """The part of the discrepancy that remains if `alternative` is taken for the exact value."""
    discrepancy = np.linalg.norm(got - wanted)
    return float(np.linalg.norm(got - alternative) / discrepancy) if discrepancy else math.inf


def _omissions(comparison: Comparison, sensors: Sequence[Sensor]) -> Iterator[tuple[str, Comparison, Change]]:
    """A description, with the comparison and the change of sensor that would give the same mistake."""
    omissions = {
        words: change
        for words, change in _OMISSIONS.items()
        if any(_alters(change, each) for each in sensors)
    }
    for words, change in omissions.items():
        yield words, comparison, change
    for (first, before), (second, after) in itertools.combinations(omissions.items(), 2):
        yield f"{first}, and {second}", comparison, partial(_both, before, after)
    if comparison.quantity == "uncertainty":
        for estimator in {"standard", "ratio"} - {estimator_for(sensors[0], comparison.estimator)}:
            yield f"the {estimator} estimator", replace(comparison, estimator=estimator), lambda same: same


def _both(first: Change, second: Change, sensor: Sensor) -> Sensor:
    return second(first(sensor))


def _alters(change: Change, sensor: Sensor) -> bool:
    try:
        return change(sensor) != sensor
    except ValueError:
        return False


def _without_weights(sensor: Sensor) -> Sensor:
    return replace(
        sensor, signal=sensor.signal and Signal(None, sensor.signal.frequency, sensor.signal.phase)
    )


def _without_tone(sensor: Sensor) -> Sensor:
    return replace(sensor, signal=sensor.signal and Signal(sensor.signal.weights))


def _without_flips(sensor: Sensor) -> Sensor:
    readout: Any = sensor.readout
    return replace(sensor, readout=readout and replace(readout, error=0.0))


def _with_geometry(name: str, default: Any, sensor: Sensor) -> Sensor:
    geometry: Any = sensor.geometry
    return (
        replace(sensor, geometry=replace(geometry, **{name: default}))
        if getattr(geometry, name, None)
        else sensor
    )


_OMISSIONS: dict[str, Change] = {
    "the pulses left out": lambda sensor: replace(sensor, pulses=None),
    "relaxation (t1) left out": lambda sensor: replace(sensor, t1=None),
    "the signal's weights left out": _without_weights,
    "the signal taken as constant": _without_tone,
    "the readout error left out": _without_flips,
    "the bath's speed taken as 1": partial(_with_geometry, "speed", 1.0),
    "the lattice's end gaps left out": partial(_with_geometry, "ends", ()),
}


def _factors(comparison: Comparison) -> Iterator[tuple[str, float, float, float]]:
    """A description, and the factors on kappa, xi and b."""
    yield "the bath phase xi left out", 1, 0, 1
    for name, factor in FACTORS.items():
        yield f"the decay exponent kappa multiplied by the factor {name}", factor, 1, 1
    for name, factor in FACTORS.items():
        yield f"the bath phase xi multiplied by the factor {name}", 1, factor, 1
        yield f"both the decay exponent and the bath phase multiplied by the factor {name}", factor, factor, 1
        yield f"the decay exponent kappa multiplied by the factor {name}, and xi left out", factor, 0, 1
        if comparison.b:
            yield f"the frequency b multiplied by the factor {name}", 1, 1, factor
