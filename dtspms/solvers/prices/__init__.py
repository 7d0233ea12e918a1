"""A lower bound by prices, for minimisation: ``ascent`` proves and raises it, and ``loops`` has its inner loops."""
