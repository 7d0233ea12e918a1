"""The ratio of one method on one member of a family, beside the family's formula."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..problem.distances import Number
from ..problem.solution import Solution, require_solution
from .ratios import Interval, differential_of, standard_of

EXACT, LOWER_BOUND, UPPER_BOUND = "exact", "lower bound", "upper bound"
OUT_OF_REACH, OUTSIDE, NO_FORMULA = "out of reach", "outside the family", "no formula"
DEFAULTS, DEFAULT_TIES = "its defaults", "its default ties"
SCALARS = "method", "using", "ratio", "apx", "opt", "wor", "measured", "measured_is", "formula", "formula_is"


@dataclass(frozen=True)
class Measurement:
    """What a family's ``measure()`` returns: the ratio of a run of a method, beside the family's formula.

    Attributes
    ----------
    method : str
        The method that was run.
    using : str
        The ties or the TSP algorithm that it ran with. Others may do much better.
    ratio : str
        Which ratio this is: "standard" or "differential".
    solution : Solution
        The method's solution, or ``good`` if it has none.
    good : Solution
        The best solution known, which is the family's own unless a better one was found.
    apx : number or None
        The method's value; None if it has no solution.
    opt : number or None
        OPT, if it was proved.
    wor : number or None
        WOR, if it was needed and proved.
    measured : number or None
        The ratio, from running the algorithms.
    measured_is : str
        "exact"; "lower bound" or "upper bound", if ``good`` had to stand in for an optimum; "out of reach", if
        there is at most an interval; or empty, if there is an ``error``.
    formula : number or None
        The ratio by the family's formula.
    formula_is : str
        "exact", "lower bound" or "upper bound"; "outside the family", at a size that the formula does not cover; or
        "no formula", as for any method but the family's own.
    measured_interval, opt_interval, wor_interval : Interval or None
        They are proved to contain the ratio, OPT and WOR. Each is None if it was not sought.
    disagreement : str or None
        Each formula of the family that the measurement refutes.
    is_own : bool
        Whether this is the family's own method, which its formulas are about.
    error : str
        Why the method has no solution, if it failed or does not apply.
    """

    method: str
    using: str
    ratio: str
    solution: Solution = field(repr=False)
    good: Solution = field(repr=False)
    apx: Number | None
    opt: Number | None
    wor: Number | None
    measured: Number | None
    measured_is: str
    formula: Number | None
    formula_is: str
    measured_interval: Interval | None = None
    opt_interval: Interval | None = None
    wor_interval: Interval | None = None
    disagreement: str | None = None
    is_own: bool = False
    error: str = ""

    def ratio_of(self, other: Solution) -> Number:
        """The same ratio for another solution of the instance, such as one with other ties."""
        require_solution(other, "ratio_of")
        if self.opt is None or (self.ratio == "differential" and self.wor is None):
            raise ValueError("an optimum of this instance is out of reach: dtspms.ratios gives an interval")
        return _ratio(self.ratio, other.on(self.solution.instance).value, self.opt, self.wor)

    def row(self, **arguments: Number) -> dict[str, Any]:
        """For a table: the family's ``arguments``, and the above with decimals for fractions and without ``error``."""
        instance = self.solution.instance
        row: dict[str, Any] = arguments | {"orders": instance.n, "stacks": instance.stacks, "goal": instance.goal}
        row |= {name: getattr(self, name) for name in SCALARS}
        for name in "measured", "opt", "wor":
            interval = getattr(self, f"{name}_interval")
            row[f"{name}_low"] = interval and interval.low
            row[f"{name}_high"] = interval and interval.high
        row["disagreement"] = self.disagreement
        return {name: _decimal(value) for name, value in row.items()}


def unrated(method: str, using: str, ratio: str, best: Solution, opt: Interval, wor: Interval | None) -> Measurement:
    """What is known of a member before a method's solution is rated."""
    return Measurement(
        method,
        using,
        ratio,
        solution=best,
        good=best,
        apx=None,
        opt=_point(opt),
        wor=_point(wor),
        measured=None,
        measured_is=OUT_OF_REACH,
        formula=None,
        formula_is=NO_FORMULA,
        opt_interval=opt,
        wor_interval=wor,
    )


def rated(known: Measurement, found: Solution) -> Measurement:
    """With the ratio of the solution that the method has ``found``."""
    opt, wor = known.opt_interval, known.wor_interval

    # Each ratio moves one way as OPT and WOR rise, so its ends come from theirs.
    one_end = _ratio(known.ratio, found.value, opt and opt.low, wor and wor.low)
    other_end = _ratio(known.ratio, found.value, opt and opt.high, wor and wor.high)
    interval = Interval(*sorted([one_end, other_end]))
    result = replace(known, solution=found, apx=found.value, measured_interval=interval)

    if interval.exact:
        return replace(result, measured=interval.low, measured_is=EXACT)
    if known.ratio == "differential":
        return result
    if found.instance.goal == "min":  # the end at which the best known solution stands in for an optimum
        return replace(result, measured=interval.low, measured_is=LOWER_BOUND)
    return replace(result, measured=interval.high, measured_is=UPPER_BOUND)


def _point(interval: Interval | None) -> Number | None:
    return interval.low if interval and interval.exact else None


def _ratio(ratio: str, value: Number, opt: Any, wor: Any) -> Number:
    return standard_of(value, opt) if ratio == "standard" else differential_of(value, opt, wor)


def _decimal(value: Any) -> Any:
    return float(value) if isinstance(value, Fraction) else value
