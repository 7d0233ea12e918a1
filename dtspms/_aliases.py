"""Where each module of the first release lives now. Imports, pickles and checkpoints still use the old names."""

MOVED = {
    "dtspms.adversary": "dtspms.measure.worst_cases",
    "dtspms.display": "dtspms.problem.html",
    "dtspms.distances": "dtspms.problem.distances",
    "dtspms.exact": "dtspms.solvers.exact",
    "dtspms.exact_loops": "dtspms.solvers.exact_loops",
    "dtspms.instance": "dtspms.problem.instance",
    "dtspms.limits": "dtspms.problem.limits",
    "dtspms.matching": "dtspms.tsp.matchings",
    "dtspms.methods": "dtspms.measure.methods",
    "dtspms.pages": "dtspms.runs.pages",
    "dtspms.plans": "dtspms.problem.plans",
    "dtspms.quality": "dtspms.measure.ratios",
    "dtspms.reproduce": "dtspms.runs.reproduce",
    "dtspms.search": "dtspms.solvers.search",
    "dtspms.search_loops": "dtspms.solvers.search_loops",
    "dtspms.solution": "dtspms.problem.solution",
    "dtspms.sweeps": "dtspms.runs.sweeps",
    "dtspms.tours": "dtspms.problem.tours",
    "dtspms.workers": "dtspms.problem.clock",
}
