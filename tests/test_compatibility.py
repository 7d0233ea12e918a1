"""What is released stays released: the interface and the stored files, against the records in tests/released/."""

import json
import pickle
import shutil
import subprocess
import sys
from contextlib import nullcontext
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from released import record

import dtspms
from dtspms._aliases import FIRST_RELEASE, MOVED
from dtspms.lesson import Lesson
from dtspms.measure.checkpoints import package_source

RELEASES = [path.parent for path in sorted(Path(__file__).parent.glob("released/*/interface.json"))]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def interface(release):
    return json.loads((release / "interface.json").read_text())


def accepts_old_calls(old, new):
    """Whether every call that fitted the arguments ``old`` still fits ``new``, with the same defaults."""
    old_positional, new_positional = ([name for name, kind, _ in each if "POSITIONAL" in kind] for each in (old, new))
    old_defaults, new_defaults = ({name: default for name, _, default in each} for each in (old, new))
    kept = all(name in new_defaults and default in (None, new_defaults[name]) for name, default in old_defaults.items())
    required = {name for name, kind, default in new if default is None and not kind.startswith("VAR")}
    return new_positional[: len(old_positional)] == old_positional and kept and required <= old_defaults.keys()


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        (lambda a, b=1, d=0, *, c=2, e=3: 0, True),
        (lambda a, b=1, c=2: 0, True),
        (lambda a, b=1: 0, False),
        (lambda a, b=2, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
    ],
)
def test_the_comparison_notices_a_break(new, accepted):
    assert accepts_old_calls(record.arguments(lambda a, b=1, *, c=2: 0), record.arguments(new)) == accepted


def test_public_names_keep_their_arguments(interface):
    now = record.public_names() | record.method_options()
    for name, old in (interface["names"] | interface["methods"]).items():
        assert name in now
        assert old is None or accepts_old_calls(old, now[name]), name


def test_commands_keep_their_flags(interface):
    for command, flags in interface["flags"].items():
        assert set(flags) <= set(record.flags()[command])


def test_lessons_keep_their_names_parameters_and_results(interface, root):
    now = record.course(root)
    for lesson, parameters in interface["lessons"].items():
        assert set(parameters) <= set(now["lessons"][lesson]), lesson
    assert set(interface["results"]) <= set(now["results"])


def test_every_module_still_imports(interface):
    for name in interface["modules"]:
        moved_to = MOVED.get(name.removeprefix("dtspms."))
        assert import_module(name).__name__ == (f"dtspms.{moved_to}" if moved_to else name)
    for old, new in MOVED.items():
        by_old_name, module = reduce(getattr, old.split("."), dtspms), import_module(f"dtspms.{new}")
        assert by_old_name is module or (old == "solvers.rows" and by_old_name.minimum is module.minimum)


@pytest.mark.parametrize(
    "line",
    [
        "from dtspms.quality import ratios; from dtspms import pages",
        "import dtspms.runs.sweeps; dtspms.runs.sweeps.sweep; from dtspms.runs import reproduce",
        "from dtspms.teaching.later_checks import worthless; from dtspms.claims.structure import admits_completions",
        "from dtspms.solvers.search import search; from dtspms.problem import clock",
    ],
)
def test_an_old_name_imports_in_a_new_process(line):
    subprocess.run([sys.executable, "-c", line], check=True)


def test_no_two_first_names_share_a_module():
    assert len(set(FIRST_RELEASE.values())) == len(FIRST_RELEASE)


def test_completion_offers_only_public_names():
    assert set(dir(dtspms)) == {*dtspms.__all__, "claims", "lesson", "plots", "teaching", "widgets"}
    assert all(hasattr(dtspms, name) for name in dir(dtspms))
    assert not hasattr(dtspms, "nothing")


@pytest.mark.parametrize("name", ["instance", "solution", "worst-case"])
def test_saved_files_open_whole(release, name, tmp_path):
    def holds(new, old):
        return all(holds(new[key], old[key]) for key in old.keys() - {"version"}) if type(old) is dict else new == old

    dtspms.save(dtspms.load(release / f"{name}.json"), tmp_path / "again.json")
    assert holds(*(json.loads(path.read_text()) for path in (tmp_path / "again.json", release / f"{name}.json")))


def test_pickles_load_and_work(release):
    old = pickle.loads((release / "objects.pickle").read_bytes())
    assert old["instance"] == dtspms.load(release / "instance.json")
    assert old["solution"] == dtspms.load(release / "solution.json")
    instance, case = old["dapx"].instance, old["worst-case"]
    assert dtspms.ratios(instance, old["dapx"], known=old["extremes"]) == old["report"]
    assert dtspms.solve(instance).value == old["report"].opt.low
    assert "<svg" in old["dapx"]._repr_html_()
    assert dtspms.solve(case.instance, "apx", **case.options).value == case.solution.value
    assert old["tsp"].length(old["tour"].tour) == old["tour"].value
    assert old["construction"].lanes == dtspms.apx.construct(instance).lanes
    for family in old["metric family"], old["matching family"]:
        assert family.measured_opt() == family.expected_opt
    assert isinstance(old["error"], dtspms.TooLargeError)
    assert old["functions"][0] is dtspms.solve


def test_checkpoints_resume_without_a_run(release, interface, tmp_path, monkeypatch):
    monkeypatch.setattr("dtspms.measure.sweeps.solve", lambda *run, **_: pytest.fail(f"{run} was run again"))
    row = json.loads(next(release.glob("checkpoint/*.json")).read_text())
    is_this_release = row.get("source") == package_source()
    with nullcontext() if is_this_release else pytest.warns(UserWarning, match="rows come from another version"):
        table = record.sweep(shutil.copytree(release / "checkpoint", tmp_path / "rows"), interface["methods"])
    assert table.attrs["resumed"] == len(table)
    assert table.to_csv(index=False).splitlines() == (release / "sweep.csv").read_text().splitlines()


def releases_with(name):
    return pytest.mark.parametrize(
        "release", [each for each in RELEASES if (each / name).exists()], ids=lambda f: f.name
    )


@releases_with("checkpoint/proofs")
def test_finished_proofs_are_found(release, tmp_path):
    folder = shutil.copytree(release / "checkpoint", tmp_path / "proof")
    for instance in record.proved_instances():
        assert dtspms.solve(instance, checkpoint=folder, time_limit=0).optimal


@releases_with("written")
def test_the_record_of_written_files_is_understood(release, tmp_path):
    folder = shutil.copytree(release / "written", tmp_path / "written")
    Lesson("01-recorded", folder).text("the second text", "notes.txt")
    assert (folder / "notes.txt").read_text() == "the second text"
