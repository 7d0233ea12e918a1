"""Proved optima, by the insertion tree of ``tree.py`` where it suits and by ``tables.py`` elsewhere."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from numbers import Integral
from typing import Any

from .. import tsp
from ..problem.atomic import PathLike
from ..problem.clock import Clock, status_line
from ..problem.distances import Number
from ..problem.instance import Instance, require_instance
from ..problem.limits import memory_limit, require_memory
from ..problem.solution import Solution, certified, there_and_back
from . import tables
from .proof import Proof, solution_along
from .search import first_solution, search
from .tree import STEPS_A_SECOND, Tree, plant
from .tree_bound import MOST_ORDERS

TABLE_ORDERS = 14  # up to here the tables are ready before the tree is
QUICK_TSP_ORDERS = 20  # up to here the two TSPs take so little time that they may follow the deadline
# Leaves that improve nothing show that the tree's coarse costs miss what matters, as with many ties in floats.
LEAVES_BEFORE_TABLES = 2000
STEPS_A_LEAF = 20_000  # of the tables, in about the time that the tree takes for a leaf


def exact(
    instance: Instance,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    start: Solution | None = None,
    progress: bool = True,
    jobs: int | None = None,
    checkpoint: PathLike | None = None,
) -> Solution:
    """A proved optimum for any k, capacity and goal, asymmetric too; exponential time.

    After ``time_limit`` seconds it returns its best solution with a valid ``bound`` and ``optimal`` false.
    Without a time limit, an instance that suits neither the tree nor the memory limit is refused.

    ``jobs`` counts the tree's workers as joblib does (-1: all cores; default: two threads). With ``jobs``,
    inside ``joblib.parallel_config(backend="dask")``, the work goes to the cluster. ``checkpoint`` is a folder
    that keeps the state of the proof, so the same call resumes after a kill or a time limit.

    >>> d = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
    >>> exact(Instance(d, d)).value
    8
    """
    clock, n = Clock(time_limit), instance.n
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, Integral) or jobs == 0):
        raise ValueError(f"jobs must be a number of workers, or -1 for all cores, got {jobs!r}")
    if instance.stacks == 1 or instance.stacks >= n:
        return _plain_tsp(instance, clock, progress)
    proof = Proof(instance, clock, checkpoint if n <= MOST_ORDERS else None)
    if proof.complete:
        return proof.result()
    tables_fit = fits_in_memory(instance)
    root = plant(instance, clock) if n > TABLE_ORDERS or not tables_fit else None
    if root is None and not tables_fit:
        return _out_of_reach(proof, seed, start, progress)
    iterations = 0 if proof.tours else min(int(2 ** (0.6 * n)), 100_000)
    if n > TABLE_ORDERS or start is not None or root is not None:
        limit = clock.share(0.5)
        proof.offer(
            search(instance, seed=seed, iterations=iterations, time_limit=limit, start=start, progress=progress)
        )
    elif n > 10 and iterations:
        proof.offer(first_solution(instance, seed, iterations // 4))
    # The tables may not be ready in time, and the tree's coarse costs may give less than the two TSPs do.
    if n > QUICK_TSP_ORDERS and time_limit is not None:
        proof.raise_bound_to_value(two_tsp_bound(instance, clock.share(0.25)))
    proof.save()
    with status_line("exact", clock, progress) as show:
        pairing = tables.pair_tours(proof, show) if tables_fit else None
        if root is not None:
            # With more than three stacks the gap is narrow, and the tables close it about as soon as they are built.
            most_steps = 4 * 2**n if tables_fit and instance.stacks > 3 else math.inf
            with closing(Tree(proof, root, jobs, most_steps)) as tree:
                _take_turns(tree, pairing, seed, show)
        if pairing and not proof.complete and (clock.left or not proof.tours):
            for _ in pairing:
                pass
    if not proof.complete and n <= QUICK_TSP_ORDERS:
        proof.raise_bound_to_value(two_tsp_bound(instance))
    proof.save()
    return proof.result()


def _take_turns(tree: Tree, pairing: Iterator[int] | None, seed: int, show: Callable[[str], None]) -> None:
    """Let the tree work. If it meets many leaves, either method may be far quicker, so they take ever longer turns."""
    proof, leaves = tree.proof, LEAVES_BEFORE_TABLES
    while True:
        tree.close_gap(seed, leaves, show)
        if tree.leaves >= leaves == LEAVES_BEFORE_TABLES:  # the true costs may settle what the coarse ones cannot
            proof.raise_bound_to_value(two_tsp_bound(proof.instance, proof.clock.share(0.25)))
        if tree.leaves < leaves or proof.complete or not proof.clock.left:
            return
        for steps in pairing or ():
            if steps > STEPS_A_LEAF * leaves:
                break
        leaves *= 2


def narrow(start: Solution, effort: float, clock: Clock, progress: bool) -> Solution | None:
    """What the tree proves in the steps of about ``effort`` seconds; ``None`` if it does not suit the instance."""
    root = plant(start.instance, clock)
    if root is None:
        return None
    proof = Proof(start.instance, clock)
    proof.offer(start)
    with status_line("exact", clock, progress) as show:
        Tree(proof, root, None, effort * STEPS_A_SECOND).close_gap(0, math.inf, show)
    return proof.result()


def worst(
    instance: Instance,
    *,
    time_limit: float | None = None,
    progress: bool = True,
    jobs: int | None = None,
    checkpoint: PathLike | None = None,
) -> Solution:
    """A worst feasible solution: the optimum of ``instance.opposite()``, which it belongs to.

    So ``optimal`` says that it is proved worst, and ``bound`` bounds WOR.
    """
    opposite = require_instance(instance).opposite()
    return exact(opposite, time_limit=time_limit, progress=progress, jobs=jobs, checkpoint=checkpoint)


def two_tsp_bound(instance: Instance, time_limit: float | None = None) -> Number:
    """OPT(I_P) + OPT(I_D), or past the time limit a weaker bound: no solution is better."""
    return sum(result.bound or 0 for result in _solve_cities(instance, Clock(time_limit), False))


def fits_in_memory(instance: Instance) -> bool:
    return tables.bytes_needed(instance) <= memory_limit()


def _out_of_reach(proof: Proof, seed: int, start: Solution | None, progress: bool) -> Solution:
    """The search's solution and the two-TSP bound, or what the checkpoint holds if that is better."""
    instance, clock = proof.instance, proof.clock
    if clock.limit == math.inf:
        instead = (
            f"only minimisation on map-like distances goes without tables, up to {MOST_ORDERS} orders; "
            "use the method 'search', or give a time_limit to get a solution and a bound"
        )
        require_memory(tables.bytes_needed(instance), f"'exact' on {instance.n} orders", instead)
    bound = two_tsp_bound(instance, clock.share(0.5))
    found = search(instance, seed=seed, time_limit=clock.left, start=start, progress=progress)
    if not proof.tours:  # a plan is then not sought again for the tours, which is hard with many stacks
        return certified(found, bound)
    proof.offer(found)
    proof.raise_bound_to_value(bound)
    proof.save()
    return proof.result()


def _solve_cities(instance: Instance, clock: Clock, progress: bool) -> tuple[tsp.Result, tsp.Result]:
    pickup = tsp.exact(instance.tsp_pickup, time_limit=clock.share(0.5), progress=progress)
    return pickup, tsp.exact(instance.tsp_delivery, time_limit=clock.share(1), progress=progress)


def _plain_tsp(instance: Instance, clock: Clock, progress: bool) -> Solution:
    if instance.stacks == 1:
        results: Any = [tsp.exact(instance.tsp_sum, time_limit=clock.share(1), progress=progress)]
        solution = there_and_back(instance, results[0].tour)
    else:
        results = _solve_cities(instance, clock, progress)
        solution = solution_along(instance, results[0].tour, results[1].tour)
    proved = all(result.optimal for result in results)
    return certified(solution, solution.value if proved else sum(result.bound for result in results))
