"""The table of Theorem 3.4: the paper's ratios, ours, and the worst that we measured."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import generate, tsp
from ..measure.methods import solve
from ..problem import html
from ..problem.distances import Number, divide
from ..problem.instance import goal_sign
from ..problem.limits import whole_number

if TYPE_CHECKING:
    import pandas as pd


class Row(NamedTuple):
    restriction: str
    printed: str
    make: Any
    goal: str
    method: str
    algorithm: Any


_asymmetric_metric = partial(generate.metric, symmetric=False)
_asymmetric_12 = partial(generate.two_valued, symmetric=False)
_zero_one = partial(generate.two_valued, a=0, b=1)
ROWS = (
    Row("Max", "3/8", generate.asymmetric, "max", "tsp-best", tsp.patch_cycle_cover),
    Row("Symmetric Max", "7/18", generate.symmetric, "max", "tsp-best", tsp.serdyukov),
    Row("Max Metric", "35/88", _asymmetric_metric, "max", "tsp-best", tsp.patch_cycle_cover),
    Row("Symmetric Max Metric", "7/16", generate.metric, "max", "tsp-best", tsp.serdyukov),
    Row("Symmetric Max (0,1)", "3/7", _zero_one, "max", "tsp-best", tsp.serdyukov),
    Row("Min Metric", "(2k log |V|)/3", _asymmetric_metric, "min", "tsp-sum", tsp.repeated_cycle_covers),
    Row("Symmetric Min Metric", "3k/2", generate.metric, "min", "tsp-sum", tsp.christofides),
    Row("Min (1,2)", "13/8", _asymmetric_12, "min", "tsp-best", tsp.patch_cycle_cover),
    Row("Symmetric Min (1,2)", "11/7", generate.two_valued, "min", "tsp-best", tsp.patch_two_factor),
)


def _measure(row: Row, orders: int, stacks: int, count: int) -> Iterator[tuple[Any, Number]]:
    """The guarantee and the measured standard ratio, instance by instance."""
    for seed in range(count):
        instance = row.make(orders, seed, stacks=stacks, goal=row.goal)
        solution, optimum = solve(instance, row.method, tsp=row.algorithm), solve(instance).value
        yield solution.guarantee.standard, divide(solution.value, optimum) if optimum else 1


def theorem_3_4(orders: int = 9, stacks: int = 2, instances: int = 50) -> "pd.DataFrame":
    """One row for each of the theorem's. The paper's ratios rest on cited TSP algorithms, of which only
    Christofides is shipped; ``our ratio`` is what the shipped one guarantees at this size."""
    import pandas as pd

    table = []
    for row in ROWS:
        bounds, measured = zip(*_measure(row, orders, stacks, whole_number(instances, "instances")))
        worst = max if row.goal == "min" else min
        ours = html.number(worst(bounds))
        table.append((row.restriction, row.printed, row.algorithm.__name__, ours, round(float(worst(measured)), 4)))
    return pd.DataFrame(
        table, columns=["restriction", "paper's ratio", "our TSP algorithm", "our ratio", "worst measured"]
    )


def shipped_rows(count: int) -> Iterator[Number]:
    for row in ROWS:
        for bound, measured in _measure(row, 7, 2, -(-count // len(ROWS))):
            yield goal_sign(row.goal) * (Fraction(bound) - measured)
