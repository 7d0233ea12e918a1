"""The compiled walk over the insertion tree; ``rounds.py`` explains the method.

Place i of an ordering lies before its i-th order, counting from 0. There are n orders and k stacks. A ``node`` is
one NODE, and a set of orders or of places is the bits of an integer.
"""

from typing import Any, NamedTuple

import numpy as np

from ...problem.distances import Array
from ...support.compiling import bits, compiled
from .bound import MOST_ORDERS, StepCounter, TreeCity, cache_entry, detour_of, exhausted, tighten

# ``orderings[city, :size]`` is the node's ordering in a city. ``share`` estimates how much of the tree lies below it.
NODE = np.dtype([("share", np.float64), ("size", np.int64), ("orderings", np.int8, (2, MOST_ORDERS))])
NODE_STEPS = 50  # a node takes as long as this many steps of its bound
MOST_LEAVES = 64  # a walk pauses then, since one of them may lower the limit
NEVER = 1 << 30


class Branching(NamedTuple):
    """What shapes the tree. ``arc`` is the cost of a typical arc of a good solution.

    On the first ``fixed_levels`` levels the orders go in by a fixed sequence, so that many nodes share each bound.
    """

    stacks: int
    symmetric: bool
    fixed_levels: int
    arc: int


class Scratch(NamedTuple):
    """Room for the work on one node, whose children insert the order v. *lanes* is 32·⌈n/32⌉."""

    chains: Array  # (2, n + 1, k + 1): ``before`` and ``after`` of ``_find_allowed_places``
    allowed: Array  # (n + 1,): for each place of pickup, the set of places of delivery that the stacks allow
    detours: Array  # (2, n + 1, lanes): [city, place, order] is the order's detour there, less its cheapest
    cheapest: Array  # (2, n): [city, order] is the order's cheapest detour at any place
    prices: Array  # (2, n): [city, place] is v's detour there, less its cheapest; -1 once the place is settled
    room: Array  # (lanes,): for each order, the squares of the slack that its allowed pairs of places leave, summed
    bounds: Array  # (2, n + 1): [city, place] is a lower bound on the tours that keep the ordering with v there
    ordering: Array  # (n + 1,): a child's ordering in one city; in ``_find_allowed_places``, each order's delivery rank


