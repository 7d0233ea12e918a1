"""The lessons' charts of experiments. Each names its series where they are drawn, and has room for one finding."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from ... import plots
from ...display.colours import HIGHLIGHT
from ...measure.ratios import RatioName
from ...measure.summaries import RATIOS
from ...plots.charts import look_of, looks_of, name_lines
from ...plots.measured import BAND, MARGIN_INCHES, draw_band, key_to_marks, row_inches
from ...plots.style import INK, MUTED, as_label, visible
from ...support.numeric import ceil_div
from ...support.rounding import to_decimals
from .charts import BOLD, heading, rule_out


def titled(chart: Any, finding: str, setting: str, *, holds: bool = True) -> Figure:
    """The figure of a chart, headed by its ``finding`` and by a line on the experiment's ``setting``.

    ``holds`` says whether this run's data show the finding. If not, or if there is none, the setting is the title.
    """
    figure = chart.figure
    if not (finding and holds):
        lines = textwrap.wrap(setting, int(11 * figure.get_figwidth()))
        figure.set_figheight(figure.get_figheight() + 0.25 * len(lines))
        figure.suptitle(as_label("\n".join(lines)), x=0.01, ha="left", size=11, weight="bold")
        return figure
    figure.set_figheight(figure.get_figheight() + 0.5)
    # The blank second line makes the layout leave room for the setting.
    figure.suptitle(f"{as_label(finding)}\n", x=0.01, ha="left", size=12, weight="bold", linespacing=1.5)
    under_the_title = offset_copy(figure.transFigure, figure, y=-21, units="points")
    figure.text(0.01, 1, as_label(setting), transform=under_the_title, va="top", color=visible(MUTED))
    return figure


def ratios_by_class(table: Any, goal: str, ratio: RatioName) -> Figure:
    """``plots.ratios`` for one goal, in a panel for each value of the column ``kind``."""
    groups = list(table[table.goal == goal].groupby("kind", sort=False))
    columns = min(len(groups), 2)
    size = 8.4 / columns, max(_height(rows, "orders", ratio) for _, rows in groups)
    figure, axes = plots.panels(ceil_div(len(groups), 2), columns, size, squeeze=False)
    for ax, (kind, rows) in zip(axes.flat, groups):
        heading(plots.ratios(rows, ratio, ax=ax, legend=False), kind)
    for ax in axes.flat[len(groups) :]:
        ax.remove()
    return _with_key(figure)


def both_ratios(table: Any, by: str | None = "orders") -> Figure:
    """A sweep's standard and differential ratios, side by side."""
    figure, axes = plots.panels(1, 2, (4.2, max(_height(table, by, ratio) for ratio in RATIOS)))
    figure.set_layout_engine("constrained", wspace=0.06)
    for ax, ratio in zip(axes, RATIOS):
        plots.ratios(table, ratio, by, ax, legend=False)
    left, right = ([label.get_text() for label in ax.get_yticklabels()] for ax in axes)
    axes[1].tick_params(labelleft=left != right)
    return _with_key(figure)


def _height(table: Any, by: str | None, ratio: RatioName) -> float:
    blocks = table[by].nunique() if by else 1
    rows = blocks * (table.method.nunique() + (0.8 if blocks > 1 else 0))
    return row_inches(table, ratio) * rows + MARGIN_INCHES


def _with_key(figure: Figure) -> Figure:
    handles = key_to_marks(figure.axes)
    figure.legend(handles=handles, loc="outside lower right", ncols=len(handles), frameon=False, fontsize="small")
    return figure


def both_trends(table: Any) -> Figure:
    """``plots.trend`` for the standard and the differential ratio, side by side."""
    figure, axes = plots.panels(1, 2, (4.4, 3.5))
    for ax, ratio in zip(axes, RATIOS):
        plots.trend(table, ratio, ax=ax)
        _count_instances(ax, table)
    return figure


