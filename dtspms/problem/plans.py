"""A plan from tours: colouring the conflict graph (Proposition 2.1)."""

from __future__ import annotations

from bisect import bisect_left
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from ..support.clock import Clock
from ..support.compiling import compiled
from .distances import Array
from .instance import Instance, Tour, TourLike, as_tour, as_vertices, require_instance
from .limits import TooLargeError, memory_limit
from .solution import Plan, padded, positions

if TYPE_CHECKING:
    import networkx as nx

FEW_STATES = 10_000  # are allowed whatever the memory limit, since the exact solver needs a plan for its result


def find_plan(instance: Instance, pickup: TourLike, delivery: TourLike) -> Plan | None:
    """A plan that fits two given tours (Proposition 2.1).

    It takes O(n log n) time when the capacity does not bind. When it does, the answer is still exact, from at most
    n^(2k) states. That is polynomial for fixed k, while the problem is NP-complete for free k.

    Parameters
    ----------
    instance : Instance
        It gives the container. Its distances do not matter.
    pickup, delivery : sequence of int
        The two tours, each starting with the depot 0.

    Returns
    -------
    Plan or None
        None if no plan fits.

    Raises
    ------
    TooLargeError
        If the states outgrow the memory limit.

    See Also
    --------
    obstruction : Why no plan fits.
    best_tours : The other half of the problem.

    Examples
    --------
    >>> import dtspms
    >>> dtspms.find_plan(dtspms.generate.euclidean(3), [0, 1, 2, 3], [0, 2, 1, 3])
    ((1, 2), (3,))
    """
    pickup, delivered = _checked(pickup, delivery, require_instance(instance).n + 1)
    stacks = _first_fit(pickup, delivered)
    if len(stacks) > instance.stacks:
        return None
    c = instance.capacity
    pieces = [stack[start : start + c] for stack in stacks for start in range(0, len(stack), c)]
    if len(pieces) <= instance.stacks:
        return padded(instance, pieces)
    orders, k = np.array(pickup[1:]), instance.stacks
    clock, most_states = Clock(), max(int(memory_limit() / (16 * k + 200)), FEW_STATES)
    task = partial(bounded_colouring, np.array(delivered)[orders], k, c, most_states, clock.stop)
    ((finished, colours),) = clock.run([task], brief=instance.n < 20)
    if not finished:
        raise TooLargeError(
            f"the search for a plan with {k} stacks of {c} outgrew the memory limit (DTSPMS_MEMORY_GB); "
            "a larger capacity or fewer stacks make it easier"
        )
    return padded(instance, [orders[colours == s] for s in range(k)]) if len(colours) else None


def conflict_graph(pickup: TourLike, delivery: TourLike) -> nx.Graph:
    """The paper's G′: two orders are adjacent if both tours visit them in the same sequence.

    Parameters
    ----------
    pickup, delivery : sequence of int
        The two tours, each starting with the depot 0.

    Returns
    -------
    networkx.Graph
        Its nodes are the orders. Adjacent ones cannot share a stack.
    """
    import networkx as nx

    pickup, delivered = _checked(pickup, delivery)
    graph = nx.empty_graph(range(1, len(pickup)))
    graph.add_edges_from((u, v) for u, v in combinations(pickup[1:], 2) if delivered[u] < delivered[v])
    return graph


def min_stacks(pickup: TourLike, delivery: TourLike) -> int:
    """The least number of stacks, of unlimited capacity, that two tours need; in O(n log n).

    Parameters
    ----------
    pickup, delivery : sequence of int
        The two tours, each starting with the depot 0.

    Returns
    -------
    int
        The chromatic number of their `conflict_graph`.
    """
    return len(_first_fit(*_checked(pickup, delivery)))


