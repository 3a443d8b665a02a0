"""Classical noise from a measured spectral density."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ramseykit.model.baths.spectral import SpectralBath
from ramseykit.model.baths.spectrum import Spectrum
from ramseykit.model.baths.tabulated import NOTABLE, beyond_the_ends
from ramseykit.model.spectrum_files.densities import SIDES, UNITS, Convention
from ramseykit.model.spectrum_files.reading import MAX_ROWS, read_spectrum
from ramseykit.support.arrays import Array, read_only
from ramseykit.support.errors import TooLargeError
from ramseykit.support.inputs import real_array, set_fields


@dataclass(frozen=True, init=False, eq=False)
class MeasuredSpectrum(SpectralBath):
    """A tabulated spectrum of the qubit's frequency, straight in log-log between rows and zero outside.

    It warns at times for which one more decade at either end would change kappa by over 1%. Times are
    in seconds. The attributes hold the table after conversion: in Hz and Hz^2/Hz, or, if `units` is
    "rad/s", in rad/s and (rad/s)^2/Hz.

    Args:
        frequencies: In either order. A row at zero is left out, as a logarithmic axis has no place for it.
            A two-sided table may list negative frequencies, which must mirror the positive ones.
        densities: The spectral density at each.
        units: Those of the frequencies alone: "Hz", "kHz", "MHz", "GHz" or "rad/s".
        sided: "one" if positive frequencies alone hold the whole variance, "two" if they hold half.
        density: The units of the densities. Frequency noise: "Hz^2/Hz" (the default) or "Hz/sqrt(Hz)".
            Phase noise: "rad^2/Hz", "rad/sqrt(Hz)", "dBrad^2/Hz" or "dBc/Hz". Fractional frequency: "1/Hz"
            or "1/sqrt(Hz)". Angular frequency: "(rad/s)^2/Hz" (the default with units="rad/s"; the variance
            is the integral of S dw / 2 pi), "(rad/s)/sqrt(Hz)" or "(rad/s)^2/(rad/s)".
        carrier: For fractional frequency, the frequency that it is a fraction of, always in Hz.

    Examples:
        >>> import ramseykit as rk
        >>> noise = rk.MeasuredSpectrum([1, 100], [-60, -100], units="kHz", density="dBc/Hz", sided="one")
        >>> noise.frequencies.tolist(), noise.densities.round(9).tolist()
        ([1000.0, 100000.0], [2.0, 2.0])
    """

    frequencies: Array
    densities: Array
    units: str
    sided: str
    _origin = ""  # for the repr only, so it is no field

    def __init__(
        self,
        frequencies: ArrayLike,
        densities: ArrayLike,
        *,
        units: str,
        sided: str,
        density: str | None = None,
        carrier: float | None = None,
    ) -> None:
        given = Convention.checked(units, sided, density, carrier)
        f, values = real_array("frequencies", frequencies), real_array("densities", densities)
        if f.ndim != 1 or f.shape != values.shape:
            raise ValueError(
                f"frequencies and densities must be flat and equally long, got shapes {f.shape} and {values.shape}"
            )
        if len(f) > MAX_ROWS:
            raise TooLargeError(f"a spectrum may have at most {MAX_ROWS:,} rows, got {len(f):,}")
        f, values, units = given.standardised(*_tidied(f, values, given, lambda row: f"index {row}"))
        set_fields(self, frequencies=read_only(f), densities=read_only(values), units=units, sided=sided)
        set_fields(self, _origin=f", given in {given}")

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        units: str,
        sided: str,
        density: str | None = None,
        carrier: float | None = None,
        columns: tuple[int, int] | None = None,
        decimal: str | None = None,
    ) -> "MeasuredSpectrum":
        """Read a text table of up to 20 MB and 200,000 rows, as instruments and spreadsheets save it.

        A unit or a quantity that the file states must be recognised and agree with the arguments.

        Args:
            path: The file. Its encoding, separator, header and comments are recognised.
            units: Those of the frequency column, as for the class.
            sided: "one" or "two", as for the class.
            density: The units of the density column, as for the class.
            carrier: For fractional frequency, in Hz.
            columns: Those of frequency and density, counted from 0, where the file leaves it unclear.
            decimal: "." or ",", where the file leaves it unclear.
        """
        given = Convention.checked(units, sided, density, carrier)
        try:
            found = read_spectrum(path, given, columns, decimal)
            table = _tidied(found.frequencies, found.densities, given, lambda row: f"line {found.lines[row]}")
            f, values, units = given.standardised(*table)
        except ValueError as problem:
            kind = TooLargeError if isinstance(problem, TooLargeError) else ValueError
            raise kind(f"{os.fspath(path)}: {problem}") from None
        spectrum = cls(f, values, units=units, sided=sided)
        set_fields(spectrum, _origin=f", {found.source} read as {given}")
        return spectrum

    @property
    def time_scales(self) -> tuple[float, ...]:
        return tuple(1 / self._weights[0][[-1, 0]])

    @property
    def is_classical(self) -> bool:
        return True

    def _review(self, would_add: Callable[[Spectrum, float], bool]) -> None:
        for name, end, extension in zip(("low", "high"), (0, -1), self._extensions, strict=True):
            if would_add(extension, NOTABLE):
                warnings.warn(
                    f"the measured spectrum stops at its {name} end, {self.frequencies[end]:g} {self.units}; "
                    f"continuing its trend for one more decade would change kappa by over {NOTABLE:.0%}, "
                    "so the noise may be underestimated",
                    stacklevel=4,
                )

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        """Angular frequencies, and the variance of the qubit's angular frequency in a unit interval of them."""
        unit = 2 * np.pi * UNITS[self.units]
        return unit * self.frequencies, unit**2 * SIDES[self.sided] / (2 * np.pi) * self.densities

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum.from_power_laws(*self._weights)

    @cached_property
    def _extensions(self) -> tuple[Spectrum, Spectrum]:
        return beyond_the_ends(*self._weights)

    def __repr__(self) -> str:
        f = self.frequencies
        span = f"{f[0]:g} to {f[-1]:g} {self.units}"
        return f"MeasuredSpectrum({len(f)} rows, {span}, {self.sided}-sided{self._origin})"


