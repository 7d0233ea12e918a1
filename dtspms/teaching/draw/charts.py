"""The lessons' charts of families beside their formulas and bounds. Each line is named where it ends."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ... import plots
from ...display.colours import HIGHLIGHT
from ...measure.ratios import Report
from ...plots.charts import Look, as_line, look_of, looks_of, name_lines, shades_of
from ...plots.measured import BAND
from ...plots.style import INK, MUTED, as_label, visible

# A method keeps its colour and marker when it is run in a second or a third way, but the marker is not filled.
HOLLOW: dict[str, Any] = {"fillstyle": "none", "markersize": 6, "linewidth": 0.7}
HALF_FILLED: dict[str, Any] = HOLLOW | {"fillstyle": "left", "linestyle": ":"}
BOLD: dict[str, Any] = {"markersize": 7, "linewidth": 2.2}
End = tuple[str, float, Any]  # a name, its height and its colour


def metric_family(table: Any) -> Figure:
    """Lesson 2's quotients: for each k, marks on the curve of the formula, under the bound k."""
    groups = list(table.groupby("k"))
    figure, ax = plots.panels(size=(7.4, max(3.8, 0.55 * len(groups))))
    ends: list[End] = []
    for (k, rows), look in zip(groups, shades_of("tsp-sum", len(groups))):
        c = np.linspace(rows.c.min(), rows.c.max(), 200)
        ax.plot(c, (k * c - 1) / (k + c - 2), color=look.colour, linewidth=2.2)
        ax.plot(*as_line(rows.c, [k] * len(rows)), "--", color=look.colour, linewidth=1)
        ax.plot(rows.c, rows.measured, linestyle="", **look.style | {"markersize": 6})
        last = rows.measured.iloc[-1]
        ends += [(f"the bound k = {k}", k, look.colour), (f"{k} stacks: {last:.3g}", last, look.colour)]
    _against(ax, table.c, "capacity c of a stack", "best single tour / optimum\n" + r"OPT($I_\Sigma$) / OPT(I)")
    ax.set_ylim(1, 1.04 * table.k.max())
    name_lines(ax, ends)
    return figure


def matching_family(table: Any) -> Figure:
    """Lesson 3's ratios, in a panel for each case of Theorem 4.1."""
    groups, look = list(table.groupby("case", sort=False)), look_of("apx")
    figure, axes = plots.panels(1, len(groups), (9.6 / len(groups), 3.6), squeeze=False)
    figure.set_layout_engine("constrained", wspace=0.05)
    for ax, (case, rows) in zip(axes.flat, groups):
        minimised, loss = rows.bound.max() > 1, rows.bound.iloc[0] - 1
        ax.set_ylim(sorted([1 - 0.25 * loss, 1 + 1.25 * loss]))
        rule_out(ax, rows.n, rows.bound, "ruled out by\nTheorem 4.1", above=minimised)
        ax.axhline(1, color=visible(MUTED), linewidth=0.6, zorder=0)
        ends = [
            _line(ax, rows.n, rows.default, "default\nties", look, alpha=0.6, **HALF_FILLED),
            _line(ax, rows.n, rows.random, "random\nties", look, alpha=0.6, **HOLLOW),
        ]
        # The family begins at q = 2, so no line joins the point q = 1 to it.
        outside, members = rows[rows.n == 1], rows[rows.n > 1]
        if len(members):
            ends.append(_line(ax, members.n, members.paper, f"bad ties:\n{members.paper.iloc[-1]:.3g}", look, **BOLD))
        if len(outside):
            ax.plot(outside.n, outside.paper, **look.style | BOLD)
            words = "at q = 1 the “bad”\nties are optimal"
            ax.text(1, 1 - 0.14 * loss, words, va="center", size="small", color=look.colour)
        _against(ax, rows.n, "q, for 4q orders", "APX / OPT" if ax is axes[0, 0] else "")
        heading(ax, f"{case}: {'high' if minimised else 'low'} is bad")
        name_lines(ax, ends)
    return figure


