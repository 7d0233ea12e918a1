"""The methods of a sweep against each other, instance by instance."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..problem.distances import Array
from ..support.numeric import rounding_slack

# Tables of several sweeps may be joined, so a name alone does not tell two instances apart.
INSTANCE_COLUMNS = "instance", "orders", "stacks", "capacity", "goal", "digest"
COMPARISON_COLUMNS = "wins", "ties", "losses", "p"


def means_over_seeds(table: Any, column: str) -> Any:
    """A row for each instance, and a column for each method. It is NaN where any run has failed, or none was made."""
    if missing := [name for name in ("instance", "method", "goal", column) if name not in table]:
        raise ValueError(f"to pair the runs of a sweep, the table needs its column {missing[0]!r}")
    numbers = table[column].to_numpy(float, na_value=math.nan)
    if "error" in table:
        has_error = [isinstance(error, str) and error != "" for error in table["error"]]
        numbers = np.where(has_error, math.nan, numbers)
    keys = [name for name in INSTANCE_COLUMNS if name in table]
    runs = table.assign(number=numbers).groupby([*keys, "method"], sort=False, dropna=False, observed=True)["number"]
    means = runs.mean().where(runs.count() == runs.size())
    return means.unstack("method")


def against(table: Any, baseline: Hashable) -> dict[Hashable, dict[str, float]]:
    """Each other method's wins, ties and losses, and the p of Wilcoxon's two-sided signed-rank test.

    A method is left out unless it and the baseline have solved every instance, as the rest may be the easy ones.
    """
    values = means_over_seeds(table, "value")
    solved_all = [method for method in values if values[method].notna().all()]
    if baseline not in solved_all:
        return {}

    # Two runs on one instance share its OPT, so their values decide who wins, however wide the ratios' intervals.
    # The test also ranks the gaps: those of the standard ratios, if all are known, and else those of the values.
    rated = table.dropna(subset="standard_low")
    low, high = rated["standard_low"], rated["standard_high"]
    has_exact_ratios = (low == high).all() and np.isfinite(low).all()
    scores = means_over_seeds(table, "standard_low") if has_exact_ratios else values
    sign = 1 if (table["goal"] == "min").all() else -1

    found = {}
    for method in solved_all:
        if method != baseline:
            is_tie = abs(values[baseline] - values[method]) <= rounding_slack(values[baseline].to_numpy())
            gains = sign * (values[baseline] - values[method])[~is_tie]
            gaps = (scores[baseline] - scores[method])[~is_tie]
            counts = (gains > 0).sum(), is_tie.sum(), (gains < 0).sum()
            found[method] = dict(zip(COMPARISON_COLUMNS, [*counts, _wilcoxon(gaps.to_numpy())]))
    return found


def _wilcoxon(gaps: Array) -> float:
    from scipy.stats import wilcoxon

    if not len(gaps):
        return 1
    alike = [float(f"{gap:.9g}") for gap in gaps]  # gaps that differ only by rounding share their rank
    return float(wilcoxon(alike).pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction for so many tests at once. A NaN is no test, and stays.

    >>> holm([0.04, 0.01, math.nan, 0.03])
    [0.06, 0.03, nan, 0.06]
    """
    tests = sorted((p, place) for place, p in enumerate(p_values) if not math.isnan(p))
    corrected, highest = list(p_values), 0.0
    for smaller, (p, place) in enumerate(tests):
        highest = max(highest, (len(tests) - smaller) * p)
        corrected[place] = min(highest, 1)
    return corrected


def performance_ratios(table: Any) -> Any:
    """Dolan and Moré's: the factor by which each method misses the best on each instance; infinite if it failed."""
    values = means_over_seeds(table, "value")
    is_minimised = values.index.get_level_values("goal") == "min"
    best = values.min(axis="columns").where(is_minimised, values.max(axis="columns"))
    quotients = values.div(best, axis="index")
    factors = np.maximum(quotients, 1 / quotients)
    return factors.mask(values.eq(best, axis="index"), 1).fillna(math.inf)  # also where both are 0
