"""The gallery: a README.md that lists a folder's figures, from the notes inside their PNG files."""

import re
from html import escape
from pathlib import Path
from urllib.parse import quote

from ..problem.atomic import write_atomically

GALLERY_MARK = "<!-- Written by dtspms reproduce, from the notes inside the PNG files. -->"
GALLERY_INTRO = """# Gallery

The paper's source has captions but no images, so Figures 1 to 12 are reconstructions. Each Picture is
ours, and numbered within its lesson. All are also here as a PDF, and the table behind each chart is in
`data/results/`. To rebuild one with other values: `dtspms reproduce NOTEBOOK -p NAME VALUE`.
"""


def write_gallery(folder: Path) -> None:
    """List the figures of ``folder`` in its README.md, unless that file is someone's own, or has their notes."""
    from PIL import Image

    page = folder / "README.md"
    if page.exists() and not _is_only_ours(page.read_text(encoding="utf-8", errors="replace")):
        return
    entries = []
    for path in sorted(folder.glob("*.png"), key=lambda path: (not path.name.startswith("figure-"), path.name)):
        try:
            with Image.open(path) as image:
                title, source, settings = (image.info[key] for key in ("Title", "Source", "Description"))
        except (KeyError, OSError):  # not one of ours
            continue
        links = f"Notebook {_code(source)}, with {_code(settings)}. [PDF]({quote(path.stem)}.pdf)"
        entries.append(f"\n## {_literal(title)}\n\n![{_literal(path.stem)}]({quote(path.name)})\n\n{links}\n")
    if entries:
        write_atomically(page, "".join([GALLERY_MARK, "\n", GALLERY_INTRO, *entries]).encode(), overwrite=True)


def _is_only_ours(text: str) -> bool:
    intro, *entries = text.split("\n## ")
    is_our_intro = intro.startswith(GALLERY_MARK) and intro.count("\n\n") == 1 and intro.endswith("NAME VALUE`.\n")
    return is_our_intro and all(re.fullmatch(r".*\n\n!\[.*\)\n\nNotebook `.*\.pdf\)\n", entry) for entry in entries)


def _literal(text: str) -> str:
    """One line that Markdown shows as it is. Renderers disagree on escapes in formulas, so those are elements."""
    line = escape(" ".join(text.split()), quote=False)
    entities = {mark: f"<span>&#{ord(mark)};</span>" for mark in "$\\"}
    return re.sub(r"[\\$`*_\[\]#~|]", lambda mark: entities.get(mark[0], "\\" + mark[0]), line)


def _code(text: str) -> str:
    return "`{}`".format(" ".join(text.replace("`", "'").split()) or "no parameters")