def obstruction(instance: Instance, pickup: TourLike, delivery: TourLike) -> tuple[int, ...] | None:
    """A proof that two tours need more stacks than the instance has, whatever their capacity.

    Parameters
    ----------
    instance : Instance
        It gives the number k of stacks.
    pickup, delivery : sequence of int
        The two tours, each starting with the depot 0.

    Returns
    -------
    tuple of int or None
        k + 1 orders of which no two can share a stack, or None if k stacks of unlimited capacity would do.
    """
    pickup, delivered = _checked(pickup, delivery, require_instance(instance).n + 1)
    stacks = _first_fit(pickup, delivered)
    if len(stacks) <= instance.stacks:
        return None
    picked = positions(pickup)
    clique = [stacks[instance.stacks][0]]
    for stack in reversed(stacks[: instance.stacks]):
        # The top that turned the later order away from this stack.
        clique.append(next(v for v in reversed(stack) if picked[v] < picked[clique[-1]]))
    return tuple(reversed(clique))


def _checked(pickup: Any, delivery: Any, size: int | None = None) -> tuple[Tour, list[int]]:
    pickup = as_vertices(pickup, "the pickup tour")
    if size is None:
        size = max(len(pickup), 1)  # even an empty tour should have the depot
    return as_tour(pickup, size, "the pickup tour"), positions(as_tour(delivery, size, "the delivery tour"))


def _first_fit(pickup: Tour, delivered: list[int]) -> list[list[int]]:
    """Put each order on the first stack whose top leaves after it. This uses the fewest stacks."""
    stacks: list[list[int]] = []
    for v in pickup[1:]:
        s = bisect_left(stacks, delivered[v], key=lambda stack: delivered[stack[-1]])
        if s == len(stacks):
            stacks.append([])
        stacks[s].append(v)
    return stacks


@compiled()
def bounded_colouring(leaves: Array, k: int, c: int, most_states: int, stop: Array) -> tuple[bool, Array]:
    """Whether the search finished, and a stack for each order (empty if there is no plan).

    ``leaves[i]`` is the delivery time of the i-th order picked up. The search is depth-first, and never
    enters a state twice. All that matters of a stack is ``fit``, how many of the later orders leave before
    its top, and ``free``, its useful free places; the two are packed as fit·base + free.
    """
    n, base = len(leaves), c + 1
    rank = np.zeros(n, np.int64)
    for i in range(n):
        for later in range(i + 1, n):
            rank[i] += leaves[later] < leaves[i]
    states = np.full((n + 1, k), n * base + c)
    colour = np.full(n, -1)
    seen = {0: states[0].copy()}
    i = 0
    while 0 <= i < n:
        if stop[0] or len(seen) > most_states:
            return False, colour[:0]
        # The tightest stack not yet tried; stacks in equal states are interchangeable.
        least = (rank[i] + 1) * base if colour[i] < 0 else states[i, colour[i]] + 1
        colour[i] = -1
        for s in range(k):
            if states[i, s] >= least and (colour[i] < 0 or states[i, s] < states[i, colour[i]]):
                colour[i] = s
        if colour[i] < 0:
            i -= 1
            continue
        key = np.empty(k + 1, np.int64)
        key[0] = -i - 1
        for s in range(k):
            fit, free = divmod(states[i, s], base)
            if s == colour[i]:  # order i is the new top
                fit, free = rank[i], free - 1
            elif fit > rank[i]:  # order i would have fitted, and is no longer to come
                fit -= 1
            code = 0  # all full stacks are alike
            if free:
                code = fit * base + min(fit, free)
            states[i + 1, s] = code
            place = s + 1  # insert the code into the sorted key
            while key[place - 1] > code:
                key[place] = key[place - 1]
                place -= 1
            key[place] = code
        room, digest = 0, i
        for code in key[1:]:
            room = min(room + code % base, code // base)
            digest = digest * 1000003 + code
        if room >= n - i - 1 and not (digest in seen and np.array_equal(seen[digest], key)):
            seen[digest] = key
            i += 1
    return True, colour[: n if i == n else 0]
