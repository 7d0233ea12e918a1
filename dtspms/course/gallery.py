"""The gallery: a README.md that lists a folder's figures, from the notes inside their PNG files."""

import re
from contextlib import suppress
from html import escape
from pathlib import Path
from urllib.parse import quote

from .outputs import publish
from .unrecorded import GALLERY_MARK

GALLERY_INTRO = """# Gallery

The paper's source has captions but no images, so Figures 1 to 12 are reconstructions. Each Picture is
ours, and numbered within its lesson. All are also here as a PDF, and the table behind each chart is in
`data/results/`. To rebuild one with other values: `dtspms reproduce NOTEBOOK -p NAME VALUE`.
"""


def write_gallery(out: Path) -> None:
    """List the figures under ``out`` in figures/README.md, unless that file is someone's own, or has their notes."""
    from PIL import Image

    entries = []
    for path in sorted(out.glob("figures/*.png"), key=lambda path: (not path.name.startswith("figure-"), path.name)):
        try:
            with Image.open(path) as image:
                title, source, settings = (image.info[key] for key in ("Title", "Source", "Description"))
        except (KeyError, OSError):  # not one of ours
            continue
        links = f"Notebook {_code(source)}, with {_code(settings)}. [PDF]({quote(path.stem)}.pdf)"
        entries.append(f"\n## {_literal(title)}\n\n![{_literal(path.stem)}]({quote(path.name)})\n\n{links}\n")
    if entries:
        with suppress(ValueError):
            publish(out, {"figures/README.md": "".join([GALLERY_MARK, "\n", GALLERY_INTRO, *entries]).encode()})


def _literal(text: str) -> str:
    """One line that Markdown shows as it is. Renderers disagree on escapes in formulas, so those are elements."""
    line = escape(" ".join(text.split()), quote=False)
    entities = {mark: f"<span>&#{ord(mark)};</span>" for mark in "$\\"}
    return re.sub(r"[\\$`*_\[\]#~|]", lambda mark: entities.get(mark[0], "\\" + mark[0]), line)


def _code(text: str) -> str:
    return "`{}`".format(" ".join(text.replace("`", "'").split()) or "no parameters")
