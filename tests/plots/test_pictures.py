import io
from itertools import combinations
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from scipy.spatial.distance import pdist

import dtspms
from dtspms import families, generate, plots, widgets
from dtspms.display.sketches import layout
from dtspms.lesson import Lesson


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
    assert len(ax.get_yticklabels()) == 2
    for chart in ax, plots.trend(table):
        chart.figure.savefig(io.BytesIO())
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


def text_of(html):
    return [text for text in ElementTree.fromstring(html.replace("&ensp;", " ")).itertext() if text.strip()]


def test_an_instance_from_matrices_shows_its_distances():
    there = [[0, 71, 5], [13, 0, 98], [40, 27, 0]]
    shown = text_of(dtspms.Instance(there, np.array(there) * 3)._repr_html_())
    assert [text for text in shown if text in ("71", "5", "13", "98", "40", "27")] == "71 5 13 98 40 27".split()  # noqa: SIM905
    assert "294" in shown
    assert generate.asymmetric(40)._repr_html_().count("<img") == 2


@pytest.mark.parametrize(
    ("family", "claim"),
    [
        (families.matching_tight(1, 0, 2), "OPT = 18"),
        (families.metric_tight(1, 2, 3), "OPT(I) = 14"),
        (families.odd_differential_tight(16), "differential ratio"),
    ],
)
def test_a_family_shows_its_claim_and_its_solution(family, claim):
    assert claim in str(family)
    assert "array" not in str(family)
    shown = text_of(family._repr_html_())
    assert any(claim in text for text in shown)
    assert "stack 2 " in shown


def test_maps_of_33_orders_are_numbered_and_no_vertex_hides_another():
    solution = dtspms.solve(generate.clustered(33, stacks=3), "random")
    for city in ElementTree.fromstring(solution._repr_html_().replace("&ensp;", " ")).iter("svg"):
        assert {text.text for text in city.iter("text")} >= set(map(str, range(34)))
        centres = [(float(circle.get("cx")), float(circle.get("cy"))) for circle in city.iter("circle")]
        assert pdist(centres).min() > 14
    ax = plots.solution(solution)[0]
    ax.figure.savefig(io.BytesIO())
    boxes = [text.get_window_extent() for text in ax.texts if text.get_text().isdecimal()]
    assert len(boxes) == 34
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
