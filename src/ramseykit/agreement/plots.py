"""Plots of comparisons."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import NullFormatter

from ramseykit.support.arrays import Array

if TYPE_CHECKING:
    from ramseykit.agreement.budget import ErrorBudget
    from ramseykit.agreement.maps import ValidityMap
    from ramseykit.agreement.verification import Verification

FLOOR = 1e-16  # where an error of zero is drawn


def plot_verification(result: "Verification", ax: Axes | None) -> Axes:
    """Error against time."""
    ax, times = _given_or_new(ax), result.times
    for row, errors in zip(result.cases, result.errors, strict=True):
        lost = np.isinf(errors)
        shown = np.where(lost, np.nan, np.maximum(errors, FLOOR))
        (line,) = ax.plot(times, shown, "o-", markersize=4, label=row[0].sensor.label)
        if lost.any():
            ax.plot(
                times[lost],
                [0.97] * lost.sum(),
                "x",
                color=line.get_color(),
                transform=ax.get_xaxis_transform(),
            )
    ax.axhline(result.rtol, color="black", linestyle="--", linewidth=1, label="tolerance")
    ax.set(
        xscale="log" if times[0] > 0 else "linear",
        yscale="log",
        xlabel="t",
        ylabel=f"error of {result.quantity}",
    )
    if times[-1] >= 10 * times[0]:
        ax.xaxis.set_minor_formatter(NullFormatter())  # the labels would run into each other
    ax.legend(fontsize="small")
    return ax


def plot_map(result: "ValidityMap", ax: Axes | None) -> Axes:
    """A heat map with the tolerance contour."""
    ax, errors = _given_or_new(ax), result.data["error"]
    errors = errors.sortby(list(errors.dims))
    x, y = (errors[name].to_numpy().astype(float) for name in errors.dims)
    finite = errors.to_numpy()[np.isfinite(errors.to_numpy())]
    top = min(max(finite.max(initial=0), 10 * result.rtol), max(1.0, 10 * result.rtol))
    shown = np.clip(errors.to_numpy().T, FLOOR, 10 * top)
    norm = LogNorm(max(min(finite.min(initial=1), result.rtol / 10), FLOOR), top)
    mesh = ax.pcolormesh(
        _edges(x), _edges(y), shown, norm=norm, cmap=colormaps["viridis"].with_extremes(bad="0.8")
    )
    bar = ax.figure.colorbar(mesh, ax=ax, label=f"error of {result.quantity}")
    bar.ax.axhline(result.rtol, color="red")
    if min(shown.shape) > 1 and (shown < result.rtol).any() and (shown > result.rtol).any():
        ax.contour(x, y, np.log10(shown), [np.log10(result.rtol)], colors="red", linestyles="solid")

    ax.set(xlabel=errors.dims[0], ylabel=errors.dims[1])
    ax.set(xscale="log" if _is_geometric(x) else "linear", yscale="log" if _is_geometric(y) else "linear")
    return ax


def plot_budget(budget: "ErrorBudget", ax: Axes | None) -> Axes:
    """Error against speed-up."""
    ax = _given_or_new(ax)
    for rung, marker in zip(budget.rungs[1:], "osD^vP", strict=True):
        if not rung.problem:
            ax.plot(rung.speedup, max(rung.error, FLOOR), marker, markersize=8, label=rung.name)
    ax.set(
        xscale="log", yscale="log", xlabel="speed-up over the exact engine", ylabel="error of the uncertainty"
    )
    ax.legend()
    return ax


def _given_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def _is_geometric(values: Array) -> bool:
    """Whether the values are more evenly spread on a logarithmic axis."""
    if len(values) < 3 or values[0] <= 0:
        return False
    linear, logarithmic = (np.diff(x).max() / np.ptp(x) for x in (values, np.log(values)))
    return bool(logarithmic < linear)


def _edges(values: Array) -> Array:
    if _is_geometric(values):
        return np.asarray(np.exp(_midpoints(np.log(values))))
    return _midpoints(values)


def _midpoints(values: Array) -> Array:
    padded = (
        np.pad(values, 1, mode="reflect", reflect_type="odd")
        if len(values) > 1
        else values + np.arange(-1, 2)
    )
    return np.asarray((padded[1:] + padded[:-1]) / 2)
