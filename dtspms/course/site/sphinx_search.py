"""A Sphinx extension: anchors for numbered statements and figures, and a search that knows their numbers."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.search.en import SearchEnglish

KINDS = "Algorithm|Claim|Fact|Figure|Lemma|Lesson|Picture|Property|Proposition|Section|Theorem"
LABEL = re.compile(rf"\b({KINDS})s?\s+((?:A\.)?\d+(?:\.\d+)?)", re.IGNORECASE)
FIGURE = re.compile(r"<figure (?=[^>]*><img [^>]*><figcaption><b>(\w+ [\d.]+)\.</b>)")  # as Lesson.figure shows it


class EnglishWithLabels(SearchEnglish):
    """Sphinx drops numbers, in pages and in queries. So on both sides "Theorem 4.1" becomes the word theorem~4.1."""

    js_splitter_code = (
        f"const LABEL = /{LABEL.pattern}/gi;\n" + Path(__file__).with_name("book").joinpath("query.js").read_text()
    )

    def split(self, text: str) -> list[str]:
        labels = [f"{kind}~{number}".lower() for kind, number in LABEL.findall(text)]
        return [*super().split(text), *labels]


def mark_labels(app: Any, page: Any) -> None:
    """Give the place of each label an anchor such as Theorem-4.1, and an index entry, which the search ranks first.

    That place is its first caption or bold text, or in a notebook also a heading.
    """
    name = app.env.docname
    is_notebook = str(app.env.doc2path(name)).endswith(".ipynb")
    anchors = {}
    for node in page.findall(lambda node: isinstance(node, nodes.strong | nodes.title | nodes.raw)):
        if isinstance(node, nodes.raw):
            if figure := FIGURE.match(node.astext()):
                anchors[figure[1]] = anchor = figure[1].replace(" ", "-")
                node[:] = [nodes.Text(f'<figure id="{anchor}" {node.astext()[figure.end() :]}')]
        elif (label := LABEL.match(node.astext())) and (is_notebook or isinstance(node, nodes.strong)):
            anchors[label[0]] = anchor = label[0].replace(" ", "-")
            if anchor not in page.ids:
                node.parent["ids"].append(anchor)
                page.ids[anchor] = node.parent
    if is_notebook and (number := re.match(r"\d+", name)):
        anchors[f"Lesson {int(number[0])}"] = ""
    page += addnodes.index(entries=[("single", label, anchor, "main", None) for label, anchor in anchors.items()])


def setup(app: Any) -> None:
    app.add_search_language(EnglishWithLabels)
    app.connect("doctree-read", mark_labels, priority=600)  # after the headings have their anchors
