"""Compiling the inner loops with numba, and saying why a first call is slow."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

from numba import njit
from numba.core import event

COMPILING = "dtspms is compiling its inner loops. That happens once, and takes up to a minute."
NO_CACHE = (
    "dtspms is compiling its inner loops, which takes up to a minute. It found no folder to keep them in: "
    "set NUMBA_CACHE_DIR to a writable one."
)


class _Notice(event.Listener):
    """Prints its text at the first compilation. numba sends no event for a loop that it finds in its cache."""

    text, said = COMPILING, False

    def on_start(self, compiling: Any) -> None:
        if not self.said and str(compiling.data["dispatcher"].py_func.__module__).startswith("dtspms."):
            self.said = True
            print(self.text, file=sys.stderr, flush=True)

    def on_end(self, _event: Any) -> None:
        pass


_notice = _Notice()
event.register("numba:compile", _notice)


def compiled(**options: Any) -> Callable[[Any], Any]:
    """``numba.njit`` without the GIL, and cached on disk if any folder can be written to."""

    def decorate(function: Any) -> Any:
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # numba looks for its folder now, at import
            _notice.text = NO_CACHE
            return njit(nogil=True, **options)(function)

    return decorate


class OnDemand(ModuleType):
    """A stand-in for a module that rests on numba's internals. It is imported when a loop that uses it is compiled.

    So a change to those internals can break that loop, but not ``import dtspms``.
    """

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # tools ask every module for such names
            raise AttributeError(name)
        return getattr(import_module(self.__name__), name)


bits = OnDemand("numba.cpython.unsafe.numbers")
