"""The figures of the experiment on a family: its ratios on a grid of arguments, and one of its members."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ... import plots
from ...measure.measurements import EXACT, LOWER_BOUND, OUT_OF_REACH, OUTSIDE, UPPER_BOUND, Measurement
from ...plots.charts import Look, look_of, name_lines, shades_of
from ...plots.style import MUTED, as_label, visible
from ...problem.distances import Array, arcs, weight
from ...support.numeric import off_diagonal
from ...support.rounding import number
from ..panels import LINE_OF, unlabelled

# An exact ratio has the marker of its method, and a bound is an arrow towards the truth.
MEASURED = {
    EXACT: ("measured", None),
    LOWER_BOUND: ("measured, a lower bound: OPT is out of reach", r"$\uparrow$"),
    UPPER_BOUND: ("measured, an upper bound: OPT is out of reach", r"$\downarrow$"),
}
FORMULA = {EXACT: "formula", LOWER_BOUND: "formula, a lower bound", UPPER_BOUND: "formula, an upper bound"}
# The formula is known only at the grid's points, so those get rings, and the line merely leads from one to the next.
RING: dict[str, Any] = {"fillstyle": "none", "markersize": 11, "linewidth": 1}
MOST_DRAWN_ORDERS = 40


def family_grid(table: Any, axis: str, series: Sequence[str]) -> Figure:
    """Rows of ``Measurement.row`` against the column ``axis``, with a line for each combination of ``series``."""
    groups = list(table.groupby(list(series))) if series else [((), table)]
    figure, ax = plots.panels(size=(7, max(3.6, 0.24 * len(groups) + 1)))
    method, ends = table.method.dropna().iloc[0], []
    for (values, rows), look in zip(groups, shades_of(method, len(groups))):
        rows = rows.astype({"measured": float, "formula": float}).replace(np.inf, np.nan)
        ax.plot(rows[axis], rows.formula, ":", **look.style | RING)
        for kind, (_, arrow) in MEASURED.items():
            marked = rows[rows.measured_is == kind]
            ax.plot(marked[axis], marked.measured, linestyle="", **_mark(look, arrow))
        heights = rows.measured.fillna(rows.formula).dropna()
        if series and len(heights):
            name = ", ".join(f"{key} = {_spelt(value)}" for key, value in zip(series, values))
            ends.append((f" {as_label(name)}", heights.iloc[-1], look.colour))

    _label_axes(ax, table, axis)
    name_lines(ax, ends)
    if key := _key(table, look_of(method)):
        figure.legend(handles=key, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _label_axes(ax: Axes, table: Any, axis: str) -> None:
    """Under the axis stands what the chart cannot show."""
    members, lines = table.dropna(subset="ratio"), [as_label(axis)]
    values = np.unique(table[axis])
    if values[0] > 0 and values[-1] > 8 * values[0] and np.ptp(np.diff(values)) > values[0]:
        ax.set_xscale("log")
        ax.minorticks_off()
        lines[0] += " (log scale)"
    gaps = {
        "No mark, as the family refuses the arguments": table.ratio.isna(),
        "No mark, as the ratio is infinite": table.measured == np.inf,
        "No measurement, as an optimum is out of reach": table.measured_is == OUT_OF_REACH,
        "No formula, as the size is outside the family": table.formula_is == OUTSIDE,
    }
    lines += [f"{gap}: {rows.sum()} of {len(table)} combinations" for gap, rows in gaps.items() if rows.any()]
    ratio, goals = members.ratio.iloc[0], set(members.goal)
    better = "Max is below 1, Min above" if len(goals) > 1 else "higher is better"
    if ratio == "standard" and goals == {"min"}:
        better = "lower is better"
    ax.set(xlabel="\n".join(lines), ylabel=f"{ratio} ratio\n({better})")
    ticks = values[:: 1 + len(values) // 12]
    ax.set_xticks(ticks, map(_spelt, ticks))
    ax.axhline(1, color=visible(MUTED), linewidth=0.6, zorder=0)


def _mark(look: Look, arrow: str | None) -> dict[str, Any]:
    return look.style | {"marker": arrow, "markersize": 8} if arrow else look.style


def _key(table: Any, look: Look) -> list[Line2D]:
    marks = [MEASURED[kind] for kind in MEASURED if (table.measured_is == kind).any()]
    lines = [FORMULA[kind] for kind in FORMULA if (table.formula_is == kind).any()]
    key = [Line2D([], [], linestyle="", label=words, **_mark(look, arrow)) for words, arrow in marks]
    return key + [Line2D([], [], linestyle="", label=words, **look.style | RING) for words in lines]


def _spelt(value: float) -> str:
    """A decimal of the table as it was typed: 0.5, but 1/3."""
    return f"{value:g}" if float(f"{value:g}") == value else str(Fraction(value).limit_denominator(10**6))


def beside_the_best(result: Measurement, member: str) -> Figure:
    """A row for each city: its distances, the method's tour, and the tour of the family's own solution."""
    instance = result.solution.instance
    own = "an optimal solution" if result.opt == result.good.value else "the family's own solution"
    solutions = {own: result.good} if result.apx is None else {result.method: result.solution, own: result.good}
    if instance.n > MOST_DRAWN_ORDERS:  # the plans would not be legible
        solutions = {}
    widths = [2.6, *(max(0.46 * instance.capacity + 2, 3.8) for _ in solutions)]
    size = sum(widths) / len(widths), max(0.55 * instance.stacks + 0.9, 2.4) if solutions else 2.8
    figure, axes = plots.panels(2, len(widths), size, squeeze=False, width_ratios=widths)
    for (beside, *row), (city, line) in zip(axes, LINE_OF.items()):
        _shade(beside, getattr(instance, city), city)
        for ax, (name, solution) in zip(row, solutions.items()):
            tour = getattr(solution, city)
            plots.lanes(solution.plan, ax, tour=tour, **unlabelled(**{line: arcs(tour)}))
            ax.set_title(as_label(f"{name}: {city} has length {number(weight(getattr(instance, city), arcs(tour)))}"))
    values = "; ".join(f"{name} has the value {number(solution.value)}" for name, solution in solutions.items())
    title = (
        f"To be {instance.goal}imised: using {result.using}, {values}"
        if solutions
        else f"{instance.n} orders: too many to draw a plan"
    )
    figure.suptitle(as_label(f"{member}\n{title}"), x=0.01, ha="left", weight="bold")
    return figure


def _shade(ax: Axes, distances: Array, city: str) -> None:
    apart = distances[off_diagonal(len(distances))]
    shades = np.where(off_diagonal(len(distances)), distances.astype(float), np.nan)
    ax.imshow(shades, cmap=LinearSegmentedColormap.from_list("distance", ["0.92", "0.15"]), interpolation="nearest")
    ax.set_title(f"{city} distances:\n{number(apart.min())} (light) to {number(apart.max())} (dark)")
    ax.set(xlabel="to vertex", ylabel="from vertex")
    ax.locator_params(integer=True)
