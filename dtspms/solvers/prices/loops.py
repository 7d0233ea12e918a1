"""The compiled loops of the bound by prices, for k stacks and size = n + 1 vertices. They share these arrays:

- ``prices``, shape (size, size, size): ``prices[i, u, v]`` is what the leg from i pays for the arc (u, v).
- ``tops``, shape (k,): the vertices whose legs pay for one arc.
- ``paid``, shape (size, size): the most that k tops can pay for each arc.
- ``labels`` and ``settled``, shape (size, size): the legs, as ``find_legs`` writes them.
- ``multipliers``, shape (2, size): what each order charges for an arc out of it, and for one into it.
- ``arcs``, ``plan`` and ``tour``, shape (n + k, 2), with k = 1 for a tour: the tail and the head of each arc.
"""

import numpy as np

from ...problem.distances import Array
from ...support.compiling import compiled

MOST_PRICE = 2**16 - 1  # with wider prices the legs of 132 orders overflow the cache, and take four times as long
# A *label* has a length in its high bits and a small number in its low ones, so that one minimum finds both.
LOW_BITS = 9
LOW = 2**LOW_BITS - 1
NEVER = 2**31 - 1
INFINITE = 2**62


@compiled(_nrt=False)
def find_legs(prices: Array, labels: Array, settled: Array, names: Array, nearest: Array) -> None:
    """Dijkstra's algorithm from every start i. No path returns to i, or goes on from the depot.

    ``settled[i]`` gets the vertices by distance. ``labels[i, v]`` gets leg(i, v), and the rank of the vertex before v.
    ``names[i]`` is room for each vertex's number until it is settled, and ``nearest[i]`` for the one to settle next.
    Their shapes are (size, size) and (size,). The starts take turns, so that the processor can fetch the prices of
    several at once. Invariant: once an order other than i is settled from i, its label is final.
    """
    size = len(prices)
    for i in range(size):
        nearest[i] = i
        for v in range(size):
            labels[i, v], names[i, v] = NEVER, v or NEVER
    for rank in range(size):
        for i in range(size):
            if nearest[i] != NEVER:
                u = nearest[i] & LOW
                settled[i, rank] = u
                names[i, u] = NEVER
                nearest[i] = _scan(np.int32(nearest[i] & ~LOW | rank), prices[i, u], labels[i], names[i])


@compiled(_nrt=False)
def _scan(label: np.int32, prices: Array, labels: Array, names: Array) -> np.int32:
    """Extend a path by each arc. Returns the nearest vertex not yet settled, with its distance. It has no branch.

    The arrays are single rows of those of ``find_legs``, of shape (size,).
    """
    nearest = np.int32(NEVER)
    for v in range(len(labels)):
        labels[v] = min(labels[v], np.int32(label + (np.int32(prices[v]) << LOW_BITS)))
        nearest = min(nearest, np.int32(labels[v] & ~LOW | names[v]))
    return nearest


@compiled(_nrt=False)
def dearest_tops(prices: Array, u: int, v: int, tops: Array) -> int:
    """Fill ``tops`` with those that can pay most for the arc (u, v), and return what they pay.

    The first is u. Each other is the depot, or one of the orders but u and v, and no order twice.
    Invariant: ``tops[1:]`` is the best choice among the vertices before i, dearest first.
    """
    tops[:] = 0
    tops[0] = u
    for i in range(1, len(prices) if u and len(tops) > 1 else 0):
        place = len(tops) - 1
        if prices[i, u, v] > prices[tops[place], u, v] and i != u and i != v:
            while place > 1 and prices[i, u, v] > prices[tops[place - 1], u, v]:
                tops[place] = tops[place - 1]
                place -= 1
            tops[place] = i
    paid = 0
    for top in tops:
        paid += prices[top, u, v]
    return paid


@compiled(_nrt=False)
def find_payments(prices: Array, tops: Array, paid: Array) -> None:
    """Fill ``paid``, with ``tops`` as room."""
    for u in range(len(prices)):
        for v in range(len(prices)):
            paid[u, v] = dearest_tops(prices, u, v, tops)


@compiled(_nrt=False)
def move_prices(
    prices: Array, tops: Array, paid: Array, tour: Array, plan: Array, labels: Array, settled: Array, step: int
) -> None:
    """Lower the prices that were counted for each arc of ``tour``, and raise those on the legs of ``plan``."""
    for u, v in tour:
        dearest_tops(prices, u, v, tops)
        for top in tops:
            prices[top, u, v] = max(prices[top, u, v] - step, 0)
        paid[u, v] = dearest_tops(prices, u, v, tops)
    for i, v in plan:
        while v != i:
            u = settled[i, labels[i, v] & LOW]
            prices[i, u, v] = min(prices[i, u, v] + step, MOST_PRICE)
            paid[u, v] = dearest_tops(prices, u, v, tops)
            v = u


@compiled()
def relaxed_plan(cost: Array, multipliers: Array, arcs: Array) -> int:
    """A bound on the cost of any plan with k stacks, none empty. A tour is the case k = 1.

    It fills the n + k ``arcs`` with a cheapest forest of n − k arcs on the orders, and the k cheapest arcs out of and
    into the depot. ``cost`` has shape (size, size), and the ``multipliers`` are added to it.

    Invariant of Prim's loop: for each order v outside the tree, ``weight[v]`` is the cost of its cheapest arc to or
    from the tree, which runs from ``tail[v]`` to ``head[v]``. All three have shape (size,).
    """
    n = len(cost) - 1
    k = len(arcs) - n
    leave, enter = multipliers[0], multipliers[1]
    # Prim's algorithm. Each order v but the first gets the arc that joins it to the tree, in its cheaper direction.
    weight, tail, head = np.full(n + 1, INFINITE), np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    outside, u = np.full(n + 1, True), 1
    while u:
        outside[u], nearest = False, 0
        for v in range(2, n + 1):
            if outside[v]:
                for a, b in (u, v), (v, u):
                    if cost[a, b] + leave[a] + enter[b] < weight[v]:
                        weight[v], tail[v], head[v] = cost[a, b] + leave[a] + enter[b], a, b
                if weight[v] < weight[nearest]:
                    nearest = v
        u = nearest
    # A cheapest forest is a cheapest tree less its k − 1 dearest arcs.
    firsts, lasts = cost[0] + enter, cost[:, 0] + leave
    firsts[0] = lasts[0] = INFINITE
    for place in range(n - k):
        v = _take_least(weight)
        arcs[place] = tail[v], head[v]
    for stack in range(k):
        arcs[n - k + stack] = 0, _take_least(firsts)
        arcs[n + stack] = _take_least(lasts), 0
    bound = 0
    for a, b in arcs:
        bound += cost[a, b] + (leave[a] if a else 0) + (enter[b] if b else 0)
    return bound - leave[1:].sum() - enter[1:].sum()


@compiled(_nrt=False)
def _take_least(values: Array) -> int:
    """The index of the least of ``values``, of shape (size,). That entry becomes INFINITE."""
    least = 0
    for v in range(len(values)):
        if values[v] < values[least]:
            least = v
    values[least] = INFINITE
    return least


@compiled(_nrt=False)
def move_multipliers(multipliers: Array, arcs: Array, step: int) -> None:
    """Each follows its order's number of arcs out, or in, less 1. The depot's are never read."""
    for v in range(multipliers.shape[1]):
        multipliers[0, v] -= step
        multipliers[1, v] -= step
    for u, v in arcs:
        multipliers[0, u] += step
        multipliers[1, v] += step
