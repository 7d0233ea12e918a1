"""The Double TSP with Multiple Stacks: an executable companion to Alfandari & Toulouse (2020).

Make an `Instance`, or get one from `read`, `generate` or `families`. Then `solve` it, and rate the solution with
`ratios`. To compare methods on many instances, use `sweep`.
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType
from typing import TYPE_CHECKING

from . import apx, completions, dapx, families, generate, insertion, reductions, tsp
from ._version import __version__
from .files.sources import from_frames, from_graphs, read
from .files.store import load, save
from .measure.exact_worst_cases import exact_worst_case
from .measure.methods import solve
from .measure.ratios import Extremes, Interval, Report, extremes, ratios
from .measure.summaries import summary
from .measure.sweeps import sweep
from .measure.worst_cases import WorstCase, worst_case
from .problem.instance import TSP, Instance
from .problem.limits import TooLargeError
from .problem.plans import conflict_graph, find_plan, min_stacks, obstruction
from .problem.solution import Guarantee, Plan, Solution, violation
from .problem.tours import best_tours
from .solvers.exact import worst

__all__ = [
    "TSP",
    "Extremes",
    "Guarantee",
    "Instance",
    "Interval",
    "Plan",
    "Report",
    "Solution",
    "TooLargeError",
    "WorstCase",
    "__version__",
    "apx",
    "best_tours",
    "completions",
    "conflict_graph",
    "dapx",
    "exact_worst_case",
    "extremes",
    "families",
    "find_plan",
    "from_frames",
    "from_graphs",
    "generate",
    "insertion",
    "load",
    "min_stacks",
    "obstruction",
    "ratios",
    "read",
    "reductions",
    "save",
    "solve",
    "summary",
    "sweep",
    "tsp",
    "violation",
    "worst",
    "worst_case",
]

# Public too, but loaded at first use, because some of them bring in matplotlib.
_LAZY_MODULES = "claims", "lesson", "plots", "teaching", "widgets"


if TYPE_CHECKING:  # with __getattr__ in sight, a type checker would accept any name
    from . import claims as claims
    from . import lesson as lesson
    from . import plots as plots
    from . import teaching as teaching
    from . import widgets as widgets
else:

    def __getattr__(name: str) -> _ModuleType:
        if name in _LAZY_MODULES:
            return _import_module(f"dtspms.{name}")
        raise AttributeError(f"module 'dtspms' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_LAZY_MODULES]
