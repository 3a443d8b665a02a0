"""Recognising the field's commonest mistakes: a constant factor in the value, the decay or a phase."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ramseykit.agreement.comparison import Case, Comparison
from ramseykit.model.parameters import rescaled
from ramseykit.support.arrays import Array

_SIZES = {"2": 2.0, "4": 4.0, "2 pi": 2 * math.pi, "pi": math.pi}
FACTORS = {"-1": -1.0} | _SIZES | {f"1/{k}" if " " not in k else f"1/({k})": 1 / v for k, v in _SIZES.items()}
_VALUE_FACTORS = FACTORS | {"-2": -2.0, "-1/2": -0.5, "sqrt 2": 2**0.5, "1/sqrt 2": 0.5**0.5}
_EXPLAINED = 0.1  # the part of the discrepancy that an explanation may leave
_NEAR = 0.02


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
    constant = all(_explains(g, w, factor * w) for g, w in zip(got, wanted, strict=True))
    for name, value in _VALUE_FACTORS.items():
        if constant and abs(factor / value - 1) < _NEAR:
            return f"The candidate is off by a constant factor: it is {name} times the exact value."
    for sentence, kappa, xi, b in _slips(comparison):
        altered = replace(comparison, b=comparison.b and comparison.b * b)
        try:
            with np.errstate(all="ignore"):
                if all(
                    _explains(g, w, altered.reference(rescaled(case.sensor, kappa, xi), case.t)[0])
                    for case, g, w in zip(sample, got, wanted, strict=True)
                ):
                    return f"The candidate matches the exact result with {sentence}."
        except (ValueError, OverflowError):  # that slip is past what the engines can do
            continue
    if constant and len(sample) > 1 and np.ptp(ratios) < _NEAR * abs(factor - 1):
        return f"The candidate is off by a constant factor: it is {factor:.6g} times the exact value."
    return suffix


def _explains(got: Array, wanted: Array, alternative: Array) -> bool:
    return bool(np.linalg.norm(got - alternative) < _EXPLAINED * np.linalg.norm(got - wanted))


def _slips(comparison: Comparison) -> Iterator[tuple[str, float, float, float]]:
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
