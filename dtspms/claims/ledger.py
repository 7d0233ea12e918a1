"""One row for each statement of the paper, and then for ours, with a verdict that the run computes."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..problem.limits import whole_number
from . import completion_checks as completion
from . import matching_checks as matching
from . import measured_checks as measured
from .corrections import CASES, KINDS
from .theorem_table import shipped_rows

if TYPE_CHECKING:
    import pandas as pd

RANDOM = "seeded instances against exact optima"
HARD = "random and hard instances against exact optima"
STEPS = "the proof's inequalities and the ratio, on random and hard instances"
FORMULA_OR_UNDERSCORE = re.compile(r"(\$[^$]+\$)|_")
SHAPES = "every component shape up to {vertices} vertices"


class Claim(NamedTuple):
    label: str
    statement: str
    function: str = ""
    how: str = "rests on cited work"
    check: Callable[[int], Iterable[Any]] | None = None
    cases: tuple[str, ...] = ()  # of ``corrections``
    effort: str = "instances"


# fmt: off
CLAIMS = (
    Claim("Introduction", "With two stacks, Christofides' algorithm gives the ratio 3 for symmetric metric minimisation.",
          "solve(…, 'tsp-sum')", HARD, measured.introduction, ("introduction_ratio",)),
    Claim("Property 1", "A plan fits two tours exactly if no stack holds two orders that both tours visit in the same sequence.",
          "violation", "every plan, against unloading it", measured.property_1),
    Claim("Proposition 2.1(1)", "A plan for two given tours is found in polynomial time, if the capacity does not bind or $k$ is fixed.",
          "find_plan", "answers against every assignment to stacks, at the tight capacity", measured.proposition_2_1),
    Claim("Proposition 2.1(1), slack capacity", "The same with room to spare, up to $c = n$.",
          "find_plan", "answers against every assignment to stacks", measured.proposition_2_1_slack),
    Claim("Proposition 2.1(2)", "That problem is NP-complete for each fixed capacity from 6 on."),
    Claim("Proposition 2.2", "A dynamic program finds the best tours for a given plan.",
          "best_tours", "answers against every consistent tour", measured.proposition_2_2),
    Claim("Section 3.1, bounds on OPT", r"$\text{OPT}(I)$ lies between $\text{OPT}(I_P) + \text{OPT}(I_D)$ and $\text{OPT}(I_\Sigma)$.", "solve, tsp.exact", HARD, measured.bounds_on_opt),
    Claim("Lemma 3.1", r"For metric minimisation, $\text{OPT}(I_\Sigma) \le k \cdot \text{OPT}(I)$.",
          "reductions.stack_by_stack", HARD, measured.lemma_3_1),
    Claim("Lemma 3.1, tightness", r"On $I(\lambda,k,c)$ both optima follow closed formulas, whose quotient tends to $k$.",
          "families.metric_tight", "formulas against exact optima", measured.lemma_3_1_family, ("modulus", "undirected_closure")),
    Claim("Section 3.2", "The TSP reduces to this problem with no loss of ratio.",
          "reductions.from_tsp", RANDOM, measured.reduction_from_tsp, ("halved_twice",)),
    Claim("Section 3.2, hardness", "That reduction keeps a gap of $2^N$ between Hamiltonian and other graphs, and keeps distances metric.",
          "reductions.from_tsp", "exact optima against every tour of a graph", measured.hardness),
    Claim("Section 3.2, the TSP's hardness", "The TSP has no ratio $2^N$ unless P = NP, and its metric maximisation is Max SNP-hard."),
    Claim("Proposition 3.2", r"A TSP ratio $\rho$ gives $\rho/2$ for Max, $(\rho + a/b)/2$ for Max $(a,b)$ and $(\rho + b/a)/2$ for Min $(a,b)$.",
          "solve(…, 'tsp-best')", STEPS, measured.proposition_3_2),
    Claim("Proposition 3.3", r"For metric minimisation a TSP ratio $\rho$ gives $k\rho$.",
          "solve(…, 'tsp-sum')", STEPS, measured.proposition_3_3),
    Claim("Theorem 3.4, as printed", "Nine ratios follow from the best TSP algorithms known."),
    Claim("Theorem 3.4, our algorithms", "Our best method for each of the nine rows has the ratio that the table gives it.",
          "claims.theorem_3_4", RANDOM, shipped_rows),
    Claim("Algorithm 1", "Its plan is balanced, and admits tours that contain both matchings.",
          "apx.construct", SHAPES, completion.loading, effort="vertices"),
    Claim("Theorem 4.1", "With symmetric distances Algorithm 1 has ratio $1/2 - 1/(2N)$ for Max, and the two $(a,b)$ ratios.",
          "solve(…, 'apx')", STEPS, matching.theorem_4_1, ("symmetric_only",)),
    Claim("Theorem 4.1, tightness", r"From 8 orders on, $I(\lambda,\mu,n)$ attains all three ratios.",
          "families.matching_tight", "measured ratio equal to the bound", matching.theorem_4_1_family, ("tight_from_two",)),
    Claim("Section 5.1", "Affine changes of the distances keep the differential ratio, and can make them metric.",
          "reductions.flipped, reductions.made_metric", RANDOM, measured.affine_invariance),
    Claim("Section 5.2, bounds on WOR", r"$\text{WOR}(I)$ lies between $\text{WOR}(I_P) + \text{WOR}(I_D)$ and $\text{WOR}(I_\Sigma)$.", "solve, tsp.exact", HARD, measured.bounds_on_wor),
    Claim("Lemma 5.1", r"$\text{OPT}(I_\Sigma)$ is at least halfway from WOR to OPT.", "tsp.exact", HARD, measured.lemma_5_1),
    Claim("Proposition 5.2", r"A differential TSP ratio $\rho$ gives $\rho/2$.", "solve(…, 'tsp-sum')", STEPS, measured.proposition_5_2),
    Claim("Theorem 5.3", r"A tour of $I_\Sigma$ with differential ratio 3/4 gives 3/8.",
          "solve(…, 'tsp-sum')", "the worst such tour, by enumeration", measured.theorem_5_3, ("ratio_is_halved",)),
    Claim("Theorem 5.3, its TSP algorithm", r"The symmetric TSP has differential ratio $3/4 - \varepsilon$."),
    Claim("Lemma 5.4", "$A$ and $A'$ complete both matchings on $P$ and $P'$, and together make a feasible pair of tours.",
          "completions.A, completions.A_prime", SHAPES, completion.lemma_5_4, effort="vertices"),
    Claim("Theorem 5.5", "For even $N$, Algorithm 2 has differential ratio 1/2.",
          "solve(…, 'dapx')", STEPS, matching.theorem_5_5, ("both_distances",)),
    Claim("Lemma A.1", r"Each pair of matchings is worth half of OPT less a detour, and the detours are bounded by $4(\text{OPT} - \text{WOR})$.",
          "solve, worst", RANDOM, matching.lemma_a_1),
    Claim("Lemma A.2", "$F_x$ meets every tour, and each of its edges has two plans whose completions merge into feasible tours.",
          "insertion.candidate_plans", SHAPES + " and every edge of $F_x$", completion.lemma_a_2, ("first_edge_of_c", "four_cycle"), "vertices"),
    Claim("Theorem A.3", "For odd $N$, Algorithm 3 has differential ratio $1/2 - 2/N$.",
          "solve(…, 'dapx')", STEPS, matching.theorem_a_3, ("stated_half",)),
    Claim("Fact 1", r"$B$ and $B'$ complete both matchings on $Q$, and together make $\Gamma$ and one more cycle.",
          "completions.B, completions.B_prime", SHAPES, completion.fact_1, effort="vertices"),
    Claim("Claim 1", "In each of eight cases, two completions of one long cycle merge into a tour.",
          "completions.N_P, completions.N_Q", "every row and pair up to $m = {cycle}$", completion.claim_1, effort="cycle"),
    Claim("Ours: more stacks", r"Theorems 4.1 and 5.5 hold for every $k \ge 2$, and Algorithm 3 has differential ratio $1/2 - 1/N$.",
          "solve(…, 'apx'), solve(…, 'dapx')", STEPS, matching.more_stacks),
    Claim("Ours: Lemma A.2 after the cut", "Lemma A.2 still holds when the two lanes are cut into three stacks.",
          "insertion.candidate_plans", SHAPES + " and every edge of $F_x$", partial(completion.lemma_a_2, stacks=3), effort="vertices"),
    Claim("Ours: metric minimisation", r"Algorithm 1 has ratio $(1 + \lceil N/2 \rceil)/2$ there, and no constant one.",
          "solve(…, 'apx')", STEPS, matching.metric_minimisation),
    Claim("Ours: directed matchings", "With asymmetric distances, Max has ratio 3/8 in two stacks and 1/2 in more, times $1 - 1/N$ for odd $N$.",
          "solve(…, 'directed')", STEPS, matching.directed),
    Claim("Ours: the mean tour", r"For metric maximisation, a tour of $I_\Sigma$ that is no worse than the mean has ratio over 1/2. Finding such a tour is classical.",
          "tsp.above_average", STEPS, measured.mean_tour),
    Claim("Ours: one-way metric minimisation", r"Double cycle covers give a tour within $(2/3) \log_2 N$ of the shortest, and so the ratio of Theorem 3.4.",
          "tsp.double_cycle_covers", STEPS, measured.one_way_metric),
    Claim("Ours: the bound by prices", "For any tables go and end, a minimum is at least the two TSPs of the rests plus the cheapest plan of ends.",
          "extremes", "the proof's inequality for random tables, and the tuned bound against exact optima of both goals", measured.price_theorem),
)
# fmt: on


def ledger(instances: int = 200, vertices: int = 13, cycle: int = 50) -> "pd.DataFrame":
    """Check every statement: on so many seeded ``instances``, or on all shapes up to so many ``vertices``,
    or up to a ``cycle`` of that length. ``margin`` is the closest that a measured ratio came to its bound."""
    import pandas as pd

    effort = {"instances": whole_number(instances, "instances"), "cycle": whole_number(cycle, "cycle", 4)}
    effort["vertices"] = whole_number(vertices, "vertices", 5)
    return pd.DataFrame([_entry(claim, effort) for claim in CLAIMS])


def _entry(claim: Claim, effort: dict[str, int]) -> dict[str, Any]:
    results = list(claim.check(effort[claim.effort])) if claim.check else []
    margins = [result for result in results if not isinstance(result, bool | np.bool_)]
    failed = sum(not _passes(result) for result in results)
    if not results:
        verdict = "not checked" if claim.check else "cited, not checkable"
    elif failed:
        verdict = f"FAILS in {failed} cases"
    else:
        faults = (CASES[name]() for name in claim.cases if KINDS[name] != "reading")
        differs = any(printed != computed for printed, computed in faults)
        verdict = "holds as corrected" if differs else "holds"
    return {
        "claim": claim.label,
        "statement": claim.statement,
        "function": claim.function,
        "how checked": claim.how.format(**effort),
        "cases": len(results),
        "margin": f"{float(min(margins)):.3f}" if margins else "",
        "verdict": verdict,
        "corrections": ", ".join(f"{name} ({KINDS[name]})" for name in claim.cases),
    }


def _passes(result: Any) -> bool:
    """A truth value passes if it is true, and a margin if it is not negative. NaN does not."""
    return bool(result if isinstance(result, bool | np.bool_) else result >= 0)


def markdown(table: "pd.DataFrame") -> str:
    """A table as Markdown. What stands between dollar signs stays a formula."""

    def escaped(cell: Any) -> str:
        underscores_escaped = FORMULA_OR_UNDERSCORE.sub(lambda part: part[1] or r"\_", str(cell))
        return underscores_escaped.replace("|", r"\|")

    lines = [table.columns, ["---"] * len(table.columns), *table.itertuples(index=False)]
    return "".join(f"| {' | '.join(map(escaped, line))} |\n" for line in lines)
