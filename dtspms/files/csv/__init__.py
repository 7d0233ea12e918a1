"""All the guessing: what a table holds (tables.py), and which rows of two tables belong together (pairing.py).

Frames share these rules. They are closed to new layouts: for those, the manual sends the user to pandas.
"""