def opposite_ranks(reports: Mapping[str, Report]) -> Figure:
    """Lesson 5's minimised solutions, each as a line from its standard ratio to its differential one."""
    figure, ax = plots.panels(size=(7, 3.2))
    worst = 1.1 * max(float(report.standard.low) for report in reports.values())
    beside: dict[str, Any] = {"textcoords": "offset points", "va": "center"}
    for (name, report), look in zip(reports.items(), looks_of(reports).values()):
        standard, differential = float(report.standard.low), float(report.differential.low)
        height = (worst - standard) / (worst - 1)  # as on the other scale, an optimum is at 1
        ax.plot([0, 1], [height, differential], linewidth=2.2, **look.style | {"markersize": 1.6 * look.size})
        words = f"{as_label(name)}:\n{standard:.3g} times OPT"
        ax.annotate(words, (0, height), (-12, 0), ha="right", color=look.colour, **beside)
        words = f"{differential:.0%} of the way\nfrom WOR to OPT"
        ax.annotate(words, (1, differential), (12, 0), color=look.colour, **beside)
    ax.vlines([0, 1], 0, 1, visible("0.7"), zorder=0)
    for x, ratio in enumerate(["standard", "differential"]):
        ax.text(x, 1.23, f"{ratio} ratio", ha="center", weight="bold")
        ax.text(x, 1.13, "↑ better", ha="center", color=visible(MUTED))
    ax.set(xlim=(-0.05, 1.05), ylim=(-0.1, 1.3))
    ax.set_axis_off()
    return figure


def tolls(table: Any) -> Figure:
    """Lesson 5's two ratios against the toll."""
    figure, ax = plots.panels(size=(6.4, 3.2))
    looks = {"standard": Look(visible(INK), "."), "differential": Look(HIGHLIGHT, ".")}
    ends = [_line(ax, table.toll, table[ratio], f"{ratio} ratio", look) for ratio, look in looks.items()]
    ax.axhline(1, color=visible(MUTED), linewidth=0.6, zorder=0)
    ax.set(xlabel="toll on every edge", ylabel="ratio (1 is optimal)", ylim=(0, None))
    name_lines(ax, ends)
    return figure


def differential_family(table: Any) -> Figure:
    """Lesson 7's ratios against the number of orders."""
    figure, ax = plots.panels(size=(6.4, 3.2))
    look = look_of("dapx")
    ax.set_ylim(0.3, 1.02)
    rule_out(ax, table.orders, table.bound, "ruled out by Theorem 5.5")
    ends = [
        _line(ax, table.orders, table.ours, "bad ties", look, **BOLD),
        _line(ax, table.orders, table.random, "random ties, mean", look, **HOLLOW),
    ]
    _against(ax, table.orders, "orders", "differential ratio\n(0 = worst, 1 = best)")
    name_lines(ax, ends)
    return figure


def covers_family(table: Any) -> Figure:
    """Lesson 15's two algorithms on the express roads, beside their guarantees."""
    figure, ax = plots.panels(size=(7, 3.2))
    repeated, double = shades_of("tsp-sum", 2)
    for guarantee, look in (table.log_size, repeated), (table.guarantee, double):
        ax.plot(*as_line(table.log_size, guarantee), "--", color=look.colour, linewidth=1)
    ends = [
        _line(ax, table.log_size, table.repeated, "repeated covers, with the\nworst Euler tour: ≈ log₂ N", repeated),
        _line(ax, table.log_size, table.double, "double covers", double),
        (" the guarantee of double\n covers, (2/3)·log₂ N", table.guarantee.iloc[-1], double.colour),
    ]
    ax.set(ylabel="tour / OPT", xlabel="vertices N", ylim=(0, None))
    ax.set_xticks(table.log_size, 2**table.log_size)
    name_lines(ax, ends)
    return figure


