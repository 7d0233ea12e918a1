"""Hand-outs: executed notebooks as a small site that needs no network, no kernel and no scripts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..support.compiling import COMPILING
from .outputs import require_replaceable
from .unrecorded import PAGE_MARK, sealed

WIDGET = "application/vnd.jupyter.widget-view+json"
SOLUTION = re.compile(r"<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)
LOCAL_LINK = re.compile(r"(?<!!)\[([^\[\]]+)\]\(([\w./-]+\.(?:ipynb|md))(#[\w-]*)?\)")


@dataclass(frozen=True)
class Site:
    """The pages of a folder of hand-outs: ``lessons`` in reading order, and the Markdown of the other pages."""

    lessons: Sequence[Path]
    documents: Mapping[str, str]

    def lesson_page(self, path: Path, notebook: Any, notice: str) -> str:
        """The page of the lesson ``path``, from its executed ``notebook``."""
        from nbconvert import HTMLExporter

        notebook.metadata.pop("widgets", None)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = [output for output in cell.outputs if not _is_progress(output)]
                for output in cell.outputs:
                    output.get("data", {}).pop(WIDGET, None)
        # The injected cell names a temporary folder; the notice gives the values that it set.
        notebook.cells = [cell for cell in notebook.cells if "injected-parameters" not in cell.metadata.get("tags", ())]

        class Exporter(HTMLExporter):
            def markdown2html(_, source: str) -> str:  # type: ignore[override]
                return self._render(source)

        exporter = Exporter(template_name="basic", exclude_input_prompt=True, exclude_output_prompt=True)
        body = re.sub(r"<script\b.*?</script>", "", exporter.from_notebook_node(notebook)[0], flags=re.DOTALL)
        banner = f'<p class="notice">{escape(notice)}</p>' if notice else ""
        return _page(title_of(path), banner + body, self._navigation(path))

    def other_pages(self) -> Iterator[tuple[str, str]]:
        """The name and HTML of the index, and of each page of the manual that the lessons refer to."""
        for name, text in self.documents.items():
            navigation = "" if name == "index" else '<a href="index.html">Index</a>'
            yield name, _page(name.capitalize(), self._render(text), navigation)

    def _navigation(self, lesson: Path) -> str:
        def link(place: int, relation: str, label: str) -> str:
            if not 0 <= place < len(self.lessons):
                return "<span></span>"
            other = self.lessons[place]
            return f'<a rel="{relation}" href="{_href(other.stem)}">{label.format(escape(title_of(other)))}</a>'

        here = self.lessons.index(lesson)
        return link(here - 1, "prev", "← {}") + '<a href="index.html">Index</a>' + link(here + 1, "next", "{} →")

    def _render(self, markdown: str) -> str:
        """Links lead to pages of this site. One whose target is not here becomes plain text."""
        names = {*self.documents, *(lesson.stem for lesson in self.lessons)}

        def relink(link: re.Match[str]) -> str:
            name = "index" if link[2] in ("README.md", "../notebooks/README.md") else Path(link[2]).stem
            return f"[{link[1]}]({_href(name)}{link[3] or ''})" if name in names else link[1]

        return _to_html(LOCAL_LINK.sub(relink, markdown))


def plan_site(course: Path, lessons: Sequence[Path], folder: Path) -> Site:
    """The site for ``lessons``. Refuses at once if it would replace a page in ``folder`` that is not ours."""
    readme = course / "notebooks" / "README.md"
    index = readme.read_text(encoding="utf-8") if readme.exists() else "# The course\n"
    unlisted = [lesson for lesson in lessons if lesson.name not in index]
    index += "".join(f'\n<p><a href="{_href(each.stem)}">{escape(title_of(each))}</a></p>\n' for each in unlisted)
    documents = {"index": index}
    texts = [index, *(lesson.read_text(encoding="utf-8") for lesson in lessons)]
    for name in sorted({name for text in texts for name in re.findall(r"\]\(\.\./docs/([\w-]+)\.md", text)}):
        if (source := course / "docs" / f"{name}.md").exists():
            documents[name] = source.read_text(encoding="utf-8")
    for name in [*documents, *(lesson.stem for lesson in lessons)]:
        require_replaceable(folder, f"{name}.html")
    return Site(lessons, documents)


def remove_solutions(notebook: Any) -> None:
    """Take the worked answers out of a notebook. Hints, starters and checkers stay."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = SOLUTION.sub("", cell.source)
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]


def title_of(lesson: Path) -> str:
    import nbformat

    prose = "\n".join(cell.source for cell in nbformat.read(lesson, 4).cells if cell.cell_type == "markdown")
    heading = re.search(r"^# (.+)", prose, re.MULTILINE)
    return heading[1] if heading else lesson.stem


def _href(name: str) -> str:
    return f"{quote(name)}.html"


def _to_html(markdown: str) -> str:
    """Markdown as Jupyter reads it, with formulas as MathML, which browsers draw by themselves."""
    from latex2mathml.converter import convert
    from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

    def mathml(latex: str, display: str) -> str:
        # The converter lacks "aligned", and its primes are superscripts that some fonts shrink to a speck.
        plain = latex.replace("{aligned}", "{split}").replace("'", r"\text{′}")
        try:
            formula = convert(plain, display=display)
        except Exception:  # the converter's errors share no base class
            return f'<code class="formula-source">{escape(latex)}</code>'
        return formula.replace("<mo>&#x0002F;</mo>", "<mi>/</mi>")  # as an operator, the slash of 1/2 gets wide gaps

    class Renderer(IPythonRenderer):
        def inline_math(self, body: str) -> str:
            return mathml(body, "inline")

        def block_math(self, body: str) -> str:
            return mathml(body, "block")

        def latex_environment(self, name: str, body: str) -> str:
            return mathml(rf"\begin{{{name}}}{body}\end{{{name}}}", "block")

    return MarkdownWithMath(renderer=Renderer(escape=False)).render(markdown)


def _page(title: str, body: str, navigation: str) -> str:
    from pygments.formatters import HtmlFormatter

    style = Path(__file__).with_name("pages.css").read_text() + HtmlFormatter().get_style_defs(".highlight")
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width">{PAGE_MARK}'
    head += f"<title>{escape(title)}</title><style>{style}</style>"
    bar = f"<nav>{navigation}</nav>" if navigation else ""
    body = f"<body>{bar}<main>{body}</main>{bar}</body>"
    return sealed(f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n{body}</html>\n')


def _is_progress(output: Any) -> bool:
    if output.get("name") == "stderr":
        return "\r" in output.text or output.text.strip() == COMPILING
    data = output.get("data", {})
    return WIDGET in data and "text/html" not in data
