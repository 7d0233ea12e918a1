"""A user's function from ``file.py:function`` or ``module:function``, with the code that is on the disk now.

Each function has its own copies of the user's modules, which are in ``sys.modules`` while it is loaded or runs. So they
are real modules to pickle and to numba, and yet two folders can each have a ``helpers.py``. Libraries are shared.
"""

import glob
import importlib
import importlib.metadata
import importlib.util
import os
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from numba.core.dispatcher import Dispatcher

from ..support.paths import kind_of_fault
from ..support.source import PACKAGE

_swapping = threading.RLock()  # a process has only one sys.modules


class LoadedFunction:
    """The function that ``name`` stands for. A relative file, and a module, are looked for in the folder ``root``."""

    def __init__(self, name: str, root: Path) -> None:
        self.name, self.root = name, root
        place, _, attribute = name.rpartition(":")
        file = root / Path(place).expanduser() if place.endswith(".py") else None
        try:
            module = self._import(file or place)
            if _delete_outdated_loops(self._modules.values()):  # some may have been loaded already
                module = self._import(file or place)
        except SystemExit:
            advice = 'put the lines that run it as a script under if __name__ == "__main__":'
            raise ValueError(f"{name!r} cannot be loaded: {place} exits when it is imported; {advice}") from None
        except Exception as error:
            raise kind_of_fault(error)(f"{name!r} cannot be loaded: {type(error).__name__}: {error}") from error
        function: Any = module
        for part in attribute.split("."):
            function = getattr(function, part, None)
        if not callable(function):
            raise ValueError(f"{name!r} cannot be loaded: {place} has no function {attribute!r}")
        self.__wrapped__: Callable[..., Any] = function  # by this name, inspect finds its arguments
        self.__name__ = attribute

    def _import(self, place: Path | str) -> ModuleType:
        self._modules: dict[str, ModuleType] = {}
        self._path = [str(place.parent if isinstance(place, Path) else self.root), *sys.path]
        with self.among_its_modules():
            importlib.invalidate_caches()
            return _import_file(place) if isinstance(place, Path) else importlib.import_module(place)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        with self.among_its_modules():
            return self.__wrapped__(*arguments, **options)

    def __reduce__(self) -> tuple[type, tuple[str, Path]]:
        return LoadedFunction, (self.name, self.root)

    def __repr__(self) -> str:
        return self.name

    @contextmanager
    def among_its_modules(self) -> Iterator[None]:
        with _swapping:
            others, path = _take_users_modules(), sys.path
            was_writing, sys.dont_write_bytecode = sys.dont_write_bytecode, True  # see _delete_bytecode
            sys.modules.update(self._modules)
            sys.path = self._path
            try:
                yield
            finally:
                self._modules, self._path = _take_users_modules(), sys.path
                sys.modules.update(others)
                sys.path, sys.dont_write_bytecode = path, was_writing


@contextmanager
def opened(method: Any) -> Iterator[Any]:
    """The function inside a ``LoadedFunction``, among its modules. Any other method is as it is."""
    if isinstance(method, LoadedFunction):
        with method.among_its_modules():
            yield method.__wrapped__
    else:
        yield method


def forget_users_modules() -> None:
    """Let the next import of any module of the user's read its file again."""
    for module in _take_users_modules().values():
        _delete_bytecode(module)
    importlib.invalidate_caches()


@cache
def is_installed(path: str) -> bool:
    """Whether a file belongs to Python, to an installed library or to dtspms."""
    roots = str(PACKAGE), sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()
    return path.startswith("<frozen") or any(Path(path).is_relative_to(root) for root in roots)


def _import_file(file: Path) -> ModuleType:
    """It gets the name that ``import`` would give it, since numba's cache keeps that."""
    name = file.stem.replace(".", "_")
    while name in sys.modules:  # a library has it
        name += "_"
    spec: Any = importlib.util.spec_from_file_location(name, file)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    _delete_bytecode(module)
    spec.loader.exec_module(module)
    return module


def _delete_bytecode(module: ModuleType) -> None:
    """Python trusts it after an edit that keeps the file's size, within the same second."""
    if bytecode := getattr(getattr(module, "__spec__", None), "cached", None):
        with suppress(OSError):
            os.remove(bytecode)


def _delete_outdated_loops(modules: Collection[ModuleType]) -> bool:
    """numba's cache misses an edit to a helper in another file. Returns whether it had anything from before an edit."""
    files = [file for module in modules if (file := vars(module).get("__file__")) and os.path.isfile(file)]
    last_edit = max(map(os.path.getmtime, files), default=0)
    loops = [value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)]
    indexes: set[Path] = set()
    for loop in loops:
        source = loop.py_func.__code__.co_filename
        if source in files and loop.stats.cache_path:
            indexes.update(Path(loop.stats.cache_path).glob(f"{glob.escape(Path(source).stem)}.*.nbi"))
    deleted = False
    for index in indexes:
        with suppress(OSError):  # another worker may have been first
            if index.stat().st_mtime < last_edit:
                index.unlink()
                deleted = True
    return deleted


def _take_users_modules() -> dict[str, ModuleType]:
    """Remove them from ``sys.modules``. A package goes with all its parts."""
    loaded = list(sys.modules)
    packages = {name for name in loaded if "." not in name and _is_users_package(name)}
    return {name: sys.modules.pop(name) for name in loaded if name.partition(".")[0] in packages}


def _is_users_package(name: str) -> bool:
    attributes = getattr(sys.modules.get(name), "__dict__", {})
    if name in ("__main__", "__mp_main__") or attributes.get("__spec__") is None:
        return False
    if file := attributes.get("__file__"):
        return file.endswith(".py") and not _is_library(name, file)  # an extension cannot be loaded twice
    folders = list(attributes.get("__path__", ()))  # without an __init__.py
    return bool(folders) and not any(_is_library(name, folder) for folder in folders)


@cache
def _is_library(name: str, path: str) -> bool:
    """On a cluster, libraries are often installed elsewhere and reached through PYTHONPATH."""
    if is_installed(path):
        return True
    home = Path(path).parents[1] if path.endswith("__init__.py") else Path(path).parent
    installed_there = (each for each in importlib.metadata.distributions(path=[str(home)]) if each.read_text("RECORD"))
    return any(Path(file.parts[0]).stem == name for each in installed_there for file in each.files or ())
