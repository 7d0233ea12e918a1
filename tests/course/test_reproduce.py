"""`dtspms reproduce` runs what papermill runs, and passes values as they were typed."""

import json
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from dtspms.cli import main
from dtspms.course.notebooks import writes_as_a_lesson
from dtspms.course.parameters import like


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, parameters, *cells):
    """With no language in its metadata, as Colab saves it."""
    cells = [new_code_cell(parameters, metadata={"tags": ["parameters"]}), *cells]
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": {"name": "x", "display_name": "x"}}), name)
    return Path(name)


@pytest.mark.parametrize(
    ("default", "typed", "passed"),
    [
        (["Port"], '["New Town","Port, East"]', ["New Town", "Port, East"]),
        (["Port"], "New Town", ["New Town"]),
        (["Port"], "[007, 1.10, no]", ["007", "1.10", "no"]),
        ([1], "5", [5]),
        ([1], "6,8", [6, 8]),
        ([1], "[2.5, 1/3]", [2.5, "1/3"]),
        ([[1, 2]], "[[3, 4], [5]]", [[3, 4], [5]]),
        ([], "[1, a]", [1, "a"]),
        (1e-6, "1e-4", 0.0001),
        (0.5, "3/2", 1.5),
        (0.5, "None", None),
        (1, "2.5", 2.5),
        (False, "true", True),
        ("a", "007", "007"),
        (None, "(1, 2)", [1, 2]),
        (None, "3/2", "3/2"),
        (None, "a b", "a b"),
        ({}, "{k: 2, c: [1/2, 4]}", {"k": 2, "c": ["1/2", 4]}),
        ({}, "{'k': None}", {"k": None}),
        (["apx"], "{Ours: mine.py:f}", {"Ours": "mine.py:f"}),
    ],
)
def test_a_value_is_passed_as_typed(default, typed, passed):
    assert repr(like(default, typed)) == repr(passed)


def test_a_notebook_of_any_make_runs_with_parameters_from_anywhere():
    parameters = "%precision 3\nseconds = 5 * 60\na, b = 1, 2\nc: int | None = None\nout = 'tours.csv'"
    skipped = new_code_cell("input()", metadata={"tags": ["skip-execution"]})
    write("mine.ipynb", parameters, skipped, new_code_cell("open(out, 'w').write(repr([seconds, a, b, c]))"))
    Path("values.yaml").write_text("seconds: 1\na: [1, x]\nb: 1\n", encoding="utf-8-sig")
    flags = ["-f", "values.yaml", "-y", "{seconds: 2, b: 2}", "-p", "b", "3", "-r", "c", "4"]
    assert main(["reproduce", "mine.ipynb", *flags]) == 0
    assert Path("tours.csv").read_text() == "[2, [1, 'x'], 3, '4']"


def test_a_notebook_in_format_3_runs():
    cell = {"cell_type": "code", "input": ["open('ran', 'w')"], "language": "python", "metadata": {}, "outputs": []}
    old = {"metadata": {"name": ""}, "nbformat": 3, "nbformat_minor": 0, "worksheets": [{"cells": [cell]}]}
    Path("old.ipynb").write_text(json.dumps(old))
    assert main(["reproduce", "old.ipynb"]) == 0
    assert Path("ran").exists()


@pytest.mark.parametrize(
    ("name", "out", "code", "is_set"),
    [
        ("mine", "scratch", "", True),
        ("mine", "results", "lesson = Lesson('mine', out)", True),
        ("16-mine", "results", "import dtspms", True),
        ("mine", "results", "import dtspms", False),
        ("16-mine", "scratch/tours.csv", "import dtspms", False),
    ],
)
def test_only_a_lessons_out_is_replaced(name, out, code, is_set):
    assert writes_as_a_lesson(write(f"{name}.ipynb", f"out = {out!r}", new_code_cell(code))) == is_set


@pytest.mark.parametrize(
    ("name", "stem"), [("ratios", "04-empirical-ratios"), ("experiments/ratios", "ratios"), ("families", "families")]
)
def test_a_lesson_goes_before_an_experiment_and_out_names_the_folder(name, stem, monkeypatch, capsys, tmp_path):
    ran = []
    monkeypatch.setattr("dtspms.course.reproduce.execute", lambda notebook, *_: ran.append(notebook.stem))
    assert main(["reproduce", name, "-p", "out", "mine"]) == 0
    assert ran == [stem]
    said = capsys.readouterr()
    assert f"under {tmp_path / 'mine'}" in said.out
    assert ("the experiment is experiments/ratios" in said.err) == (name == "ratios")
