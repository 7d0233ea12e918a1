"""The site that `reproduce --html` writes, and the first minutes of a new user."""

from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from dtspms.cli import main
from dtspms.course.pages import plan_site

PROSE = """# {title}

See the [index](README.md), the [notation](../docs/notation.md) and [lesson 2](02-b.ipynb). It costs `$1` or `$2`.

$$a \\le \\frac{{b}}{{2}}$$

<details>
<summary>Hint</summary>

Think.

</details>

<details>
<summary>Solution</summary>

The secret.

</details>
"""


@pytest.fixture
def course(tmp_path, monkeypatch):
    for folder in "notebooks", "docs":
        (tmp_path / folder).mkdir()
    (tmp_path / "docs/notation.md").write_text("# Notation\n\n$n$ counts the orders. See [limits](limits.md).")
    for name, title in ("01-a", "First & <best>"), ("02-b", "Second"):
        cells = [
            nbformat.v4.new_markdown_cell(PROSE.format(title=title)),
            nbformat.v4.new_code_cell('word = "a"\nout = "scratch"', metadata={"tags": ["parameters"]}),
        ]
        metadata = {"kernelspec": {"name": "x", "display_name": "x", "language": "python"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), tmp_path / f"notebooks/{name}.ipynb")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def pages_in(folder):
    pages = {path.name: BeautifulSoup(path.read_bytes(), "html.parser") for path in folder.iterdir()}
    for page in pages.values():
        assert {link["href"].split("#")[0] for link in page.select("a")} <= {"", *pages}
        assert not page.select("script, link, [src]")
    return pages


def test_the_pages_are_linked_and_their_formulas_rendered(course, capsys):
    assert main(["reproduce", "--html"]) == 0
    pages = pages_in(course / "html")
    assert set(pages) == {"index.html", "notation.html", "01-a.html", "02-b.html"}
    first, second = pages["01-a.html"], pages["02-b.html"]
    assert [link.text for link in pages["index.html"].select("p a")] == ["First & <best>", "Second"]
    assert first.select_one("[rel=next]")["href"] == "02-b.html"
    assert not first.select("[rel=prev]")
    assert second.select_one("[rel=prev]").text == "← First & <best>"
    assert not second.select("[rel=next]")
    assert len(first.select("math")) == len(first.select("math[display=block] mfrac")) == 1
    assert "The secret" in first.text
    assert not first.select(".notice")
    assert pages["notation.html"].select("math")

    assert main(["reproduce", "01", "--html", "--no-solutions"]) == 1
    assert "02-b.html, from an earlier run, has solutions" in capsys.readouterr().err
    assert main(["reproduce", "01", "--html"]) == 0
    assert pages_in(course / "html")["index.html"] == pages["index.html"]


def test_the_manual_pages_of_the_real_site_show_no_raw_markup(tmp_path):
    root = Path(__file__).parents[2]
    pages = dict(plan_site(root, sorted(root.glob("notebooks/*.ipynb")), tmp_path).other_pages())
    assert {"index", "notation", "more-stacks"} <= set(pages)
    for name, html in pages.items():
        page = BeautifulSoup(html, "html.parser").main
        for code in page.select("pre, code"):
            code.clear()
        assert not [markup for markup in ("|---", "](", "$") if markup in page.text], name


def test_homework_has_hints_but_no_answers_and_names_its_parameters(course):
    assert main(["reproduce", "01", "--html", "--no-solutions", "-p", "word", "<b>$x$"]) == 0
    page = pages_in(course / "scratch/html")["01-a.html"]
    assert "Think." in page.text
    assert "secret" not in page.text
    assert page.main.contents[0].text.startswith("This page was made with -p: word = <b>$x$.")


def test_an_edited_page_is_never_replaced(course, capsys):
    assert main(["reproduce", "01", "--html"]) == 0
    page = course / "html/01-a.html"
    page.write_bytes(edited := page.read_bytes().replace(b"Think.", b"Think harder."))
    assert main(["reproduce", "01", "--html"]) == 1
    assert "has changed since" in capsys.readouterr().err
    assert page.read_bytes() == edited


def test_a_users_own_index_is_never_replaced(course, capsys):
    (course / "html").mkdir()
    (course / "html/index.html").write_text("mine")
    assert main(["reproduce", "--html"]) == 1
    assert "--out" in capsys.readouterr().err
    assert [path.read_text() for path in (course / "html").iterdir()] == ["mine"]
    assert main(["reproduce", "--no-solutions"]) == 1
    assert "add --html" in capsys.readouterr().err


def test_a_working_copy_without_solutions(tmp_path):
    assert main(["init", str(tmp_path), "--no-solutions"]) == 0
    for path in tmp_path.glob("notebooks/*.ipynb"):
        nbformat.validate(nbformat.read(path, 4))
        assert b"Solution</summary>" not in path.read_bytes()
        assert b"**Exercise 1" in path.read_bytes()
