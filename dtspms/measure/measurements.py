"""Running a family's method on one of its members, and setting the ratio beside the family's formula."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .. import tsp
from ..problem.distances import Number
from ..problem.solution import Solution, require_solution, there_and_back
from ..solvers.exact import exact, two_tsp_bound
from ..support.numeric import rounding_slack
from .ratios import EXACT_ORDERS, differential_of, standard_of

EXACT, LOWER_BOUND, UPPER_BOUND = "exact", "lower bound", "upper bound"
OUT_OF_REACH, OUTSIDE, NO_FORMULA = "out of reach", "outside the family", "no formula"
PROOF_SECONDS = 60  # for each optimum that a measurement needs


@dataclass(frozen=True)
class Measurement:
    """What a family's ``measure()`` returns: the ratio of a run of its method, beside the family's formula.

    Attributes
    ----------
    method : str
        The method that was run.
    using : str
        The ties or the TSP algorithm that it ran with. Others may do much better.
    ratio : str
        Which ratio this is: "standard" or "differential".
    solution : Solution
        The method's solution, or ``good`` if the method could not finish.
    good : Solution
        The family's own solution.
    apx : number or None
        The method's value; None if it could not finish.
    opt : number or None
        OPT, if it was proved.
    wor : number or None
        WOR, if it was needed and proved.
    measured : number or None
        The ratio, from running the algorithms.
    measured_is : str
        "exact"; "lower bound" or "upper bound", if ``good`` had to stand in for an optimum; or "out of reach".
    formula : number or None
        The ratio by the family's formula.
    formula_is : str
        "exact", "lower bound" or "upper bound"; "outside the family", at a size that the formula does not cover; or
        "no formula".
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

    def ratio_of(self, other: Solution) -> Number:
        """The same ratio for another solution of the instance, such as one with other ties."""
        require_solution(other, "ratio_of")
        if self.measured_is != EXACT:
            raise ValueError("an optimum of this instance is out of reach: dtspms.ratios gives an interval")
        return _ratio(self.ratio, other.on(self.solution.instance).value, self.opt, self.wor)

    def row(self, **arguments: Number) -> dict[str, Any]:
        """For a table: the family's ``arguments`` and all of the above, with decimals in place of fractions."""
        instance = self.solution.instance
        container = {"orders": instance.n, "stacks": instance.stacks, "goal": instance.goal}
        results = {name: value for name, value in vars(self).items() if not isinstance(value, Solution)}
        return {name: _decimal(value) for name, value in (arguments | container | results).items()}


def measurement(
    method: str,
    using: str,
    ratio: str,
    found: Solution | None,
    good: Solution,
    formula: Number | None,
    formula_is: str,
    *,
    try_bound: bool = True,
) -> Measurement:
    """Rate what the method has ``found``; None if it could not finish.

    ``try_bound`` is false if ``good`` cannot meet the two-TSP bound, which is then not worth its time.
    """
    if found is None:
        return Measurement(method, using, ratio, good, good, None, None, None, None, OUT_OF_REACH, formula, formula_is)
    instance = good.instance
    opt = _optimum(good, try_bound=try_bound)
    wor = None
    if ratio == "differential":
        other = instance.opposite()
        worst_tour = tsp.exact(other.tsp_sum, time_limit=PROOF_SECONDS, progress=False).tour
        wor = _optimum(there_and_back(other, worst_tour), try_bound=True)

    measured: Number | None
    if opt is not None and (ratio == "standard" or wor is not None):
        measured, measured_is = _ratio(ratio, found.value, opt, wor), EXACT
    elif ratio == "standard":  # OPT is at least as good as the family's solution
        measured = standard_of(found.value, good.value)
        measured_is = LOWER_BOUND if instance.goal == "min" else UPPER_BOUND
    else:
        measured, measured_is = None, OUT_OF_REACH
    return Measurement(
        method, using, ratio, found, good, found.value, opt, wor, measured, measured_is, formula, formula_is
    )


def _optimum(candidate: Solution, *, try_bound: bool) -> Number | None:
    """The candidate's value if it meets the two-TSP bound, or else the exact solver's; None beyond its sizes."""
    instance, value = candidate.instance, candidate.value
    rounding = rounding_slack(value)
    if try_bound and value - rounding <= two_tsp_bound(instance, PROOF_SECONDS) <= value + rounding:
        return value
    return exact(instance, start=candidate, progress=False).value if instance.n <= EXACT_ORDERS else None


def _ratio(ratio: str, value: Number, opt: Any, wor: Any) -> Number:
    return standard_of(value, opt) if ratio == "standard" else differential_of(value, opt, wor)


def _decimal(value: Any) -> Any:
    return float(value) if isinstance(value, Fraction) else value
