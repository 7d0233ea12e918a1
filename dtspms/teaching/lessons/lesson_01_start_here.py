"""The pictures and checkers of lesson 1: which tours fit a container."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations, permutations, product
from typing import Any

from matplotlib.figure import Figure

from ... import plots
from ...claims.shapes import container
from ...problem.instance import Instance
from ...problem.plans import conflict_graph, find_plan, min_stacks
from ...problem.solution import Solution
from ...problem.vertices import Tour
from ..verdicts import Function, attempt, checker, require


def conflicts(pickup: Tour, delivery: Tour, clique: Sequence[int]) -> Figure:
    """The conflict graph of two tours, with ``clique`` marked."""
    figure, ax = plots.panels(size=(4.6, 3))
    edges = conflict_graph(pickup, delivery).edges
    plots.ring(pickup[1:], ax, plain=("conflict", edges), marked=("pairwise in conflict", combinations(clique, 2)))
    return figure


@checker
def fitting_plan(function: Function) -> str:
    """Exercise 1.2: ``function(pickup, delivery, k, c)`` returns a plan that fits both tours, or None."""

    def judge(box: Instance, pickup: Any, delivery: Any, plan: Any) -> None:
        if plan is None:
            require(find_plan(box, pickup, delivery) is None, "there is a plan, but you found none")
        else:
            Solution(box, plan, pickup, delivery)

    pickup = (0, 3, 1, 5, 2, 4)
    for (k, c), orders in product(((2, 3), (2, 5), (3, 2)), permutations(range(1, 6))):
        box, delivery = container(6, k).replace(capacity=c), (0, *orders)
        attempt(function, (pickup, delivery, k, c), partial(judge, box, pickup, delivery))
    return "you decided every delivery tour of five orders, in three containers"


@checker
def capacity_matters(pickup: Any, delivery: Any) -> str:
    """Exercise 1.3: two tours of five orders that fit two stacks, but not two stacks of 3."""
    box = container(6)
    plan, needed = find_plan(box, pickup, delivery), min_stacks(pickup, delivery)
    require(needed <= 2, f"these tours need {needed} stacks even without a capacity")
    require(plan is None, f"these tours fit the plan {plan}, whose stacks hold at most 3 orders")
    return f"the tours fit {find_plan(box.replace(capacity=5), pickup, delivery)}, but no two stacks of 3"
