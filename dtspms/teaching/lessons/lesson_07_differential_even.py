"""The pictures and checkers of lesson 7: Algorithm 2."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import plots
from ...apx import construct
from ...claims.shapes import container
from ...completions import A, A_prime, exchange
from ...measure.methods import solve
from ...plots.charts import look_of, name_lines
from ...problem.instance import Instance
from ...problem.solution import Solution
from ...support.rounding import number
from ..charts import BOLD, HOLLOW, draw_series, label_axes, rule_out
from ..verdicts import Function, attempt, checker, require, require_class, require_edges


def differential_family(table: Any) -> Figure:
    """Lesson 7's ratios against the number of orders."""
    figure, ax = plots.panels(size=(6.4, 3.2))
    look = look_of("dapx")
    ax.set_ylim(0.3, 1.02)
    rule_out(ax, table.orders, table.bound, "ruled out by Theorem 5.5")
    ends = [
        draw_series(ax, table.orders, table.ours, "bad ties", look, **BOLD),
        draw_series(ax, table.orders, table.random, "random ties, mean", look, **HOLLOW),
    ]
    label_axes(ax, table.orders, "orders", "differential ratio\n(0 = worst, 1 = best)")
    name_lines(ax, ends)
    return figure


@checker
def merged_solution(function: Function) -> str:
    """Exercise 7.2: ``function(plan)`` returns a plan and the two tours that the completions form."""

    def judge(plan: Any, result: Any) -> None:
        require(len(result) == 3, "return a plan, a pickup tour and a delivery tour")
        solution = Solution(container(2 * len(plan[0])), *result)
        require_edges(solution.pickup, A(plan) + A_prime(plan), "your pickup tour")
        require_edges(solution.delivery, A(plan) + A_prime(exchange(plan)), "your delivery tour")

    for n in range(3, 16, 2):
        orders = (np.random.default_rng(n).permutation(n) + 1).tolist()
        plan = tuple(orders[::2]), tuple(orders[1::2])
        attempt(function, (plan,), partial(judge, plan))
    return "the completions make a feasible solution, for 3 to 15 orders"


@checker
def second_plan_wins(instance: Instance) -> str:
    """Exercise 7.3: an instance of five orders on which Algorithm 2 is optimal, and Algorithm 1 is not."""
    require_class(instance, 5, stacks=2)
    require(instance.n == 5, f"your instance has {instance.n} orders, but the exercise asks for five")
    steps = construct(instance)
    first, second, opt = solve(instance, "apx"), solve(instance, "dapx"), solve(instance).value
    values = f"Algorithm 1 gets {number(first.value)} on {first.plan}, Algorithm 2 gets {number(second.value)}"
    useless = f"P′ = {exchange(steps.lanes)} does not help"
    require(second.value != first.value, f"the matchings are {steps.matchings}. {values}: {useless}")
    require(second.value == opt, f"{values}, but OPT = {number(opt)}")
    return f"{values}, which is optimal"
