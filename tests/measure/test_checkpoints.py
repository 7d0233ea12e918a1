"""What a sweep's checkpoint notices, and that it runs no row again without cause."""

import importlib
import os
import pickle
import shutil
import subprocess
import sys
import sysconfig
import threading
import warnings
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dtspms
from dtspms import generate
from dtspms.measure import checkpoints
from dtspms.measure.digests import Description

INSTANCE = generate.euclidean(7)
PLANS = {at: [range(1, at), range(at, 8)] for at in (4, 5)}
VALUES = {at: dtspms.best_tours(INSTANCE, plan).value for at, plan in PLANS.items()}
PRELUDE = """
import dataclasses, enum, functools, json, typing
import numba
def split(at):
    with open("calls", "a") as file:
        file.write("x")
    return [range(1, at), range(at, 8)]
n = UNRELATED
"""
# In each, AT decides the plan. The first text is helpers.py, and the second defines ``method``.
WAYS = {
    "module attribute": ("cut = AT", "import helpers\nmethod = lambda i: split(helpers.cut)"),
    "module function": ("def f(): return AT", "import helpers\nmethod = lambda i: split(helpers.f() + 0 * i.n)"),
    "from import": ("cut = AT\ndef f(): return cut", "from helpers import f\nmethod = lambda i: split(f())"),
    "class attribute": ("", "class C:\n cut = AT\nmethod = lambda i: split(C.cut)"),
    "inherited": ("class B:\n cut = AT", "import helpers\nclass C(helpers.B): pass\nmethod = lambda i: split(C.cut)"),
    "callable object": ("", "class C:\n def __call__(self, i): return split(AT)\nmethod = C()"),
    "bound method": ("", "class C:\n cut = AT\n def go(self, i): return split(self.cut)\nmethod = C().go"),
    "property": ("", "class C:\n cut = property(lambda self: AT)\nc = C()\nmethod = lambda i: split(c.cut)"),
    "static method": ("", "class C:\n f = staticmethod(lambda: AT)\nmethod = lambda i: split(C.f())"),
    "dataclass": ("", "@dataclasses.dataclass\nclass C:\n cut: int = AT\nmethod = lambda i: split(C().cut)"),
    "named tuple": (
        "",
        "class C(typing.NamedTuple):\n a: int\n def f(self): return AT\nc = C(1)\nmethod = lambda i: split(c.f())",
    ),
    "enum": ("", "class C(enum.Enum):\n cut = AT\nmethod = lambda i: split(C.cut.value)"),
    "cache": ("", "@functools.cache\ndef f(): return AT\nmethod = lambda i: split(f())"),
    "numba": ("", "@numba.njit\ndef f(): return AT\nmethod = lambda i: split(f())"),
    "function attribute": ("", "def method(i): return split(method.cut)\nmethod.cut = AT"),
    "inside an object": (
        "",
        "import types\nc = types.SimpleNamespace(f=lambda: AT)\nmethod = lambda i: split(c.f())",
    ),
    "in a thread": (
        "",
        "import concurrent.futures as cf\n"
        "method = lambda i: split(cf.ThreadPoolExecutor().submit(lambda: json.load(open('cut.json'))).result())",
    ),
    "order of a dict": (
        "",
        "class C:\n def __call__(self, i): return split(next(iter(self.d)))\n"
        "method = C()\nmethod.d = {AT: 0, 9 - AT: 0}",
    ),
    "file in another folder": (
        "",
        "import contextlib, os\n"
        "def method(i):\n"
        " with contextlib.chdir(os.pardir): cut = json.load(open(os.path.basename(HERE) + '/cut.json'))\n"
        " return split(cut)\n"
        "HERE = os.getcwd()",
    ),
    "data file": ("", "method = lambda i: split(json.load(open('cut.json')))"),
    "set of functions": (
        "",
        "def f(): return AT\nSTARTS = {f, lambda: 0}\nmethod = lambda i: split(max(g() for g in STARTS))",
    ),
    "set of sets": (
        "",
        "EDGES = {frozenset(pair) for pair in ('ab', 'cd', 'ef', 'gh')}\nmethod = lambda i: split(len(EDGES) * 0 + AT)",
    ),
    "large array": ("", "import numpy\nBIG = numpy.full((600, 600), AT)\nmethod = lambda i: split(int(BIG[0, 0]))"),
    "set of words": ("", "method = lambda i: split(AT if i.goal in {'min', 'least', 'low'} else i.n)"),
    "pickle": ("def f(): return AT", "import pickle\nmethod = lambda i: split(pickle.loads(b'chelpers\\nf\\n.')())"),
    "runpy": ("cut = AT", "import runpy\nmethod = lambda i: split(runpy.run_path('helpers.py')['cut'])"),
    "inner import": ("cut = AT", "def method(i):\n from helpers import cut\n return split(cut)"),
    "getattr": ("cut = AT", "import helpers\nmethod = lambda i: split(getattr(helpers, 'c' + 'ut'))"),
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A function that writes and imports a user's two modules, and returns the method."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in "helpers", "program":
            sys.modules.pop(name, None)

    def write(helpers, program, at, unrelated=0):
        files = {"helpers.py": helpers, "program.py": PRELUDE + program, "cut.json": "AT"}
        for name, text in files.items():
            (tmp_path / name).write_text(text.replace("UNRELATED", str(unrelated)).replace("AT", str(at)))
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("program").method

    yield write
    forget()


def value(method, instance=INSTANCE, **options):
    table = dtspms.sweep({"m": method}, [instance], checkpoint="rows", progress=False, ratios=False, **options)
    return table.value[0]


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_makes_a_new_row_and_an_unused_global_does_not(project, tmp_path, way):
    texts = WAYS[way]
    assert value(project(*texts, at=4)) == VALUES[4] != VALUES[5]
    assert value(project(*texts, at=4, unrelated=1)) == VALUES[4]
    assert (tmp_path / "calls").read_text() == "x"
    assert value(project(*texts, at=5)) == VALUES[5]


def test_digests_are_the_same_in_every_process_and_worker(project, tmp_path):
    """One program holds all the ways, in ``__main__`` as a notebook does."""
    kinds = [
        way
        for way, (helpers, _) in WAYS.items()
        if not helpers and way not in ("cache", "in a thread", "order of a dict", "file in another folder")
    ]
    program = PRELUDE + "import dtspms, warnings\nwarnings.simplefilter('error', UserWarning)\nmethods = {}\n"
    for number, way in enumerate(kinds):
        text = WAYS[way][1].replace("C", f"C{number}").replace("f()", f"f{number}()").replace("f=", f"f{number}=")
        text = text.replace(" f = ", f" f{number} = ").replace("f(self", f"f{number}(self")
        text = (
            text.replace("{f, ", f"{{f{number}, ").replace("\nc = ", f"\nc{number} = ").replace("(c.", f"(c{number}.")
        )
        program += f"{text.replace('method(i', 'own(i').replace('method.cut', 'own.cut')}\n"
        program += f"methods[{way!r}] = {'own' if way == 'function attribute' else 'method'}\n"
    program += "dtspms.sweep(methods, [dtspms.generate.euclidean(7)], checkpoint='rows', ratios=False, jobs=2)"
    project("", "method = 0", at=4)
    for unrelated in "01":
        source = program.replace("UNRELATED", unrelated).replace("AT", "4")
        subprocess.run([sys.executable, "-c", source], check=True)
        assert (tmp_path / "calls").read_text() == "x" * len(kinds)


def test_workers_with_an_older_module_save_nothing_stale(tmp_path):
    program = """
import importlib, pathlib, dtspms, helpers
def method(i): return [range(1, helpers.cut), range(helpers.cut, 8)]
for _ in range(2):
    print(*set(dtspms.sweep([method], [dtspms.generate.euclidean(7)], range(8), checkpoint="rows", jobs=2).value))
    pathlib.Path("helpers.py").write_text("cut = 5  # edited")
    importlib.reload(helpers)
"""
    (tmp_path / "helpers.py").write_text("cut = 4")
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert run.stdout.split() == [str(VALUES[4]), str(VALUES[5])]


@pytest.mark.parametrize("warm", ["", "load()"])
def test_methods_that_share_a_cached_file_are_all_run_again(project, warm):
    program = f"""
@functools.cache
def load(): return json.load(open('cut.json'))
{warm}
method = {{"a": lambda i: split(load()), "b": lambda i: split(load())[::-1]}}
"""
    for at in 4, 5:
        table = dtspms.sweep(project("", program, at), [INSTANCE], checkpoint="rows", ratios=False, progress=False)
        assert list(table.value) == [VALUES[at]] * 2


def test_what_cannot_be_traced_runs_every_time(project, tmp_path):
    lock = threading.Lock()
    for method in project("", "method = lambda i: split(eval('AT'))", at=4), lambda i: lock and PLANS[4]:
        with pytest.warns(UserWarning, match="run every time"):
            assert value(method) == VALUES[4]
    assert not list(tmp_path.glob("rows/*.json"))


def test_coordinates_count_for_a_method_that_uses_them(project):
    method = project("", "method = lambda i: split(4 if i.coordinates else 5)", at=4)
    assert [value(method), value(method, INSTANCE.replace(coordinates=None))] == [VALUES[4], VALUES[5]]


def test_opt_and_wor_are_saved_as_they_finish(tmp_path, monkeypatch):
    thirds = INSTANCE.replace(pickup=INSTANCE.pickup * Fraction(1, 3))
    instances = [thirds, generate.euclidean(6, rounded=False, goal="max"), generate.metric(5)]
    expected, computed = dtspms.sweep(["apx"], instances, progress=False), []

    def extremes(instance, **options):
        computed.append(instance.n)
        if computed == [7, 6, 5]:
            raise KeyboardInterrupt
        return dtspms.extremes(instance, **options)

    monkeypatch.setattr("dtspms.measure.sweeps.extremes", extremes)
    with pytest.raises(KeyboardInterrupt):
        dtspms.sweep(["apx"], instances, checkpoint=tmp_path, progress=False)
    pd.testing.assert_frame_equal(dtspms.sweep(["apx"], instances, checkpoint=tmp_path, progress=False), expected)
    dtspms.sweep(["dapx"], instances, checkpoint=tmp_path, progress=False)
    assert computed == [7, 6, 5, 5]
    dtspms.sweep(["dapx"], instances[:1], checkpoint=tmp_path, progress=False, ratios={"exact": False})
    assert computed == [7, 6, 5, 5, 7]


def test_any_exception_goes_to_the_column_error(monkeypatch):
    methods = {"key": lambda i: {}["k"], "zero": lambda i: 1 / 0, "exit": lambda i: sys.exit(), "good": "apx"}
    with pytest.warns(UserWarning, match="3 of 4 runs failed"):
        table = dtspms.sweep(methods, [INSTANCE], progress=False)
    assert list(table.error) == ["KeyError: 'k'", "ZeroDivisionError: division by zero", "SystemExit", ""]
    with pytest.raises(TypeError, match="exakt"):
        dtspms.sweep(["apx"], [INSTANCE], ratios={"exakt": False})
    monkeypatch.setattr("dtspms.measure.ratios.solve_exactly", lambda *_, **__: [][0])
    with warnings.catch_warnings(action="ignore"):
        row = dtspms.sweep(["apx"], [INSTANCE], progress=False).iloc[0]
    assert row.value == dtspms.solve(INSTANCE, "apx").value
    assert row.error.startswith("IndexError")


def test_a_copy_of_the_project_is_judged_by_its_own_files(project, tmp_path, monkeypatch):
    method = project(*WAYS["data file"], at=4)
    assert value(method) == VALUES[4]
    shutil.copytree(tmp_path / "rows", tmp_path / "copy/rows")
    (tmp_path / "copy/cut.json").write_text("5")
    monkeypatch.chdir(tmp_path / "copy")
    assert value(method) == VALUES[5]


def test_a_library_counts_by_the_version_in_its_metadata(tmp_path):
    """The library has no ``__version__``."""
    program = """
import site, dtspms
site.addsitedir(site.getusersitepackages())
import cutter
method = lambda i: [range(1, cutter.cut), range(cutter.cut, 8)]
print(dtspms.sweep([method], [dtspms.generate.euclidean(7)], checkpoint="rows", ratios=False).value[0])
"""
    libraries = Path(sysconfig.get_path("purelib", sysconfig.get_preferred_scheme("user"), {"userbase": tmp_path}))
    (metadata := libraries / "cutter.dist-info").mkdir(parents=True)
    (metadata / "top_level.txt").write_text("cutter")
    environment = os.environ | {"PYTHONUSERBASE": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    for at in 4, 5:
        (libraries / "cutter.py").write_text(f"cut = {at}")
        (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: cutter\nVersion: {at}.0\n")
        printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment)
        assert int(printed) == VALUES[at]


@pytest.mark.filterwarnings("error::UserWarning")
def test_rows_from_an_edited_package_resume_with_one_warning(tmp_path, monkeypatch):
    def sweep():
        return dtspms.sweep(["apx", "dapx"], [INSTANCE], checkpoint=tmp_path / "rows", progress=False)

    source = shutil.copytree(checkpoints.PACKAGE, tmp_path / "dtspms", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(checkpoints, "PACKAGE", source)
    assert [sweep().attrs["resumed"] for _ in range(2)] == [0, 2]
    (source / "apx.py").write_text("# edited")
    with pytest.warns(UserWarning, match=r"2 resumed rows .* edited one.* delete .*rows.\*\.json") as caught:
        assert sweep().attrs["resumed"] == 2
    assert len(caught) == 1
    for file in tmp_path.glob("rows/*.json"):
        file.unlink()
    assert [sweep().attrs["resumed"] for _ in range(2)] == [0, 2]
    # Those rows were made by the code as it was imported, so a restart must not trust them.
    monkeypatch.setattr(checkpoints, "SOURCE_AT_IMPORT", checkpoints._source_on_disk())
    with pytest.warns(UserWarning, match="2 resumed rows"):
        sweep()


def test_a_sweep_says_how_many_rows_it_resumed(tmp_path, capsys):
    dtspms.sweep(["apx"], [INSTANCE], checkpoint=tmp_path)
    assert "resumed" not in capsys.readouterr().err
    dtspms.sweep(["apx", "dapx"], [INSTANCE], checkpoint=tmp_path)
    assert f"resumed 1 of 2 rows from {tmp_path}" in capsys.readouterr().err
    dtspms.sweep(["apx", "dapx"], [INSTANCE], checkpoint=tmp_path, progress=False)
    assert capsys.readouterr().err == ""


def test_a_failed_write_costs_one_warning_and_no_row(tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="without its checkpoint") as caught:
        table = dtspms.sweep(["apx", "dapx"], [INSTANCE], checkpoint=tmp_path / "file" / "rows", progress=False)
    assert len(caught) == 1
    pd.testing.assert_frame_equal(table, dtspms.sweep(["apx", "dapx"], [INSTANCE], progress=False))


def test_the_digest_of_options_never_changes():
    """The value is that of the release ca71027."""
    options = {"matchings": ({(0, 1), (2, 3)}, frozenset()), "tsp": partial(dtspms.tsp.exact, time_limit=5)}
    assert Description(options).digest == "f71420ce90839bb12e1bfcff5e5b9d16"


@pytest.mark.parametrize("protocol", [4, 5])
def test_the_digest_of_an_array_does_not_follow_pickles_default_protocol(monkeypatch, protocol):
    """Python 3.14 raised the default from 4 to 5. The value is that of the release be3c30d on Python 3.11."""
    monkeypatch.setattr(pickle, "dumps", partial(pickle.dumps, protocol=protocol))
    assert Description({"x": np.arange(4, dtype=np.int64)}).digest == "2864d5d06205acacf7d415693f62879b"
