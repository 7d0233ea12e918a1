"""What `--no-solutions` takes out, and what it leaves."""

import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from dtspms.cli import main
from dtspms.course.answers import remove_answers, without_answers

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "answer",
    [
        "<details><summary>Solution</summary>secret</details>",
        "<details>\n<summary><b>Solution</b></summary>\n\nsecret\n\n</details>",
        "<details>\r\n<summary>Solution 2</summary>secret</details>",
        '<DETAILS open class="x"><SUMMARY style="color:red">\n**solutions**</SUMMARY>secret</DETAILS >',
        "<details><summary>&nbsp;💡 Solution: by induction</summary>secret</details>",
        "<details><summary>Solution</summary><details><summary>Why</summary>so</details>secret</details>",
        "<details><summary>Solution</summary>\n\nEnd with `</details>`.\n\n```\n</details>\n```\nsecret</details>",
        "<details><summary>1. Solution<summary>secret</details>",
        "<details><summary>Solution</summary><!-- </details> -->secret</details>",
        "<details><summary>Solution</summary>A lone ` and secret</details>",
    ],
)
def test_a_folded_answer_goes_whole_even_from_inside_a_hint(answer):
    hint = "<details><summary>Hint</summary>Think.\n{}\n</details>"
    assert without_answers(f"Before\n{answer}\nafter", "here") == ("Before\n\nafter", 1)
    assert without_answers(hint.format(answer), "here") == (hint.format(""), 1)


@pytest.mark.parametrize(
    "text",
    [
        "```html\n<details><summary>Solution</summary>\n```",
        "Write `### BEGIN SOLUTION` before it.",
        "Solution methods\n<details>no summary</details>",
    ],
)
def test_talk_of_answers_stays(text):
    assert without_answers(text, "here") == (text, 0)


def test_nbgraders_marks_leave_a_placeholder_and_no_output_from_there_on():
    code = "def f():\n    ### BEGIN SOLUTION\n    return 'secret'\n    ### END SOLUTION\nf()"
    tests = "assert f()\n### BEGIN HIDDEN TESTS\nassert f() == 'secret'\n### END HIDDEN TESTS"
    cells = [
        new_code_cell(text, outputs=[new_output("stream", text=said)])
        for text, said in (("1", "one"), (code, "secret"), (tests, "secret"), ("f()", "secret"))
    ]
    cells += [new_markdown_cell("Why?\n=== BEGIN SOLUTION ===\nsecret\n=== END SOLUTION ===")]
    cells += [new_code_cell("x = 1  ### BEGIN SOLUTION\ny = 'secret'  ### END SOLUTION")]
    cells += [new_code_cell(f"'secret'\n{tests}", metadata={"nbgrader": {"solution": True}})]
    notebook = new_notebook(cells=cells)
    assert remove_answers(notebook, "here") == 5
    assert "secret" not in nbformat.writes(notebook)
    assert notebook.cells[0].outputs
    assert notebook.cells[1].source == "def f():\n    raise NotImplementedError\nf()"
    assert remove_answers(notebook, "here") == 0


@pytest.mark.parametrize("line", ["# Q1: {}", "<b>{}</b>", "print('{}')", "`{}`", "x_{}S", "// {}\r"])
@pytest.mark.parametrize(("region", "left"), [("SOLUTION", "raise NotImplementedError"), ("MARK SCHEME", "")])
def test_as_in_nbgrader_a_marker_may_stand_anywhere_in_a_line(line, region, left):
    begin, end = (line.format(f"{word} {region}") for word in ("BEGIN", "END"))
    text = f"a\n  {begin}\nsecret\n{end}\nb\n{begin}\nsecret\n{end}"
    assert without_answers(text, "here", "code") == (f"a\n  {left}\nb\n{left}", 2)


def test_a_solution_cell_without_a_whole_region_goes_whole():
    cell = new_code_cell("### Begin Solution\nsecret", metadata={"nbgrader": {"solution": True}})
    assert remove_answers(notebook := new_notebook(cells=[cell]), "here") == 1
    assert notebook.cells[0].source == "raise NotImplementedError"


@pytest.mark.parametrize(
    "text",
    [
        "<details><summary>Solution</summary>secret",
        "### BEGIN SOLUTION\nsecret",
        "secret\n### END SOLUTION",
        "Q1: BEGIN SOLUTION secret END SOLUTION",
        "BEGIN SOLUTION\nsecret\nBEGIN SOLUTION\nEND SOLUTION",
        "BEGIN SOLUTION\nBEGIN HIDDEN TESTS\nEND SOLUTION\nsecret\nEND HIDDEN TESTS",
    ],
)
def test_an_answer_without_an_end_is_refused(text):
    with pytest.raises(ValueError, match=r"mine, cell 2: .* has no .* end is unknown"):
        remove_answers(new_notebook(cells=[new_code_cell("1"), new_markdown_cell(text)]), "mine")


@pytest.mark.parametrize(
    "text",
    [
        "<details><summary>Show answer</summary>4</details>",
        "<details><summary>Hint and solution</summary>4</details>",
        "### Begin Solution\n4",
        "# Q1: begin solution\n4\n# Q1: end solution",
        "# BEGIN_SOLUTION\n4\n# END_SOLUTION",
        "`BEGIN SOLUTION`\n4",
    ],
)
def test_what_may_be_an_answer_stays_with_a_warning(text):
    with pytest.warns(UserWarning, match="stays"):
        assert without_answers(text, "here") == (text, 0)


def test_a_working_copy_without_solutions(tmp_path, capsys):
    assert main(["init", str(tmp_path), "--no-solutions"]) == 0
    lessons = list(tmp_path.glob("notebooks/*.ipynb"))
    said = capsys.readouterr()
    assert f"Removed {3 * len(lessons)} answers" in said.out
    assert said.err == ""
    for path in lessons:
        nbformat.validate(nbformat.read(path, 4))
        assert b"Solution</summary>" not in path.read_bytes()
        assert b"**Exercise 1" in path.read_bytes()
    assert main(["init", str(tmp_path), "--no-solutions"]) == 0
    assert "keep any answers" in capsys.readouterr().err


def test_a_copy_of_a_clone_that_was_worked_in_has_no_outputs_and_names_what_may_leak(
    root, tmp_path, monkeypatch, capsys
):
    notebooks = shutil.copytree(root / "notebooks", tmp_path / "clone/notebooks")
    lesson = nbformat.read(notebooks / "01-start-here.ipynb", 4)
    for cell in lesson.cells:
        if "starter" in cell.metadata.get("tags", ()):
            cell.source = cell.source.replace("= None", "= (0, 5, 4)").replace("    raise", "    return []\n    raise")
            cell.outputs = [new_output("stream", text="Correct: secret")]
    lesson.cells.append(new_markdown_cell("A note.", metadata={"tags": ["remove-cell"]}))
    nbformat.write(lesson, notebooks / "01-start-here.ipynb")
    nbformat.write(new_notebook(cells=[new_code_cell("1")]), notebooks / "Untitled.ipynb")
    monkeypatch.setattr("dtspms.course.reproduce.shipped_course", lambda: notebooks.parent)

    assert main(["init", str(tmp_path / "class"), "--no-solutions"]) == 0
    assert b"secret" not in (tmp_path / "class/notebooks/01-start-here.ipynb").read_bytes()
    program, construct, hidden, stray = capsys.readouterr().err.splitlines()
    assert "01-start-here.ipynb: the starter with check.fitting_plan is not blank" in program
    assert "check.capacity_matters" in construct
    assert "remove tags" in hidden
    assert "Untitled.ipynb is no lesson" in stray
