"""The lessons' own pictures and charts. Each function takes computed objects and returns a figure."""

from .charts import (
    both_ratios,
    differential_family,
    found_and_exact,
    matching_family,
    metric_family,
    more_stacks,
    narrowing,
    ratios_by_class,
    tolls,
    worst_families,
)
from .counterexamples import bad_instances, hidden_tour, missed_edges, river, spiders, unusable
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
    "ratios_by_class",
    "river",
    "shortest_through",
    "spiders",
    "tolls",
    "unusable",
    "worst_families",
]
