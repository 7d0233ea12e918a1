import io
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

import dtspms
from dtspms import generate, plots, widgets
from dtspms.lesson import Lesson
from dtspms.support.html import layout


@pytest.mark.parametrize(
    "instance", [generate.symmetric(1), generate.asymmetric(9, stacks=30), generate.euclidean(1000, stacks=40)]
)
def test_displays_are_well_formed_and_compact(instance):
    solution = dtspms.solve(instance, "random")
    shown = [instance, solution, solution.plan] + ([dtspms.ratios(instance, solution)] if instance.n < 99 else [])
    for item in shown:
        html = item._repr_html_()
        assert ElementTree.fromstring(html.replace("&ensp;", " ")).tag == "div"
        assert len(html) < 60_000
        assert "nan" not in html
    assert len(plots.solution(solution)) == 3


def test_the_layout_recovers_a_plane():
    source = generate.euclidean(300, rounded=False)
    points = layout(dtspms.Instance(source.pickup, source.delivery))[0]
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    assert np.allclose(apart / apart.max(), source.pickup / source.pickup.max())


def test_users_text_stays_text(tmp_path):
    label = r"_$\broken{$ <b>"
    table = dtspms.sweep({label: "apx", "=1+1": "random"}, [generate.euclidean(4)], progress=False)
    _, ax = plt.subplots()
    assert plots.ratios(table, ax=ax) is ax
    assert len(ax.get_legend().get_texts()) == 3
    ax.figure.savefig(io.BytesIO())
    Lesson("test", tmp_path).table(table, "t")
    assert list(pd.read_csv(tmp_path / "data/results/t.csv").method) == [label, "'=1+1"]


def test_a_figure_has_the_same_bytes_every_time(tmp_path):
    for name in "ab":
        Lesson("test", tmp_path).figure(plots.solution(dtspms.solve(generate.euclidean(5)))[0].figure, name, "caption")
    for kind in "png", "pdf":
        assert (tmp_path / f"figures/a.{kind}").read_bytes() == (tmp_path / f"figures/b.{kind}").read_bytes()


def test_a_plan_is_not_taken_for_a_solution():
    solution = dtspms.solve(generate.euclidean(3))
    for show in plots.solution, widgets.loading:
        with pytest.raises(ValueError, match=r"needs a Solution, such as best_tours\(instance, plan\)"):
            show(solution.plan)
    assert DisplayFormatter().format(plots.solution(solution)) == ({}, {})


def test_each_named_method_has_its_own_look():
    assert plots.charts.LOOKS.keys() == dtspms.measure.methods.METHODS.keys()
