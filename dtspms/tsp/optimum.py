"""The exact TSP: the Held–Karp table when it is small, integer programming beyond."""

import math
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
import rustworkx as rx
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import connected_components

from ..problem.clock import Clock, status_line
from ..problem.distances import FLOAT_TOLERANCE, Array, arcs
from ..problem.instance import TSP, Tour, unscale
from ..problem.limits import TooLargeError
from ..problem.solution import OPTIMAL, Guarantee
from .assignment import cycle_cover
from .highs import Highs
from .matchings import cycles_of
from .result import Result, from_depot
from .subsets import completion_table, shortest_tour

TABLE_VERTICES = 19
PROGRAM_VERTICES = 700
FIRST_ARCS_A_VERTEX = 4  # the integer program starts with so many, and admits more if they could matter
# HiGHS works in floats. Its bounds are trusted to this share of the cost that it optimises.
SOLVER_TOLERANCE = 1e-9


def exact(tsp: TSP, *, time_limit: float | None = None, progress: bool = True) -> Result:
    """A proved optimal tour, for either goal, asymmetric too; exponential time in the worst case.

    After ``time_limit`` seconds it returns its best tour and a valid bound, with ``optimal`` false.

    >>> exact(TSP([[0, 1, 5], [5, 0, 1], [1, 5, 0]])).tour
    (0, 1, 2)
    """
    clock = Clock(time_limit)
    cost, scale = tsp._costs
    if tsp.size <= TABLE_VERTICES:
        tour, _ = shortest_tour(cost, completion_table(cost, clock.stop))
        return Result(tour, tsp.length(tour), OPTIMAL, True, tsp.length(tour), tsp)
    if tsp.size > PROGRAM_VERTICES and time_limit is None:
        raise TooLargeError(
            f"an exact TSP of {tsp.size} vertices is over the limit of {PROGRAM_VERTICES}; "
            "give a time_limit to get a tour and a bound"
        )
    cover, bound = cycle_cover(cost, clock)
    tour = _patched(cost, cover)
    if tsp.size <= PROGRAM_VERTICES and bound < _cost(cost, tour):
        with status_line("exact TSP", clock, progress) as show, closing(Highs(clock)) as highs:
            for better, found in _branch_and_cut(cost, tsp.symmetric, tour, highs):
                tour, bound = better, max(bound, found)
                show(f"best {unscale(_cost(cost, tour), scale)}, bound {unscale(bound, scale)}")
    value = tsp.length(tour)
    rounding = FLOAT_TOLERANCE * abs(bound) if cost.dtype == np.float64 else 0
    if bound + rounding >= _cost(cost, tour):
        return Result(tour, value, OPTIMAL, True, value, tsp)
    bound -= rounding
    stopped = Guarantee(reason="the solver stopped before a proof")
    return Result(tour, value, stopped, False, max(unscale(bound, scale), 0), tsp)


def _cost(cost: Array, cycle: Any) -> Any:
    return cost[cycle, np.roll(cycle, -1)].sum().item()


def _patched(cost: Array, cycles: list[list[int]]) -> Tour:
    """Merge the cycles one by one, each by the cheapest exchange of two arcs."""
    tour, *others = (np.array(cycle) for cycle in sorted(cycles, key=len, reverse=True))
    for cycle in others:
        after, next_ = np.roll(tour, -1), np.roll(cycle, -1)
        extra = cost[np.ix_(tour, next_)] + cost[np.ix_(cycle, after)].T
        extra -= cost[tour, after][:, None] + cost[cycle, next_]
        i, j = np.unravel_index(extra.argmin(), extra.shape)
        tour = np.r_[tour[: i + 1], np.roll(cycle, -j - 1), tour[i + 1 :]]
    return from_depot(tour.tolist())


