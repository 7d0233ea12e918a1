"""A family's ratios as a heat map over two arguments."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from ...plots.style import INK, visible
from ...support.numeric import Array
from . import parts
from .parts import REFUTED, REFUTED_WORDS, Labels

LEAST_PANEL_WIDTH = 2.2
RIDGE: dict[str, Any] = {"marker": "o", "markersize": 4.5, "color": "white", "mec": "black", "linestyle": ""}
INFINITE: dict[str, Any] = {"marker": r"$\infty$", "markersize": 9, "markeredgewidth": 0, "linestyle": ""}
SPLIT_WORDS = "a split cell is a proved interval: its low end below, and its high end above, blank if infinite"
LEAST_ROWS_OF_A_RIDGE = 3  # fewer peaks may well be chance
NOISE = 1e-9  # ratios that differ by less are equal


def heat_map(table: Any, across: str, up: str, others: Sequence[str], labels: Labels, width: float) -> Figure:
    """A cell for each value of ``across`` and ``up``, and a panel for each method and combination of the ``others``."""
    groups = parts.grouped(table, ["method", *others], labels)
    body, axes = parts.panels_for(list(groups), width, LEAST_PANEL_WIDTH, aspect=0.7)
    values = {column: _values(table[column]) for column in (up, across)}
    ends = [(_cells(rows, "measured_low", values), _cells(rows, "measured_high", values)) for rows in groups.values()]
    colours = _colours(np.array(ends))

    for ax, (low, high), rows in zip(axes, ends, groups.values()):
        _draw_cells(ax, low, high, colours)
        _mark(ax, low == np.inf, INFINITE | {"color": visible(INK)})
        _mark(ax, _cells(rows.assign(refuted=rows.disagreement.notna()), "refuted", values) == 1, REFUTED)
        _set_ticks(ax, values[across], values[up])
    marks = _draw_ridges(axes, ends, parts.name_of(across, labels), parts.name_of(up, labels))
    if any((low < high).any() for low, high in ends):
        marks[SPLIT_WORDS] = {"linestyle": ""}
    if table.disagreement.notna().any():
        marks[REFUTED_WORDS] = REFUTED

    bar = body.colorbar(colours, ax=axes, location="top", aspect=9 * width, fraction=0.1, pad=0.02)
    bar.set_label(parts.wrapped(parts.ratio_words(table), width - 0.8))
    body.figure.set_figheight(body.figure.get_figheight() + 0.6)
    parts.label_sides(body, labels.get(across, across), labels.get(up, up))
    return parts.with_key(body, marks, parts.explanations(others, labels) + parts.gaps(table))


def _values(column: Any) -> list[Any]:
    values = list(column.unique())
    return values if any(isinstance(value, str) for value in values) else sorted(values)


def _cells(rows: Any, column: str, values: dict[str, list[Any]]) -> Array:
    """The ``column`` as a matrix, with NaN where there is no member."""
    (up, ups), (across, acrosses) = values.items()
    cells = np.full((len(ups), len(acrosses)), np.nan)
    cells[list(map(ups.index, rows[up])), list(map(acrosses.index, rows[across]))] = rows[column].astype(float)
    return cells


def _colours(ratios: Array) -> ScalarMappable:
    """One scale for all panels, on which a worse ratio is darker."""
    finite = ratios[np.isfinite(ratios)]
    low, high = (finite.min(), finite.max()) if finite.size else (1, 1)
    if high - low < NOISE:
        low, high = low - 0.05, high + 0.05
    return ScalarMappable(Normalize(low, high), "viridis_r" if high - 1 > 1 - low else "viridis")


def _draw_cells(ax: Axes, low: Array, high: Array, colours: ScalarMappable) -> None:
    edges = [np.arange(count + 1) - 0.5 for count in low.shape[::-1]]
    ax.pcolormesh(*edges, np.where(low == high, low, np.nan), cmap=colours.cmap, clim=colours.get_clim())
    for row, column in np.argwhere(low < high):
        diagonal = [(column - 0.5, row - 0.5), (column + 0.5, row + 0.5)]
        corners = (column + 0.5, row - 0.5), (column - 0.5, row + 0.5)
        for corner, end in zip(corners, (low[row, column], high[row, column])):
            colour = colours.cmap(colours.norm(end)) if math.isfinite(end) else "none"
            ax.add_patch(Polygon([*diagonal, corner], facecolor=colour, edgecolor="0.75", linewidth=0.8))


def _mark(ax: Axes, chosen: Array, style: dict[str, Any]) -> None:
    rows, columns = np.nonzero(chosen)
    ax.plot(columns, rows, **style)


def _draw_ridges(axes: Sequence[Axes], ends: Sequence[tuple[Array, Array]], across: str, up: str) -> dict[str, Any]:
    """Mark the peaks of the rows, or of the columns if more of those have one. Returns the entry for the key."""
    in_rows = [_peaks(low, high) for low, high in ends]
    in_columns = [_peaks(low.T, high.T).T for low, high in ends]
    rows, columns = np.any(in_rows, axis=2).sum(), np.any(in_columns, axis=1).sum()
    if not rows and not columns:
        return {}
    for ax, peaks in zip(axes, in_rows if rows >= columns else in_columns):
        _mark(ax, peaks, RIDGE)
    varied, held = (across, up) if rows >= columns else (up, across)
    return {f"the worst {varied} for each {held}, unless it is at an end": RIDGE}


def _peaks(low: Array, high: Array) -> Array:
    """In each row, the cells whose ratio is farthest from 1, if both ends are nearer. An interval leaves that open."""
    peaks = np.zeros(low.shape, bool)
    for row, ratios in enumerate(low):
        measured = np.flatnonzero(~np.isnan(ratios))
        if not measured.size or (ratios < high[row]).any():
            continue
        badness = abs(ratios - 1)
        worst = badness >= np.nanmax(badness) - NOISE
        if not worst[measured[0]] and not worst[measured[-1]]:
            peaks[row] = worst
    is_ridge = peaks.any(axis=1).sum() >= LEAST_ROWS_OF_A_RIDGE
    return peaks & is_ridge


def _set_ticks(ax: Axes, acrosses: Sequence[Any], ups: Sequence[Any]) -> None:
    """Labels stand upright if they would touch. If they still would, some are left out."""
    width, height = ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi
    below, beside = ([parts.wrapped(parts.spelt(value), 1) for value in values] for values in (acrosses, ups))
    longest_pair = max(len(left + right) for left, right in zip(below, [*below[1:], ""]))
    is_crowded = len(below) * (longest_pair + 1) / 2 > parts.letters_in(width)
    step = math.ceil(len(below) * 0.85 * parts.line_inches() / width) if is_crowded else 1
    ax.set_xticks(range(0, len(below), step), below[::step], rotation=90 if is_crowded else 0)
    step = math.ceil(len(beside) * 0.85 * parts.line_inches() / height)
    ax.set_yticks(range(0, len(beside), step), beside[::step])
