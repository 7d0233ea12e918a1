"""Every method's ratios on the public instances, as one table with the columns of a sweep."""

import csv
from pathlib import Path
from typing import Any

import pandas as pd

import dtspms
from dtspms.measure.methods import KEEP_OWN_TOURS, METHODS
from dtspms.measure.ratios import differential_of, standard_of

RESULTS = Path(__file__).parents[1] / "data" / "results"
SETS = (33, 3), (66, 3), (132, 3), (33, 2), (66, 2), (132, 2)  # orders and stacks
EFFORT = 20  # for the bound on OPT, where no optimum is stored
# Only "exact" has a time limit, so only its rows may differ between two runs.
COMPARED: dict[str, Any] = {name: name for name in METHODS} | {
    "exact": ("exact", {"time_limit": 10}),
    "above-mean": ("tsp-sum", {"tsp": dtspms.tsp.above_average}),
    "dapx + search": ("search", {"start": "dapx"}),
    "above-mean + best tours": ("tsp-sum", {"tsp": dtspms.tsp.above_average, "tours": "best"}),
    **{f"{name} + best tours": (name, {"tours": "best"}) for name in KEEP_OWN_TOURS},
}


def measure(instances: dict[str, dtspms.Instance], methods: dict[str, Any]) -> pd.DataFrame:
    """The rows of instances that have one size and one container."""
    some = next(iter(instances.values()))
    optima = _stored_values("proved-optima.csv", some)
    records = _stored_values("better-than-2009.csv", some)
    limits = {"time_limit": None, "effort": 0 if optima else EFFORT}
    table = dtspms.sweep(methods, instances, ratios=limits, progress=False)
    for name, runs in table.groupby("instance"):
        best = min(runs.opt_high.min(), optima.get(name, float("inf")), records.get(name, float("inf")))
        table.loc[runs.index, ["opt_low", "opt_high"]] = optima.get(name, runs.opt_low.max()), best
    return pd.DataFrame([_rated_again(row) for row in table.to_dict("records")])


def _stored_values(file: str, instance: dtspms.Instance) -> dict[str, int]:
    """The values of our stored solutions, which are all for three stacks. A test verifies them."""
    rows = csv.DictReader((RESULTS / file).read_text().splitlines()) if instance.stacks == 3 else []
    return {row["instance"]: int(row["value"]) for row in rows if int(row["orders"]) == instance.n}


def _rated_again(row: dict[Any, Any]) -> dict[Any, Any]:
    """The row of a minimisation, with the ratios that follow from its narrower interval for OPT."""
    value = row["value"]
    for end, other_end in ("low", "high"), ("high", "low"):
        row[f"standard_{end}"] = float(standard_of(value, row[f"opt_{other_end}"]))
        row[f"differential_{end}"] = float(differential_of(value, row[f"opt_{end}"], row[f"wor_{end}"]))
    return row | {"optimal": value == row["opt_low"]}
