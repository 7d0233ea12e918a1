"""Writing a file whole or not at all, and one process at a time."""

import os
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from .paths import PathLike

LOCK = ".dtspms.lock"


def write_atomically(path: PathLike, data: bytes, overwrite: bool) -> None:
    """Readers see the old file or the whole new one, even if the process is killed."""
    path = Path(path).expanduser()
    if not overwrite and os.path.lexists(path):
        raise ValueError(f"{path} already exists, and is left as it is: choose another name")
    with _written_beside({path: data}) as partial, _naming_the_fault(path):
        partial[path].replace(path)


def write_all_or_none(files: Mapping[Path, bytes]) -> None:
    """Write in this order. None is replaced before all are on the disk: a full one could not take them back."""
    old = {path: path.read_bytes() for path in files if path.is_file()}
    changed = {path: data for path, data in files.items() if old.get(path) != data}
    replaced = []
    try:
        with _written_beside(changed) as partial:
            for path in changed:
                with _naming_the_fault(path):
                    partial[path].replace(path)
                replaced.append(path)
    except BaseException:
        for path in reversed(replaced):
            with suppress(OSError, ValueError):
                if path in old:
                    write_atomically(path, old[path], overwrite=True)
                else:
                    path.unlink()
        raise


def require_writable(folder: Path) -> None:
    """Refuse a folder in which no file could be made. One that does not exist yet is not made."""
    existing = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    with _naming_the_fault(folder), tempfile.TemporaryFile(dir=existing, buffering=0) as trial:
        trial.write(b"trial")


@contextmanager
def _written_beside(files: Mapping[Path, bytes]) -> Iterator[dict[Path, Path]]:
    """For each path, a temporary file beside it that holds its data."""
    partial = {path: path.with_name(f".{uuid.uuid4().hex}.partial") for path in files}
    try:
        for path, data in files.items():
            with _naming_the_fault(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                partial[path].write_bytes(data)
        yield partial
    finally:
        for file in filter(os.path.lexists, partial.values()):
            file.unlink()


@contextmanager
def _naming_the_fault(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}") from None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Make other processes wait while the block reads ``path`` and writes it again."""
    # The system frees the lock of a killed process. The empty file stays, as deleting it would let in two at once.
    lock = FileLock(path.with_name(LOCK))
    with _naming_the_fault(path):
        held = lock.acquire()
    with held:
        yield
