"""Plots of comparisons. They take plain numbers, and know nothing of the results that call them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import NullFormatter

from ramseykit.support.arrays import Array

if TYPE_CHECKING:
    from xarray import DataArray

FLOOR = 1e-16  # where an error of zero is drawn


def plot_errors(
    times: Array, rows: Array, labels: Sequence[str], quantity: str, rtol: float, ax: Axes | None
) -> Axes:
    """Each row of errors against time."""
    ax = _given_or_new(ax)
    for label, errors in zip(labels, rows, strict=True):
        lost = np.isinf(errors)
        shown = np.where(lost, np.nan, np.maximum(errors, FLOOR))
        (line,) = ax.plot(times, shown, "o-", markersize=4, label=label)
        if lost.any():
            ax.plot(
                times[lost],
                [0.97] * lost.sum(),
                "x",
                color=line.get_color(),
                transform=ax.get_xaxis_transform(),
            )
    ax.axhline(rtol, color="black", linestyle="--", linewidth=1, label="tolerance")
    ax.set(
        xscale="log" if times[0] > 0 else "linear",
        yscale="log",
        xlabel="t",
        ylabel=f"error of {quantity}",
    )
    if times[-1] >= 10 * times[0]:
        ax.xaxis.set_minor_formatter(NullFormatter())  # the labels would run into each other
    ax.legend(fontsize="small")
    return ax


def plot_map(errors: "DataArray", quantity: str, rtol: float, ax: Axes | None) -> Axes:
    """A heat map with the tolerance contour."""
    ax, errors = _given_or_new(ax), errors.sortby(list(errors.dims))
    x, y = (errors[name].to_numpy().astype(float) for name in errors.dims)
    finite = errors.to_numpy()[np.isfinite(errors.to_numpy())]
    top = min(max(finite.max(initial=0), 10 * rtol), max(1.0, 10 * rtol))
    shown = np.clip(errors.to_numpy().T, FLOOR, 10 * top)
    norm = LogNorm(max(min(finite.min(initial=1), rtol / 10), FLOOR), top)
    mesh = ax.pcolormesh(
        _edges(x), _edges(y), shown, norm=norm, cmap=colormaps["viridis"].with_extremes(bad="0.8")
    )
    bar = ax.figure.colorbar(mesh, ax=ax, label=f"error of {quantity}")
    bar.ax.axhline(rtol, color="red")
    if min(shown.shape) > 1 and (shown < rtol).any() and (shown > rtol).any():
        ax.contour(x, y, np.log10(shown), [np.log10(rtol)], colors="red", linestyles="solid")

    ax.set(xlabel=errors.dims[0], ylabel=errors.dims[1])
    ax.set(xscale="log" if _is_geometric(x) else "linear", yscale="log" if _is_geometric(y) else "linear")
    return ax


def plot_budget(points: Mapping[str, tuple[float, float]], ax: Axes | None) -> Axes:
    """Each approximation's (speed-up, error). One that does not apply has NaN, and leaves its marker unused."""
    ax = _given_or_new(ax)
    for (name, (speedup, error)), marker in zip(points.items(), "osD^vP", strict=True):
        if not np.isnan(speedup):
            ax.plot(speedup, max(error, FLOOR), marker, markersize=8, label=name)
    ax.set(
        xscale="log", yscale="log", xlabel="speed-up over the exact engine", ylabel="error of the uncertainty"
    )
    if ax.lines:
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
