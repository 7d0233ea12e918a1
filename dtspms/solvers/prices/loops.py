"""The compiled loops of the bound by prices, for k stacks and size = n + 1 vertices. They share these arrays:

- ``tables``, shape (2, size, size): go(w, v) as ``tables[GO, v, w]``, and end(w, v) as ``tables[END, v, w]``. So the
  loops over the tops w run along a row, in vector instructions. go(w, w) counts as 0, whatever is stored.
- ``multipliers``, shape (2, size): what each order charges for an arc out of it, and for one into it.
- ``speeds``, in the shape of either: by how much each entry is about to move.
- ``arcs``, shape (any, 2): the tail and the head of each arc.

A *label* has a number in its high bits and vertices in its low ones, so that one maximum or minimum finds both.
"""

import numpy as np
from numpy import int32  # numba would widen each result, and half as many would fit a vector

from ...problem.distances import Array
from ...support.compiling import compiled

GO, END = 0, 1
VERTEX_BITS = 10
VERTEX = 2**VERTEX_BITS - 1
MOST_PRICE = 2**19  # so that the label of a difference of two has 32 bits
NO_TOP = -(2**31)
INFINITE = 2**62
KEPT_SPEED = 26  # of 32, from one step to the next; without it the tables oscillate in many stacks


@compiled(_nrt=False, inline="always")
def _label(payment: int, top: int) -> int32:
    return int32(int32(int32(payment) << int32(VERTEX_BITS)) | int32(top))


@compiled(_nrt=False, inline="always")
def dearest_tops(tables: Array, u: int, v: int, tops: Array, offers: Array) -> int:
    """Fill ``tops``, of shape (k,), with the possible tops that pay most for the arc (u, v). Returns what they pay.

    The leg of the first one ends at v. ``offers``, of shape (size,), is room for a label of what each vertex pays if
    its leg does not, or NO_TOP once it cannot be chosen.
    """
    k, size = len(tops), len(offers)
    before, ending = tables[GO, u], tables[END, v]
    after = tables[GO, v] if v else ending  # at the depot all legs end
    tops[:] = u
    if u == 0:
        return ending[0] + (k - 1) * after[0]

    # Take u and the k − 1 best offers, and end the leg that gains most by it.
    for w in range(size):
        offers[w] = _label(after[w] - before[w], w)
    offers[u] = offers[v] = NO_TOP
    paid, last_offer = after[u], 0
    ender, gain = 0, ending[u] - after[u]
    for place in range(1, k):
        best = int32(NO_TOP)
        for w in range(size):
            best = max(best, offers[w])
        top, last_offer = best & VERTEX, int(best >> VERTEX_BITS)
        tops[place] = top
        paid += last_offer
        if top:  # the depot may be the top of several stacks
            offers[top] = NO_TOP
        if ending[top] - after[top] > gain:
            ender, gain = place, ending[top] - after[top]

    # Or else end the leg of a vertex that was not taken, in place of the last one that was.
    if v and k > 1:
        best = int32(NO_TOP)
        for w in range(size):
            label = _label(ending[w] - before[w], w)
            best = max(best, int32(NO_TOP) if offers[w] == NO_TOP else label)
        if (best >> VERTEX_BITS) - last_offer > gain:
            ender, gain = k - 1, (best >> VERTEX_BITS) - last_offer
            tops[ender] = best & VERTEX
    tops[0], tops[ender] = tops[ender], tops[0]
    return paid + gain


@compiled(_nrt=False)
def find_rests(cost: Array, tables: Array, arcs: Array, rest: Array, tops: Array, offers: Array) -> None:
    """Update ``rest`` for the ``arcs``. It has the shape (size, size), like ``cost``."""
    for i in range(len(arcs)):
        u, v = arcs[i, 0], arcs[i, 1]
        rest[u, v] = cost[u, v] - dearest_tops(tables, u, v, tops, offers)


