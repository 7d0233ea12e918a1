"""A family's ratios as lines over one argument."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from ...measure.measurements import EXACT, LOWER_BOUND, UPPER_BOUND
from ...plots.charts import Look, looks_of, shades_of
from ...plots.style import INK, MUTED, visible
from . import parts
from .parts import REFUTED, REFUTED_WORDS, Labels

# A formula is known only at the grid's points, so it gets a mark round the measured one, and no line.
RING: dict[str, Any] = {"marker": "o", "fillstyle": "none", "markersize": 11, "linestyle": ""}
WEDGE: dict[str, Any] = {"markersize": 9, "markeredgewidth": 0, "linestyle": ""}  # it points towards the truth
FORMULAS = {
    EXACT: ("formula", RING),
    LOWER_BOUND: ("formula, a lower bound", WEDGE | {"marker": r"$\wedge$"}),
    UPPER_BOUND: ("formula, an upper bound", WEDGE | {"marker": r"$\vee$"}),
}
BAR: dict[str, Any] = {"linewidth": 5, "alpha": 0.35, "solid_capstyle": "butt"}
CAPS: dict[str, Any] = {"marker": "_", "markersize": 9, "linestyle": ""}
SMALL: dict[str, Any] = {"markersize": 3, "linestyle": ""}
DASHES = "-", "--", ":"
LEAST_PANEL_WIDTH = 2.2
MOST_SHIFT = 6  # points between the marks of two methods at one value, so that equal ratios hide nothing


def line_chart(table: Any, axis: str, series: Sequence[str], labels: Labels, width: float) -> Figure:
    """A line for each method, or if there is only one, for each value of the last series. The rest get panels."""
    methods = list(table.method.dropna().unique())
    if len(methods) > 1 or not series:
        lines, panels = "method", series
        styles = {method: _style(look, "-") for method, look in looks_of(methods).items()}
    else:
        lines, panels = series[-1], series[:-1]
        values = table.dropna(subset="ratio")[lines].unique()
        styles = dict(zip(values, map(_style, shades_of(methods[0], len(values)), DASHES)))

    groups = parts.grouped(table, panels, labels)
    body, axes = parts.panels_for(list(groups), width, LEAST_PANEL_WIDTH, aspect=0.6)
    places = _places(table[axis])
    is_log = _needs_log_scale(list(places.values()))
    for ax in axes:
        _set_axis(ax, places, is_log=is_log)
    room = 72 * axes[0].bbox.width / body.figure.dpi / len(places)
    step = min(0.6 * room / len(styles), MOST_SHIFT) if lines == "method" else 0
    shifts = step * (np.arange(len(styles)) - (len(styles) - 1) / 2)

    _set_heights(axes[0], table)
    for ax, part in zip(axes, groups.values()):
        for (value, style), shift in zip(styles.items(), shifts):
            rows = part[part[lines] == value]
            _draw_line(ax, rows.assign(place=rows[axis].map(places)), style, shift)

    scale = " (log scale)" if is_log else ""
    parts.label_sides(body, labels.get(axis, axis) + scale, parts.ratio_words(table).replace(" (", "\n("))
    marks = {}
    for value, style in styles.items():
        chosen = {"method": methods[0]} | {lines: value}
        marks[parts.named(table, list(chosen), list(chosen.values()), labels)] = style
    notes = parts.explanations(series, labels) + parts.gaps(table)
    if shifts.any():
        notes.append("At each value, the methods stand side by side")
    return parts.with_key(body, marks | _other_marks(table), notes)


def _style(look: Look, dashes: str) -> dict[str, Any]:
    return look.style | {"linestyle": dashes, "linewidth": 1}


def _places(column: Any) -> dict[Any, float]:
    """Where each value stands on the axis: a number at itself, and texts one after the other."""
    values = column.unique()
    if any(isinstance(value, str) for value in values):
        return {value: place for place, value in enumerate(values)}
    return {value: value for value in sorted(values)}


def _needs_log_scale(places: Sequence[float]) -> bool:
    first, last = places[0], places[-1]
    return bool(first > 0 and last > 8 * first and np.ptp(np.diff(places)) > first)


def _set_axis(ax: Axes, places: dict[Any, float], *, is_log: bool) -> None:
    """With a tick at each value whose label has room."""
    if is_log:
        ax.set_xscale("log")
        ax.minorticks_off()
    ends = ax.xaxis.get_transform().transform(np.array([min(places.values()), max(places.values())], float))
    margin = 0.4 * np.ptp(ends) / len(places) + 0.02 * np.ptp(ends) or 1
    ax.set_xlim(*ax.xaxis.get_transform().inverted().transform(ends + np.array([-margin, margin])))

    inches = ax.bbox.width / ax.figure.dpi
    ticks, free_from = {}, -np.inf
    for value, place in places.items():
        label = parts.wrapped(value, inches / len(places)) if isinstance(value, str) else parts.spelt(value)
        middle = ax.transData.transform((place, 0))[0] / ax.figure.dpi
        half = (len(label.splitlines()[0] if label else "") + 1) / 2 * inches / parts.letters_in(inches)
        if isinstance(value, str) or middle - half >= free_from:
            ticks[place], free_from = label, middle + half
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.axhline(1, color=visible(MUTED), linewidth=0.6, zorder=0)


def _set_heights(ax: Axes, table: Any) -> None:
    """Before anything is drawn, so that an interval without an upper end can run to the top."""
    heights = table[["measured_low", "measured_high", "formula"]].to_numpy(float)
    shown = [1, *heights[np.isfinite(heights)]]
    margin = 0.08 * np.ptp(shown) or 0.1
    is_open = np.isinf(heights[:, 1]) & np.isfinite(heights[:, 0])
    ax.set_ylim(min(shown) - margin, max(shown) + margin * (3 if is_open.any() else 1))


def _draw_line(ax: Axes, rows: Any, style: dict[str, Any], shift: float) -> None:
    rows = rows.sort_values("place")
    transform = offset_copy(ax.transData, ax.get_figure(root=True), x=shift, units="points")
    shifted: dict[str, Any] = {"transform": transform}
    low, high = rows.measured_low.astype(float), rows.measured_high.astype(float)
    ax.plot(rows.place, low.where(low == high), **style, **shifted)

    top = ax.get_ylim()[1]
    for place, ends in zip(rows.place[low < high], zip(low[low < high], high[low < high])):
        ax.plot([place, place], np.minimum(ends, top), color=style["color"], **BAR, **shifted)
        ax.plot([place, place], ends, color=style["color"], **CAPS, **shifted)
        ax.plot([place, place], ends, **style | SMALL, **shifted)

    for kind, (_, mark) in FORMULAS.items():
        stated = rows[rows.formula_is == kind]
        ax.plot(stated.place, stated.formula.astype(float), color=style["color"], **mark, **shifted)
    refuted = rows.disagreement.notna()
    ax.plot(rows.place[refuted], low[refuted].clip(upper=top), **REFUTED, **shifted)


def _other_marks(table: Any) -> dict[str, dict[str, Any]]:
    marks = {}
    for kind, (words, mark) in FORMULAS.items():
        owners = table.method[table.formula_is == kind].unique()
        if len(owners):
            whose = f" of {', '.join(owners)}" if table.method.nunique() > 1 else ""
            marks[words.replace("formula", f"formula{whose}")] = mark | {"color": visible(INK)}
    if (table.measured_low.astype(float) < table.measured_high.astype(float)).any():
        marks["a proved interval, as an optimum is out of reach"] = BAR | {"color": visible(INK)}
    if table.disagreement.notna().any():
        marks[REFUTED_WORDS] = REFUTED
    return marks
