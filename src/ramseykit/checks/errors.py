"""The errors of a computation over a check's cases: their size, their order, and their limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ramseykit.checks.check import Check, Limit, Order
from ramseykit.model.moments import Moments
from ramseykit.support.arrays import Array


def as_numbers(result: Any) -> Array:
    """What either side of a check returns, as one row of real numbers."""
    if isinstance(result, Moments):
        result = result.as_array()
    array = np.ravel(result.full() if hasattr(result, "full") else result)
    return array.view(float) if array.dtype == complex else array.astype(float)


def relative_errors(got: Array, wanted: Array, measure: str) -> Array:
    """Signed relative errors, which are infinite wherever either side is not a finite number."""
    if got.shape != wanted.shape or not got.size:
        raise ValueError(f"the two sides give {got.size} and {wanted.size} numbers")
    with np.errstate(all="ignore"):
        excess = np.maximum(got - wanted, 0) if measure == "below" else got - wanted
        if measure == "rms":
            excess, scale = np.full(got.shape, _rms(excess)), _rms(wanted)
        else:
            scale = np.abs(wanted).max() if measure == "largest" else np.abs(wanted)
        errors = np.where(excess == 0, 0, excess / scale)
    return np.where(np.isfinite(got) & np.isfinite(wanted).all(), errors, np.inf)


def _rms(values: Array) -> Any:
    return np.sqrt(np.mean(values**2))


def largest(errors: Array) -> float:
    """The largest size among the errors. An error that is not a number counts as infinite."""
    return math.inf if np.isnan(errors).any() else float(np.abs(errors).max())


@dataclass(frozen=True)
class Step:
    """The cases that share one value of an order's parameter, with all their errors."""

    value: float
    cases: list[int]
    errors: Array


def steps(check: Check, order: Order, errors: Sequence[Array]) -> list[Step]:
    """The cases by their distance from the limit, nearest first."""
    by_value: dict[float, list[int]] = {}
    for k, case in enumerate(check.cases):
        by_value.setdefault(order.through(case[order.parameter]), []).append(k)
    if len(by_value) < 2:
        raise ValueError(f"an order needs cases at two or more values of {order.parameter}")
    return [
        Step(value, cases, np.concatenate([errors[k] for k in cases]))
        for value, cases in sorted(by_value.items(), reverse=order.expected < 0)
    ]


def measured_order(found: Sequence[Step]) -> float:
    """The slope of log error between the two steps nearest to the limit."""
    near, far = found[:2]
    with np.errstate(all="ignore"):
        return float(
            np.log(np.divide(largest(near.errors), largest(far.errors))) / np.log(near.value / far.value)
        )


def leading_term(found: Sequence[Step], order: Order) -> float:
    """c h^p at the step furthest from the limit, with c from the nearest."""
    return largest(found[0].errors) * float((found[-1].value / found[0].value) ** order.expected)


def extrapolated(found: Sequence[Step], order: Limit) -> tuple[float, float]:
    """The error that is left in the limit, and the uncertainty of that figure.

    Two steps fix both unknowns of error = limit + c h^p (Richardson's extrapolation), and the terms beyond h^p
    spoil the result. Their effect is estimated by how far the result moves when the pair is taken one step
    further from the limit, and is at most the leading term that was removed. A constant offset between the two
    sides changes neither estimate, so it cannot widen its own tolerance.
    """

    def limit(near: Step, far: Step) -> Array:
        ratio = (near.value / far.value) ** order.expected
        return np.asarray((near.errors - ratio * far.errors) / (1 - ratio))

    if not all(np.isfinite(step.errors).all() for step in found):
        return math.inf, 0.0
    best = limit(*found[:2])
    rougher = [found[0].errors, *([limit(*found[1:3])] if len(found) > 2 else [])]
    return largest(best), min(largest(best - other) for other in rougher)
