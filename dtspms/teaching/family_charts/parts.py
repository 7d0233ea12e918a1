"""The parts that the two charts of a family share: their panels, the words on their axes, and their key."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...measure.measurements import DEFAULT_TIES, DEFAULTS, OUTSIDE
from ...plots.style import as_label

WIDTH = 7  # inches, unless a width is given
LETTER = 0.6  # the width of a letter, in the size of its font
REFUTED: dict[str, Any] = {"marker": "x", "markersize": 10, "markeredgewidth": 1.8, "color": "#E00000", "linestyle": ""}
REFUTED_WORDS = "a formula of the family is wrong here"
Labels = Mapping[str, str]  # for a column, "name" or "name: meaning"


def line_inches() -> float:
    return 1.25 * rcParams["font.size"] / 72


def letters_in(inches: float) -> int:
    return max(int(inches * 72 / (LETTER * rcParams["font.size"])), 4)


def wrapped(text: str, inches: float) -> str:
    """A user's text, in lines of at most that width."""
    lines = [textwrap.fill(line, letters_in(inches), break_on_hyphens=False) for line in text.splitlines()]
    return as_label("\n".join(lines))


def spelt(value: Any) -> str:
    """A cell of the table as it was typed: 0.5, but 1/3."""
    if isinstance(value, str):
        return value
    if float(value).is_integer():
        return str(int(value))
    fraction = Fraction(value).limit_denominator(1000)
    is_fraction = float(f"{value:g}") != value and math.isclose(fraction, value)
    return str(fraction) if is_fraction else f"{value:.10g}"


def name_of(column: str, labels: Labels) -> str:
    return labels.get(column, column).partition(":")[0]


def explanations(columns: Sequence[str], labels: Labels) -> list[str]:
    return [labels[column] for column in columns if ":" in labels.get(column, "")]


def named(table: Any, columns: Sequence[str], values: Sequence[Any], labels: Labels) -> str:
    """The words for the rows that have these ``values``."""
    words = []
    for column, value in zip(columns, values):
        if column == "method":
            words.append(_with_ties(table, value))
        else:
            words.append(f"{name_of(column, labels)} = {spelt(value)}")
    return ", ".join(words)


def _with_ties(table: Any, method: str) -> str:
    """A reader must know if a method ran in a special way, also where there is no headline."""
    ways = [way for way in table.using[table.method == method].unique() if way not in (DEFAULTS, DEFAULT_TIES)]
    return f"{method} ({' or '.join(ways)})" if ways else method


def ratio_words(table: Any) -> str:
    members = table.dropna(subset="ratio")
    ratio, goals = members.ratio.iloc[0], set(members.goal)
    if ratio == "differential" or goals == {"max"}:
        return f"{ratio} ratio (higher is better)"
    return f"{ratio} ratio ({'lower is better' if goals == {'min'} else 'Max below 1, Min above'})"


def grouped(table: Any, columns: Sequence[str], labels: Labels) -> dict[str, Any]:
    """The rows of the members for each combination of the ``columns``, by its name."""
    members = table.dropna(subset="ratio")
    if not columns:
        return {"": members}
    groups = members.groupby(list(columns), sort=False)
    return {named(table, columns, values, labels): rows for values, rows in groups}


def panels_for(titles: Sequence[str], width: float, least_width: float, aspect: float) -> tuple[Any, list[Axes]]:
    """A subfigure with a titled panel for each name. The figure round it keeps its lower edge for the key."""
    most_columns = max(int(width / least_width), 1)
    rows = math.ceil(len(titles) / most_columns)
    columns = math.ceil(len(titles) / rows)
    panel_width = (width - 0.7) / columns
    headings = [wrapped(title, panel_width - 0.25) for title in titles]
    heading_lines = max(len(heading.splitlines()) for heading in headings)
    panel_height = np.clip(aspect * panel_width, 1.6, 3.6) + heading_lines * line_inches()

    figure = plt.figure(figsize=(width, rows * panel_height + 0.7), layout="constrained")
    body = figure.add_subfigure(figure.add_gridspec()[0])
    axes: list[Axes] = []
    for place, heading in enumerate(headings):
        ax = body.add_subplot(rows, columns, place + 1, sharey=axes[0] if axes else None)
        ax.set_title(heading, loc="left", size="medium")
        ax.tick_params(labelleft=place % columns == 0)
        axes.append(ax)
    return body, axes


def label_sides(body: Any, below: str, left: str) -> None:
    width, height = body.figure.get_size_inches()
    body.supxlabel(wrapped(below, width), size="medium")
    body.supylabel(wrapped(left, height - 0.3), size="medium", multialignment="center")


def gaps(table: Any) -> list[str]:
    """What the chart cannot show."""
    is_member = table.ratio.notna()
    counts = {
        "No ratio, as the family refuses the arguments": ~is_member,
        "No ratio, as the method failed or does not apply": is_member & table.measured_is.fillna("").eq(""),
        "No ratio, as no optimal tour was proved in time": table.measured_is.fillna("").ne("") & table.apx.isna(),
        "The ratio is infinite": table.measured_low == np.inf,
        "No formula, as the size is outside the family": table.formula_is == OUTSIDE,
    }
    return [f"{gap}: {rows.sum()} of {len(table)} rows" for gap, rows in counts.items() if rows.any()]


def with_key(body: Any, marks: Mapping[str, dict[str, Any]], notes: Sequence[str]) -> Figure:
    """The whole figure, grown by a key in as many columns as fit. The notes stand above the key."""
    figure = body.figure
    width = figure.get_figwidth()
    handles = [Line2D([], [], label=wrapped(words, width - 0.6), **style) for words, style in marks.items()]
    title = wrapped("\n".join(notes), width)
    if not handles and not title:
        return figure
    look = {"frameon": False, "alignment": "left", "title_fontsize": "small", "handlelength": 2.6, "borderpad": 0}
    for columns in 3, 2, 1:
        key = figure.legend(handles=handles, title=title, loc="outside lower left", ncols=columns, **look)
        size = key.get_window_extent().size / figure.dpi
        if size[0] < width - 0.15 or columns == 1:
            break
        key.remove()
    figure.set_figheight(figure.get_figheight() + size[1])
    return figure