def found_and_exact(table: Any) -> Figure:
    """Lesson 13's ratios, in a panel for each question. A green stroke is what the search has missed."""
    table = table.astype({"found": float, "exact": float, "proved": float})
    groups, look = list(table.groupby("question", sort=False)), look_of("apx")
    figure, axes = plots.panels(1, len(groups), (2.9, 3.5), squeeze=False)
    figure.set_layout_engine("constrained", wspace=0.05)
    for ax, (question, rows) in zip(axes.flat, groups):
        minimised = question.endswith("metric") or rows.found.max() > 1
        highest = rows[["found", "exact", "proved"]].max(axis=None)
        ax.set_ylim((0.95, 1.2 * highest) if minimised else (-0.04, highest + 0.08))
        guaranteed, known = rows.dropna(subset="proved"), rows.dropna(subset="exact")
        for orders, proved in zip(guaranteed.orders, guaranteed.proved):
            rule_out(ax, [orders], [proved], above=minimised)  # one by one, as the guarantee jumps with the parity
        if guaranteed.empty:
            ax.text(0.04, 0.03, "no guarantee", transform=ax.transAxes, va="bottom", color=visible(MUTED))
        ax.vlines(known.orders, known.exact, known.found, HIGHLIGHT, linewidth=4.5, alpha=0.45)
        ring = look.style | {"fillstyle": "none", "markersize": 11}
        marks = ax.plot(rows.orders, rows.found, linestyle="", label="the worst found", **ring)
        marks += ax.plot(known.orders, known.exact, linestyle="", label="the true worst case", **look.style)
        quantity = f"{rows.ratio.iloc[0]} ratio ({'lower' if minimised else 'higher'} is better)"
        _against(ax, rows.orders, "orders", quantity)
        ax.set_xlim(rows.orders.min() - 0.5, rows.orders.max() + 0.5)
        heading(ax, "metric minimisation" if minimised else "maximisation")
    key = [*marks, Patch(label="ruled out by proof", linewidth=0, **BAND)]
    figure.legend(handles=key, loc="outside lower center", ncols=3, frameon=False)
    return figure


def worst_families(table: Any) -> Figure:
    """Lesson 13's four families against the number of orders, each under what is proved about it."""
    figure, axes = plots.panels(2, 2, (4.5, 2.7))
    figure.set_layout_engine("constrained", wspace=0.04, hspace=0.08)
    panels = {
        "buried order": ("apx", "Algorithm 1 stays at 0", "differential", (-0.06, 1), None),
        "river": ("apx", "Algorithm 1 gets ever worse", "standard", (0, None), None),
        "early and late": ("dapx", "Algorithm 3 tends to 1/2", "differential", (0.48, 0.6), 0.5),
        "spiders": ("tsp-sum", "Christofides tends to 3, for k = 2", "standard", (0, 3.3), 3),
    }
    for ax, (family, (method, proved, ratio, span, limit)) in zip(axes.flat, panels.items()):
        rows, grey = table[table.family == family], visible(MUTED)
        on_formula = np.allclose(rows.measured, rows.expected)
        name = "measured,\non the formula" if on_formula else "measured,\nat least"
        ends = [_line(ax, rows.orders, rows.measured, name, look_of(method))]
        if not on_formula:
            ax.plot(*as_line(rows.orders, rows.expected), color=grey, linewidth=1)
            ends.append((" lower bound", rows.expected.iloc[-1], grey))
        if limit:
            ax.axhline(limit, linestyle=":", color=grey)
            ends.append((" limit", limit, grey))
        _against(
            ax, rows.orders, "orders", f"{ratio} ratio\n({'lower' if ratio == 'standard' else 'higher'} is better)"
        )
        ax.set(ymargin=0.2, ylim=span)
        heading(ax, f"{family.capitalize()}: {proved}")
        name_lines(ax, ends)
    return figure


def heading(ax: Axes, words: str) -> None:
    ax.set_title(as_label(words), loc="left", weight="bold")


def rule_out(ax: Axes, xs: Any, guarantees: Any, words: str = "", *, above: bool = False) -> None:
    """A dashed guarantee, and a band from there to the bad end of the axis, whose limits must be set already."""
    bottom, top = ax.get_ylim()
    xs, guarantees = as_line(xs, guarantees)
    ax.fill_between(xs, guarantees, top if above else bottom, linewidth=0, **BAND)
    ax.plot(xs, guarantees, "--", color=visible(MUTED), linewidth=1)
    if words:
        height, side = (0.97, "top") if above else (0.03, "bottom")
        ax.text(0.5, height, words, transform=ax.transAxes, ha="center", va=side, color=visible(MUTED))


def _line(ax: Axes, xs: Any, ys: Any, name: str, look: Look, **style: Any) -> End:
    """Draw a series, and return what ``name_lines`` needs to name it."""
    ax.plot(xs, ys, **look.style | style)
    return f" {name}".replace("\n", "\n "), ys.iloc[-1], look.colour


def _against(ax: Axes, values: Any, xlabel: str, ylabel: str) -> None:
    """Label the axes. The whole numbers ``values`` get a tick each, unless those would crowd each other."""
    ticks = np.unique(values)
    if (np.diff(ticks) >= np.ptp(ticks) / 8).all():
        ax.set_xticks(ticks)
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10]))
    ax.set(xlabel=xlabel, ylabel=ylabel)
