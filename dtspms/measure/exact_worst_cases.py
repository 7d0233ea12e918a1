"""The worst ratio of Algorithm 1 or 2 over all distances and ties, by linear programming. Ours; see lesson 13.

Fix the two matchings, and a *rival* solution to play OPT. That the matchings are optimal, that no solution on their
plans beats APX, and that no solution is worse than WOR are linear conditions on the distances, APX and WOR. So the
worst ratio is the worst of finitely many linear programs. Most need not be solved, because a non-negative sum of the
conditions shows that they cannot beat the worst so far.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import Literal

import numpy as np
from scipy.optimize import linprog, nnls

from ..apx import Ties, components_of, load
from ..dapx import even_candidates
from ..lanes import Lanes
from ..problem.distances import Array, Edge, arcs
from ..problem.instance import Goal, Instance, goal_sign
from ..problem.limits import TooLargeError, whole_number
from ..problem.plans import find_plan
from ..problem.solution import climbs
from ..problem.vertices import Tour, reverse
from ..support.clock import Clock
from ..support.progress import status_line
from ..tsp.highs import in_fresh_thread
from ..tsp.matchings import Matching
from .methods import solve
from .ratios import RatioName, ratios, standard_of
from .worst_cases import WorstCase, require_ratio

MOST_ORDERS = {("apx", "standard"): 7, ("apx", "differential"): 6, ("dapx", "standard"): 5, ("dapx", "differential"): 5}
LARGEST_DENOMINATOR = 10**5  # of a vertex or a certificate, when it is read from floats
APX, WOR = -2, -1  # their places among the unknowns, after the distances


def exact_worst_case(
    method: Literal["apx", "dapx"],
    orders: int,
    *,
    ratio: RatioName = "standard",
    goal: Goal = "max",
    metric: bool = False,
    progress: bool = True,
) -> WorstCase:
    """An instance on which "apx" or "dapx" has its worst ``ratio``, among all symmetric ones in two tight stacks.

    No distances and no ties are worse: each of the ``evaluations`` cases has a certificate, checked in whole numbers.
    The instance has whole distances too.

    Parameters
    ----------
    method : {"apx", "dapx"}
        Algorithm 1 or 2.
    orders : int
        For "apx" at most 7, or 6 for the differential ratio. For "dapx" 1, 3 or 5.
    ratio : {"standard", "differential"}
        The ratio whose worst value is wanted.
    goal : {"max", "min"}
        The goal of the instances. The default is "max", as for `worst_case`.
    metric : bool
        Whether the distances must obey the triangle inequality. They may still be 0.
    progress : bool
        Whether a long call shows its progress.

    Returns
    -------
    WorstCase

    Examples
    --------
    >>> import dtspms
    >>> dtspms.exact_worst_case("apx", 4, goal="min", metric=True).ratio
    Fraction(3, 2)
    """
    _require_in_reach(method, orders, ratio)
    programs = _Programs(orders, method, ratio, goal, metric=metric)
    cases = list(programs.distinct_matchings())
    # ``share`` is the ratio, or for a standard ratio of minimisation its inverse: the smaller, the worse.
    share, witness, evaluations = Fraction(1), (np.ones(programs.unknowns, int), cases[0]), 0
    with status_line("exact worst case", Clock(), shown=progress) as show:
        for done, matchings in enumerate(cases):
            prover = _Prover(programs.conditions(matchings))
            for small, large in programs.quotients():
                if share == 0:
                    break
                evaluations += 1
                if not prover.proves(share.denominator * small - share.numerator * large):
                    point = prover.least_quotient(small, large)
                    lower = Fraction(int(small @ point), int(large @ point))
                    _confirm(lower < share)  # or else the earlier certificates would not cover it
                    share, witness = lower, (point, matchings)
                    _confirm(prover.proves(share.denominator * small - share.numerator * large))
                show(f"matchings {done + 1} of {len(cases)}")
    instance = programs.instance(witness[0])
    options = {"ties": Ties.favouring(instance, witness[1])}
    solution = solve(instance, method, ties=options["ties"])
    measured = getattr(ratios(instance, solution, time_limit=None), ratio).low
    _confirm(measured == (standard_of(1, share) if programs.inverted else share))
    return WorstCase(instance, solution, measured, options, evaluations)


def _require_in_reach(method: str, orders: int, ratio: str) -> None:
    require_ratio(ratio)
    if method not in ("apx", "dapx"):
        raise ValueError(f"exact_worst_case knows the methods 'apx' and 'dapx', got {method!r}; try worst_case")
    if whole_number(orders, "orders") > (most := MOST_ORDERS[method, ratio]):
        raise TooLargeError(
            f"the exact worst {ratio} ratio of {method!r} is in reach up to {most} orders, got {orders}; try worst_case"
        )
    if method == "dapx" and orders % 2 == 0:
        raise ValueError(f"exact_worst_case needs an odd number of orders for 'dapx', got {orders}; try worst_case")


def _confirm(holds: object) -> None:
    if not holds:
        raise ArithmeticError("a result of scipy's solvers could not be confirmed in exact arithmetic")


class _Programs:
    """The linear programs of one question. A row is a linear form in the distances of each city, APX and WOR."""

    def __init__(self, orders: int, method: str, ratio: str, goal: Goal, *, metric: bool) -> None:
        self.method, self.goal, self.sign = method, goal, -goal_sign(goal)
        self.differential, self.inverted = ratio == "differential", (ratio, goal) == ("standard", "min")
        # A quotient of two sums is no worse than its worse city, and Algorithm 1 drives each city on its own.
        self.cities = 1 if (method, ratio) == ("apx", "standard") else 2
        self.size = orders + 1
        self.edges = {edge: column for column, edge in enumerate(combinations(range(self.size), 2))}
        self.unknowns = self.cities * len(self.edges) + 2
        self.unit = np.eye(self.unknowns, dtype=int)
        self.matchings = list(_matchings(tuple(range(self.size))))
        self.tours = [(0, *rest) for rest in permutations(range(1, self.size))]
        self.lengths = {(city, t): self._row(city, arcs(t)) for city, t in product(range(self.cities), self.tours)}
        self.solutions = self._values(self._feasible_pairs() if self.cities == 2 else product(self.tours))
        self.shared = [*self.unit[:APX], *(self._triangles() if metric else ())]
        if self.differential:
            self.shared.extend(self.sign * (self.solutions - self.unit[WOR]))

    def distinct_matchings(self) -> Iterator[tuple[Matching, Matching]]:
        """One pair for each way in which matchings can lie on their plan. Other ties only renumber the vertices."""
        seen = set()
        for pair in product(self.matchings, repeat=2):
            first, second = self._lanes(pair)
            place = {v: i for i, v in enumerate((0, *first, *second))}
            placed = (frozenset(frozenset((place[u], place[v])) for u, v in m) for m in pair[: self.cities])
            if (key := (len(first), frozenset(placed))) not in seen:
                seen.add(key)
                yield pair[0], pair[1]

    def conditions(self, matchings: tuple[Matching, Matching]) -> Array:
        """The rows that are non-negative whenever the method may choose ``matchings``."""
        lanes = self._lanes(matchings)
        rows = list(self.shared)
        for city, other in product(range(self.cities), self.matchings):
            rows.append(self.sign * (self._row(city, matchings[city]) - self._row(city, other)))
        for plan in even_candidates(lanes) if self.method == "dapx" else [lanes]:
            climbing = [tour for tour in self.tours if climbs(tour, plan)]
            values = self._values(product(climbing, repeat=self.cities))
            rows.extend(self.sign * (self.unit[APX] - values))
        return np.array(rows)

    def quotients(self) -> Iterator[tuple[Array, Array]]:
        """For each rival, the numerator and the denominator of the share."""
        for rival in self.solutions:
            if self.differential:
                yield self.sign * (self.unit[APX] - self.unit[WOR]), self.sign * (rival - self.unit[WOR])
            else:
                yield (rival, self.unit[APX]) if self.inverted else (self.unit[APX], rival)

    def instance(self, point: Array) -> Instance:
        cities = np.zeros((2, self.size, self.size), int)
        for city, distances in zip(cities, point[:APX].reshape(self.cities, -1)):
            city[np.triu_indices(self.size, 1)] = distances
        cities = (cities + cities.transpose(0, 2, 1)) // (np.gcd.reduce(point[:APX]) or 1)
        return Instance(cities[0], cities[1], goal=self.goal)

    def _lanes(self, matchings: Sequence[Matching]) -> Lanes:
        return load(components_of(matchings, range(self.size)))

    def _row(self, city: int, edges: Iterable[Edge]) -> Array:
        columns = [city * len(self.edges) + self.edges[min(edge), max(edge)] for edge in edges]
        return np.bincount(columns, minlength=self.unknowns)

    def _values(self, solutions: Iterable[Sequence[Tour]]) -> Array:
        """The distinct values of solutions, each given as a tour for each city."""
        undirected = {tuple(min(tour, reverse(tour)) for tour in tours) for tours in solutions}
        return np.array([sum(self.lengths[each] for each in enumerate(tours)) for tours in sorted(undirected)])

    def _feasible_pairs(self) -> Iterator[tuple[Tour, Tour]]:
        box = self.instance(np.zeros(self.unknowns, int))
        patterns = [tour for tour in self.tours if find_plan(box, self.tours[0], tour) is not None]
        return ((pickup, tuple(pickup[i] for i in pattern)) for pickup in self.tours for pattern in patterns)

    def _triangles(self) -> Iterator[Array]:
        for city, (u, v), via in product(range(self.cities), self.edges, range(self.size)):
            if via not in (u, v):
                yield self._row(city, [(u, via), (via, v)]) - self._row(city, [(u, v)])


def _matchings(vertices: tuple[int, ...]) -> Iterator[Matching]:
    """Every matching that misses at most one of ``vertices``."""
    if len(vertices) < 2:
        yield ()
        return
    first, *rest = vertices
    if len(vertices) % 2:
        yield from _matchings(tuple(rest))
    for mate in rest:
        yield from (((first, mate), *others) for others in _matchings(tuple(v for v in rest if v != mate)))


class _Prover:
    """Answers questions about the points at which all ``rows`` are non-negative."""

    def __init__(self, rows: Array) -> None:
        self.rows = rows
        self.useful = np.zeros(len(rows), bool)  # few rows serve most certificates, and are far quicker to search

    def proves(self, claim: Array) -> bool:
        """Whether ``claim`` is a non-negative combination of the rows, and so is non-negative too (Farkas' lemma)."""
        for tried in np.flatnonzero(self.useful), np.arange(len(self.rows)):
            if not len(tried):
                continue
            weights, residual = nnls(self.rows[tried].T, claim, maxiter=100 * len(claim))
            used = weights > 1e-9
            if residual < 1e-7:
                whole, scale = _whole(weights[used])
                if np.array_equal(whole @ self.rows[tried[used]], scale * claim.astype(object)):
                    self.useful[tried[used]] = True
                    return True
        return False

    def least_quotient(self, small: Array, large: Array) -> Array:
        """A point in whole numbers at which ``small`` over ``large`` is least."""
        zeros = np.zeros(len(self.rows))
        result = in_fresh_thread(linprog, small, -self.rows, zeros, [large], [1], method="highs-ds")
        _confirm(result.success)
        return _whole(result.x)[0].astype(int)


def _whole(numbers: Array) -> tuple[Array, int]:
    """The fractions that floats stand for, as Python ints over their common denominator."""
    fractions = [Fraction(x).limit_denominator(LARGEST_DENOMINATOR) for x in numbers.tolist()]
    scale = math.lcm(*(each.denominator for each in fractions))
    return np.array([each.numerator * (scale // each.denominator) for each in fractions], object), scale
