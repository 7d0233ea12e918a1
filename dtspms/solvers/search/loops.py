"""The compiled inner loop of the search; ``annealing.py`` explains the method.

A *state* has shape (3, n + 2). Its rows are the pickup tour and the reversed delivery tour, each with the depot at
both ends, and the stack of each order, which is -1 for the depot and for a removed order. While only ``size`` orders
are in, the tours take the first size + 2 columns. Heights follow from the tours. Arc i of a tour follows its place i.

``cost`` is always that of ``Landscape``, and ``rng`` that of ``_uniform``. Indices are cast to unsigned (``U``) in the
hot loops, which spares numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from ...problem.distances import Array
from ...problem.tours import climb
from ...support.compiling import compiled

U = np.uint64
COST_BITS = 40
HIGHEST_PENALTY = 1 << (COST_BITS + 3)  # more than any detour
NEVER = 1 << 60
TRIED = 1 << 62  # in place of a detour, which is kept as detour·2¹⁶ + arc
LONGEST_STRING = 8
JUMP = 0.3  # how often the next string is taken anywhere, not near an earlier one
RANDOM_INSERTION = (
    8  # in one iteration of so many, one order sees random detours: greedy insertion cannot reach every solution
)
LEAST_RETURN = 0.3  # on a map, an order put back seldom costs less than this share of its former detour
REACH = 5  # the best tours of a plan seldom save more than this many times their average
RARELY = 0.1  # the share of the time that they get even where they have not helped


class Landscape(NamedTuple):
    """An instance as the search sees it. The first index of each array is the city."""

    cost: Array  # (2, n + 1, n + 1): [city, from, to], in integers from 0 to 2^COST_BITS
    transposed: Array  # (2, n + 1, n + 1): the same as [city, to, from]
    near: Array  # (2, n + 1, at most 8): each vertex's nearest orders
    stacks: int
    capacity: int
    nearly_metric: bool  # minimisation on nearly metric distances, where no insertion shortens a tour
    most_removed: int
    reoptimising_price: float  # of the best tours of a plan, in iterations; infinite if they are never sought


class Episode(NamedTuple):
    """A stretch of annealing, in units of cost. ``least_penalty`` is for each order over a stack's capacity."""

    first_temperature: float
    last_temperature: float
    least_penalty: float
    iterations: int


class Workspace(NamedTuple):
    """Working arrays for a trial state. Where there are two indices, the first is the city."""

    removed: Array  # (n,): it begins with the orders that are out of the tours
    arc: Array  # (2, n + 2): the cost of each arc
    place: Array  # (2, n + 2): the place of each vertex in the tour
    detour: Array  # (2, n + 2): for each arc, detour·2¹⁶ + arc for the order that is being inserted; or TRIED
    former: Array  # (n + 1,): each order's two detours in the current state, summed; 0 unless ``nearly_metric``
    load: Array  # (k,): the number of orders in each stack
    grid: Array  # (k, n + 1): the plan, as ``climb`` takes it; without rows if the best tours are never sought


@compiled()
def _uniform(rng: Array) -> float:
    """A random number in [0, 1), by xorshift64*.

    Its whole state is ``rng[0]``, so a run can pause and go on in any thread. ``rng`` has shape (16,), for padding.
    """
    x = rng[0]
    x ^= x >> U(12)
    x ^= x << U(25)
    x ^= x >> U(27)
    rng[0] = x
    return (x * U(2685821657736338717) >> U(11)) / 2.0**53


@compiled()
def _random_below(rng: Array, count: int) -> int:
    """A random whole number from 0 to count − 1."""
    return int(_uniform(rng) * count)


@compiled()
def _copy(source: Array, target: Array) -> None:
    """Copy one state, of shape (3, n + 2), over another."""
    for row in range(3):
        for i in range(source.shape[1]):
            target[row, i] = source[row, i]


