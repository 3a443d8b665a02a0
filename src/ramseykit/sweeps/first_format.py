"""The digest in checkpoints of format 1, kept so that they resume. Its output must never change.

It knew many objects only by their printed form, so it also reports what it did not see.
"""

import datetime
import decimal
import enum
import fractions
import hashlib
import inspect
import logging
import pathlib
import re
import sys
import types
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import partial
from typing import Any

import numpy as np

from ramseykit.sweeps.fingerprints import Fingerprint, is_default
from ramseykit.sweeps.origins import globals_used, is_installed, own_imports, package_of

_INSTALLED = re.compile(r"(site|dist)-packages")
_PRINTED_WHOLE = (
    *(range, slice, types.EllipsisType, np.ufunc, np.dtype, pathlib.PurePath, logging.Logger, enum.Enum),
    *(fractions.Fraction, decimal.Decimal, datetime.date, datetime.timedelta),
)
# The fields that ramseykit's values had in format 1.
_FIELDS = {
    "Sensor": "state bath geometry",
    "GivenState": "n in_qubit_basis in_dicke_basis",
    "OAT": "n theta beta",
    "Lattice": "spacing dimension",
    "Positions": "points",
    "OhmicBath": "alpha s cutoff temperature shape",
    "DrudeLorentzBath": "lam gamma temperature",
    "UnderdampedBath": "lam gamma w0 temperature",
    "SpectralDensity": "function temperature breakpoints",
    "DiscreteModes": "frequencies couplings temperature one_way",
    "OneOverF": "amplitude low high exponent",
    "MeasuredSpectrum": "frequencies densities units sided",
    "CorrelationEnvironment": "environment",
    "SpectralEnvironment": "environment",
    "Coefficients": "n layout kappa_values xi_values",
    "Moments": "jx jy var_x var_y cov_xy engine error",
    "Optimum": "uncertainty time sensor spacing_range at_bound notes",
}
_FORMER_NAMES = {"ExponentialEnvironment": "SpectralEnvironment"}


def first_fingerprint(value: Any) -> Fingerprint:
    """The digest that format 1 stored for `value`."""
    unseen: set[str] = set()
    digits = hashlib.sha256(repr(_essence(value, (), unseen)).encode()).hexdigest()[:16]
    return Fingerprint(digits, frozenset(unseen))


def _essence(value: Any, within: tuple[int, ...], unseen: set[str]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | bytes | int | float | complex):
        return value
    if id(value) in within:
        return "itself"
    inner = partial(_essence, within=(*within, id(value)), unseen=unseen)
    if not _is_seen_whole(value):
        named = isinstance(value, type | types.ModuleType | types.FunctionType)
        unseen.add(value.__name__ if named else type(value).__name__)
    if isinstance(value, np.ndarray):
        content = (
            inner(value.tolist()) if value.dtype == object else hashlib.sha256(value.tobytes()).hexdigest()
        )
        return value.shape, value.dtype.str, content
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if isinstance(value, set | frozenset | Mapping):
        return sorted(repr(inner(item)) for item in (value.items() if isinstance(value, Mapping) else value))
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, value.co_varnames, inner(value.co_consts)
    if isinstance(value, partial):
        return inner((value.func, value.args, value.keywords))
    if isinstance(value, types.MethodType):
        return inner((value.__func__, value.__self__))
    if isinstance(value, types.FunctionType) and not _is_library(value):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return inner((value.__code__, value.__defaults__, value.__kwdefaults__, cells, globals_used(value)))
    if hasattr(value, "__wrapped__") and not _is_library(value):
        return inner(value.__wrapped__)
    if isinstance(value, type) and not _is_library(value):
        return inner(
            {k: v for k, v in vars(value).items() if isinstance(v, types.FunctionType | int | float)}
        )
    if isinstance(value, types.ModuleType | types.FunctionType | type):
        name = getattr(value, "__qualname__", value.__name__)
        return _FORMER_NAMES.get(name, name) if package_of(value) == "ramseykit" else name
    if is_dataclass(value):
        return inner((type(value), [getattr(value, name) for name in _field_names(value)]))
    if hasattr(value, "full") and hasattr(value, "dims"):
        return inner((value.dims, value.full()))
    text = repr(value)
    return inner((type(value), getattr(value, "__dict__", None))) if " at 0x" in text else text


def _field_names(value: Any) -> list[str]:
    """The fields of format 1. A later one counts only away from its default, where it changes the meaning."""
    base = next(
        (k for k in type(value).__mro__ if package_of(k) == "ramseykit" and k.__name__ in _FIELDS), None
    )
    if base is None:
        return [field.name for field in fields(value)]
    first, inherited = _FIELDS[base.__name__].split(), {field.name for field in fields(base)}
    defaults = {
        name: p.default for name, p in inspect.signature(base).parameters.items() if p.default is not p.empty
    }

    def counts(name: str, default: Any, compared: bool) -> bool:
        default = defaults.get(name, MISSING) if default is MISSING else default
        return name not in inherited or (compared and not is_default(getattr(value, name), default))

    return first + [
        f.name for f in fields(value) if f.name not in first and counts(f.name, f.default, f.compare)
    ]


def _is_seen_whole(value: Any) -> bool:
    """Whether `_essence` reads all that `value` holds at its own level."""
    kind = type(value)
    if kind in (np.ndarray, list, tuple, set, frozenset, dict, types.CodeType, types.MethodType, partial):
        return True
    if isinstance(value, types.ModuleType):
        return is_installed(value.__name__)
    if isinstance(value, types.BuiltinFunctionType):
        return isinstance(value.__self__, types.ModuleType | None)
    if isinstance(value, types.FunctionType):
        return _is_library(value) or not (vars(value).keys() - {"__wrapped__"} or own_imports(value))
    if isinstance(value, type):
        public = (v for k, v in vars(value).items() if not k.startswith("__") and k != "_abc_impl")
        return _is_library(value) or (
            all(map(_is_library, value.__bases__))
            and all(isinstance(v, types.FunctionType | int | float) for v in public)
        )
    if isinstance(value, _PRINTED_WHOLE) or kind.__name__ == "Qobj":
        return True
    if _is_library(kind):
        return is_dataclass(value) or hasattr(value, "__wrapped__") or hasattr(value, "_fields")
    if is_dataclass(value):
        return getattr(value, "__dict__", {}).keys() <= {field.name for field in fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return True
    return all(package_of(k) in ("ramseykit", "abc") or not _is_library(k) for k in kind.__mro__[:-1]) and (
        " at 0x" in repr(value)
    )


def _is_library(value: Any) -> bool:
    package = package_of(value)
    if package in ("__main__", "") or "<locals>" in getattr(value, "__qualname__", ""):
        return False
    location = getattr(sys.modules.get(package), "__file__", None) or ""
    return package in {"ramseykit", *sys.stdlib_module_names} or bool(_INSTALLED.search(location))
