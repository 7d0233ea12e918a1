"""Two matchings of arcs, for asymmetric distances. This is ours, not the paper's; lesson 14 has the proofs.

The orders are put in a *line* in which the two ends of an arc stand close together, and are dealt from it to the
stacks in turn, like cards. Delivery is read backwards, so that both tours climb the stacks.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .apx import Ties, components_of, unpack_ties
from .lanes import require_two_stacks
from .problem.distances import Array, Edge, arcs
from .problem.instance import Instance
from .problem.solution import Guarantee, Solution, best_of, padded
from .problem.standard_ratios import NOT_TWO_VALUED, at_least_trivial, standard_from_share
from .problem.tours import best_tours, best_tours_fit
from .problem.vertices import Tour, reverse
from .tsp.matchings import Matching, optimal_matching
from .validation import Component


def directed(instance: Instance, *, ties: Ties | None = None) -> Solution:
    """Standard ratio 3/8 for maximisation in two stacks, and 1/2 in more; asymmetric too, in O(|V|³).

    With the distances 1 and 2 that gives 13/8 and 3/2 for minimisation. Odd |V| costs a term in 1/|V|.

    1. Find a best matching of arcs in each city.
    2. Put the orders in a line in which the two ends of each arc stand close together. In two stacks, each cycle
       of the matchings first gives up its worst arc.
    3. Deal the line out to the stacks in turn, and find the tours.

    It does that twice, with arcs that may only leave the depot or only enter it, and keeps the better solution.

    Parameters
    ----------
    instance : Instance
        It needs k ≥ 2.
    ties : apx.Ties, optional
        It decides the free choices.

    Returns
    -------
    Solution

    References
    ----------
    This is ours, not the paper's. The proofs are in lesson 14.

    Examples
    --------
    >>> import dtspms
    >>> dtspms.solve(dtspms.generate.asymmetric(7, goal="max"), "directed").guarantee.standard
    Fraction(3, 8)
    """
    require_two_stacks(instance, "directed")
    leaving = _leaving_the_depot(instance, ties)
    # With every arc reversed, the arcs that enter the depot leave it.
    mirrored = _leaving_the_depot(instance.replace(pickup=instance.pickup.T, delivery=instance.delivery.T), ties)
    plan = [stack[::-1] for stack in mirrored.plan]
    entering = Solution(instance, plan, reverse(mirrored.pickup), reverse(mirrored.delivery))
    return replace(best_of([leaving, entering]), guarantee=_guarantee(instance), rough_tours=leaving.rough_tours)


def _leaving_the_depot(instance: Instance, ties: Ties | None) -> Solution:
    size, k, costs = instance.n + 1, min(instance.stacks, instance.n), instance._costs[:2]
    preferences, rank = unpack_ties(ties, size)
    matchings = list(map(arc_matching, costs, preferences))
    components = components_of(matchings, range(size), rank)
    if instance.stacks == 2:
        price = {frozenset(arc): cost[arc] for cost, matching in zip(costs, matchings) for arc in matching}
        line = line_of_paths([opened(component, price) for component in components])
    else:
        line = line_of_cycles(components)
    plan = padded(instance, [line[s::k] for s in range(k)])
    if instance.stacks == 2 or best_tours_fit(plan):
        return best_tours(instance, plan)
    pickup, delivery = (tour_along(line, matching) for matching in matchings)
    return Solution(instance, plan, pickup, reverse(delivery), rough_tours=True)


def arc_matching(cost: Array, preference: Array | None = None) -> Matching:
    """A cheapest matching of arcs, none of which enters the depot."""
    better_way = np.minimum(cost, cost.T)
    better_way[0] = better_way[:, 0] = cost[0]
    pairs = optimal_matching(better_way, preference)
    return tuple((u, v) if cost[u, v] == better_way[u, v] else (v, u) for u, v in pairs)


def opened(component: Component, price: Mapping[frozenset[int], float]) -> Component:
    """The path that is left of a cycle without its dearest edge, the last of several. A chain loses nothing."""
    prices = [price.get(frozenset(edge), math.inf) for edge in arcs(component)]
    start = len(prices) - prices[::-1].index(max(prices))
    return component[start:] + component[:start]


def line_of_paths(paths: Sequence[Component]) -> list[int]:
    """For two stacks: the depot's two branches side by side, changing sides at each step, and then path after path."""
    first, *others = paths
    depot = first.index(0)
    short, long = sorted((first[:depot][::-1], first[depot + 1 :]), key=len)
    line: list[int] = []
    for level, pair in enumerate(zip(short, long), 1):
        # The last pair ends on the long branch, so that the rest of it follows on.
        pairs_to_come = len(short) - level
        line += pair[::-1] if pairs_to_come % 2 else pair
    for path in long[len(short) :], *others:
        line += path
    return line


def line_of_cycles(components: Iterable[Component]) -> list[int]:
    """For three stacks or more: each component from its first vertex, stepping forwards and backwards in turn."""
    line = []
    for component in components:
        offsets = [(i + 1) // 2 if i % 2 else -(i // 2) for i in range(len(component))]  # 0, 1, -1, 2, -2, …
        line += [component[offset] for offset in offsets]
    return [v for v in line if v != 0]


def tour_along(line: Sequence[int], matching: Iterable[Edge]) -> Tour:
    """The tour that follows ``line``, and drives each arc of ``matching`` as soon as it comes to either end."""
    arc_at = {v: arc for arc in matching for v in arc}
    return tuple(dict.fromkeys(stop for v in (0, *line) for stop in arc_at.get(v, [v])))


def _guarantee(instance: Instance) -> Guarantee:
    size = instance.n + 1
    share = Fraction(size // 2, size) * (Fraction(3, 4) if instance.stacks == 2 else 1)
    ratio = standard_from_share(share, instance.goal, instance.two_valued)
    if ratio is None:
        return Guarantee(reason=f"our proof in lesson 14 {NOT_TWO_VALUED}")
    guarantee = Guarantee(ratio, None, "our proof in lesson 14")
    return at_least_trivial(guarantee, instance.goal, instance.pickup, instance.delivery)
