"""A digest of all that decides a result, the same in every process.

A user's code counts with all that it refers to: globals, modules, classes and wrapped functions. Other libraries
count by name and version. Python itself and dtspms count by name.
"""

import dis
import hashlib
import importlib.metadata
import importlib.util
import inspect
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, cached_property, partial
from itertools import takewhile
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .._aliases import MOVED
from ..problem.instance import Instance

FIRST_NAMES = {new: old for old, new in MOVED.items()}
# With these, code can reach what it does not name.
DYNAMIC = {"eval", "exec", "globals", "__import__", "import_module", "__main__", "__subclasses__"}
# What Python writes into a class or a module by itself, and differs between processes.
BOOKKEEPING = {
    *("__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__static_attributes__", "__slotnames__"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl", "__orig_bases__"),
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__warningregistry__"),
}


class UntraceableError(Exception):
    """It cannot be told what a value depends on."""


def digest(value: Any) -> str:
    return Description(value).digest


class Description:
    """The ``digest`` of a value, and the ``words`` that the user's code in it mentions: names and strings.

    ``caches`` are the functions in it that remember their results.
    """

    def __init__(self, value: Any) -> None:
        self.words: set[str] = set()
        self.caches: list[Any] = []
        self._open: list[int] = []
        self._code_seen: dict[int, tuple[int, Any]] = {}  # holds each object, so that its id is not used again
        try:
            self.digest = hashlib.sha256(repr(self._describe(value)).encode()).hexdigest()[:32]
        except Exception as error:  # pickling and importing run a user's code, which may raise anything
            raise UntraceableError(str(error).split("\n")[0][:200]) from error

    @property
    def has_users_code(self) -> bool:
        return bool(self._code_seen)

    def _describe(self, value: Any) -> Any:
        if id(value) in self._open:
            return "recursion"
        if id(value) in self._code_seen:
            return f"code {self._code_seen[id(value)][0]} again"
        if _is_users_code(value):
            self._code_seen[id(value)] = len(self._code_seen), value
        if (parts := self._parts(value)) is None:
            return self._leaf(value)
        self._open.append(id(value))
        described = [self._describe(part) for part in parts]
        self._open.pop()
        return described

    def _parts(self, value: Any) -> Any:
        if isinstance(value, FunctionType) and _is_users_code(value):
            return self._function_parts(value)
        if _is_users_code(value):  # a class or a module
            own = {name: item for name, item in sorted(vars(value).items()) if name not in BOOKKEEPING}
            return value.__name__, getattr(value, "__bases__", ()), own
        if _is_wrapper(value):
            if hasattr(value, "cache_clear"):
                self.caches.append(value)
            inner = "__wrapped__", "fget", "fset", "func"
            return type(value).__name__, *(getattr(value, name, None) for name in inner)
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, partial):
            return value.func, value.args, value.keywords
        if isinstance(value, Instance):
            return value._container(), repr(value.pickup.tolist()), repr(value.delivery.tolist())
        if _is_users_code(type(value)):  # even a tuple may have methods and attributes of its own
            return None
        if isinstance(value, dict):
            return [*value.items(), *filter(None, [getattr(value, "default_factory", None)])]
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        return value if isinstance(value, list | tuple) else None

    def _function_parts(self, function: FunctionType) -> list[Any]:
        code = function.__code__
        for inner in _with_inner_code(code):
            self.words |= {*inner.co_names, *(text for text in inner.co_consts if isinstance(text, str))}
            if dynamic := DYNAMIC & {*inner.co_names}:
                raise UntraceableError(f"{function.__name__} uses {min(dynamic)}")
        used = dict(pair for inner in _with_inner_code(code) for pair in _references(inner, function.__globals__))
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        # ``solve`` passes options by name. Leaving out the usual names keeps the digests of stored rows.
        options = code.co_varnames[1 : code.co_argcount + code.co_kwonlyargcount]
        rare = [vars(function), options if options != ("seed",) else ()]
        return [code, function.__defaults__, function.__kwdefaults__, cells, used, *filter(None, rare)]

    def _leaf(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return value.__name__ + _version(value.__name__)
        if isinstance(value, str | bytes | int | float | None) and not _is_users_code(type(value)):
            return value
        return self._pickle_hash(value) + _version(getattr(value, "__module__", None))

    def _pickle_hash(self, value: Any) -> str:
        """joblib's hash, in which a user's code is described, and ours keeps the names of its first modules."""
        from joblib.hashing import NumpyHasher

        describe = self._describe

        class Hasher(NumpyHasher):
            def save(self, item: Any) -> None:
                is_named = isinstance(item, type | FunctionType)
                if _is_users_code(item) or _is_wrapper(item) or isinstance(item, ModuleType):
                    super().save(repr(describe(item)))
                elif is_named and item.__module__ in FIRST_NAMES and id(item) not in self.memo:
                    self.write(pickle.GLOBAL + f"{FIRST_NAMES[item.__module__]}\n{item.__qualname__}\n".encode())
                    self.memoize(item)
                else:
                    super().save(item)

        if _is_users_code(type(value)):  # joblib sorts dicts, but a user's code may depend on their order
            Hasher._batch_setitems = pickle._Pickler._batch_setitems  # type: ignore[attr-defined]
        return Hasher().hash(value)


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)


def _references(code: CodeType, namespace: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The globals that ``code`` loads, and the modules that it imports. Of ``helpers.f``, only ``f`` counts."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in namespace:
            name, value = step.argval, namespace[step.argval]
            for attribute in takewhile(lambda each: each.opname in ("LOAD_ATTR", "LOAD_METHOD"), steps[place + 1 :]):
                if not (isinstance(value, ModuleType) and _is_users_code(value)):
                    break
                name, value = f"{name}.{attribute.argval}", getattr(value, attribute.argval, None)
            yield name, value
        elif step.opname == "IMPORT_NAME":
            level, names = steps[place - 2].argval, steps[place - 1].argval
            if level or importlib.util.find_spec(step.argval.partition(".")[0]):
                yield f"import {step.argval}", __import__(step.argval, namespace, {}, names, level)


def _is_wrapper(value: Any) -> bool:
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
        return value.__module__ == "__main__" or "<locals>" in value.__qualname__ or _is_users_code(home)
    if isinstance(value, ModuleType):
        place = vars(value).get("__file__") or next(iter(vars(value).get("__path__", ())), None)
        return not is_installed(place) if place else value.__name__.partition(".")[0] not in sys.stdlib_module_names
    return False


@cache
def is_installed(path: str) -> bool:
    """Whether a file belongs to Python, to an installed library or to dtspms."""
    libraries = sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()
    roots = *map(Path, libraries), Path(__file__).parents[1]
    return path.startswith("<frozen") or any(Path(path).is_relative_to(root) for root in roots)


def _version(module: Any) -> str:
    package = str(module).partition(".")[0]
    if package == "dtspms" or package in sys.stdlib_module_names:
        return ""
    return _installed_version(package) or str(getattr(sys.modules.get(package), "__version__", ""))


@cache
def _installed_version(package: str) -> str:
    """From the metadata, since many libraries have no ``__version__``."""
    distributions = sorted(set(_distributions().get(package, [])))
    return " ".join(map(importlib.metadata.version, distributions))


_distributions = cache(importlib.metadata.packages_distributions)
