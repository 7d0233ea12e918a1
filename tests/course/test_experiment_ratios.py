"""The experiment on ratios, with what a researcher brings: classes, seeds, a baseline, and an article's page."""

import io
import re
from functools import partial

import matplotlib.pyplot as plt
import pytest
import yaml
from course.running import run

import dtspms
from dtspms.lesson import Lesson
from dtspms.teaching import draw

SMALL = {"sizes": 7, "instances": 2, "jobs": 1}
RUNS = 4  # the cells up to the sweep
MINE = """
import dtspms

def dealt(instance, seed):
    return [range(1 + stack, instance.n + 1, instance.stacks) for stack in range(instance.stacks)]

def hubs(orders, seed):
    return dtspms.generate.clustered(orders, seed, clusters=2)

def roomy(orders, seed, stacks):
    return dtspms.generate.metric(orders, seed, stacks=stacks, capacity=orders)

def too_few(orders, seed):
    return dtspms.generate.metric(orders - 1)
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_whole_run_is_fair_and_its_record_repeats_it(project):
    methods = "{Ours: mine.py:dealt, Algorithm 1: apx, one tour: tsp-sum}"
    parameters = {"methods": methods, "classes": "metric", "seeds": 3, "seed": 5, "baseline": "Ours", "timed": True}
    result = run("ratios", project, SMALL | parameters | {"effort": "1/2"})
    table = result.table("experiment-ratios").set_index(["instance", "method", "seed"])
    instance = dtspms.generate.metric(7, 6)
    on_one = table.loc["metric-7-6"]
    ties = [dtspms.apx.Ties.random(instance, seed) for seed in (5, 6, 7)]
    assert list(on_one.value["Algorithm 1"]) == [dtspms.solve(instance, "apx", ties=each).value for each in ties]
    own = dtspms.solve(instance, "tsp-sum")
    assert set(on_one.value["one tour"]) == {own.value}
    assert set(on_one.value["one tour + best tours"]) == {dtspms.best_tours(instance, own.plan).value}

    summary = result.table("experiment-ratios-summary").set_index("method")
    assert list(summary.using.fillna("")) == ["", "random ties", "christofides", "christofides"]
    assert list(summary[["baseline wins", "baseline ties", "baseline losses"]].sum(axis="columns")) == [0, 2, 2, 2]
    assert (summary.seconds > 0).all()
    assert "using christofides" in (project / "data/results/experiment-ratios-summary.tex").read_text(encoding="utf-8")

    record = (project / "data/results/experiment-ratios-run.yaml").read_text()
    assert f"# dtspms {dtspms.__version__}\n" in record
    again = run("ratios", project / "again", yaml.safe_load(record) | {"jobs": 1}, RUNS).table("experiment-ratios")
    assert again.drop(columns="seconds").equals(result.table("experiment-ratios").drop(columns="seconds"))


def test_fixed_ties_stay_fixed_over_the_seeds(project):
    parameters = {"methods": "apx", "classes": "two_valued", "seeds": 4, "ties": "fixed"}
    table = run("ratios", project, SMALL | parameters, RUNS).table("experiment-ratios")
    assert list(table.groupby("instance").value.nunique()) == [1, 1]


def test_a_class_of_ones_own_gets_the_stacks_and_the_goal(project):
    parameters = {"methods": "exact", "classes": "[mine.py:hubs, mine:roomy]", "stacks": 3, "goal": "max"}
    table = run("ratios", project, SMALL | parameters, RUNS).table("experiment-ratios").set_index("instance")
    hubs = dtspms.generate.clustered(7, 1, clusters=2, stacks=3, goal="max")
    assert table.value["hubs-7-1"] == dtspms.solve(hubs).value
    assert list(table.capacity) == [3, 3, 7, 7]


def test_a_class_of_another_size_is_refused(project):
    with pytest.raises(ValueError, match=r"too_few\(7, 0\) must be an Instance of 7 orders"):
        run("ratios", project, SMALL | {"classes": "mine.py:too_few"}, RUNS)


def test_no_label_of_a_notebook_is_a_repr(tmp_path):
    lesson = Lesson("x", tmp_path)
    labels = list(lesson.methods("methods", [partial(dtspms.solve, method="apx"), lambda instance: None]))
    assert labels == lesson.settings["methods"] == ["solve(method=apx)", "lambda"]
    with pytest.raises(ValueError, match="two are 'lambda': pass a dict"):
        lesson.methods("methods", [lambda instance: 1, lambda instance: 2])


@pytest.mark.slow
@pytest.mark.parametrize(("points", "goal"), [(240, "max"), (345, "min")])
def test_charts_of_ten_long_names_keep_to_their_width(points, goal, tmp_path):
    methods = {f"a_heuristic_with_a_long_name_{number}": "random" for number in range(7)}
    methods |= {name: name for name in ("dapx", "tsp-sum", "apx")}
    instances = [dtspms.generate.euclidean(5, seed, goal=goal) for seed in range(2)]
    table = dtspms.sweep(methods, instances, progress=False).assign(kind="a_class_with_a_long_name, stacks = 2")
    with plt.rc_context():
        inches = Lesson("x", tmp_path).chart_width("width", points)
        by_class = [draw.ratios_by_class(table, goal, ratio, inches) for ratio in ("standard", "differential")]
        for figure in *by_class, draw.profile_of_methods(table, inches):
            figure.savefig(pdf := io.BytesIO(), format="pdf", bbox_inches="tight")
            saved_points = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf.getvalue())[1]) * 72.27 / 72
            assert 0.9 * points < saved_points <= points
            assert figure.axes[0].bbox.width > 0.45 * figure.bbox.width
            assert not figure.get_suptitle()
            plt.close(figure)
