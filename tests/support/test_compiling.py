"""Compiling the inner loops, and their cache."""

import os
import shutil
import subprocess
import sys

import pytest

from dtspms.support.compiling import COMPILING, NO_CACHE


def test_it_works_with_no_folder_for_the_cache(tmp_path):
    program = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import dtspms
print(dtspms.best_tours(dtspms.Instance([[0, 1], [1, 0]], [[0, 2], [2, 0]]), [[1]]).value)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.stdout.strip(), run.stderr.strip()) == ("6", NO_CACHE)


def test_only_a_cold_call_says_that_it_is_compiling(tmp_path):
    program = "import dtspms; dtspms.best_tours(dtspms.generate.euclidean(2), [[1], [2]])"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for expected in COMPILING, "":
        run = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
        assert (run.returncode, run.stdout, run.stderr.strip()) == (0, "", expected)


def test_nothing_is_left_to_compile_after_the_compile_command():
    script = """
import dtspms
from dtspms import cli, generate
from dtspms.problem import plans, tours
from dtspms.solvers.prices import loops as price_loops
from dtspms.solvers.search import loops as search_loops
from dtspms.solvers.tables import loops as table_loops
from dtspms.solvers.tree import bound, branching
from dtspms.tsp import assignment, subsets

def signatures():
    modules = plans, tours, table_loops, search_loops, price_loops, bound, branching, subsets, assignment
    loops = [each for module in modules for each in vars(module).values()]
    return sum(len(getattr(each, "signatures", ())) for each in loops)

cli.main(["compile"])
before = signatures()
base = generate.euclidean(12)
mixed = [base.replace(**{city: getattr(base, city) * scale}) for city in ("pickup", "delivery") for scale in (999, 0.1)]
for instance in base, *mixed, generate.asymmetric(6, goal="max"), generate.two_valued(9, stacks=3):
    for method in "exact", "search", "tsp-sum", "random":
        dtspms.solve(instance, method)
dtspms.extremes(generate.euclidean(21, rounded=False, stacks=3))
dtspms.solve(generate.metric(16, symmetric=False), jobs=1)
dtspms.find_plan(generate.symmetric(6), range(7), (0, 5, 6, 4, 3, 2, 1))
for matrix in generate.euclidean(800).pickup, generate.euclidean(800, rounded=False).pickup, base.pickup * 2**44:
    dtspms.tsp.patch_cycle_cover(dtspms.TSP(matrix))
assert signatures() == before > 0
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_package_imports_without_numbas_internals():
    program = """
import sys, numba.extending, numba.cpython.unsafe.numbers as numbers
del numba.extending.register_model, numbers.leading_zeros, numbers.trailing_zeros
import dtspms, dtspms.cli
assert "dtspms.solvers.tree.simd" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.slow
def test_a_loop_is_compiled_again_after_an_edit_to_one_that_it_calls(root, tmp_path):
    package = shutil.copytree(root / "dtspms", tmp_path / "dtspms", ignore=shutil.ignore_patterns("__pycache__"))
    loop = "from dtspms.support.compiling import compiled\n{}\n@compiled()\ndef {}(): return {}"
    (package / "solvers/outer.py").write_text(loop.format("from ..problem.inner import inner", "outer", "inner()"))
    program = "from dtspms.solvers.outer import outer; print(outer())"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    for answer in 1, 22:
        (package / "problem/inner.py").write_text(loop.format("", "inner", answer))
        assert int(subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment)) == answer
    assert len(list(package.glob("solvers/__pycache__/outer.*.nbi"))) == 1
