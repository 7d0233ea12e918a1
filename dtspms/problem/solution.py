"""Loading plans and solutions. A ``Solution`` verifies itself, so one that exists is feasible."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from ..display import html
from ..support import rounding
from .distances import Array, Number, arcs, as_number, distance_range, divide, weight
from .instance import (
    Instance,
    Tour,
    TourLike,
    as_tour,
    as_vertices,
    described,
    goal_sign,
    require_instance,
    require_permutation,
    reverse,
)

PlanLike = Iterable[TourLike]


class Plan(tuple[tuple[int, ...], ...]):
    """A tuple of stacks, each a tuple of orders from bottom to top. A notebook shows it as a picture.

    Any function that takes a plan also takes plain lists, such as ``[[1, 3], [2]]``.
    """

    __slots__ = ()

    def _repr_html_(self) -> str:
        return html.plan_html(self)


@dataclass(frozen=True)
class Guarantee:
    """The ratios that are proved for a result, by a theorem whose hypotheses were checked on its instance.

    It prints as plain sentences, what holds before what does not.

    Attributes
    ----------
    standard : number or None
        value/OPT is at most this for minimisation, and at least this for maximisation. None if nothing is proved.
    differential : number or None
        (value − WOR)/(OPT − WOR) is at least this. None if nothing is proved.
    reason : str
        The source of the ratios, or why one is None.
    """

    standard: Number | None = None
    differential: Number | None = None
    reason: str = "no ratio is proved for this method"

    def __str__(self) -> str:
        named = {"standard": self.standard, "differential": self.differential}
        proved = {name: ratio for name, ratio in named.items() if ratio is not None}
        parts = [f"{name} ratio {rounding.bound(ratio, is_upper=ratio > 1)}" for name, ratio in proved.items()]
        if self == OPTIMAL:
            return "The solution is proved optimal, so both ratios are 1."
        if self == Guarantee():
            return "No ratio is proved for this method."
        if not parts:
            return f"No ratio is guaranteed, because {self.reason}."
        return f"The {' and the '.join(parts)} {'are' if parts[1:] else 'is'} guaranteed by {self.reason}."


OPTIMAL = Guarantee(1, 1, "proved optimal")
NOT_TWO_VALUED = "covers minimisation only if every distance is one of two positive values"
FROM_THE_START = "its start, and so by "


def standard_from_share(share: Number, goal: str, values: tuple[Number, Number] | None) -> Number | None:
    """The standard ratio of a value that is as good as share·OPT + (1 − share)·W, for the worst conceivable value W.

    ``values`` are the distances (a, b) of a two-valued instance. Without them, minimisation gets no ratio.
    """
    a, b = values or (0, 1)
    if goal == "max":
        return share + (1 - share) * (divide(a, b) if b else Fraction(1))
    return share + (1 - share) * divide(b, a) if a else None


def at_least_trivial(guarantee: Guarantee, goal: str, *cities: Array) -> Guarantee:
    """``guarantee``, with the standard ratio that every solution has if that is the better one.

    All solutions have equally many edges, so with distances from a to b they are within a factor b/a of each other.
    """
    if guarantee.standard is None:
        return guarantee
    a, b = distance_range(*cities)
    trivial = standard_from_share(0, goal, (a, b))
    if trivial is None or goal_sign(goal) * guarantee.standard <= goal_sign(goal) * trivial:
        return guarantee
    reason = f"the range of the distances, {rounding.number(a)} to {rounding.number(b)}, for every solution"
    if guarantee.differential is not None:
        reason += f", and by {guarantee.reason}"
    return Guarantee(trivial, guarantee.differential, reason)


def as_plan(instance: Instance, data: Any) -> Plan:
    """``data`` as a plan that loads every order once and fits the container."""
    require_instance(instance)
    try:
        plan = Plan(as_vertices(stack, "a stack of the plan") for stack in data)
    except TypeError:
        raise ValueError(f"a plan must be a sequence of stacks, got {data!r}") from None
    require_permutation(tuple(v for stack in plan for v in stack), range(1, instance.n + 1), "the plan")
    if len(plan) > instance.stacks:
        raise ValueError(f"the plan has {len(plan)} stacks, but the container has {instance.stacks}")
    for number, stack in enumerate(plan, 1):
        if len(stack) > instance.capacity:
            raise ValueError(f"stack {number} holds {len(stack)} orders, over the capacity {instance.capacity}")
    return plan


def padded(instance: Instance, stacks: Any) -> Plan:
    """The non-empty ``stacks``, followed by as many empty ones as fill the container."""
    used = [tuple(map(int, stack)) for stack in stacks if len(stack)]
    return Plan(used + [()] * (instance.stacks - len(used)))


def plan_along(instance: Instance, tour: Tour) -> Plan:
    """Fill one stack after the other along ``tour``; the reversed tour can then deliver."""
    c = instance.capacity
    return padded(instance, [tour[start : start + c] for start in range(1, len(tour), c)])


class _Claims(NamedTuple):
    """What was claimed, for which value of which instance, and whether the exact solver proved it in this process."""

    instance: Instance
    value: Number
    stated: dict[str, Any]
    certified: bool


NO_CLAIMS = {"optimal": False, "bound": None, "guarantee": Guarantee()}


@dataclass(frozen=True, repr=False)
class Solution:
    """A plan with a pickup and a delivery tour. Making one raises a ValueError, with the cause, if they do not fit.

    The arguments are the attributes below, except ``value``. A copy by ``dataclasses.replace`` with another value or
    instance loses ``optimal``, ``bound`` and ``guarantee``.

    Attributes
    ----------
    instance : Instance
        The instance that it solves.
    plan : Plan
        The stacks, each from bottom to top.
    pickup : tuple of int
        The pickup tour. It starts with the depot 0, and does not repeat it.
    delivery : tuple of int
        The delivery tour, in the same form.
    value : number
        The lengths of the two tours, added up.
    optimal : bool
        True only if it is proved that no solution is better.
    bound : number or None
        A proved bound on OPT. Of the methods, only "exact" gives one.
    guarantee : Guarantee
        The ratios that are proved for it.
    rough_tours : bool
        True if its method gives a plan its `best_tours`, but their table was over the memory limit. The guarantee
        holds, but the plan may have far better tours.

    Examples
    --------
    >>> import dtspms
    >>> square = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
    >>> dtspms.Solution(dtspms.Instance(square, square), [[1, 3], [2]], [0, 1, 2, 3], [0, 3, 1, 2]).value
    10
    """

    instance: Instance
    plan: Plan
    pickup: Tour
    delivery: Tour
    value: Number = field(init=False)
    _: KW_ONLY
    optimal: bool = False
    bound: Number | None = None
    guarantee: Guarantee = field(default=Guarantee())
    rough_tours: bool = field(default=False, compare=False)
    _claims: InitVar[_Claims | None] = None  # ``replace`` hands it on to the copy

    if TYPE_CHECKING:  # it accepts more than it stores

        def __init__(
            self,
            instance: Instance,
            plan: PlanLike,
            pickup: TourLike,
            delivery: TourLike,
            *,
            optimal: bool = False,
            bound: Number | None = None,
            guarantee: Guarantee = ...,
            rough_tours: bool = False,
        ) -> None: ...

    def __post_init__(self, inherited: _Claims | None) -> None:
        instance = self.instance
        plan = as_plan(instance, self.plan)
        pickup = as_tour(self.pickup, instance.n + 1, "the pickup tour")
        delivery = as_tour(self.delivery, instance.n + 1, "the delivery tour")
        picked, delivered = positions(pickup), positions(delivery)
        for number, stack in enumerate(plan, 1):
            for low, high in zip(stack, stack[1:]):
                if picked[low] > picked[high] or delivered[low] < delivered[high]:
                    fault = "picked up after" if picked[low] > picked[high] else "delivered before"
                    raise ValueError(f"order {low} lies under {high} in stack {number}, but is {fault} it")
        value = weight(instance.pickup, arcs(pickup)) + weight(instance.delivery, arcs(delivery))
        value = as_number(value, "the value")
        vars(self).update(plan=plan, pickup=pickup, delivery=delivery, value=value)
        if inherited and (inherited.value != value or inherited.instance != instance):
            outdated = [name for name, claim in inherited.stated.items() if getattr(self, name) == claim]
            vars(self).update({name: NO_CLAIMS[name] for name in outdated})
        self._note_claims(certified=False)

    def _note_claims(self, *, certified: bool) -> None:
        stated = {name: getattr(self, name) for name in NO_CLAIMS}
        vars(self)["_claims"] = _Claims(self.instance, self.value, stated, certified)

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_claims"}
        if not self.rough_tours:  # it would change the digests of stored checkpoints
            state.pop("rough_tours", None)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._note_claims(certified=False)  # a pickle may come from anywhere, so its claims are not trusted

    def on(self, instance: Instance) -> Solution:
        """The same plan and tours, verified and valued on ``instance``, with no claim attached."""
        if require_instance(instance).n != self.instance.n:
            raise ValueError(f"the solution is for {self.instance.n} orders, but this instance has {instance.n}")
        return Solution(instance, self.plan, self.pickup, self.delivery, rough_tours=self.rough_tours)

    def __repr__(self) -> str:
        names = ["plan", "pickup", "delivery", "value", "optimal"]
        if self.rough_tours:
            names.append("rough_tours")
        return f"Solution({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def _repr_html_(self) -> str:
        return html.solution_html(self)


def certified(solution: Solution, bound: Number) -> Solution:
    """``solution`` with a ``bound`` on OPT that the caller has just proved. It is optimal if it meets the bound."""
    if goal_sign(solution.instance.goal) * (solution.value - bound) <= 0:
        result = replace(solution, optimal=True, bound=solution.value, guarantee=OPTIMAL)
    else:
        stopped = Guarantee(reason="the solver stopped before a proof")
        result = replace(solution, optimal=False, bound=bound, guarantee=stopped)
    result._note_claims(certified=True)
    return result


def is_certified(solution: Solution) -> bool:
    """Whether its claims come from ``certified``, and not from a file or a caller."""
    return vars(solution)["_claims"].certified


def with_guarantee_of(start: Solution, solution: Solution) -> Solution:
    """``solution``, with the ratios of a ``start`` that is for the same instance and no better."""
    if solution.optimal or start.instance != solution.instance or best_of([solution, start]) is not solution:
        return solution
    proved = start.guarantee
    if proved == OPTIMAL:  # a file or a caller may claim that falsely
        return certified(solution, start.value) if is_certified(start) else solution
    if proved.standard is None and proved.differential is None:
        return solution
    inherited = replace(proved, reason=FROM_THE_START + proved.reason.removeprefix(FROM_THE_START))
    result = replace(solution, guarantee=inherited)
    result._note_claims(certified=is_certified(solution))
    return result


def require_solution(value: Any, caller: str) -> None:
    if not isinstance(value, Solution):
        shown = described(value, "solution") if hasattr(value, "solution") else repr(value)
        raise ValueError(f"{caller} needs a Solution, such as best_tours(instance, plan); got {shown}")


def positions(tour: Tour) -> list[int]:
    """For each vertex, its place in ``tour``."""
    place = [0] * len(tour)
    for index, v in enumerate(tour):
        place[v] = index
    return place


def climbs(tour: Sequence[int], plan: Iterable[Sequence[int]]) -> bool:
    """Whether ``tour`` visits each stack from bottom to top, as a pickup tour must, and a delivery tour backwards."""
    return all([v for v in tour if v in stack] == list(stack) for stack in plan)


def violation(instance: Instance, plan: PlanLike, pickup: TourLike, delivery: TourLike) -> str | None:
    """Why a plan and two tours are not a feasible solution.

    Parameters
    ----------
    instance : Instance
        It gives the orders and the container.
    plan : sequence of sequences of int
        The stacks, each from bottom to top.
    pickup, delivery : sequence of int
        The two tours, each starting with the depot 0.

    Returns
    -------
    str or None
        The first fault, or None if they are feasible.

    Examples
    --------
    >>> import dtspms
    >>> instance = dtspms.generate.euclidean(2, stacks=1)
    >>> dtspms.violation(instance, [[1, 2]], [0, 1, 2], [0, 1, 2])
    'order 1 lies under 2 in stack 1, but is delivered before it'
    """
    require_instance(instance)  # that fault is the caller's, and not the solution's
    try:
        Solution(instance, plan, pickup, delivery)
    except ValueError as error:
        return str(error)
    return None


def there_and_back(instance: Instance, tour: Tour) -> Solution:
    """The solution (T, T⁻), which is feasible in every container."""
    return Solution(instance, plan_along(instance, tour), tour, reverse(tour))


def best_of(solutions: Iterable[Solution]) -> Solution:
    """The first of the best, by their instance's goal."""
    return min(solutions, key=lambda solution: goal_sign(solution.instance.goal) * solution.value)
