"""Checkers for answers that are numbers: distances, ratios, bounds and certificates."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np

from ... import generate
from ...claims.matching_checks import matched, needs_second_plan
from ...measure.methods import MethodName, solve
from ...measure.ratios import standard_of
from ...problem.distances import Array, divide, metric_closure
from ...problem.instance import GOALS
from ...solvers.exact import worst
from ...support.numeric import off_diagonal
from .verdicts import Function, attempt, checker, require, require_answer, require_same


def _matrices() -> Iterator[Array]:
    """Small cities first: with zeros, with halves, metric with room to spare, and with very long shortest paths."""
    for n, seed in product(range(2, 8), range(4)):
        apart = off_diagonal(n + 1)
        yield generate.asymmetric(n, seed).pickup ** 2 // 100
        yield generate.asymmetric(n, seed).delivery / 2
        yield generate.metric(n, seed).pickup + 9 * apart
    for seed in range(8):
        cycle, d = np.random.default_rng(seed).permutation(12), 99 * off_diagonal(12)
        d[cycle, np.roll(cycle, 1)] = 1
        yield d


@checker
def closure(function: Function) -> str:
    def judge(expected: Array, got: Any) -> None:
        require(np.shape(got) == expected.shape, f"the result must be a matrix of {len(expected)} rows and columns")
        for i, j in np.argwhere(np.asarray(got) != expected):
            raise ValueError(f"the shortest path from {i} to {j} has length {expected[i, j]}")

    for d in _matrices():
        attempt(function, (d,), partial(judge, metric_closure(d)))
    return "every entry is the length of a shortest path"


@checker
def least_toll(function: Function) -> str:
    for d in _matrices():
        excess = max(d[i, j] - d[i, via] - d[via, j] for i, j, via in permutations(range(len(d)), 3))
        attempt(function, (d,), partial(require_same, max(excess, 0), "the least toll"))
    return "each toll is the least that makes its city metric"


@checker
def worst_ratio(function: Function) -> str:
    methods: list[MethodName] = ["random", "apx"]
    for goal, method, count in product(GOALS, methods, (1, 4, 7)):
        instances = [generate.symmetric(6, seed, goal=goal) for seed in range(count)]
        measured = [standard_of(solve(each, method).value, solve(each).value) for each in instances]
        expected = max(measured) if goal == "min" else min(measured)
        source = f"generate.symmetric(6, seed, goal={goal!r}) for seed in range({count})"
        attempt(
            function,
            (method, instances),
            partial(require_same, expected, f"for the goal {goal!r} the worst ratio"),
            source,
        )
    return "you found the worst ratio for both goals"


@checker
def second_link(function: Function) -> str:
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
def differential_interval(function: Function) -> str:
    def judge(corners: list[Any], result: Any) -> None:
        require(len(result) == 2, "return a pair (low, high)")
        require_same(min(corners), "the low end", result[0])
        require_same(max(corners), "the high end", result[1])

    for row in np.random.default_rng(0).permuted(np.tile(np.arange(1, 200), (20, 1)), axis=1):
        a, b, value, c, d = sorted(row[:5].tolist())
        for opt, wor in ((a, b), (c, d)), ((c, d), (a, b)):
            corners = [divide(value - w, o - w) for o in opt for w in wor]
            attempt(function, (value, opt, wor), partial(judge, corners))
    return "your intervals are the narrowest possible, for both goals"


@checker
def is_certificate(function: Function) -> str:
    rows, third, tiny = [[3, 0, -3], [0, 3, 3], [1, 1, 0]], Fraction(1, 3), Fraction(1, 10**20)
    for weights, claim, expected, why in [
        ([third, third, 0], [1, 1, 0], True, "the weighted rows add up to the claim"),
        ([2 * third, third, 1], [3, 2, -1], True, "the weighted rows add up to the claim"),
        ([third, third, 0], [1, 1, 1], False, "the last column does not add up"),
        ([third, third, 0], [1, 0, 0], False, "the middle column adds up to too much, and an unknown may be negative"),
        ([-third, 0, 1], [0, 1, 1], False, "a weight is negative"),
        ([third + tiny, third, 0], [1, 1, 0], False, "the sums are off by a tiny amount"),
    ]:
        attempt(function, (rows, list(map(Fraction, weights)), claim), partial(require_answer, why, expected=expected))  # type: ignore[arg-type]
    return "you accept exact certificates, and refuse negative weights and near misses"
