"""The compiled inner loops of the table method; ``bands.py`` explains the method.

Orders are numbered from 0 here, as bits of a set, and tours leave the depot out.
"""

from typing import Any, NamedTuple

import numpy as np

from ...problem.distances import Array
from ...problem.plans import bounded_colouring
from ...support.compiling import bits, compiled
from ...tsp.subsets import row

BLOCK = 64  # tours that share one search of the other city: one bit each
OVERTIME = 100_000  # steps that a listing may run past its round to fill a block
COLOURING_STEPS = 200  # the check of the capacity takes as long as this many steps


class CityTable(NamedTuple):
    """A city's costs, and its table of cheapest completions."""

    cost: Array  # (n + 1, n + 1): the depot has the index 0 here, and order v the index v + 1
    table: Array  # (2ⁿ⁻¹, n): ``table[row(table, S), v]`` is the cheapest path from v ∈ S through S to the depot


class PairRules(NamedTuple):
    """The container, and whether reversing both tours leaves the value as it is."""

    stacks: int
    capacity: int
    symmetric: bool


class Band(NamedTuple):
    """List the tours that cost in [low, high). Only a pair of tours cheaper than ``best`` matters."""

    low: Any
    high: Any
    best: Any


class Walk(NamedTuple):
    """A paused depth-first listing of a city's tours. ``depth`` is -1 when no listing is under way."""

    depth: int
    path: Array  # (n,): the order chosen at each depth
    untried: Array  # (n,): the set of orders still to try at each depth
    spent: Array  # (n,): the cost of the path before each depth
    pair: Array  # (2, n): the best pair found: this city's tour, then the other's


@compiled()
def sweep_band(
    city: CityTable, other: CityTable, rules: PairRules, band: Band, walk: Walk, work: int, stop: Array
) -> tuple[Any, int]:
    """Go on pairing the tours of ``band`` with the other city, for about ``work`` steps.

    Returns the cost of the best pair known, and the depth at which the walk paused. It changes the arrays of ``walk``.

    - ``stop``, shape (1,): once this is set it returns at once, and tours that it has listed may stay unpaired.
    - ``tours``, shape (BLOCK, n), and ``lengths``, shape (BLOCK,): the first ``count`` are the tours that wait to be
      paired, and their costs, dearest first.

    Invariant: ``path[:depth]`` begins a tour, costs ``spent[depth]``, and lacks the set of orders ``left``. Each tour
    of the band that the walk has passed is paired or waits, unless it is left to its mirror image.
    """
    cost, table = city
    low, high, best = band
    depth, path, untried, spent, pair = walk
    n = table.shape[1]
    left = (1 << n) - 1
    for place in range(depth):
        left ^= 1 << path[place]
    tours, lengths, count = np.empty((BLOCK, n), np.int64), np.empty(BLOCK, cost.dtype), 0
    while depth >= 0 and not stop[0] and (work > 0 or count > 0):
        work -= 1
        if untried[depth] == 0:
            depth -= 1
            if depth >= 0:
                left ^= 1 << path[depth]
        else:
            v = bits.trailing_zeros(untried[depth])
            untried[depth] &= untried[depth] - 1
            so_far = spent[depth] + cost[path[depth - 1] + 1 if depth else 0, v + 1]
            length = so_far + table[row(table, left), v]
            # Reversing both tours of a symmetric instance changes nothing, so let order 0 precede order 1.
            if length >= high or (rules.symmetric and v == 1 and left & 1):
                continue
            path[depth] = v
            if depth < n - 1:
                depth += 1
                left ^= 1 << v
                spent[depth], untried[depth] = so_far, left
            elif length >= low:
                place = count  # keep the block sorted, dearest first
                while place and lengths[place - 1] < length:
                    lengths[place] = lengths[place - 1]
                    for i in range(n):
                        tours[place, i] = tours[place - 1, i]
                    place -= 1
                lengths[place] = length
                for i in range(n):
                    tours[place, i] = path[i]
                count += 1
        if count == BLOCK or (count and (depth < 0 or work < -OVERTIME)):
            best, steps = _pair_block(tours[:count], lengths, other, rules, best, pair, stop)
            work, count = work - steps, 0
    return best, depth


