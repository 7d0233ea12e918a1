"""What the functions of ``families`` return: an instance, a good solution, and the formulas to hold a run against."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from .. import tsp
from ..display.html import family_html
from ..problem.distances import Number
from ..problem.instance import Instance
from ..problem.solution import Solution, there_and_back
from ..solvers.exact import exact, two_tsp_bound
from ..support.rounding import number
from .measurements import (
    EXACT,
    LOWER_BOUND,
    NO_FORMULA,
    OUTSIDE,
    PROOF_SECONDS,
    UPPER_BOUND,
    Measurement,
    measurement,
)
from .methods import MethodName, solve
from .ratios import differential_of, standard_of


@dataclass(frozen=True)
class Member:
    """A member of a family: an instance, the method that it misleads, and the family's formulas.

    Only the instance is required. A formula is exact unless its name ends in ``at_least`` or ``at_most``, and is None
    if the family has no such formula.

    Attributes
    ----------
    instance : Instance
        The member itself.
    solution : Solution or None
        A good solution of it, and an optimal one if there is an ``expected_opt``.
    expected_opt : number or None
        OPT.
    tie_breaks : dict
        The options that mislead the method, such as its ties or its TSP algorithm. It may be empty.
    expected_apx : number or None
        The value of ``solve(instance, method, **tie_breaks)``.
    expected_wor : number or None
        WOR, if the family is about the differential ratio.
    method : str
        The method that it misleads.
    in_family : bool
        False for a size at which the construction does not yet mislead the method.
    expected_opt_at_least, expected_opt_at_most : number or None
        Bounds in place of ``expected_opt``.
    expected_apx_at_least, expected_apx_at_most : number or None
        Bounds in place of ``expected_apx``.
    method_caption : str
        What the printed member calls the method.
    solution_caption : str or None
        What a notebook calls the solution, in place of "An optimal solution" or "A good solution".

    Examples
    --------
    >>> import dtspms
    >>> member = dtspms.families.dealt_tight(3, 10)
    >>> member.expected_opt, member.expected_apx, member.expected_apx_at_most
    (62, None, 34)
    """

    instance: Instance
    solution: Solution | None = None
    expected_opt: Number | None = None
    tie_breaks: dict[str, Any] = field(default_factory=dict, hash=False)
    expected_apx: Number | None = None
    expected_wor: Number | None = None
    method: MethodName = "apx"
    in_family: bool = True
    _: KW_ONLY
    expected_opt_at_least: Number | None = None
    expected_opt_at_most: Number | None = None
    expected_apx_at_least: Number | None = None
    expected_apx_at_most: Number | None = None
    method_caption: str = field(default="the misled method", repr=False)
    solution_caption: str | None = field(default=None, repr=False)

    @property
    def expected_ratio(self) -> Number | None:
        """The standard ratio, if both its formulas are exact."""
        return _quotient(self.expected_apx, self.expected_opt)

    @property
    def expected_ratio_at_least(self) -> Number | None:
        """A lower bound on the standard ratio, if the formulas give one in place of ``expected_ratio``."""
        return self._ratio_bound(self.expected_apx_at_least, self.expected_opt_at_most)

    @property
    def expected_ratio_at_most(self) -> Number | None:
        """An upper bound on the standard ratio, if the formulas give one in place of ``expected_ratio``."""
        return self._ratio_bound(self.expected_apx_at_most, self.expected_opt_at_least)

    def _ratio_bound(self, apx_bound: Number | None, opt_bound: Number | None) -> Number | None:
        if self.expected_ratio is not None:
            return None
        apx = apx_bound if self.expected_apx is None else self.expected_apx
        opt = opt_bound if self.expected_opt is None else self.expected_opt
        return _quotient(apx, opt)

    @property
    def expected_differential(self) -> Number | None:
        """The differential ratio, if all three of its formulas are exact."""
        if self.expected_apx is None or self.expected_opt is None or self.expected_wor is None:
            return None
        return differential_of(self.expected_apx, self.expected_opt, self.expected_wor)

    @property
    def expected_tsp_sum(self) -> Number | None:
        """OPT(I_Σ), which is ``expected_apx`` if the method drives an optimal tour of I_Σ there and back."""
        return self.expected_apx if self._drives_optimal_tour() else None

    def _drives_optimal_tour(self) -> bool:
        return self.method == "tsp-sum" and self.tie_breaks.get("tsp") is tsp.exact

    def measured_opt(family) -> Number:  # the released name of this parameter
        """OPT with no use of the formula: the solution's value if it meets the two-TSP bound, or else solved."""
        if family.solution is not None and family.solution.value == two_tsp_bound(family.instance):
            return family.solution.value
        return exact(family.instance).value

    def measured_tsp_sum(self) -> Number:
        """OPT(I_Σ), by the exact TSP solver."""
        return tsp.exact(self.instance.tsp_sum).value

    def measure(self) -> Measurement:
        """Run the method with the tie-breaks, and rate it by the ratio that this family is about.

        Where OPT is out of reach the member's solution stands in for it, so the member must have one.
        """
        if self.solution is None:
            raise ValueError("measure needs a member with a solution; dtspms.ratios rates a method without one")
        found = self._run()
        ratio = "standard" if self.expected_wor is None else "differential"
        formula, formula_is = self._formula(ratio)
        # If the family only bounds OPT, its solution need not be optimal, and the two-TSP bound is not worth its time.
        try_bound = self.expected_opt_at_least is None and self.expected_opt_at_most is None
        return measurement(
            self.method, self._using(), ratio, found, self.solution, formula, formula_is, try_bound=try_bound
        )

    def _run(self) -> Solution | None:
        """The method's solution; None if it needs an optimal tour, and none is proved in time."""
        if not self._drives_optimal_tour():
            return solve(self.instance, self.method, **self.tie_breaks)
        single = tsp.exact(self.instance.tsp_sum, time_limit=PROOF_SECONDS, progress=False)
        return there_and_back(self.instance, single.tour) if single.optimal else None

    def _using(self) -> str:
        if self._drives_optimal_tour():
            return "an optimal tour"
        if "tsp" in self.tie_breaks:
            return str(self.tie_breaks["tsp"].__name__)
        return "the bad ties" if self.tie_breaks else "its default ties"

    def _formula(self, ratio: str) -> tuple[Number | None, str]:
        """The standard or the differential ratio by the formulas, and whether that is exact or a bound."""
        if not self.in_family:
            return None, OUTSIDE
        if ratio == "differential":
            formulas = {EXACT: self.expected_differential}
        else:
            formulas = {
                EXACT: self.expected_ratio,
                LOWER_BOUND: self.expected_ratio_at_least,
                UPPER_BOUND: self.expected_ratio_at_most,
            }
        for kind, formula in formulas.items():
            if formula is not None:
                return formula, kind
        return None, NO_FORMULA

    def _claims(self) -> dict[str, Number | None]:
        """Each formula that may be printed, by the words that go before it."""
        if self.expected_tsp_sum is not None:  # Lemma 3.1 compares two optima
            return {"OPT(I_Σ) =": self.expected_tsp_sum, "OPT(I) =": self.expected_opt, "quotient": self.expected_ratio}
        of_optimum = {
            "OPT =": self.expected_opt,
            "OPT ≥": self.expected_opt_at_least,
            "OPT ≤": self.expected_opt_at_most,
        }
        if not self.in_family:
            return of_optimum
        return of_optimum | {
            "WOR =": self.expected_wor,
            f"{self.method_caption} gets": self.expected_apx,
            f"{self.method_caption} gets at least": self.expected_apx_at_least,
            f"{self.method_caption} gets at most": self.expected_apx_at_most,
            "standard ratio": self.expected_ratio,
            "standard ratio ≥": self.expected_ratio_at_least,
            "standard ratio ≤": self.expected_ratio_at_most,
            "differential ratio": self.expected_differential,
        }

    def __str__(self) -> str:
        instance = self.instance
        text = f"{instance.n} orders in {instance.stacks} stacks, to be {instance.goal}imised."
        claims = [f"{words} {number(value)}" for words, value in self._claims().items() if value is not None]
        if claims:
            text += f" By the formulas: {', '.join(claims)}."
        if not self.in_family:
            text += " This size is outside the family: the method is not misled."
        return text

    def _repr_html_(self) -> str:
        role = "A good solution" if self.expected_opt is None else "An optimal solution"
        return family_html(self, self.solution_caption or role)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "method" not in state:
            state = _with_class_data(state)
        vars(self).update(vars(Member(**state)))  # a field that the pickle lacks gets its default


# The released names, which programs import and pickles hold.
ChristofidesTight = DealtTight = MatchingTight = MetricTight = Member


def _with_class_data(state: dict[str, Any]) -> dict[str, Any]:
    """A MetricTight, ChristofidesTight or DealtTight as 1.0.0 pickled it, with what its class knew."""
    state = dict(state)
    if "expected_tsp_sum" in state:
        state["expected_apx"] = state.pop("expected_tsp_sum")
        state.update(method="tsp-sum", tie_breaks={"tsp": tsp.exact}, solution_caption="The paper's solution")
    elif "expected_apx_at_least" in state:
        state.update(method="tsp-sum", tie_breaks={"tsp": tsp.christofides}, method_caption="Christofides")
    else:
        state.update(method="directed")
    return state


def _quotient(apx: Number | None, opt: Number | None) -> Number | None:
    if apx is None or opt is None:
        return None
    return standard_of(apx, opt)
