"""Every shape of M_P ∪ M_D, and exhaustive searches on it, for ``completion_checks``.

Nothing here knows the paper's completions: it searches every tour that a plan allows.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import product, zip_longest

import numpy as np

from ..apx import Component, matchings_of
from ..lanes import Lanes, cut
from ..problem.distances import Edge, arcs
from ..problem.instance import Instance
from ..problem.plans import find_plan
from ..problem.solution import climbs
from ..problem.vertices import Tour, reverse
from ..tsp.matchings import Matching, normalised

Shape = tuple[Component, ...]


def cycle_shapes(vertices: Sequence[int]) -> Iterator[Shape]:
    """Every way to split ``vertices``, in order, into a sequence of even cycles."""
    if not vertices:
        yield ()
    for size in range(2, len(vertices) + 1, 2):
        for rest in cycle_shapes(vertices[size:]):
            yield (tuple(vertices[:size]), *rest)


def odd_shapes(size: int) -> Iterator[tuple[int, Shape]]:
    """Algorithm 3's cases on ``size`` vertices: the vertex x left out, and the cycles on the others."""
    yield from ((size - 1, shape) for shape in cycle_shapes(range(size - 1)))
    yield from ((0, shape) for shape in cycle_shapes(range(1, size)))


def loading_shapes(size: int) -> Iterator[tuple[Shape, tuple[Matching, Matching]]]:
    """Algorithm 1's cases: all cycles, or for an odd size one chain in any place, with the depot anywhere."""
    if size % 2 == 0:
        yield from ((shape, matchings_of(shape)) for shape in cycle_shapes(range(size)))
        return
    for start, length in product(range(0, size, 2), range(1, size + 1, 2)):
        if start + length > size:
            continue
        path = tuple(range(start, start + length))
        for before, after in product(cycle_shapes(range(start)), cycle_shapes(range(start + length, size))):
            for turn in range(1 if start else length):
                walk = path[turn:] + path[:turn]
                steps = list(zip(walk, walk[1:]))
                first, second = matchings_of((*before, *after))
                matchings = normalised([*first, *steps[::2]]), normalised([*second, *steps[1::2]])
                yield (*before, path, *after), matchings


@cache
def container(size: int, stacks: int = 2) -> Instance:
    """A tight container; feasibility does not depend on distances."""
    return Instance(np.zeros((size, size), int), np.zeros((size, size), int), stacks)


def tours_containing(lanes: Lanes, matching: Matching, stacks: int = 2) -> Iterator[Tour]:
    """Every tour that contains ``matching``, climbs both lanes and respects their cut into ``stacks``."""
    size = len(lanes[0]) + len(lanes[1]) + 1
    mate = dict(matching) | {v: u for u, v in matching}
    below = [(u, v) for stack in (*lanes, *cut(container(size, stacks), lanes)) for u, v in zip(stack, stack[1:])]
    needs = {v: {u for u, w in below if w == v} for v in range(1, size)}

    def extend(path: Tour) -> Iterator[Tour]:
        if len(path) == size and set(matching) <= set(normalised(arcs(path))):
            yield path
        partner = mate.get(path[-1], 0) if len(path) > 1 else 0
        for v in needs if partner in path else [partner]:
            if v not in path and needs[v] <= set(path):
                yield from extend((*path, v))

    return extend((0,))


def hamiltonian_cycle(edges: Sequence[Edge], size: int) -> Tour | None:
    """The tour that the edges form, if they do. It stops at the first fault, as the ledger tries most of a million."""
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    tour = [0]
    for _ in range(size):
        here = tour[-1]
        if len(neighbours[here]) != 2 or (here == 0 and len(tour) > 1):
            return None
        first, second = neighbours[here]
        came_from_first = len(tour) > 1 and first == tour[-2]
        tour.append(second if came_from_first else first)
    return tuple(tour[:-1])


def merged(first: Sequence[Edge], second: Sequence[Edge], size: int, shortcut: tuple[int, Edge] | None) -> Tour | None:
    """The tour that two completions make, after ``shortcut`` = (x, (i, j)) replaces i–x–j by i–j."""
    edges = [*first, *second]
    if shortcut:
        x, (i, j) = shortcut
        for end in (i, j):
            if not (found := {(x, end), (end, x)}.intersection(edges)):
                return None
            edges.remove(min(found))
        edges.append((i, j))
    return hamiltonian_cycle(edges, size)


def feasible_pair(pickup: Tour, delivery: Tour, stacks: int = 2) -> bool:
    """Whether two undirected cycles can be driven as a feasible pair of tours."""
    box = container(len(pickup), stacks)
    return any(find_plan(box, pickup, way) is not None for way in (delivery, reverse(delivery)))


def admits_completions(
    plans: Sequence[Lanes],
    matchings: Sequence[Matching],
    shortcut: tuple[int, Edge] | None = None,
    stacks: int = 2,
) -> bool:
    """Whether the first and the last plan have completions that merge into a feasible pair of tours.

    This is what the proofs need of Lemma 5.4 and, with a ``shortcut``, of Lemma A.2(i).
    """
    size = sum(map(len, plans[0])) + 1
    x, ends = shortcut or (0, ())
    needed = set(normalised((x, end) for end in ends))

    def cycles(matching: Matching) -> Iterator[Tour]:
        both = (_completions(plan, matching, stacks) for plan in (plans[0], plans[-1]))
        pairs = (pair for pair in product(*both) if needed <= {*pair[0], *pair[1]})
        tours = filter(None, (merged(pair[0], pair[1], size, shortcut) for pair in pairs))
        return (min(tour, reverse(tour)) for tour in tours)

    pickups, deliveries = set(), set()
    for pickup, delivery in zip_longest(*map(cycles, matchings)):
        pickups.add(pickup)
        deliveries.add(delivery)
        if pickup in deliveries or delivery in pickups:  # one tour, there and back, fits every container
            return True
    return any(feasible_pair(p, d, stacks) for p in pickups for d in deliveries if p and d)


@lru_cache(maxsize=256)
def _completions(lanes: Lanes, matching: Matching, stacks: int) -> list[list[Edge]]:
    tours = tours_containing(lanes, matching, stacks)
    return [[edge for edge in normalised(arcs(tour)) if edge not in matching] for tour in tours]


def meets_every_tour(edges: Sequence[Edge], vertices: set[int]) -> bool:
    """Lemma A.2(ii), by a sufficient condition: the other edges leave the graph apart, or a vertex short."""
    import networkx as nx

    rest = nx.complete_graph(vertices)
    rest.remove_edges_from(edges)
    return not nx.is_connected(rest) or any(degree < 2 for _, degree in rest.degree)


def completes(lanes: Lanes, matching: Matching, completion: Sequence[Edge]) -> bool:
    """Whether the two edge sets make a tour of the depot and the lanes that climbs both lanes."""
    cycle = hamiltonian_cycle([*matching, *completion], len(lanes[0]) + len(lanes[1]) + 1)
    if cycle is None:
        return False
    return climbs(cycle, lanes) or climbs(cycle[::-1], lanes)
