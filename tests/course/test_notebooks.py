import re
from pathlib import Path

import nbformat
import papermill
import pytest
from bs4 import BeautifulSoup

from dtspms.cli import main
from dtspms.course.pages import SOLUTION

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
PYTHON = re.compile(r"```python\n(.*?)```", re.DOTALL)
NUMBER = r"(?:Figure \d+|Picture \d+\.\d)"
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def prose_of(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def asserted(answer):
    """An answer's code, with the verdict of its last line asserted if that is a checker."""
    return re.sub(r"^(check\..*)", r"verdict = \1\nassert verdict, verdict", answer, flags=re.MULTILINE)


@each_notebook
def test_a_lesson_its_starters_and_its_answers_run(path, root, tmp_path, monkeypatch):
    notebook = nbformat.read(path, 4)
    prose = prose_of(notebook)
    answers = [code for solution in SOLUTION.findall(prose) for code in re.findall(PYTHON, solution)]
    assert len(answers) >= 2
    notebook.cells += [nbformat.v4.new_code_cell(asserted(answer)) for answer in answers]
    monkeypatch.chdir(tmp_path)
    nbformat.write(notebook, path.name)
    assert main(["reproduce", path.name, "--quick", "--html"]) == 0

    written = [file.relative_to(tmp_path / "scratch") for file in tmp_path.glob("scratch/[fd]*/**/*.*")]
    assert written
    assert all((root / file).exists() for file in written)
    html = (tmp_path / "scratch" / "html" / f"{path.stem}.html").read_text(encoding="utf-8")
    page = BeautifulSoup(html, "html.parser")
    assert "made with --quick" in page.main.contents[0].text
    assert not page.select(".output_stderr, script, .formula-source")
    assert str(tmp_path) not in html
    assert "That is not possible" not in html
    assert "array([&lt;Axes" not in html
    assert html.count('alt="first view"') == sum("widgets." in cell.source for cell in notebook.cells)
    assert html.count("Not tried yet") == sum("starter" in cell.metadata.get("tags", ()) for cell in notebook.cells)
    for text in page.select(".text_cell"):  # no formula is left as source, and no command is unknown
        assert "$" not in text.text
        assert not any("\\" in formula.text for formula in text.select("math"))

    numbers = [re.match(NUMBER, caption.text)[0] for caption in page.select("figure figcaption")]
    assert len(set(numbers)) == len(numbers) == len(list(tmp_path.glob("scratch/figures/*.png")))
    assert {number for number in re.findall(NUMBER, prose) if "Picture" in number} <= set(numbers)


@each_notebook
def test_a_lesson_has_three_kinds_of_exercise_and_more_prose_than_code(path):
    notebook = nbformat.read(path, 4)
    prose = prose_of(notebook)
    assert re.findall(r"\*\*Exercise \d \((\w+)\)", prose) == ["prove", "program", "construct"]
    assert prose.count("<summary>Hint</summary>") == len(SOLUTION.findall(prose)) == 3
    starters = [cell.source for cell in notebook.cells if "starter" in cell.metadata.get("tags", ())]
    answers = re.findall(PYTHON, "".join(SOLUTION.findall(prose)))
    checks = [[code.strip().splitlines()[-1] for code in codes] for codes in (starters, answers)]
    assert checks[0] == checks[1]
    assert [line.split(".")[0] for line in checks[0]] == ["check", "check"]
    code = [line for cell in notebook.cells if cell.cell_type == "code" for line in cell.source.splitlines() if line]
    assert len(SOLUTION.sub("", prose).split()) >= 15 * len(code)


@each_notebook
def test_a_lesson_is_committed_clean_and_indexed(path):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    (cell,) = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    assert list(papermill.inspect_notebook(path)) == re.findall(r"^(\w+) =", cell.source, re.MULTILINE)
    assert path.name in (path.parent / "README.md").read_text(encoding="utf-8")


def test_all_twelve_figures_are_in_the_gallery(root):
    gallery = (root / "figures" / "README.md").read_text(encoding="utf-8")
    for number in range(1, 13):
        assert f"## Figure {number}. " in gallery
        assert (root / "figures" / f"figure-{number:02}.pdf").exists()
