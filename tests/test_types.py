"""What a user's mypy makes of the package, as it lies in the wheel: `make test-wheel`."""

import doctest
import inspect
import os
import re
import subprocess
import sys

import pytest
from test_install import build_wheel
from test_project import PAGES

import dtspms

pytestmark = pytest.mark.install

# Each marked line must get that error, and no other line any.
MISTAKES = """
import dtspms
from fractions import Fraction
from typing import assert_type
from matplotlib.axes import Axes

instance = dtspms.Instance([[0, Fraction(1, 2)], [1, 0]], [[0, 1.5], [1, 0]], goal="max")
solution = dtspms.Solution(instance, [[1]], [0, 1], range(2))
assert_type(dtspms.solve(instance).plan, dtspms.Plan)
assert_type(dtspms.TSP([[0, 1], [1, 0]]).size, int)
assert_type(dtspms.plots.container(solution.plan), Axes)
assert_type(dtspms.families.matching_tight(1, 0, 2).measure(), dtspms.families.Measurement)
dtspms.slove(instance)  # attr-defined
dtspms.plots.solutoin(solution)  # attr-defined
solution.valeu  # attr-defined
dtspms.solve(instance, "dpax")  # arg-type
dtspms.Instance([[0]], [[0]], goal="minimise")  # arg-type
dtspms.TSP([[0]], "Max")  # arg-type
dtspms.generate.metric(5, goal="mxa")  # arg-type
dtspms.generate.metric(5, stack=3)  # call-arg
instance.replace(goal="mni")  # arg-type
dtspms.read("a.csv", goal="mni")  # arg-type
dtspms.worst_case("apx", 4, ratio="diferential")  # arg-type
dtspms.tsp.christofides(instance)  # arg-type
dtspms.solve(dtspms.families.metric_tight(1, 2, 3))  # arg-type
"""


def code_of(text):
    return "".join(example.source for example in doctest.DocTestParser().get_examples(text.replace("```", "\n")))


def programs():
    """The examples of each page as one program, as the tests run them, and those of each docstring."""
    for page in PAGES:
        yield f"{page.parent.name}_{page.stem}", code_of(page.read_text(encoding="utf-8"))
    for name in dtspms.__all__:
        if callable(item := getattr(dtspms, name)):
            yield f"docstring_{name}", code_of(inspect.getdoc(item))


def test_the_wheel_lets_mypy_accept_the_examples_and_catch_mistakes(root, tmp_path):
    build_wheel(root, tmp_path).extractall(installed := tmp_path / "installed")
    (work := tmp_path / "work").mkdir()
    examples = {re.sub(r"\W", "_", name): code for name, code in programs() if code}
    assert len(examples) > 20
    for name, code in (examples | {"mistakes": MISTAKES}).items():
        (work / f"{name}.py").write_text(code, encoding="utf-8")
    # The examples also import these libraries, whose types would need packages of their own.
    (work / "mypy.ini").write_text(
        "[mypy]\n[mypy-pandas.*,networkx.*,scipy.*,papermill.*]\nignore_missing_imports = True"
    )
    environment = os.environ | {"PYTHONPATH": str(installed)}
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "."], cwd=work, env=environment, capture_output=True, text=True
    )
    found = re.findall(r"^(.+?):(\d+): error: .*\[([\w-]+)\]$", checked.stdout, re.MULTILINE)
    marked = [(number, line.partition("  # ")[2]) for number, line in enumerate(MISTAKES.splitlines(), 1)]
    assert found == [("mistakes.py", str(number), code) for number, code in marked if code], checked.stdout
    assert (installed / "dtspms/py.typed").exists()
