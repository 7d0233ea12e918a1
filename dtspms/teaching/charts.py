"""The parts that the notebooks' charts share: titles, axes, named lines and what a proof rules out."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from ..measure.ratios import RatioName
from ..plots.charts import Look, as_line
from ..plots.measured import BAND, MARGIN_INCHES, key_to_marks, row_inches, rows_for_name
from ..plots.style import MUTED, as_label, visible

# A method keeps its colour and marker when it is run in a second or a third way, but the marker is not filled.
HOLLOW: dict[str, Any] = {"fillstyle": "none", "markersize": 6, "linewidth": 0.7}
BOLD: dict[str, Any] = {"markersize": 7, "linewidth": 2.2}
KEY_ENTRY_INCHES = 1.25
End = tuple[str, float, Any]  # a name, its height and its colour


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


def draw_series(ax: Axes, xs: Any, ys: Any, name: str, look: Look, **style: Any) -> End:
    """Draw a series, and return what ``name_lines`` needs to name it."""
    ax.plot(xs, ys, **look.style | style)
    return f" {name}".replace("\n", "\n "), ys.iloc[-1], look.colour


def label_axes(ax: Axes, values: Any, xlabel: str, ylabel: str) -> None:
    """Label the axes. The whole numbers ``values`` get a tick each, unless those would crowd each other."""
    ticks = np.unique(values)
    if (np.diff(ticks) >= np.ptp(ticks) / 8).all():
        ax.set_xticks(ticks)
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10]))
    ax.set(xlabel=xlabel, ylabel=ylabel)


def height_of_ratios(table: Any, by: str | None, ratio: RatioName) -> float:
    """The inches that ``plots.ratios`` needs for this sweep."""
    blocks = table[by].nunique() if by else 1
    inches = row_inches(table, ratio)
    for_methods = sum(rows_for_name(method, runs, inches) for method, runs in table.groupby("method", observed=True))
    rows = blocks * (for_methods + (0.8 if blocks > 1 else 0))
    return inches * rows + MARGIN_INCHES


def with_key(figure: Figure) -> Figure:
    """One key to the marks of ``plots.ratios``, for all panels."""
    handles = key_to_marks(figure.axes)
    columns = min(len(handles), int(figure.get_figwidth() / KEY_ENTRY_INCHES))
    figure.legend(handles=handles, loc="outside lower right", ncols=columns, frameon=False, fontsize="small")
    return figure
