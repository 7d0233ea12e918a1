"""The standard ratios that follow from the range of the distances, for the TSP and for our problem alike."""

from fractions import Fraction

from ..support import rounding
from .distances import Array, Number, distance_range, divide
from .instance import goal_sign
from .solution import Guarantee

NOT_TWO_VALUED = "covers minimisation only if every distance is one of two positive values"


def standard_from_share(share: Number, goal: str, values: tuple[Number, Number] | None) -> Number | None:
    """The standard ratio of a value that is as good as share·OPT + (1 − share)·W, for the worst conceivable value W.

    ``values`` are the distances (a, b) of a two-valued instance. Without them, minimisation gets no ratio.
    """
    a, b = values or (0, 1)
    if goal == "max":
        worst_over_opt = divide(a, b) if b else Fraction(1)
    elif a:
        worst_over_opt = divide(b, a)
    else:
        return None
    return share + (1 - share) * worst_over_opt


def at_least_trivial(guarantee: Guarantee, goal: str, *cities: Array) -> Guarantee:
    """``guarantee``, with the standard ratio that every solution has if that is the better one.

    All solutions have equally many edges, so with distances from a to b they are within a factor b/a of each other.
    """
    if guarantee.standard is None:
        return guarantee
    a, b = distance_range(*cities)
    trivial = standard_from_share(0, goal, (a, b))
    sign = goal_sign(goal)
    if trivial is None or sign * guarantee.standard <= sign * trivial:
        return guarantee
    reason = f"the range of the distances, {rounding.number(a)} to {rounding.number(b)}, for every solution"
    if guarantee.differential is not None:
        reason += f", and by {guarantee.reason}"
    return Guarantee(trivial, guarantee.differential, reason)
