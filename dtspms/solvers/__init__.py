"""The methods "exact" (exact.py, which chooses between tree/ and tables/) and "search", and a bound by prices/."""
