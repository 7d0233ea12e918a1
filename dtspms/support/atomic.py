"""Writing a file whole or not at all, and one process at a time."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PathLike = str | os.PathLike[str]
LOCK_SECONDS = 10  # a lock that is held for longer was left by a process that was killed


class MissingFileError(FileNotFoundError, ValueError):
    """Bad input is a ValueError throughout the package, and callers expect the other type of a missing file."""


def kind_of_fault(error: Exception) -> type[ValueError]:
    """The ValueError to raise in place of an ``error`` from reading a file."""
    return MissingFileError if isinstance(error, FileNotFoundError) else ValueError


def write_atomically(path: PathLike, data: bytes, overwrite: bool) -> None:
    """Readers see the old file or the whole new one, even if the process is killed."""
    path = Path(path)
    if not overwrite and os.path.lexists(path):
        raise ValueError(f"{path} already exists, and is left as it is: choose another name")
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}") from None
    finally:
        if os.path.lexists(partial):
            partial.unlink()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Make other processes wait while the block reads ``path`` and writes it again."""
    lock = path.with_name(f".{path.name.lstrip('.')}.lock")
    give_up = time.monotonic() + LOCK_SECONDS
    with suppress(OSError):  # if the folder cannot be written to, the block's own write will say why
        path.parent.mkdir(parents=True, exist_ok=True)
        while time.monotonic() < give_up:
            try:
                lock.touch(exist_ok=False)
                break
            except FileExistsError:
                time.sleep(0.005)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
