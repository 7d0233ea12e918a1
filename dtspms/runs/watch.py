"""What a digest cannot see, watched where a run is made: the worker's copy of the code, and the files that it reads."""

import hashlib
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from .digests import UntraceableError, digest, is_installed

# Each process has its own of these.
_holds: dict[uuid.UUID, bool] = {}  # by the id of a watch
_read: dict[str, dict[str, str | None]] = {}  # by the digest of a method
_opened: ContextVar[dict[str, bool] | None] = ContextVar("opened", default=None)


class Watch:
    """For one method of one sweep. ``expected`` is the digest of ``settings`` and the method in the calling process."""

    def __init__(self, settings: Any, expected: str) -> None:
        self.settings, self.expected, self.id = settings, expected, uuid.uuid4()
        _holds[self.id] = True

    def holds(self, method: Any) -> bool:
        """Whether this process has the caller's code. A worker imports a module once, and may have an older one."""
        if self.id not in _holds:
            try:
                _holds[self.id] = digest((self.settings, method)) == self.expected
            except UntraceableError:
                _holds[self.id] = False
        return _holds[self.id]

    @contextmanager
    def files_read(self) -> Iterator[dict[str, str | None]]:
        """After the block, the digest of each data file that the method has opened, and only to read it.

        Files of its earlier runs count too, because it may have kept their content.
        """
        _listen_to_open_calls()
        written: dict[str, bool] = {}
        read: dict[str, str | None] = {}
        token = _opened.set(written)
        try:
            yield read
        finally:
            _opened.reset(token)
            so_far = _read.setdefault(self.expected, {})
            so_far |= {path: file_digest(path) for path in written if not written[path] and _is_data(path)}
            read |= so_far


def file_digest(path: str) -> str | None:
    """``None`` for a file that is missing."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError:
        return None


def _is_data(path: str) -> bool:
    is_code = is_installed(path) or path.endswith((".py", ".pyc", ".nbi", ".nbc"))
    is_systems = path.startswith(("/proc/", "/sys/"))
    return not is_code and not is_systems and (os.path.isfile(path) or not os.path.exists(path))


@cache
def _listen_to_open_calls() -> None:
    def note(event: str, args: tuple[Any, ...]) -> None:
        if event == "open" and (written := _opened.get()) is not None and not isinstance(args[0], int):
            path = os.fsdecode(args[0])
            written[path] = written.get(path, False) or bool(args[2] & (os.O_WRONLY | os.O_RDWR))

    sys.addaudithook(note)
