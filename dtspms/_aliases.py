"""Where each module of an earlier release lives now. Imports and pickles may still use the old names."""

import sys
from importlib import import_module
from types import ModuleType

from .support.compiling import OnDemand

# The digests of stored checkpoints contain these old names, so each module may have only one of them.
FIRST_RELEASE = {
    "adversary": "measure.worst_cases",
    "display": "support.html",
    "distances": "problem.distances",
    "exact": "solvers.exact",
    "exact_loops": "solvers.tables.loops",
    "instance": "problem.instance",
    "limits": "problem.limits",
    "matching": "tsp.matchings",
    "methods": "measure.methods",
    "pages": "course.pages",
    "plans": "problem.plans",
    "quality": "measure.ratios",
    "reproduce": "course.reproduce",
    "search": "solvers.search.annealing",
    "search_loops": "solvers.search.loops",
    "solution": "problem.solution",
    "sweeps": "measure.sweeps",
    "tours": "problem.tours",
    "workers": "support.clock",
}
MOVED = FIRST_RELEASE | {
    **{f"problem.{name}": f"support.{name}" for name in ("atomic", "clock", "compiling", "html")},
    **{f"runs.{name}": f"measure.{name}" for name in ("checkpoints", "digests", "sweeps", "watch")},
    **{f"runs.{name}": f"course.{name}" for name in ("gallery", "notebooks", "pages", "reproduce")},
    **{f"files.{name}": f"files.csv.{name}" for name in ("cells", "columns", "labels", "matrices")},
    **{f"files.{name}": f"files.csv.{name}" for name in ("pairing", "points", "tables")},
    **{f"solvers.tree_{name}": f"solvers.tree.{name}" for name in ("bound", "costs", "workers")},
    "files.outputs": "course.outputs",
    "files.sizes": "files.text",
    "solvers.exact_loops": "solvers.tables.loops",
    "solvers.rows": "solvers.tree.simd",
    "solvers.search_loops": "solvers.search.loops",
    "solvers.tree_loops": "solvers.tree.branching",
    "claims.structural_checks": "claims.completion_checks",
    "claims.structure": "claims.shapes",
    "teaching.later_checks": "teaching.check",
    "teaching.traps": "teaching.draw.counterexamples",
    "teaching.verdicts": "teaching.check.verdicts",
}
LOADED_ON_DEMAND = "claims", "teaching"


def register_old_names(folder: str = "") -> None:
    """Make the old names import: those in a ``folder`` that is loaded on demand, or by default all the others."""
    for old, new in MOVED.items():
        old_folder = old.rpartition(".")[0]
        if folder == (old_folder if old_folder in LOADED_ON_DEMAND else ""):
            load = OnDemand if new == "solvers.tree.simd" else import_module
            _register(f"dtspms.{old}", load(f"dtspms.{new}"))


def _register(name: str, module: ModuleType) -> None:
    parent, _, attribute = name.rpartition(".")
    if parent not in sys.modules:  # a folder that no longer exists
        _register(parent, ModuleType(parent))
    sys.modules[name] = module
    setattr(sys.modules[parent], attribute, module)
