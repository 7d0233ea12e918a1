"""Writing a lesson's results, all or none, and only over what dtspms wrote itself.

A file is ours if the *record* in the output folder has its digest. A file that the record does not list is ours only
by a mark inside it (``unrecorded.py``). The site has a record of its own, as it stays out of version control.
"""

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from ..support.atomic import locked, write_atomically
from ..support.json_text import to_json
from .unrecorded import PAGE_MARK, bears_our_mark, first_releases_results, short_digest

RECORD, VERSION = ".dtspms-written.json", 1
SITE = "html"
KEPT_DIGESTS = 5  # for each file, so that an earlier state may come back from version control


def publish(folder: Path, files: Mapping[str, bytes], site: Mapping[str, bytes] | None = None) -> None:
    """Write ``files``, by their paths from ``folder``. If one cannot be written, the others are put back.

    The ``site`` goes to its own folder. The last site's other images and downloads are deleted: they may show answers.
    """
    with locked(folder / RECORD):  # another lesson may be writing to the same folder
        _write_all_or_none(_changes(folder, files) | _changes_to_site(folder / SITE, site))


def publish_with_site(folder: Path, files: Mapping[str, bytes], build: Callable[[], Mapping[str, bytes]]) -> None:
    """The same, for a site that builds on the pages that are there. If those change meanwhile, it is built again."""
    while True:
        with locked(folder / RECORD):
            built_on = _read_record(folder / SITE)
        site = build()
        with locked(folder / RECORD):
            if _read_record(folder / SITE) == built_on:
                return _write_all_or_none(_changes(folder, files) | _changes_to_site(folder / SITE, site))


def require_replaceable(folder: Path, name: str, new: bytes | None = None) -> None:
    """Refuse to replace a file that is not ours."""
    target = folder / name
    if not os.path.lexists(target):
        return
    old = target.read_bytes() if target.is_file() else b""
    if old == new or is_ours(folder, name):
        return
    record = _record_unless_damaged(folder)
    if record is None:
        fault = f"may hold your work, since the record {RECORD} is damaged"
    elif name in record or PAGE_MARK.encode() in old:
        fault = "has changed since dtspms wrote it"
    else:
        fault = "was not written by dtspms"
    raise ValueError(f"{target} {fault}, and is left as it is: move it, or choose another --out")


def is_ours(folder: Path, name: str) -> bool:
    """Whether dtspms wrote that file, and nobody has edited it since."""
    file, recorded = folder / name, _read_record(folder).get(name)
    return file.is_file() and (short_digest(file.read_bytes()) in recorded if recorded else bears_our_mark(file))


def _changes(folder: Path, files: Mapping[str, bytes]) -> dict[Path, bytes | None]:
    record = _read_record(folder)
    for name, data in files.items():
        require_replaceable(folder, name, data)
        earlier = [digest for digest in record.get(name, ()) if digest != short_digest(data)]
        record[name] = [*earlier, short_digest(data)][-KEPT_DIGESTS:]
    text = to_json({"version": VERSION, "files": dict(sorted(record.items()))}) + "\n"
    # The record goes first, so that a kill leaves no file of ours unrecorded.
    return {folder / name: data for name, data in {RECORD: text.encode(), **files}.items()}


def _changes_to_site(folder: Path, files: Mapping[str, bytes] | None) -> dict[Path, bytes | None]:
    if not files:
        return {}
    present = {path.relative_to(folder).as_posix() for path in folder.glob("*/**/*")}
    unused = (present & _read_record(folder).keys()) - files.keys()
    return _changes(folder, files) | {folder / name: None for name in unused if is_ours(folder, name)}


def _read_record(folder: Path) -> dict[str, list[str]]:
    return _record_unless_damaged(folder) or {}


def _record_unless_damaged(folder: Path) -> dict[str, list[str]] | None:
    """A folder that has no record yet starts with the first release's results."""
    try:
        return dict(json.loads((folder / RECORD).read_bytes())["files"])
    except FileNotFoundError:
        return {name: [short_digest(data)] for name, data in first_releases_results(folder).items()}
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _write_all_or_none(changes: Mapping[Path, bytes | None]) -> None:
    replaced: dict[Path, bytes | None] = {}
    try:
        for target, data in changes.items():
            old = target.read_bytes() if target.exists() else None
            if old != data:
                _write_or_delete(target, data)
                replaced[target] = old
    except BaseException:
        for target, old in reversed(replaced.items()):
            with suppress(OSError, ValueError):
                _write_or_delete(target, old)
        raise


def _write_or_delete(target: Path, data: bytes | None) -> None:
    if data is None:
        target.unlink()
    else:
        write_atomically(target, data, overwrite=True)
