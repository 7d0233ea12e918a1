"""Knowing a file of ours that no record lists: by a mark inside it, or as a result of the first release."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

PAGE_MARK = '<meta name="generator" content="dtspms">'
GALLERY_MARK = "<!-- Written by dtspms reproduce, from the notes inside the PNG files. -->"
# The first release kept no record. These are the digests of how its results begin.
RELEASED = {
    "data/instances/worst-algorithm-1-4.json": "89cad1942144",
    "data/instances/worst-algorithm-1-6.json": "cf39746898bb",
    "data/instances/worst-algorithm-1-differential-4.json": "efdf204ebcdc",
    "data/instances/worst-algorithm-1-differential-6.json": "d1a21eda547a",
    "data/instances/worst-algorithm-1-metric-4.json": "7a766060d957",
    "data/instances/worst-algorithm-1-metric-6.json": "77cb43c20b84",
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
GALLERY = "figures/README.md"


def first_releases_results(folder: Path) -> dict[str, bytes]:
    """The files that look like that release's, by name. An edit may not show, so a record always goes before this."""
    present = {name: (folder / name).read_bytes() for name in (*RELEASED, GALLERY) if (folder / name).is_file()}
    return {name: data for name, data in present.items() if _is_known(name, data)}


def bears_our_mark(file: Path) -> bool:
    """Whether the file itself shows that dtspms wrote it, and that no editor has saved it since."""
    match file.suffix:
        case ".png":
            return _caption_of_our_png(file) is not None
        case ".pdf":
            return _is_our_pdf(file)
        case ".html":
            return _is_sealed_page(file.read_bytes())
    return False


def short_digest(data: bytes) -> str:
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:12]  # git may change the line ends


def _caption_of_our_png(file: Path) -> str | None:
    from PIL import Image

    with suppress(OSError), Image.open(file) as image:
        if image.info.keys() - {"dpi"} == {"Title", "Source", "Description"}:
            return str(image.info["Title"])
    return None


def _is_our_pdf(file: Path) -> bool:
    """Ours have the caption of their PNG, and no date. An editor adds a date, or appends to the file."""
    from matplotlib.backends.backend_pdf import pdfRepr

    data, caption = file.read_bytes(), _caption_of_our_png(file.with_suffix(".png"))
    is_edited = b"/CreationDate" in data or b"/ModDate" in data or data.count(b"%%EOF") > 1
    return caption is not None and b"/Title " + pdfRepr(caption) in data and not is_edited


def _is_sealed_page(data: bytes) -> bool:
    """The pages from before the site had a record hold their own digest."""
    seal = re.search(rb'<meta name="digest" content="(\w+)">', data)
    return seal is not None and seal[1].decode() == short_digest(data.replace(seal[0], b"", 1))


def _is_known(name: str, data: bytes) -> bool:
    if name == GALLERY:
        return _is_our_gallery(data.decode(errors="replace").replace("\r\n", "\n"))
    opening_lines = {".csv": 1, ".md": 3}.get(Path(name).suffix)  # a header; a title and a sentence; or else all
    return short_digest(b"\n".join(data.splitlines()[:opening_lines])) == RELEASED[name]


def _is_our_gallery(text: str) -> bool:
    intro, *entries = text.split("\n## ")
    is_our_intro = intro.startswith(GALLERY_MARK) and intro.count("\n\n") == 1 and intro.endswith("NAME VALUE`.\n")
    return is_our_intro and all(re.fullmatch(r".*\n\n!\[.*\)\n\nNotebook `.*\.pdf\)\n", entry) for entry in entries)
