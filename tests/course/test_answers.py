"""What `--no-solutions` takes out, and what it leaves."""

import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from dtspms.cli import main
from dtspms.course.answers import remove_answers, without_answers

LESSON = "notebooks/01-start-here.ipynb"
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
        "Compare the start solution with the end solution.\nA *solution* is a plan with two tours: a\nsolution.",
        "<details><summary>Hint: start from an optimal solution</summary>Think.</details>",
        "```python\nbegin_solution, end_solution = 1, 2\nplt.ylabel('# solutions: feasible')\n```",
        "## Solution methods\n<details>no summary</details>",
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
        "## Solution 2\n4",
        "Why?\n\n**Answer:** 4",
        "x = 4  # SOLUTION",
        *("### Solution ###", "### **Solution**", "<h3>Solution</h3>", "Solution\n---", "### Solution to Exercise 1"),
        *("> **Solution:** 4", "*Solution.* 4", "<div><strong>Solution:</strong> 4", "1. Why? **Answer:** 4"),
        *("# SOLUTION START", "### BEGIN ANSWER", "#@title Solution", "# SOLUTION NO PROMPT"),
        ":::{admonition} Solution\n4\n:::",
    ],
)
def test_what_may_be_an_answer_is_refused(text):
    with pytest.raises(ValueError, match=r"^here: .* mark it as an answer"):
        without_answers(text, "here")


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


@pytest.fixture
def clone(root, tmp_path, monkeypatch):
    """A teacher's clone with one lesson."""
    folder = tmp_path / "clone"
    (folder / "docs").mkdir(parents=True)
    (folder / "notebooks").mkdir()
    shutil.copy(root / LESSON, folder / LESSON)
    monkeypatch.setattr("dtspms.course.copies.shipped_course", lambda: folder)
    return folder


def add_cells(path, *cells):
    notebook = nbformat.read(path, 4) if path.exists() else new_notebook()
    notebook.cells += cells
    nbformat.write(notebook, path)


def tagged(tag):
    return {"metadata": {"tags": [tag]}}


def test_no_marked_answer_is_in_any_file_of_the_copy(clone, tmp_path, capsys):
    for name in "docs/week1.md", "notebooks/README.md":
        (clone / name).write_text("Why?\n\n<details><summary>Solution</summary>secret</details>")
    add_cells(clone / "notebooks/exam-key.ipynb", new_code_cell("'secret'"))
    add_cells(clone / "notebooks/Untitled.ipynb", new_code_cell("'secret'"))
    add_cells(
        clone / LESSON,
        new_code_cell("1", outputs=[new_output("stream", text="secret")]),
        new_code_cell("'secret'", **tagged("solution")),
        new_markdown_cell("secret", **tagged("Solution")),
        new_markdown_cell("secret", **tagged("remove-cell")),
        new_code_cell("'secret'", **tagged("remove-input")),
        new_markdown_cell("secret", **tagged("remove-input")),
        new_code_cell("import math\ndef f(x):\n    'Round x.'\n    raise NotImplementedError", **tagged("starter")),
        new_code_cell("### BEGIN SOLUTION\nx = 'secret'\n### END SOLUTION\ncheck.halfway(x)", **tagged("starter")),
    )
    assert main(["init", str(tmp_path / "class"), "--no-solutions"]) == 0
    files = [path for path in (tmp_path / "class").rglob("*") if path.is_file()]
    assert [path for path in files if b"secret" in path.read_bytes()] == []
    assert (tmp_path / "class/docs/week1.md").read_text() == "Why?\n\n"
    said = capsys.readouterr().out
    assert "Removed 8 answers" in said
    assert "only lessons are homework: Untitled.ipynb, exam-key.ipynb" in said
    assert main(["init", str(tmp_path / "class"), "--no-solutions"]) == 0


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (new_code_cell("x = (0, 5, 4)\ncheck.halfway(x)"), "the starter with check.halfway is not blank"),
        (new_code_cell("check.halfway(dtspms.Instance(d, d))"), "is not blank"),
        (new_code_cell("check.meets_every_tour([(0, 1)])"), "is not blank"),
        (new_code_cell("def f():\n    return 4\n    raise NotImplementedError", **tagged("starter")), "is not blank"),
        (new_code_cell("4", metadata={"solution2": "hidden"}), 'the tag "solution2"'),
        (new_code_cell("4", **tagged("model-answer")), 'the tag "model-answer"'),
        (new_markdown_cell("<details><summary>Answer</summary>4</details>"), 'the block "Answer"'),
        (new_code_cell("# BEGIN_SOLUTION\n4\n# END_SOLUTION"), "BEGIN_SOLUTION"),
    ],
)
@pytest.mark.parametrize("command", ["init", "reproduce"])
def test_a_doubt_is_refused_before_anything_is_written(clone, tmp_path, monkeypatch, capsys, command, cell, cause):
    add_cells(clone / LESSON, cell)
    monkeypatch.chdir(clone)
    words = ["init"] if command == "init" else ["reproduce", "01", "--html", "--out"]
    assert main([*words, str(tmp_path / "class"), "--no-solutions"]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "class").exists()


@pytest.mark.parametrize("name", [LESSON, "notebooks/.ipynb_checkpoints/01-checkpoint.ipynb", "old/copy.ipynb"])
def test_a_target_that_has_answers_is_refused(clone, tmp_path, capsys, name):
    (target := tmp_path / "class" / name).parent.mkdir(parents=True)
    shutil.copy(clone / LESSON, target)
    (clone / "docs/week1.md").write_text("Why?")
    assert main(["init", str(tmp_path / "class"), "--no-solutions"]) == 1
    assert f"{target} is already there, and has solutions" in capsys.readouterr().err
    assert not (tmp_path / "class/docs").exists()


def test_a_document_with_the_name_of_a_key_is_refused(clone, tmp_path, capsys):
    (clone / "docs/week1_solutions.md").write_text("It is 42.")
    assert main(["init", str(tmp_path / "class"), "--no-solutions"]) == 1
    assert 'has "solutions" in its name' in capsys.readouterr().err
