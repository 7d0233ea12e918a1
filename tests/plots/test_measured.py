"""The charts of a sweep say what is in its table."""

import io
import shutil
import warnings
from collections import Counter
from colorsys import rgb_to_hls
from fractions import Fraction

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

import dtspms
from dtspms import generate, plots
from dtspms.cli import main
from dtspms.lesson import Lesson
from dtspms.plots import latex
from dtspms.plots.charts import COURSE_LOOKS, OTHER_COLOURS, OTHER_MARKERS, WITH_BEST_TOURS, looks_of
from dtspms.teaching import draw

CASES = [generate.symmetric(n, seed, goal="max") for n in (5, 7) for seed in range(3)]


@pytest.fixture(scope="module")
def table():
    return dtspms.sweep(["random", "apx", "exact"], CASES, progress=False)


def parts(ax, kind):
    return [artist for artist in ax.get_children() if artist.get_gid() == kind]


def names(ax):
    """From top to bottom."""
    return [label.get_text() for label in sorted(ax.get_yticklabels(), key=lambda label: label.get_position()[1])]


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("ratio", ["standard", "differential"])
def test_rows_are_named_best_first_and_hold_the_runs(table, ratio):
    ax = plots.ratios(table, ratio, by=None)
    assert names(ax) == ["exact", "apx", "random"]
    for name, marks, median in zip(names(ax), parts(ax, "one run"), parts(ax, "median"), strict=True):
        values = table[table.method == name][f"{ratio}_low"]
        assert sorted(marks.get_offsets()[:, 0]) == sorted(values)
        assert median.get_x() == values.median()


def test_a_band_covers_what_the_guarantee_rules_out(table):
    ax = plots.ratios(table[table.method != "exact"], by=None)
    (band,) = parts(ax, "ruled out by proof")
    assert (band.get_x(), band.get_width()) == (0, 0.5)
    assert [text.get_text() for text in ax.texts] == ["proved ≥ 0.5", "no guarantee"]
    assert "ruled out by proof" in key(ax)
    assert key(plots.ratios(table[table.method == "random"])) == ["one run", "median"]


@pytest.mark.parametrize(("goal", "proved", "words"), [("max", 2 / 3, "≥ 0.66"), ("min", 4 / 3, "≤ 1.34")])
def test_a_guarantee_is_rounded_to_the_weaker_side(goal, proved, words):
    table = dtspms.sweep(["apx"], [generate.two_valued(5, goal=goal)], progress=False)
    assert words in plots.ratios(table.assign(guaranteed_standard=proved)).texts[0].get_text()


def test_a_far_guarantee_does_not_squash_the_runs():
    table = dtspms.sweep(["apx"], [generate.metric(12, seed) for seed in range(3)], progress=False)
    ax = plots.ratios(table)
    assert ax.get_xlim()[1] < 2 < table.guaranteed_standard.min()
    assert ax.texts[0].get_text().startswith("proved ≤ 4")


def test_sizes_and_goals_get_their_own_blocks(table):
    assert names(plots.ratios(table))[::4] == ["orders = 5", "orders = 7"]
    both = dtspms.sweep(["apx"], [CASES[0], CASES[0].opposite()], progress=False)
    assert names(plots.ratios(both)) == ["max", "apx", "min", "apx"]
    with pytest.raises(ValueError, match="one goal"):
        plots.trend(both)


def test_an_interval_is_drawn_with_both_ends():
    table = dtspms.sweep(["random"], [generate.euclidean(12)], ratios={"exact": False}, progress=False)
    ax = plots.ratios(table)
    (line,) = parts(ax, "one run's interval")
    assert list(line.get_xdata()) == [table.standard_low[0], table.standard_high[0]]
    assert key(ax) == ["one run's interval", "median's interval"]
    (bar,) = parts(ax, "median's interval")
    assert bar.get_y() > max(line.get_ydata())  # under the run, as the axis points down


