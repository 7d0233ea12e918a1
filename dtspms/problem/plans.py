"""A plan from tours: colouring the conflict graph (Proposition 2.1)."""

from __future__ import annotations

from bisect import bisect_left
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from ..support.clock import Clock
from ..support.compiling import compiled
from .distances import Array
from .instance import Instance, require_instance
from .limits import TooLargeError, memory_limit
from .solution import Plan, padded, positions
from .vertices import Tour, TourLike, as_tour, as_vertices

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
    require_instance(instance)
    pickup, delivery = _checked_tours(pickup, delivery, instance.n + 1)
    k, c = instance.stacks, instance.capacity

    # A plan is a colouring of the conflict graph G′ with k colours, each for at most c orders (Property 1).
    # Proposition 2.1(1) for c = n: G′ is a permutation graph, so first fit uses the fewest colours.
    stacks = _first_fit(pickup, delivery)
    if len(stacks) > k:
        return None

    # A stack that is too high can be cut into pieces, if the container has stacks to spare.
    pieces = []
    for stack in stacks:
        for bottom in range(0, len(stack), c):
            pieces.append(stack[bottom : bottom + c])
    if len(pieces) <= k:
        return padded(instance, pieces)

    # Proposition 2.1(1) for fixed k: the capacity binds, so search for a bounded colouring.
    return _search_for_plan(instance, pickup, delivery)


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

    pickup, delivery = _checked_tours(pickup, delivery)
    delivered = positions(delivery)
    graph = nx.empty_graph(range(1, len(pickup)))
    for first, second in combinations(pickup[1:], 2):
        if delivered[first] < delivered[second]:
            graph.add_edge(first, second)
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
    pickup, delivery = _checked_tours(pickup, delivery)
    return len(_first_fit(pickup, delivery))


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
    require_instance(instance)
    pickup, delivery = _checked_tours(pickup, delivery, instance.n + 1)
    k = instance.stacks
    stacks = _first_fit(pickup, delivery)
    if len(stacks) <= k:
        return None

    # Go back from the order that opened stack k + 1. Each order was turned away by the top of the stack before its own.
    picked = positions(pickup)
    order = stacks[k][0]
    clique = [order]
    for stack in reversed(stacks[:k]):
        loaded_earlier = [v for v in stack if picked[v] < picked[order]]
        order = loaded_earlier[-1]
        clique.append(order)
    return tuple(reversed(clique))


def _checked_tours(pickup: TourLike, delivery: TourLike, size: int | None = None) -> tuple[Tour, Tour]:
    """Two tours of ``size`` vertices, by default as many as the pickup tour has."""
    pickup = as_vertices(pickup, "the pickup tour")
    if size is None:
        size = max(len(pickup), 1)  # even an empty tour should have the depot
    return as_tour(pickup, size, "the pickup tour"), as_tour(delivery, size, "the delivery tour")


def _first_fit(pickup: Tour, delivery: Tour) -> list[list[int]]:
    """Put each order on the first stack whose top leaves after it. This uses the fewest stacks."""
    delivered = positions(delivery)
    stacks: list[list[int]] = []
    for v in pickup[1:]:
        # From stack to stack the tops leave ever later, so bisection finds the first.
        s = bisect_left(stacks, delivered[v], key=lambda stack: delivered[stack[-1]])
        if s == len(stacks):
            stacks.append([])
        stacks[s].append(v)
    return stacks


def _search_for_plan(instance: Instance, pickup: Tour, delivery: Tour) -> Plan | None:
    """Run ``bounded_colouring`` within the memory limit, and so that an interrupt can stop it."""
    k, c = instance.stacks, instance.capacity
    orders = np.array(pickup[1:])
    leaves = np.array(positions(delivery))[orders]
    bytes_a_state = 16 * k + 200
    most_states = max(int(memory_limit() / bytes_a_state), FEW_STATES)

    clock = Clock()
    task = partial(bounded_colouring, leaves, k, c, most_states, clock.stop)
    finished, colours = clock.run([task], brief=instance.n < 20)[0]
    if not finished:
        raise TooLargeError(
            f"the search for a plan with {k} stacks of {c} outgrew the memory limit (DTSPMS_MEMORY_GB); "
            "a larger capacity or fewer stacks make it easier"
        )
    if len(colours) == 0:
        return None
    return padded(instance, [orders[colours == s] for s in range(k)])


@compiled()
def bounded_colouring(leaves: Array, k: int, c: int, most_states: int, stop: Array) -> tuple[bool, Array]:
    """Whether the search finished, and a stack for each order: shape (n,), or empty if it found no plan.

    The search is depth-first, and remembers the states that it has entered. All that matters of a stack is ``fit``,
    how many of the orders still to come leave before its top, and ``free``, its useful free places.

    - ``leaves``, shape (n,): the delivery time of order i, which here is the i-th to be picked up.
    - ``stop``, shape (1,): the search gives up once this is set, or once it has seen over ``most_states`` states.
    - ``rank``, shape (n,): how many later orders leave before order i. It can go on a stack whose ``fit`` is higher.
    - ``states``, shape (n + 1, k): each stack before order i is loaded, packed as fit·base + free.
    - ``colour``, shape (n,): the stack that order i was last tried on, or -1.

    Invariant: ``colour[:i]`` loads the first i orders feasibly, and leaves the stacks in ``states[i]``. A state in
    ``seen`` is on the way there, or leads to no plan.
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
        # The new state, with its stacks sorted. The first entry tells the step, and lies below every code.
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
        # Go on only if the stacks may have ``room`` for all orders to come, and the state is new. ``digest`` hashes it.
        room, digest = 0, i
        for code in key[1:]:
            room = min(room + code % base, code // base)
            digest = digest * 1000003 + code
        if room >= n - i - 1 and not (digest in seen and np.array_equal(seen[digest], key)):
            seen[digest] = key
            i += 1
    return True, colour[: n if i == n else 0]
