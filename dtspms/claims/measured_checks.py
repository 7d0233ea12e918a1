"""Checks on seeded instances, against exact optima or brute force.

Each yields one result a case: a truth value for an identity, or for an inequality its *margin*, the exact
distance from the measured ratio to the bound, which is negative if the bound is broken.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np

from .. import families, generate, reductions, tsp
from ..apx import standard_ratio
from ..dapx import differential_ratio
from ..measure.methods import solve
from ..measure.ratios import differential_of, extremes, ratios
from ..problem.distances import Array, Number, arcs, divide, weight
from ..problem.instance import Instance, Tour, goal_sign, reverse
from ..problem.plans import find_plan
from ..problem.solution import Solution, positions, there_and_back, violation
from ..problem.tours import best_tours
from ..tsp.matchings import matchings_without_each_vertex

Margins = Iterator[bool | Number]
SYMMETRIC = (
    generate.symmetric,
    generate.two_valued,
    partial(generate.two_valued, a=0, b=1),
    generate.euclidean,
)
ANY = (*SYMMETRIC, generate.asymmetric, partial(generate.two_valued, symmetric=False))
METRIC = generate.metric, partial(generate.metric, symmetric=False), generate.two_valued


def sample(
    count: int,
    classes: Sequence[Any],
    orders: Sequence[int] = range(3, 10),
    stacks: Sequence[int] = (1, 2, 3),
    goals: Sequence[str] = ("min", "max"),
) -> Iterator[Instance]:
    for seed in range(count):
        rng = np.random.default_rng(seed)
        choices: list[Sequence[Any]] = [classes, orders, stacks, goals]
        make, n, k, goal = (each[int(rng.integers(len(each)))] for each in choices)
        yield make(n, seed, stacks=k, goal=goal)


def standard_margin(instance: Instance, solution: Solution, bound: Any) -> Number:
    return goal_sign(instance.goal) * (bound - ratios(instance, solution).standard.low)


def _differential_margin(instance: Instance, solution: Solution, bound: Any) -> Number:
    return ratios(instance, solution).differential.low - bound


def _all_tours(n: int) -> list[Tour]:
    return [(0, *rest) for rest in permutations(range(1, n + 1))]


def proposition_2_1(count: int) -> Margins:
    for seed, instance in enumerate(sample(count, ANY, range(3, 8), (2, 3))):
        rng, n, k = np.random.default_rng(seed), instance.n, instance.stacks
        delivery = (0, *(rng.permutation(n) + 1).tolist())
        plans = (
            [[v for v in range(1, n + 1) if of[v - 1] == s] for s in range(k)] for of in product(range(k), repeat=n)
        )
        exists = any(violation(instance, plan, range(n + 1), delivery) is None for plan in plans)
        plan = find_plan(instance, range(n + 1), delivery)
        yield violation(instance, plan, range(n + 1), delivery) is None if exists else plan is None


def proposition_2_2(count: int) -> Margins:
    for seed, instance in enumerate(sample(count, ANY, range(3, 7))):
        plan = solve(instance, "random", seed=seed).plan
        below = [pair for stack in plan for pair in zip(stack, stack[1:])]
        climbs = [t for t in _all_tours(instance.n) if all(t.index(u) < t.index(v) for u, v in below)]
        pick = min if instance.goal == "min" else max
        best = sum(pick(weight(d, arcs(t)) for t in climbs) for d in (instance.pickup, instance.delivery.T))
        yield best_tours(instance, plan).value == best


def lemma_3_1(count: int) -> Margins:
    for instance in sample(count, METRIC, stacks=(2, 3), goals=["min"]):
        optimum = solve(instance)
        yield instance.stacks - divide(instance.tsp_sum.length(reductions.stack_by_stack(optimum)), optimum.value)


def lemma_3_1_family(count: int) -> Margins:
    for lam, (k, c) in product(map(Fraction, ("1/10", "1/2", "2")), ((2, 2), (2, 3), (2, 6), (3, 3), (3, 4))):
        family = families.metric_tight(lam, k, c)
        measured = solve(family.instance).value, tsp.exact(family.instance.tsp_sum).value
        yield measured == (family.expected_opt, family.expected_tsp_sum)


def reduction_from_tsp(count: int) -> Margins:
    for seed, source in enumerate(sample(count, ANY)):
        city = source.tsp_pickup
        instance = reductions.from_tsp(city, source.stacks)
        some = solve(instance, "random", seed=seed)
        gain = goal_sign(city.goal) * (some.value - city.length(reductions.tour_from_solution(city, some)))
        yield solve(instance).value == tsp.exact(city).value and gain >= 0


def _reduction(method: str, ratio: str, instances: Iterator[Instance]) -> Margins:
    for instance in instances:
        for algorithm in (tsp.exact, None):
            solution = solve(instance, method, tsp=algorithm)
            if (bound := getattr(solution.guarantee, ratio)) is not None:
                yield (standard_margin if ratio == "standard" else _differential_margin)(instance, solution, bound)


def proposition_3_2(count: int) -> Margins:
    return _reduction("tsp-best", "standard", sample(count, ANY))


def proposition_3_3(count: int) -> Margins:
    return _reduction("tsp-sum", "standard", sample(count, METRIC, stacks=(2, 3), goals=["min"]))


def proposition_5_2(count: int) -> Margins:
    return _reduction("tsp-sum", "differential", sample(count, ANY))


def theorem_4_1(count: int) -> Margins:
    for instance in sample(count, SYMMETRIC, stacks=[2]):
        if (bound := standard_ratio(instance.n + 1, instance.goal, instance.two_valued)) is not None:
            yield standard_margin(instance, solve(instance, "apx"), bound)


def theorem_4_1_family(count: int) -> Margins:
    for (lam, mu), n in product(((1, 0), (2, 1), (1, 2), (3, 8)), (2, 3, 4)):
        family = families.matching_tight(lam, mu, n)
        instance = family.instance
        measured = divide(solve(instance, "apx", **family.tie_breaks).value, solve(instance).value)
        yield measured == standard_ratio(instance.n + 1, instance.goal, instance.two_valued)


def affine_invariance(count: int) -> Margins:
    for seed, instance in enumerate(sample(count, ANY, range(3, 8))):
        solution, metric = solve(instance, "random", seed=seed), reductions.made_metric(instance)
        same = {ratios(each, solution).differential for each in (instance, reductions.flipped(instance), metric)}
        yield len(same) == 1 and metric.metric


def lemma_5_1(count: int) -> Margins:
    for instance in sample(count, ANY):
        yield _differential_margin(instance, there_and_back(instance, tsp.exact(instance.tsp_sum).tour), Fraction(1, 2))


def theorem_5_3(count: int) -> Margins:
    """The step that the theorem takes: the worst tour of I_Σ with differential ratio 3/4 or more."""
    for instance in sample(count, SYMMETRIC, range(3, 7), (2, 3)):
        lengths = {tour: instance.tsp_sum.length(tour) for tour in _all_tours(instance.n)}
        opt, wor = sorted((min(lengths.values()), max(lengths.values())), reverse=instance.goal == "max")
        share = {tour: differential_of(length, opt, wor) for tour, length in lengths.items()}
        tour = min((t for t in share if share[t] >= Fraction(3, 4)), key=share.__getitem__)
        yield _differential_margin(instance, there_and_back(instance, tour), Fraction(3, 8))


def theorem_5_5(count: int) -> Margins:
    for instance in sample(count, SYMMETRIC, (3, 5, 7, 9), [2]):
        yield _differential_margin(instance, solve(instance, "dapx"), Fraction(1, 2))
    family = families.differential_tight(9)
    yield _differential_margin(family.instance, solve(family.instance, "dapx", **family.tie_breaks), Fraction(1, 2))


def theorem_a_3(count: int) -> Margins:
    for instance in sample(count, SYMMETRIC, (4, 6, 8, 10), [2]):
        yield _differential_margin(instance, solve(instance, "dapx"), differential_ratio(instance.n + 1))


def detour(matrix: Array, tour: Tour, x: int) -> Number:
    """The paper's δˣ(T): what the tour pays for visiting x."""
    place = positions(tour)[x]
    before, after = tour[place - 1], tour[(place + 1) % len(tour)]
    return weight(matrix, [(before, x), (x, after)]) - weight(matrix, [(before, after)])


def lemma_a_1(count: int) -> Margins:
    """Both inequalities, with margins as shares of OPT − WOR."""
    for instance in sample(count, SYMMETRIC, (4, 6, 8), [2], ["max"]):
        known, cities, vertices = (
            extremes(instance),
            (instance.pickup, instance.delivery),
            range(instance.n + 1),
        )
        opt, span = known.best.value, known.best.value - known.worst.value
        tours = known.best.pickup, reverse(known.best.delivery)
        detours = [sum(detour(d, tour, x) for d, tour in zip(cities, tours)) for x in vertices]
        matched = [
            sum(map(weight, cities, pair)) for pair in zip(*map(matchings_without_each_vertex, instance._costs[:2]))
        ]
        worst_tour = tsp.exact(instance.opposite().tsp_sum).tour
        first = min(matched[x] - divide(opt - detours[x], 2) for x in vertices)
        second = 4 * span - sum(detours[x] - detour(instance.tsp_sum.distances, worst_tour, x) for x in vertices)
        yield divide(min(first, second), span or 1)
