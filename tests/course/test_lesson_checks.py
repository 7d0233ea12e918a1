"""A notebook checks its parameters and its folder before it works, and says at its end how it went."""

import json
import os
import re
import subprocess
import sys
import types
from fractions import Fraction

import nbformat
import pandas as pd
import pytest
from course.running import NOTEBOOKS, run, run_cell

import dtspms
from dtspms.cli import main
from dtspms.course.parameters import from_yaml
from dtspms.course.reproduce import reproduce
from dtspms.lesson import Lesson

SET_UP = 2  # cells: the parameters, and the imports
SMALL = {"classes": "metric", "sizes": 5, "instances": 2, "jobs": 1}
DEALT = "def mine(instance):\n    return [[1, 3, 5], [2, 4]]\n"
FILLED = "def mine(instance):\n    return [[1, 2, 3], [4, 5]]\n"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def code_of(name):
    return [cell.source for cell in nbformat.read(NOTEBOOKS[name], 4).cells if cell.cell_type == "code"]


def run_cells(variables, *cells):
    for cell in cells:
        run_cell(cell, variables)


def papermill(*words):
    environment = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}  # see ipykernel
    command = [sys.executable, "-m", "papermill", NOTEBOOKS["ratios"], "run.ipynb", *words]
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_an_unknown_parameter_is_refused_by_name(name, project):
    with pytest.raises(ValueError, match=r"unknown parameter 'Goal'.*; unknown parameter 'outs': did you mean 'out'"):
        run(name, project, {"Goal": "max", "outs": 1}, SET_UP)


@pytest.mark.slow
def test_papermill_fails_at_a_misspelt_name(project):
    done = papermill("-p", "stack", "3")
    assert done.returncode
    assert "unknown parameter 'stack': did you mean 'stacks'?" in done.stderr
    assert not (project / "scratch").exists()


@pytest.mark.slow
def test_papermill_says_where_the_results_are_and_then_fails_if_a_run_did(project):
    (project / "mine.py").write_text("def fragile(instance):\n    raise KeyError(7)")
    done = papermill("-y", json.dumps(SMALL | {"methods": ["apx", "mine.py:fragile"]}))
    assert done.returncode
    assert f"Saved 10 files under {project / 'scratch'}" in done.stdout
    assert "2 of the 4 runs in experiment-ratios.csv failed. fragile on metric-5-0: KeyError: 7" in done.stderr
    summary = pd.read_csv(project / "scratch/data/results/experiment-ratios-summary.csv", index_col="method")
    assert summary["standard mean"].notna().to_dict() == {"apx": True, "fragile": False}


def test_a_users_own_variables_and_comments_are_no_parameters():
    parameters, imports, *_ = code_of("families")
    run_cells(variables := {"In": [""]}, "import math", "# Parameters\nk, lam = 3, 1", parameters, "n = 2", imports)
    run_cells(variables, "def f():\n    family, grid, out = 1, 2, 3", "lesson.text('', 'a.txt')", imports)
    assert variables["lesson"].settings["family"] == "matching_tight"


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_help_can_be_printed_in_any_code_page(name):
    assert code_of(name)[0].isascii()


def test_parameters_that_were_set_anew_must_pass_the_imports_before_anything_is_saved(project):
    variables = run("02", project, {}, SET_UP).variables
    parameters, imports, *_ = code_of("02")
    save = "lesson.text(str(lam), 'lam.txt')"
    with pytest.raises(ValueError, match="set anew: run the cell with the imports"):
        run_cells(variables, parameters.replace("1 / 3", "0.1"), save)
    run_cells(variables, imports, save)
    assert (project / "scratch/lam.txt").read_text() == "1/10"


def test_a_list_that_changed_after_it_was_read_is_refused():
    lesson, methods = Lesson("x", "scratch"), ["apx"]
    lesson.methods("methods", methods)
    methods.append(sorted)
    with pytest.raises(ValueError, match="methods was changed after it was read"):
        lesson.text("", "a.txt")


def test_the_experiment_uses_what_is_added_or_edited_below_its_imports(project):
    variables = run("ratios", project, SMALL | {"methods": ["apx"]}, SET_UP).variables
    _, imports, batches, sweep, *_ = code_of("ratios")
    found = []
    for definition in DEALT, FILLED:
        run_cells(variables, imports, f"{definition}methods.append(mine)\nclasses = ['euclidean']", batches, sweep)
        table = variables["table"]
        assert (set(table.method), set(table.kind)) == ({"apx", "mine"}, {"euclidean"})
        found.append(list(table.query("method == 'mine'").value))
        assert found[-1] == [
            variables["dtspms"].solve(each, variables["mine"]).value for each in variables["cases"].values()
        ]
    assert found[0] != found[1]


def test_a_function_that_was_defined_again_is_not_run_in_its_old_form():
    lesson = Lesson("x", "scratch")
    run_cells(variables := {"In": []}, DEALT, "import functools\nlisted = [mine, functools.partial(mine)]", FILLED)
    plain, wrapped = variables["listed"]
    assert lesson.methods("methods", [plain]) == {"mine": variables["mine"]}
    with pytest.raises(ValueError, match="mine has been defined again"):
        lesson.methods("methods", [wrapped])
    variables["kept"] = plain
    with pytest.raises(ValueError, match="needs its own name"):
        lesson.methods("methods", [plain])
    plain.__name__ = "old"
    assert lesson.methods("methods", [plain]) == {"old": plain}


