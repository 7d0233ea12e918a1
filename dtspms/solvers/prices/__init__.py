"""A bound by prices: ``ascent`` proves and raises it, ``units`` makes its integers, and ``loops`` has its loops."""
