"""The pictures and checkers of lesson 4: ratios on random instances."""

from collections.abc import Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import generate, plots
from ...measure.methods import MethodName, solve
from ...measure.ratios import standard_of
from ...measure.summaries import RATIOS
from ...plots.charts import MOST_LETTERS, look_of, looks_of, name_lines
from ...plots.measured import draw_band
from ...plots.style import MUTED, as_label, visible
from ...problem.instance import GOALS, Instance
from ...support.rounding import number
from ..charts import BOLD, heading, rule_out
from ..verdicts import Function, attempt, checker, require, require_class, require_same


def leaders(medians: Any) -> Figure:
    """Differential ratios, with a row for each goal and class, and a column for each method. The best is named."""
    figure, ax = plots.panels(size=(8.4, 0.32 * len(medians) + 1.5))
    looks, rows = looks_of(medians.columns), np.arange(len(medians))
    offsets = np.linspace(-0.15, 0.15, len(looks))  # so that equal medians do not hide each other
    for (method, look), offset in zip(looks.items(), offsets):
        ax.plot(medians[method], rows + offset, linestyle="", label=as_label(method), **look.style)
    beside: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "va": "center", "weight": "bold"}
    ax.text(1.02, -0.9, "best", **beside)
    for row, (_, ratios) in enumerate(medians.iterrows()):
        best = ratios.index[ratios == ratios.max()]
        colour = looks[best[0]].colour if len(best) == 1 else visible(MUTED)
        names = " = ".join(best)
        if len(best) > 1 and len(names) > MOST_LETTERS:
            names = f"a tie of {len(best)}"
        ax.text(1.02, row, as_label(names), color=colour, **beside)
    ax.set_yticks(rows, [as_label(f"{kind}, {goal}imised") for goal, kind in medians.index])
    ax.set(xlabel="differential ratio (0 = worst, 1 = best)", ylim=(len(medians) - 0.5, -0.5))
    ax.grid(axis="y", color=visible("0.9"))
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, handletextpad=0, columnspacing=1)
    return figure


def both_trends(table: Any) -> Figure:
    """``plots.trend`` for the standard and the differential ratio, side by side."""
    figure, axes = plots.panels(1, 2, (4.4, 3.5))
    for ax, ratio in zip(axes, RATIOS):
        plots.trend(table, ratio, ax=ax)
        _count_instances(ax, table)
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


def _count_instances(ax: Axes, runs: Any) -> None:
    """Under each size stands the number of its instances, since a median of two says less than one of many."""
    counts = runs.groupby(["orders", "method"]).size().groupby("orders").max()
    counts = counts.iloc[:: 1 + len(counts) // 8]
    ax.set_xticks(counts.index, [f"{orders}\n({count})" for orders, count in counts.items()])
    ax.set_xlabel("orders (number of random instances)")


@checker
def worst_ratio(function: Function) -> str:
    """Exercise 4.2: ``function(method, instances)`` returns the worst standard ratio."""
    methods: list[MethodName] = ["random", "apx"]
    for goal, method, count in product(GOALS, methods, (1, 4, 7)):
        instances = [generate.symmetric(6, seed, goal=goal) for seed in range(count)]
        measured = [standard_of(solve(each, method).value, solve(each).value) for each in instances]
        expected = max(measured) if goal == "min" else min(measured)
        source = f"generate.symmetric(6, seed, goal={goal!r}) for seed in range({count})"
        attempt(
            function,
            (method, instances),
            partial(require_same, expected, f"for the goal {goal!r} the worst ratio"),
            source,
        )
    return "you found the worst ratio for both goals"


@checker
def baseline_fails(instance: Instance) -> str:
    """Exercise 4.3: a maximisation on which a random solution averages less than a quarter of OPT."""
    require_class(instance, 14, "max")
    mean = (instance.pickup.sum() + instance.delivery.sum()) / instance.n
    opt = solve(instance).value
    values = f"a random solution is worth {float(mean):.4g} on average, and OPT = {number(opt)}"
    require(4 * mean < opt, f"{values}; the average must be below a quarter of OPT")
    return values
