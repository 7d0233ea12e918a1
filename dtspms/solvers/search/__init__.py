"""The heuristic. annealing.py explains it, and loops.py has its compiled loops."""
