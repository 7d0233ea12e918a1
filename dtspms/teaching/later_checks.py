"""The checkers of lessons 9 to 14, which ``check`` offers."""

import math
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, pairwise, product
from typing import Any

import numpy as np

from .. import generate
from ..apx import load
from ..claims.matching_checks import matched, needs_second_plan
from ..claims.structure import loading_shapes
from ..measure.methods import solve
from ..measure.ratios import ratios
from ..plots.drawings import climbs
from ..problem.distances import arcs, divide
from ..problem.html import number
from ..problem.instance import Instance, as_tour, goal_sign, reverse
from ..problem.solution import as_plan
from ..problem.tours import best_tours
from ..solvers.exact import two_tsp_bound, worst
from ..tsp.approximate import average_share
from ..tsp.matchings import Matching, normalised
from .verdicts import Function, attempt, checker, require, require_class, require_edges, require_positive, require_same


def _agrees(expected: bool, why: str, answer: Any) -> None:
    require(isinstance(answer, bool | np.bool_), "return True or False")
    require(answer == expected, f"the answer is {expected}, because {why}")


@checker
def second_link(function: Function) -> str:
    sources = {
        f"generate.symmetric(5, {seed}, goal='max')": generate.symmetric(5, seed, goal="max") for seed in range(6)
    }
    for source, instance in {**sources, "a hard instance": needs_second_plan()[0]}.items():
        both, wor = matched(instance), worst(instance).value
        least = math.ceil(both + divide(wor, 2))
        for value in least, least - 1:
            why = f"the matchings weigh {both} and WOR is {wor}"
            attempt(function, (instance, value), partial(_agrees, value == least, why), source)
    hard, ties = needs_second_plan()
    values = [solve(hard, method, **ties).value for method in ("dapx", "apx")]
    require([bool(function(hard, value)) for value in values] == [True, False], "it does not tell the two apart")
    return (
        f"on a hard instance your test accepts Algorithm 2's value {values[0]}, and refuses Algorithm 1's {values[1]}"
    )


@checker
def worthless(instance: Instance, method: Any) -> str:
    require_class(instance, 12, "max", 2)
    require(instance.symmetric, "your distances must be symmetric")
    found, opt = solve(instance, method), solve(instance).value
    require(opt > 0, "OPT is 0 too")
    require(found.value == 0, f"the tours {found.pickup} and {found.delivery} fit, and are worth {number(found.value)}")
    return f"the plan {found.plan} is worth 0, and OPT = {number(opt)}"


@checker
def differential_interval(function: Function) -> str:
    def judge(corners: list[Any], result: Any) -> None:
        require(len(result) == 2, "return a pair (low, high)")
        require_same(min(corners), "the low end", result[0])
        require_same(max(corners), "the high end", result[1])

    for row in np.random.default_rng(0).permuted(np.tile(np.arange(1, 200), (20, 1)), axis=1):
        a, b, value, c, d = sorted(row[:5].tolist())
        for opt, wor in ((a, b), (c, d)), ((c, d), (a, b)):
            corners = [divide(value - w, o - w) for o in opt for w in wor]
            attempt(function, (value, opt, wor), partial(judge, corners))
    return "your intervals are the narrowest possible, for both goals"


@checker
def weak_bound(instance: Instance) -> str:
    require_class(instance, 10, "min", 2)
    require_positive(instance)
    bound, opt = two_tsp_bound(instance), solve(instance).value
    values = f"OPT(I_P) + OPT(I_D) = {number(bound)} and OPT(I) = {number(opt)}"
    require(opt >= 10 * bound, f"{values}, which is less than ten times as much")
    return values


def _better_exchange(instance: Instance, plan: Any) -> tuple[int, int, Any] | None:
    """Two orders whose exchange improves the plan, and the plan after it."""
    sign, value = goal_sign(instance.goal), best_tours(instance, plan).value
    for u, v in combinations(range(1, instance.n + 1), 2):
        exchanged = best_tours(instance, [[{u: v, v: u}.get(w, w) for w in stack] for stack in plan])
        if sign * exchanged.value < sign * value:
            return u, v, exchanged.plan
    return None


@checker
def improve(function: Function) -> str:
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


