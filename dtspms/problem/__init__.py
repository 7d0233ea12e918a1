"""The problem: instances, solutions, limits, and the paper's two subproblems, plans and tours."""
