"""Describing a sensor by options."""

import argparse
import inspect
from typing import Any

import ramseykit as rk

_BATHS = {
    "ohmic": "OhmicBath",
    "drude": "DrudeLorentzBath",
    "underdamped": "UnderdampedBath",
    "white": "WhiteNoise",
    "ou": "OrnsteinUhlenbeck",
    "one-over-f": "OneOverF",
    "measured": "MeasuredSpectrum",
}
# Each is passed on under its own name to the bath that has it.
_BATH_OPTIONS: dict[str, dict[str, Any]] = {
    "alpha": {"help": "ohmic: strength (default: 1)"},
    "s": {"help": "ohmic: Ohmicity (default: 3)"},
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
    "units": {"help": "measured: Hz with Hz^2/Hz, or angular", "type": str, "choices": ["Hz", "rad/s"]},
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
    """Declare the options for the state, the geometry and the bath."""
    add = parser.add_argument_group("sensor").add_argument
    add("--state", choices=["ghz", "css", "oat"], type=str.lower, required=True)
    add("--qubits", type=float, required=True, metavar="N")
    add("--theta", type=float, help="oat: twist (default: the best squeezing)")
    add("--beta", type=float, help="oat: rotation (default: the best squeezing)")
    add(
        "--geometry",
        choices=["lattice", "collective", "independent"],
        default="lattice",
        help="default: lattice",
    )
    add("--spacing", type=float, help="lattice: transit time between neighbours")
    add("--dimension", type=int, choices=[1, 2, 3], help="lattice: dimension of the bath (default: 1)")
    add = parser.add_argument_group("noise", "Frequencies are angular, and hbar = k_B = 1.").add_argument
    add("--bath", choices=list(_BATHS), help="default: ohmic, or measured with --spectrum")
    for name, settings in _BATH_OPTIONS.items():
        add(_flag(name), **{"dest": name, "type": float, **settings})
    add("--local-rate", type=float, metavar="RATE", help="add independent white noise of this rate")


def sensor_from(options: argparse.Namespace, spacing_is_free: bool = False) -> "rk.Sensor":
    """The sensor that the options describe. An option that would have no effect is an error."""
    if options.state != "oat":
        _refuse_given(options, ["theta", "beta"], f"--state {options.state}")
    angles = (options.theta, options.beta) if options.state == "oat" else ()
    state = getattr(rk, options.state.upper())(
        int(options.qubits) if options.qubits.is_integer() else options.qubits, *angles
    )
    if options.geometry != "lattice":
        _refuse_given(options, ["spacing", "dimension"], f"--geometry {options.geometry}")
        geometry = getattr(rk, options.geometry.title())()
    elif options.spacing is None and not spacing_is_free:
        raise ValueError("--spacing is needed for a lattice, unless it is being optimised")
    else:
        geometry = rk.Lattice(1.0 if options.spacing is None else options.spacing, options.dimension or 1)
    bath = _bath_from(options)
    if options.local_rate is not None:
        bath += rk.WhiteNoise(options.local_rate).on(rk.Independent())
    return rk.Sensor(state, bath, geometry)


def _bath_from(options: argparse.Namespace) -> "rk.Bath":
    kind = options.bath or ("measured" if options.path else "ohmic")
    build = rk.MeasuredSpectrum.from_file if kind == "measured" else getattr(rk, _BATHS[kind])
    parameters = inspect.signature(build).parameters
    _refuse_given(options, [name for name in _BATH_OPTIONS if name not in parameters], f"--bath {kind}")
    given = {name: getattr(options, name) for name in parameters if getattr(options, name) is not None}
    if missing := [_flag(k) for k, p in parameters.items() if p.default is p.empty and k not in given]:
        raise ValueError(f"--bath {kind} needs {' and '.join(missing)}")
    return build(**given)


def _refuse_given(options: argparse.Namespace, names: list[str], choice: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise ValueError(f"{_flag(name)} does not apply to {choice}")


def _flag(name: str) -> str:
    return "--spectrum" if name == "path" else "--" + name.replace("_", "-")
