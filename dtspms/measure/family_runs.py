"""Running methods on a member of a family, and holding the family's formulas to the results."""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import tsp
from ..problem.distances import Number
from ..problem.limits import whole_number
from ..problem.solution import Solution, best_of, there_and_back
from ..support.clock import seconds
from ..support.rounding import number
from .loader import LoadedFunction
from .measurements import (
    DEFAULT_TIES,
    DEFAULTS,
    EXACT,
    LOWER_BOUND,
    NO_FORMULA,
    OUTSIDE,
    UPPER_BOUND,
    Measurement,
    rated,
    unrated,
)
from .methods import KEEP_OWN_TOURS, SHOW_PROGRESS, WITH_BEST_TOURS, Method, name_of, require_method, solve
from .optima import PROOF_SECONDS, Optimum, optimum
from .ratios import Interval
from .runs import error_of, ran_with

if TYPE_CHECKING:
    from .family_members import Member

FORMULA_TOLERANCE = 1e-9  # for floats, which a formula adds up in another order than a tour does


class Run(NamedTuple):
    """One way to run a method. It ``is_own`` if the family's formulas are about it."""

    label: str
    method: Method
    options: dict[str, Any]
    using: str
    is_own: bool


def measure(member: Member) -> Measurement:
    """`Member.measure`, in which an error of the method is raised."""
    run = _own_run(member)
    found = _solution(member, run, seed=0, time_limit=PROOF_SECONDS)
    opt, wor = _extremes(member, [found], member.ratio, PROOF_SECONDS)
    return _measurement(member, run, found, member.ratio, opt, wor)


def compare(
    member: Member, methods: Mapping[str, Method] | None, ratio: str, seed: int, time_limit: float
) -> list[Measurement]:
    """`Member.compare`."""
    if ratio not in ("standard", "differential"):
        raise ValueError(f"ratio must be 'standard' or 'differential', got {ratio!r}")
    if not isinstance(methods, Mapping | None):
        raise ValueError(f"methods must be a dict from labels to methods, got {type(methods).__name__}")
    seed, time_limit = whole_number(seed, "seed", 0), seconds(time_limit)
    runs = list(_listed_runs(member, methods)) if methods else [_own_run(member)]
    attempts = [_attempt(member, run, seed, time_limit) for run in runs]
    opt, wor = _extremes(member, [found for found, _ in attempts], ratio, time_limit)

    results = []
    for run, (found, error) in zip(runs, attempts):
        result = _measurement(member, run, found, ratio, opt, wor)
        results.append(replace(result, measured_is="", error=error) if error else result)
    return results


def drives_optimal_tour(method: Method | None, options: Mapping[str, Any]) -> bool:
    return method == "tsp-sum" and options.get("tsp") is tsp.exact


def _own_run(member: Member) -> Run:
    if member.method is None:
        raise ValueError("a bare Instance names no method: give methods, such as apx or file.py:function")
    if drives_optimal_tour(member.method, member.tie_breaks):
        using = "an optimal tour"
    elif "tsp" in member.tie_breaks:
        using = name_of(member.tie_breaks["tsp"])
    else:
        using = "the bad ties" if member.tie_breaks else DEFAULT_TIES
    return Run(name_of(member.method), member.method, member.tie_breaks, using, is_own=True)


def _listed_runs(member: Member, methods: Mapping[str, Method]) -> Iterator[Run]:
    for label, method in methods.items():
        require_method(method)
        if _identity(method) == _identity(member.method):
            run = _own_run(member)._replace(label=label, method=method)
        else:
            run = Run(label, method, {}, ran_with(member.instance, method, {}) or DEFAULTS, is_own=False)
        yield run
        if method in KEEP_OWN_TOURS:
            yield Run(label + WITH_BEST_TOURS, method, run.options | {"tours": "best"}, run.using, is_own=False)


def _identity(method: Any) -> object:
    """A file is loaded once for the family and once for a method, so its functions are told by where they stand."""
    function = method.__wrapped__ if isinstance(method, LoadedFunction) else method
    if inspect.isfunction(function) and "<" not in function.__qualname__:  # no lambda, and no inner function
        return function.__code__.co_filename, function.__code__.co_firstlineno, function.__qualname__
    return function


