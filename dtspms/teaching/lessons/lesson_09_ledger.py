"""The checkers of lesson 9: testing a proof."""

import math
from functools import partial
from typing import Any

from ... import generate
from ...claims.matching_checks import matched, needs_second_plan
from ...measure.methods import solve
from ...problem.distances import divide
from ...problem.instance import Instance
from ...solvers.exact import worst
from ...support.rounding import number
from ..verdicts import Function, attempt, checker, require, require_answer, require_class


@checker
def second_link(function: Function) -> str:
    """Exercise 9.2: ``function(instance, value)`` says whether the value reaches both matchings plus WOR/2."""
    sources = {
        f"generate.symmetric(5, {seed}, goal='max')": generate.symmetric(5, seed, goal="max") for seed in range(6)
    }
    for source, instance in {**sources, "a hard instance": needs_second_plan()[0]}.items():
        both, wor = matched(instance), worst(instance).value
        least = math.ceil(both + divide(wor, 2))
        for value in least, least - 1:
            why = f"the matchings weigh {both} and WOR is {wor}"
            attempt(function, (instance, value), partial(require_answer, why, expected=value == least), source)
    hard, ties = needs_second_plan()
    values = [solve(hard, method, **ties).value for method in ("dapx", "apx")]
    require([bool(function(hard, value)) for value in values] == [True, False], "it does not tell the two apart")
    return (
        f"on a hard instance your test accepts Algorithm 2's value {values[0]}, and refuses Algorithm 1's {values[1]}"
    )


@checker
def worthless(instance: Instance, method: Any) -> str:
    """Exercise 9.3: a maximisation on which ``method`` gets 0, and the optimum is positive."""
    require_class(instance, 12, "max", 2)
    require(instance.symmetric, "your distances must be symmetric")
    found, opt = solve(instance, method), solve(instance).value
    require(opt > 0, "OPT is 0 too")
    require(found.value == 0, f"the tours {found.pickup} and {found.delivery} fit, and are worth {number(found.value)}")
    return f"the plan {found.plan} is worth 0, and OPT = {number(opt)}"
