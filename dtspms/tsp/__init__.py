"""TSP algorithms, each a plain function from a ``TSP`` to a ``Result``, and the matchings behind them."""

from ..problem.instance import TSP
from .approximate import (
    above_average,
    christofides,
    patch_cycle_cover,
    patch_two_factor,
    repeated_cycle_covers,
    serdyukov,
)
from .double_covers import double_cycle_covers, split
from .optimum import exact
from .result import Result

__all__ = [
    "TSP",
    "Result",
    "above_average",
    "christofides",
    "double_cycle_covers",
    "exact",
    "patch_cycle_cover",
    "patch_two_factor",
    "repeated_cycle_covers",
    "serdyukov",
    "split",
]
