"""Checkers for answers that are plans, tours or sets of edges."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import combinations, islice, pairwise, permutations, product
from typing import Any

import networkx as nx
import numpy as np

from ... import generate, tsp
from ...apx import load
from ...claims.samples import random_double_covers
from ...claims.shapes import container, loading_shapes
from ...completions import A, A_prime, exchange
from ...measure.methods import solve
from ...problem.distances import Edge, arcs
from ...problem.instance import GOALS, Instance, as_tour, goal_sign, reverse
from ...problem.plans import find_plan, min_stacks
from ...problem.solution import Solution, as_plan, climbs, there_and_back
from ...problem.tours import best_tours
from ...tsp.double_covers import one_of_each_component
from ...tsp.matchings import Matching, normalised
from .verdicts import Function, attempt, checker, require, require_edges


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
def tsp_best(function: Function) -> str:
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
def second_part(function: Function) -> str:
    def judge(cover: list[Edge], result: Any) -> None:
        size, moved = len(cover) // 2, [(u, v) for u, v in result]
        require(not Counter(moved) - Counter(cover), "B has an arc more often than the cover has it")
        require(sorted(u for u, _ in moved) == sorted(v for _, v in moved), "B is not balanced")
        kept = list((Counter(cover) - Counter(moved)).elements())
        require(len(one_of_each_component(size, kept)) == 1, "without B, the cover falls apart")
        count = len(one_of_each_component(size, moved))
        require(count <= size - 2, f"B has {count} components, but may have at most {size - 2}")

    covers = random_double_covers(750)
    for cover in (each for each in covers if nx.is_weakly_connected(nx.DiGraph(each))):
        for cycle in nx.simple_cycles(nx.DiGraph(cover)):
            if len(cycle) >= 3:
                attempt(function, (cover, cycle), partial(judge, cover))
    return "each cover stays connected, and each B has few enough components"