@compiled()
def _pair_block(
    tours: Array, lengths: Array, city: CityTable, rules: PairRules, best: Any, pair: Array, stop: Array
) -> tuple[Any, int]:
    """Search this city depth-first for all ``tours`` of the other at once. Bit t of a mask is tour t.

    Visiting v before u conflicts with the tours that have u before v. A tour dies when k+1 orders conflict
    pairwise, or when it is too dear to beat ``best`` even with the cheapest completion. Returns the cost of the
    best pair known, and the steps taken.

    - ``tours``, shape (count, n), and ``lengths``, shape (at least count,): the tours and their costs, dearest first.
    - ``pair``, shape (2, n): it gets each pair that beats ``best``: one of ``tours``, then this city's tour.
    - ``stop``, shape (1,): the search breaks off once this is set.
    - ``conflict``, shape (n, n): ``conflict[v, u]`` is the mask of the tours that have u before v.
    - ``chain``, shape (n, k − 1, n): ``chain[depth, j, u]`` is the mask of the tours in which some j+1 orders of
      ``path[:depth]`` and an unvisited u conflict pairwise.
    - ``alive``, shape (n,): at each depth, the mask of the tours that have not died on ``path[:depth]``.
    - ``path``, ``untried`` and ``spent``, shape (n,): as in ``Walk``, for this search.
    - ``place``, shape (n,): when each order is delivered, if a complete ``path`` is driven backwards.

    Invariant: ``path[:depth]`` begins a tour, and lacks the set of orders ``left``. No tour outside ``alive[depth]``
    fits a completion of it and beats ``best``. The capacity is checked only once the path is complete.
    """
    count, n = tours.shape
    cost, table = city
    k, capacity = rules.stacks, rules.capacity
    conflict = np.zeros((n, n), np.int64)
    for t in range(count):
        for i in range(n):
            for j in range(i):
                conflict[tours[t, i], tours[t, j]] |= 1 << t
    chain = np.zeros((n, k - 1, n), np.int64)
    path, untried, alive = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    spent, place = np.zeros(n, cost.dtype), np.empty(n, np.int64)
    left = untried[0] = (1 << n) - 1
    alive[0] = ~(-2 << (count - 1))  # the lowest ``count`` bits, even if that is all 64
    depth, steps = 0, 0
    while depth >= 0 and not stop[0]:
        if untried[depth] == 0:
            depth -= 1
            left ^= 1 << path[max(depth, 0)]
            continue
        v = bits.trailing_zeros(untried[depth])
        untried[depth] &= untried[depth] - 1
        steps += 1
        so_far = spent[depth] + cost[path[depth - 1] + 1 if depth else 0, v + 1]
        budget = best - so_far - table[row(table, left), v]
        if lengths[count - 1] >= budget:
            continue
        live = alive[depth]
        if live & chain[depth, k - 2, v]:  # v takes the last stack, so nothing unvisited may conflict with it
            blocked = 0
            for u in range(n):
                blocked |= conflict[v, u] & -(left >> u & 1)  # only if u is unvisited, without a branch
            live &= ~(blocked & chain[depth, k - 2, v])
        while live and lengths[bits.trailing_zeros(live)] >= budget:
            live &= live - 1
        if not live:
            continue
        path[depth] = v
        if depth < n - 1:
            for j in range(k - 1):
                through = chain[depth, j - 1, v] if j else -1
                for u in range(n):
                    chain[depth + 1, j, u] = chain[depth, j, u] | (through & conflict[v, u])
            depth += 1
            left ^= 1 << v
            spent[depth], untried[depth], alive[depth] = so_far, left, live
            continue
        for i in range(n):
            place[path[i]] = n - i
        for t in range(count - 1, -1, -1):
            if live >> t & 1:
                steps += COLOURING_STEPS
                if len(bounded_colouring(place[tours[t]], k, capacity, 1 << 60, stop)[1]):
                    best = lengths[t] + so_far + table[row(table, left), v]
                    for i in range(n):
                        pair[0, i], pair[1, i] = tours[t, i], path[i]
                    break
    return best, steps
