"""One candidate against the exact engines, at one sensor and time."""

import math
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ramseykit import analytic, exact
from ramseykit.agreement.assumptions import assumed_for_uncertainty, estimator_for, geometries
from ramseykit.exact.dispatch import default_tolerance
from ramseykit.metrology import uncertainty
from ramseykit.metrology.estimators import named_estimator
from ramseykit.model.moments import QUANTITIES, Moments
from ramseykit.model.sensor import Sensor
from ramseykit.support.arrays import Array
from ramseykit.support.excerpts import error_in_a_line, excerpt
from ramseykit.support.inputs import one_of, real_number, set_fields
from ramseykit.support.timing import timed

# A function of (sensor, t), or the name of an approximation.
Candidate: TypeAlias = Callable[[Sensor, float], Any] | str
MATRICES = ("density_matrix", "dicke_matrix")


@dataclass(frozen=True)
class Case:
    """The outcome at one sensor and time.

    Attributes:
        sensor: The sensor.
        t: The time.
        reference: The exact value. NaN for a matrix.
        reference_error: Its own relative error, where that is known.
        reference_seconds: Time taken by the exact engine.
        problem: Why the candidate gave no usable value, if so.
        error: Relative error, or trace distance. Infinite if the candidate gave no usable value.
        candidate: Its value. NaN for a matrix.
        candidate_seconds: Time taken by the candidate.
    """

    sensor: Sensor
    t: float
    reference: float
    reference_error: float
    reference_seconds: float
    problem: str
    error: float = math.inf
    candidate: float = math.nan
    candidate_seconds: float = math.nan

    def __str__(self) -> str:
        values = (
            "" if math.isnan(self.reference) else f"got {self.candidate:.12g}, exact {self.reference:.12g}"
        )
        return f"t = {self.t:g}: {self.problem or values or f'trace distance {self.error:.3g}'}"


@dataclass(frozen=True)
class Comparison:
    """What is compared, and how closely."""

    candidate: Candidate
    quantity: str
    rtol: float
    atol: float = 0.0
    b: float | None = None
    estimator: str | None = None
    total_time: float = 1.0

    def __post_init__(self) -> None:
        one_of("quantity", self.quantity, (*QUANTITIES, "uncertainty", *MATRICES))
        if self.estimator is not None:
            named_estimator(self.estimator)
        if not callable(self.candidate):
            if not isinstance(self.candidate, str):
                raise ValueError(
                    "candidate must be a function of (sensor, t) or the name of an approximation, "
                    f"got {excerpt(self.candidate)}"
                )
            one_of("candidate, unless it is a function of (sensor, t),", self.candidate, analytic.METHODS)
            one_of("quantity of an approximation", self.quantity, (*QUANTITIES, "uncertainty"))
        set_fields(
            self,
            rtol=real_number("rtol", self.rtol, above=0),
            atol=real_number("atol", self.atol, at_least=0),
            b=None if self.b is None else real_number("b", self.b),
            total_time=real_number("total_time", self.total_time, above=0),
        )

    def at(self, sensor: Sensor, t: float) -> Case:
        """Evaluate both. Whatever goes wrong in the candidate fails this case only."""
        (wanted, rounding), reference_seconds = timed(self.reference, sensor, t)
        exact_value = math.nan if wanted.ndim else float(wanted)
        noise = rounding / abs(exact_value) if rounding and exact_value else 0.0
        case = partial(
            Case, sensor, t, reference=exact_value, reference_error=noise, reference_seconds=reference_seconds
        )
        try:
            returned, seconds = timed(self.call, sensor, t)
            got = self.as_array(returned, wanted.shape)
        except Exception as error:
            return case(problem=error_in_a_line(error))
        return case(
            error=self.error(got, wanted, rounding),
            candidate=math.nan if got.ndim else float(got.real),
            problem="the candidate returned NaN" if np.isnan(got).any() else "",
            candidate_seconds=seconds,
        )

    def call(self, sensor: Sensor, t: float) -> Any:
        """What the candidate returns."""
        if callable(self.candidate):
            return self.candidate(sensor, t)
        if self.quantity == "uncertainty":
            return self._uncertainty(sensor, t, method=self.candidate)
        return analytic.moments(sensor, t, self.b or 0.0, self.candidate)

    def reference(self, sensor: Sensor, t: float) -> tuple[Array, float]:
        """The exact value, and its own absolute error where that is known."""
        b = self.b or 0.0
        if self.quantity in MATRICES:
            return getattr(exact, self.quantity)(sensor, t, b).data.as_ndarray(), 0.0
        # The reference must be finer than the test, or the test would blame the candidate for it.
        rtol = finer if (finer := max(self.rtol / 4, 1e-10)) < default_tolerance(sensor.state) else None
        if self.quantity == "uncertainty":
            value = self._uncertainty(sensor, t, rtol=rtol)
            return np.asarray(value), value * (rtol or default_tolerance(sensor.state)) / 2
        found = exact.moments(sensor, t, b, rtol=rtol)
        return np.asarray(getattr(found, self.quantity)), getattr(found.error, self.quantity)

    def _uncertainty(
        self, sensor: Sensor, t: float, method: str = "exact", rtol: float | None = None
    ) -> float:
        estimator = estimator_for(sensor, self.estimator)
        return float(uncertainty(sensor, t, self.b, estimator, self.total_time, method=method, rtol=rtol))

    def assumptions(self, sensors: Sequence[Sensor]) -> dict[str, str]:
        """What the exact value rests on, besides the state and the bath."""
        if self.quantity == "uncertainty":
            return assumed_for_uncertainty(sensors, self.estimator, self.b, self.total_time)
        return {"geometry": geometries(sensors), "b": f"{self.b or 0:g}"}

    def as_array(self, returned: Any, shape: tuple[int, ...]) -> Array:
        """The candidate's value as numbers of the reference's shape."""
        if isinstance(returned, Moments):
            returned = getattr(returned, self.quantity)
        elif hasattr(returned, "full"):
            returned = (returned.to("dense").proj() if returned.isket else returned).full()
        array = np.asarray(
            complex(returned) if hasattr(returned, "__float__") and not np.ndim(returned) else returned
        )
        if array.dtype.kind not in "iufc" or (array.shape != shape and (shape or array.size != 1)):
            wanted = f"a matrix of shape {shape}" if shape else "one number"
            raise ValueError(f"the candidate must return {wanted}, got {reprlib.repr(returned)}")
        return array.reshape(shape)

    def error(self, got: Array, wanted: Array, rounding: float = 0.0) -> float:
        """An error that is at most `rtol` exactly when the two are within `rtol` or within `atol`."""
        if not (np.isfinite(got).all() and np.isfinite(wanted).all()):
            return 0.0 if np.array_equal(got, wanted) else math.inf
        if wanted.ndim:
            distance, size = np.linalg.svdvals(got - wanted).sum() / 2, 1.0
        else:
            distance, size = abs(got - wanted), float(abs(wanted))
        # A reference within its own rounding of zero is zero, and has no relative error to offer.
        size = max(size, max(self.atol, 2 * rounding if size <= rounding else 0) / self.rtol)
        return float(distance) / size if size else (math.inf if distance else 0.0)
