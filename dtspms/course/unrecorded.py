"""Knowing a file of ours that no record lists: what earlier releases wrote."""

import hashlib
import io
import re
from pathlib import Path

PAGE_MARK = '<meta name="generator" content="dtspms">'
GALLERY_MARK = "<!-- Written by dtspms reproduce, from the notes inside the PNG files. -->"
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
WIDENED = {
    "data/results/empirical-ratios.csv": "f2ff3fa96a2b",
    "data/results/theorem-3-4.csv": "c63e2c9567f5",
    "data/results/worst-cases.csv": "8fd933e78ffa",
}


def looks_like_ours(name: str, old: bytes, new: bytes) -> bool:
    """Whether the file ``name``, which holds ``old`` and is to get ``new``, is ours and seems unedited."""
    if name in RELEASED:
        return _opening(name, old) in (RELEASED[name], WIDENED.get(name))
    match Path(name).suffix:
        case ".png":
            return _is_our_png(old)
        case ".pdf":
            return _is_our_pdf(old)
        case ".html":
            return _is_our_page(Path(name).stem, old)
        case ".md":
            return _is_our_gallery(old.decode(errors="replace").replace("\r\n", "\n"))
        case ".json":
            return _is_same_kind_of_saved_file(old, new)
        case ".csv":
            return bool(old) and _opening(name, old) == _opening(name, new)
    return False


def short_digest(data: bytes) -> str:
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:12]  # git may change the line ends


def _is_our_png(data: bytes) -> bool:
    from PIL import Image

    try:
        return Image.open(io.BytesIO(data)).info.keys() - {"dpi"} == {"Title", "Source", "Description"}
    except OSError:
        return False


def _is_our_pdf(data: bytes) -> bool:
    """Ours have no date, and an editor adds one, or appends to the file."""
    is_dated = b"/CreationDate" in data or b"/ModDate" in data
    return b"/Creator (Matplotlib" in data and b"/Title" in data and not is_dated and data.count(b"%%EOF") == 1


def _is_our_page(title: str, data: bytes) -> bool:
    if PAGE_MARK.encode() not in data:  # the first hand-outs were Jupyter's export, less its scripts
        return f"<title>{title}</title>".encode() in data and b"jp-Notebook" in data and b"<script" not in data
    seal = re.search(rb'<meta name="digest" content="(\w+)">', data)  # the next ones had no seal yet
    return not seal or seal[1].decode() == short_digest(data.replace(seal[0], b"", 1))


def _is_our_gallery(text: str) -> bool:
    intro, *entries = text.split("\n## ")
    is_our_intro = intro.startswith(GALLERY_MARK) and intro.count("\n\n") == 1 and intro.endswith("NAME VALUE`.\n")
    return is_our_intro and all(re.fullmatch(r".*\n\n!\[.*\)\n\nNotebook `.*\.pdf\)\n", entry) for entry in entries)


def _is_same_kind_of_saved_file(old: bytes, new: bytes) -> bool:
    is_saved = old.replace(b"\r", b"").startswith(b'{\n "format": "dtspms"')
    return is_saved and all((part in old) == (part in new) for part in (b'"solution"', b'"worst_case"'))


def _opening(name: str, data: bytes) -> str:
    """The digest of a table's header, or of a document's title and first sentence."""
    return short_digest(b"\n".join(data.splitlines()[: 1 if name.endswith(".csv") else 3]))
