"""The checkers of the exercises, in the order of the lessons. Each returns a ``Verdict``.

Those of lessons 1 to 8 are here, and the others in ``later_checks``.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations, product
from typing import Any

import numpy as np

from .. import generate, tsp
from ..apx import construct
from ..claims.structure import container, loading_shapes
from ..completions import A, A_prime, exchange
from ..measure.methods import solve
from ..measure.ratios import ratios, standard_of
from ..problem.distances import Array, arcs, metric_closure
from ..problem.html import number
from ..problem.instance import Instance, as_tour, reverse
from ..problem.plans import find_plan, min_stacks
from ..problem.solution import Solution, there_and_back
from ..problem.tours import best_tours
from ..tsp.matchings import Matching, normalised
from .later_checks import (
    deal_paths,
    differential_interval,
    improve,
    is_certificate,
    level_tour,
    mean_is_least,
    returns_the_worst,
    second_link,
    third_stack_hurts,
    weak_bound,
    worthless,
)
from .verdicts import Function, attempt, checker, require, require_class, require_edges, require_positive, require_same

__all__ = [
    "baseline_fails",
    "capacity_matters",
    "closure",
    "deal_paths",
    "differential_interval",
    "fitting_plan",
    "fools",
    "halfway",
    "improve",
    "is_certificate",
    "least_toll",
    "level_tour",
    "matching_without",
    "mean_is_least",
    "meets_every_tour",
    "merged_solution",
    "one_tour_fails",
    "plan_for",
    "ratios_disagree",
    "returns_the_worst",
    "second_link",
    "second_plan_wins",
    "third_stack_hurts",
    "tsp_best",
    "weak_bound",
    "worst_ratio",
    "worthless",
]


@checker
def fitting_plan(function: Function) -> str:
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
    box = container(6)
    plan, needed = find_plan(box, pickup, delivery), min_stacks(pickup, delivery)
    require(needed <= 2, f"these tours need {needed} stacks even without a capacity")
    require(plan is None, f"these tours fit the plan {plan}, whose stacks hold at most 3 orders")
    return f"the tours fit {find_plan(box.replace(capacity=5), pickup, delivery)}, but no two stacks of 3"


def _matrices() -> Iterator[Array]:
    """Small cities first: with zeros, with halves, metric with room to spare, and with very long shortest paths."""
    for n, seed in product(range(2, 8), range(4)):
        apart = 1 - np.eye(n + 1, dtype=int)
        yield generate.asymmetric(n, seed).pickup ** 2 // 100
        yield generate.asymmetric(n, seed).delivery / 2
        yield generate.metric(n, seed).pickup + 9 * apart
    for seed in range(8):
        cycle, d = np.random.default_rng(seed).permutation(12), 99 * (1 - np.eye(12, dtype=int))
        d[cycle, np.roll(cycle, 1)] = 1
        yield d


@checker
def closure(function: Function) -> str:
    def judge(expected: Array, got: Any) -> None:
        require(np.shape(got) == expected.shape, f"the result must be a matrix of {len(expected)} rows and columns")
        for i, j in np.argwhere(np.asarray(got) != expected):
            raise ValueError(f"the shortest path from {i} to {j} has length {expected[i, j]}")

    for d in _matrices():
        attempt(function, (d,), partial(judge, metric_closure(d)))
    return "every entry is the length of a shortest path"


@checker
def one_tour_fails(instance: Instance) -> str:
    require_class(instance, 10, "min", 2)
    require_positive(instance)
    opt, summed = solve(instance).value, tsp.exact(instance.tsp_sum).value
    values = f"OPT(I) = {number(opt)} and OPT(I_Σ) = {number(summed)}"
    require(summed >= 10 * opt, f"{values}, which is less than ten times as much")
    return values


def _overlays() -> Iterator[tuple[int, list[Matching]]]:
    """Two matchings for every shape of M_P ∪ M_D up to nine vertices, with the orders numbered at random."""
    rng = np.random.default_rng(0)
    for size in range(2, 10):
        for _, matchings in loading_shapes(size):
            name = [0, *(rng.permutation(size - 1) + 1).tolist()]
            yield size, [normalised((name[u], name[v]) for u, v in matching) for matching in matchings]


@checker
def plan_for(function: Function) -> str:
    def judge(size: int, matchings: list[Matching], plan: Any) -> None:
        cities = np.zeros((2, size, size), int)
        for city, matching in zip(cities, matchings):
            for u, v in matching:
                city[u, v] = city[v, u] = 1
        keeping_most = best_tours(Instance(cities[0], cities[1], goal="max"), plan)
        require_edges(keeping_most.pickup, matchings[0], "in the pickup city, your plan")
        require_edges(keeping_most.delivery, matchings[1], "in the delivery city, your plan")

    for size, matchings in _overlays():
        attempt(function, (size, *matchings), partial(judge, size, matchings))
    return "your plans admit both matchings, for every shape of up to nine vertices"


@checker
def fools(instance: Instance, method: Any, factor: float) -> str:
    """A minimisation instance on which ``method`` costs ``factor`` times the optimum."""
    require_class(instance, 12, "min", 2)
    require_positive(instance)
    require(instance.symmetric, "your distances must be symmetric")
    found, opt = solve(instance, method), solve(instance).value
    story = f"the plan {found.plan} costs {number(found.value)}, and OPT = {number(opt)}"
    if found.value < factor * opt:
        start = f"the pickup matching is {construct(instance).matchings[0]}, " if method == "apx" else ""
        raise ValueError(f"{start}{story}. That is less than a factor {factor}: pickup can drive {found.pickup}")
    return story


@checker
def worst_ratio(function: Function) -> str:
    for goal, method, count in product(("min", "max"), ("random", "apx"), (1, 4, 7)):
        instances = [generate.symmetric(6, seed, goal=goal) for seed in range(count)]
        measured = [standard_of(solve(each, method).value, solve(each).value) for each in instances]
        expected = max(measured) if goal == "min" else min(measured)
        source = f"generate.symmetric(6, seed, goal={goal!r}) for seed in range({count})"
        attempt(
            function,
            (method, instances),
            partial(require_same, expected, f"for the goal {goal!r} the worst ratio"),
            source,
        )
    return "you found the worst ratio for both goals"


@checker
def baseline_fails(instance: Instance) -> str:
    require_class(instance, 14, "max")
    mean = (instance.pickup.sum() + instance.delivery.sum()) / instance.n
    opt = solve(instance).value
    values = f"a random solution is worth {float(mean):.4g} on average, and OPT = {number(opt)}"
    require(4 * mean < opt, f"{values}; the average must be below a quarter of OPT")
    return values


@checker
def least_toll(function: Function) -> str:
    for d in _matrices():
        excess = max(d[i, j] - d[i, via] - d[via, j] for i, j, via in permutations(range(len(d)), 3))
        attempt(function, (d,), partial(require_same, max(excess, 0), "the least toll"))
    return "each toll is the least that makes its city metric"


@checker
def ratios_disagree(solution: Solution) -> str:
    require(isinstance(solution, Solution), "the answer must be a dtspms.Solution")
    require_class(solution.instance, 10, "min")
    require_positive(solution.instance)
    report = ratios(solution.instance, solution.on(solution.instance))
    values = f"the value is {number(report.value)}, OPT = {report.opt} and WOR = {report.wor}"
    require(report.standard.low >= 10, f"{values}, so the standard ratio is only {report.standard}")
    require(report.differential.low >= Fraction(99, 100), f"{values}: a differential ratio of {report.differential}")
    return values


@checker
def tsp_best(function: Function) -> str:
    def judge(instance: Instance, algorithm: Function, pair: Any) -> None:
        require(isinstance(pair, tuple | list) and len(pair) == 2, "return a pair (pickup tour, delivery tour)")
        pickup, delivery = (as_tour(tour, instance.n + 1, "a tour of yours") for tour in pair)
        require(delivery == reverse(pickup), "the delivery tour must be the pickup tour reversed")
        candidates = algorithm(instance.tsp_pickup).tour, reverse(algorithm(instance.tsp_delivery).tour)
        require(pickup in candidates, f"your pickup tour is neither of the two candidates, {candidates}")
        value, expected = there_and_back(instance, pickup).value, solve(instance, "tsp-best", tsp=algorithm).value
        require(value == expected, f"your solution has value {value}, but the better candidate has {expected}")

    for goal, seed, algorithm in product(("min", "max"), range(8), (tsp.exact, tsp.patch_cycle_cover)):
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
    require_class(instance, 10)
    report = ratios(instance, there_and_back(instance, tsp.exact(instance.tsp_sum).tour))
    values = f"WOR(I) = {report.wor}, OPT(I_Σ) = {number(report.value)} and OPT(I) = {report.opt}"
    require(math.isclose(report.differential.low, 0.5), f"{values}: a differential ratio of {report.differential}")
    return values


@checker
def merged_solution(function: Function) -> str:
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
    require_class(instance, 5, stacks=2)
    require(instance.n == 5, f"your instance has {instance.n} orders, but the exercise asks for five")
    steps = construct(instance)
    first, second, opt = solve(instance, "apx"), solve(instance, "dapx"), solve(instance).value
    values = f"Algorithm 1 gets {number(first.value)} on {first.plan}, Algorithm 2 gets {number(second.value)}"
    useless = f"P′ = {exchange(steps.lanes)} does not help"
    require(second.value != first.value, f"the matchings are {steps.matchings}. {values}: {useless}")
    require(second.value == opt, f"{values}, but OPT = {number(opt)}")
    return f"{values}, which is optimal"


@checker
def matching_without(function: Function) -> str:
    def judge(tour: tuple[int, ...], x: int, result: Any) -> None:
        edges = normalised(result)
        for u, v in sorted(set(edges) - set(normalised(arcs(tour)))):
            raise ValueError(f"{u}–{v} is not an edge of the tour")
        for v in tour:
            count = sum(v in edge for edge in edges)
            require(count == (v != x), f"vertex {v} is in {count} of your edges, but should be in {int(v != x)}")

    for n in 2, 4, 6, 8:
        tour = (0, *(np.random.default_rng(n).permutation(n) + 1).tolist())
        for x in tour:
            attempt(function, (tour, x), partial(judge, tour, x))
    return "each matching lies in the tour, and misses only x"


@checker
def meets_every_tour(edges: Any) -> str:
    chosen = set(normalised(edges))
    require(chosen <= set(combinations(range(6), 2)), "each edge must join two of the vertices 0 to 5")
    require(len(chosen) <= 6, f"you have {len(chosen)} edges; use at most 6")
    for v in range(6):
        require(sum(v in edge for edge in chosen) <= 3, f"more than three of your edges meet at vertex {v}")
    for rest in permutations(range(1, 6)):
        require(chosen & set(normalised(arcs((0, *rest)))), f"the tour {(0, *rest)} has none of your edges")
    return "each of the 60 tours has one of your edges"
