"""The units in which a spectrum may be given, and the way from each to Hz and Hz^2/Hz."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of, real_number

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "rad/s": 1 / (2 * math.pi)}  # in Hz
SIDES = {"one": 1, "two": 2}


class Density(NamedTuple):
    """What fluctuates, and the power spectral density of that quantity, per Hz, given a table's values."""

    quantity: str
    power: Callable[[Array], Array] = np.asarray


DENSITIES = {
    "Hz^2/Hz": Density("frequency"),
    "Hz/sqrt(Hz)": Density("frequency", np.square),
    "(rad/s)^2/Hz": Density("angular"),
    "(rad/s)/sqrt(Hz)": Density("angular", np.square),
    "(rad/s)^2/(rad/s)": Density("angular", lambda values: 2 * np.pi * values),
    "rad^2/Hz": Density("phase"),
    "rad/sqrt(Hz)": Density("phase", np.square),
    "dBrad^2/Hz": Density("phase", lambda level: 10 ** (level / 10)),
    "dBc/Hz": Density("phase", lambda level: 2 * 10 ** (level / 10)),
    "1/Hz": Density("fractional"),
    "1/sqrt(Hz)": Density("fractional", np.square),
}


@dataclass(frozen=True)
class Convention:
    """The checked arguments that say what a table's numbers mean."""

    units: str
    sided: str
    density: str
    carrier: float | None
    density_was_given: bool

    @classmethod
    def checked(cls, units: str, sided: str, density: str | None, carrier: float | None) -> "Convention":
        """With no `density`, it is a power density of the frequency, which is angular if `units` is."""
        one_of("units", units, UNITS)
        one_of("sided", sided, SIDES)
        default = "(rad/s)^2/Hz" if units == "rad/s" else "Hz^2/Hz"
        name = default if density is None else one_of("density", density, DENSITIES)
        if DENSITIES[name].quantity == "fractional":
            if carrier is None:
                raise ValueError(
                    f"density={name!r} is of fractional frequency, so carrier= must be given, in Hz"
                )
            carrier = real_number("carrier", carrier, above=0)
        elif carrier is not None:
            raise ValueError(
                f"carrier applies only to fractional frequency, density='1/Hz' or '1/sqrt(Hz)'; got {name!r}"
            )
        if name == "dBc/Hz" and sided != "one":
            raise ValueError("sided must be 'one' for dBc/Hz, as L(f) defines the one-sided S_phi; got 'two'")
        return cls(units, sided, name, carrier, density is not None)

    @property
    def in_decibels(self) -> bool:
        """Whether the values are logarithms, and so may be negative."""
        return self.density.startswith("dB")

    @np.errstate(over="ignore")
    def standardised(self, frequencies: Array, values: Array) -> tuple[Array, Array, str]:
        """The table in Hz and Hz^2/Hz, or in rad/s and (rad/s)^2/Hz, and the units of its frequencies."""
        units = "rad/s" if self.units == "rad/s" else "Hz"
        quantity, power = DENSITIES[self.density]
        f = UNITS[self.units] * frequencies
        hertz_per_unit = {"frequency": 1, "angular": UNITS["rad/s"], "phase": f, "fractional": self.carrier}
        densities = np.square(np.asarray(hertz_per_unit[quantity]) / UNITS[units]) * power(values)
        if not np.isfinite(densities).all():
            raise ValueError(
                f"densities up to {values.max():g} overflow when they are read as {self.density}"
            )
        return UNITS[self.units] / UNITS[units] * frequencies, densities, units

    def __str__(self) -> str:
        return f"{self.units} and {self.density}" + (
            f" of a {self.carrier:g} Hz carrier" if self.carrier else ""
        )
