"""Charts of the ratios in a sweep's table."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from ..measure.ratios import RatioName
from ..measure.summaries import (
    RATIOS,
    failures,
    group_columns,
    has_intervals,
    is_complete,
    lower_is_better,
    not_applicable,
    rough_tours,
    successful,
    tidied,
    weakest_guarantee,
)
from .charts import Look, as_line, key_below, looks_of, name_lines, wrapped
from .style import INK, MUTED, as_label, axes_or_new, is_in_print, visible

BAND: dict[str, Any] = {"color": "#7F8C9A", "alpha": 0.28}  # mid-grey, for a light and a dark background
FAILED = "#C00000"
MARGIN_INCHES = 1.1
# A guarantee that is so many times further from 1 than the worst run would squash the data. It gets only its words.
FARTHEST_GUARANTEE = 2.5
ROOM_FOR_WORDS = 0.3  # of the axis
CAPPED_LINE = Path([(-5, -2), (-5, 2), (-5, 0), (5, 0), (5, -2), (5, 2)], [Path.MOVETO, Path.LINETO] * 3)


class Row(NamedTuple):
    height: float
    method: Hashable
    runs: Any


def ratios(
    table: Any, ratio: RatioName = "standard", by: str | None = "orders", ax: Axes | None = None, *, legend: bool = True
) -> Axes:
    """Which method is better, and how far it is from its guarantee: a row for each method, best first.

    Each run has a mark, and so has their median. A ratio that is known only as an interval is a line with two ends,
    and such a median is a bar under them. A band covers what the method's weakest guarantee rules out. Failed runs
    are counted beside the name, and leave their row without a median.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep`.
    ratio : {"standard", "differential"}
        The ratio to draw.
    by : str or None
        Each value of this column gets its own block of rows, as each goal does. None pools the runs.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    legend : bool
        Whether to add a key to the marks.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dtspms
    >>> table = dtspms.sweep(["random", "exact"], [dtspms.generate.metric(6)], progress=False)
    >>> [label.get_text() for label in dtspms.plots.ratios(table).get_yticklabels()]
    ['exact', 'random']
    """
    table = tidied(table, [_known(ratio)])
    rows, headings = _rows(table, ratio, group_columns(table, by))
    ax = axes_or_new(ax, (6.4, row_inches(table, ratio) * (rows[-1].height + 1) + MARGIN_INCHES))
    has_guarantees = successful(table)[f"guaranteed_{ratio}"].notna().any()
    if is_in_print():  # there only a guarantee for a whole row is shown
        has_guarantees = any(not math.isnan(weakest_guarantee(row.runs, ratio)) for row in rows)
    ax.set(xlim=_span(rows, ratio, with_words=has_guarantees), ylim=(rows[-1].height + 0.6, -0.6))
    looks = looks_of(table["method"])
    for row in rows:
        _draw_runs(ax, row, ratio, looks[row.method])
        if has_guarantees:
            _draw_guarantee(ax, row, ratio)

    names = {row.height: _name(row.method, row.runs) for row in rows} | headings
    ax.set_yticks(list(names), names.values())
    for label, row in zip(ax.get_yticklabels(), rows):
        if failures(row.runs):
            label.set_color(visible(FAILED))
    for label in ax.get_yticklabels()[len(rows) :]:
        label.set_fontweight("bold")
    ax.axvline(1, color=visible(MUTED), linewidth=0.6, zorder=0)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.set_xlabel(_axis_name(table, ratio))
    if legend:
        key_below(ax, key_to_marks([ax]))
    return ax


def trend(table: Any, ratio: RatioName = "standard", by: str = "orders", ax: Axes | None = None) -> Axes:
    """How each method's median ratio moves with the size, or with another numeric column: a line for each method.

    Where ratios are known only as intervals, so is their median, and the line widens to a band. A guarantee that
    holds for all runs of a method is a dashed line. A median that may be infinite is an arrow above the chart.
    Where a run failed, its method has no median.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep`, with runs of one goal.
    ratio : {"standard", "differential"}
        The ratio to draw.
    by : str
        The column for the horizontal axis.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
    """
    table = tidied(table, [_known(ratio)])
    if group_columns(table, by) != [by] or table[by].dtype.kind not in "iuf" or table[by].isna().any():
        raise ValueError(f"plots.trend needs runs with one goal, and a number for each in the column {by!r}")
    table[by] = table[by].to_numpy(float)
    ax, looks = axes_or_new(ax, (6.4, 3.6)), looks_of(table["method"])
    ends: list[tuple[str, float, Any]] = []
    for method, runs in table.groupby("method", sort=False, observed=True):
        whole = runs.groupby(by).filter(is_complete)
        look, groups = looks[method], whole.groupby(by)
        if whole.empty:
            ends.append((_name(method, runs), 1, visible(FAILED if failures(runs) else MUTED)))
            continue
        low, high = groups[f"{ratio}_low"].median(), groups[f"{ratio}_high"].median()
        draw_band(ax, low, high, look)
        ends.append((_name(method, runs), (low.iloc[-1] + high.iloc[-1]) / 2, look.colour))
        proved = [weakest_guarantee(group, ratio) for _, group in groups]
        if not np.isnan(proved).any() and _is_in_reach(max(proved), successful(table)[f"{ratio}_high"].max()):
            ax.plot(*as_line(low.index, proved), "--", color=look.colour, linewidth=1)
            ends.append((f"proved for {as_label(method)}", proved[-1], look.colour))
    values = np.unique(table[by])
    if values[0] > 0 and values[-1] > 8 * values[0]:
        ax.set_xscale("log")
        ax.minorticks_off()
    ticks = values[:: 1 + len(values) // 10]
    ax.set_xticks(ticks, [f"{value:g}" for value in ticks])
    ax.set(xlabel=as_label(by), ylabel=_axis_name(table, ratio).replace(" (", "\n("))
    ax.axhline(1, color=visible(MUTED), linewidth=0.6, zorder=0)
    ax.spines[["top", "right"]].set_visible(False)
    name_lines(ax, ends)
    return ax


def key_to_marks(axes: Any) -> list[Line2D]:
    """Legend entries for the kinds of mark that ``ratios`` has drawn on these axes."""
    ink = visible(INK)
    styles: dict[str, dict[str, Any]] = {
        "one run": {"marker": "o", "markersize": 4, "linestyle": "", "color": visible(MUTED)},
        "one run's interval": {"marker": CAPPED_LINE, "markersize": 14, "linestyle": "", "color": visible(MUTED)},
        "median": {"marker": "|", "markersize": 11, "markeredgewidth": 1.6, "linestyle": "", "color": ink},
        "median's interval": {"linewidth": 3.5, "solid_capstyle": "butt", "color": ink},
        "ruled out by proof": {"linewidth": 9, "solid_capstyle": "butt", **BAND},
    }
    drawn = {artist.get_gid() for ax in axes for artist in ax.get_children()}
    return [Line2D([], [], label=kind, **style) for kind, style in styles.items() if kind in drawn]


def row_inches(table: Any, ratio: str) -> float:
    """Intervals lie one above the other, and so need a higher row than marks do."""
    inches = 0.56 if has_intervals(successful(table), ratio) else 0.34
    return 0.6 * inches if is_in_print() else inches


def rows_for_name(method: Hashable, runs: Any, inches_of_row: float) -> float:
    """The height that a method takes, in rows: 1, unless its name has many lines."""
    lines = 1 + _name(method, runs).count("\n")
    return max(1, 1.2 * lines * rcParams["font.size"] / 72 / inches_of_row)


def _known(ratio: str) -> str:
    if ratio not in RATIOS:
        raise ValueError(f"the table has no {ratio!r} ratio: use 'standard' or 'differential', from a sweep")
    return ratio


def _rows(table: Any, ratio: str, columns: list[str]) -> tuple[list[Row], dict[float, str]]:
    """The rows from top to bottom, and the heading of each block by its height."""
    columns = [name for name in columns if table[name].nunique(dropna=False) > 1]
    blocks = table.groupby(columns, sort=False, dropna=False, observed=True) if columns else [((), table)]
    rows, headings, height, ranking = [], {}, 0.0, _best_first(table, ratio)
    inches = row_inches(table, ratio)
    for values, block in blocks:
        if columns:
            words = (value if isinstance(value, str) else f"{name} = {value}" for name, value in zip(columns, values))
            headings[height] = as_label(", ".join(words))
            height += 0.8
        for method in ranking:
            if len(runs := block[block["method"] == method]):
                room = rows_for_name(method, runs, inches)
                rows.append(Row(height + (room - 1) / 2, method, runs))
                height += room
    return rows, headings


def _best_first(table: Any, ratio: str) -> list[Hashable]:
    """Failing on the hard instances must not earn a higher place, so fewer failures come first."""

    def badness(method: Hashable) -> tuple[float, float]:
        runs = table[table["method"] == method]
        middle = (runs[f"{ratio}_low"] + runs[f"{ratio}_high"]) / 2
        return middle.isna().mean(), np.median(abs(middle.dropna() - 1)) if middle.notna().any() else math.inf

    return sorted(dict.fromkeys(table["method"]), key=badness)


def _span(rows: list[Row], ratio: str, *, with_words: bool) -> tuple[float, float]:
    """The ends of the axis. The words of a guarantee stand at the bad end."""
    ends = np.concatenate([[1], *(row.runs[f"{ratio}_{end}"].astype(float) for row in rows for end in ("low", "high"))])
    left, right = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
    minimised = [row for row in rows if lower_is_better(row.runs, ratio)]
    if with_words and len(minimised) < len(rows):
        room = (right - left or 0.1) * ROOM_FOR_WORDS / (1 - ROOM_FOR_WORDS)
        left = max(left - 1.5 * room, 0) if is_in_print() else 0  # in print, an axis from 0 would squash the runs
    if with_words and minimised:
        proved = [weakest_guarantee(row.runs, ratio) for row in minimised]
        right = max([right, *(bound for bound in proved if _is_in_reach(bound, right))])
        right = left + (right - left or 0.1) / (1 - ROOM_FOR_WORDS)
    margin = 0.03 * (right - left or 1)
    return max(left - margin, 0), right + margin


def _is_in_reach(guarantee: float, worst_run: float) -> bool:
    return guarantee <= 1 + FARTHEST_GUARANTEE * max(worst_run - 1, 0)


def _draw_runs(ax: Axes, row: Row, ratio: str, look: Look) -> None:
    rated = successful(row.runs).sort_values(f"{ratio}_low")
    if rated.empty:
        return
    if has_intervals(rated, ratio) and "instance" in rated:  # so that the rows can be compared line by line
        rated = rated.sort_values("instance", key=lambda names: names.astype(str))
    edge = ax.get_xlim()[1]
    low, high = (rated[f"{ratio}_{end}"].to_numpy(float).clip(max=edge) for end in ("low", "high"))
    is_point, count = low == high, len(rated)
    if has_intervals(rated, ratio):
        offsets = (np.arange(count) + 0.5) / count - 0.65  # raised, to leave room for the median's bar
    else:
        offsets = (0.5 + 0.618 * np.arange(count)) % 1 - 0.5  # the golden ratio spreads neighbours evenly
    heights = row.height + 0.56 * offsets
    if is_point.any():
        style: dict[str, Any] = {"color": look.colour, "marker": look.marker, "linewidths": 0, "gid": "one run"}
        if look.is_hollow:
            style |= {"facecolors": "none", "linewidths": 0.8}
        area = look.size**2 if count <= 30 else 0.45 * look.size**2
        ax.scatter(low[is_point], heights[is_point], area, alpha=0.7, zorder=3, **style)
    for *ends, height in zip(low[~is_point], high[~is_point], heights[~is_point]):
        ax.plot(ends, [height, height], "|-", color=look.colour, markersize=3, linewidth=0.8, gid="one run's interval")
    if unbounded := np.isinf(rated[f"{ratio}_high"].to_numpy(float)).sum():
        ax.text(edge, row.height, as_label(f" ∞ in {unbounded}"), va="center", size="small", color=look.colour)
    if not is_complete(row.runs):  # the runs that are left may be the easy ones
        return
    first, last = np.median(low), np.median(high)
    ink: dict[str, Any] = {"color": visible(INK), "linewidth": 1.6, "zorder": 4}
    if first == last:
        ax.add_patch(Rectangle((first, row.height - 0.38), 0, 0.76, gid="median", **ink))
    else:  # a box round the runs would hide them, and be taken for a box plot
        ax.add_patch(Rectangle((first, row.height + 0.26), last - first, 0.05, gid="median's interval", **ink))


def _draw_guarantee(ax: Axes, row: Row, ratio: str) -> None:
    """A band over what the guarantee rules out, with the bound in words at its edge, or else words at the bad end."""
    proved, rated = weakest_guarantee(row.runs, ratio), successful(row.runs)
    if is_in_print() and math.isnan(proved):
        return
    left, right = ax.get_xlim()
    minimised = lower_is_better(row.runs, ratio)
    gap, room = 0.012 * (right - left), 0.9 * ROOM_FOR_WORDS * (right - left)
    x, side = (right - gap, "right") if minimised else (left + gap, "left")
    if math.isnan(proved):
        words, covered = "no guarantee", rated.dropna(subset=f"guaranteed_{ratio}")
        if len(covered):
            partly = _proved(weakest_guarantee(covered, ratio), minimised)
            words = f"{_runs(len(covered))}: {partly}\n{_runs(len(rated) - len(covered))}: {words}"
        if not minimised and rated[f"{ratio}_low"].min() < ROOM_FOR_WORDS:
            x = rated[f"{ratio}_high"].max() + 2 * gap  # the marks are in the way, so the words follow them
    else:
        words = _proved(proved, minimised)
        start, end = (proved, right) if minimised else (left, proved)
        if end - start >= room:
            x, side = (proved + gap, "left") if minimised else (proved - gap, "right")
        if (minimised or is_in_print()) and end - start < room:
            words += "" if is_in_print() else " →"
        else:
            if is_in_print():  # the key explains the band
                words = words.removeprefix("proved ")
            band: dict[str, Any] = {"linewidth": 0, "gid": "ruled out by proof", **BAND}
            ax.add_patch(Rectangle((start, row.height - 0.38), end - start, 0.76, **band))
    colour = visible(MUTED if math.isnan(proved) else INK)
    ax.text(x, row.height, as_label(words), size="small", color=colour, ha=side, va="center", linespacing=1)


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"


def _proved(guarantee: float, minimised: bool) -> str:
    """Rounded to the weaker side, so that the words are still true."""
    if minimised:
        return f"proved ≤ {math.ceil(100 * guarantee - 1e-7) / 100:g}"
    return f"proved ≥ {math.floor(100 * guarantee + 1e-7) / 100:g}"


def draw_band(ax: Axes, low: Any, high: Any, look: Look) -> None:
    """A line with markers where ``low`` equals ``high``, and a band with capped bars elsewhere."""
    wide = low < high
    ax.fill_between(low.index, low, high, color=look.colour, alpha=0.15, linewidth=0)
    for end in low, high:
        ax.plot(low.index, end, color=look.colour, linewidth=1)
    ax.plot(low.index[~wide], low[~wide], linestyle="", **look.style)
    for x in low.index[wide]:
        ax.plot([x, x], [low[x], high[x]], "_-", color=look.colour, markersize=8, markeredgewidth=1.5)
    for x in high.index[np.isinf(high)]:
        words = "∞" if np.isinf(low[x]) else "up to ∞"
        _mark_above(ax, x, words, look.colour)


def _mark_above(ax: Axes, x: float, words: str, colour: Any) -> None:
    """An arrow above the chart, and above any others that stand at ``x``."""
    ax.update_datalim([(x, 1)])
    ax.autoscale_view()
    earlier = sum(text.get_gid() == f"infinite at {x}" for text in ax.texts)
    place: dict[str, Any] = {"xycoords": ax.get_xaxis_transform(), "textcoords": "offset points"}
    arrow = as_label(f"↑ {words}")
    ax.annotate(arrow, (x, 1), (0, 8 + 14 * earlier), ha="center", color=colour, gid=f"infinite at {x}", **place)


def _name(method: Hashable, runs: Any) -> str:
    counts = {"failed": failures(runs), "not applicable": not_applicable(runs), "with rough tours": rough_tours(runs)}
    remarks = [f"{count} of {len(runs)} {words}" for words, count in counts.items() if count]
    return "\n".join([wrapped(method), *remarks])


def _axis_name(table: Any, ratio: str) -> str:
    if ratio == "differential":
        return "differential ratio (1 is best)" if is_in_print() else "differential ratio (0 = worst, 1 = best)"
    if table["goal"].nunique() > 1 or is_in_print():
        return "standard ratio (1 is best)"
    return f"standard ratio ({'lower' if lower_is_better(table, ratio) else 'higher'} is better)"
