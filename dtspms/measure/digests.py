"""A digest of all that decides a result, the same in every process.

A user's function counts by its bytecode, which differs between versions of Python, and with the globals that it loads.
A user's class or module counts with all that it defines. Libraries count by name and version, and Python itself and
dtspms by name.
"""

import copy
import copyreg
import ctypes
import dis
import hashlib
import importlib.metadata
import importlib.util
import inspect
import os
import pickle
import re
import sys
from collections.abc import Iterator
from dataclasses import fields
from functools import cache, cached_property, partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..problem.instance import Instance
from .loader import LoadedFunction, is_installed, opened

# The names of these modules in a digest, which are part of the format of checkpoints.
STORED_NAMES = {"dtspms.problem.instance": "dtspms.instance", "dtspms.problem.solution": "dtspms.solution"}
# With these, code can reach what it does not name.
DYNAMIC = {"eval", "exec", "globals", "__import__", "import_module", "__main__", "__subclasses__"}
# What Python writes into a class or a module by itself, and differs between processes.
BOOKKEEPING = {
    *("__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__static_attributes__", "__slotnames__"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl", "__orig_bases__"),
    *("__annotate__", "__annotate_func__", "__annotations_cache__", "__conditional_annotations__", "__classdictcell__"),
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__warningregistry__"),
}


class UntraceableError(Exception):
    """It cannot be told what a value depends on."""


def digest(value: Any, *, with_cached: bool = False) -> str:
    """For a value without any code of the user's. Stored rows are named by it, so it must never change.

    ``with_cached`` also counts the cached properties of a solution's instance, as the rows of 1.0.0 do.
    """
    return hashlib.sha256(repr(_nested_lists(value, with_cached)).encode()).hexdigest()[:32]


def _nested_lists(value: Any, with_cached: bool) -> Any:
    if isinstance(value, Instance):
        value = value._container(), repr(value.pickup.tolist()), repr(value.delivery.tolist())
    elif isinstance(value, partial):
        value = value.func, value.args, value.keywords
    elif isinstance(value, dict):
        value = list(value.items())
    elif isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    if isinstance(value, list | tuple):
        return [_nested_lists(part, with_cached) for part in value]
    if isinstance(value, str | bytes | int | float | None):
        return value
    return _hash_of_pickle(value, with_cached) + _version(getattr(value, "__module__", None))


def _hash_of_pickle(value: Any, with_cached: bool) -> str:
    from joblib.hashing import NumpyHasher

    class Hasher(NumpyHasher):
        def save(self, item: Any) -> None:
            if isinstance(item, type | FunctionType) and item.__module__ in STORED_NAMES and id(item) not in self.memo:
                self.write(pickle.GLOBAL + f"{STORED_NAMES[item.__module__]}\n{item.__qualname__}\n".encode())
                self.memoize(item)
            elif isinstance(item, Instance) and not with_cached:
                super().save(_without_cached_properties(item))
            elif isinstance(item, np.dtype):  # joblib takes Python's default protocol here, which 3.14 has raised
                self._hash.update(b"_HASHED_DTYPE" + pickle.dumps(item, protocol=4))
            else:
                super().save(item)

    return Hasher().hash(value)


def _without_cached_properties(instance: Instance) -> Instance:
    bare = copy.copy(instance)
    for name in vars(instance).keys() - {field.name for field in fields(instance)}:
        del vars(bare)[name]
    return bare


class Description:
    """The ``digest`` of any value: joblib's hash of its pickle, with the user's code pickled by value.

    ``caches`` are the user's functions in it that remember their results, and ``compiled`` those under numba.
    ``first_digest`` is the name that 1.0.0 gave to the value, and so to its rows.

    Unless the digest must be ``whole``, it passes over what cannot be traced.
    """

    def __init__(self, value: Any, *, whole: bool = True) -> None:
        from joblib.hashing import NumpyHasher

        words: set[str] = set()

        class Hasher(NumpyHasher):
            reducer_override = self._reduce
            _batch_setitems = pickle._Pickler._batch_setitems  # type: ignore[attr-defined]  # joblib's sorts each dict

            def memoize(self, item: Any) -> None:
                if not isinstance(item, tuple | frozenset):  # which equal ones are one object differs between processes
                    super().memoize(item)

            def save(self, item: Any) -> None:
                if isinstance(item, str):
                    words.add(item)
                super().save(item)

        self.whole = whole
        self.has_users_code = False
        self.caches: list[Any] = []
        self.compiled: list[Any] = []
        self.versions: set[str] = set()
        self.named_in_text: set[tuple[str, str]] = set()
        try:
            pickled = Hasher(coerce_mmap=True).hash(value)  # joblib sends large arrays to workers as memory maps
            if words & {"environ", "getenv"}:  # any word of the code may then name a variable; a shell sets _ itself
                names = (words & os.environ.keys()) - {"_"}
                self.named_in_text.update((name, os.environ[name]) for name in names)
            described = [pickled, sorted(self.versions)] if self.has_users_code else value
            self.first_digest = digest(described, with_cached=True)
            self.digest = digest([described, self.named_in_text] if self.named_in_text else described)
        except Exception as error:  # pickling and importing run a user's code, which may raise anything
            raise UntraceableError(str(error).split("\n")[0][:200]) from error

    def clear_caches(self) -> None:
        """What a function remembers may come from a file or a global that has since changed."""
        for function in self.caches:
            function.cache_clear()

    def recompile(self) -> None:
        """numba keeps a function with the globals and helpers that it had at first, which the digest does not show."""
        for function in reversed(self.compiled):  # a helper before its caller
            function.recompile()

    def _reduce(self, item: Any) -> Any:
        """Pickle's hook: save a blank object with ``item``'s parts as its state, or leave ``item`` to pickle."""
        parts: Any
        if isinstance(item, LoadedFunction):
            with opened(item) as function:
                inner = Description(function, whole=self.whole)
            self.has_users_code = True
            self.caches += inner.caches
            self.compiled += inner.compiled
            parts = inner.digest
        elif _is_users_code(item) or _wraps_users_code(item):
            self.has_users_code = True
            if isinstance(item, FunctionType):
                self.named_in_text.update(_named_in_queries(item.__code__, item.__globals__))
            if hasattr(item, "cache_clear"):
                self.caches.append(item)
            if hasattr(item, "py_func"):
                self.compiled.append(item)
            if self.whole and isinstance(item, FunctionType):
                _require_static(item.__code__)
            parts = _parts_of_users_code(item)
        elif isinstance(item, ModuleType):
            parts = item.__name__, _version(item.__name__)
        elif isinstance(item, CodeType):
            parts = item.co_code, item.co_consts, item.co_names, item.co_varnames
        elif type(item) in (set, frozenset):  # their own order differs between processes
            parts = sorted(item, key=lambda member: Description(member, whole=self.whole).digest)
        elif isinstance(item, Instance):  # without its cached properties
            parts = digest(item), item.coordinates, item.labels, item.places
        elif not self.whole and _is_opaque(item):
            parts = "a handle"
        else:
            module = getattr(item, "__module__", None) if callable(item) else None
            if module and (version := _version(module)):
                self.versions.add(f"{module} {version}")
            return NotImplemented
        return object, (), parts


def describe(settings: Any, method: Any, options: Any, *, whole: bool = True) -> Description:
    """A method with its options. One from a file counts as its function does."""
    with opened(method) as function:
        return Description((settings, (function, options)), whole=whole)


def _parts_of_users_code(item: Any) -> Any:
    if isinstance(item, FunctionType):
        cells = [cell.cell_contents for cell in item.__closure__ or ()]
        used = dict(_globals_and_imports(item.__code__, item.__globals__))
        return item.__code__, item.__defaults__, item.__kwdefaults__, vars(item), cells, used
    if isinstance(item, type | ModuleType):
        defined = {name: part for name, part in sorted(vars(item).items()) if name not in BOOKKEEPING}
        return item.__name__, getattr(item, "__bases__", ()), defined
    return type(item).__name__, *(getattr(item, name, None) for name in ("__wrapped__", "fget", "fset", "func"))


def _require_static(code: CodeType) -> None:
    if dynamic := DYNAMIC.intersection(code.co_names):
        raise UntraceableError(f"{code.co_name} uses {min(dynamic)}")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            _require_static(constant)


def _is_opaque(item: Any) -> bool:
    """Whether it is a handle, such as a lock, an open file or a library in C."""
    if isinstance(item, ctypes.CDLL):
        return True
    if isinstance(item, type | FunctionType) or type(item) in copyreg.dispatch_table:
        return False
    try:
        item.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except Exception:
        return True
    return False


def _globals_and_imports(code: CodeType, namespace: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """``co_names`` would not do here: it cannot tell the attribute in ``instance.n`` from a notebook's global n."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in namespace:
            yield step.argval, namespace[step.argval]
        elif step.opname == "IMPORT_NAME":
            level, names = steps[place - 2].argval, steps[place - 1].argval
            if level or importlib.util.find_spec(step.argval.partition(".")[0]):
                yield f"import {step.argval}", __import__(step.argval, namespace, {}, names, level)
        elif isinstance(step.argval, CodeType):
            yield from _globals_and_imports(step.argval, namespace)


def _named_in_queries(code: CodeType, namespace: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The global T of pandas' ``query("x < @T")``, with its digest."""
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _named_in_queries(constant, namespace)
        elif isinstance(constant, str) and "query" in code.co_names:
            for name in namespace.keys() & re.findall(r"@(\w+)", constant):
                yield f"@{name}", Description(namespace[name]).digest


def _wraps_users_code(value: Any) -> bool:
    """Whether it only wraps a function, as ``functools.cache``, ``property`` and numba's ``njit`` do."""
    if isinstance(value, property | cached_property | staticmethod | classmethod):
        return True
    if not callable(value) or isinstance(value, type) or inspect.ismethod(value) or _is_users_code(type(value)):
        return False
    return hasattr(value, "__wrapped__") and _is_users_code(inspect.unwrap(value))


def _is_users_code(value: Any) -> bool:
    """Whether it is a function, a class or a module that cannot be told by its name."""
    if isinstance(value, FunctionType):
        if hasattr(value, "__wrapped__"):  # a library's decorator around a library's function is the library's
            return not is_installed(value.__code__.co_filename) or _is_users_code(inspect.unwrap(value))
        return value.__closure__ is not None or not is_installed(value.__code__.co_filename)
    if isinstance(value, type):
        home = sys.modules.get(value.__module__)
        if home is None:  # its file was run, and not imported
            return True
        return value.__module__ == "__main__" or "<locals>" in value.__qualname__ or _is_users_code(home)
    if isinstance(value, ModuleType):
        place = vars(value).get("__file__") or next(iter(vars(value).get("__path__", ())), None)
        return not is_installed(place) if place else value.__name__.partition(".")[0] not in sys.stdlib_module_names
    return False


_distributions = cache(importlib.metadata.packages_distributions)


@cache
def _version(module: str | None) -> str:
    """From the metadata where there is any, since many libraries have no ``__version__``."""
    package = str(module).partition(".")[0]
    if module is None or package in ("dtspms", "__main__") or package in sys.stdlib_module_names:
        return ""
    versions = map(importlib.metadata.version, sorted(set(_distributions().get(package, []))))
    return " ".join(versions) or str(getattr(sys.modules.get(package), "__version__", ""))
