"""Checkers for exercises that ask for an instance with some property."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ... import tsp
from ...apx import construct
from ...completions import exchange
from ...measure.methods import solve
from ...measure.ratios import ratios
from ...problem.distances import divide
from ...problem.instance import Instance, goal_sign
from ...problem.solution import Solution, there_and_back
from ...solvers.exact import two_tsp_bound
from ...support.rounding import number
from ...tsp.approximate import average_share
from ...tsp.double_covers import UNITS, double_cover
from .verdicts import checker, require, require_class, require_metric, require_positive


@checker
def one_tour_fails(instance: Instance) -> str:
    require_class(instance, 10, "min", 2)
    require_positive(instance)
    opt, summed = solve(instance).value, tsp.exact(instance.tsp_sum).value
    values = f"OPT(I) = {number(opt)} and OPT(I_Σ) = {number(summed)}"
    require(summed >= 10 * opt, f"{values}, which is less than ten times as much")
    return values


@checker
def fools(instance: Instance, method: Any, factor: float) -> str:
    """A minimisation instance on which ``method`` costs ``factor`` times the optimum."""
    require_class(instance, 12, "min", 2)
    require_positive(instance)
    require(instance.symmetric, "your distances must be symmetric")
    found, opt = solve(instance, method), solve(instance).value
    story = f"the plan {found.plan} costs {number(found.value)}, and OPT = {number(opt)}"
    if found.value < factor * opt:
        start = f"the pickup matching is {construct(instance).matchings[0]}, " if method == "apx" else ""
        raise ValueError(f"{start}{story}. That is less than a factor {factor}: pickup can drive {found.pickup}")
    return story


@checker
def baseline_fails(instance: Instance) -> str:
    require_class(instance, 14, "max")
    mean = (instance.pickup.sum() + instance.delivery.sum()) / instance.n
    opt = solve(instance).value
    values = f"a random solution is worth {float(mean):.4g} on average, and OPT = {number(opt)}"
    require(4 * mean < opt, f"{values}; the average must be below a quarter of OPT")
    return values


@checker
def ratios_disagree(solution: Solution) -> str:
    require(isinstance(solution, Solution), "the answer must be a dtspms.Solution")
    moved = 'one from dtspms.worst(instance) does, until you add ".on(instance)"'
    require(solution.instance.goal == "min", f"your solution belongs to a maximisation, not a minimisation; {moved}")
    require_class(solution.instance, 10)
    require_positive(solution.instance)
    report = ratios(solution.instance, solution.on(solution.instance))
    values = f"the value is {number(report.value)}, OPT = {report.opt} and WOR = {report.wor}"
    require(report.standard.low >= 10, f"{values}, so the standard ratio is only {report.standard}")
    require(report.differential.low >= Fraction(99, 100), f"{values}: a differential ratio of {report.differential}")
    return values


@checker
def halfway(instance: Instance) -> str:
    require_class(instance, 10)
    report = ratios(instance, there_and_back(instance, tsp.exact(instance.tsp_sum).tour))
    values = f"WOR(I) = {report.wor}, OPT(I_Σ) = {number(report.value)} and OPT(I) = {report.opt}"
    require(math.isclose(report.differential.low, 0.5), f"{values}: a differential ratio of {report.differential}")
    return values


@checker
def second_plan_wins(instance: Instance) -> str:
    require_class(instance, 5, stacks=2)
    require(instance.n == 5, f"your instance has {instance.n} orders, but the exercise asks for five")
    steps = construct(instance)
    first, second, opt = solve(instance, "apx"), solve(instance, "dapx"), solve(instance).value
    values = f"Algorithm 1 gets {number(first.value)} on {first.plan}, Algorithm 2 gets {number(second.value)}"
    useless = f"P′ = {exchange(steps.lanes)} does not help"
    require(second.value != first.value, f"the matchings are {steps.matchings}. {values}: {useless}")
    require(second.value == opt, f"{values}, but OPT = {number(opt)}")
    return f"{values}, which is optimal"


@checker
def worthless(instance: Instance, method: Any) -> str:
    require_class(instance, 12, "max", 2)
    require(instance.symmetric, "your distances must be symmetric")
    found, opt = solve(instance, method), solve(instance).value
    require(opt > 0, "OPT is 0 too")
    require(found.value == 0, f"the tours {found.pickup} and {found.delivery} fit, and are worth {number(found.value)}")
    return f"the plan {found.plan} is worth 0, and OPT = {number(opt)}"


@checker
def weak_bound(instance: Instance) -> str:
    require_class(instance, 10, "min", 2)
    require_positive(instance)
    bound, opt = two_tsp_bound(instance), solve(instance).value
    values = f"OPT(I_P) + OPT(I_D) = {number(bound)} and OPT(I) = {number(opt)}"
    require(opt >= 10 * bound, f"{values}, which is less than ten times as much")
    return values


@checker
def third_stack_hurts(instance: Instance) -> str:
    require_class(instance, 12)
    two, three = (solve(instance.replace(stacks=k)).value for k in (2, 3))
    values = f"OPT is {number(two)} with two stacks, and {number(three)} with three"
    require(goal_sign(instance.goal) * (three - two) > 0, f"{values}, which is no worse")
    return values


@checker
def returns_the_worst(instance: Instance) -> str:
    require_class(instance, 10, "min", 2)
    require_metric(symmetric=True, pickup=instance.pickup, delivery=instance.delivery)
    found = solve(instance, "apx")
    report = ratios(instance, found)
    values = f"the plan {found.plan} costs {number(found.value)}, OPT = {report.opt} and WOR = {report.wor}"
    require(report.differential.high == 0, f"{values}: a differential ratio of {report.differential}")
    return values


@checker
def mean_is_least(instance: Instance) -> str:
    require_class(instance, 10, "max")
    require(instance.n >= 5, f"your instance has {instance.n} orders; use at least 5")
    require_metric(pickup=instance.pickup, delivery=instance.delivery)
    mean, opt = divide(sum(instance.tsp_sum.distances.ravel().tolist()), instance.n), solve(instance).value
    values, share = f"the mean tour is worth {number(mean)}, and OPT = {number(opt)}", average_share(instance.n + 1)
    require(opt > 0 and math.isclose(mean, share * opt), f"{values}; their quotient must be {share}")
    return values


@checker
def relaxation_is_weak(distances: Any) -> str:
    city = tsp.TSP(distances)
    require(3 <= city.size <= 8, f"your city has {city.size} vertices; use 3 to 8")
    require(np.count_nonzero(city.distances) == city.size * (city.size - 1), "make every distance positive")
    require_metric(distances=city.distances)
    unit = float(city.distances.max()) / UNITS
    relaxed, opt = unit * double_cover((city.distances / unit).astype(int))[1], tsp.exact(city).value
    values = f"the linear program has the value {relaxed:.4g}, and OPT = {number(opt)}"
    is_below = 10 * relaxed < opt and not math.isclose(10 * relaxed, opt, rel_tol=1e-6)
    require(is_below, f"{values}, which is not more than ten times as much")
    return values
