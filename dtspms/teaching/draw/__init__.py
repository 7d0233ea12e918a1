"""The notebooks' own pictures and charts. Each function takes computed objects and returns a figure.

This is only the list of their names. The code is in ``teaching/lessons/``, in a file for each notebook.
"""

from ..charts import titled
from ..lessons.experiment_families import beside_the_best, family_grid
from ..lessons.experiment_ratios import profile_of_methods, ratios_by_class
from ..lessons.lesson_01_start_here import conflicts
from ..lessons.lesson_02_metric_family import metric_family
from ..lessons.lesson_03_matching_family import folding, halves, matching_family
from ..lessons.lesson_04_empirical_ratios import both_trends, leaders, typical_worst_proved
from ..lessons.lesson_05_standard_and_differential import opposite_ranks, tolls
from ..lessons.lesson_06_tsp_reductions import one_tour_by_stacks
from ..lessons.lesson_07_differential_even import differential_family
from ..lessons.lesson_08_differential_odd import insertion
from ..lessons.lesson_10_real_instances import both_ratios, branching, narrowing, shortest_through, trends_by_stacks
from ..lessons.lesson_12_more_stacks import cut_lanes, level_tours, more_stacks, price_of_lifo
from ..lessons.lesson_13_worst_cases import (
    bad_instances,
    early_and_late,
    found_and_exact,
    missed_edges,
    one_spider,
    river,
    spiders,
    two_rings,
    unusable,
    worst_families,
)
from ..lessons.lesson_14_one_way_streets import dealt_line, dealt_paths, hidden_tour
from ..lessons.lesson_15_cycle_covers import covers_family, express_roads, rounding, splits
from ..lessons.lesson_16_lagrangian_bounds import legs, lower_bounds, one_trees, rising_bound
from ..panels import lost_edges
from . import primer

__all__ = [
    "bad_instances",
    "beside_the_best",
    "both_ratios",
    "both_trends",
    "branching",
    "conflicts",
    "covers_family",
    "cut_lanes",
    "dealt_line",
    "dealt_paths",
    "differential_family",
    "early_and_late",
    "express_roads",
    "family_grid",
    "folding",
    "found_and_exact",
    "halves",
    "hidden_tour",
    "insertion",
    "leaders",
    "legs",
    "level_tours",
    "lost_edges",
    "lower_bounds",
    "matching_family",
    "metric_family",
    "missed_edges",
    "more_stacks",
    "narrowing",
    "one_spider",
    "one_tour_by_stacks",
    "one_trees",
    "opposite_ranks",
    "price_of_lifo",
    "primer",
    "profile_of_methods",
    "ratios_by_class",
    "rising_bound",
    "river",
    "rounding",
    "shortest_through",
    "spiders",
    "splits",
    "titled",
    "tolls",
    "trends_by_stacks",
    "two_rings",
    "typical_worst_proved",
    "unusable",
    "worst_families",
]
