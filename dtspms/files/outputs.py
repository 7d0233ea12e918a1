"""Writing a lesson's results, all or none, and only over what dtspms wrote itself.

Figures and pages say who made them. Other files are known by their digests, in a record in the output folder.
Releases that kept no record are known by how their files begin.
"""

import hashlib
import io
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..problem.atomic import locked, write_atomically
from .store import to_json

RECORD, VERSION = ".dtspms-written.json", 1
KEPT_DIGESTS = 5  # for each file, so that an earlier state may come back from version control
PAGE_MARK = '<meta name="generator" content="dtspms">'
# The digest of the opening of each table and document of the releases without a record.
RELEASED = {
    "data/results/affine-invariance.csv": "848926910d6b",
    "data/results/differential-family.csv": "121c19157363",
    "data/results/empirical-ratios.csv": "afc21808ced0",
    "data/results/five-orders.csv": "f8d4886502ab",
    "data/results/ledger.csv": "e4ce5464cb99",
    "data/results/matching-family.csv": "6a3a04a00cde",
    "data/results/metric-family.csv": "3f3be94ec313",
    "data/results/more-stacks-differential.csv": "88c81d7bd41d",
    "data/results/more-stacks.csv": "a02bf99162cc",
    "data/results/own-algorithm.csv": "88c81d7bd41d",
    "data/results/price-of-lifo.csv": "9346173d0c74",
    "data/results/ratios-disagree.csv": "f6495b9ff45f",
    "data/results/real-instances.csv": "88c81d7bd41d",
    "data/results/theorem-3-4.csv": "e04ae6091573",
    "data/results/tsp-reductions.csv": "88c81d7bd41d",
    "data/results/worst-cases.csv": "a7a79eb100b8",
    "docs/ledger.md": "b73cba72a316",
}
# Today's openings, where a table has more columns than in those releases.
WIDENED = {"data/results/theorem-3-4.csv": "c63e2c9567f5", "data/results/worst-cases.csv": "8fd933e78ffa"}


def publish(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write ``files``, by their paths from ``folder``. If one cannot be written, the others are put back."""
    with locked(folder / RECORD):  # another lesson may be writing to the same folder
        _publish(folder, files)


def _publish(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, data in files.items():
        require_replaceable(folder, name, data)
    record = _read_record(folder)
    if unsigned := {name: _digest(data) for name, data in files.items() if not _is_signed(name, data)}:
        for name, digest in unsigned.items():
            record[name] = [*(old for old in record.get(name, ()) if old != digest), digest][-KEPT_DIGESTS:]
        text = to_json({"version": VERSION, "files": dict(sorted(record.items()))}) + "\n"
        files = {RECORD: text.encode(), **files}  # first, so that a kill leaves no file of ours unrecorded
    before: dict[Path, bytes | None] = {}
    try:
        for name, data in files.items():
            target = folder / name
            if (old := target.read_bytes() if target.exists() else None) != data:
                write_atomically(target, data, overwrite=True)
                before[target] = old
    except BaseException:
        for target, old in reversed(before.items()):
            with suppress(OSError, ValueError):
                if old is None:
                    target.unlink()
                else:
                    write_atomically(target, old, overwrite=True)
        raise


def require_replaceable(folder: Path, name: str, new: bytes | None = None) -> None:
    """Refuse a file that is not ours. Without its ``new`` content, one that may yet prove ours passes."""
    target = folder / name
    if not os.path.lexists(target):
        return
    old, recorded = target.read_bytes() if target.is_file() else b"", _read_record(folder).get(name)
    if old == new or _is_signed(name, old) or _digest(old) in (recorded or ()):
        return
    if recorded or not old or not _is_from_before_the_record(name, old, new):
        fault = (
            "has changed since dtspms wrote it"
            if recorded or PAGE_MARK.encode() in old
            else "was not written by dtspms"
        )
        raise ValueError(f"{target} {fault}, and is left as it is: move it, or choose another --out")


def sealed(page: str) -> str:
    """A page with ``PAGE_MARK``, with its own digest added so that an edit shows."""
    return page.replace(PAGE_MARK, f'{PAGE_MARK}<meta name="digest" content="{_digest(page.encode())}">', 1)


def _is_signed(name: str, data: bytes) -> bool:
    """Whether it is a figure of ``Lesson.figure`` that no program has saved since, or a hand-out."""
    if name.endswith(".png"):
        from PIL import Image

        try:
            return Image.open(io.BytesIO(data)).info.keys() - {"dpi"} == {"Title", "Source", "Description"}
        except OSError:
            return False
    if name.endswith(".pdf"):
        is_dated = b"/CreationDate" in data or b"/ModDate" in data
        return b"/Creator (Matplotlib" in data and b"/Title" in data and not is_dated and data.count(b"%%EOF") == 1
    seal = re.search(rb'<meta name="digest" content="(\w+)">', data)  # pages from before the record have none
    is_intact = not seal or seal[1].decode() == _digest(data.replace(seal[0], b"", 1))
    return name.endswith(".html") and PAGE_MARK.encode() in data and is_intact


def _is_from_before_the_record(name: str, old: bytes, new: bytes | None) -> bool:
    path = Path(name)
    if path.suffix == ".html":  # the first hand-outs were Jupyter's export, less its scripts
        return f"<title>{path.stem}</title>".encode() in old and b"jp-Notebook" in old and b"<script" not in old
    if path.suffix == ".json":
        is_saved = old.replace(b"\r", b"").startswith(b'{\n "format": "dtspms"')
        parts = b'"solution"', b'"worst_case"'
        return is_saved and (new is None or all((part in old) == (part in new) for part in parts))
    if name in RELEASED:
        return _opening(name, old) in (RELEASED[name], WIDENED.get(name))
    if new is None:
        return path.suffix not in (".png", ".pdf")
    return path.suffix == ".csv" and _opening(name, old) == _opening(name, new)


def _opening(name: str, data: bytes) -> str:
    """The digest of a table's header, or of a document's title and first sentence."""
    return _digest(b"\n".join(data.splitlines()[: 1 if name.endswith(".csv") else 3]))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:12]  # git may change the line ends


def _read_record(folder: Path) -> dict[str, list[str]]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
