"""A digest of the content of a value or a function, the same in every process.

A pickle will not do: it records file names, line numbers and caches, and knows a function only by its name.
An object of an unknown kind is read as pickle would read it, and one that pickle cannot read is reported.
"""

import _thread
import copyreg
import hashlib
import importlib
import io
import pickle
import sys
import types
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ramseykit.sweeps.origins import globals_used, is_installed, is_named, operands, own_imports, package_of

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_WITHOUT_DATA = (_thread.LockType, _thread.RLock, types.MemberDescriptorType, types.GetSetDescriptorType)


class Fingerprint(NamedTuple):
    """Sixteen hexadecimal digits, and the kinds of object whose content they do not cover."""

    digits: str
    unseen: frozenset[str]


def fingerprint(value: Any) -> Fingerprint:
    """The digest of `value`. A function's covers its code and whatever that code refers to."""
    reader = _Reader()
    digests = [reader.digest(value), *reader.module_attributes()]
    return Fingerprint(_hashed(repr(digests).encode())[:16], frozenset(reader.unseen))


def _hashed(data: Any) -> str:
    return hashlib.sha256(data).hexdigest()


class _Reader:
    """One walk through everything that a value refers to."""

    def __init__(self) -> None:
        self.unseen: set[str] = set()
        self.names: set[str] = set()  # each word that the code read so far could use as an attribute
        self.modules: dict[str, types.ModuleType] = {}
        self.known: dict[int, tuple[str, Any]] = {}  # holds the value, so that its id is not reused

    def digest(self, value: Any) -> str:
        if isinstance(value, np.generic):
            return repr(value.item())
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self.known:
            self.known[id(value)] = f"circle through {type(value).__qualname__}", value
            try:
                parts = [self.digest(part) for part in self.parts(value)]
            except Exception:  # whatever stops pickle, or a structure too deep to walk
                self.unseen.add(type(value).__qualname__)
                parts = [type(value).__qualname__]
            self.known[id(value)] = _hashed(repr(parts).encode()), value
        return self.known[id(value)][0]

    def module_attributes(self) -> Iterator[str]:
        """The attributes of the user's modules that any of the code names. Reading one may bring in more."""
        done: set[tuple[str, str]] = set()
        while (
            waiting := {(m, name) for m in self.modules for name in self.names & vars(self.modules[m]).keys()}
            - done
        ):
            done |= waiting
            yield from (self.digest((name, vars(self.modules[m])[name])) for m, name in sorted(waiting))

    def parts(self, value: Any) -> list[Any]:
        """The simpler values that make up `value`."""
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind in (dict, types.MappingProxyType):
            return ["dict", *value, *value.values()]
        if isinstance(value, set | frozenset):
            return ["set", *sorted(map(self.digest, value))]
        if kind in (np.ndarray, np.memmap):
            content = value.tolist() if value.dtype.hasobject else _hashed(value.tobytes())
            return ["array", value.shape, str(value.dtype), content]
        if isinstance(value, types.ModuleType):
            if not is_installed(value.__name__):
                self.modules[value.__name__] = value
            return ["module", value.__name__]
        if isinstance(value, type | types.FunctionType) and is_named(value):
            return ["named", _public_name(value)]
        if isinstance(value, type):
            return ["class", value.__name__, value.__bases__, _class_attributes(value)]
        if isinstance(value, types.FunctionType):
            return self.function_parts(value)
        if isinstance(value, types.CodeType):
            words = (word for word in operands(value, "LOAD_CONST") if isinstance(word, str))
            self.names.update(name for name in (*value.co_names, *words) if not name.startswith("__"))
            return ["code", value.co_code, value.co_names, value.co_varnames, value.co_consts]
        if isinstance(value, types.CellType):
            with suppress(ValueError):  # a variable that is not yet assigned
                return ["cell", value.cell_contents]
            return ["cell"]
        return [kind, *_object_parts(value)]

    def function_parts(self, function: types.FunctionType) -> list[Any]:
        own = [function.__code__, function.__defaults__, function.__kwdefaults__, function.__closure__]
        if is_installed(function.__globals__.get("__name__", "")):  # a library's closure over the user's data
            return [*own, vars(function)]
        imported = [importlib.import_module(name) for name in own_imports(function)]
        return [*own, vars(function), globals_used(function), imported]


