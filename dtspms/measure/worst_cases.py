"""A search for instances on which a method does badly."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..apx import Ties
from ..display.html import worst_case_html
from ..problem.distances import Array, Number, arcs, as_number, metric_closure
from ..problem.instance import Goal, Instance, goal_sign
from ..problem.limits import TooLargeError, whole_number
from ..problem.solution import Solution
from ..problem.vertices import reverse
from ..solvers.exact import exact
from ..support.clock import Clock
from ..support.numeric import ceil_div, off_diagonal
from ..support.progress import status_line
from .methods import Method, options_of, solve
from .ratios import RatioName, differential_of, extremes, ratios, standard_of

MOST_ORDERS = 14
RUN = 2500  # evaluations from one random start
# Each run draws its distances from 0..top. Few levels make many ties, where worst cases tend to live.
TOPS = 1, 1, 3, 1, 1, 8
UNBEATABLE = 0, math.inf  # no ratio is worse than these


@dataclass(frozen=True)
class WorstCase:
    """What `worst_case` or `exact_worst_case` has found.

    Attributes
    ----------
    instance : Instance
        The instance on which the method did worst.
    solution : Solution
        The method's solution of it.
    ratio : number
        That solution's exact ratio, of the kind that was asked for.
    options : dict
        The ties that were chosen, if any. ``solve(instance, method, **options)`` gives the solution again, together
        with any options that you gave the search yourself.
    evaluations : int
        How many instances `worst_case` tried, or how many cases `exact_worst_case` proved.
    """

    instance: Instance
    solution: Solution
    ratio: Number
    options: dict[str, Any] = field(repr=False)
    evaluations: int

    def _repr_html_(self) -> str:
        known = extremes(self.instance, progress=False)
        return worst_case_html(self, known.best, ratios(self.instance, self.solution, known=known))


class _Trial(NamedTuple):
    levels: Array  # [city, i, j], with delivery transposed
    ties: Ties
    badness: Any
    solution: Solution
    optimum: Solution


def worst_case(
    method: Method,
    orders: int,
    *,
    ratio: RatioName = "standard",
    goal: Goal = "max",
    stacks: int = 2,
    capacity: int | None = None,
    symmetric: bool = True,
    metric: bool = False,
    values: tuple[Number, Number] | None = None,
    seed: int = 0,
    budget: int = 10_000,
    progress: bool = True,
    **options: Any,
) -> WorstCase:
    """Search for a small instance on which a method does badly, by annealing over small integer distances.

    What it finds is real, but that it finds nothing worse is no proof.

    Parameters
    ----------
    method : str or function
        As for `solve`. If it takes ``ties``, the search chooses them too.
    orders : int
        The size of the instances, at most 14.
    ratio : {"standard", "differential"}
        The ratio to make bad.
    goal : {"max", "min"}
        The goal of the instances. Unlike elsewhere, the default is "max", as in the paper's guarantees.
    stacks, capacity
        The container, as for `Instance`.
    symmetric : bool
        Whether each distance must be the same both ways.
    metric : bool
        Whether the distances must obey the triangle inequality. They may still be 0.
    values : pair of numbers, optional
        (a, b), to allow only these two distances.
    seed : int
        The seed of the search.
    budget : int
        How many instances to try. Each is solved exactly.
    progress : bool
        Whether a long call shows its progress.
    **options
        They go to `solve`.

    Returns
    -------
    WorstCase

    See Also
    --------
    exact_worst_case : A proof for Algorithms 1 and 2.

    Examples
    --------
    >>> import dtspms
    >>> case = dtspms.worst_case("tsp-best", 3, budget=50)
    >>> dtspms.ratios(case.instance, case.solution).standard.low == case.ratio
    True
    """
    require_ratio(ratio)
    if whole_number(orders, "orders") > MOST_ORDERS:
        raise TooLargeError(f"worst_case solves every instance exactly, so it takes at most {MOST_ORDERS} orders")
    budget = whole_number(budget, "budget")
    two_values = None if values is None else _checked_values(values, metric=metric)
    kind = _InstanceClass(orders, stacks, capacity, goal, symmetric, metric, two_values)
    evaluator = _Evaluator(method, options, ratio, kind)
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    shrinking = min(budget // 10, 300)
    with status_line("worst case", Clock(), shown=progress) as show:
        for worst in _restarts(evaluator, rng, budget - shrinking):
            show(f"{evaluator.evaluations} of {budget}, ratio {float(abs(worst.badness)):.4f}")
        if two_values is None:
            worst = _shrink(evaluator.evaluate, worst, shrinking, symmetric=symmetric)
    return evaluator.verified(worst)


def require_ratio(ratio: str) -> None:
    if ratio not in ("standard", "differential"):
        raise ValueError(f"ratio must be 'standard' or 'differential', got {ratio!r}")


@dataclass(frozen=True)
class _InstanceClass:
    """The instances that a search ranges over. ``two_values`` holds the two distances of a two-valued class."""

    orders: int
    stacks: int
    capacity: int | None
    goal: Goal
    symmetric: bool
    metric: bool
    two_values: Array | None

    def instance(self, levels: Array) -> Instance:
        if self.two_values is not None:
            pickup, delivery = self.two_values[levels]
        else:
            cities = levels * off_diagonal(self.orders + 1)
            pickup, delivery = map(metric_closure, cities) if self.metric else cities
        return Instance(pickup, delivery.T, self.stacks, self.capacity, self.goal)

    def top_level(self, run: int) -> int:
        if self.two_values is not None:
            return 1
        return TOPS[run % len(TOPS)] * (3 if self.metric else 1)


class _Evaluator:
    """Runs the method on instances of a class. A trial's badness is its ratio, signed so that larger is worse."""

    def __init__(self, method: Method, options: dict[str, Any], ratio: str, kind: _InstanceClass) -> None:
        self.method, self.options, self.ratio, self.kind = method, options, ratio, kind
        self.sign = goal_sign(kind.goal)
        self.takes_ties = "ties" in options_of(method) and "ties" not in options
        self.optimum_of = lru_cache(maxsize=8)(exact)  # a change of ties leaves the instance as it was
        self.evaluations = 0

    def evaluate(self, levels: Array, ties: Ties) -> _Trial:
        self.evaluations += 1
        instance = self.kind.instance(levels)
        solution = solve(instance, self.method, **self.options, **self._tie_options(ties))
        optimum = self.optimum_of(instance)
        return _Trial(levels, ties, self._badness(solution, optimum), solution, optimum)

    def verified(self, trial: _Trial) -> WorstCase:
        """The trial as a result, once a second run and ``ratios`` have confirmed it."""
        instance, tie_options = trial.solution.instance, self._tie_options(trial.ties)
        solution = solve(instance, self.method, **self.options, **tie_options)
        ratio = getattr(ratios(instance, solution, time_limit=None), self.ratio).low
        if ratio != abs(trial.badness):
            raise ValueError("the method gave two results for one instance: take its randomness from a seed argument")
        return WorstCase(instance, solution, ratio, tie_options, self.evaluations)

    def _tie_options(self, ties: Ties) -> dict[str, Any]:
        return {"ties": ties} if self.takes_ties else {}

    def _badness(self, solution: Solution, optimum: Solution) -> Number:
        if self.ratio == "standard":
            return self.sign * standard_of(solution.value, optimum.value)
        if solution.value == optimum.value:  # no need for WOR
            return -1
        worst = self.optimum_of(solution.instance.opposite())
        return -differential_of(solution.value, optimum.value, worst.value)


