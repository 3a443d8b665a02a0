"""Classical noise from a measured power spectral density."""

import math
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths.base import SpatialBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.model.baths.spectrum_file import MAX_ROWS, read_spectrum
from ramseykit.model.coefficients import Coefficients
from ramseykit.model.geometry import Geometry
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.errors import TooLargeError
from ramseykit.support.inputs import one_of, real_array, set_fields

UNITS = {"Hz": 2 * math.pi, "rad/s": 1.0}  # as angular frequencies
SIDES = {"one": 1, "two": 2}
_NOTABLE = 0.01  # the change in kappa that deserves a warning


@dataclass(frozen=True, init=False, eq=False)
class MeasuredSpectrum(SpatialBath):
    """A tabulated spectrum of the qubit's frequency, straight in log-log between rows and zero outside.

    It warns at times for which one more decade at either end would change kappa by over 1%.

    Args:
        frequencies: In either order. A row at zero is left out, as a logarithmic axis has no place for it.
            A two-sided table may list negative frequencies, which must mirror the positive ones.
        densities: The power spectral density at each.
        units: "Hz": frequencies in Hz and densities in Hz^2/Hz. "rad/s": angular frequencies, and
            densities of the angular frequency such that its variance is the integral of S dw / (2 pi).
            Times are in seconds either way.
        sided: "one" if positive frequencies alone hold the whole variance, "two" if they hold half.
    """

    frequencies: Array
    densities: Array
    units: str
    sided: str

    def __init__(self, frequencies: ArrayLike, densities: ArrayLike, *, units: str, sided: str) -> None:
        set_fields(self, units=one_of("units", units, UNITS), sided=one_of("sided", sided, SIDES))
        given = real_array("frequencies", frequencies), real_array("densities", densities)
        if given[0].ndim != 1 or given[0].shape != given[1].shape:
            raise ValueError(
                "frequencies and densities must be flat and equally long, "
                f"got shapes {given[0].shape} and {given[1].shape}"
            )
        if len(given[0]) > MAX_ROWS:
            raise TooLargeError(f"a spectrum may have at most {MAX_ROWS:,} rows, got {len(given[0]):,}")
        frequencies, densities = _tidied(*given, sided, lambda row: f"index {row}")
        set_fields(self, frequencies=read_only(frequencies), densities=read_only(densities))

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        units: str,
        sided: str,
        columns: tuple[int, int] | None = None,
        decimal: str | None = None,
    ) -> "MeasuredSpectrum":
        """Read a text table of up to 20 MB and 200,000 rows, as instruments and spreadsheets save it.

        Args:
            path: The file. Its encoding, separator, header and comments are recognised.
            units: "Hz" or "rad/s", as for the class.
            sided: "one" or "two", as for the class.
            columns: Those of frequency and density, counted from 0, where the file leaves it unclear.
            decimal: "." or ",", where the file leaves it unclear.
        """
        one_of("units", units, UNITS)
        one_of("sided", sided, SIDES)
        try:
            frequencies, densities, lines = read_spectrum(path, units, columns, decimal)
            table = _tidied(frequencies, densities, sided, lambda row: f"line {lines[row]}")
        except ValueError as problem:
            raise type(problem)(f"{os.fspath(path)}: {problem}") from None
        return cls(*table, units=units, sided=sided)

    @property
    def time_scales(self) -> tuple[float, ...]:
        return tuple(1 / (UNITS[self.units] * self.frequencies[[-1, 0]]))

    def line_kernel(self, t: Array, distance: Array) -> tuple[Array, Array]:
        return self._spectrum.kernel(t, distance)

    def coefficients(self, t: Array, geometry: Geometry | None, n: int) -> Coefficients:
        found = super().coefficients(t, geometry, n)
        own = found.kappa_values.reshape(*t.shape, -1)[..., 0] if t.size else t
        for end, extension in self._extensions.items():
            if (extension.kernel(t, np.zeros(()))[0] > _NOTABLE * own).any():
                warnings.warn(
                    f"the measured spectrum stops at {end} {self.units}; continuing its trend for one more "
                    f"decade would change kappa by over {_NOTABLE:.0%}, so the noise may be underestimated",
                    stacklevel=3,
                )
        return found

    def _from_rows(self, frequencies: Array, densities: Array) -> Spectrum:
        unit = UNITS[self.units]
        return Spectrum.from_power_laws(
            unit * frequencies, unit**2 * SIDES[self.sided] / (2 * np.pi) * densities
        )

    @cached_property
    def _spectrum(self) -> Spectrum:
        return self._from_rows(self.frequencies, self.densities)

    @cached_property
    def _extensions(self) -> dict[str, Spectrum]:
        """A further decade at each end, with the trend of the last half decade, if that is not too wild."""
        f, density, extensions = self.frequencies, self.densities, {}
        for name, end, beyond in [("its low end", 0, (0.1, 1.0)), ("its high end", -1, (1.0, 10.0))]:
            reach = np.abs(np.log10(f / f[end]))
            near = (reach <= max(0.5, np.sort(reach)[1])) & (density > 0)
            slope = np.polyfit(np.log(f[near] / f[end]), np.log(density[near]), 1)[0] if near.sum() > 1 else 0
            trend = np.power(beyond, np.clip(slope, *((-2, 20) if end == 0 else (-20, 0))))
            extensions[f"{name}, {f[end]:g}"] = self._from_rows(
                f[end] * np.array(beyond), density[end] * trend
            )
        return extensions

    def __repr__(self) -> str:
        f = self.frequencies
        return f"MeasuredSpectrum({len(f)} rows, {f[0]:g} to {f[-1]:g} {self.units}, {self.sided}-sided)"


def _tidied(
    frequencies: Array, densities: Array, sided: str, where: Callable[[int], str]
) -> tuple[Array, Array]:
    """The table on rising positive frequencies, each listed once."""
    for row in np.flatnonzero(densities < 0)[:1]:
        raise ValueError(
            f"{where(row)}: the density must not be negative, got {densities[row]:g}; convert decibels first"
        )
    for row in np.flatnonzero((frequencies < 0) & (sided == "one"))[:1]:
        raise ValueError(
            f"{where(row)}: a one-sided spectrum has no negative frequency, got {frequencies[row]:g}"
        )
    order = np.argsort(np.abs(frequencies), kind="stable")
    order = order[frequencies[order] != 0]
    f, density = np.abs(frequencies[order]), densities[order]
    repeated = np.diff(f) <= 1e-14 * f[1:]
    for k in np.flatnonzero(repeated & (np.abs(np.diff(density)) > 1e-9 * density[1:]))[:1]:
        raise ValueError(
            f"{where(order[k + 1])}: duplicate frequency {f[k]:g} has the density {density[k + 1]:.12g}, "
            f"which conflicts with {density[k]:.12g} at {where(order[k])}"
        )
    first = np.append(True, ~repeated)[: len(f)]
    if first.sum() < 2:
        raise ValueError(f"a spectrum needs at least 2 different non-zero frequencies, got {first.sum()}")
    return f[first], density[first]
