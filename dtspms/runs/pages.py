"""Pages made from a run: the gallery of figures, and notebooks as hand-outs."""

import re
from html import escape
from pathlib import Path
from typing import Any

from ..files.text import write_atomically

GALLERY_MARK = "<!-- Written by dtspms reproduce, from the notes inside the PNG files. -->"
GALLERY_INTRO = """# Gallery

The paper's source has captions but no images, so Figures 1 to 12 are reconstructions. Each figure is also
here as a PDF, and the table behind each chart is in `data/results/`. To rebuild one with other values:
`dtspms reproduce NOTEBOOK -p NAME VALUE`.
"""


def write_gallery(folder: Path) -> None:
    """List the figures of ``folder`` in its README.md, unless that file is someone's own."""
    from PIL import Image

    page = folder / "README.md"
    if page.exists() and not page.read_bytes().startswith(GALLERY_MARK.encode()):
        return
    entries = []
    for path in sorted(folder.glob("*.png"), key=lambda path: (not path.name.startswith("figure-"), path.name)):
        try:
            with Image.open(path) as image:
                title, source, settings = (image.info[key] for key in ("Title", "Source", "Description"))
        except (KeyError, OSError):  # not one of ours
            continue
        title, settings = escape(title, quote=False).replace("_", r"\_"), settings.replace("`", "'")
        links = f"Notebook `{source}`, with `{settings}`. [PDF]({path.stem}.pdf)"
        entries.append(f"\n## {title}\n\n![{path.stem}]({path.name})\n\n{links}\n")
    if entries:
        write_atomically(page, "".join([GALLERY_MARK, "\n", GALLERY_INTRO, *entries]).encode(), overwrite=True)


def handout(notebook: Any, title: str, settings: dict[str, Any]) -> str:
    """An executed notebook as one HTML page that needs no network and no kernel."""
    from nbconvert import HTMLExporter

    notebook.metadata.pop("widgets", None)
    for cell in list(notebook.cells):
        if "injected-parameters" in cell.metadata.get("tags", ()):
            # Leave out the temporary output folder.
            cell.source = "\n".join(f"{name} = {value!r}" for name, value in settings.items())
            if not settings:
                notebook.cells.remove(cell)
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\]\(([\w-]+)\.ipynb\)", r"](\1.html)", cell.source)
        else:
            cell.outputs = [output for output in cell.get("outputs", ()) if not _is_progress(output)]
            for output in cell.outputs:
                output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    page, _ = HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": title}})
    return re.sub(r"<script\b.*?</script>", "", page, flags=re.DOTALL)


def _is_progress(output: Any) -> bool:
    data = output.get("data", {})
    bar = "application/vnd.jupyter.widget-view+json" in data and "text/html" not in data
    return bar or (output.get("name") == "stderr" and "\r" in output.text)