def test_intervals_stand_in_the_same_sequence_for_every_method():
    lows = [1.1, 1.3, 1.8, 1.6]
    runs = pd.DataFrame({"method": [*"aabb"], "instance": [*"xyxy"], "standard_low": lows, "standard_high": 2})
    lines = sorted(parts(plots.ratios(runs, by=None), "one run's interval"), key=lambda line: line.get_ydata()[0])
    assert [line.get_xdata()[0] for line in lines] == lows


def test_a_guarantee_that_only_some_runs_have_is_counted(table):
    runs = table[table.method == "apx"].assign(guaranteed_standard=[0.5, 0.4, None, None, None, None])
    ax = plots.ratios(runs, by=None)
    assert [text.get_text() for text in ax.texts] == ["2 runs: proved ≥ 0.4\n4 runs: no guarantee"]
    assert not parts(ax, "ruled out by proof")


def test_failing_on_the_hard_instances_shows_and_earns_no_higher_place():
    def plain(instance):
        return [range(1, instance.n + 1, 2), range(2, instance.n + 1, 2)]

    def gives_up(instance):
        if instance.n == 7:
            raise TimeoutError
        return dtspms.solve(instance)

    with warnings.catch_warnings(action="ignore"):
        table = dtspms.sweep([gives_up, plain], CASES, progress=False)
    assert names(plots.ratios(table, by=None)) == ["plain", "gives_up\n3 of 6 failed"]
    assert "gives_up\n3 of 3 failed" in names(plots.ratios(table))
    assert "gives_up\n3 of 6 failed" in [text.get_text() for text in plots.trend(table).texts]


def test_a_trend_joins_the_medians_and_names_its_lines(table):
    ax = plots.trend(table[table.method == "apx"])
    medians = table[table.method == "apx"].groupby("orders").standard_low.median()
    assert ax.lines[0].get_xydata().tolist() == [list(point) for point in medians.items()]
    assert {text.get_text() for text in ax.texts} == {"apx", "proved for apx"}


def test_any_labels_get_distinct_markers():
    looks = looks_of([*"ABCDEFGHIJKLMNOP", "apx", "random"])
    assert len({look.marker for look in looks.values()}) == 18
    assert len({looks[label].colour for label in "ABCDE"}) == 5


def test_no_other_series_gets_the_look_of_a_method():
    colours, markers = zip(*COURSE_LOOKS.values())
    assert len({*colours, *OTHER_COLOURS}) == len(colours) + len(OTHER_COLOURS)
    assert len({*markers, *OTHER_MARKERS}) == len(markers) + len(OTHER_MARKERS)
    assert not {look.colour for look in looks_of(range(30)).values()} & set(colours)
    looks_by_name = looks_of(["mine", "tsp-sum + best tours", *COURSE_LOOKS])
    assert all(looks_by_name[name] == (*look, False) for name, look in COURSE_LOOKS.items())
    assert looks_by_name["tsp-sum + best tours"] == (*COURSE_LOOKS["tsp-sum"], True)


def test_a_method_in_several_tables_has_a_look_of_its_own(root):
    tables = [pd.read_csv(path) for path in root.glob("data/results/*.csv")]
    counts = Counter(method for table in tables if "standard_low" in table for method in set(table.method))
    repeated = {method.removesuffix(WITH_BEST_TOURS) for method, count in counts.items() if count > 1}
    assert repeated <= COURSE_LOOKS.keys()


def typical_worst_proved(table):
    runs, families = table[table.kind != "family"], table[table.kind == "family"]
    return draw.typical_worst_proved(runs, families, {"apx": "standard", "dapx": "differential"})


def found_and_exact(table):
    ratios = table[["found", "exact", "proved"]].map(Fraction, na_action="ignore")
    return draw.found_and_exact(table.assign(**ratios))


def leaders(table):
    return draw.leaders(table.pivot_table("differential_low", ["goal", "kind"], "method", "median"))


