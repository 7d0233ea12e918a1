"""Helpers that know nothing of the problem: deadlines, progress, compiling, rounding and safe writing."""
