"""Helpers that know nothing of the problem: deadlines, progress, compiling, safe writing, and display in a notebook."""

# It imports nothing else from the package.