def _tidied(
    frequencies: Array, densities: Array, given: Convention, where: Callable[[int], str]
) -> tuple[Array, Array]:
    """The table on rising positive frequencies, each listed once."""
    if not given.in_decibels and (rows := np.flatnonzero(densities < 0)).size:
        raise ValueError(
            f"{where(rows[0])}: a density in {given.density} must not be negative, got {densities[rows[0]]:g}; "
            "for phase noise in decibels pass density='dBc/Hz'"
        )
    if given.sided == "one" and (rows := np.flatnonzero(frequencies < 0)).size:
        raise ValueError(
            f"{where(rows[0])}: a one-sided spectrum has no negative frequency, got {frequencies[rows[0]]:g}"
        )
    order = np.argsort(np.abs(frequencies), kind="stable")
    order = order[frequencies[order] != 0]
    f, density = np.abs(frequencies[order]), densities[order]
    repeated = np.diff(f) <= 1e-14 * f[1:]
    if (conflicts := np.flatnonzero(repeated & (np.abs(np.diff(density)) > 1e-9 * np.abs(density[1:])))).size:
        k = conflicts[0]
        raise ValueError(
            f"{where(order[k + 1])}: duplicate frequency {f[k]:g} has the density {density[k + 1]:.12g}, "
            f"which conflicts with {density[k]:.12g} at {where(order[k])}"
        )
    first = np.append(True, ~repeated)[: len(f)]
    if first.sum() < 2:
        raise ValueError(f"a spectrum needs at least 2 different non-zero frequencies, got {first.sum()}")
    return f[first], density[first]
