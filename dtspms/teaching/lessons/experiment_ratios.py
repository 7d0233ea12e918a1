"""The chart of the experiment on the ratios of any methods."""

from typing import Any

from matplotlib.figure import Figure

from ... import plots
from ...measure.ratios import RatioName
from ...support.numeric import ceil_div
from ..charts import heading, height_of_ratios, with_key


def ratios_by_class(table: Any, goal: str, ratio: RatioName) -> Figure:
    """``plots.ratios`` for one goal, in a panel for each value of the column ``kind``."""
    groups = list(table[table.goal == goal].groupby("kind", sort=False))
    columns = min(len(groups), 2)
    size = 8.4 / columns, max(height_of_ratios(rows, "orders", ratio) for _, rows in groups)
    figure, axes = plots.panels(ceil_div(len(groups), 2), columns, size, squeeze=False)
    for ax, (kind, rows) in zip(axes.flat, groups):
        heading(plots.ratios(rows, ratio, ax=ax, legend=False), kind)
    for ax in axes.flat[len(groups) :]:
        ax.remove()
    return with_key(figure)
