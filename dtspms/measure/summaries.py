"""A sweep's table, reduced to a row for each method."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

RATIOS = "standard", "differential"
Grouping = str | Sequence[str] | None


def summary(table: "pd.DataFrame", by: Grouping = None) -> "pd.DataFrame":
    """The runs, failures and ratios of each method in a ``sweep`` table, for each value of the columns ``by``.

    Each ratio has its ``mean`` and its ``worst`` over the runs that did not fail, and the weakest ``guarantee``, if
    each of them has one. If some run's ratio is an interval, the mean and the worst get a ``low`` and a ``high`` end.
    Minimisation and maximisation never share a row.

    >>> import dtspms
    >>> table = dtspms.sweep(["dapx"], [dtspms.generate.symmetric(5, seed) for seed in range(3)], progress=False)
    >>> float(summary(table).loc["dapx", ("differential", "guarantee")])
    0.5
    """
    import pandas as pd

    keys = [*group_columns(table, by), "method"]
    with_ends = {ratio for ratio in RATIOS if has_intervals(table, ratio)}
    labels, rows = [], []
    for label, runs in table.groupby(keys, sort=False, dropna=False, observed=True):
        rated = successful(runs)
        row: dict[tuple[str, str], Any] = {("runs", ""): len(runs), ("failures", ""): len(runs) - len(rated)}
        for ratio in RATIOS:
            worst = "max" if lower_is_better(runs, ratio) else "min"
            for name, statistic in ("mean", "mean"), ("worst", worst):
                ends = {f"{name} low": "low", f"{name} high": "high"} if ratio in with_ends else {name: "low"}
                row |= {(ratio, column): rated[f"{ratio}_{end}"].agg(statistic) for column, end in ends.items()}
            row[ratio, "guarantee"] = weakest_guarantee(runs, ratio)
        labels.append(label)
        rows.append(row)
    index = pd.DataFrame(labels, columns=keys).set_index(keys).index
    return pd.DataFrame(rows, index, pd.MultiIndex.from_tuples(rows[0]))


def group_columns(table: Any, by: Grouping) -> list[str]:
    """The columns that keep a method's runs apart: ``by``, and the goal if there are two. It checks the table too."""
    columns = [] if by is None else [by] if isinstance(by, str) else list(by)
    needed = ["method", "goal", *(f"{ratio}_{end}" for ratio in RATIOS for end in ("low", "high"))]
    needed += [f"guaranteed_{ratio}" for ratio in RATIOS]
    present = list(getattr(table, "columns", []))
    if missing := [name for name in needed if name not in present]:
        raise ValueError(f"this needs the table of a sweep with ratios, but there is no column {missing[0]!r}")
    if unknown := [name for name in columns if name not in present]:
        raise ValueError(f"by={unknown[0]!r} is not a column of the table: choose from {', '.join(map(str, present))}")
    if table.empty:
        raise ValueError("the table has no rows")
    if table["goal"].nunique() > 1:
        columns.insert(0, "goal")
    return [name for name in dict.fromkeys(columns) if name != "method"]


def successful(runs: Any) -> Any:
    """A run that failed has no ratios."""
    return runs.dropna(subset="standard_low")


def has_intervals(runs: Any, ratio: str) -> bool:
    return bool((runs[f"{ratio}_low"] < runs[f"{ratio}_high"]).any())


def lower_is_better(runs: Any, ratio: str) -> bool:
    return ratio == "standard" and bool((runs["goal"] == "min").all())


def weakest_guarantee(runs: Any, ratio: str) -> float:
    """The ratio that is proved for every successful run, or NaN."""
    proved = successful(runs)[f"guaranteed_{ratio}"]
    if proved.isna().any():
        return math.nan
    return proved.max() if lower_is_better(runs, ratio) else proved.min()
