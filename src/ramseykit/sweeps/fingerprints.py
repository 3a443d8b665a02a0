"""A digest of a value or a function that is the same in every process.

A pickle will not do: it records file names, line numbers and caches.
"""

import dis
import hashlib
import re
import sys
import types
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any

import numpy as np

_INSTALLED = re.compile(r"(site|dist)-packages")


def fingerprint(value: Any) -> str:
    """Sixteen hexadecimal digits. A function's covers its code and whatever that code refers to."""
    return hashlib.sha256(repr(_essence(value, ())).encode()).hexdigest()[:16]


def _essence(value: Any, within: tuple[int, ...]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | bytes | int | float | complex):
        return value
    if id(value) in within:
        return "itself"
    inner = partial(_essence, within=(*within, id(value)))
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
        used = {name: value.__globals__[name] for name in _names(value.__code__) & value.__globals__.keys()}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return inner((value.__code__, value.__defaults__, value.__kwdefaults__, cells, used))
    if hasattr(value, "__wrapped__") and not _is_library(value):
        return inner(value.__wrapped__)
    if isinstance(value, type) and not _is_library(value):
        return inner(
            {k: v for k, v in vars(value).items() if isinstance(v, types.FunctionType | int | float)}
        )
    if isinstance(value, types.ModuleType | types.FunctionType | type):
        return getattr(value, "__qualname__", value.__name__)
    if is_dataclass(value):
        return inner((type(value), [getattr(value, field.name) for field in fields(value)]))
    if hasattr(value, "full") and hasattr(value, "dims"):  # a Qobj, whose repr is rounded
        return inner((value.dims, value.full()))
    text = repr(value)
    return inner((type(value), getattr(value, "__dict__", None))) if " at 0x" in text else text


def _names(code: types.CodeType) -> set[str]:
    nested = (_names(constant) for constant in code.co_consts if isinstance(constant, types.CodeType))
    loaded = {
        step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    }
    return loaded.union(*nested)


def _is_library(value: Any) -> bool:
    """Whether it comes from an installed package, and so is known well enough by its name."""
    package = (getattr(value, "__module__", None) or "").partition(".")[0]
    if package in ("__main__", "") or "<locals>" in getattr(value, "__qualname__", ""):
        return False
    location = getattr(sys.modules.get(package), "__file__", None) or ""
    return package in {"ramseykit", *sys.stdlib_module_names} or bool(_INSTALLED.search(location))
