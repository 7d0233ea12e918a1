"""The Held–Karp table: the exact cost of finishing a tour from any set of orders."""

from typing import Any

import numpy as np

from ..problem.distances import Array
from ..problem.vertices import Tour
from ..support.compiling import bits, compiled

# Padded rows suit vector instructions; no wider table would fit in memory.
WIDTH = 32


def table_type(cost: Array) -> type:
    """Small integers get a table of a quarter the size."""
    if cost.dtype == np.float64:
        return np.float64
    return np.int16 if int(abs(cost).max()) * len(cost) < 2**15 else np.int64


def table_bytes(cost: Array) -> int:
    n = len(cost) - 1
    return n * 2 ** (n - 1) * np.dtype(table_type(cost)).itemsize


def completion_table(cost: Array, stop: Array) -> Array:
    """``table[row(table, S), i]``: the cheapest path that starts at order i+1 ∈ S, visits S and ends at the depot.

    Bit i of S stands for order i+1.
    """
    n = len(cost) - 1
    into: Array = np.zeros((n + 1, WIDTH), table_type(cost))
    into[:, :n] = cost[1:].T
    table = np.empty((2 ** (n - 1), n), into.dtype)
    _fill(table, into, np.inf if into.dtype == np.float64 else np.iinfo(into.dtype).max, stop)
    return table


@compiled(_nrt=False)
def row(table: Array, subset: int) -> int:
    """The row of a set of orders in a ``completion_table``, of shape (2ⁿ⁻¹, n).

    A set and its complement use different columns, so they share a row and halve the table.
    """
    return min(subset, 2 * len(table) - 1 - subset)


@compiled()
def _fill(table: Array, into: Array, infinity: Any, stop: Array) -> None:
    """Fill in a ``completion_table``, unless it is told to stop.

    - ``table``, shape (2ⁿ⁻¹, n): the result.
    - ``into``, shape (n + 1, WIDTH): ``into[v, i]`` is the cost from order i+1 to vertex v. Other columns are padding.
    - ``stop``, shape (1,): once this is set, the table is left unfinished.
    - ``best``, shape (WIDTH,): for order i+1 outside ``subset``, its cheapest path through that set to the depot.

    Invariant: the entries of ``subset`` and of every set with a smaller number are final. Each was written at the turn
    of a set with one order less.
    """
    everything = 2 * len(table) - 1
    narrow = table.dtype.type
    best = into[0].copy()
    for subset in range(everything):
        if stop[0]:
            return
        for i in range(into.shape[1] if subset else 0):
            best[i] = infinity
        members = subset
        while members:
            first = bits.trailing_zeros(members)
            rest = table[row(table, subset), first]
            for i in range(into.shape[1]):  # with the constant WIDTH, LLVM would unroll this and not vectorise it
                best[i] = min(best[i], narrow(into[first + 1, i] + rest))
            members &= members - 1
        others = everything ^ subset
        while others:
            i = bits.trailing_zeros(others)
            table[np.uint64(row(table, subset | 1 << i)), np.uint64(i)] = best[i]
            others &= others - 1


def shortest_tour(cost: Array, table: Array) -> tuple[Tour, Any]:
    """A cheapest tour, and its cost."""
    tour, length = _trace(cost, table)
    return tuple(tour.tolist()), length


@compiled()
def _trace(cost: Array, table: Array) -> tuple[Array, Any]:
    """A cheapest tour, of shape (n + 1,) with the depot first, and its cost.

    ``cost`` has shape (n + 1, n + 1), and ``table`` is its ``completion_table``, of shape (2ⁿ⁻¹, n).

    Invariant: ``tour[:place]`` begins a cheapest tour, and ``left`` is the set of the orders that are not on it.
    """
    tour, left = np.zeros(len(cost), np.int64), 2 * len(table) - 1
    for place in range(1, len(cost)):
        best = cost[0, 0]
        for i in range(len(cost) - 1):
            if left >> i & 1:
                total = cost[tour[place - 1], i + 1] + table[row(table, left), i]
                if tour[place] == 0 or total < best:
                    best, tour[place] = total, i + 1
        left ^= 1 << (tour[place] - 1)
    return tour, cost[0, tour[1]] + table[0, tour[1] - 1]