def test_an_object_of_a_class_that_was_defined_again_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "cells", cells := types.ModuleType("cells"))
    definition = "class Search:\n    def __call__(self, instance): pass\n"
    exec(f"{definition}old = Search()\n{definition}new = Search()", vars(cells))
    for method in cells.old, cells.old.__call__:
        with pytest.raises(ValueError, match="Search has been defined again"):
            Lesson("x", "scratch").methods("methods", [method])
    assert len(Lesson("x", "scratch").methods("methods", [cells.new, cells.new.__call__])) == 2


def test_the_functions_of_a_loop_all_stay():
    loop = "for a in 1, 2:\n def mine(instance, a=a): pass\n listed.append(mine)\nlisted[1].__name__ = 'other'"
    run_cells(variables := {"In": [], "listed": []}, loop)
    assert list(Lesson("x", "scratch").methods("methods", variables["listed"]).values()) == variables["listed"]


@pytest.mark.parametrize(
    ("name", "file"), [("ratios", "data/results/experiment-ratios.csv"), ("16", "figures/held-karp.pdf")]
)
def test_a_users_file_in_the_way_is_refused_before_any_work(name, file, project, monkeypatch, capsys):
    (project / "mine" / file).parent.mkdir(parents=True)
    (project / "mine" / file).write_text("mine")
    with pytest.raises(ValueError, match=f"{file} was not written by dtspms.*another folder as out"):
        run(name, project / "mine", {}, SET_UP)
    monkeypatch.setattr("dtspms.course.reproduce.execute", lambda *_: pytest.fail("a notebook ran"))
    assert main(["reproduce", "--out", "mine"]) == 1
    assert f"{file} was not written by dtspms" in capsys.readouterr().err


def test_a_folder_that_cannot_be_made_is_refused_before_any_work(project):
    (project / "file").touch()
    with pytest.raises(ValueError, match="cannot be written"):
        Lesson("x", "file/results")
    with pytest.raises(ValueError, match="out needs a folder"):
        Lesson("x", "")


def test_a_tilde_is_the_home_folder(project, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(project / "home"))
    monkeypatch.setattr(
        "dtspms.course.reproduce.execute", lambda _, given, *__: Lesson("x", given["out"]).text("", "b")
    )
    instance = dtspms.generate.metric(4)
    Lesson("x", "~/runs").text("", "a")
    assert main(["reproduce", "01", "-p", "out", "~/runs"]) == main(["init", "~/class"]) == 0
    dtspms.sweep(["apx"], [instance], checkpoint="~/rows", progress=False)
    dtspms.save(instance, "~/saved.json")
    assert dtspms.load("~/saved.json") == dtspms.read("~/saved.json") == instance
    assert [path.name for path in project.iterdir()] == ["home"]
    assert {"runs", "class", "rows", "saved.json"} <= {path.name for path in (project / "home").iterdir()}
    assert (project / "home/runs/b").exists()


def test_a_cell_has_no_time_limit(monkeypatch):
    def execute_notebook(*_, **options):
        raise ValueError(f"the limit is {options.get('execution_timeout')}")

    monkeypatch.setattr("papermill.execute_notebook", execute_notebook)
    with pytest.raises(ValueError, match="the limit is None"):
        reproduce(["01"], {})


@pytest.mark.parametrize(
    ("grid", "lam"),
    [("{lam: [010, 012, 08]}", [8, 10, 12]), ("{lam: 1_000}", [1000]), ("{lam: [0,5]}", [0, 5]), ("{lam: 0.5}", [0.5])],
)
def test_a_number_in_a_grid_is_read_as_typed(grid, lam):
    lesson = Lesson("x", "scratch")
    for parsed in lesson.value("grid", grid, dict), from_yaml(f"grid: {grid}", "-y")["grid"]:
        assert lesson.values("lam", parsed["lam"], Fraction) == lam


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ("{lam: 1:3}", "got '1:3'"),
        ("{lam: [1:30.5]}", "got '1:30.5'"),
        ("{lam: 0,5}", "'5' has no value"),
        ("{lam: '0,5'}", "needs 0.5 or [0, 5]"),
        ("{lam: 1, lam: 2}", "'lam' is given twice"),
        ("{'lam': 1, 'lam': 2}", "'lam' is given twice"),
    ],
)
def test_a_doubtful_number_in_a_grid_is_refused(grid, cause):
    lesson = Lesson("x", "scratch")
    for parse in lambda: lesson.value("grid", grid, dict), lambda: from_yaml(f"grid: {grid}", "-y")["grid"]:
        with pytest.raises(ValueError, match=re.escape(cause)):
            lesson.values("lam", parse()["lam"], Fraction)


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["-p", "tolls", "0,5"], "needs 0.5 or [0, 5]"), (["-p", "seed", "1", "-p", "seed", "2"], "given twice")],
)
def test_reproduce_refuses_a_doubtful_value(words, cause, capsys):
    assert main(["reproduce", "05", *words]) == 1
    assert cause in capsys.readouterr().err


def test_a_table_keeps_every_digit_of_a_whole_number(project):
    Lesson("x", project).table(pd.DataFrame({"value": [123456789012, None], "ratio": [1 / 3, 2.0]}), "t")
    assert (project / "data/results/t.csv").read_text() == "value,ratio\n123456789012,0.3333333333\n,2\n"
