"""A user's method runs with its current code, here and in the workers, and its crash costs only its own rows."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import joblib
import pytest

import dtspms
from dtspms import generate
from dtspms.measure.loader import LoadedFunction

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
INSTANCE = generate.euclidean(7)
VALUES = {at: dtspms.best_tours(INSTANCE, [range(1, at), range(at, 8)]).value for at in (4, 5)}
SPLIT = "def plan(instance, seed):\n    {}\n    return [range(1, cut), range(cut, 8)]\n"
each_jobs = pytest.mark.parametrize("jobs", [1, 2])
with_and_without_checkpoint = pytest.mark.parametrize("checkpoint", [None, "rows"])


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    yield tmp_path
    for name in "mine", "helpers":
        sys.modules.pop(name, None)


def write(name, text):
    """Always at the same time of change, as two quick edits are to Python's cache of bytecode."""
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    os.utime(name, (10**9, 10**9))
    importlib.invalidate_caches()


def load(name):
    return LoadedFunction(name, Path.cwd())


def values(*methods, **options):
    table = dtspms.sweep(dict(zip("ab", methods)), [INSTANCE], range(4), ratios=False, progress=False, **options)
    return [value for _, runs in table.groupby("method") for value in set(runs.value)]


@each_jobs
@with_and_without_checkpoint
@pytest.mark.parametrize("name", ["mine.py:plan", "mine:plan"])
def test_each_load_has_the_current_code_of_the_helpers_too(name, jobs, checkpoint):
    write("mine.py", "import helpers\n" + SPLIT.format("cut = helpers.cut"))
    for at in 4, 5:
        write("helpers.py", f"cut = {at}")
        assert values(load(name), jobs=jobs, checkpoint=checkpoint) == [VALUES[at]]
    assert VALUES[4] != VALUES[5]
    assert not {"mine", "helpers"} & sys.modules.keys()


@with_and_without_checkpoint
def test_workers_follow_a_reload(checkpoint):
    for at, padding in (4, ""), (5, "  # edited"):
        write("mine.py", SPLIT.format(f"cut = {at}{padding}"))
        mine = importlib.reload(importlib.import_module("mine"))
        assert values(mine.plan, jobs=2, checkpoint=checkpoint) == [VALUES[at]]


def test_workers_follow_the_callers_folder():
    def plan(instance, seed):
        cut = int(Path("cut").read_text())
        return [range(1, cut), range(cut, 8)]

    for at in 4, 5:
        write(f"{at}/cut", str(at))
        os.chdir(str(at))
        assert values(plan, jobs=2) == [VALUES[at]]
        os.chdir(os.pardir)


def test_workers_follow_the_callers_environment(monkeypatch):
    def plan(instance, seed):
        cut = int(os.environ.get("my_cut".upper(), 4))
        return [range(1, cut), range(cut, 8)]

    monkeypatch.setenv("MY_CUT", "5")
    assert values(plan, jobs=2) == [VALUES[5]]
    monkeypatch.delenv("MY_CUT")
    assert values(plan, jobs=2) == [VALUES[4]]


@pytest.mark.parametrize("change", ["a variable", "the file"])
@pytest.mark.parametrize("cut", ["CUT", "LOCK and LIBRARY and eval('0') + CUT"], ids=["traceable", "untraceable"])
def test_what_the_workers_cannot_have_runs_in_the_caller(change, cut):
    handles = "import ctypes, threading\nLOCK, LIBRARY = threading.Lock(), ctypes.pythonapi\n"
    write("mine.py", f"{handles}CUT = 4\n" + SPLIT.format(f"cut = {cut}"))
    mine = importlib.import_module("mine")
    assert values(mine.plan, jobs=2) == [VALUES[4]]
    if change == "a variable":
        mine.CUT = 5
    else:
        write("mine.py", SPLIT.format("cut = 5"))
    with pytest.warns(UserWarning, match="cannot get your code for 'a'"):
        assert values(mine.plan, jobs=2) == values(mine.plan) == [VALUES[mine.CUT]]


@pytest.mark.parametrize("signature", ["", "'i8()', "])
def test_numbas_cache_does_not_keep_an_edited_helper(signature):
    loop = f"import numba, helpers\n@numba.njit({signature}cache=True)\ndef outer(): return helpers.inner()\n"
    write("mine.py", loop + SPLIT.format("cut = outer()"))
    for at in 4, 5:
        Path("helpers.py").write_text(f"import numba\n@numba.njit\ndef inner(): return {at}")
        assert values(load("mine.py:plan")) == [VALUES[at]]


def test_a_checkpoint_saves_no_row_from_what_numba_compiled_before_an_edit():
    loops = "import numba\nCUT = 4\ninner = numba.njit(lambda: CUT)\nouter = numba.njit(lambda: inner())\n"
    write("mine.py", loops + SPLIT.format("cut = outer()"))
    mine = importlib.import_module("mine")
    for mine.CUT in 4, 5:
        assert values(mine.plan, checkpoint="rows") == [VALUES[mine.CUT]]


