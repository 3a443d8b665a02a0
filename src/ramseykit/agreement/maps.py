"""Where a candidate holds, over two parameters."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.agreement.comparison import Candidate, Comparison
from ramseykit.model.parameters import with_parameters
from ramseykit.model.sensor import Sensor
from ramseykit.support.excerpts import excerpt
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
        assumed: As for `Verification`, at the first and the last point that have an exact value.
        problem: Why the candidate gave no value, at the first point where it gave none.
    """

    quantity: str
    rtol: float
    data: "Dataset"
    assumed: dict[str, str] = field(default_factory=dict)
    problem: str = ""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A heat map of the error, with a line at the tolerance. Grey cells have no exact value."""
        from ramseykit.agreement.plots import plot_map

        return plot_map(self.data["error"], self.quantity, self.rtol, ax)

    def __repr__(self) -> str:
        errors = self.data["error"]
        rows = {
            **self.assumed,
            f"within {self.rtol:g}": f"{int((errors <= self.rtol).sum())} of {errors.size} points",
            "no candidate value": _counted(np.isinf(errors), self.problem),
            "no exact value": _counted(
                np.isnan(errors), next(filter(None, self.data["failure"].values.flat), "")
            ),
        }
        return aligned_summary(
            f"Validity of {self.quantity} over {' and '.join(map(str, errors.dims))}", rows
        )


def _counted(gaps: Any, reason: str) -> str:
    return f"{int(gaps.sum())}" + (f", the first with {reason}" if reason else "")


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
    """The error of a candidate or an approximation over two parameters.

    Args:
        candidate: As for `verify`.
        sensor: A sensor whose fields the grid replaces by name, such as "n", "spacing", "s" or
            "t1". A new "n" resets an OAT state to its best angles. Or a function that takes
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
        raise ValueError(f"grid must map exactly two parameter names to their values, got {excerpt(grid)}")
    if ("t" in grid) == (t is not None):
        raise ValueError(f"t must be given exactly when it is not in the grid, got t={t!r}")
    if not (isinstance(sensor, Sensor) or callable(sensor)):
        raise ValueError(f"sensor must be an rk.Sensor or a function that returns one, got {excerpt(sensor)}")
    fixed = 0.0 if t is None else real_number("t", t, at_least=0)

    def built(**values: Any) -> Sensor:
        return with_parameters(sensor, **values) if isinstance(sensor, Sensor) else sensor(**values)

    def at_point(t: float = fixed, **values: Any) -> dict[str, float]:
        case = comparison.at(built(**values), t)
        return {"error": case.error, "candidate": case.candidate, "reference": case.reference}

    for name, values in grid.items():
        real_array(f"grid[{name!r}]", values, at_least=0 if name == "t" else None)
    with warnings.catch_warnings():  # if every point fails, the error below says so
        warnings.filterwarnings("ignore", r"(\d+) of \1 points failed")
        data = sweep(at_point, grid, workers=workers)
    if "error" not in data:
        raise ValueError(
            f"no point of the grid could be evaluated; the first gave {data['failure'].values.flat[0]}"
        )

    def first_and_last(chosen: Any) -> list[tuple[Sensor, float]]:
        places = np.argwhere(chosen.values)
        ends = (dict(zip(grid, at, strict=True)) for at in (*places[:1], *places[-1:]))
        points = [{name: data[name].values[k].item() for name, k in end.items()} for end in ends]
        return [
            (built(**{k: x for k, x in point.items() if k != "t"}), point.get("t", fixed)) for point in points
        ]

    assumed = comparison.assumptions([each for each, _ in first_and_last(data["failure"] == "")])
    lost = first_and_last(np.isinf(data["error"]))
    return ValidityMap(
        quantity, comparison.rtol, data, assumed, comparison.at(*lost[0]).problem if lost else ""
    )