@compiled(_nrt=False)
def _ruin(state: Array, near: Array, most: int, removed: Array, rng: Array) -> int:
    """Take out short strings of either tour, around orders that are close to each other. Returns how many orders.

    ``near`` is that of ``Landscape``, and ``removed`` that of ``Workspace``. It gets from 1 to ``most`` orders.

    Invariant of the first loop: ``removed[:count]`` are the orders whose stack is -1. They are still in both tours,
    whose gaps the second loop closes.
    """
    n = state.shape[1] - 2
    wanted = 1 + _random_below(rng, most)
    count = 0
    for _ in range(2 * wanted):
        if count and _uniform(rng) > JUMP:
            centre = near[_random_below(rng, 2), removed[_random_below(rng, count)], _random_below(rng, near.shape[2])]
        else:
            centre = 1 + _random_below(rng, n)
        city, place = _random_below(rng, 2), 1
        while state[city, U(place)] != centre:
            place += 1
        size = 1 + _random_below(rng, min(wanted - count, LONGEST_STRING))
        first = min(max(place - _random_below(rng, size), 1), n + 1 - size)
        for i in range(first, first + size):
            v = state[city, i]
            if state[2, v] >= 0:
                state[2, v], removed[count] = -1, v
                count += 1
        if count == wanted:
            break
    for city in range(2):
        kept = 1
        for i in range(n):
            v = state[city, i + 1]
            state[city, U(kept)] = v
            kept += state[2, U(v)] >= 0
        state[city, kept] = 0
    return count


@compiled(_nrt=False)
def _measure(cost: Array, state: Array, size: int, work: Workspace) -> int:
    """The length of both tours through ``size`` orders. It updates ``arc``, ``place`` and ``load`` of ``work``."""
    arc, place, load = work.arc, work.place, work.load
    total = 0
    for city in range(2):
        for i in range(size + 1):
            arc[city, i] = cost[city, U(state[city, i]), U(state[city, i + 1])]
            place[city, U(state[city, i])] = i
            total += arc[city, i]
    for s in range(len(load)):
        load[s] = 0
    for i in range(size):
        load[U(state[2, U(state[0, i + 1])])] += 1
    return total


@compiled(_nrt=False)
def _best_insertion(
    state: Array, size: int, work: Workspace, penalty: int, capacity: int, first: int
) -> tuple[int, int, int]:
    """The stack, and the arc of either tour, where the order whose detours are in ``work`` is cheapest.

    An arc of one tour and a stack fix the order's height, and so leave it a short window of the other tour. The
    tours take turns to try their cheapest arc that is left, until those two cannot win. Stack ``first`` wins a tie.
    It reads ``work.place`` and ``work.load``, and marks the tried arcs in ``work.detour``.

    Invariant: ``best`` is the cheapest insertion that uses a tried arc, and costs ``least``. ``mine`` and ``theirs``
    are the least entries of ``work.detour``, for ``city`` and for the other one.
    """
    detour, place, load = work.detour, work.place, work.load
    k = len(load)
    least_penalty = penalty
    for s in range(k):
        least_penalty = min(least_penalty, penalty * (load[s] >= capacity))
    city, mine, theirs = 0, _least(detour, 0, size + 1), _least(detour, 1, size + 1)
    least, best = TRIED >> 17, (0, 0, 0)
    while (mine >> 16) + (theirs >> 16) + least_penalty < least:
        i, s = mine & 0xFFFF, first
        for _ in range(k):
            below, above = i, i + 1
            while below and state[2, U(state[city, U(below)])] != s:
                below -= 1
            while above <= size and state[2, U(state[city, U(above)])] != s:
                above += 1
            end = place[1 - city, U(state[city, U(above)])] if above <= size else size + 1
            partner = TRIED
            for j in range(place[1 - city, U(state[city, U(below)])], end):
                partner = min(partner, detour[1 - city, U(j)])
            price = (mine >> 16) + (partner >> 16) + penalty * (load[s] >= capacity)
            if price < least:
                least, best = price, (s, partner & 0xFFFF, i) if city else (s, i, partner & 0xFFFF)
            s = s - 1 if s else k - 1
        detour[city, U(i)] = TRIED
        city, mine, theirs = 1 - city, theirs, _least(detour, city, size + 1)
    return best


