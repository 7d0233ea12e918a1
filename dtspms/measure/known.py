"""OPT and WOR from an earlier table, and the runs of a sweep rated by them."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..problem.distances import Number
from ..problem.instance import Goal, Instance
from ..support.paths import PathLike, kind_of_fault
from .digests import digest
from .ratios import Interval, report_of
from .runs import Fields, rated

if TYPE_CHECKING:
    import pandas as pd

NUMBERS = ["orders", "stacks", "capacity", "opt_low", "opt_high", "wor_low", "wor_high"]
SAVED_PRECISION = 1e-9  # a saved table has ten significant digits
Key = TypeVar("Key", bound=Hashable)


class Known(NamedTuple):
    opt: Interval
    wor: Interval


def short_digest(instance: Instance) -> str:
    """It stands for the distances, the container and the goal. The letter keeps a reader from taking it as a number."""
    return f"i{digest(instance)[:12]}"


def look_up(source: pd.DataFrame | PathLike, cases: Mapping[Hashable, Instance]) -> dict[Hashable, Known]:
    """What the table ``source`` says of each instance that it has."""
    table = _checked(_read(source))
    found = {}
    for case, instance in cases.items():
        is_named = table["digest"].isna() & (table["instance"] == str(case))
        rows = table[is_named | (table["digest"] == short_digest(instance))]
        container = [instance.n, instance.stacks, instance.capacity, instance.goal]
        rows = rows[(rows[["orders", "stacks", "capacity", "goal"]] == container).all(axis="columns")]
        if len(rows):
            found[case] = Known(_in_every_row(rows, "opt", case), _in_every_row(rows, "wor", case))
    return found


def _read(source: pd.DataFrame | PathLike) -> pd.DataFrame:
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return source
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"known must be the table of a sweep, or its CSV file; got {type(source).__name__}")
    try:
        return pd.read_csv(Path(source).expanduser(), dtype=str, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise kind_of_fault(error)(f"known cannot be read as a CSV file in UTF-8: {error}") from None


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that matter, in the rows that have OPT and WOR."""
    columns = ["instance", "goal", *NUMBERS]
    if missing := [name for name in columns if name not in table]:
        present = ", ".join(repr(name) for name in table.columns[:3])
        needed = f"the columns of a sweep with ratios, between commas: {', '.join(columns)}"
        raise ValueError(f"known needs {needed}. It has no {missing[0]!r}, and begins with {present}")
    table = table.reindex(columns=[*columns, "digest"]).dropna(subset=NUMBERS)
    try:
        return table.astype({"instance": str} | dict.fromkeys(NUMBERS, float))
    except (TypeError, ValueError) as error:
        raise ValueError(f"known needs numbers in its columns {', '.join(NUMBERS)}: {error}") from None


def _in_every_row(rows: pd.DataFrame, name: str, case: Hashable) -> Interval:
    low, high = float(rows[f"{name}_low"].max()), float(rows[f"{name}_high"].min())
    if low > high and not math.isclose(low, high, rel_tol=SAVED_PRECISION):
        claims = f"{name.upper()} is at least {low:.10g}, and at most {high:.10g}"
        raise ValueError(f"known contradicts itself on the instance {case}: {claims}")
    return Interval(_as_saved(min(low, high)), _as_saved(high))


def _as_saved(end: float) -> Number:
    return int(end) if end.is_integer() else end


def rated_by(known: Known, rows: Mapping[Key, Fields], goal: Goal) -> dict[Key, Fields]:
    """The ``rows`` of one instance, with their ratios. If any of them refutes the table, each gets an error instead."""
    solved = {run: row for run, row in rows.items() if not row["error"]}
    result = dict(rows)
    for run, row in solved.items():
        value = row["value"]
        opt, wor = _meeting(known.opt, value), _meeting(known.wor, value)
        possible = Interval(opt.low, wor.high) if goal == "min" else Interval(wor.low, opt.high)
        if value not in (opt if row["optimal"] else possible):
            run_has = "a run has proved OPT to be" if row["optimal"] else "a run has the value"
            table_has = f"it has OPT {known.opt} and WOR {known.wor}"
            error = f"known is wrong for this instance: {table_has}, but {run_has} {value}"
            return dict(rows) | {each: solved[each] | {"error": error} for each in solved}
        result[run] = rated(row, report_of(value, opt, wor, goal))
    return result


def _meeting(interval: Interval, value: Number) -> Interval:
    """An end that differs from ``value`` only by the rounding of a saved table is that value."""
    ends = []
    for end in interval.low, interval.high:
        are_whole = isinstance(end, int) and isinstance(value, int)
        is_same = not are_whole and math.isclose(end, value, rel_tol=SAVED_PRECISION)
        ends.append(value if is_same else end)
    return Interval(*ends)
