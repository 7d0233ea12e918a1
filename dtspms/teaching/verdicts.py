"""How a checker answers. It never raises, so an unsolved exercise does not stop a notebook."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import wraps
from typing import Any

import numpy as np

from ..problem.distances import Array, arcs, asymmetry, broken_triangle
from ..problem.instance import Instance
from ..support.rounding import number
from ..tsp.matchings import normalised

Function = Callable[..., Any]


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the answer is right. It prints as a sentence that says why."""

    correct: bool
    sentence: str

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.sentence


NOT_TRIED = Verdict(correct=False, sentence="Not tried yet: put your answer in this cell, and run it again.")


def checker(examine: Callable[..., str]) -> Callable[..., Verdict]:
    """Make a checker of a function that returns its praise, or raises ``ValueError`` with the fault."""

    @wraps(examine)
    def check(*answers: Any, **options: Any) -> Verdict:
        if any(answer is None for answer in answers):
            return NOT_TRIED
        try:
            return Verdict(correct=True, sentence=f"Correct: {examine(*answers, **options)}.")
        except NotImplementedError:
            return NOT_TRIED
        except ValueError as fault:
            return Verdict(correct=False, sentence=f"Not yet: {fault}.")
        except Exception as error:
            return Verdict(correct=False, sentence=f"Not yet: your answer is not of the form asked for ({error}).")

    return check


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def require_class(instance: Any, most_orders: int, goal: str | None = None, stacks: int | None = None) -> None:
    require(isinstance(instance, Instance), f"the answer must be a dtspms.Instance, not a {type(instance).__name__}")
    require(instance.n <= most_orders, f"your instance has {instance.n} orders; use at most {most_orders}")
    require(goal in (None, instance.goal), f"your instance needs goal={goal!r}")
    require(stacks in (None, instance.stacks), f"your instance needs stacks={stacks}")


def require_metric(*, symmetric: bool = False, **cities: Array) -> None:
    """The fault names the entries that break the triangle inequality, or symmetry if that is asked for."""
    for name, matrix in cities.items():
        fault = (asymmetry(matrix, name) if symmetric else None) or broken_triangle(matrix, name)
        require(not fault, f"your answer {fault}")


def require_same(expected: Any, name: str, got: Any) -> None:
    require(math.isclose(got, expected), f"{name} is {number(expected)}")


def require_answer(why: str, answer: Any, *, expected: bool) -> None:
    require(isinstance(answer, bool | np.bool_), "return True or False")
    require(answer == expected, f"the answer is {expected}, because {why}")


def require_positive(instance: Instance) -> None:
    for city in "pickup", "delivery":
        for u, v in np.argwhere(getattr(instance, city) == 0):
            require(u == v, f"the {city} distance from {u} to {v} is 0; make every distance positive")


def require_edges(tour: Any, edges: Any, subject: str) -> None:
    for u, v in sorted(set(normalised(edges)) - set(normalised(arcs(tour)))):
        raise ValueError(f"{subject} loses the edge {u}–{v}")


def attempt(
    function: Callable[..., Any], arguments: tuple[Any, ...], judge: Callable[[Any], Any], source: str = ""
) -> None:
    """Call a student's function, and let ``judge`` examine the result.

    A fault names the call that showed it, and the ``source`` of any instance in it, so that it can be repeated.
    """
    shown = (each.tolist() if hasattr(each, "tolist") else each for each in arguments)
    listed = ", ".join(getattr(each, "__name__", None) or repr(each) for each in shown)
    call = f"{getattr(function, '__name__', 'your function')}({listed})"
    if source:
        call += f" on {source}"
    try:
        result = function(*deepcopy(arguments))
    except NotImplementedError:
        raise
    except Exception as error:
        raise ValueError(f"{call} raised {type(error).__name__}: {error}") from None
    try:
        judge(result)
    except ValueError as fault:
        raise ValueError(f"{fault}. The call was {call}, and it returned {result}") from None
    except (TypeError, AttributeError, IndexError):
        raise ValueError(f"{call} returned {result!r}, which is not of the form asked for") from None
