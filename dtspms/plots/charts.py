"""Charts of measured ratios."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..measure.ratios import Report
from ..support.html import HIGHLIGHT, number
from .style import MARKERS, axes_or_new, literal

# Each built-in method keeps its colour and marker in every figure. Other methods are black, with markers of their own.
LOOKS = {
    "apx": ("#6A3D9A", "o"),
    "dapx": ("#E7298A", "s"),
    "directed": ("#0B7A75", ">"),
    "tsp-sum": ("#8C510A", "D"),
    "tsp-best": ("#A89C00", "^"),
    "search": ("#99000D", "v"),
    "exact": ("#17424F", "P"),
    "random": ("#8A8A8A", "X"),
}
OTHER_MARKERS = "p<h*d"
CHART_SIZE = 7, 3.4  # with room for the legend


def ratios(
    table: Any, ratio: str = "standard", by: str = "orders", ax: Axes | None = None, *, legend: bool = True
) -> Axes:
    """The distribution of a ratio in a ``sweep`` table, for each method and each value of the column ``by``.

    A marker is the median, a thick line the quartiles and a thin one the range. Where ratios are intervals,
    the lines run from the low ends to the high ends. A filled marker on a cross bar is the weakest proved bound,
    drawn only if every run of the group has one.
    """
    if f"{ratio}_low" not in table:
        raise ValueError(f"the table has no {ratio!r} ratio: use 'standard' or 'differential', from a sweep")
    ax = axes_or_new(ax, CHART_SIZE)
    groups, methods = list(dict.fromkeys(table[by])), list(dict.fromkeys(table["method"]))
    others = [method for method in methods if method not in LOOKS]
    looks = LOOKS | {method: ("black", marker) for method, marker in zip(others, cycle(OTHER_MARKERS))}
    width, bars = 0.8 / len(methods), []
    for i, method in enumerate(methods):
        (colour, marker), medians = looks[method], []
        for place, group in enumerate(groups):
            rows = table[(table["method"] == method) & (table[by] == group)].dropna(subset=f"{ratio}_low")
            if rows.empty:
                continue
            x, low, high = place + (i + 0.5) * width - 0.4, rows[f"{ratio}_low"], rows[f"{ratio}_high"]
            ax.vlines(x, low.min(), min(high.max(), np.finfo(np.float32).max), colour, linewidth=0.8)
            ax.vlines(x, low.quantile(0.25), high.quantile(0.75), colour, linewidth=2.6)
            if not low.equals(high):  # end caps, so that a short interval shows beside its marker
                ax.plot([x, x], [low.min(), high.max()], "_", color=colour, markersize=10, markeredgewidth=0.8)
            medians.append((x, ((low + high) / 2).median()))
            if (bounds := rows[f"guaranteed_{ratio}"]).notna().all():
                bars.append((x, bounds.max() if bounds.max() > 1 else bounds.min(), colour, marker))
        style = {"color": colour, "markerfacecolor": "white", "markersize": 5.5, "label": literal(method)}
        ax.plot(*np.reshape(medians, (-1, 2)).T, marker, **style)  # type: ignore[arg-type]
    for x, bound, colour, marker in bars:
        ax.plot(x, bound, "_", color=colour, markersize=12, markeredgewidth=1.2)
        ax.plot(x, bound, marker, color=colour, markersize=5.5)
    ax.plot([], [], "_", color="0.35", markersize=12, markeredgewidth=1.2, label="filled, on a bar: proved bound")
    ax.set_xticks(range(len(groups)), map(literal, groups))
    ax.set(xlabel=literal(by), ylabel=f"{ratio} ratio")
    return _finish(ax, legend=legend)


def curves(
    table: Any,
    x: str,
    measured: Mapping[str, str],
    bounds: Mapping[str, str] | None = None,
    ax: Axes | None = None,
    *,
    legend: bool = True,
) -> Axes:
    """Columns against the column ``x``: ``measured`` ones as markers, ``bounds`` as lines.

    Both map a legend label to a column.
    """
    ax = axes_or_new(ax, CHART_SIZE)
    dashes = "-", "--", "-.", ":"
    for i, (label, column) in enumerate((bounds or {}).items()):
        ax.plot(table[x], table[column].astype(float), dashes[i % 4], color="0.3", linewidth=1, label=literal(label))
    for i, (label, column) in enumerate(measured.items()):
        style = {"color": "black", "fillstyle": "none" if i else "full", "label": literal(label)}
        ax.plot(table[x], table[column].astype(float), MARKERS[i % 7], markersize=5, **style)  # type: ignore[arg-type]
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if table[x].nunique() <= 12 and len(set(np.diff(np.unique(table[x])))) <= 1:
        ax.set_xticks(table[x].unique())
    ax.set_xlabel(literal(x))
    return _finish(ax, legend=legend)


def scale(reports: Mapping[str, Report], ax: Axes | None = None) -> Axes:
    """Labelled solutions on the scale from WOR to OPT, each with both of its ratios."""
    ax = axes_or_new(ax, (6.5, 0.55 * len(reports) + 0.8))
    for row, report in enumerate(reports.values()):
        ends = float(report.differential.low), float(report.differential.high)
        ax.hlines(row, 0, 1, "0.8", zorder=1)
        ax.plot(ends, [row, row], marker="o", color=HIGHLIGHT, linewidth=3)
        standard, differential = (
            f"{float(ratio.low):.3f}" if ratio.exact else ratio for ratio in (report.standard, report.differential)
        )
        text = f"value {number(report.value)}, standard {standard}, differential {differential}"
        ax.text(0.5, row - 0.2, text, ha="center", fontsize=9.5)
    extremes = {(f"WOR = {report.wor}", f"OPT = {report.opt}") for report in reports.values()}
    ax.set_xticks([0, 1], extremes.pop() if len(extremes) == 1 else ["WOR", "OPT"])
    ax.set_yticks(range(len(reports)), map(literal, reports))
    ax.set(xlim=(-0.05, 1.05), ylim=(len(reports) - 0.6, -0.7))
    ax.spines[:].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return ax


def _finish(ax: Axes, *, legend: bool) -> Axes:
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        ax.legend(frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    return ax