@compiled(_nrt=False)
def push_tables(tables: Array, speeds: Array, tour: Array, plan: Array, step: int, tops: Array, offers: Array) -> None:
    """Push the tables so that the ``tour``'s dearest tops pay less, and the arcs (v, w) of the ``plan`` cost more."""
    for v, w in plan:
        speeds[END, v, w] += step
    for u, v in tour:
        dearest_tops(tables, u, v, tops, offers)
        for place, w in enumerate(tops):
            table = END if place == 0 or v == 0 else GO
            speeds[table, v, w] -= step
            if w != u:
                speeds[GO, u, w] += step


@compiled(_nrt=False)
def push_multipliers(speeds: Array, arcs: Array, step: int) -> None:
    """Each follows its order's number of arcs out, or in, less 1."""
    for v in range(1, speeds.shape[1]):
        speeds[0, v] -= step
        speeds[1, v] -= step
    for u, v in arcs:
        speeds[0, u] += step if u else 0
        speeds[1, v] += step if v else 0


@compiled(_nrt=False)
def drift(values: Array, speeds: Array) -> None:
    """Move each value by its speed, and slow that down. Both arrays are flat."""
    for i in range(len(values)):
        moved = int32(values[i] + speeds[i])
        values[i] = min(max(moved, int32(-MOST_PRICE)), int32(MOST_PRICE))
        speeds[i] = int32(speeds[i] * (KEPT_SPEED / 32))


@compiled()
def relaxed_plan(cost: Array, multipliers: Array, arcs: Array) -> int:
    """A bound on the cost of any plan with k stacks, none empty. A tour is the case k = 1.

    It fills the n + k ``arcs`` with a cheapest forest of n − k arcs on the orders, and the k cheapest arcs out of and
    into the depot. ``cost`` has shape (size, size). The ``multipliers`` are added to it, and the depot's must be 0.
    """
    n = len(cost) - 1
    k = len(arcs) - n
    leave, enter = multipliers[0], multipliers[1]
    tree = _cheapest_tree(cost, leave, enter)
    for kept in range(n - 1, n - k, -1):  # a cheapest forest is a cheapest tree less its k − 1 dearest arcs
        tree[tree[:kept].argmax()] = tree[kept - 1]
    for i in range(n - k):
        arcs[i] = tree[i] >> VERTEX_BITS & VERTEX, tree[i] & VERTEX
    firsts, lasts = np.full(n + 1, INFINITE), np.full(n + 1, INFINITE)
    for v in range(1, n + 1):
        firsts[v], lasts[v] = cost[0, v] + enter[v], cost[v, 0] + leave[v]
    for stack in range(k):
        first, last = firsts.argmin(), lasts.argmin()
        arcs[n - k + stack], arcs[n + stack] = (0, first), (last, 0)
        firsts[first] = lasts[last] = INFINITE
    bound = -multipliers.sum()
    for u, v in arcs:
        bound += cost[u, v] + leave[u] + enter[v]
    return bound


@compiled()
def _cheapest_tree(cost: Array, leave: Array, enter: Array) -> Array:
    """Prim's algorithm on the orders, with each pair in its cheaper direction. Returns labels of cost, tail and head.

    Invariant: the first ``left`` entries of ``outside`` are the orders not yet in the tree. Those of ``labels`` are
    their cheapest arcs to or from it, and the later ones are the arcs of the tree. Both have the shape (n − 1,).
    """
    outside = np.arange(2, len(cost)).astype(np.uint32)  # unsigned indices spare a test for negative ones
    labels = np.full(len(outside), INFINITE)
    u = np.uint32(1)
    for left in range(len(outside), 0, -1):
        nearest, least = 0, INFINITE
        for i in range(left):
            v = outside[i]
            there = (cost[u, v] + leave[u] + enter[v]) << 2 * VERTEX_BITS | u << VERTEX_BITS | v
            back = (cost[v, u] + leave[v] + enter[u]) << 2 * VERTEX_BITS | v << VERTEX_BITS | u
            labels[i] = min(labels[i], there, back)
            if labels[i] < least:
                nearest, least = i, labels[i]
        u = outside[nearest]
        outside[nearest], labels[nearest] = outside[left - 1], labels[left - 1]
        labels[left - 1] = least
    return labels