# By the name of its committed table: how a chart is drawn, and the methods that it shows.
CHARTS = {
    "primer-families": (draw.primer.tight_ratios, {"tsp-sum"}),
    "metric-family": (draw.metric_family, {"tsp-sum"}),
    "matching-family": (draw.matching_family, {"apx"}),
    "empirical-ratios": (leaders, {"apx", "dapx", "directed", "tsp-sum", "tsp-best", "above-mean", "random"}),
    "ratios-growth": (draw.both_trends, {"dapx", "random"}),
    "typical-worst-proved": (typical_worst_proved, {"apx", "dapx"}),
    "affine-invariance": (draw.tolls, set()),
    "tsp-reductions": (draw.one_tour_by_stacks, {"tsp-sum"}),
    "differential-family": (draw.differential_family, {"dapx"}),
    "more-stacks": (lambda table: draw.more_stacks(table, 12), {"apx"}),
    "price-of-lifo": (draw.price_of_lifo, set()),
    "worst-cases": (found_and_exact, {"apx"}),
    "worst-families": (draw.worst_families, {"apx", "dapx", "tsp-sum"}),
    "cycle-covers": (draw.covers_family, {"tsp-sum"}),
    "price-bounds": (draw.lower_bounds, set()),
    "experiment-families": (lambda table: draw.family_grid(table, "n", ["mu"]), {"apx"}),
}


def is_a_shade_of(colour, other):
    (hue, _, saturation), (other_hue, _, other_saturation) = (rgb_to_hls(*to_rgb(each)) for each in (colour, other))
    return (hue, saturation) == pytest.approx((other_hue, other_saturation))


@pytest.mark.parametrize("name", CHARTS)
def test_a_chart_wears_the_looks_of_its_methods_and_of_no_others(name, root):
    chart, methods = CHARTS[name]
    figure = chart(pd.read_csv(root / f"data/results/{name}.csv"))
    worn = set()
    for line in (line for ax in figure.axes for line in ax.lines):
        for method, (colour, marker) in COURSE_LOOKS.items():
            if line.get_marker() == marker:
                assert is_a_shade_of(line.get_color(), colour)
                worn.add(method)
            elif line.get_marker() in OTHER_MARKERS:
                assert to_rgb(line.get_color()) != to_rgb(colour)
    assert worn == methods


@pytest.mark.parametrize("name", CHARTS)
def test_the_names_on_a_lessons_chart_are_legible_in_a_dark_style(name, root):
    with plt.style.context("dark_background"):
        figure = CHARTS[name][0](pd.read_csv(root / f"data/results/{name}.csv"))
    assert min(np.mean(to_rgb(text.get_color())) for text in figure.findobj(Text) if text.get_text()) > 0.3


@pytest.mark.parametrize("style", ["default", "dark_background"])
@pytest.mark.parametrize("chart", [plots.ratios, plots.trend])
def test_names_and_marks_stand_out_from_the_background(table, chart, style):
    with plt.style.context(style):
        ax = chart(table)
        colours = [text.get_color() for text in ax.figure.findobj(Text) if text.get_text()]
        colours += [line.get_color() for line in ax.lines] + [tick.get_edgecolor() for tick in parts(ax, "median")]
        background = np.mean(to_rgb(ax.get_facecolor()))
    assert min(abs(np.mean(to_rgb(colour)) - background) for colour in colours) > 0.3


def test_a_chart_keeps_most_of_a_journal_column(table):
    figure, ax = plt.subplots(figsize=(3.4, 2.4), layout="constrained")
    plots.ratios(table, by=None, ax=ax)
    figure.savefig(io.BytesIO())
    assert ax.get_position().width > 0.7
    assert ax.get_position().height > 0.5


def test_no_pdf_of_ours_has_type_3_fonts(table, tmp_path, root):
    with plt.style.context("default"):
        lesson = Lesson("test", tmp_path)
        plt.rcdefaults()
        plots.ratios(table).figure.savefig(tmp_path / "plain.pdf")
        lesson.figure(plots.ratios(table).figure, "chart", "caption")
        files = [str(root / f"data/instances/sample-{city}.tsp") for city in ("pickup", "delivery")]
        assert main(["solve", *files, "--stacks", "3", "--plot", str(tmp_path / "solution.pdf")]) == 0
    assert b"/Type3" in (tmp_path / "plain.pdf").read_bytes()
    for path in tmp_path / "figures/chart.pdf", tmp_path / "solution.pdf", *root.glob("figures/*.pdf"):
        assert b"/Type3" not in path.read_bytes(), path.name


