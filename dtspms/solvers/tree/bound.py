"""The bound of the insertion tree in one city: the shortest tour that visits some orders in a given ordering.

Why that is a bound: every solution below a node keeps the node's ordering in each city. Why it can be found by
insertion: the costs obey the triangle inequality, so a tour through some orders only grows as more are inserted.
The *detour* of an order on an arc is what inserting it there adds.

Orders are numbered from 0 here, and the depot is n. The arc from a to b has the number a·(n+1) + b.
"""

from typing import Any, NamedTuple

import numpy as np

from ...problem.distances import Array
from ...support.compiling import OnDemand, bits, compiled

simd = OnDemand("dtspms.solvers.tree.simd")

LANES = 32  # of a vector
MOST_ORDERS = 40
LONGEST_ARC = 8191  # so that the sum of two detours fits in a lane
# The cache's entry for ``ordering[:size]``: no tour that keeps this ordering is shorter than ``bound``.
# If ``exact``, then ``tour[:n]``, which leaves the depot out, attains the bound.
ENTRY = np.dtype(
    [
        ("bound", np.int32),
        ("exact", np.bool_),
        ("size", np.int8),
        ("ordering", np.int8, MOST_ORDERS),
        ("tour", np.int8, MOST_ORDERS),
    ],
    align=True,
)
U = np.uint64  # an unsigned index spares numba's test for negative ones


class TreeCity(NamedTuple):
    """Costs that obey the triangle inequality, and one worker's cache and working arrays for them."""

    cost: Array  # (n + 1, n + 1): from the row's vertex to the column's
    detour: Array  # (⌈n/32⌉, (n + 1)², 32): [block, arc, lane] is what it adds to put order 32·block + lane on the arc
    cache: Array  # (entries,) of ENTRY: a hash table, in which a new ordering takes the place of an old one
    arcs: Array  # (5, n + 2): room for the tour under construction, with a column for each arc; see ``tighten``
    pending: Array  # ((n + 2)²,): room for the insertions still to try, as ``_pack`` writes them


class StepCounter(NamedTuple):
    """Counts the steps of a worker, who must break off at ``most_steps`` or when told to ``stop``."""

    steps: Array  # (8,): the count is ``steps[0]``, and the rest is padding
    most_steps: int
    stop: Array  # (1,): not 0 once the worker must stop


@compiled(_nrt=False)
def exhausted(counter: StepCounter) -> bool:
    """Whether the worker must break off."""
    return counter.stop[0] != 0 or counter.steps[0] >= counter.most_steps


@compiled(_nrt=False, inline="always")
def detour_of(detour: Array, arc: int, v: int) -> int:
    """What it adds to put order v on an arc, by the table ``TreeCity.detour``."""
    return detour[U(v >> 5), U(arc), U(v & 31)]


@compiled(_nrt=False)
def cache_entry(cache: Array, ordering: Array, size: int) -> Any:
    """The cache's own slot for ``ordering[:size]``, to read and write. If another ordering held it, it is blanked.

    ``cache`` is ``TreeCity.cache``, and ``ordering`` holds orders, in shape (at least size,).
    """
    digest = U(0)  # Fibonacci hashing
    for i in range(size):
        digest = (digest + U(ordering[i] + 1)) * U(0x9E3779B97F4A7C15)
    entry = cache[(digest >> U(32)) * U(len(cache)) >> U(32)]
    same = entry.size == size
    for i in range(size):
        same &= entry.ordering[i] == ordering[i]
        entry.ordering[i] = ordering[i]
    if not same:
        entry.size, entry.bound, entry.exact = size, 0, False
    return entry


@compiled(_nrt=False, inline="always")
def _pack(bound: int, arcs: int, v: int, e: int) -> int:
    """The insertion of v on arc e of a tour with so many ``arcs``, as one integer that sorts by its ``bound``."""
    return bound << 24 | arcs << 16 | v << 8 | e


@compiled(_nrt=False, inline="always")
def _unpack(insertion: int) -> tuple[int, int, int, int]:
    """The four arguments of ``_pack``."""
    return insertion >> 24, insertion >> 16 & 255, insertion >> 8 & 255, insertion & 255


