"""Writing a lesson's results, all or none, and only over what dtspms wrote itself.

A file is ours if the *record* in the output folder has its digest. The site has a record of its own, as it stays out
of version control.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from ..support.atomic import locked, require_writable, write_all_or_none
from ..support.json_text import to_json

RECORD, VERSION = ".dtspms-written.json", 1
SITE = "html"
KEPT_DIGESTS = 5  # for each file, so that an earlier state may come back from version control


def publish(folder: Path, files: Mapping[str, bytes], site: Mapping[str, bytes] | None = None) -> None:
    """Write ``files``, by their paths from ``folder``. If one cannot be written, none is.

    The ``site`` goes to its own folder. The last site's other images and downloads are deleted: they may show answers.
    """
    with locked(folder / RECORD):  # another lesson may be writing to the same folder
        _write(folder, files, site)


def publish_with_site(folder: Path, files: Mapping[str, bytes], build: Callable[[], Mapping[str, bytes]]) -> None:
    """The same, for a site that builds on the pages that are there. If those change meanwhile, it is built again."""
    while True:
        with locked(folder / RECORD):
            built_on = _read_record(folder / SITE)
        site = build()
        with locked(folder / RECORD):
            if _read_record(folder / SITE) == built_on:
                return _write(folder, files, site)


def require_room(folder: Path, patterns: Iterable[str]) -> None:
    """Refuse, before any work, a folder that could not take files of these names."""
    require_writable(folder)
    for pattern in patterns:
        require_writable((folder / pattern).parent)
        for file in sorted(folder.glob(pattern)):
            require_replaceable(folder, file.relative_to(folder).as_posix())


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
    elif name in record:
        fault = "has changed since dtspms wrote it"
    else:
        fault = "was not written by dtspms"
    raise ValueError(f"{target} {fault}, and is left as it is: move it, or choose another folder as out")


def is_ours(folder: Path, name: str) -> bool:
    """Whether dtspms wrote that file, and nobody has edited it since."""
    file = folder / name
    return file.is_file() and short_digest(file.read_bytes()) in _read_record(folder).get(name, ())


def short_digest(data: bytes) -> str:
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:12]  # git may change the line ends


def _write(folder: Path, files: Mapping[str, bytes], site: Mapping[str, bytes] | None) -> None:
    if not site:
        return write_all_or_none(_changes(folder, files))
    unused = _unused_files(folder / SITE, site)
    write_all_or_none(_changes(folder, files) | _changes(folder / SITE, site))
    for file in unused:
        file.unlink()


def _changes(folder: Path, files: Mapping[str, bytes]) -> dict[Path, bytes]:
    record = _read_record(folder)
    for name, data in files.items():
        require_replaceable(folder, name, data)
        earlier = [digest for digest in record.get(name, ()) if digest != short_digest(data)]
        record[name] = [*earlier, short_digest(data)][-KEPT_DIGESTS:]
    text = to_json({"version": VERSION, "files": dict(sorted(record.items()))}) + "\n"
    # The record goes first, so that a kill leaves no file of ours unrecorded.
    return {folder / name: data for name, data in {RECORD: text.encode(), **files}.items()}


def _unused_files(site: Path, files: Mapping[str, bytes]) -> list[Path]:
    present = {path.relative_to(site).as_posix() for path in site.glob("*/**/*")}
    unused = (present & _read_record(site).keys()) - files.keys()
    return [site / name for name in unused if is_ours(site, name)]


def _read_record(folder: Path) -> dict[str, list[str]]:
    return _record_unless_damaged(folder) or {}


def _record_unless_damaged(folder: Path) -> dict[str, list[str]] | None:
    try:
        return dict(json.loads((folder / RECORD).read_bytes())["files"])
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, KeyError, TypeError):
        return None
