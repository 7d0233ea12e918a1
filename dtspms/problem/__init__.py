"""Instances and solutions, the two easy subproblems (Propositions 2.1 and 2.2), and what every layer shares.
It imports nothing else of the package.
"""
