"""Describing a sensor by options."""

import argparse
import inspect
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ramseykit as rk
from ramseykit.cli.wording import flag

if TYPE_CHECKING:
    from ramseykit.model.geometry import Geometry
    from ramseykit.model.readouts import Readout

_BATHS = {
    "ohmic": "OhmicBath",
    "drude": "DrudeLorentzBath",
    "underdamped": "UnderdampedBath",
    "white": "WhiteNoise",
    "ou": "OrnsteinUhlenbeck",
    "one-over-f": "OneOverF",
    "measured": "MeasuredSpectrum",
}
_GEOMETRY_OPTIONS: dict[str, list[str]] = {
    "lattice": ["spacing", "speed", "dimension"],
    "grid": ["spacing", "speed", "grid"],
    "collective": [],
    "independent": [],
}
_SEQUENCES = "hahn, cpmg:N, udd:N, or fractions of the shot such as 0.25,0.75"
# Each is passed on under its own name to the bath that has it.
_BATH_OPTIONS: dict[str, dict[str, Any]] = {
    "alpha": {"help": "ohmic: strength (default: 1)"},
    "s": {"help": "ohmic: power of the frequency in the spectral density (default: 3)"},
    "cutoff": {"help": "ohmic: cutoff frequency (default: 1)"},
    "shape": {
        "help": "ohmic: shape of the cutoff",
        "type": str,
        "choices": ["exponential", "gaussian", "hard"],
    },
    "temperature": {"help": "ohmic, drude, underdamped (default: 0)"},
    "lam": {"help": "drude, underdamped: strength"},
    "gamma": {"help": "drude: cutoff; underdamped: width"},
    "w0": {"help": "underdamped: frequency of the peak"},
    "rate": {"help": "white: decay rate of one qubit's coherence"},
    "sigma": {"help": "ou: standard deviation of the frequency"},
    "correlation_time": {"help": "ou: how long the noise remembers", "metavar": "TIME"},
    "amplitude": {"help": "one-over-f: two-sided S(w) = amplitude / w^exponent"},
    "low": {"help": "one-over-f: lower cutoff"},
    "high": {"help": "one-over-f: upper cutoff"},
    "exponent": {"help": "one-over-f (default: 1)"},
    "path": {"help": "measured: a table of frequency and spectral density", "type": str, "metavar": "FILE"},
    "units": {
        "help": "measured: those of the frequencies",
        "type": str,
        "choices": ["Hz", "kHz", "MHz", "GHz", "rad/s"],
    },
    "density": {
        "help": "measured: units of the densities, such as Hz^2/Hz (the default), 'Hz/sqrt(Hz)', rad^2/Hz, "
        "dBc/Hz, or 1/Hz for fractional frequency",
        "type": str,
        "metavar": "UNITS",
    },
    "carrier": {"help": "measured: the carrier of a fractional frequency, in Hz", "metavar": "HZ"},
    "sided": {"help": "measured: one-sided or two-sided", "type": str, "choices": ["one", "two"]},
    "columns": {
        "help": "measured: those of frequency and density, from 0",
        "type": int,
        "nargs": 2,
        "metavar": "K",
    },
    "decimal": {"help": "measured: the decimal mark, if unclear", "type": str, "metavar": "MARK"},
}


