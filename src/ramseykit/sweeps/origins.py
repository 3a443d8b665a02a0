"""Telling the user's code, which a digest reads, from installed code, which it knows by name."""

import dis
import re
import sys
import sysconfig
import types
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_PACKAGES = re.compile(r"(site|dist)-packages")


def package_of(value: Any) -> str:
    """The top-level package that defines a function or a class."""
    return (getattr(value, "__module__", None) or "").partition(".")[0]


def is_installed(module: str) -> bool:
    """Whether the module of this name belongs to Python, to ramseykit or to an installed package."""
    package = module.partition(".")[0]
    if package in ("__main__", ""):
        return False
    location = getattr(sys.modules.get(module), "__file__", None) or _location(package)
    if package in sys.stdlib_module_names and not Path(location).is_absolute():  # built in, or frozen
        return True
    in_python = Path(location).is_relative_to(sysconfig.get_path("stdlib"))
    return package == "ramseykit" or in_python or bool(_PACKAGES.search(location))


def is_named(value: Any) -> bool:
    """Whether a function or a class is installed, and not made at run time from the user's data."""
    made = "<locals>" in value.__qualname__ or (
        value.__module__ == "types" and hasattr(value, "__dataclass_fields__")
    )
    return not made and is_installed(value.__module__ or "")


def operands(code: types.CodeType, *operations: str) -> Iterator[Any]:
    """What these bytecode operations act on, in `code` and in the functions nested in it."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from operands(constant, *operations)


def globals_used(function: types.FunctionType) -> dict[str, Any]:
    """The global variables that a function reads, sorted by name."""
    names = set(operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME")) & function.__globals__.keys()
    return {name: function.__globals__[name] for name in sorted(names)}


def own_imports(function: types.FunctionType) -> list[str]:
    """The user's modules that a function imports in its body."""
    names = sorted(set(operands(function.__code__, "IMPORT_NAME")))
    return [name for name in names if _location(name.partition(".")[0]) and not is_installed(name)]


def _location(package: str) -> str:
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return ""
    return "" if spec is None else spec.origin or next(iter(spec.submodule_search_locations or ()), "")