def _restarts(evaluator: _Evaluator, rng: np.random.Generator, budget: int) -> Iterator[_Trial]:
    """Anneal from one random start after another, and yield the worst trial so far after each."""
    kind, runs, found = evaluator.kind, ceil_div(budget, RUN), []
    for run in range(runs):
        equal_cities = run % 2 == 0
        moves = _Moves(
            rng,
            kind.orders + 1,
            kind.top_level(run),
            kind.symmetric,
            equal_cities,
            evaluator.takes_ties,
            evaluator.sign,
        )
        found.append(_anneal(evaluator.evaluate, moves, budget // runs))
        worst = max(found, key=lambda trial: trial.badness)
        yield worst
        if worst.badness in UNBEATABLE:
            return


def _checked_values(values: Any, *, metric: bool) -> Array:
    if np.shape(values) != (2,):
        raise ValueError(f"values must be a pair (a, b), got {values!r}")
    a, b = sorted(as_number(value, "a value") for value in values)
    if metric and b > 2 * a:
        raise ValueError(f"two-valued instances stay metric only for b ≤ 2a, got a={a}, b={b}")
    return np.array([a, b])


@dataclass(frozen=True)
class _Moves:
    """Random changes that stay in the class. With ``equal_cities``, both cities stay equal, which halves the space."""

    rng: np.random.Generator
    size: int
    top: int
    symmetric: bool
    equal_cities: bool
    takes_ties: bool
    sign: int

    def start(self) -> tuple[Array, Ties]:
        shape = (2, self.size, self.size)
        levels, edges = self.rng.integers(self.top + 1, size=shape), self.rng.integers(100, size=shape)
        return self._tidy(levels, edges, self.rng.permutation(self.size), 0)

    def change(self, trial: _Trial) -> tuple[Array, Ties]:
        rng, city = self.rng, int(self.rng.integers(2))
        levels, edges, vertices = trial.levels.copy(), trial.ties.edges.copy(), trial.ties.vertices.copy()
        ours, optimal = (
            self._edges(reverse(s.delivery) if city else s.pickup) for s in (trial.solution, trial.optimum)
        )
        u, v = rng.permutation(self.size)[:2]
        move = rng.integers(10 if self.takes_ties else 6)  # the moves from 6 on change the ties
        if move < 2 and ours != optimal:  # spoil an edge that the method uses, or improve one that it misses
            options = sorted(optimal - ours if move else ours - optimal)
            u, v = options[rng.integers(len(options))]
            step = rng.integers(1, self.top + 1) * self.sign * (-1 if move else 1)
            self._set(levels[city], u, v, min(max(levels[city, u, v] + step, 0), self.top))
        elif move == 2:  # what the optimum does not use need not be good
            for u, v in np.argwhere(rng.random((self.size, self.size)) < rng.random() / 2):
                if not {(u, v), (v, u)} & optimal:
                    self._set(levels[city], u, v, self.top if self.sign > 0 else 0)
        elif move < 5:  # another distance for one edge
            self._set(levels[city], u, v, (levels[city, u, v] + rng.integers(1, self.top + 1)) % (self.top + 1))
        elif move == 5:  # exchange two vertices in one city
            levels[city, [u, v]] = levels[city, [v, u]]
            levels[city][:, [u, v]] = levels[city][:, [v, u]]
        elif move == 6:
            edges[city, u] = edges[city, :, u] = rng.integers(100, size=self.size)
        elif move == 7:
            vertices = rng.permutation(self.size)
        else:
            vertices[[u, v]] = vertices[[v, u]]
        return self._tidy(levels, edges, vertices, city)

    def _edges(self, tour: tuple[int, ...]) -> set[tuple[int, int]]:
        return {(min(arc), max(arc)) if self.symmetric else arc for arc in arcs(tour)}

    def _set(self, matrix: Array, u: int, v: int, level: int) -> None:
        matrix[u, v] = level
        if self.symmetric:
            matrix[v, u] = level

    def _tidy(self, levels: Array, edges: Array, vertices: Array, changed: int) -> tuple[Array, Ties]:
        if self.equal_cities:
            levels, edges = levels[[changed, changed]], edges[[changed, changed]]
        if self.symmetric:
            levels = np.where(np.tri(self.size, dtype=bool), levels.transpose(0, 2, 1), levels)
        return levels, Ties(edges, vertices)


def _anneal(evaluate: Callable[[Array, Ties], _Trial], moves: _Moves, steps: int) -> _Trial:
    current = worst = evaluate(*moves.start())
    for step in range(1, steps):
        if worst.badness in UNBEATABLE:
            break
        temperature = 0.015 * (1 - step / steps) * max(1, float(worst.badness))
        trial = evaluate(*moves.change(current))
        if trial.badness >= current.badness - temperature * moves.rng.exponential():
            current = trial
            worst = max(worst, trial, key=lambda each: each.badness)
    return worst


def _shrink(evaluate: Callable[[Array, Ties], _Trial], worst: _Trial, budget: int, *, symmetric: bool) -> _Trial:
    """Lower the distances, all at once and then one by one, while the ratio stays as bad."""
    instance = worst.solution.instance
    worst = worst._replace(levels=np.array([instance.pickup, instance.delivery.T]))

    def smaller() -> Iterator[Array]:
        yield from [
            np.rint(worst.levels * top / worst.levels.max()).astype(int) for top in range(1, worst.levels.max())
        ]
        for city, u, v in np.argwhere((np.triu(worst.levels) if symmetric else worst.levels) > 1):
            levels = worst.levels.copy()
            levels[city, u, v] = max(levels[city, u, v] - 1, 0)
            if symmetric:
                levels[city, v, u] = levels[city, u, v]
            yield levels

    while budget and worst.levels.max() > 1:
        before = worst.levels.sum()
        for levels in islice(smaller(), budget):
            budget -= 1
            if levels.sum() < worst.levels.sum() and (trial := evaluate(levels, worst.ties)).badness >= worst.badness:
                worst = trial
        if worst.levels.sum() == before:
            break
    return worst
