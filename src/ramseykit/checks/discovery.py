"""Finding the modules of a folder, so that a new one needs no entry in any list."""

import importlib
import pkgutil
from types import ModuleType


def modules_with(attribute: str, package: str) -> list[ModuleType]:
    """The modules of `package` that define `attribute`, in the order of their names."""
    names = sorted(found.name for found in pkgutil.iter_modules(importlib.import_module(package).__path__))
    modules = [importlib.import_module(f"{package}.{name}") for name in names]
    return [module for module in modules if hasattr(module, attribute)]