@compiled(_nrt=False)
def tighten(city: TreeCity, entry: Any, floor: int, limit: int, counter: StepCounter) -> None:
    """Make ``entry`` exact, or raise its bound to ``limit``. The caller knows that no tour is shorter than ``floor``.

    This is a depth-first branch and bound. It inserts the order whose two cheapest places are dearest, and
    gives up when the length plus some order's cheapest detour reaches the limit. An order that is in the
    tour has a detour of 0 on its own two arcs, so its lane needs no mask. It is one function, with its
    own stack ``pending``, because the tree spends most of its time here.

    ``entry`` is one ENTRY. Its bound stays as it was if the counter is exhausted first. The rows of ``city.arcs``,
    each of shape (n + 2,), hold the current tour: arc e runs from ``tail[e]`` to ``head[e]``, has the number
    ``number[e]``, and came from splitting arc ``split[e]``. ``after`` holds each vertex's successor in a finished tour.

    Invariant: the first ``count`` arcs are a tour of cost ``length``, which keeps the ordering and lacks just the set
    of orders ``free``. Every complete tour under ``limit`` that keeps the ordering grows out of that tour, or out of
    one of the insertions ``pending[:top]``.
    """
    floor = max(floor, entry.bound)
    if entry.exact or floor >= limit:
        return
    cost, detour, pending = city.cost, city.detour, city.pending
    tail, head, number, split, after = city.arcs[0], city.arcs[1], city.arcs[2], city.arcs[3], city.arcs[4]
    n, width, count = len(cost) - 1, len(cost), entry.size + 1
    length, free = 0, (1 << n) - 1
    for e in range(count):
        a = entry.ordering[e - 1] if e else n
        b = entry.ordering[e] if e < count - 1 else n
        tail[e], head[e] = a, b
        number[e] = a * width + b
        length += cost[a, b]
        free &= ~(1 << b)
    top, found = 0, False
    while True:
        counter.steps[0] += 1
        if exhausted(counter):
            return
        if free:
            # For all orders at once, the cheapest and the second cheapest detour.
            least, second = simd.load_row(detour, number[0]), simd.filled(2 * LONGEST_ARC)
            for e in range(1, count):
                here = simd.load_row(detour, number[U(e)])
                least, second = simd.minimum(least, here), simd.minimum(second, simd.maximum(least, here))
            # Choose the order v to insert. Those beyond the lanes of a vector go first.
            room = limit - length
            if free >> LANES:
                v = 63 - bits.leading_zeros(free)
            else:
                # A second place that does not fit under the limit is as good as none, however dear it is.
                too_dear = simd.filled(max(min(room, 2 * LONGEST_ARC), 0))
                price = simd.plus(least, simd.minimum(second, too_dear))
                v = bits.trailing_zeros(simd.equal_lanes(price, simd.filled(simd.largest(price))) & free)
            # List the arcs on which v fits under the limit, and then push those whose bound does.
            first = last = top
            for e in range(count):
                pending[U(last)] = e
                last += detour_of(detour, number[U(e)], v) < room
            for candidate in range(first, last):
                e = pending[U(candidate)]
                # Each order's cheapest detour off arc e: ``second`` where e is its cheapest arc, and else ``least``.
                here = simd.load_row(detour, number[U(e)])
                elsewhere = simd.minus(simd.plus(least, second), simd.minimum(here, second))
                before_v = simd.load_row(detour, tail[U(e)] * width + v)
                after_v = simd.load_row(detour, v * width + head[U(e)])
                cheapest = simd.minimum(elsewhere, simd.minimum(before_v, after_v))
                bound = length + detour_of(detour, number[U(e)], v) + simd.largest(cheapest)
                if bound < limit:
                    insertion, place = _pack(bound, count, v, e), top
                    while place > first and pending[U(place - 1)] < insertion:  # the best ends on top
                        pending[U(place)] = pending[U(place - 1)]
                        place -= 1
                    pending[U(place)] = insertion
                    top += 1
        elif length < limit:  # a complete tour, and the shortest so far
            limit, found = length, True
            for e in range(count):
                after[tail[e]] = head[e]
            for i in range(n):
                entry.tour[i] = after[entry.tour[i - 1] if i else n]
            if limit <= floor:
                break
        # Pop the next insertion that may still beat the limit, go back to the tour that it belongs to, and make it.
        while top and _unpack(pending[U(top - 1)])[0] >= limit:
            top -= 1
        if not top:
            break
        top -= 1
        _, earlier_count, next_order, next_arc = _unpack(pending[U(top)])
        while count > earlier_count:
            count -= 1
            e, v = split[U(count)], tail[U(count)]
            head[U(e)] = head[U(count)]
            number[U(e)] = tail[U(e)] * width + head[U(e)]
            length -= detour_of(detour, number[U(e)], v)
            free |= 1 << v
        e, v = next_arc, next_order
        length += detour_of(detour, number[U(e)], v)
        free ^= 1 << v
        tail[U(count)], head[U(count)], number[U(count)], split[U(count)] = v, head[U(e)], v * width + head[U(e)], e
        head[U(e)], number[U(e)] = v, tail[U(e)] * width + v
        count += 1
    entry.bound, entry.exact = limit, found
