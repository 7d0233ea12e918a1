"""Charts of columns and of reports, and the parts that all charts share."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from colorsys import hls_to_rgb, rgb_to_hls
from itertools import chain, count, cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from ..display.colours import HIGHLIGHT
from ..measure.methods import WITH_BEST_TOURS
from ..measure.ratios import Report
from ..support.rounding import number
from .style import INK, MARKERS, as_label, axes_or_new, visible

# Each built-in method keeps its colour and marker in every figure.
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
# So do the two methods that the course makes from them, and that appear in several charts.
COURSE_LOOKS = LOOKS | {"above-mean": ("#4D8A00", "<"), "dapx + search": ("#2A4BD7", "p")}
# For every other series. None of these belongs to a method.
OTHER_COLOURS, OTHER_MARKERS = ("#00A0B8", "#333333", "#F26D6D", "#B07AE0", "#E8820C"), "*dh"
CHART_SIZE = 5.4, 3.6
MOST_LETTERS = 24  # in a line of a name


class Look(NamedTuple):
    colour: Any
    marker: str
    is_hollow: bool = False

    @property
    def size(self) -> float:
        """In points. A star is mostly empty, so it needs more of them."""
        return 8 if self.marker == "*" else 5

    @property
    def style(self) -> dict[str, Any]:
        style = {"color": self.colour, "marker": self.marker, "markersize": self.size}
        return style | {"fillstyle": "none"} if self.is_hollow else style


def looks_of(methods: Iterable[Hashable]) -> dict[Hashable, Look]:
    """No two methods share a marker, so they differ in greyscale too. When the shapes run out, numerals follow.

    A method with its plan's best tours has the look of that method, but hollow.
    """
    bases = {method: method.removesuffix(WITH_BEST_TOURS) if isinstance(method, str) else method for method in methods}
    labels: dict[Any, None] = dict.fromkeys(bases.values())
    unused = [marker for name, (_, marker) in COURSE_LOOKS.items() if name not in labels]
    others = zip(cycle(OTHER_COLOURS), chain(OTHER_MARKERS, unused, (f"${numeral}$" for numeral in count(1))))
    chosen = {label: COURSE_LOOKS.get(label) or next(others) for label in labels}
    looks = {}
    for method, base in bases.items():
        colour, marker = chosen[base]
        looks[method] = Look(visible(colour), marker, is_hollow=method != base)
    return looks


def look_of(method: Hashable) -> Look:
    return looks_of([method])[method]


def shades_of(method: Hashable, lines: int) -> list[Look]:
    """Looks for several lines of one method: its marker, and its colour from light to dark."""
    look = look_of(method)
    if lines == 1:
        return [look]
    hue, lightness, saturation = rgb_to_hls(*to_rgb(look.colour))
    steps = np.linspace(lightness + 0.13, lightness - 0.13, lines)
    return [Look(hls_to_rgb(hue, step, saturation), look.marker) for step in steps]


def name_lines(ax: Axes, ends: Sequence[tuple[str, float, Any]]) -> None:
    """Write names to the right of the axes. Each has a height and a colour, and moves just enough to be legible."""
    bottom, top = ax.get_ylim()
    line_height = 1.45 * rcParams["font.size"] * ax.figure.dpi / 72 / ax.bbox.height
    ends = sorted(ends, key=lambda end: end[1])
    sizes = [line_height * (1 + name.count("\n")) for name, _, _ in ends]
    heights = [min((height - bottom) / (top - bottom), 1) for _, height, _ in ends]
    for _ in range(10 * len(ends)):
        for lower in range(len(ends) - 1):
            overlap = max((sizes[lower] + sizes[lower + 1]) / 2 - (heights[lower + 1] - heights[lower]), 0)
            heights[lower] -= overlap / 2
            heights[lower + 1] += overlap / 2
    for (name, _, colour), height in zip(ends, heights):
        ax.text(1, height, name, transform=ax.transAxes, color=colour, va="center")


def as_line(xs: Any, ys: Any) -> tuple[Any, Any]:
    """The points of a line. A line through one point would be invisible, so that becomes a short level one."""
    if len(xs) != 1:
        return xs, ys
    (x,), (y,) = xs, ys
    return [x - 0.4, x + 0.4], [y, y]


def wrapped(name: Hashable) -> str:
    """A method's name as a label, on several lines if it is long. It breaks at spaces, hyphens and underscores."""
    lines = [""]
    for piece in re.findall(rf"[^ _-]{{1,{MOST_LETTERS}}}[ _-]?|[ _-]", str(name)):
        if lines[-1] and len(lines[-1] + piece.rstrip()) > MOST_LETTERS:
            lines.append("")
        lines[-1] += piece
    return as_label("\n".join(line.rstrip() for line in lines))


