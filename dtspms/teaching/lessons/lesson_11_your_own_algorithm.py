"""The checker of lesson 11: local search."""

from functools import partial
from itertools import combinations, product
from typing import Any

from ... import generate
from ...measure.methods import solve
from ...problem.instance import Instance, goal_sign
from ...problem.solution import as_plan
from ...problem.tours import best_tours
from ..verdicts import Function, attempt, checker, require


@checker
def improve(function: Function) -> str:
    """Exercise 11.2: ``function(instance, plan)`` exchanges orders until no exchange improves the plan."""

    def judge(instance: Instance, start: Any, result: Any) -> None:
        plan, sign = as_plan(instance, result), goal_sign(instance.goal)
        gain = sign * (best_tours(instance, start).value - best_tours(instance, plan).value)
        require(gain >= 0, "your plan is worse than the given one")
        require(plan == start or _better_exchange(instance, start), "no exchange helps here, but you changed the plan")
        if better := _better_exchange(instance, plan):
            raise ValueError(f"exchanging {better[0]} and {better[1]} still improves your plan")

    for goal, seed in product(("min", "max"), range(5)):
        options: Any = {"stacks": 2 + seed % 2, "goal": goal}
        instance = generate.symmetric(7, seed, **options)
        start = stuck = solve(instance, "random", seed=seed).plan
        while better := _better_exchange(instance, stuck):
            stuck = better[2]
        source = f"generate.symmetric(7, {seed}, **{options})"
        for plan in start, stuck:
            attempt(function, (instance, plan), partial(judge, instance, plan), source)
    return "no exchange of two orders improves your plans"


def _better_exchange(instance: Instance, plan: Any) -> tuple[int, int, Any] | None:
    """Two orders whose exchange improves the plan, and the plan after it."""
    sign, value = goal_sign(instance.goal), best_tours(instance, plan).value
    for u, v in combinations(range(1, instance.n + 1), 2):
        exchanged = best_tours(instance, [[{u: v, v: u}.get(w, w) for w in stack] for stack in plan])
        if sign * exchanged.value < sign * value:
            return u, v, exchanged.plan
    return None
