"""The instances on which the ledger measures: seeded random ones, and hard ones that expose a wrong algorithm."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np

from .. import families, generate, reductions
from ..apx import Ties
from ..problem.distances import Edge, arcs
from ..problem.instance import Instance
from ..problem.vertices import Tour
from ..support.numeric import ceil_div

SYMMETRIC = generate.symmetric, generate.two_valued, partial(generate.two_valued, a=0, b=1), generate.euclidean
ANY = (*SYMMETRIC, generate.asymmetric, partial(generate.two_valued, symmetric=False))
METRIC = generate.metric, partial(generate.metric, symmetric=False), generate.two_valued
Steered = tuple[Instance, dict[str, Any]]  # an instance, and the options that break its ties


def all_tours(n: int) -> list[Tour]:
    return [(0, *rest) for rest in permutations(range(1, n + 1))]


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


def hidden_edges(
    orders: int, seed: int, *, every: int, twins: bool, one_way: bool = False, **container: Any
) -> Instance:
    """The good edges of a city are a random cycle, or with ``every`` = 2 every second edge of one, which is a matching.

    They are 1 and the others 0 for Max, or 4 for Min. With ``twins`` the cities have the same, in opposite directions.
    """
    rng, good = np.random.default_rng(seed), np.zeros((2, orders + 1, orders + 1), int)
    for city in good:
        for arc in arcs(rng.permutation(orders + 1).tolist())[every - 1 :: every]:
            city[arc] = 1
    good = good if one_way else good | good.transpose(0, 2, 1)
    pickup, delivery = good if container["goal"] == "max" else 4 - 3 * good
    return Instance(pickup, pickup.T if twins else delivery, **container)


HARD = tuple(partial(hidden_edges, every=every, twins=twins) for every, twins in ((1, True), (1, False), (2, False)))
HARD_ONE_WAY = tuple(partial(make, one_way=True) for make in HARD)


def for_matchings(count: int, orders: Sequence[int], stacks: Sequence[int] = (2,)) -> Iterator[Steered]:
    """Random and hard symmetric instances, with random ties."""
    for classes in SYMMETRIC, HARD:
        for seed, instance in enumerate(sample(ceil_div(count, 2), classes, orders, stacks)):
            yield instance, {"ties": Ties.random(instance, seed)}


def for_both_goals(*members: families.Member) -> Iterator[Steered]:
    for family in members:
        yield family.instance, family.tie_breaks
        yield reductions.flipped(family.instance), family.tie_breaks


def random_double_covers(tries: int) -> Iterator[list[Edge]]:
    """The double covers among so many unions of two random permutations, of 3 to 7 vertices."""
    rng = np.random.default_rng(0)
    for size in sorted(rng.integers(3, 8, tries)):
        cover = sorted(arc for _ in range(2) for arc in enumerate(rng.permutation(size).tolist()))
        if all(u != v and cover.count((u, v)) + cover.count((v, u)) < 4 for u, v in cover):
            yield cover