def drawn(ax):
    picture = io.BytesIO()
    ax.figure.savefig(picture, format="raw")
    return picture.getvalue()


@pytest.mark.parametrize("chart", [plots.ratios, plots.trend])
@pytest.mark.parametrize(("ratio", "goal"), [("standard", "min"), ("standard", "max"), ("differential", "min")])
def test_a_trimmed_or_converted_table_gives_the_same_chart(chart, ratio, goal):
    cases = [generate.symmetric(n, goal=goal) for n in (4, 6)]
    with pytest.warns(UserWarning, match="2 of 4 runs failed"):
        whole = dtspms.sweep({"dapx": "dapx", "broken": lambda instance: 1 / 0}, cases, progress=False)
    trimmed = whole[["method", "orders", f"{ratio}_low", f"{ratio}_high", f"guaranteed_{ratio}"]]
    assert len({drawn(chart(each, ratio)) for each in (whole, trimmed, whole.convert_dtypes())}) == 1
    pd.testing.assert_frame_equal(dtspms.summary(whole.convert_dtypes()), dtspms.summary(whole), check_index_type=False)


def test_runs_whose_name_pandas_took_for_missing_are_not_pooled(table):
    read_back = pd.read_csv(io.StringIO(table.replace({"method": {"random": "None", "apx": "NA"}}).to_csv()))
    for reduce in plots.ratios, plots.trend, dtspms.summary:
        with pytest.raises(ValueError, match="keep_default_na=False"):
            reduce(read_back)


def test_no_median_is_drawn_of_the_runs_that_survived():
    def fragile(instance):
        assert instance != cases[-1]
        return dtspms.solve(instance, "apx")

    cases = [generate.metric(n, seed) for n in (4, 6) for seed in range(2)]
    with pytest.warns(UserWarning, match="1 of 4 runs failed"):
        runs = dtspms.sweep([fragile], cases, progress=False)
    assert [patch.get_gid() for patch in plots.ratios(runs).patches] == ["median"]  # of 4 orders
    assert {x for line in plots.trend(runs).lines[:-1] for x in line.get_xdata()} == {4}


AWKWARD = ["2-opt & 50% #1", r"_a^b~{c}\d$<|>--", "".join([*latex.SIGNS, *latex.GREEK, "中"]), "é"]


@pytest.mark.slow
@pytest.mark.skipif(not all(map(shutil.which, ("latex", "dvipng"))), reason="needs latex and dvipng")
def test_charts_are_drawn_by_latex_with_any_name(table):
    runs = table.replace({"method": dict(zip(["random", "exact"], AWKWARD))})
    report = dtspms.ratios(instance := generate.metric(4), dtspms.solve(instance))
    with matplotlib.rc_context({"text.usetex": True}):
        for chart in plots.ratios(runs, "differential", by=None), plots.scale(dict.fromkeys(AWKWARD, report)):
            chart.figure.savefig(png := io.BytesIO(), format="png")
            assert png.getvalue().startswith(b"\x89PNG")
        assert chart.set_title(latex.as_latex(latex.KNOWN_TO_LATEX)).get_window_extent().width > 0


def test_for_latex_every_label_is_escaped(table):
    runs = table.replace({"method": {"random": AWKWARD[0]}})
    with matplotlib.rc_context({"text.usetex": True}):
        ax = plots.ratios(runs, "differential", by=None)
    assert r"2-opt \& 50\% \#1" in names(ax)
    assert r"proved $\ge$ 1" in [text.get_text() for text in ax.texts]


def test_an_infinite_median_is_marked():
    ring = np.array([[int(abs(u - v) not in (0, 1, 5)) for v in range(6)] for u in range(6)])
    ax = plots.trend(dtspms.sweep(["dapx"], [generate.symmetric(4), dtspms.Instance(ring, ring)], progress=False))
    (mark,) = [text for text in ax.texts if "∞" in text.get_text()]
    assert mark.xy[0] == 5 < ax.get_xlim()[1]
