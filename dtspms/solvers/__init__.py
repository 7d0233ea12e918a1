"""The exact solver and the search, each beside its compiled loops.
It may import problem/ and tsp/.
"""