@compiled()
def walk(
    cities: tuple[TreeCity, TreeCity], rules: Branching, given: Array, limit: int, pause: int, counter: StepCounter
) -> tuple[Array, Array, int]:
    """Search below the nodes ``given``, last first, for leaves under ``limit``; pause after ``pause`` steps.

    Returns the nodes that are still open, the leaves, and how many nodes were closed. ``given`` and the first two
    results are arrays of NODE with one axis, and there are at most MOST_LEAVES leaves.

    Invariant: ``nodes[:top]`` is the stack of open nodes. Each leaf below ``given`` that is under the limit is in
    ``leaves[:found]``, or at or below an open node. On a symmetric instance its mirror image may stand for it.
    """
    n = len(cities[0].cost) - 1
    nodes, leaves = np.empty(len(given) + (n + 2) ** 3 // 3, NODE), np.empty(MOST_LEAVES, NODE)
    for i in range(len(given)):
        nodes[i] = given[i]
    scratch = Scratch(
        np.empty((2, n + 1, rules.stacks + 1), np.int64),
        np.empty(n + 1, np.int64),
        np.zeros((2, n + 1, 32 * len(cities[0].detour)), np.int32),
        np.empty((2, n), np.int32),
        np.empty((2, n), np.int32),
        np.empty(32 * len(cities[0].detour), np.float32),
        np.empty((2, n + 1), np.int64),
        np.empty(n + 1, np.int8),
    )
    top, found, closed = len(given), 0, 0
    while top and found < MOST_LEAVES and counter.steps[0] < pause:
        # The children will take the node's place, so copy it. The next slot for a leaf is free, and right if it is one.
        leaves[found] = nodes[top - 1]
        node = leaves[found]
        if node.size == n:
            found += 1
            top -= 1
        else:
            children = _branch(cities, rules, node, limit, nodes[top - 1 :], scratch, counter)
            if children < 0:
                break
            top += children - 1
        closed += 1
        counter.steps[0] += NODE_STEPS
    return nodes[:top].copy(), leaves[:found], closed


@compiled(_nrt=False)
def _branch(
    cities: tuple[TreeCity, TreeCity],
    rules: Branching,
    node: Any,
    limit: int,
    children: Array,
    scratch: Scratch,
    counter: StepCounter,
) -> int:
    """Write the children that may lead under ``limit``, the best last. Returns their number; -1 if broken off.

    ``children``, of NODE and of shape (at least (size + 1)²,), gets them from its start. It stays as it was after -1.
    """
    size, n = node.size, len(cities[0].cost) - 1
    allowed, bounds = scratch.allowed, scratch.bounds
    # As a rule both bounds are still in the cache, from the work on the parent.
    pickup = cache_entry(cities[0].cache, node.orderings[0], size)
    delivery = cache_entry(cities[1].cache, node.orderings[1], size)
    tighten(cities[0], pickup, np.int64(0), limit - delivery.bound, counter)
    tighten(cities[1], delivery, np.int64(0), limit - pickup.bound, counter)
    if exhausted(counter):
        return -1
    floors = pickup.bound, delivery.bound
    slack = limit - floors[0] - floors[1]
    if slack <= 0:
        return 0
    _find_allowed_places(node, rules.stacks, scratch)
    if size == 1 and rules.symmetric:  # reversing both tours changes nothing
        allowed[1] = 0
    free = (1 << n) - 1
    for i in range(size):
        free ^= 1 << node.orderings[0, i]
    if size < rules.fixed_levels:
        v = 63 - bits.leading_zeros(free)
    else:
        v = _most_constrained_order(cities, node, free, slack + rules.arc, scratch)
    _known_bounds(cities[0], pickup, free, v, floors[0] + slack, bounds[0], scratch.ordering, node.orderings[0])
    _known_bounds(cities[1], delivery, free, v, floors[1] + slack, bounds[1], scratch.ordering, node.orderings[1])
    _tighten_places(cities, node, v, limit, scratch, counter)
    if exhausted(counter):
        return -1
    return _write_children(node, v, limit, rules.arc, children, scratch)


@compiled(_nrt=False)
def _find_allowed_places(node: Any, k: int, scratch: Scratch) -> None:
    """Fill ``scratch.allowed``: the pairs of places at which a new order is not one of k+1 pairwise opposed orders.

    Two orders are *opposed* if the two orderings disagree on them, and then cannot share a stack. A new order between
    the following two chains would link them. Both arrays have shape (n + 1, k + 1), and i is a place of pickup.

    - ``before[i, c]``: the highest delivery rank at which c opposed orders before place i can end; -1 if none can.
    - ``after[i, c]``: the lowest at which c opposed orders after place i can begin; ``size`` if none can.

    Invariant of the loop that fills them: the rows ``before[: i + 1]`` and ``after[size - i : size + 1]`` are final.
    """
    size, before, after, rank = node.size, scratch.chains[0], scratch.chains[1], scratch.ordering
    for j in range(size):
        rank[node.orderings[1, j]] = j
    for c in range(k + 1):
        before[0, c], after[size, c] = (-1, size) if c else (size, -1)
    for i in range(size):
        back = size - 1 - i
        early, late = rank[node.orderings[0, i]], rank[node.orderings[0, back]]
        before[i + 1, 0], after[back, 0] = size, -1
        for c in range(1, k + 1):
            before[i + 1, c] = max(before[i, c], early if before[i, c - 1] > early else -1)
            after[back, c] = min(after[back + 1, c], late if after[back + 1, c - 1] < late else size)
    for i in range(size + 1):
        places = (2 << size) - 1
        for c in range(k + 1):
            up_to_before = (1 << (before[i, c] + 1)) - 1
            past_after = -(1 << (after[i, k - c] + 1))
            places &= ~(up_to_before & past_after)
        scratch.allowed[i] = places


@compiled(_nrt=False, inline="always")
def _arc_at(ordering: Array, size: int, place: int, n: int) -> int:
    """The number of the arc at a place of the tour through ``ordering[:size]``, an array of orders with one axis."""
    tail = ordering[place - 1] if place else n
    head = ordering[place] if place < size else n
    return tail * (n + 1) + head


@compiled(_nrt=False)
def _most_constrained_order(
    cities: tuple[TreeCity, TreeCity], node: Any, free: int, slack: int, scratch: Scratch
) -> int:
    """The order of the set ``free`` whose allowed pairs of places seem to leave the least of ``slack``.

    It reads ``scratch.allowed``, and fills ``scratch.detours``, ``scratch.cheapest`` and ``scratch.room``.
    """
    size, n = node.size, len(cities[0].cost) - 1
    detours, cheapest, room = scratch.detours, scratch.cheapest, scratch.room
    for city in range(2):
        for v in range(n):
            cheapest[city, v] = NEVER
        for place in range(size + 1):
            arc = _arc_at(node.orderings[city], size, place, n)
            for block in range(len(cities[city].detour)):
                for lane in range(cities[city].detour.shape[2]):
                    detours[city, place, np.uint64(32 * block + lane)] = cities[city].detour[block, arc, lane]
            for v in range(n):
                cheapest[city, v] = min(cheapest[city, v], detours[city, place, v])
        for place in range(size + 1):
            for v in range(n):
                detours[city, place, v] -= cheapest[city, v]
    for v in range(len(room)):
        room[v] = 0
    for i in range(size + 1):
        partners = scratch.allowed[i]
        while partners:
            j = bits.trailing_zeros(partners)
            partners &= partners - 1
            for v in range(len(room)):
                left = np.float32(max(np.int32(slack - detours[0, i, v] - detours[1, j, v]), np.int32(0)))
                room[v] += left * left
    chosen = bits.trailing_zeros(free)
    for v in range(n):
        if free >> v & 1 and room[v] <= room[chosen]:
            chosen = v
    return chosen


@compiled(_nrt=False)
def _insert(ordering: Array, size: int, v: int, place: int, result: Array) -> None:
    """Write ``ordering[:size]``, with v at ``place``, to ``result[: size + 1]``. Both hold orders, on one axis."""
    for i in range(size):
        result[i + (i >= place)] = ordering[i]
    result[place] = v


@compiled(_nrt=False)
def _known_bounds(
    city: TreeCity, parent: Any, free: int, v: int, limit: int, bounds: Array, child: Array, ordering: Array
) -> None:
    """For each place of v in one city, the best bound that takes no search.

    - ``parent``: the node's ENTRY in this city, which must be exact.
    - ``bounds``, shape (n + 1,): this city's row of ``Scratch.bounds``, whose first size + 1 entries it fills.
    - ``child``, shape (n + 1,): room for a child's ordering.
    - ``ordering``, shape (MOST_ORDERS,): the node's ordering in this city.
    """
    size, floor, n = parent.size, parent.bound, len(city.cost) - 1
    # The parent's tour has v at one of the places, and is that child's shortest tour too.
    place_in_tour = 0
    for u in parent.tour:
        if u == v:
            break
        place_in_tour += not (free >> u & 1)  # counts the orders of the ordering that come before v
    _insert(ordering, size, v, place_in_tour, child)
    child_entry = cache_entry(city.cache, child, size + 1)
    child_entry.bound, child_entry.exact = floor, True
    for i in range(n):
        child_entry.tour[i] = parent.tour[i]
    length = city.cost[ordering[size - 1], n]
    for i in range(size):
        length += city.cost[ordering[i - 1] if i else n, ordering[i]]
    for place in range(size + 1):
        bounds[place] = max(floor, length + detour_of(city.detour, _arc_at(ordering, size, place, n), v))
        if bounds[place] < limit:
            _insert(ordering, size, v, place, child)
            bounds[place] = max(bounds[place], cache_entry(city.cache, child, size + 1).bound)


@compiled(_nrt=False)
def _tighten_places(
    cities: tuple[TreeCity, TreeCity], node: Any, v: int, limit: int, scratch: Scratch, counter: StepCounter
) -> None:
    """Raise the bound of each place until it is exact, or too high for its best allowed partner.

    Dear places go first. They are quickly settled, and spare the cheap ones, whose searches are long. It
    reads ``scratch.allowed``, raises ``scratch.bounds``, and keeps the places still to settle in ``scratch.prices``.

    Invariant, until the counter is exhausted: a place whose price is -1 has an exact bound, or one that reaches
    ``limit`` with every allowed partner. Bounds only rise, so that stays true.
    """
    size, n = node.size, len(cities[0].cost) - 1
    allowed, bounds, prices = scratch.allowed, scratch.bounds, scratch.prices
    for city in range(2):
        least = NEVER
        for place in range(size + 1):
            prices[city, place] = detour_of(cities[city].detour, _arc_at(node.orderings[city], size, place, n), v)
            least = min(least, prices[city, place])
        for place in range(size + 1):
            hopeless = bounds[city, place] + _best_partner(city, place, size, allowed, bounds) >= limit
            prices[city, place] = -1 if hopeless else prices[city, place] - least
    while True:
        dearest = -1  # the price, the city and the place, in one integer
        for side in range(2):
            for i in range(size + 1):
                dearest = max(dearest, prices[side, i] * 128 + side * 64 + i)
        if dearest < 0:
            return
        city, place = dearest >> 6 & 1, dearest & 63
        prices[city, place] = -1
        own_limit = limit - _best_partner(city, place, size, allowed, bounds)
        if bounds[city, place] < own_limit:
            _insert(node.orderings[city], size, v, place, scratch.ordering)
            entry = cache_entry(cities[city].cache, scratch.ordering, size + 1)
            tighten(cities[city], entry, bounds[city, place], own_limit, counter)
            bounds[city, place] = entry.bound


@compiled(_nrt=False, inline="always")
def _best_partner(city: int, place: int, size: int, allowed: Array, bounds: Array) -> int:
    """The least bound of the other city's places that are allowed with this one, or NEVER if there is none.

    ``allowed`` and ``bounds`` are those of ``Scratch``.
    """
    best = NEVER
    for other in range(size + 1):
        fits = allowed[other] >> place & 1 if city else allowed[place] >> other & 1
        best = min(best, bounds[1 - city, other] if fits else NEVER)
    return best


@compiled(_nrt=False)
def _write_children(node: Any, v: int, limit: int, arc: int, children: Array, scratch: Scratch) -> int:
    """Write a child for each allowed pair of places whose bounds sum to less than ``limit``. Returns their number.

    ``children`` is that of ``_branch``. The children divide the node's share among them by their weights.

    Invariant: ``children[:count]`` are sorted by rising weight, which ``share`` holds for now, and sum to ``total``.
    """
    size, bounds = node.size, scratch.bounds
    count, total = 0, 0.0
    for i in range(size + 1):
        partners = scratch.allowed[i]
        while partners:
            j = bits.trailing_zeros(partners)
            partners &= partners - 1
            slack = limit - bounds[0, i] - bounds[1, j]
            if slack > 0:
                weight = np.exp(min(slack / arc, 500))  # a subtree grows about so with its slack
                place = count
                while place and children[place - 1].share > weight:
                    children[place] = children[place - 1]
                    place -= 1
                child = children[place]
                child.share, child.size = weight, size + 1
                _insert(node.orderings[0], size, v, i, child.orderings[0])
                _insert(node.orderings[1], size, v, j, child.orderings[1])
                count, total = count + 1, total + weight
    for child in children[:count]:
        child.share *= node.share / total
    return count
