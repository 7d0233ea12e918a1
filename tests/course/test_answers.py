"""What `--no-solutions` takes out, and what it leaves."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from dtspms.cli import main
from dtspms.course.answers import remove_answers, without_answers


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
    hint = "<details><summary>Hint to the solution</summary>Think.\n{}\n</details>"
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


@pytest.mark.parametrize(
    "text", ["<details><summary>Solution</summary>secret", "### BEGIN SOLUTION\nsecret", "secret\n### END SOLUTION"]
)
def test_an_answer_without_an_end_is_refused(text):
    with pytest.raises(ValueError, match=r"mine, cell 2: .* has no .* end is unknown"):
        remove_answers(new_notebook(cells=[new_code_cell("1"), new_markdown_cell(text)]), "mine")


def test_a_block_that_may_be_an_answer_stays_with_a_warning():
    with pytest.warns(UserWarning, match='"Show answer" stays'):
        assert without_answers("<details><summary>Show answer</summary>4</details>", "here")[1] == 0


def test_a_working_copy_without_solutions(tmp_path, capsys):
    assert main(["init", str(tmp_path), "--no-solutions"]) == 0
    lessons = list(tmp_path.glob("notebooks/*.ipynb"))
    assert f"Removed {3 * len(lessons)} answers" in capsys.readouterr().out
    for path in lessons:
        nbformat.validate(nbformat.read(path, 4))
        assert b"Solution</summary>" not in path.read_bytes()
        assert b"**Exercise 1" in path.read_bytes()
    assert main(["init", str(tmp_path), "--no-solutions"]) == 0
    assert "keep any answers" in capsys.readouterr().err
