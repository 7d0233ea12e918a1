"""The compiled inner loop of the search; ``search.py`` explains the method.

A state is a 3×(n+2) array: the pickup tour and the reversed delivery tour, each with the depot at both
ends, and the stack of each order. Heights follow from the tours. Indices are cast to unsigned (``U``)
in the hot loops, which spares numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from ..problem.compiling import compiled
from ..problem.distances import Array

U = np.uint64
COST_BITS = 40
STEP = 1 << COST_BITS + 4  # more than any detour
MOST_REMOVED = 25
LONGEST_STRING = 8
JUMP = 0.3  # how often the next string is taken anywhere, not near an earlier one


class Landscape(NamedTuple):
    """An instance as the search sees it. The first index of each array is the city."""

    cost: Array
    transposed: Array
    near: Array  # each order's nearest orders
    stacks: int
    capacity: int


class Episode(NamedTuple):
    """A stretch of annealing, in units of cost. ``least_fine`` is for each order over a stack's capacity."""

    first_temperature: float
    last_temperature: float
    least_fine: float
    iterations: int


@compiled()
def _uniform(rng: Array) -> float:
    """xorshift64*: its whole state is one array entry, so a run can pause and go on in any thread."""
    x = rng[0]
    x ^= x >> U(12)
    x ^= x << U(25)
    x ^= x >> U(27)
    rng[0] = x
    return (x * U(2685821657736338717) >> U(11)) / 2.0**53


@compiled()
def _below(rng: Array, count: int) -> int:
    return int(_uniform(rng) * count)


@compiled()
def _copy(source: Array, target: Array) -> None:
    for row in range(3):
        for i in range(source.shape[1]):
            target[row, i] = source[row, i]


@compiled(_nrt=False)
def _remove(state: Array, near: Array, removed: Array, rng: Array) -> int:
    """Take out short strings of either tour, around orders that are close to each other."""
    n = state.shape[1] - 2
    wanted = 1 + _below(rng, min(n, MOST_REMOVED))
    count = 0
    for _ in range(2 * wanted):
        if count and _uniform(rng) > JUMP:
            centre = near[_below(rng, 2), removed[_below(rng, count)], _below(rng, near.shape[2])]
        else:
            centre = 1 + _below(rng, n)
        city, place = _below(rng, 2), 1
        while state[city, U(place)] != centre:
            place += 1
        size = 1 + _below(rng, min(wanted - count, LONGEST_STRING))
        first = min(max(place - _below(rng, size), 1), n + 1 - size)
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
            v = state[city, U(kept)] = state[city, i + 1]
            kept += state[2, U(v)] >= 0
        state[city, kept] = 0
    return count


@compiled(_nrt=False)
def _measure(cost: Array, state: Array, size: int, arc: Array, load: Array) -> int:
    """The length of both tours through ``size`` orders; also fills in each arc's cost and each stack's load."""
    total = 0
    for city in range(2):
        for i in range(size + 1):
            arc[city, i] = cost[city, U(state[city, i]), U(state[city, i + 1])]
            total += arc[city, i]
    for s in range(len(load)):
        load[s] = 0
    for i in range(size):
        load[U(state[2, U(state[0, i + 1])])] += 1
    return total


@compiled(_nrt=False)
def _cheapest_height(state: Array, size: int, s: int, detour: Array, cheapest: Array) -> tuple[int, int]:
    """The least pair of detours that puts an order into stack s, and its height there.

    Each height has a window in either tour. Lowering the detours by a STEP a window turns the minimum of
    each window into a running minimum, which needs no branch.
    """
    height = 0
    for city in range(2):
        height, least = 0, detour[city, 0]
        for i in range(size + 1):
            height += state[2, U(state[city, i])] == s
            least = cheapest[city, U(height)] = min(least, detour[city, i] - height * STEP)
    best = STEP << 16
    for h in range(height + 1):
        best = min(best, (cheapest[0, h] + cheapest[1, h] + 2 * h * STEP << 16) + h)
    return best >> 16, best & 0xFFFF


@compiled(_nrt=False)
def _insert(cost: Array, state: Array, size: int, v: int, s: int, above: int, detour: Array, arc: Array) -> None:
    """Put v into stack s, under ``above`` orders, on the cheapest arc of its window in either tour."""
    for city in range(2):
        i, passed = size, 0
        while passed < above:
            passed += state[2, U(state[city, U(i)])] == s
            i -= 1
        after = i
        while i and state[2, U(state[city, U(i)])] != s:
            i -= 1
            after = i if detour[city, U(i)] < detour[city, U(after)] else after
        for i in range(size + 1, after, -1):
            state[city, U(i + 1)], arc[city, U(i)] = state[city, U(i)], arc[city, U(i - 1)]
        state[city, after + 1] = v
        arc[city, after] = cost[city, state[city, after], v]
        arc[city, after + 1] = cost[city, v, state[city, after + 2]]
    state[2, v] = s


@compiled(_nrt=False)
def _overflow(load: Array, capacity: int) -> int:
    total = 0
    for s in range(len(load)):
        total += max(load[s] - capacity, 0)
    return total


@compiled()
def anneal(landscape: Landscape, episode: Episode, state: Array, best: Array, rng: Array, stop: Array) -> int:
    """Ruin and recreate ``state`` in place. Keep the best feasible state in ``best``, and return its cost."""
    cost, transposed, near, k, capacity = landscape
    temperature, last_temperature, least_fine, iterations = episode
    n = state.shape[1] - 2
    trial, removed, load = state.copy(), np.empty(n, np.int64), np.empty(k, np.int64)
    rows = (2, n + 2)
    arc, detour, cheapest = np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty(rows, np.int64)
    record = _measure(cost, best, n, arc, load)
    length = _measure(cost, state, n, arc, load)
    overflow, fine = _overflow(load, capacity), least_fine
    cooling = (last_temperature / temperature) ** (1 / iterations)
    for _ in range(iterations):
        if stop[0]:
            break
        temperature *= cooling
        # The fine settles where the state fits the container a fifth of the time, or more.
        fine = min(fine * 1.002, STEP) if overflow else max(fine * 0.992, least_fine)
        threshold = length + fine * overflow - temperature * np.log(1 - _uniform(rng))
        _copy(state, trial)
        size = n - _remove(trial, near, removed, rng)
        _measure(cost, trial, size, arc, load)
        # Greedy insertion cannot reach every solution, so now and then one order sees random detours.
        blind = size + _below(rng, 12) * n
        while size < n:
            pick = _below(rng, n - size)
            v, removed[pick] = removed[pick], removed[n - size - 1]
            for city in range(2):
                for i in range(size + 1):
                    there, back = transposed[city, v, U(trial[city, i])], cost[city, v, U(trial[city, i + 1])]
                    detour[city, i] = there + back - arc[city, i]
                if size == blind:
                    for i in range(size + 1):
                        detour[city, i] = _below(rng, 1 << COST_BITS)
            least, stack, height = np.inf, 0, 0
            first = _below(rng, k)
            for turn in range(k):
                s = (first + turn) % k
                price, h = _cheapest_height(trial, size, s, detour, cheapest)
                fined = price + fine * (load[s] >= capacity)
                if fined < least:
                    least, stack, height = fined, s, h
            _insert(cost, trial, size, v, stack, load[stack] - height, detour, arc)
            load[stack] += 1
            size += 1
        total, over = _measure(cost, trial, n, arc, load), _overflow(load, capacity)
        if total + fine * over < threshold:
            length, overflow = total, over
            _copy(trial, state)
            if length < record and not overflow:
                record = length
                _copy(trial, best)
    return record
