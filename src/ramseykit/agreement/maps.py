"""Where a candidate holds, over two parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.agreement.comparison import Candidate, Comparison
from ramseykit.model.parameters import with_parameters
from ramseykit.model.sensor import Sensor
from ramseykit.support.inputs import real_array, real_number
from ramseykit.support.summary import aligned_summary
from ramseykit.sweeps.grid import sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset


@dataclass(frozen=True, eq=False)
class ValidityMap:
    """The outcome of `validity_map`.

    Attributes:
        quantity: What was compared.
        rtol: The tolerance.
        data: Over the grid: `error`, `candidate` and `reference`. The error is infinite where the candidate
            gave no value, and NaN where the exact engines gave none, for the reason in `failure`.
    """

    quantity: str
    rtol: float
    data: "Dataset"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A heat map of the error, with a line at the tolerance. Grey cells have no exact value."""
        from ramseykit.agreement.plots import plot_map

        return plot_map(self, ax)

    def __repr__(self) -> str:
        errors = self.data["error"]
        rows = {
            f"within {self.rtol:g}": f"{int((errors <= self.rtol).sum())} of {errors.size} points",
            "no candidate value": int(np.isinf(errors).sum()),
            "no exact value": int(np.isnan(errors).sum()),
        }
        return aligned_summary(
            f"Validity of {self.quantity} over {' and '.join(map(str, errors.dims))}", rows
        )


def validity_map(
    candidate: Candidate,
    sensor: Sensor | Callable[..., Sensor],
    grid: Mapping[str, ArrayLike],
    quantity: str = "var_y",
    rtol: float = 1e-6,
    *,
    t: float | None = None,
    workers: int | None = None,
    **options: Any,
) -> ValidityMap:
    """The error of a candidate or a rung over two parameters.

    Args:
        candidate: As for `verify`.
        sensor: A sensor whose fields the grid replaces by name, such as "n", "spacing", "s" or
            "temperature". A new "n" resets an OAT state to its best angles. Or a function that takes
            the grid's parameters other than "t", and returns a sensor.
        grid: Two names, each with its values. The first runs along x.
        quantity: As for `verify`.
        rtol: The tolerance that the contour marks.
        t: The fixed time, if "t" is not in the grid.
        workers: As for `sweep`.
        **options: `atol`, `b`, `estimator` and `total_time`, as for `verify`.
    """
    comparison = Comparison(candidate, quantity, rtol, **options)
    if not isinstance(grid, Mapping) or len(grid) != 2:
        raise ValueError(f"grid must map exactly two parameter names to their values, got {grid!r}")
    if ("t" in grid) == (t is not None):
        raise ValueError(f"t must be given exactly when it is not in the grid, got t={t!r}")
    fixed = 0.0 if t is None else real_number("t", t, at_least=0)

    def built(**values: Any) -> Sensor:
        return with_parameters(sensor, **values) if isinstance(sensor, Sensor) else sensor(**values)

    def at_point(t: float = fixed, **values: Any) -> dict[str, float]:
        case = comparison.at(built(**values), t)
        return {"error": case.error, "candidate": case.candidate, "reference": case.reference}

    for name, values in grid.items():
        real_array(f"grid[{name!r}]", values, at_least=0 if name == "t" else None)
    data = sweep(at_point, grid, workers=workers)
    if "error" not in data:
        raise ValueError(
            f"no point of the grid could be evaluated; the first gave {data['failure'].values.flat[0]}"
        )
    return ValidityMap(quantity, comparison.rtol, data)
