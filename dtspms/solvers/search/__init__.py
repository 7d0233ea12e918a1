"""The heuristic. annealing.py explains it, and loops.py has its compiled loops."""

from .annealing import search as search  # its released home, which pickles name