@compiled(_nrt=False, inline="always")
def _least(detour: Array, city: int, end: int) -> int:
    """The least entry of ``Workspace.detour`` for the first ``end`` arcs of a city."""
    least = TRIED
    for i in range(end):
        least = min(least, detour[U(city), i])
    return least


@compiled(_nrt=False)
def _insert(cost: Array, state: Array, size: int, city: int, v: int, after: int, work: Workspace) -> int:
    """Put v on arc ``after`` of one tour of a state with ``size`` orders, and return the detour.

    It keeps ``work.arc`` and ``work.place`` up to date. The order's stack, and ``work.load``, are left to the caller.
    """
    arc, place = work.arc, work.place
    state[city, size + 2] = 0
    for i in range(size, after, -1):
        u = state[city, U(i)]
        state[city, U(i + 1)] = u
        arc[city, U(i + 1)], place[city, U(u)] = arc[city, U(i)], i + 1
    state[city, after + 1], place[city, v] = v, after + 1
    before = arc[city, after]
    arc[city, after] = cost[city, state[city, after], v]
    arc[city, after + 1] = cost[city, v, state[city, after + 2]]
    return arc[city, after] + arc[city, after + 1] - before


@compiled(_nrt=False)
def _recreate(
    landscape: Landscape, state: Array, count: int, work: Workspace, penalty: int, hopeless: float, rng: Array
) -> int:
    """Put back the first ``count`` removed orders. Returns the length, or NEVER once it heads past ``hopeless``.

    After NEVER the state may still lack orders.

    Invariant: the state has ``size`` orders and the length ``total``, and ``arc``, ``place`` and ``load`` of ``work``
    describe it. ``work.removed[: n - size]`` are the other orders, and their ``work.former`` sum to ``to_come``.
    """
    cost, transposed = landscape.cost, landscape.transposed
    removed, arc, detour, former = work.removed, work.arc, work.detour, work.former
    n = state.shape[1] - 2
    total, to_come = _measure(cost, state, n - count, work), 0
    for i in range(count):
        to_come += former[removed[i]]
    random_at = n - count + _random_below(rng, RANDOM_INSERTION) * n  # past the last size, unless the draw is 0
    for size in range(n - count, n):
        pick, rival = _random_below(rng, n - size), _random_below(rng, n - size)
        if former[removed[rival]] > former[removed[pick]]:  # dear orders tend to go first
            pick = rival
        v, removed[pick] = removed[pick], removed[n - size - 1]
        for city in range(2):
            for i in range(size + 1):
                there, back = transposed[city, v, U(state[city, i])], cost[city, v, U(state[city, i + 1])]
                detour[city, i] = (there + back - arc[city, i]) << 16 | i
            if size == random_at:
                for i in range(size + 1):
                    detour[city, i] = _random_below(rng, 1 << COST_BITS) << 16 | i
        s, i, j = _best_insertion(state, size, work, penalty, landscape.capacity, _random_below(rng, landscape.stacks))
        total += _insert(cost, state, size, 0, v, i, work) + _insert(cost, state, size, 1, v, j, work)
        state[2, v] = s
        work.load[s] += 1
        to_come -= former[v]
        if landscape.nearly_metric and total + LEAST_RETURN * to_come > hopeless:
            return NEVER
    return total


@compiled(_nrt=False)
def _note_detours(cost: Array, state: Array, former: Array) -> None:
    """Fill ``Workspace.former`` with what it saves to take each order out of both tours of a complete state."""
    for city in range(2):
        for i in range(1, state.shape[1] - 1):
            a, v, b = state[city, i - 1], state[city, i], state[city, i + 1]
            former[v] = (former[v] if city else 0) + cost[city, a, v] + cost[city, v, b] - cost[city, a, b]