def _public_name(value: Any) -> str:
    """A name that survives the moves of ramseykit's own modules, yet tells its two `moments` apart."""
    module = value.__module__
    if package_of(value) == "ramseykit":
        module = "ramseykit.analytic" if module.startswith("ramseykit.analytic") else "ramseykit"
    return f"{module}.{value.__qualname__}"


def _class_attributes(kind: type) -> dict[str, Any]:
    """Methods and data, without the bookkeeping that Python adds."""
    return {
        name: value
        for name, value in sorted(vars(kind).items())
        if name != "_abc_impl" and (not name.startswith("__") or isinstance(value, types.FunctionType))
    }


def _object_parts(value: Any) -> list[Any]:
    kind = type(value)
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, np.ufunc):
        if value.__name__.endswith("(vectorized)"):
            raise TypeError("numpy.frompyfunc hides its function")
        return [value.__name__, value.types]
    if is_named(kind) and hasattr(value, "__wrapped__"):  # such as a cached or a vectorised function
        return [value.__wrapped__]
    if isinstance(value, _WITHOUT_DATA) or value is np.random.mtrand._rand or _is_output(value):
        return []  # SciPy's distributions hold NumPy's global generator, whose state is no part of them
    if package_of(kind) == "ramseykit" and is_dataclass(value):
        # A field at its default is left out, so that adding a field does not change the digest.
        given = {field.name: (getattr(value, field.name), field.default) for field in fields(value)}
        return [(name, x) for name, (x, default) in given.items() if not is_default(x, default)]
    return _container_parts(value) or _pickled_parts(value)


def is_default(value: Any, default: Any) -> bool:
    """Whether a field holds its default, which is None where it declares none."""
    default = None if default is MISSING else default
    return value is default or (type(value) in (*_PLAIN, tuple) and repr(value) == repr(default))


def _is_output(value: Any) -> bool:
    return (
        value is sys.stdout or value is sys.stderr or (isinstance(value, io.IOBase) and not value.readable())
    )


def _container_parts(value: Any) -> list[Any]:
    """The content of containers whose inner layout changes as they are used. Empty for any other value."""

    def is_a(module: str, *names: str) -> bool:
        return module in sys.modules and isinstance(
            value, tuple(getattr(sys.modules[module], n) for n in names)
        )

    if is_a("qutip", "Qobj"):
        return [value.dims, value.superrep, value.to("csr").data.as_scipy()]
    if is_a("scipy.sparse", "sparray", "spmatrix"):
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        return [entries.shape, np.array(entries.coords, dtype=np.int64), entries.data]
    if is_a("pandas", "DataFrame"):
        return [value.index, value.columns, value.attrs, *(column for _, column in value.items())]
    if is_a("pandas", "Series"):
        return [value.index, value.name, value.attrs, str(value.dtype), value.to_numpy()]
    if is_a("pandas", "Index"):
        return [list(value.names), str(value.dtype), value.to_numpy()]
    if is_a("xarray", "DataArray", "Dataset"):
        return [value.to_dict(data="array")]
    return []


def _pickled_parts(value: Any) -> list[Any]:
    reducer = copyreg.dispatch_table.get(type(value))
    reduced: Any = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        pickle.dumps(value)  # fails unless the name leads back to this very object
        return [getattr(value, "__module__", None), reduced]
    build, arguments, state, items, pairs = (*reduced, None, None, None)[:5]
    if isinstance(state, dict):
        cached = {
            name for name in state if isinstance(getattr(type(value), str(name), None), cached_property)
        }
        state = {name: state[name] for name in sorted(state.keys() - cached, key=str)} or None
    return [build, arguments, state, list(items or ()), list(pairs or ())]
