"""The lessons' own pictures and charts. Each function takes computed objects and returns a figure."""

from .charts import (
    differential_family,
    found_and_exact,
    matching_family,
    metric_family,
    tolls,
    worst_families,
)
from .counterexamples import bad_instances, hidden_tour, missed_edges, river, spiders, unusable
from .experiments import (
    both_ratios,
    both_trends,
    more_stacks,
    narrowing,
    price_of_lifo,
    ratios_by_class,
    titled,
    typical_worst_proved,
)
from .proofs import (
    conflicts,
    cut_lanes,
    dealt_line,
    dealt_paths,
    folding,
    halves,
    insertion,
    lost_edges,
    shortest_through,
)

__all__ = [
    "bad_instances",
    "both_ratios",
    "both_trends",
    "conflicts",
    "cut_lanes",
    "dealt_line",
    "dealt_paths",
    "differential_family",
    "folding",
    "found_and_exact",
    "halves",
    "hidden_tour",
    "insertion",
    "lost_edges",
    "matching_family",
    "metric_family",
    "missed_edges",
    "more_stacks",
    "narrowing",
    "price_of_lifo",
    "ratios_by_class",
    "river",
    "shortest_through",
    "spiders",
    "titled",
    "tolls",
    "typical_worst_proved",
    "unusable",
    "worst_families",
]
