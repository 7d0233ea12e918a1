"""A file for each notebook, named after it: first its pictures, and then the checkers of its exercises.

Export a new picture from ``teaching.draw``, and a new checker from ``teaching.check``. No file here imports another:
what several notebooks need is one folder up, in panels.py, charts.py, verdicts.py and shared_checks.py.
"""
