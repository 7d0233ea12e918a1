"""The pictures of lesson 0, which shows trees, matchings and tours in one city."""

from ..lessons.lesson_00_primer import christofides, double_tree, gap, odd_cycle, tight_ratios, wheel, zigzag

__all__ = ["christofides", "double_tree", "gap", "odd_cycle", "tight_ratios", "wheel", "zigzag"]
