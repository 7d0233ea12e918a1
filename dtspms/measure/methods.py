"""One entry point for every method, a user's own included."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, cast

import numpy as np

from ..apx import apx
from ..dapx import dapx
from ..directed import directed
from ..problem.instance import Instance, require_instance
from ..problem.limits import whole_number
from ..problem.solution import Solution, padded, with_guarantee_of
from ..problem.tours import best_tours
from ..reductions import tsp_best, tsp_sum
from ..solvers.exact import exact
from ..solvers.search.annealing import search
from ..support.clock import seconds

MethodName = Literal["exact", "search", "apx", "dapx", "directed", "tsp-sum", "tsp-best", "random"]
Method = MethodName | Callable[..., Any]


def random_solution(instance: Instance, *, seed: int = 0) -> Solution:
    """A baseline: a random plan, and two random tours that fit it. Any instance, no guarantee, O(kn) time.

    Parameters
    ----------
    instance : Instance
        Its distances and goal do not affect the choice.
    seed : int
        The same seed gives the same solution.

    Returns
    -------
    Solution
    """
    rng, n = np.random.default_rng(seed), instance.n
    k, c = min(instance.stacks, n), min(instance.capacity, n)
    stack_of = rng.choice(k * c, n, replace=False) // c
    orders = rng.permutation(n) + 1
    plan = [orders[stack_of == s].tolist() for s in range(k)]

    def shuffled_merge() -> list[int]:
        stacks = [iter(stack) for stack in plan]
        return [next(stacks[s]) for s in rng.permutation(stack_of)]

    return Solution(instance, padded(instance, plan), (0, *shuffled_merge()), (0, *shuffled_merge()[::-1]))


METHODS: dict[str, Callable[..., Solution]] = {
    "exact": exact,
    "search": search,
    "apx": apx,
    "dapx": dapx,
    "directed": directed,
    "tsp-sum": tsp_sum,
    "tsp-best": tsp_best,
    "random": random_solution,
}
SHOW_PROGRESS = "exact", "search", "dapx"


def solve(
    instance: Instance,
    method: Method = "exact",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    **options: Any,
) -> Solution:
    """Solve an instance by a named method, or by a function of your own.

    ==========  ================================  =================================
    method      what it is                        options
    ==========  ================================  =================================
    "exact"     a proved optimum                  start, progress, jobs, checkpoint
    "search"    a heuristic                       iterations, start, progress
    "apx"       Algorithm 1                       matchings, components, ties
    "dapx"      Algorithms 2 and 3                those of "apx", and progress
    "directed"  ours, for asymmetric distances    ties
    "tsp-sum"   Propositions 3.3 and 5.2          tsp, standard, differential
    "tsp-best"  Proposition 3.2                   tsp, standard
    "random"    a random feasible solution
    ==========  ================================  =================================

    The same input and seed give the same solution, unless a time limit cuts the run.

    Parameters
    ----------
    instance : Instance
        "apx" and "dapx" need symmetric distances, and they and "directed" need at least two stacks.
    method : str or function
        A name from the table, or your function from an instance to a plan or a `Solution`. Your plan gets its
        `best_tours`. Your solution is verified again, and loses any claim of optimality or guarantee.
    seed : int
        For "exact", "search", "random", and a function of yours that has an argument ``seed``.
    time_limit : float, optional
        Seconds for "exact", "search", and a function of yours that has an argument ``time_limit``. The other named
        methods run to their end, with a warning.
    **options
        Those of the method; a function of yours gets any that you give. ``start`` is a solution, or a method that is
        run first, outside the time limit. The result is never worse than its start, and keeps the guarantee of a
        start on the same instance.

    Returns
    -------
    Solution
        Its ``optimal``, ``bound`` and ``guarantee`` say what is proved about it.

    See Also
    --------
    apx.apx, dapx.dapx, reductions.tsp_sum, reductions.tsp_best : The paper's methods and their options.
    solvers.exact.exact, solvers.search.annealing.search, directed.directed : Ours.
    ratios : How good a solution is.

    Examples
    --------
    >>> import dtspms
    >>> instance = dtspms.generate.metric(7)
    >>> dtspms.solve(instance, "exact").optimal
    True
    >>> dtspms.solve(instance, "search", start="dapx").guarantee.differential
    Fraction(1, 2)
    >>> dtspms.solve(instance, lambda instance: [[1, 2, 3, 4], [5, 6, 7]]).plan
    ((1, 2, 3, 4), (5, 6, 7))
    """
    require_instance(instance)
    function = resolve(method)
    is_limited = seconds(time_limit) < math.inf
    common = {"seed": whole_number(seed, "seed", 0), "time_limit": time_limit}
    accepted = options_of(method)
    if isinstance(method, str) and (unknown := options.keys() - accepted):
        raise ValueError(f"{method!r} has no option {min(unknown)!r}; it takes: {', '.join(accepted)}")
    if isinstance(method, str) and is_limited and "time_limit" not in accepted:
        warnings.warn(f"{method!r} runs to its end: only 'exact' and 'search' obey a time limit", stacklevel=2)
    given = {name: value for name, value in common.items() if name in accepted and value is not None}
    if isinstance(method, str) and (start := options.get("start")) is not None:
        start = _start_solution(instance, start, seed, progress=options.get("progress", True))
        return with_guarantee_of(start, function(instance, **given, **options | {"start": start}))
    result = function(instance, **given, **options)
    if isinstance(method, str):
        return result
    if isinstance(result, Solution):
        return result.on(instance)
    return best_tours(instance, result)


def _start_solution(instance: Instance, start: Any, seed: int, *, progress: bool) -> Solution:
    if isinstance(start, Solution):
        return start
    if not isinstance(start, str) and not callable(start):
        raise ValueError(f"start must be a Solution, such as best_tours(instance, plan), or a method: {start!r}")
    quiet: dict[str, Any] = {"progress": progress} if start in SHOW_PROGRESS else {}
    return solve(instance, cast(Method, start), seed=seed, **quiet)


def resolve(method: str | Method) -> Callable[..., Any]:
    if callable(method):
        return method
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}: choose from {', '.join(METHODS)}, or pass a function")
    return METHODS[method]


def options_of(method: str | Method) -> list[str]:
    """The names that a method takes after the instance."""
    return _named_options(method) if isinstance(method, str) else list(inspect.signature(method).parameters)[1:]


@cache
def _named_options(name: str) -> list[str]:
    return options_of(resolve(name))