def _count_instances(ax: Axes, runs: Any) -> None:
    """Under each size stands the number of its instances, since a median of two says less than one of many."""
    counts = runs.groupby(["orders", "method"]).size().groupby("orders").max()
    counts = counts.iloc[:: 1 + len(counts) // 8]
    ax.set_xticks(counts.index, [f"{orders}\n({count})" for orders, count in counts.items()])
    ax.set_xlabel("orders (number of random instances)")


def leaders(medians: Any) -> Figure:
    """Differential ratios, with a row for each goal and class, and a column for each method. The best is named."""
    figure, ax = plots.panels(size=(7.4, 0.32 * len(medians) + 1.3))
    looks, rows = looks_of(medians.columns), np.arange(len(medians))
    offsets = np.linspace(-0.15, 0.15, len(looks))  # so that equal medians do not hide each other
    for (method, look), offset in zip(looks.items(), offsets):
        ax.plot(medians[method], rows + offset, linestyle="", label=as_label(method), **look.style)
    beside: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "va": "center", "weight": "bold"}
    ax.text(1.02, -0.9, "best", **beside)
    for row, (_, ratios) in enumerate(medians.iterrows()):
        best = ratios.index[ratios == ratios.max()]
        colour = looks[best[0]].colour if len(best) == 1 else visible(MUTED)
        names = " = ".join(best) if len(best) <= 2 else f"a tie of {len(best)}"
        ax.text(1.02, row, as_label(names), color=colour, **beside)
    ax.set_yticks(rows, [as_label(f"{kind}, {goal}imised") for goal, kind in medians.index])
    ax.set(xlabel="differential ratio (0 = worst, 1 = best)", ylim=(len(medians) - 0.5, -0.5))
    ax.grid(axis="y", color=visible("0.9"))
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    figure.legend(loc="outside lower center", ncols=len(looks), frameon=False, handletextpad=0, columnspacing=1)
    return figure


def one_tour_by_stacks(runs: Any) -> Figure:
    """Lesson 6's worst runs of "tsp-sum" under their guarantees, in a panel for each TSP algorithm."""
    groups, look = list(runs.groupby("method", sort=False)), look_of("tsp-sum")
    figure, axes = plots.panels(1, len(groups), (4.2, 3.3), squeeze=False)
    figure.set_layout_engine("constrained", wspace=0.06)
    for ax, (algorithm, rows) in zip(axes.flat, groups):
        worst = rows.groupby("stacks", as_index=False)[["standard_high", "guaranteed_standard"]].max()
        ax.set(xticks=worst.stacks, xmargin=0.1, xlabel="stacks k", ylabel="standard ratio (lower is better)")
        ax.set_ylim(0.5, 1.05 * runs.guaranteed_standard.max())
        rule_out(ax, worst.stacks, worst.guaranteed_standard, above=True)
        ax.text(0.12, 0.88, "ruled out by\nProposition 3.3", transform=ax.transAxes, va="center", color=visible(MUTED))
        ax.plot(worst.stacks, worst.standard_high, **look.style)
        for k, ratio in zip(worst.stacks, worst.standard_high):
            ax.annotate(
                f"{ratio:.2f}", (k, ratio), (0, -14), textcoords="offset points", ha="center", color=look.colour
            )
        heading(ax, algorithm)
        last = worst.iloc[-1]
        proved = f"proved: {last.guaranteed_standard:g}", last.guaranteed_standard, visible(MUTED)
        name_lines(ax, [proved, ("worst run", last.standard_high, look.colour)])
    return figure


def trends_by_stacks(table: Any) -> Figure:
    """A sweep's standard ratios against the size, in a panel for each number of stacks."""
    groups = list(table.groupby("stacks"))
    highest = table.groupby(["stacks", "method", "orders"]).standard_high.median().max()
    figure, axes = plots.panels(1, len(groups), (4.4, 3.5), squeeze=False)
    for ax, (stacks, runs) in zip(axes.flat, groups):
        ax.set_ylim(0.95, 1.03 * highest)
        heading(plots.trend(runs, ax=ax), f"{stacks} stacks")
    return figure


def typical_worst_proved(runs: Any, families: Any, ratio_of: Mapping[str, str]) -> Figure:
    """For each method and its ratio: the median on ``runs``, the ratio on ``families``, and the guarantee.

    Both are sweeps of maximisations.
    """
    figure, axes = plots.panels(1, len(ratio_of), (4.4, 3.5), squeeze=False)
    figure.set_layout_engine("constrained", wspace=0.06)
    for ax, (method, ratio) in zip(axes.flat, ratio_of.items()):
        look, low, high = look_of(method), f"{ratio}_low", f"{ratio}_high"
        groups = runs[runs.method == method].groupby("orders")
        typical, proved = groups[[low, high]].median(), groups[f"guaranteed_{ratio}"].min()
        worst = families[families.method == method].set_index("orders")[high]
        draw_band(ax, typical[low], typical[high], look)
        ax.plot(worst, linestyle="", **look.style | BOLD)
        ax.set(ylim=(0, 1), ylabel=f"{ratio} ratio (higher is better)")
        rule_out(ax, proved.index, proved, "ruled out by proof")
        ax.set_xscale("log")
        ax.minorticks_off()
        _count_instances(ax, runs)
        heading(ax, method)
        ends = [("typical", typical.iloc[-1].mean(), look.colour), ("proved", proved.iloc[-1] - 0.01, visible(MUTED))]
        if len(worst):
            ends.append(("worst known", worst.iloc[-1], look.colour))
        name_lines(ax, ends)
    return figure