def _branch_and_cut(cost: Array, symmetric: bool, tour: Tour, highs: Highs) -> Iterator[tuple[Tour, Any]]:
    """Yield the best tour and a lower bound, as subtour constraints are added."""
    size = len(cost)
    apart = ~np.eye(size, dtype=bool)
    u, v = np.nonzero(np.triu(apart) if symmetric else apart)
    # Shift to non-negative costs and drop what no better tour can use, so that a huge "forbidden"
    # distance does not swamp the solver's tolerances.
    offset = size * cost[u, v].min().item()
    excess, span = cost[u, v] - cost[u, v].min(), _cost(cost, tour) - offset
    if span <= 0:
        yield tour, _cost(cost, tour)
        return
    useful = excess <= span * (1 + SOLVER_TOLERANCE)
    u, v = u[useful], v[useful]
    unit = 1 if cost.dtype == np.int64 and span < 1e8 else span / 1e6
    price = excess[useful] / unit
    ends = np.r_[u, v if symmetric else v + size]
    degrees = csr_array((np.ones(len(ends)), (ends, np.tile(np.arange(len(u)), 2))))
    need = np.full(degrees.shape[0], 2 if symmetric else 1)
    cuts, room = [csr_array((1, len(u)))], [0]

    def forbid_subtour(vertices: Any) -> None:
        inside = np.isin(np.arange(size), vertices, invert=2 * len(vertices) > size)
        cuts.append(csr_array((inside[u] & inside[v])[None].astype(float)))
        room.append(inside.sum() - 1)

    def proved(objective: float) -> Any:
        slack = span * SOLVER_TOLERANCE + 1e-5 * unit
        if cost.dtype == np.int64:
            return offset + math.ceil(objective * unit - slack)
        closed = offset + objective * unit + slack >= _cost(cost, tour)
        return _cost(cost, tour) if closed else offset + objective * unit - slack

    while True:
        relaxed = highs.solve(linprog, price, vstack(cuts), room, degrees, need, bounds=(0, 1))
        if relaxed is None or not relaxed.success:
            return
        yield tour, proved(relaxed.fun)
        subtours = _thin_cuts(size, u, v, relaxed.x)
        blossoms = _blossoms(size, u, v, relaxed.x) if symmetric and len(cuts) < 4 * size else []
        if not subtours and not blossoms:
            break
        for vertices in subtours:
            forbid_subtour(vertices)
        for edges, most in blossoms:
            cuts.append(csr_array(edges[None].astype(float)))
            room.append(most)

    # An arc whose reduced cost is r lies only on tours that cost the relaxation's value plus r or more.
    # So solve on the arcs with small r, and admit more only if they could still matter.
    reduced, count = relaxed.lower.marginals, FIRST_ARCS_A_VERTEX * size
    ranked = np.r_[np.sort(reduced), np.inf]
    while proved(relaxed.fun) < _cost(cost, tour):
        cutoff = ranked[min(count, len(u))]
        kept = np.flatnonzero((reduced < cutoff) | (relaxed.x > 1e-9))
        rules = (
            LinearConstraint(degrees[:, kept], need, need),
            LinearConstraint(vstack(cuts)[:, kept], ub=room),
        )
        whole = highs.solve(milp, price[kept], integrality=1, bounds=Bounds(0, 1), constraints=rules)
        if whole is None:
            return
        if whole.status == 2 and count < len(u):  # these arcs hold no tour
            count *= 2
            continue
        if whole.x is None:
            return
        used = kept[whole.x > 0.5]
        cycles = _directed(cycles_of(zip(u[used].tolist(), v[used].tolist())), set(zip(u[used], v[used])))
        tour = min(tour, _patched(cost, cycles), key=lambda t: _cost(cost, t))
        if _cost(cost, tour) - offset < span / 4:  # the tolerance was set by a far dearer tour: set it anew
            yield tour, offset
            yield from _branch_and_cut(cost, symmetric, tour, highs)
            return
        bound = proved(min(whole.mip_dual_bound, relaxed.fun + cutoff))
        yield tour, bound
        if bound >= _cost(cost, tour) or not whole.success:
            return
        if len(cycles) > 1:
            for cycle in cycles:
                forbid_subtour(cycle)
        elif whole.fun <= relaxed.fun + cutoff:
            return  # integers too wide for the tolerance: the best tour, but no proof
        else:
            count = max(count + 1, int(np.searchsorted(ranked, whole.fun - relaxed.fun, side="right")))
    yield tour, _cost(cost, tour)


def _directed(cycles: list[list[int]], used: set[Any]) -> list[list[int]]:
    return [cycle if set(arcs(cycle)) <= used else cycle[::-1] for cycle in cycles]


def _thin_cuts(size: int, u: Array, v: Array, flow: Array) -> list[list[int]]:
    """Vertex sets that a fractional solution enters and leaves less than once each."""
    graph: rx.PyGraph = rx.PyGraph()
    graph.add_nodes_from(range(size))
    used = flow > 1e-7
    graph.add_edges_from(list(zip(u[used].tolist(), v[used].tolist(), flow[used].tolist())))
    parts = sorted(sorted(part) for part in rx.connected_components(graph))
    if len(parts) > 1:
        return parts
    width, side = rx.stoer_wagner_min_cut(graph, float) or (2, [])
    return [sorted(side)] if width < 1.99 else []


def _blossoms(size: int, u: Array, v: Array, flow: Array) -> list[tuple[Array, int]]:
    """Broken inequalities x(H) + x(T) ≤ |H| + (|T| − 1)/2, for a set H and an odd set T of edges that leave it."""
    full = flow > 1 - 1e-7
    partly = (flow > 1e-7) & ~full
    _, part = connected_components(csr_array((flow[partly], (u[partly], v[partly])), (size, size)), directed=False)
    found = []
    for handle in (part == label for label in np.flatnonzero(np.bincount(part) > 2)):
        teeth = full & (handle[u] != handle[v])
        if teeth.sum() % 2:
            found.append((teeth | (handle[u] & handle[v]), handle.sum() + teeth.sum() // 2))
    return found
