"""Whole pieces of work, from building the sensor to its numbers. The first release runs this file too."""

from pathlib import Path

import numpy as np

import ramseykit as rk
from speed.measuring import measure, once


def measured(name, source, arguments):
    if not Path(rk.__file__).is_relative_to(source):
        raise ImportError(f"ramseykit must come from {source}, got {rk.__file__}")
    warm_up()
    return [measure(globals()[name], **arguments)]


def warm_up():
    """Import and compile what the workloads need, on problems that share no result with them."""
    lattice_moments(40, [0.05, 0.06, 0.07])
    lattice_moments(5000, 0.03)
    spectrum_kappa(3, rows=20, dimension=3)


def first_calls():
    """Two like calls in a new process. The first also compiles the inner loops, or loads them."""
    import ramseykit.exact.engines  # noqa: F401

    return [once(lattice_moments, n=n, t=0.03) for n in (5000, 5001)]


def lattice(n, spacing=0.4, angles=()):
    return rk.Sensor(rk.OAT(n, *angles), rk.OhmicBath(), rk.Lattice(spacing))


def scattered_table(rows):
    """1/f noise on a white floor from 1 Hz to 1 MHz, with the 30% scatter of an averaged measurement."""
    frequencies = np.geomspace(1, 1e6, rows)
    return frequencies, (1e4 / frequencies + 1) * np.exp(0.3 * np.random.default_rng(0).normal(size=rows))


def scattered_spectrum(rows):
    return rk.MeasuredSpectrum(*scattered_table(rows), units="Hz", sided="one")


def lattice_moments(n, t, spacing=0.4, angles=(), **options):
    found = rk.exact.moments(lattice(n, spacing, angles), t, **options)
    return np.array([found.jx, found.var_y])


def lattice_cumulant(n, t, angles):
    found = rk.analytic.moments(lattice(n, angles=angles), t)
    return np.array([found.jx, found.var_y])


def curve(n, times, longest=0.3):
    return lattice_moments(n, np.linspace(longest / times, longest, times))


def spectrum_kappa(n, rows, dimension=1):
    sensor = rk.Sensor(rk.CSS(n), scattered_spectrum(rows), rk.Lattice(1e-7, dimension))
    return sensor.coefficients(1e-5).kappa[0]


def one_qubit_kappa(bath, times, pulses=0):
    fields = {"pulses": rk.Pulses.cpmg(pulses)} if pulses else {}
    return rk.Sensor(rk.CSS(1), bath, rk.Collective(), **fields).coefficients(times).kappa[:, 0, 0]


def flicker_kappa(times, low, high, pulses=0):
    return one_qubit_kappa(rk.OneOverF(1, low, high), times, pulses)


def table_kappa(times, rows, pulses=0):
    return one_qubit_kappa(scattered_spectrum(rows), times, pulses)


def best_lattice(n):
    return np.array([rk.optimize(lattice(n, 1.0), total_time=2).uncertainty])


def best_in_bath(n, rows=None, geometry="lattice"):
    """The best design under a scattered spectrum of so many rows, or else under the Ohmic bath."""
    bath = scattered_spectrum(rows) if rows else rk.OhmicBath()
    places = rk.Lattice(1e-6 if rows else 1.0) if geometry == "lattice" else rk.Collective()
    return np.array([rk.optimize(rk.Sensor(rk.OAT(n), bath, places), total_time=2).uncertainty])
