"""The checkers of the exercises, in the order of the lessons. Each returns a ``Verdict``."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, pairwise, permutations, product
from typing import Any

import numpy as np

from .. import generate, tsp
from ..apx import construct, load
from ..claims.matching_checks import matched, needs_second_plan
from ..claims.structure import container, loading_shapes
from ..completions import A, A_prime, exchange
from ..lanes import cut
from ..measure.methods import solve
from ..measure.ratios import ratios, standard_of
from ..plots.drawings import climbs
from ..problem.distances import Array, arcs, divide, metric_closure
from ..problem.html import number
from ..problem.instance import Instance, as_tour, goal_sign, reverse
from ..problem.plans import find_plan, min_stacks
from ..problem.solution import Solution, as_plan, there_and_back
from ..problem.tours import best_tours
from ..solvers.exact import two_tsp_bound, worst
from ..tsp.approximate import average_share
from ..tsp.matchings import Matching, normalised
from .verdicts import attempt, checker, require, require_class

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

Function = Callable[..., Any]


def _same(expected: Any, name: str, got: Any) -> None:
    require(math.isclose(got, expected), f"{name} is {number(expected)}")


def _require_positive(instance: Instance) -> None:
    for city in "pickup", "delivery":
        for u, v in np.argwhere(getattr(instance, city) == 0):
            require(u == v, f"the {city} distance from {u} to {v} is 0; make every distance positive")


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
    _require_positive(instance)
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


def _require_edges(tour: Any, edges: Any, subject: str) -> None:
    for u, v in sorted(set(normalised(edges)) - set(normalised(arcs(tour)))):
        raise ValueError(f"{subject} loses the edge {u}–{v}")


@checker
def plan_for(function: Function) -> str:
    def judge(size: int, matchings: list[Matching], plan: Any) -> None:
        cities = np.zeros((2, size, size), int)
        for city, matching in zip(cities, matchings):
            for u, v in matching:
                city[u, v] = city[v, u] = 1
        keeping_most = best_tours(Instance(cities[0], cities[1], goal="max"), plan)
        _require_edges(keeping_most.pickup, matchings[0], "in the pickup city, your plan")
        _require_edges(keeping_most.delivery, matchings[1], "in the delivery city, your plan")

    for size, matchings in _overlays():
        attempt(function, (size, *matchings), partial(judge, size, matchings))
    return "your plans admit both matchings, for every shape of up to nine vertices"


@checker
def fools(instance: Instance, method: Any, factor: float) -> str:
    """A minimisation instance on which ``method`` costs ``factor`` times the optimum."""
    require_class(instance, 12, "min", 2)
    _require_positive(instance)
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
            function, (method, instances), partial(_same, expected, f"for the goal {goal!r} the worst ratio"), source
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
        attempt(function, (d,), partial(_same, max(excess, 0), "the least toll"))
    return "each toll is the least that makes its city metric"


@checker
def ratios_disagree(solution: Solution) -> str:
    require(isinstance(solution, Solution), "the answer must be a dtspms.Solution")
    require_class(solution.instance, 10, "min")
    _require_positive(solution.instance)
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
        _require_edges(solution.pickup, A(plan) + A_prime(plan), "your pickup tour")
        _require_edges(solution.delivery, A(plan) + A_prime(exchange(plan)), "your delivery tour")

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
    return "your test accepts the least value that the proof allows, and refuses the one below"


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
        _same(min(corners), "the low end", result[0])
        _same(max(corners), "the high end", result[1])

    for row in np.random.default_rng(0).permuted(np.tile(np.arange(1, 200), (20, 1)), axis=1):
        a, b, value, c, d = sorted(row[:5].tolist())
        for opt, wor in ((a, b), (c, d)), ((c, d), (a, b)):
            corners = [divide(value - w, o - w) for o in opt for w in wor]
            attempt(function, (value, opt, wor), partial(judge, corners))
    return "your intervals are the narrowest possible, for both goals"


@checker
def weak_bound(instance: Instance) -> str:
    require_class(instance, 10, "min", 2)
    _require_positive(instance)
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
        _require_edges(tour, matching, "your tour")
        for box in (container(size, stacks) for stacks in range(2, 6)):
            plan = cut(box, lanes)
            require(climbs(tour, plan), f"your tour does not climb {plan}, which is the cut into {box.stacks} stacks")

    for size in range(3, 12):
        name = [0, *(np.random.default_rng(size).permutation(size - 1) + 1).tolist()]
        for shape, matchings in loading_shapes(size):
            lanes = tuple(tuple(name[v] for v in lane) for lane in load(shape))
            for matching in (normalised((name[u], name[v]) for u, v in each) for each in matchings):
                attempt(function, (lanes, matching), partial(judge, size, lanes, matching))
    return "your tours climb every cut into 2 to 5 stacks, for every shape of up to 11 vertices"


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
