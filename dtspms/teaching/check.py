"""The checkers of the exercises. Each returns a verdict, which is true if the answer is right, and says why.

This is only the list of their names. The code is in ``teaching/lessons/``, in a file for each lesson.
"""

from .lessons.lesson_00_primer import christofides_fails, euler_tour
from .lessons.lesson_01_start_here import capacity_matters, fitting_plan
from .lessons.lesson_02_metric_family import closure, one_tour_fails
from .lessons.lesson_03_matching_family import plan_for
from .lessons.lesson_04_empirical_ratios import baseline_fails, worst_ratio
from .lessons.lesson_05_standard_and_differential import least_toll, ratios_disagree
from .lessons.lesson_06_tsp_reductions import halfway, tsp_best
from .lessons.lesson_07_differential_even import merged_solution, second_plan_wins
from .lessons.lesson_08_differential_odd import matching_without, meets_every_tour
from .lessons.lesson_09_ledger import second_link, worthless
from .lessons.lesson_10_real_instances import differential_interval, weak_bound
from .lessons.lesson_11_your_own_algorithm import improve
from .lessons.lesson_12_more_stacks import level_tour, third_stack_hurts
from .lessons.lesson_13_worst_cases import is_certificate, returns_the_worst
from .lessons.lesson_14_one_way_streets import deal_paths, mean_is_least
from .lessons.lesson_15_cycle_covers import relaxation_is_weak, second_part
from .lessons.lesson_16_lagrangian_bounds import most_paid, one_tree_is_weak
from .shared_checks import fools

__all__ = [
    "baseline_fails",
    "capacity_matters",
    "christofides_fails",
    "closure",
    "deal_paths",
    "differential_interval",
    "euler_tour",
    "fitting_plan",
    "fools",
    "halfway",
    "improve",
    "is_certificate",
    "least_toll",
    "level_tour",
    "matching_without",
    "mean_is_least",
    "meets_every_tour",
    "merged_solution",
    "most_paid",
    "one_tour_fails",
    "one_tree_is_weak",
    "plan_for",
    "ratios_disagree",
    "relaxation_is_weak",
    "returns_the_worst",
    "second_link",
    "second_part",
    "second_plan_wins",
    "third_stack_hurts",
    "tsp_best",
    "weak_bound",
    "worst_ratio",
    "worthless",
]
