"""What `optimize` returns."""

from dataclasses import dataclass

import numpy as np

from ramseykit.design.variables import point_of
from ramseykit.model.sensor import Sensor
from ramseykit.support.summary import aligned_summary


@dataclass(frozen=True)
class Optimum:
    """The best design found.

    Attributes:
        uncertainty: Its standard deviation of the estimate, at the best phase.
        time: The time of one shot.
        sensor: The sensor, with its best spacing, angles and ends.
        spacing_range: The spacings at which, with all else fixed, the uncertainty stays within 5%.
            None unless the spacing was optimised.
        at_bound: The parameters that ended on a bound, because there is no minimum short of it.
        notes: What else to know before relying on it.
        estimator: The estimator that was used.
        shots: How the shots were taken to follow one another.
    """

    uncertainty: float
    time: float
    sensor: Sensor
    spacing_range: tuple[float, float] | None = None
    at_bound: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    estimator: str = "ratio"
    shots: str = "independent"

    @property
    def parameters(self) -> dict[str, float]:
        """Time, and whichever of the spacing and the angles of state and readout the sensor has."""
        return point_of(self.sensor, self.time)

    def __repr__(self) -> str:
        rows: dict[str, object] = {"uncertainty": self.uncertainty, **self.parameters}
        if ends := getattr(self.sensor.geometry, "ends", ()):
            rows["ends"] = np.array(ends)
        if self.spacing_range:
            rows["spacing within 5%"] = "{:.4g} to {:.4g}".format(*self.spacing_range)
        geometry = self.sensor.geometry
        rows["geometry"] = "the bath's own" if geometry is None else type(geometry).__name__
        rows |= {
            "readout": type(self.sensor.measurement).__name__,
            "estimator": self.estimator,
            "shots": self.shots,
        }
        summary = aligned_summary(f"Optimum for {self.sensor.n:,} qubit{'s' * (self.sensor.n > 1)}", rows)
        return "\n".join([summary, *(f"Note: {note}" for note in self.notes)])
