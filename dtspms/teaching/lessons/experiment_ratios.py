"""The charts of the experiment on the ratios of any methods."""

import textwrap
from typing import Any

from matplotlib.figure import Figure

from ... import plots
from ...measure.ratios import RatioName
from ...plots.profiles import profile_inches
from ...support.numeric import ceil_div
from ..charts import heading, height_of_ratios, with_key

SCREEN_INCHES, PAGE_INCHES = 8.4, 7  # the width of a notebook, and the height of a page above a caption
MOST_LETTERS_IN_TWO_COLUMNS = 12  # longer names leave the words of a guarantee no room beside the marks
LETTERS_PER_INCH, INCHES_FOR_NAMES = 12, 1.7  # a panel's heading starts where the methods' names end


def ratios_by_class(table: Any, goal: str, ratio: RatioName, width: float | None = None) -> Figure:
    """``plots.ratios`` for one goal, in a panel for each value of the column ``kind``.

    With a ``width`` in inches it is for print. The sizes then share their rows, if they would not fit on a page apart.
    """
    groups = list(table[table.goal == goal].groupby("kind", sort=False))
    has_short_names = table.method.astype(str).str.len().max() <= MOST_LETTERS_IN_TWO_COLUMNS
    columns = min(len(groups), 2) if has_short_names and not width else 1
    rows = ceil_div(len(groups), columns)
    panel_width = (width or SCREEN_INCHES) / columns

    def height(by: str | None) -> float:
        return max(height_of_ratios(runs, by, ratio) for _, runs in groups)

    by = None if width and rows * height("orders") > PAGE_INCHES else "orders"
    figure, axes = plots.panels(rows, columns, (panel_width, height(by)), squeeze=False)
    for ax, (kind, runs) in zip(axes.flat, groups):
        plots.ratios(runs, ratio, by, ax=ax, legend=False)
        sizes = sorted(set(runs.orders))
        if width and (by is None or len(sizes) == 1):  # no headline names them
            kind = f"{kind}, orders = {', '.join(map(str, sizes))}"
        heading(ax, _in_lines(kind, int(LETTERS_PER_INCH * (panel_width - INCHES_FOR_NAMES))))
    for ax in axes.flat[len(groups) :]:
        ax.remove()
    return with_key(figure)


def _in_lines(words: str, letters: int) -> str:
    """No line breaks at an equals sign."""
    glued = words.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    return textwrap.fill(glued, letters).replace("\N{NO-BREAK SPACE}", " ")


def profile_of_methods(table: Any, width: float | None = None) -> Figure:
    """``plots.profile``, with a ``width`` in inches if it is for print."""
    width = width or 6.4
    figure, ax = plots.panels(size=(width, profile_inches(table, width)))
    plots.profile(table, ax)
    return figure
