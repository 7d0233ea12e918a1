"""Writing a lesson's results, all or none, and only over what dtspms wrote itself.

A file is ours if the *record* in the output folder has its digest. For a file that the record does not list,
``unrecorded.py`` decides.
"""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..support.atomic import locked, write_atomically
from ..support.json_text import to_json
from .unrecorded import PAGE_MARK, looks_like_ours, short_digest

RECORD, VERSION = ".dtspms-written.json", 1
KEPT_DIGESTS = 5  # for each file, so that an earlier state may come back from version control


def publish(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write ``files``, by their paths from ``folder``. If one cannot be written, the others are put back."""
    with locked(folder / RECORD):  # another lesson may be writing to the same folder
        for name, data in files.items():
            require_replaceable(folder, name, data)
        # The record goes first, so that a kill leaves no file of ours unrecorded.
        _write_all_or_none(folder, {RECORD: _record_with(folder, files), **files})


def require_replaceable(folder: Path, name: str, new: bytes | None = None) -> None:
    """Refuse to replace a file that is not ours."""
    target = folder / name
    if not os.path.lexists(target):
        return
    old = target.read_bytes() if target.is_file() else b""
    recorded = _read_record(folder).get(name)
    is_ours = short_digest(old) in recorded if recorded else looks_like_ours(name, old, new or b"")
    if not is_ours and old != new:
        was_ours = recorded or PAGE_MARK.encode() in old
        fault = "has changed since dtspms wrote it" if was_ours else "was not written by dtspms"
        raise ValueError(f"{target} {fault}, and is left as it is: move it, or choose another --out")


def _record_with(folder: Path, files: Mapping[str, bytes]) -> bytes:
    record = _read_record(folder)
    for name, data in files.items():
        if PAGE_MARK.encode() not in data:  # a page holds its own digest, as it stays out of version control
            earlier = [digest for digest in record.get(name, ()) if digest != short_digest(data)]
            record[name] = [*earlier, short_digest(data)][-KEPT_DIGESTS:]
    return (to_json({"version": VERSION, "files": dict(sorted(record.items()))}) + "\n").encode()


def _read_record(folder: Path) -> dict[str, list[str]]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _write_all_or_none(folder: Path, files: Mapping[str, bytes]) -> None:
    replaced: dict[Path, bytes | None] = {}
    try:
        for name, data in files.items():
            target = folder / name
            old = target.read_bytes() if target.exists() else None
            if old != data:
                write_atomically(target, data, overwrite=True)
                replaced[target] = old
    except BaseException:
        for target, old in reversed(replaced.items()):
            with suppress(OSError, ValueError):
                if old is None:
                    target.unlink()
                else:
                    write_atomically(target, old, overwrite=True)
        raise
