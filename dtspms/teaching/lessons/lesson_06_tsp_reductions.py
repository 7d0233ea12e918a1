"""The pictures and checkers of lesson 6: reductions to the TSP."""

import math
from functools import partial
from itertools import product
from typing import Any

from matplotlib.figure import Figure

from ... import generate, plots, tsp
from ...measure.methods import solve
from ...measure.ratios import ratios
from ...plots.charts import look_of, name_lines
from ...plots.style import MUTED, visible
from ...problem.instance import GOALS, Instance
from ...problem.solution import there_and_back
from ...problem.vertices import as_tour, reverse
from ...support.rounding import number
from ..charts import heading, rule_out
from ..verdicts import Function, attempt, checker, require, require_class


def one_tour_by_stacks(runs: Any) -> Figure:
    """Lesson 6's worst runs of "tsp-sum" under their guarantees, in a panel for each TSP algorithm."""
    groups, look = list(runs.groupby("method", sort=False)), look_of("tsp-sum")
    figure, axes = plots.panels(1, len(groups), (4.2, 3.3), squeeze=False)
    figure.set_layout_engine("constrained", wspace=0.06)
    for ax, (algorithm, rows) in zip(axes.flat, groups):
        worst = rows.groupby("stacks", as_index=False)[["standard_high", "guaranteed_standard"]].max()
        ax.set(xticks=worst.stacks, xmargin=0.1, xlabel="stacks k", ylabel="standard ratio (lower is better)")
        ax.set_ylim(0.5, 1.05 * runs.guaranteed_standard.max())
        rule_out(ax, worst.stacks, worst.guaranteed_standard, above=True)
        ax.text(0.12, 0.88, "ruled out by\nProposition 3.3", transform=ax.transAxes, va="center", color=visible(MUTED))
        ax.plot(worst.stacks, worst.standard_high, **look.style)
        for k, ratio in zip(worst.stacks, worst.standard_high):
            ax.annotate(
                f"{ratio:.2f}", (k, ratio), (0, -14), textcoords="offset points", ha="center", color=look.colour
            )
        heading(ax, algorithm)
        last = worst.iloc[-1]
        proved = f"proved: {last.guaranteed_standard:g}", last.guaranteed_standard, visible(MUTED)
        name_lines(ax, [proved, ("worst run", last.standard_high, look.colour)])
    return figure


@checker
def tsp_best(function: Function) -> str:
    """Exercise 6.2: ``function(instance, algorithm)`` returns the two tours of the method "tsp-best"."""

    def judge(instance: Instance, algorithm: Function, pair: Any) -> None:
        require(isinstance(pair, tuple | list) and len(pair) == 2, "return a pair (pickup tour, delivery tour)")
        pickup, delivery = (as_tour(tour, instance.n + 1, "a tour of yours") for tour in pair)
        require(delivery == reverse(pickup), "the delivery tour must be the pickup tour reversed")
        candidates = algorithm(instance.tsp_pickup).tour, reverse(algorithm(instance.tsp_delivery).tour)
        require(pickup in candidates, f"your pickup tour is neither of the two candidates, {candidates}")
        value, expected = there_and_back(instance, pickup).value, solve(instance, "tsp-best", tsp=algorithm).value
        require(value == expected, f"your solution has value {value}, but the better candidate has {expected}")

    for goal, seed, algorithm in product(GOALS, range(8), (tsp.exact, tsp.patch_cycle_cover)):
        instance = generate.asymmetric(6, seed, goal=goal)
        attempt(
            function,
            (instance, algorithm),
            partial(judge, instance, algorithm),
            f"generate.asymmetric(6, {seed}, goal={goal!r})",
        )
    return "you chose the better candidate on asymmetric instances, for both goals"


@checker
def halfway(instance: Instance) -> str:
    """Exercise 6.3: an instance on which the best single tour has the differential ratio 1/2."""
    require_class(instance, 10)
    report = ratios(instance, there_and_back(instance, tsp.exact(instance.tsp_sum).tour))
    values = f"WOR(I) = {report.wor}, OPT(I_Σ) = {number(report.value)} and OPT(I) = {report.opt}"
    require(math.isclose(report.differential.low, 0.5), f"{values}: a differential ratio of {report.differential}")
    return values