@compiled(_nrt=False)
def _overflow(load: Array, capacity: int) -> int:
    """How many orders are over the capacity, by the stacks' ``Workspace.load``."""
    total = 0
    for s in range(len(load)):
        total += max(load[s] - capacity, 0)
    return total


@compiled()
def _reoptimise_tours(cost: Array, state: Array, work: Workspace) -> int:
    """Give a complete state the best tours of its plan (Proposition 2.2), and return its length.

    It writes the plan to ``work.grid``, and updates ``work`` as ``_measure`` does.
    """
    n, grid, load = state.shape[1] - 2, work.grid, work.load
    for s in range(len(load)):
        load[s] = 0
    for i in range(1, n + 1):
        s = state[2, state[0, i]]
        load[s] += 1
        grid[s, load[s]] = state[0, i]
    for city in range(2):
        climb(cost[city], grid, load, np.int64(NEVER), state[city])
    return _measure(cost, state, n, work)


@compiled()
def anneal(landscape: Landscape, episode: Episode, state: Array, best: Array, rng: Array, stop: Array) -> int:
    """Ruin and recreate ``state`` in place. Keep the best feasible state in ``best``, and return its cost.

    - ``state``, shape (3, n + 2): the chain's current state, whose stacks may overflow.
    - ``best``, shape (3, n + 2): at first, a feasible state to beat.
    - ``trial``, shape (3, n + 2): the copy of ``state`` that an iteration changes.
    - ``stop``, shape (1,): the episode ends early once this is set.

    Invariant: ``state`` has all orders, the cost ``length``, and ``overflow`` orders over the capacity. ``best`` fits
    the container, and costs ``record``.
    """
    cost, k, capacity, price = landscape.cost, landscape.stacks, landscape.capacity, landscape.reoptimising_price
    temperature, last_temperature, least_penalty, iterations = episode
    n = state.shape[1] - 2
    trial, rows = state.copy(), (2, n + 2)
    work = Workspace(
        removed=np.empty(n, np.int64),
        arc=np.empty(rows, np.int64),
        place=np.empty(rows, np.int64),
        detour=np.empty(rows, np.int64),
        former=np.zeros(n + 1, np.int64),
        load=np.empty(k, np.int64),
        grid=np.zeros((k if price < np.inf else 0, n + 1), np.int64),
    )
    record = _measure(cost, best, n, work)
    length, noted = _measure(cost, state, n, work), -1
    overflow, penalty = _overflow(work.load, capacity), least_penalty
    saving = temperature if price < np.inf else 0.0  # what the best tours of a plan have lately saved, on average
    cooling = (last_temperature / temperature) ** (1 / iterations)
    for _ in range(iterations):
        if stop[0]:
            break
        temperature *= cooling
        # The penalty adapts, and settles where the state fits the container a fifth of the time, or more.
        penalty = min(penalty * 1.002, HIGHEST_PENALTY) if overflow else max(penalty * 0.992, least_penalty)
        threshold = length + penalty * overflow - temperature * np.log(1 - _uniform(rng))
        if landscape.nearly_metric and noted != length:
            _note_detours(cost, state, work.former)
            noted = length
        _copy(state, trial)
        count = _ruin(trial, landscape.near, landscape.most_removed, work.removed, rng)
        total = _recreate(landscape, trial, count, work, int(penalty), threshold + REACH * saving, rng)
        over = _overflow(work.load, capacity)
        threshold -= penalty * over
        # A near miss may lack only the best tours of its plan. They are sought as often as they are worth it.
        near_miss = total != length and total < threshold + REACH * saving
        if near_miss and _uniform(rng) * price < (saving / temperature) ** 2 + RARELY:
            before, total = total, _reoptimise_tours(cost, trial, work)
            saving += 0.05 * (before - total - saving)
        if total < threshold:
            length, overflow = total, over
            _copy(trial, state)
            if length < record and not overflow:
                record = length
                _copy(trial, best)
    return record
