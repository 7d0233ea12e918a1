"""What a digest cannot see, watched where a run is made: the worker's copy of the code, and the files that it reads."""

import hashlib
import importlib.util
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .digests import Description, UntraceableError, is_installed

# Each process has its own of these.
_code_matches: dict[tuple[uuid.UUID, str], bool] = {}  # by sweep and method
_digests_of_files_read: dict[uuid.UUID | str, dict[str, str | None]] = {}  # by sweep, and by method
_files_opened: dict[object, dict[str, bool]] = {}  # for each run under way, its files and whether it wrote to them


class Watch:
    """Watches the runs of one method in one ``sweep``. ``described`` is the caller's view of (settings, method)."""

    def __init__(self, sweep: uuid.UUID, settings: Any, described: Description) -> None:
        self.sweep, self.settings, self.expected = sweep, settings, described.digest
        self._start(described)

    def has_callers_code(self, method: Any) -> bool:
        """Whether this process has the caller's code. A worker imports a module once, and may have an older one."""
        if (self.sweep, self.expected) not in _code_matches:
            try:
                self._start(Description((self.settings, method)))
            except UntraceableError:
                return False
        return _code_matches[self.sweep, self.expected]

    def _start(self, described: Description) -> None:
        _code_matches[self.sweep, self.expected] = described.digest == self.expected
        for function in described.caches:  # what it remembers may come from a file or a global that has changed
            function.cache_clear()

    @contextmanager
    def files_read(self) -> Iterator[dict[str, str | None]]:
        """After the block, the digest of each data file that was opened, and only to read it.

        Files of the method's and of the sweep's earlier runs count too, because their content may have been kept.
        """
        _listen_to_open_calls()
        read: dict[str, str | None] = {}
        _files_opened[run := object()] = {}
        try:
            yield read
        finally:
            opened = _files_opened.pop(run)
            found = {path: file_digest(path) for path in list(opened) if not opened[path] and _is_data(path)}
            for key in self.expected, self.sweep:
                _digests_of_files_read.setdefault(key, {}).update(found)
                read |= _digests_of_files_read[key]


def file_digest(path: str) -> str | None:
    """``None`` for a file that is missing."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError:
        return None


def _is_data(path: str) -> bool:
    is_ignored = is_installed(path) or path.endswith((".pyc", ".nbi", ".nbc")) or path.startswith(("/proc/", "/sys/"))
    return not is_ignored and (os.path.isfile(path) or not os.path.exists(path))


@cache
def _listen_to_open_calls() -> None:
    def note(event: str, args: tuple[Any, ...]) -> None:
        if not _files_opened or event not in ("open", "pickle.find_class"):
            return
        if event == "open":
            path, writes = args[0], bool(args[2] & (os.O_WRONLY | os.O_RDWR))
            if isinstance(path, int) or _is_loaded_module(os.fsdecode(path)):  # a traceback or a compiler reads it
                return
        else:  # an unpickled object brings along the code of its module
            path, writes = _module_file(args[0]), False
        for opened in list(_files_opened.values()) if path else ():
            # The method may change the working folder, and a copy of the project has another file by the same name.
            for name in os.path.abspath(os.fsdecode(path)), os.fsdecode(path):
                opened[name] = opened.get(name, False) or writes

    sys.addaudithook(note)


def _is_loaded_module(path: str) -> bool:
    modules = list(sys.modules.values()) if path.endswith(".py") else []
    return any(getattr(module, "__dict__", {}).get("__file__") == path for module in modules)


def _module_file(name: str) -> str | None:
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = importlib.util.find_spec(name) if importlib.util.find_spec(name.partition(".")[0]) else None
    return spec.origin if spec and spec.has_location else None
