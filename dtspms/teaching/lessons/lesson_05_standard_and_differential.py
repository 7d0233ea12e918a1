"""The pictures and checkers of lesson 5: the two ratios."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from itertools import permutations
from typing import Any

from matplotlib.figure import Figure

from ... import plots
from ...display.colours import HIGHLIGHT
from ...measure.ratios import Report, ratios
from ...plots.charts import Look, looks_of, name_lines
from ...plots.style import INK, MUTED, as_label, visible
from ...problem.solution import Solution
from ...support.rounding import number
from ..charts import draw_series
from ..shared_checks import sample_matrices
from ..verdicts import Function, attempt, checker, require, require_class, require_positive, require_same


def opposite_ranks(reports: Mapping[str, Report]) -> Figure:
    """Lesson 5's minimised solutions, each as a line from its standard ratio to its differential one."""
    figure, ax = plots.panels(size=(7, 3.2))
    worst = 1.1 * max(float(report.standard.low) for report in reports.values())
    beside: dict[str, Any] = {"textcoords": "offset points", "va": "center"}
    for (name, report), look in zip(reports.items(), looks_of(reports).values()):
        standard, differential = float(report.standard.low), float(report.differential.low)
        height = (worst - standard) / (worst - 1)  # as on the other scale, an optimum is at 1
        ax.plot([0, 1], [height, differential], linewidth=2.2, **look.style | {"markersize": 1.6 * look.size})
        words = f"{as_label(name)}:\n{standard:.3g} times OPT"
        ax.annotate(words, (0, height), (-12, 0), ha="right", color=look.colour, **beside)
        words = f"{differential:.0%} of the way\nfrom WOR to OPT"
        ax.annotate(words, (1, differential), (12, 0), color=look.colour, **beside)
    ax.vlines([0, 1], 0, 1, visible("0.7"), zorder=0)
    for x, ratio in enumerate(["standard", "differential"]):
        ax.text(x, 1.23, f"{ratio} ratio", ha="center", weight="bold")
        ax.text(x, 1.13, "↑ better", ha="center", color=visible(MUTED))
    ax.set(xlim=(-0.05, 1.05), ylim=(-0.1, 1.3))
    ax.set_axis_off()
    return figure


def tolls(table: Any) -> Figure:
    """Lesson 5's two ratios against the toll."""
    figure, ax = plots.panels(size=(6.4, 3.2))
    looks = {"standard": Look(visible(INK), "."), "differential": Look(HIGHLIGHT, ".")}
    ends = [draw_series(ax, table.toll, table[ratio], f"{ratio} ratio", look) for ratio, look in looks.items()]
    ax.axhline(1, color=visible(MUTED), linewidth=0.6, zorder=0)
    ax.set(xlabel="toll on every edge", ylabel="ratio (1 is optimal)", ylim=(0, None))
    name_lines(ax, ends)
    return figure


@checker
def least_toll(function: Function) -> str:
    """Exercise 5.2: ``function(d)`` returns the least toll on every edge that makes the city metric."""
    for d in sample_matrices():
        excess = max(d[i, j] - d[i, via] - d[via, j] for i, j, via in permutations(range(len(d)), 3))
        attempt(function, (d,), partial(require_same, max(excess, 0), "the least toll"))
    return "each toll is the least that makes its city metric"


@checker
def ratios_disagree(solution: Solution) -> str:
    """Exercise 5.3: a solution with a standard ratio of 10 or more, and a differential one of 0.99 or more."""
    require(isinstance(solution, Solution), "the answer must be a dtspms.Solution")
    moved = 'one from dtspms.worst(instance) does, until you add ".on(instance)"'
    require(solution.instance.goal == "min", f"your solution belongs to a maximisation, not a minimisation; {moved}")
    require_class(solution.instance, 10)
    require_positive(solution.instance)
    report = ratios(solution.instance, solution.on(solution.instance))
    values = f"the value is {number(report.value)}, OPT = {report.opt} and WOR = {report.wor}"
    require(report.standard.low >= 10, f"{values}, so the standard ratio is only {report.standard}")
    require(report.differential.low >= Fraction(99, 100), f"{values}: a differential ratio of {report.differential}")
    return values