def add_sensor_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options for the state, the geometry, the experiment and the bath."""
    add = parser.add_argument_group("sensor").add_argument
    add(
        "--state",
        choices=["ghz", "css", "oat"],
        type=str.lower,
        required=True,
        help="GHZ, coherent (unentangled), or squeezed by one-axis twisting",
    )
    add("--qubits", type=float, required=True, metavar="N")
    add("--theta", type=float, help="oat: twist (default: the best squeezing)")
    add("--beta", type=float, help="oat: rotation (default: the best squeezing)")
    add(
        "--geometry",
        choices=list(_GEOMETRY_OPTIONS),
        default="lattice",
        help="a row (default), an array, one noise for all qubits, or each qubit its own",
    )
    add("--spacing", type=float, help="lattice, grid: distance between neighbours")
    add(
        "--speed",
        type=float,
        help="lattice, grid: speed of the noise (default: 1, so spacing is a transit time)",
    )
    add("--dimension", type=int, choices=[1, 2, 3], help="lattice: dimension of the bath (default: 1)")
    add("--grid", type=int, nargs="+", metavar="LENGTH", help="grid: qubits along each of two or three axes")
    add = parser.add_argument_group("experiment").add_argument
    add("--pulses", metavar="SEQUENCE", help=f"{_SEQUENCES} (default: none)")
    add(
        "--signal-frequency",
        type=float,
        metavar="W",
        help="angular frequency of a tone (default: 0, constant)",
    )
    add("--signal-phase", type=float, metavar="ANGLE", help="the signal is cos(W s + ANGLE) (default: 0)")
    add(
        "--signal-weights",
        type=float,
        nargs="+",
        metavar="WEIGHT",
        help="one for each qubit (default: all 1)",
    )
    add("--readout", choices=["spin", "parity", "untwist"], help="default: parity for ghz, otherwise spin")
    add(
        "--readout-error",
        type=float,
        metavar="P",
        help="chance that a qubit's outcome is flipped (default: 0)",
    )
    add("--readout-theta", type=float, metavar="ANGLE", help="untwist: twist to undo (default: that of oat)")
    add(
        "--readout-beta", type=float, metavar="ANGLE", help="untwist: rotation to undo (default: that of oat)"
    )
    add("--t1", type=float, metavar="TIME", help="relaxation time of each qubit (default: none)")
    add = parser.add_argument_group(
        "noise", "Frequencies are angular, except in a measured spectrum, and hbar = k_B = 1."
    ).add_argument
    add(
        "--bath",
        choices=list(_BATHS),
        help="ou is Ornstein-Uhlenbeck noise (default: ohmic, or measured with --spectrum)",
    )
    for name, settings in _BATH_OPTIONS.items():
        add(flag(name), **{"dest": name, "type": float, **settings})
    add("--local-rate", type=float, metavar="RATE", help="add independent white noise of this rate")


def sensor_from(options: argparse.Namespace, spacing_is_free: bool = False) -> "rk.Sensor":
    """The sensor that the options describe. An option that would have no effect is an error."""
    if options.state != "oat":
        _refuse_given(options, ["theta", "beta"], f"--state {options.state}")
    angles = (options.theta, options.beta) if options.state == "oat" else ()
    state = getattr(rk, options.state.upper())(
        int(options.qubits) if options.qubits.is_integer() else options.qubits, *angles
    )
    geometry, bath = _geometry_from(options, spacing_is_free), _bath_from(options)
    if options.local_rate is not None:
        with _blaming("--local-rate"):
            bath += rk.WhiteNoise(options.local_rate).on(rk.Independent())
    tone = _given(options, ["weights", "frequency", "phase"], "signal_")
    signal = rk.Signal(**tone) if tone else None
    sensor = rk.Sensor(
        state, bath, geometry, pulses=_pulses_from(options.pulses), signal=signal, t1=options.t1
    )
    return replace(sensor, readout=_readout_from(options, sensor))


def _geometry_from(options: argparse.Namespace, spacing_is_free: bool) -> "Geometry":
    kind, own = options.geometry, _GEOMETRY_OPTIONS[options.geometry]
    _refuse_given(
        options, [k for k in ("spacing", "speed", "dimension", "grid") if k not in own], f"--geometry {kind}"
    )
    given = _given(options, own)
    if kind == "grid":
        if options.grid is None or math.prod(options.grid) != options.qubits:
            raise ValueError(
                f"--geometry grid needs --grid with lengths whose product is {options.qubits:g} qubits"
            )
        given["shape"] = tuple(given.pop("grid"))
    if "spacing" in own:
        if options.spacing is None and not spacing_is_free:
            raise ValueError(f"--spacing is needed for a {kind}, unless it is being optimised")
        given.setdefault("spacing", 1.0)
    geometry: Geometry = getattr(rk, kind.title())(**given)
    return geometry


def _pulses_from(text: str | None) -> "rk.Pulses | None":
    if text is None:
        return None
    if not re.fullmatch(r"hahn|(cpmg|udd):\d{1,7}|(\d*\.\d+(e-\d+)?(,|$))+", text.lower()):
        raise ValueError(f"--pulses must be {_SEQUENCES}; got {text!r}")
    name, *count = text.lower().split(":")
    with _blaming("--pulses"):
        if name.isalpha():
            pulses: rk.Pulses = getattr(rk.Pulses, name)(*map(int, count))
            return pulses
        return rk.Pulses([float(fraction) for fraction in name.rstrip(",").split(",")])


def _readout_from(options: argparse.Namespace, sensor: "rk.Sensor") -> "Readout | None":
    given = _given(options, ["error", "theta", "beta"], "readout_")
    if options.readout != "untwist":
        _refuse_given(options, ["readout_theta", "readout_beta"], "any readout but --readout untwist")
    elif isinstance(sensor.state, rk.OAT):
        given = {"theta": sensor.state.theta, "beta": sensor.state.beta} | given
    elif not {"theta", "beta"} <= given.keys():
        raise ValueError(
            "--readout untwist needs --readout-theta and --readout-beta, unless the state is oat"
        )
    if options.readout is None and not given:
        return None
    kinds = {
        None: type(sensor.measurement),
        "spin": rk.SpinReadout,
        "parity": rk.Parity,
        "untwist": rk.Untwist,
    }
    try:
        readout: Readout = kinds[options.readout](**given)
    except ValueError as problem:  # the state has angles of the same names
        raise ValueError(re.sub(r"^(?=(theta|beta) )", "readout_", str(problem))) from None
    return readout


def _bath_from(options: argparse.Namespace) -> "rk.Bath":
    kind = options.bath or ("measured" if options.path else "ohmic")
    build = rk.MeasuredSpectrum.from_file if kind == "measured" else getattr(rk, _BATHS[kind])
    parameters = inspect.signature(build).parameters
    _refuse_given(options, [name for name in _BATH_OPTIONS if name not in parameters], f"--bath {kind}")
    given = _given(options, list(parameters))
    if missing := [flag(k) for k, p in parameters.items() if p.default is p.empty and k not in given]:
        raise ValueError(f"--bath {kind} needs {' and '.join(missing)}")
    try:
        return build(**given)
    except ValueError as problem:  # the way out is a flag here, not a keyword
        text = re.sub(r"\bcolumns=\(frequency, density\)", "--columns FREQUENCY DENSITY", str(problem))
        text = re.sub(
            r"\b(units|sided|density|carrier|decimal)=('?)", lambda k: f"--{k[1]}{k[2] and ' '}{k[2]}", text
        )
        raise ValueError(text) from None


def _refuse_given(options: argparse.Namespace, names: list[str], choice: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise ValueError(f"{flag(name)} does not apply to {choice}")


def _given(options: argparse.Namespace, names: list[str], prefix: str = "") -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, prefix + name)) is not None}


@contextmanager
def _blaming(culprit: str) -> Iterator[None]:
    """Put the flag before an error that names only the library's argument."""
    try:
        yield
    except ValueError as problem:
        raise ValueError(f"{culprit}: {problem}") from None
