"""A lesson as the site holds it: an executed notebook that is both the source of its page and its download."""

import re
import warnings
from pathlib import Path
from typing import Any

from ...support.compiling import COMPILING
from ..markdown import as_markdown, blank_code, embed_images, protect_formulas, replace_in_prose
from ..notebooks import CLOSING, add_tag, has_tag, read, remove_hidden

WIDGET = "application/vnd.jupyter.widget-view+json"
LIVE_ONLY = "<p><i>This widget is live in JupyterLab, and has no picture for this page.</i></p>"
SCRIPT_OR_STYLESHEET = r"<script\b(?s:.*?)</script\s*>|<link\b[^>]*>"
IMAGE_WITHOUT_SOURCE = r"<img\b(?![^>]*\ssrc\s*=)"


def make_page(notebook: Any, source: Path, notice: str) -> None:
    """Change the executed ``notebook`` so that it needs no other file, and says nothing of this machine."""
    import nbformat

    kernel = read(source)["metadata"].get("kernelspec", {"name": "python3", "display_name": "Python 3"})
    notebook.metadata = {"kernelspec": kernel, "language_info": notebook.metadata.language_info}
    # These two cells name a temporary folder. The notice gives the values that the first one set.
    for tag in "injected-parameters", CLOSING:
        notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, tag)]
    remove_hidden(notebook)
    for cell in notebook.cells:
        for timing in "papermill", "execution":
            cell.metadata.pop(timing, None)
        if cell.cell_type == "code":
            cell.outputs = [_static(output, source) for output in cell.outputs if not _is_progress(output)]
        else:
            text = replace_in_prose(SCRIPT_OR_STYLESHEET, lambda _: "", protect_formulas(cell.source))
            cell.source = embed_images(text, source.name, [source.parent], cell.pop("attachments", {}))
    _fold_set_up(notebook.cells)
    opening = {"notice": f'<div class="notice">\n\n{as_markdown(notice)}\n\n</div>'} if notice else {}
    if not title_of(notebook):
        opening["title"] = f"# {as_markdown(source.stem)}"
    notebook.cells[:0] = [nbformat.v4.new_markdown_cell(text, id=f"dtspms-{name}") for name, text in opening.items()]


def title_of(notebook: Any) -> str:
    """The first heading of the top level, as Markdown; "" if there is none."""
    for text in (cell.source for cell in notebook.cells if cell.cell_type == "markdown"):
        if heading := re.search(r"^# (.+)|^(.+)\n=+$", blank_code(text), re.MULTILINE):
            return text[slice(*heading.span(heading.lastindex or 0))]
    return ""


def _fold_set_up(cells: list[Any]) -> None:
    """Fold the cell of parameters, and the imports if they follow it."""
    for cell, following in zip(cells, [*cells[1:], None]):
        if has_tag(cell, "parameters"):
            _fold(cell, "parameters")
            if following and following.cell_type == "code" and re.match(r"import |from \S+ import ", following.source):
                _fold(following, "imports")


def _fold(cell: Any, content: str) -> None:
    add_tag(cell, "hide-input")
    cell.metadata.mystnb = {"code_prompt_show": f"Show the {content}", "code_prompt_hide": f"Hide the {content}"}


def _is_progress(output: Any) -> bool:
    if output.output_type == "stream":
        return output.text.strip() in ("", COMPILING) or (output.name == "stderr" and "\r" in output.text)
    data = output.get("data", {})
    return WIDGET in data and "[00:00" in data.get("text/plain", "")  # tqdm's clock


def _static(output: Any, source: Path) -> Any:
    """The output without what needs a kernel or a script."""
    data = output.get("data", {})
    data.pop("application/javascript", None)
    if data.pop(WIDGET, None):
        data.setdefault("text/html", LIVE_ONLY)
    if "$" in data.get("text/latex", ""):  # it may be a sentence with formulas in it
        data.setdefault("text/markdown", data.pop("text/latex"))
    if "text/html" in data:
        html, left_out = re.subn(SCRIPT_OR_STYLESHEET, "", data["text/html"], flags=re.IGNORECASE)
        if left_out:
            warnings.warn(f"{source.name}: an output needs a script or a stylesheet, which pages lack", stacklevel=1)
            html = LIVE_ONLY if re.search(IMAGE_WITHOUT_SOURCE, html) else html  # as in matplotlib's animations
        data["text/html"] = embed_images(html, source.name, [source.parent], {})
    return output