def key_below(ax: Axes, handles: Sequence[Any], columns: int | None = None) -> None:
    """A legend under the axis label. It ends at the right edge, so that a narrow chart keeps its width."""
    if columns is None:
        columns = 4 if ax.bbox.width > 4 * ax.figure.dpi else 2
    spacing: dict[str, Any] = {"columnspacing": 1.2, "handlelength": 1.6, "handletextpad": 0.5, "borderaxespad": 0}
    below_label = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-3.3 * rcParams["font.size"], units="points")
    place: dict[str, Any] = {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": below_label}
    ax.legend(handles=handles, ncols=columns, frameon=False, fontsize="small", numpoints=1, **place, **spacing)


def curves(
    table: Any,
    x: str,
    measured: Mapping[str, str],
    bounds: Mapping[str, str] | None = None,
    ax: Axes | None = None,
    *,
    legend: bool = True,
) -> Axes:
    """Columns of a table against one other: measured values as markers, and bounds as lines.

    Parameters
    ----------
    table : pandas.DataFrame
        Any table of numbers.
    x : str
        The column for the horizontal axis.
    measured : dict
        For each label of the legend, a column to draw as markers.
    bounds : dict, optional
        For each label of the legend, a column to draw as a line.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    legend : bool
        Whether to add the legend.

    Returns
    -------
    Axes
    """
    ax = axes_or_new(ax, CHART_SIZE)
    dashes, grey = ("-", "--", "-.", ":"), visible("0.3")
    for i, (label, column) in enumerate((bounds or {}).items()):
        line = as_line(table[x], table[column].astype(float))
        ax.plot(*line, dashes[i % 4], color=grey, linewidth=1, label=as_label(label))
    for i, (label, column) in enumerate(measured.items()):
        style = {"color": visible(INK), "fillstyle": "none" if i else "full", "label": as_label(label)}
        ax.plot(table[x], table[column].astype(float), MARKERS[i % 7], markersize=5, **style)  # type: ignore[arg-type]
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if table[x].nunique() <= 12 and len(set(np.diff(np.unique(table[x])))) <= 1:
        ax.set_xticks(table[x].unique())
    ax.set_xlabel(as_label(x))
    ax.grid(axis="y", color=visible("0.92"))
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        key_below(ax, ax.get_legend_handles_labels()[0])
    return ax


def scale(reports: Mapping[str, Report], ax: Axes | None = None) -> Axes:
    """Solutions on the scale from WOR to OPT, each with both of its ratios.

    Parameters
    ----------
    reports : dict
        For each label, the `Report` of a solution.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
    """
    if not isinstance(reports, Mapping) or not all(isinstance(report, Report) for report in reports.values()):
        raise ValueError("plots.scale needs a dict from labels to the results of dtspms.ratios")
    ax = axes_or_new(ax, (6.5, 0.55 * len(reports) + 0.8))
    for row, report in enumerate(reports.values()):
        ends = float(report.differential.low), float(report.differential.high)
        ax.hlines(row, 0, 1, visible("0.8"), zorder=1)
        ax.plot(ends, [row, row], marker="o", color=HIGHLIGHT, linewidth=3)
        standard, differential = (
            f"{float(ratio.low):.3f}" if ratio.exact else ratio for ratio in (report.standard, report.differential)
        )
        text = f"value {number(report.value)}, standard {standard}, differential {differential}"
        ax.text(0.5, row - 0.2, text, ha="center", fontsize=9.5)
    extremes = {(f"WOR = {report.wor}", f"OPT = {report.opt}") for report in reports.values()}
    ax.set_xticks([0, 1], extremes.pop() if len(extremes) == 1 else ["WOR", "OPT"])
    ax.set_yticks(range(len(reports)), map(as_label, reports))
    ax.set(xlim=(-0.05, 1.05), ylim=(len(reports) - 0.6, -0.7))
    ax.spines[:].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return ax