@each_jobs
@with_and_without_checkpoint
@pytest.mark.parametrize(
    "solver",
    ["import helpers\n" + SPLIT.format("cut = helpers.cut"), SPLIT.format("from helpers import cut")],
    ids=["at the top", "in the function"],
)
def test_each_folder_has_its_own_helpers(solver, jobs, checkpoint):
    write("helpers.py", "cut = 0")
    ours = importlib.import_module("helpers")
    for folder, at in ("ana", 4), ("bo", 5):
        write(f"{folder}/solver.py", solver)
        write(f"{folder}/helpers.py", f"cut = {at}")
    ana, bo = load("ana/solver.py:plan"), load("bo/solver.py:plan")
    assert values(ana, bo, jobs=jobs, checkpoint=checkpoint) == [VALUES[4], VALUES[5]]
    assert [dtspms.solve(INSTANCE, each).value for each in (ana, bo)] == [VALUES[4], VALUES[5]]
    assert sys.modules["helpers"] is ours


def test_a_loaded_function_inside_another_method_counts_by_its_code():
    for at in 4, 5:
        write("mine.py", SPLIT.format(f"cut = {at}"))
        method = "search", {"start": load("mine.py:plan"), "iterations": 0}
        table = dtspms.sweep([method], [INSTANCE], ratios=False, progress=False, checkpoint="rows")
        assert table.attrs["resumed"] == 0


REAL_MODULE = """
import dataclasses, functools, pickle, numba
@dataclasses.dataclass
class Cut:
    at: int
@functools.lru_cache
def four(): return pickle.loads(pickle.dumps(Cut(4))).at
@numba.njit(cache=True)
def same(x): return x
"""


@pytest.mark.parametrize("file", ["mine.py", "2-opt v1.2.py", "random.py"])
def test_a_file_is_a_real_module(file):
    write(f"src/{file}", REAL_MODULE + SPLIT.format("cut = same(four())"))
    for jobs in 1, 2, 1:
        assert values(load(f"src/{file}:plan"), jobs=jobs) == [VALUES[4]]
    assert sys.modules["random"].Random


@pytest.mark.parametrize("name", ["mine.py:plan", "mine:plan"])
@pytest.mark.parametrize(
    ("ending", "cause"),
    [("raise SystemExit(0)", "exits when it is imported"), ("1 +", "SyntaxError"), ("1 / 0", "Zero")],
)
def test_a_file_that_cannot_be_imported_is_refused_by_name(name, ending, cause):
    write("mine.py", SPLIT.format("cut = 4") + ending)
    path = list(sys.path)
    with pytest.raises(ValueError, match=f"'{name}' cannot be loaded: .*{cause}"):
        load(name)
    assert sys.path == path


def test_a_library_on_the_path_is_not_loaded_twice(monkeypatch):
    write("site/helpers.py", "")
    write("site/helpers-1.dist-info/RECORD", "helpers.py,,\n")
    write("mine.py", "import helpers\ndef plan(): return helpers")
    monkeypatch.syspath_prepend(Path("site").resolve())
    library = importlib.import_module("helpers")
    assert load("mine.py:plan")() is library


@pytest.mark.slow
def test_a_cached_function_of_a_notebook_runs_with_any_jobs():
    program = f"""
import functools, dtspms
four = functools.cache(lambda: 4)
{SPLIT.format("cut = four()")}
print(*set(dtspms.sweep([plan], [dtspms.generate.euclidean(7)], range(4), jobs=2).value))"""
    assert int(subprocess.check_output([sys.executable, "-c", program])) == VALUES[4]


@pytest.mark.slow
def test_a_run_that_kills_its_worker_is_named_and_the_others_go_on():
    def fatal(instance, seed):
        return os._exit(1) if seed == 5 else [range(1, 4), range(4, 8)]

    with pytest.warns(UserWarning, match="1 of 24 runs failed.*fatal on instance map: the worker's process was killed"):
        table = dtspms.sweep([fatal, "apx"], {"map": INSTANCE}, range(12), jobs=2, progress=False)
    assert table[table.error != ""][["method", "seed"]].values.tolist() == [["fatal", 5]]
    assert table.standard_low.count() == 23


@pytest.mark.slow
def test_a_run_that_kills_its_worker_on_a_cluster_is_named():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    methods = {"fatal": lambda _: os._exit(1), "apx": "apx"}
    with pytest.importorskip("dask").config.set({"distributed.scheduler.allowed-failures": 0}):
        cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster), joblib.parallel_config(backend="dask"), pytest.warns(match="1 of 2"):
        table = dtspms.sweep(methods, [INSTANCE], jobs=-1, progress=False)
    assert list(table.error.str.contains("killed")) == [True, False]
