import io
from fractions import Fraction
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

import dtspms
from dtspms import generate, plots, widgets
from dtspms.lesson import Lesson
from dtspms.problem.html import layout


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    "instance", [generate.symmetric(1), generate.asymmetric(9, stacks=30), generate.euclidean(1000, stacks=40)]
)
def test_displays_are_well_formed_and_compact(instance):
    solution = dtspms.solve(instance, "random")
    shown = [instance, solution, solution.plan] + ([dtspms.ratios(instance, solution)] if instance.n < 99 else [])
    for item in shown:
        html = item._repr_html_()
        assert ElementTree.fromstring(html.replace("&ensp;", " ")).tag == "div"
        assert len(html) < 60_000 and "nan" not in html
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
    assert plots.ratios(table, ax=ax) is ax and len(ax.get_legend().get_texts()) == 3
    ax.figure.savefig(io.BytesIO())
    Lesson("test", tmp_path).table(table, "t")
    assert list(pd.read_csv(tmp_path / "data/results/t.csv").method) == [label, "'=1+1"]


def test_a_figure_has_the_same_bytes_every_time(tmp_path):
    for name in "ab":
        Lesson("test", tmp_path).figure(plots.solution(dtspms.solve(generate.euclidean(5)))[0].figure, name, "caption")
    for kind in "png", "pdf":
        assert (tmp_path / f"figures/a.{kind}").read_bytes() == (tmp_path / f"figures/b.{kind}").read_bytes()


def change(panel, **values):
    before = bytes(panel.picture.value)
    for name, value in values.items():
        panel.controls[name.replace("_", " ")].value = value
    return panel.sentence.value, bytes(panel.picture.value) != before


def test_family_sliders():
    panel = widgets.metric_family()
    assert change(panel, c=5, lam=Fraction(1))[0].endswith("ratio 3/2, bound 2.")
    assert "needs λ &gt; 0 and c ≥ k" in change(panel, c=2, k=4)[0]
    panel = widgets.matching_family()
    assert change(panel, n=3) == ("Goal max: APX = 12, OPT = 26, ratio 6/13, bound 6/13.", True)
    assert "needs λ ≠ μ" in change(panel, mu=1)[0]
    assert "optimum is 0" in change(panel, lam=0)[0]


@pytest.mark.parametrize("algorithm", [1, 2])
def test_stepping_through_an_algorithm(algorithm):
    instance = generate.euclidean(7)
    panel = widgets.algorithm_steps(instance, algorithm)
    assert all(change(panel, step=step)[1] for step in ("components", "plan", "tours"))
    assert str(dtspms.solve(instance, ("apx", "dapx")[algorithm - 1]).value) in panel.sentence.value
    assert "odd number of orders" in widgets.algorithm_steps(generate.euclidean(6), 2).sentence.value


def test_playing_through_the_loading():
    solution = dtspms.solve(generate.euclidean(3))
    panel = widgets.loading(solution)
    for step, order in enumerate(solution.pickup[1:] + solution.delivery[1:], 1):
        sentence, redrawn = change(panel, step=step)
        assert sentence.startswith(f"Order {order} {'goes' if step <= 3 else 'leaves'}") and redrawn


def test_the_puzzle():
    instance = generate.euclidean(7, seed=2)
    panel, best = widgets.puzzle(instance), dtspms.solve(instance).plan
    assert "level with apx" in panel.sentence.value
    assert "&lt;b&gt;" in change(panel, stack_1="1 <b>")[0]
    assert "is optimal" in change(panel, stack_1=str(best[0])[1:-1], stack_2=str(best[1])[1:-1])[0]
    assert not plt.get_fignums()


def test_the_puzzle_keeps_its_picture_in_the_middle_of_a_move():
    panel = widgets.puzzle(generate.euclidean(7, seed=2))
    *rest, moved = panel.controls["stack 1"].value.split()
    sentence, redrawn = change(panel, stack_1=" ".join(rest))
    assert f"{moved} is missing" in sentence and not redrawn and panel.picture.layout.visibility == "visible"
    assert change(panel, stack_2=f"{panel.controls['stack 2'].value} {moved}")[1]


def test_both_trucks_return_to_the_depot():
    panel = widgets.loading(dtspms.solve(generate.euclidean(3)))
    figure, sentence = panel.draw(step=6)
    assert "returns to the depot" in sentence and [len(figure.axes[city].lines) for city in (0, 2)] == [4, 4]


@pytest.mark.parametrize("goal", ["min", "max"])
def test_a_panel_states_its_goal(goal):
    for panel in widgets.puzzle, widgets.algorithm_steps:
        assert f"We {goal}imise" in panel(generate.euclidean(3, goal=goal))._repr_mimebundle_()["text/html"]


def test_a_plan_is_not_taken_for_a_solution():
    solution = dtspms.solve(generate.euclidean(3))
    for show in plots.solution, widgets.loading:
        with pytest.raises(ValueError, match=r"needs a Solution, such as best_tours\(instance, plan\)"):
            show(solution.plan)
    assert DisplayFormatter().format(plots.solution(solution)) == ({}, {})
