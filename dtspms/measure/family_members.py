"""What the functions of ``families`` return: an instance, a good solution, and the formulas to hold a run against.

Each knows the ``method`` that it misleads, and ``measure()`` runs that method and rates it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from .. import tsp
from ..display.html import family_html
from ..problem.distances import Number, divide
from ..problem.instance import Instance
from ..problem.solution import Solution, there_and_back
from ..solvers.exact import exact, two_tsp_bound
from ..support.rounding import number
from .measurements import EXACT, LOWER_BOUND, OUTSIDE, PROOF_SECONDS, UPPER_BOUND, Measurement, measurement
from .methods import MethodName, solve
from .ratios import differential_of, standard_of


def _measured_opt(family: MetricTight | MatchingTight | DealtTight) -> Number:
    """OPT with no use of the formula: the solution's value if it meets the two-TSP bound, or else solved."""
    value = family.solution.value
    return value if two_tsp_bound(family.instance) == value else exact(family.instance).value


def _using(tie_breaks: Mapping[str, Any]) -> str:
    if "tsp" in tie_breaks:
        return str(tie_breaks["tsp"].__name__)
    return "the bad ties" if tie_breaks else "its default ties"


def _described(instance: Instance, expected: Mapping[str, Number | None]) -> str:
    claims = ", ".join(f"{words} {number(value)}" for words, value in expected.items() if value is not None)
    return f"{instance.n} orders in {instance.stacks} stacks, to be {instance.goal}imised. By the formulas: {claims}."


@dataclass(frozen=True)
class MetricTight:
    """A member of I(λ,k,c), from `metric_tight`.

    Attributes
    ----------
    instance : Instance
        The member itself.
    solution : Solution
        The paper's optimal solution of it.
    expected_opt : number
        OPT(I), by the paper's formula.
    expected_tsp_sum : number
        OPT(I_Σ), by the paper's formula.
    method : str
        The method that it misleads, "tsp-sum".
    """

    instance: Instance
    solution: Solution
    expected_opt: Number
    expected_tsp_sum: Number

    method: ClassVar[MethodName] = "tsp-sum"
    measured_opt = _measured_opt

    @property
    def expected_ratio(self) -> Number:
        """OPT(I_Σ)/OPT(I), by the formulas."""
        return divide(self.expected_tsp_sum, self.expected_opt)

    def measured_tsp_sum(self) -> Number:
        """OPT(I_Σ), by the exact TSP solver."""
        return tsp.exact(self.instance.tsp_sum).value

    def measure(self) -> Measurement:
        """The standard ratio of an optimal single tour, driven there and back: OPT(I_Σ)/OPT(I)."""
        single = tsp.exact(self.instance.tsp_sum, time_limit=PROOF_SECONDS, progress=False)
        found = there_and_back(self.instance, single.tour) if single.optimal else None
        return measurement(self.method, "an optimal tour", "standard", found, self.solution, self.expected_ratio, EXACT)

    def __str__(self) -> str:
        values = {"OPT(I_Σ) =": self.expected_tsp_sum, "OPT(I) =": self.expected_opt}
        return _described(self.instance, values | {"quotient": self.expected_ratio})

    def _repr_html_(self) -> str:
        return family_html(self, "The paper's solution")


