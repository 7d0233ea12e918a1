import re
import shutil
import tempfile
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from dtspms.cli import main

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
EXPERIMENTS = sorted(NOTEBOOKS[0].parent.glob("experiments/*.ipynb"))
SOLUTION = re.compile(r"<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)
PYTHON = re.compile(r"```python\n(.*?)```", re.DOTALL)
BASE64 = re.compile(r"[A-Za-z0-9+/]{200,}")  # in an image, any short word occurs by chance
NUMBER = r"(?:Figure \d+|Picture \d+\.\d)"
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def prose_of(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def asserted(answer):
    """An answer's code, with the verdict of its last line asserted if that is a checker."""
    return re.sub(r"^(check\..*)", r"verdict = \1\nassert verdict, verdict", answer, flags=re.MULTILINE)


@each_notebook
def test_a_lesson_its_starters_and_its_answers_run(path, root, lesson_results, tmp_path, monkeypatch):
    monkeypatch.setattr("dtspms.course.site.build._sphinx", lambda *_: {})  # the browser test builds all pages at once
    notebook = nbformat.read(path, 4)
    prose = prose_of(notebook)
    answers = [code for solution in SOLUTION.findall(prose) for code in re.findall(PYTHON, solution)]
    assert len(answers) >= 2
    notebook.cells += [nbformat.v4.new_code_cell(asserted(answer)) for answer in answers]
    monkeypatch.chdir(tmp_path)
    nbformat.write(notebook, path.name)
    assert main(["reproduce", path.name, "--quick", "--html"]) == 0

    out = tmp_path / "scratch/quick"
    written = [file.relative_to(out) for file in out.glob("[fd]*/**/*.*")]
    assert written
    assert all((root / file).exists() for file in written)
    declared = [file for pattern in notebook.metadata.dtspms.results for file in out.glob(pattern)]
    assert sorted(declared) == sorted(out / file for file in written if file.name != "README.md")
    download = out / "html/notebooks" / path.name
    cells = nbformat.read(download, 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    forms = [form for output in outputs for form in (output.get("text", ""), *output.get("data", {}).values())]
    shown = "\n".join(forms)
    assert "made with --quick" in cells[0].source
    assert sum("hide-input" in cell.metadata.get("tags", ()) for cell in cells) == 2
    assert "stderr" not in {output.get("name") for output in outputs}
    assert tempfile.gettempdir() not in BASE64.sub("", download.read_text(encoding="utf-8"))
    assert "That is not possible" not in shown
    assert "array([<Axes" not in shown
    page = BeautifulSoup("".join(output.get("data", {}).get("text/html", "") for output in outputs), "html.parser")
    widgets = sum("widgets." in cell.source for cell in notebook.cells)
    assert len(page.select(".still img")) == shown.count("live in JupyterLab") == widgets
    assert shown.count("Not tried yet") == sum("starter" in cell.metadata.get("tags", ()) for cell in notebook.cells)

    numbers = [re.match(NUMBER, caption.text)[0] for caption in page.select("figure:not(.still) figcaption")]
    assert len(set(numbers)) == len(numbers) == len(list(out.glob("figures/*.png")))
    assert {number for number in re.findall(NUMBER, prose) if "Picture" in number} <= set(numbers)

    for figure in out.glob("figures/*.p*"):
        shutil.copy(figure, lesson_results / "figures")
    shutil.copy(download, lesson_results)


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


@pytest.mark.parametrize("path", [*NOTEBOOKS, *EXPERIMENTS], ids=lambda path: path.stem)
def test_a_notebook_is_committed_clean_and_indexed(path):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert notebook.cells[-1].source == "lesson.finish()"
    assert path.name in (NOTEBOOKS[0].parent / "README.md").read_text(encoding="utf-8")


def test_all_twelve_figures_are_in_the_gallery(root):
    gallery = (root / "figures" / "README.md").read_text(encoding="utf-8")
    for number in range(1, 13):
        assert f"## Figure {number}. " in gallery
        assert (root / "figures" / f"figure-{number:02}.pdf").exists()