def _attempt(member: Member, run: Run, seed: int, time_limit: float) -> tuple[Solution | None, str]:
    """A solution, or an error in the words of a sweep."""
    try:
        return _solution(member, run, seed, time_limit), ""
    except (Exception, SystemExit) as error:
        return None, error_of(run.method, error)


def _solution(member: Member, run: Run, seed: int, time_limit: float) -> Solution | None:
    """None if the method needs an optimal tour, and none is proved in time."""
    options: dict[str, Any] = {"seed": seed} | run.options
    if run.method in SHOW_PROGRESS:
        options["progress"] = False
    if drives_optimal_tour(run.method, options):
        single = tsp.exact(member.instance.tsp_sum, time_limit=time_limit, progress=False)
        if not single.optimal:
            return None
        options["tsp"] = lambda _: single.tour
    return solve(member.instance, run.method, **options)


def _extremes(
    member: Member, found: list[Solution | None], ratio: str, time_limit: float
) -> tuple[Optimum, Interval | None]:
    """OPT, and WOR if the ratio needs it. Every solution at hand is verified, and serves only as a start."""
    instance = member.instance
    at_hand = [solution.on(instance) for solution in (member.solution, *found) if solution is not None]
    at_hand.append(there_and_back(instance, tuple(range(instance.n + 1))))  # in case there is no other

    # A family that has a solution, and yet only bounds OPT, does not expect it to be proved.
    only_bounds_opt = member.expected_opt_at_least is not None or member.expected_opt_at_most is not None
    opt = optimum(best_of(at_hand), time_limit, brief=only_bounds_opt and member.solution is not None)
    if ratio == "standard":
        return opt, None

    opposite = instance.opposite()
    worst_tour = tsp.exact(opposite.tsp_sum, time_limit=time_limit, progress=False).tour
    poor = [there_and_back(opposite, worst_tour), *(solution.on(opposite) for solution in at_hand)]
    return opt, optimum(best_of(poor), time_limit).interval


def _measurement(
    member: Member, run: Run, found: Solution | None, ratio: str, opt: Optimum, wor: Interval | None
) -> Measurement:
    using = f"{run.using}, and rough tours" if found and found.rough_tours else run.using
    result = unrated(run.label, using, ratio, opt.best, opt.interval, wor)
    measured = {"opt": opt.interval, "wor": wor}
    if found:
        result = rated(result, found)
    if run.is_own:
        formula, formula_is = _formula(member, ratio)
        result = replace(result, formula=formula, formula_is=formula_is, is_own=True)
    if found and run.is_own and member.in_family:
        measured["apx"] = Interval(found.value, found.value)
    return replace(result, disagreement="; ".join(_refuted(member, measured)) or None)


def _formula(member: Member, ratio: str) -> tuple[Number | None, str]:
    """The standard or the differential ratio by the formulas, and whether that is exact or a bound."""
    if not member.in_family:
        return None, OUTSIDE
    if ratio == "differential":
        formulas = {EXACT: member.expected_differential}
    else:
        formulas = {
            EXACT: member.expected_ratio,
            LOWER_BOUND: member.expected_ratio_at_least,
            UPPER_BOUND: member.expected_ratio_at_most,
        }
    for kind, formula in formulas.items():
        if formula is not None:
            return formula, kind
    return None, NO_FORMULA


def _refuted(member: Member, measured: Mapping[str, Interval | None]) -> Iterator[str]:
    """A sentence for each formula that is proved wrong. Two wrong ones may well give the right ratio."""
    for name, interval in measured.items():
        if interval is None:
            continue
        for ending in "", "_at_least", "_at_most":
            formula = getattr(member, f"expected_{name}{ending}", None)
            if formula is None:
                continue
            too_high = ending != "_at_most" and _exceeds(formula, interval.high)
            too_low = ending != "_at_least" and _exceeds(interval.low, formula)
            if too_high or too_low:
                yield f"expected_{name}{ending} is {number(formula)}, but we measure {interval}"


def _exceeds(one: Number, other: Number) -> bool:
    has_float = isinstance(one, float) or isinstance(other, float)
    return one > other and not (has_float and math.isclose(one, other, rel_tol=FORMULA_TOLERANCE))
