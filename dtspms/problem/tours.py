"""Tours from a plan: the dynamic program of Proposition 2.2."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .compiling import compiled
from .distances import Array
from .instance import Instance, Tour, reverse
from .limits import require_memory
from .solution import Solution, as_plan

Stacks = Sequence[Sequence[int]]


def best_tours(instance: Instance, plan: Any) -> Solution:
    """The best pickup and delivery tours that are consistent with ``plan``.

    Takes O(k²·S) time and O(k·S) memory, where S = Π(|stack| + 1). The tours are the best for this plan
    only, so ``optimal`` stays false.

    >>> d = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
    >>> best_tours(Instance(d, d), [[1, 3], [2]]).pickup
    (0, 1, 2, 3)

    Reference: Proposition 2.2.
    """
    plan = as_plan(instance, plan)
    costs = instance._costs
    return Solution(instance, plan, best_climb(costs.pickup, plan), reverse(best_climb(costs.delivery, plan)))


def table_entries(stacks: Stacks) -> int:
    return math.prod(len(stack) + 1 for stack in stacks) * sum(1 for stack in stacks if stack)


def best_climb(cost: Array, stacks: Stacks) -> Tour:
    """The cheapest tour that visits every stack from bottom to top."""
    require_memory(
        8 * table_entries(stacks),
        "the table of best tours for this plan",
        "use fewer stacks, or solve(instance, 'search')",
    )
    used = [stack for stack in stacks if stack]
    heights = np.array([len(stack) for stack in used])
    grid = np.zeros((len(used), heights.max() + 1), np.int64)
    for s, stack in enumerate(used):
        grid[s, 1 : len(stack) + 1] = stack
    return tuple(_climb(cost, grid, heights).tolist())


@compiled()
def _climb(cost: Array, grid: Array, heights: Array) -> Array:
    # A state counts the orders taken from each stack, in mixed radix. table[state, s] is the
    # cheapest path from the depot that takes just those orders and ends in stack s.
    k = len(heights)
    stride = np.ones(k + 1, np.int64)
    for s in range(k):
        stride[s + 1] = stride[s] * (heights[s] + 1)
    table = np.empty((stride[k], k), cost.dtype)
    taken = np.zeros(k, np.int64)

    def cheapest_way_to(v: int, state: int) -> tuple[Any, int]:
        best, via = cost[0, v], -1  # from the depot, if nothing is taken yet
        for t in range(k):
            if taken[t] > 0:
                total = table[state, t] + cost[grid[t, taken[t]], v]
                if via < 0 or total < best:
                    best, via = total, t
        return best, via

    for state in range(1, stride[k]):
        s = 0
        while taken[s] == heights[s]:
            taken[s] = 0
            s += 1
        taken[s] += 1
        for s in range(k):
            if taken[s] > 0:
                taken[s] -= 1
                table[state, s] = cheapest_way_to(grid[s, taken[s] + 1], state - stride[s])[0]
                taken[s] += 1

    tour = np.zeros(heights.sum() + 1, np.int64)
    state, v = stride[k] - 1, 0
    for place in range(len(tour) - 1, 0, -1):
        s = cheapest_way_to(v, state)[1]
        v = tour[place] = grid[s, taken[s]]
        taken[s] -= 1
        state -= stride[s]
    return tour
