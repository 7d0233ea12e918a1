"""Cheapest cycle covers, which are assignment problems."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..problem.distances import Array
from ..support.clock import Clock
from ..support.compiling import compiled
from ..support.numeric import off_diagonal

# scipy's solver cannot be stopped, and beyond this size it may take seconds.
UNINTERRUPTED_VERTICES = 700


def optimal_cycle_cover(cost: Array) -> list[list[int]]:
    """The cheapest cover by disjoint directed cycles of at least two vertices."""
    return cycle_cover(cost, Clock())[0]


def cycle_cover(cost: Array, clock: Clock) -> tuple[list[list[int]], Any]:
    """The cheapest cover and its cost, or past the deadline some cover and a lower bound on the cheapest."""
    fits_floats = cost.dtype == np.float64 or int(abs(cost).max()) * len(cost) < 2**52
    if fits_floats and len(cost) <= UNINTERRUPTED_VERTICES:
        successor = linear_sum_assignment(np.where(off_diagonal(len(cost)), cost, np.inf))[1]
        bound = cost[np.arange(len(cost)), successor].sum().item()
    else:
        task = [lambda: _assign(np.ascontiguousarray(cost), clock.stop)]
        ((successor, bound),) = clock.run(task, brief=len(cost) < 200)
    following, cycles = dict(enumerate(successor.tolist())), []
    while following:
        cycle = [next(iter(following))]
        while (v := following.pop(cycle[-1])) != cycle[0]:
            cycle.append(v)
        cycles.append(cycle)
    return cycles, bound


@compiled()
def _assign(cost: Array, stop: Array) -> tuple[Array, Any]:
    """The Hungarian method in the matrix's own numbers: each vertex's successor, and a lower bound.

    - ``cost``, shape (size, size): of the arc from the row's vertex, its *tail*, to the column's, its *head*.
    - ``stop``, shape (1,): once this is set, the remaining tails are assigned greedily.
    - ``price``, shape (size,): of each head. An arc's *net* cost is its cost less the price of its head.
    - ``head_of`` and ``tail_of``, shape (size,): the assignment in both directions, with -1 for a free vertex.

    Invariant of the first loop: each assigned tail has a head of least net cost, among all vertices but itself.
    """
    size = len(cost)
    price, head_of, tail_of = np.zeros(size, cost.dtype), np.full(size, -1), np.full(size, -1)
    for tail in range(size):
        if not stop[0]:
            _augment(cost, tail, price, head_of, tail_of)
    # Whatever the prices, every cover pays each of them, and for each tail at least its cheapest arc net of them.
    bound = price.sum()
    for tail in range(size):
        net = cost[tail] - price
        net[tail] = net.max()
        bound += net.min()
        if head_of[tail] < 0:  # there was no time for this tail: it takes the best head that is left
            free = np.flatnonzero(tail_of < 0)
            head_of[tail] = free[net[free].argmin()]
            tail_of[head_of[tail]] = tail
    return head_of, bound


@compiled()
def _augment(cost: Array, start: int, price: Array, head_of: Array, tail_of: Array) -> None:
    """Assign ``start`` along a cheapest alternating path to a free head, found by Dijkstra's algorithm.

    The arguments are the arrays of ``_assign``. It changes the last three, and keeps that function's invariant.

    - ``distance``, shape (size,): for each head, the least net cost of an alternating path to it so far. An arc of the
      assignment counts negatively.
    - ``reached_from``, shape (size,): the last tail on that path, or -1 if there is no path yet.
    - ``settled``, shape (size,): whether the head's distance is final.

    Invariant: no head that is reached but not settled is nearer than a settled one. ``tail`` is ``start``, or the one
    assigned to the head that was settled last.
    """
    size = len(cost)
    distance, reached_from, settled = np.zeros(size, cost.dtype), np.full(size, -1), np.zeros(size, np.bool_)
    tail, so_far, head = start, distance[0], -1
    while tail >= 0:
        head = -1
        for j in range(size):
            if settled[j]:
                continue
            through = so_far + cost[tail, j] - price[j]
            if j != tail and (reached_from[j] < 0 or through < distance[j]):
                distance[j], reached_from[j] = through, tail
            if reached_from[j] >= 0 and (
                head < 0 or distance[j] < distance[head] or (distance[j] == distance[head] and tail_of[j] < 0)
            ):
                head = j
        settled[head], tail = True, tail_of[head]
        so_far = distance[head] - (cost[tail, head] - price[head])
    for j in range(size):
        if settled[j]:
            price[j] += distance[j] - distance[head]
    while head >= 0:
        tail = reached_from[head]
        tail_of[head] = tail
        head_of[tail], head = head, head_of[tail]
