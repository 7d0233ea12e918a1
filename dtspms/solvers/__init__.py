"""The two exact methods and the search, each beside its compiled loops.
It may import problem/ and tsp/.
"""