def narrowing(table: Any) -> Figure:
    """Lesson 10's interval for OPT, at each effort."""
    figure, ax = plots.panels(size=(6.4, 0.42 * len(table) + 0.7))
    beside: dict[str, Any] = {"textcoords": "offset points", "va": "center_baseline"}
    for row, (low, high) in enumerate(zip(table.opt_low, table.opt_high)):
        ax.plot([low, high], [row, row], "|-", color=visible(INK), markersize=12, markeredgewidth=1.6, linewidth=2)
        ax.annotate(f"OPT {'=' if low == high else '≥'} {low:g}", (low, row), (-6, 0), ha="right", **beside)
    best = table.opt_high.min()
    ax.axvline(best, color=visible(MUTED), linewidth=0.6, zorder=0)
    ax.annotate(f"the best solution\nfound: {best:g}", (best, 0), (6, 0), color=visible(MUTED), **beside)
    ax.set_yticks(range(len(table)), [f"effort {effort:g}" for effort in table.effort])
    ax.set(xlabel="value", ylim=(len(table) - 0.5, -0.5), xmargin=0.4)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    return figure


def more_stacks(table: Any, orders: int) -> Figure:
    """Lesson 12's bounds against the number of stacks, in a panel for each problem."""
    groups = list(table.groupby("problem", sort=False))
    figure, axes = plots.panels(1, len(groups), (4.6, 3.3), squeeze=False)
    look = look_of("apx")
    for ax, (problem, rows) in zip(axes.flat, groups):
        ours, paper = rows.ours.iloc[-1], rows.paper.iloc[-1]
        weaker = max(ours, paper, key=lambda bound: abs(bound - 1))
        bad_end = weaker + 0.25 * (weaker - 1)
        ax.plot(rows.k, rows.measured, marker=look.marker, color=look.colour)
        ax.axhspan(paper, bad_end, linewidth=0, **BAND)
        ax.text(rows.k.mean(), (paper + bad_end) / 2, "ruled out by Theorem 3.4", ha="center", va="center")
        beside_ours: dict[str, Any] = {"ha": "center", "va": "center", "color": visible(HIGHLIGHT), "weight": "bold"}
        if abs(ours - 1) < abs(paper - 1):
            ax.axhspan(ours, paper, color=HIGHLIGHT, alpha=0.35, linewidth=0)
            ax.text(rows.k.mean(), ours + 0.07 * (1 - paper), "green: also ruled out by us", **beside_ours)
        ends = [
            ("worst measured", rows.measured.iloc[-1], look.colour),
            (f"ours, at n = {orders}: {to_decimals(ours, 2, up=ours > 1):.2f}", ours, visible(HIGHLIGHT)),
            (f"Theorem 3.4: {to_decimals(paper, 2, up=paper > 1):.2f}", paper, visible(MUTED)),
        ]
        ax.set_ylim(sorted([1, bad_end]))
        _against_stacks(ax, rows, f"standard ratio ({'lower' if paper > 1 else 'higher'} is better)")
        heading(ax, problem)
        name_lines(ax, ends)
    return figure


def price_of_lifo(table: Any) -> Figure:
    """Lesson 12's optima against the number of stacks: their mean, and a bar from the least to the greatest."""
    figure, ax = plots.panels(size=(6.4, 3.2))
    excess = 100 * (table[["mean", "min", "max"]] - 1)
    spread = np.array([excess["mean"] - excess["min"], excess["max"] - excess["mean"]]).clip(min=0)
    ax.errorbar(table.k, excess["mean"], spread, fmt="h-", color=visible(INK), ecolor=visible(MUTED), capsize=3)
    for k, mean in zip(table.k, excess["mean"][:4]):
        ax.annotate(f"+{mean:.1f}%", (k, mean), (2, 7), textcoords="offset points")
    _against_stacks(ax, table, "extra cost of LIFO, in %")
    return figure


def _against_stacks(ax: Axes, table: Any, quantity: str) -> None:
    ax.set(xticks=table.k[:: 1 + len(table) // 16], xlabel="stacks k", ylabel=quantity)