@checker
def level_tour(function: Function) -> str:
    def judge(size: int, lanes: Any, matching: Matching, result: Any) -> None:
        tour = as_tour(result, size, "your tour")
        require_edges(tour, matching, "your tour")
        require(climbs(tour, lanes), "your tour does not climb both lanes")
        level = {v: height for lane in lanes for height, v in enumerate(lane, 1)}
        for u, v in combinations(tour[1:], 2):
            require(level[u] < level[v] + 2, f"your tour visits {u} at level {level[u]} before {v} at level {level[v]}")

    for size in range(3, 12):
        name = [0, *(np.random.default_rng(size).permutation(size - 1) + 1).tolist()]
        for shape, matchings in loading_shapes(size):
            lanes = tuple(tuple(name[v] for v in lane) for lane in load(shape))
            for matching in (normalised((name[u], name[v]) for u, v in each) for each in matchings):
                attempt(function, (lanes, matching), partial(judge, size, lanes, matching))
    return "your tours are level, for every shape of up to 11 vertices"


@checker
def third_stack_hurts(instance: Instance) -> str:
    require_class(instance, 12)
    two, three = (solve(instance.replace(stacks=k)).value for k in (2, 3))
    values = f"OPT is {number(two)} with two stacks, and {number(three)} with three"
    require(goal_sign(instance.goal) * (three - two) > 0, f"{values}, which is no worse")
    return values


@checker
def is_certificate(function: Function) -> str:
    rows, third, tiny = [[3, 0, -3], [0, 3, 3], [1, 1, 0]], Fraction(1, 3), Fraction(1, 10**20)
    for weights, claim, expected, why in [
        ([third, third, 0], [1, 1, 0], True, "the weighted rows add up to the claim"),
        ([2 * third, third, 1], [3, 2, -1], True, "the weighted rows add up to the claim"),
        ([third, third, 0], [1, 1, 1], False, "the last column does not add up"),
        ([third, third, 0], [1, 0, 0], False, "the middle column adds up to too much, and an unknown may be negative"),
        ([-third, 0, 1], [0, 1, 1], False, "a weight is negative"),
        ([third + tiny, third, 0], [1, 1, 0], False, "the sums are off by a tiny amount"),
    ]:
        attempt(function, (rows, list(map(Fraction, weights)), claim), partial(_agrees, expected, why))  # type: ignore[arg-type]
    return "you accept exact certificates, and refuse negative weights and near misses"


@checker
def returns_the_worst(instance: Instance) -> str:
    require_class(instance, 10, "min", 2)
    require(instance.symmetric and instance.metric, "your distances must be symmetric and metric")
    found = solve(instance, "apx")
    report = ratios(instance, found)
    values = f"the plan {found.plan} costs {number(found.value)}, OPT = {report.opt} and WOR = {report.wor}"
    require(report.differential.high == 0, f"{values}: a differential ratio of {report.differential}")
    return values


@checker
def deal_paths(function: Function) -> str:
    def judge(size: int, short: list[int], long: list[int], paths: list[list[int]], result: Any) -> None:
        # The cities alternate along a path, and the depot's two arcs belong to different ones.
        walks = [([0, *short], 0), ([0, *long], 1), *((path, 0) for path in paths)]
        steps = [((first + i) % 2, arc) for walk, first in walks for i, arc in enumerate(pairwise(walk))]
        for way in 1, -1:
            cities = np.zeros((2, size, size), int)
            wanted = [(city, arc[::way] if arc[0] else arc) for city, arc in steps]
            for city, arc in wanted:
                cities[city][arc] = 1
            best = best_tours(Instance(cities[0], cities[1].T, goal="max"), result)
            for city, (u, v) in wanted:
                tour = reverse(best.delivery) if city else best.pickup
                require((u, v) in arcs(tour), f"no tour on your plan drives {u} → {v} with the other arcs of its city")

    for lengths in product(range(3), range(1, 5), range(4), range(3)):
        if lengths[0] <= lengths[1]:
            size = sum(lengths) + 1
            names = iter((np.random.default_rng(size).permutation(size - 1) + 1).tolist())
            short, long, *paths = (list(islice(names, length)) for length in lengths)
            parts = short, long, [path for path in paths if path]
            attempt(function, parts, partial(judge, size, *parts))
    return "your plans let every arc be driven in either direction"


@checker
def mean_is_least(instance: Instance) -> str:
    require_class(instance, 10, "max")
    require(instance.n >= 5, f"your instance has {instance.n} orders; use at least 5")
    require(instance.metric, "your distances must be metric")
    mean, opt = divide(sum(instance.tsp_sum.distances.ravel().tolist()), instance.n), solve(instance).value
    values, share = f"the mean tour is worth {number(mean)}, and OPT = {number(opt)}", average_share(instance.n + 1)
    require(opt > 0 and math.isclose(mean, share * opt), f"{values}; their quotient must be {share}")
    return values
