"""Running a method and judging it: ``solve``, the two ratios, and the search for worst cases.
It may import problem/, tsp/, solvers/ and the paper's algorithms.
"""
