"""Tours from a plan: the dynamic program of Proposition 2.2."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.compiling import compiled
from .distances import Array
from .instance import Instance, Tour, reverse
from .limits import MAX_INTEGER_SUM, memory_limit, require_memory
from .solution import PlanLike, Solution, as_plan

Stacks = Sequence[Sequence[int]]


def best_tours(instance: Instance, plan: PlanLike) -> Solution:
    """The best pickup and delivery tours for a given plan (Proposition 2.2).

    It takes O(k²·S) time and O(k·S) memory, where S is the product of (height + 1) over the stacks.

    Parameters
    ----------
    instance : Instance
        Any distances, and either goal.
    plan : sequence of sequences of int
        The orders 1 to n in stacks, each from bottom to top.

    Returns
    -------
    Solution
        Its tours are the best for this plan only, so ``optimal`` is false.

    See Also
    --------
    find_plan : The other half of the problem.

    Examples
    --------
    >>> import dtspms
    >>> square = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
    >>> dtspms.best_tours(dtspms.Instance(square, square), [[1, 3], [2]]).pickup
    (0, 1, 2, 3)
    """
    plan = as_plan(instance, plan)
    costs = instance._costs
    return Solution(instance, plan, best_climb(costs.pickup, plan), reverse(best_climb(costs.delivery, plan)))


def best_tours_fit(plan: Stacks) -> bool:
    """Whether the table of ``best_tours`` is within the memory limit."""
    return _table_bytes(plan) <= memory_limit()


def _table_bytes(stacks: Stacks) -> int:
    return 8 * math.prod(len(stack) + 1 for stack in stacks) * sum(1 for stack in stacks if stack)


def best_climb(cost: Array, stacks: Stacks) -> Tour:
    """The cheapest tour that visits every stack from bottom to top."""
    require_memory(
        _table_bytes(stacks),
        "the table of best tours for this plan",
        "use fewer stacks, or solve(instance, 'search')",
    )
    used = [stack for stack in stacks if stack]
    heights = np.array([len(stack) for stack in used])
    grid = np.zeros((len(used), heights.max() + 1), np.int64)
    for s, stack in enumerate(used):
        grid[s, 1 : len(stack) + 1] = stack
    never = np.inf if cost.dtype == np.float64 else 4 * MAX_INTEGER_SUM
    tour = np.zeros(heights.sum() + 1, np.int32)
    climb(cost, grid, heights, never, tour)
    return tuple(tour.tolist())


@compiled()
def climb(cost: Array, grid: Array, heights: Array, never: Any, tour: Array) -> None:
    """Fill in ``tour`` after its depot. Row s of ``grid`` is the depot, then stack s from the bottom.

    A state counts the orders taken from each stack, in mixed radix. ``table[state, s]`` is the cheapest path
    from the depot that takes just those orders and ends in stack s, or ``never`` if there is none.
    """
    k = len(heights)
    stride = np.ones(k + 1, np.int64)
    for s in range(k):
        stride[s + 1] = stride[s] * (heights[s] + 1)
    table = np.full((stride[k], k), never, cost.dtype)
    table[0, 0] = 0
    taken, top = np.zeros(k, np.int64), np.zeros(k, np.uint64)  # unsigned indices spare a test for negative ones

    def fill(k: int) -> None:
        for state in range(stride[k] - 1):
            for s in range(k):
                if taken[s] < heights[s]:
                    v, best = np.uint64(grid[s, np.uint64(taken[s] + 1)]), never
                    for t in range(k):
                        best = min(best, table[state, t] + cost[top[t], v])
                    table[np.uint64(state + stride[s]), s] = best
            s = 0
            while taken[s] == heights[s]:
                taken[s] = top[s] = 0
                s += 1
            taken[s] += 1
            top[s] = grid[s, taken[s]]

    # With a constant for k the loops unroll. The search calls this thousands of times a second.
    if k == 2:
        fill(2)
    elif k == 3:
        fill(3)
    else:
        fill(k)

    state, following = stride[k] - 1, 0
    for place in range(heights.sum(), 0, -1):
        last, best = 0, never
        for s in range(k):
            total = table[state, s] + cost[grid[s, taken[s]], following]
            if total < best:
                last, best = s, total
        following = grid[last, taken[last]]
        tour[place] = following
        taken[last] -= 1
        state -= stride[last]