@dataclass(frozen=True)
class MatchingTight:
    """A member of a family with formulas for OPT and for the value of the method that it misleads, whichever that is.

    Attributes
    ----------
    instance : Instance
        The member itself.
    solution : Solution
        An optimal solution of it.
    expected_opt : number
        OPT, by the formula.
    tie_breaks : dict
        The options that mislead the method. It may be empty.
    expected_apx : number
        The value of ``solve(instance, method, **tie_breaks)``, by the formula.
    expected_wor : number or None
        WOR by the formula, if the family is about the differential ratio.
    method : str
        The method that it misleads.
    in_family : bool
        False for a size at which the construction does not yet mislead the method.
    """

    instance: Instance
    solution: Solution
    expected_opt: Number
    tie_breaks: dict[str, Any]
    expected_apx: Number
    expected_wor: Number | None = None
    method: MethodName = "apx"
    in_family: bool = True

    measured_opt = _measured_opt

    @property
    def expected_ratio(self) -> Number:
        """The standard ratio, by the formulas."""
        return standard_of(self.expected_apx, self.expected_opt)

    @property
    def expected_differential(self) -> Number | None:
        """The differential ratio by the formulas, or None without an ``expected_wor``."""
        wor = self.expected_wor
        return None if wor is None else differential_of(self.expected_apx, self.expected_opt, wor)

    def measure(self) -> Measurement:
        """Run the method with the tie-breaks, and rate it by the ratio that this family is about."""
        found = solve(self.instance, self.method, **self.tie_breaks)
        is_differential = self.expected_wor is not None
        ratio = "differential" if is_differential else "standard"
        formula = self.expected_differential if is_differential else self.expected_ratio
        claim = (formula, EXACT) if self.in_family else (None, OUTSIDE)
        return measurement(self.method, _using(self.tie_breaks), ratio, found, self.solution, *claim)

    def __str__(self) -> str:
        if not self.in_family:
            outside = "This size is outside the family: the method is not misled."
            return f"{_described(self.instance, {'OPT =': self.expected_opt})} {outside}"
        values = {"OPT =": self.expected_opt, "WOR =": self.expected_wor, "the misled method gets": self.expected_apx}
        ratios = {"standard ratio": self.expected_ratio, "differential ratio": self.expected_differential}
        return _described(self.instance, values | ratios)

    def _repr_html_(self) -> str:
        return family_html(self, "An optimal solution")


@dataclass(frozen=True)
class ChristofidesTight:
    """A member of the family `christofides_tight`.

    Attributes
    ----------
    instance : Instance
        The member itself.
    solution : Solution
        A good solution of it, which need not be optimal.
    expected_opt_at_most : int
        An upper bound on OPT, by the formula.
    expected_apx_at_least : int
        A lower bound on the value of Christofides' tour of I_Σ, by the formula.
    method : str
        The method that it misleads, "tsp-sum".
    """

    instance: Instance
    solution: Solution
    expected_opt_at_most: int
    expected_apx_at_least: int

    method: ClassVar[MethodName] = "tsp-sum"

    @property
    def expected_ratio_at_least(self) -> Number:
        """A lower bound on the standard ratio, by the formulas."""
        return divide(self.expected_apx_at_least, self.expected_opt_at_most)

    def measure(self) -> Measurement:
        """Run Christofides' algorithm. Beyond 20 orders OPT is out of reach, and the ratio is a lower bound."""
        found = solve(self.instance, self.method, tsp=tsp.christofides)
        formula = self.expected_ratio_at_least
        return measurement(
            self.method, "christofides", "standard", found, self.solution, formula, LOWER_BOUND, try_bound=False
        )

    def __str__(self) -> str:
        values = {"OPT ≤": self.expected_opt_at_most, "Christofides gets at least": self.expected_apx_at_least}
        return _described(self.instance, values | {"standard ratio ≥": self.expected_ratio_at_least})

    def _repr_html_(self) -> str:
        return family_html(self, "A good solution")


@dataclass(frozen=True)
class DealtTight:
    """A member of the family `dealt_tight`.

    Attributes
    ----------
    instance : Instance
        The member itself.
    solution : Solution
        An optimal solution of it.
    expected_opt : number
        OPT, by the formula.
    tie_breaks : dict
        The options that mislead the method.
    expected_apx_at_most : int
        An upper bound on the value of ``solve(instance, method, **tie_breaks)``, by the formula.
    method : str
        The method that it misleads, "directed".
    """

    instance: Instance
    solution: Solution
    expected_opt: Number
    tie_breaks: dict[str, Any]
    expected_apx_at_most: int

    method: ClassVar[MethodName] = "directed"
    measured_opt = _measured_opt

    @property
    def expected_ratio_at_most(self) -> Number:
        """An upper bound on the standard ratio, by the formulas."""
        return divide(self.expected_apx_at_most, self.expected_opt)

    def measure(self) -> Measurement:
        """Run the method with the tie-breaks, and rate it by the standard ratio."""
        found = solve(self.instance, self.method, **self.tie_breaks)
        formula = self.expected_ratio_at_most
        return measurement(self.method, _using(self.tie_breaks), "standard", found, self.solution, formula, UPPER_BOUND)

    def __str__(self) -> str:
        values = {"OPT =": self.expected_opt, "the misled method gets at most": self.expected_apx_at_most}
        return _described(self.instance, values | {"standard ratio ≤": self.expected_ratio_at_most})

    def _repr_html_(self) -> str:
        return family_html(self, "An optimal solution")
